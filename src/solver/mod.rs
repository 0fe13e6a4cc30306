//! solver

pub(crate) mod api {}

/// The reason, in words.
pub type Shortfall = Box<str>;
