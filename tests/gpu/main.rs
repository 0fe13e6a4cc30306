//! The shaders. Tests that need an adapter are ignored by default, and fail if they find none:
//! `WGPU_BACKEND=vulkan cargo test -- --ignored`, and the same with `gl`.
#![cfg(feature = "gpu")]

#[path = "../common/mod.rs"]
mod common;
mod evaluation;
mod maps;
mod potentials;
mod traffic;
mod translation;

use koebe::{Backend, CircularMap, Region, Solver};

const TOLERANCE: f64 = 1e-12;

fn solver() -> Solver {
    Solver::new().backend(Backend::Gpu).tolerance(TOLERANCE)
}

/// The map, once its report shows that shaders did the work of every sweep.
fn solve(solver: &Solver, region: &Region) -> CircularMap {
    let map = solver.solve(region).unwrap_or_else(|error| panic!("{error}"));
    let (report, usage) = (map.report(), map.report().device());
    assert!(usage.backend() == Backend::Gpu && usage.adapter().is_some() && usage.dropped().is_none(), "{usage:?}");
    assert!(usage.work() > 100 * report.nodes() as u64 && usage.host_work() == 0, "{usage:?}");
    assert!(report.sweeps().iter().all(|sweep| sweep.device().dispatches() > 0), "{report:?}");
    map
}

#[track_caller]
fn assert_within(error: f64, allowed: f64, what: &str) {
    assert!(error <= allowed, "{what}: an error of {error:e}, and {allowed:e} is allowed");
}
