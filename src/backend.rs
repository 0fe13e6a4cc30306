//! The choice between CPU and GPU.

pub(crate) mod api {}
