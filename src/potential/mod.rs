//! potential

pub(crate) mod api {}
