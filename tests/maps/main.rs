//! The circular map, against exact and published values.

#[path = "../common/mod.rs"]
mod common;
mod control;
mod corners;
mod derivatives;
mod evaluation;
mod invariance;
mod many_holes;
mod paper;
mod saving;
mod shortfalls;
mod slits;
mod thin;
mod tolerance;

use koebe::{CircularMap, Region, Solver};

fn solve(region: &Region, tolerance: f64) -> CircularMap {
    Solver::new().tolerance(tolerance).solve(region).unwrap_or_else(|error| panic!("{error}"))
}
