//! Potential theory on top of the map: ideal flow, harmonic functions and conformal invariants.
//!
//! Each problem is carried to the circular region ([`plane`]), solved there ([`laplace`]), and its
//! solution composed with the map.

mod flow;
mod harmonic;
mod invariants;
mod laplace;
mod plane;

pub use flow::{Flow, FlowConditions};
pub use harmonic::{GreensFunction, HarmonicMeasure};
