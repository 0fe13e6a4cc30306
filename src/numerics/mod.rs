//! General numerical tools, with no knowledge of regions or maps.

pub(crate) mod fourier;
pub(crate) mod gauss;
pub(crate) mod gmres;
