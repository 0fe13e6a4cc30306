//! The circular map: the conformal map from a planar region with holes onto one bounded by circles.
#![allow(dead_code, unused_imports)]

mod backend;
mod cauchy;
mod error;
mod geometry;

mod gpu;
mod io;
mod map;
mod numerics;
mod plot;
mod potential;
mod solver;
mod sums;

pub use backend::api::*;
pub use error::{Error, Result};
pub use geometry::api::*;
pub use io::api::*;
pub use map::api::*;
pub use num_complex::Complex64;
pub use plot::api::*;
pub use potential::api::*;
pub use solver::api::*;

/// The kernels that the crate's own benchmarks time. Not part of the API: any release may change it.
#[doc(hidden)]
pub mod internals {
    pub use crate::cauchy::internals::*;
    #[cfg(feature = "gpu")]
    pub use crate::gpu::internals::*;
    pub use crate::io::internals::*;
    pub use crate::sums::*;
}
