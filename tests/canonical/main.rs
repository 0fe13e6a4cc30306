//! Slit regions, rectangles and the prime function, against closed forms and published values.

#[path = "../common/mod.rs"]
mod common;
mod prime;
mod rectangles;
mod slits;

use koebe::{Canonical, CanonicalMap, Complex64, Region, Solver};

use common::c;

#[track_caller]
fn map(region: &Region, onto: Canonical) -> CanonicalMap {
    let map = Solver::new().canonical(region, &onto).unwrap_or_else(|error| panic!("{onto:?}: {error}"));
    assert!(map.error_estimate() <= 1e-10);
    map
}

#[track_caller]
fn assert_near(actual: impl Into<Complex64>, expected: impl Into<Complex64>, tolerance: f64) {
    let (actual, expected) = (actual.into(), expected.into());
    let error = (actual - expected).norm();
    assert!(error <= tolerance, "{actual} is {error:.1e} from {expected}");
}

/// Points of the region within so far of 0, on no line of symmetry.
fn scatter(region: &Region, reach: f64, count: usize) -> Vec<Complex64> {
    let mut rng = fastrand::Rng::with_seed(1);
    let points = std::iter::repeat_with(|| reach * c(2.0 * rng.f64() - 1.0, 2.0 * rng.f64() - 1.0));
    points.filter(|&z| region.contains(z)).take(count).collect()
}

/// Points of every curve, off its joints.
fn rim(region: &Region, count: usize) -> Vec<Complex64> {
    let parameters = (0..count).map(|j| std::f64::consts::TAU * (j as f64 + 0.37) / count as f64);
    region.holes().iter().chain(region.outer()).flat_map(|curve| parameters.clone().map(|t| curve.point(t))).collect()
}

/// The inverse of each point's image has that image, and is the point where the map is not too flat to tell.
#[track_caller]
fn assert_inverts(map: &CanonicalMap, points: &[Complex64]) {
    let (images, slopes) = (map.eval(points), map.derivative(points));
    for (((&z, w), slope), found) in points.iter().zip(&images).zip(slopes).zip(map.inverse(&images)) {
        assert!((found - z).norm() * slope.norm().min(1.0) < 1e-9 * w.norm().max(1.0), "{found} for {z} in {map:?}");
    }
}
