//! map

pub(crate) mod api {}
