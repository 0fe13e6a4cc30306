//! The Riemann–Hilbert problem on a region's own nodes, which no crowding can spoil.
//!
//! In the solver's plane, find f analytic and single-valued, with f(∞) = 0 and
//!
//! ```text
//! Re[e^(iθ_j) f] + Σ_k q_k ln|u − a_k| = γ + h_j   on curve j,
//! ```
//!
//! where a_k lies inside curve k. Either the levels h_j are unknown and there are no charges q_k; or the angles are 0,
//! the charges are unknown and add up to 0, and all curves share one unknown level.

mod equivalent;
mod mirror;
mod nystrom;
mod passes;
mod preconditioner;
mod problem;
mod resolution;
mod solution;
mod system;
mod transform;

pub use self::nystrom::Effort;
pub(crate) use self::nystrom::Nystrom;
pub(crate) use self::problem::{Grid, Problem, Samples, Unknown};
pub(crate) use self::solution::Solution;
pub(crate) use self::transform::{Transform, check_interior};
