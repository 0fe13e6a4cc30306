//! plot

pub(crate) mod api {}
