//! Steady ideal flow.
//!
//! The complex potential is W(z) = i·unit·F(ω(z)), where F solves the Laplace problem in the circular
//! region, so Re F is the stream function in that unit. A clockwise circulation Γ is the charge Γ/2π of a
//! logarithm in F, and a source of strength Q the charge −iQ/2π.

mod conditions;
mod field;
mod forces;
mod kutta;
mod singularities;
mod streamlines;
mod surface;

pub use self::conditions::FlowConditions;
pub use self::field::Flow;
pub(crate) use self::field::FlowField;
