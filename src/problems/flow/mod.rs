//! Steady ideal flow.
//!
//! The complex potential is W(z) = i·unit·F(ω(z)), where F solves the Laplace problem in the circular region, and `unit`
//! is the strength of the flow. So Re F is the stream function in that unit. A clockwise circulation Γ is the
//! coefficient Γ/2π of a logarithm in F, and a source of strength Q the coefficient −iQ/2π. For the theory see
//! Milne-Thomson, *Theoretical Hydrodynamics*.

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
