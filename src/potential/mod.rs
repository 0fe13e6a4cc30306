//! Potential theory: harmonic functions, conformal invariants and ideal flow.
//!
//! Harmonic functions and invariants are solved on the region's own nodes ([`hilbert`]). A flow is carried to a map's
//! circular region ([`circular_region`]), solved there ([`laplace`]), and composed with the map.

mod charges;
mod circular_region;
mod contours;
mod dirichlet;
mod flow;
mod green;
mod harmonic;
mod hilbert;
mod invariants;
mod laplace;
mod lattice;
mod logarithms;
mod measures;
mod of_map;

pub(crate) use self::flow::FlowField;
pub use self::flow::{Flow, FlowConditions};
pub use self::green::{GreensFunction, HarmonicMeasure};
pub use self::harmonic::Harmonic;
pub use self::hilbert::Effort;
pub use self::measures::{Measures, measure};
