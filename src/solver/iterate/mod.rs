//! Sweeps on one set of nodes: which to take, how to mix them, and when to stop.

mod convergence;
mod course;
mod iteration;
mod mixing;
mod roundness;
mod sensitivity;
mod thinning;

pub(crate) use self::course::Stop;
pub(crate) use self::iteration::Iteration;
pub(crate) use self::roundness::{CurveRoundness, least_allowed, roundness};
pub(crate) use self::sensitivity::neighbours;
