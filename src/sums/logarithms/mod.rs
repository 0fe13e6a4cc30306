//! Sums of logarithms, Σ q_k log(z − a_k), in the three ways that they are needed.
//!
//! | Where | Use | Method |
//! |---|---|---|
//! | at all nodes of a mesh, for many sets of charges | [`FmmPlan::logarithms`](super::FmmPlan::logarithms) | the fast multipole method |
//! | at one point at a time, with principal values | [`LogarithmLookup`] | the integral of the derivative's evaluation tree |
//! | the same for real charges that add up to 0, out to infinity | [`NeutralCharges`] | that, or a Laurent series |

mod lookup;
mod neutral;
mod tree;

pub(crate) use self::lookup::{LogarithmLookup, ORIGIN_RADIUS, reflect};
pub(crate) use self::neutral::NeutralCharges;
