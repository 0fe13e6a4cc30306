//! Sweeps on one set of nodes: which to take, how to mix them, and when to stop.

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
