//! io

pub(crate) mod api {}

/// The reason, in words.
pub type ReadError = Box<String>;
