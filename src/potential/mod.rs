//! Potential theory on top of the map: ideal flow, harmonic functions and conformal invariants.
//!
//! Each problem is carried to the circular region ([`circular_region`]), solved there ([`laplace`]), and its
//! solution composed with the map.

mod circular_region;
mod flow;
mod harmonic;
mod invariants;
mod laplace;

pub(crate) use self::flow::FlowField;
pub use self::flow::{Flow, FlowConditions};
pub use self::harmonic::{GreensFunction, HarmonicMeasure};
pub use self::invariants::invariants;
