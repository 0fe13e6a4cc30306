//! The sums through shaders.

pub(crate) mod internals {}
