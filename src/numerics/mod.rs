//! General numerical tools, with no knowledge of regions or maps.

pub(crate) mod anderson;
pub(crate) mod discs;
pub(crate) mod fourier;
pub(crate) mod gauss;
pub(crate) mod gmres;
pub(crate) mod precise;
