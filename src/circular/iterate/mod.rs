//! Koebe's iteration on one set of nodes: which sweeps to take, how to accelerate them, and when to stop.
//!
//! A *sweep* gives each curve one step towards a circle. A curve's *departure* is the largest distance of its nodes from
//! their least-squares circle. A curve is *hard* if it needs the integral equation for its step, as a series will not
//! do. `docs/method.md` describes the whole; the iteration is that of Nasser, *Fast computation of the circular map*,
//! sections 4 and 5.

mod convergence;
mod iteration;
mod mixing;
mod monitor;
mod roundness;
mod sensitivity;
mod thinning;

pub(crate) use self::iteration::Iteration;
pub(crate) use self::monitor::Stop;
pub(crate) use self::roundness::{CurveRoundness, least_allowed, roundness};
pub(crate) use self::sensitivity::neighbours;
