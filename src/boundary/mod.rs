//! The boundary problem for Laplace's equation, solved by Nyström's method on a region's own nodes.
//!
//! In the solver's plane u, where every region is unbounded, it seeks
//!
//! ```text
//! F(u) = f(u) + Σ_k q_k log(u − a_k),
//! ```
//!
//! with f analytic, single-valued and 0 at infinity, and with a_k a point inside curve k. On each curve j a [`Condition`] says
//! what is known of F: either Re F = γ, or Re[e^(iθ) F] = γ + h_j for a level h_j that is found with it. These are the
//! Dirichlet and the Riemann–Hilbert problem of Wegmann and Nasser, *The Riemann–Hilbert problem and the generalized Neumann
//! kernel on multiply connected regions* (2008).
//!
//! An application states a [`Problem`] and hands it to the [`Driver`], which meshes, builds the [`system`], solves, checks and
//! refines, and returns a [`Solution`]. No circular map is involved, so no crowding can spoil it.

mod data;
mod derivative_error;
mod driver;
mod equivalent;
mod meshing;
mod mirror;
mod pass;
mod preconditioner;
mod problem;
mod resolution;
mod solution;
mod system;
mod test_function;
#[cfg(test)]
mod tests;
mod transform;

pub(crate) use self::data::Samples;
pub(crate) use self::driver::Driver;
pub use self::driver::Effort;
pub(crate) use self::problem::{Condition, Data, Problem};
pub(crate) use self::solution::Solution;
pub(crate) use self::transform::{Transform, check_interior, slenderness};
