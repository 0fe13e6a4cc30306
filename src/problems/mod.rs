//! Potential theory: harmonic functions, conformal invariants, canonical regions, the prime function and ideal flow.
//!
//! All but flows are solved on the region's own nodes ([`crate::boundary`]). A flow is carried to a map's
//! circular region ([`circular_region`]), solved there ([`laplace`]), and composed with the map.

mod canonical;
mod charges;
mod circular_region;
mod contours;
mod dirichlet;
mod energy;
mod flow;
mod green;
mod harmonic;
mod invariants;
mod laplace;
mod lattice;
mod measures;
mod of_map;
mod prime;

pub(crate) use self::canonical::Form;
pub use self::canonical::{Canonical, CanonicalMap, Slit, canonical};
pub use self::dirichlet::dirichlet_in_batches;
pub(crate) use self::flow::FlowField;
pub use self::flow::{Flow, FlowConditions};
pub use self::green::{GreensFunction, HarmonicMeasure};
pub use self::harmonic::Harmonic;
pub use self::measures::{Invariants, Measures, measure};
pub use self::prime::{PrimeFunction, PrimeSection};
pub use crate::boundary::Effort;
