//! The circular map: the conformal map from a planar region with holes onto one bounded by circles,
//! with its derivative and its inverse.
//!
//! ```
//! use koebe::{Complex64, Curve, Region, Solver};
//!
//! let c = Complex64::new;
//! let outer = Curve::ellipse(c(0.0, 0.0), [3.0, 2.0], 0.0);
//! let triangle = Curve::polygon([c(0.5, -0.5), c(2.0, 0.0), c(0.5, 0.8)]);
//! let blob = Curve::from_fn(|t| c(-1.5, 0.0) + Complex64::from_polar(0.6 + 0.1 * (3.0 * t).cos(), t));
//! let region = Region::bounded(outer, [triangle, blob])?;
//!
//! let map = Solver::new().tolerance(1e-11).solve(&region)?;
//! println!("{:?}, to {:.0e}", map.circles(), map.error_estimate());
//!
//! let images = map.eval(&[c(0.0, 1.0)]);
//! assert!((map.inverse(&images)[0] - c(0.0, 1.0)).norm() < 1e-9);
//! # Ok::<(), koebe::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | describe a region | [`Curve`], [`Piece`], [`Region`] |
//! | read one from point lists, airfoil files, SVG, DXF, GeoJSON or WKT | [`Reader`] |
//! | compute its map | [`Solver`], and [`Shortfall`] if the tolerance cannot be met |
//! | evaluate, invert or save the map | [`CircularMap`] |
//! | measure capacities, or solve the Dirichlet problem | [`Solver::measure`], [`Solver::dirichlet`], [`Harmonic`] |
//! | map onto a slit region or a rectangle | [`Canonical`], [`CanonicalMap`] |
//! | evaluate the Schottky–Klein prime function | [`PrimeFunction`] |
//! | compute a potential flow | [`FlowConditions`], [`Flow`] |
//! | draw | [`Plot`] |
//!
//! The library never prints, and reports bad data as an [`Error`].
//!
//! The features `gpu` (solves and evaluation through wgpu), `png` (pictures as PNG) and `cli` (the `koebe` binary)
//! are on by default.

mod backend;
mod boundary;
mod circular;
#[cfg(feature = "cli")]
mod cli;
mod discretize;
mod error;
mod geometry;
#[doc(hidden)]
pub mod internals;
mod io;
mod numerics;
mod plot;
mod problems;
mod sums;

pub use backend::{Device, devices};
pub use circular::map::{CircularMap, Report, Sweep, SweepKind};
pub use circular::{Cause, Evaluator, Method, Progress, Shortfall, Solver};
pub use error::{Error, Result};
pub use geometry::{Boundary, Curve, Piece, Region, RegionError, RegionErrorKind};
pub use io::{CurveKind, ReadError, Reader, Reading, Side, read_points, read_points_from};
#[doc(no_inline)]
pub use num_complex::Complex64;
pub use numerics::Circle;
pub use plot::{Grid, Picture, Plot};
pub use problems::{
    Canonical, CanonicalMap, Flow, FlowConditions, GreensFunction, Harmonic, HarmonicMeasure, Invariants,
    PrimeFunction, PrimeSection, Slit,
};
pub use sums::{Arithmetic, Backend, DeviceUsage};

/// Runs the README's example with the doc tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// Runs the guide's examples with the doc tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;
