//! Flows, invariants and harmonic functions, against closed forms and published values.

mod airfoils;
mod alpha;
mod capacitances;
#[path = "../common/mod.rs"]
mod common;
mod dirichlet;
mod flows;
mod harmonic;
mod invariants;
mod plain_regions;
mod refusals;
mod sharp_edges;
mod streamlines;
mod vortices;

use koebe::{CircularMap, Complex64, Curve, Region, Solver};

fn solve(region: koebe::Result<Region>) -> CircularMap {
    Solver::new().solve(&region.unwrap()).unwrap()
}

fn outside(holes: impl IntoIterator<Item = Curve>) -> CircularMap {
    solve(Region::unbounded(holes))
}

/// Velocities on the boundary hold the map's derivative, which has a digit or two fewer than the map.
fn tight(holes: impl IntoIterator<Item = Curve>) -> CircularMap {
    Solver::new().tolerance(1e-11).solve(&Region::unbounded(holes).unwrap()).unwrap()
}

fn unit_circle() -> Curve {
    Curve::circle(Complex64::ZERO, 1.0)
}

/// Equally spaced parameters of a curve, off its joints.
fn parameters(count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |j| std::f64::consts::TAU * (j as f64 + 0.37) / count as f64)
}

#[track_caller]
fn assert_near(actual: impl Into<Complex64>, expected: impl Into<Complex64>, tolerance: f64) {
    let (actual, expected) = (actual.into(), expected.into());
    let error = (actual - expected).norm();
    assert!(error <= tolerance, "{actual} is {error:.1e} from {expected}");
}

#[track_caller]
fn assert_all_near(actual: &[Complex64], expected: impl IntoIterator<Item = Complex64>, tolerance: f64) {
    let error = common::distance(actual, &expected.into_iter().collect::<Vec<_>>());
    assert!(error <= tolerance, "the largest error is {error:.1e}");
}
