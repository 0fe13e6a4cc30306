use std::f64::consts::{PI, TAU};

use koebe::{Curve, Region};

use crate::common::exact::{Exact, scattered};
use crate::common::{c, polygon, rectangle};
use crate::{assert_near, outside, solve, unit_circle};

const GAMMA_QUARTER: f64 = 3.625_609_908_221_908;

#[test]
fn squares_in_a_square_have_their_exact_capacities() {
    for (half_side, capacity) in [(0.5, 10.234_092_569_368_052), (0.9, 74.234_915_198_778_8)] {
        let map = solve(Region::bounded(rectangle(1.0, 1.0), [rectangle(half_side, half_side)]));
        assert_near(map.capacity().unwrap() / capacity, 1.0, 1e-10);
        assert_near(map.modulus().unwrap(), (-TAU / capacity).exp(), 1e-10);
    }
}

#[test]
fn a_lens_in_a_disc_has_the_published_capacity() {
    let lens = Curve::arcs([c(0.8, 0.0), c(0.0, 0.3), c(-0.8, 0.0), c(0.0, -0.3)]);
    let capacity = solve(Region::bounded(unit_circle(), [lens])).capacity().unwrap();
    assert_near(capacity / 10.155_852_055_090_04, 1.0, 1e-10);
}

#[test]
fn single_curves_have_their_exact_logarithmic_capacities() {
    for (curve, exact) in [
        (rectangle(0.5, 0.5), GAMMA_QUARTER.powi(2) / (4.0 * PI.powf(1.5))),
        (polygon(&[[0.0, 0.0], [3.0, 0.0], [0.0, 1.0]]), 0.973_880_938_102_415),
        (Curve::ellipse(c(5.0, -2.0), [3.0, 0.5], 1.0), 1.75),
    ] {
        assert_near(outside([curve]).logarithmic_capacity().unwrap() / exact, 1.0, 1e-10);
    }
}

/// The `count` ovals of |z^count − 1| = `level`, whose logarithmic capacity is level^(1/count).
fn lemniscate(count: usize, level: f64, scale: f64) -> impl Iterator<Item = Curve> {
    let n = count as f64;
    (0..count).map(move |k| {
        Curve::from_fn(|t| scale * c(0.0, TAU * k as f64 / n).exp() * (1.0 + level * c(0.0, t).exp()).powf(1.0 / n))
    })
}

#[test]
fn lemniscates_have_their_logarithmic_capacities_at_any_scale() {
    for (count, level, scale) in [(2, 0.95, 1.0), (3, 0.5, 1e100), (7, 0.8, 1e-100)] {
        let capacity = outside(lemniscate(count, level, scale)).logarithmic_capacity().unwrap();
        assert_near(capacity / scale, level.powf(1.0 / count as f64), 1e-10);
    }
}

#[test]
fn a_condenser_between_lemniscates_has_its_capacity_at_any_scale() {
    // The potential is linear in ln|z^count − 1|, which has `count` unit charges.
    for (count, scale) in [(2, 1e-100), (5, 1e100)] {
        let n = count as f64;
        let outer = Curve::from_fn(|t| scale * c(0.0, t).exp() * (3.0 + c(0.0, -n * t).exp()).powf(1.0 / n));
        let map = solve(Region::bounded(outer, lemniscate(count, 0.6, scale)));
        assert_near(map.capacity().unwrap() * (3.0_f64 / 0.6).ln() / (TAU * n), 1.0, 1e-10);
    }
}

#[test]
fn a_square_has_its_exact_conformal_radius_at_any_scale() {
    for scale in [1.0, 1e100, 1e-100] {
        let map = solve(Region::bounded(rectangle(scale, scale), []).unwrap().with_alpha(c(0.0, 0.0)));
        assert_near(map.conformal_radius().unwrap() / scale, 8.0 * PI.sqrt() / GAMMA_QUARTER.powi(2), 1e-10);
    }
}

#[test]
fn an_annulus_has_the_inner_radius_of_its_product_formula() {
    let q: f64 = 0.3;
    for x in [0.31_f64, 0.6, 0.99] {
        let region = Region::bounded(unit_circle(), [Curve::circle(c(0.0, 0.0), q)]).unwrap();
        let factor = |p: f64| (1.0 - p * x * x) * (1.0 - p / (x * x)) / (1.0 - p).powi(2);
        let product: f64 = (1..30).map(|k| factor(q.powi(2 * k))).product();
        let exact = (1.0 - x * x) * product * (x.ln().powi(2) / q.ln()).exp();
        assert_near(solve(region.with_alpha(c(0.0, x))).conformal_radius().unwrap() / exact, 1.0, 1e-10);
    }
}

#[test]
fn the_modulus_of_an_unbounded_ring_is_that_of_its_circles() {
    let circles = scattered(2, 3.0, 1);
    let (a, b) = (circles[0], circles[1]);
    let cosh = ((a.center - b.center).norm_sqr() - a.radius.powi(2) - b.radius.powi(2)) / (2.0 * a.radius * b.radius);
    let map = solve(Ok(Exact::smooth(circles, false, 1).region));
    assert_near(map.modulus().unwrap(), (-cosh.acosh()).exp(), 1e-10);
}
