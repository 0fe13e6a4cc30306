//! geometry

pub(crate) mod api {}

/// The reason, in words.
pub type RegionError = Box<str>;
