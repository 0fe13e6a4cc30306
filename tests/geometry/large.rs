//! Regions that a quadratic method would not finish.

use std::f64::consts::TAU;

use koebe::Boundary::Hole;

use super::*;

#[test]
fn one_contact_is_found_among_forty_thousand_holes() {
    let hole =
        |k: u32| Curve::ellipse(z((k % 200).into(), (k / 200).into()), [0.35, 0.2], 2.399963229728653 * f64::from(k));
    let region = Region::from_json(&Region::unbounded((0..40_000).map(hole)).unwrap().to_json()).unwrap();
    assert!(region.contains(z(100.5, 50.5)) && !region.contains(z(100.1, 50.1)));
    let intruder = Curve::circle(z(123.0, 45.0), 0.3);
    let error = refusal(Region::unbounded(region.holes().iter().cloned().chain([intruder])));
    assert_eq!(error.boundaries(), [Hole(9123), Hole(40_000)]);
}

#[test]
fn a_star_with_a_hundred_thousand_long_edges_is_checked() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut vertices: Vec<C> = (0..100_000).map(|j| C::from_polar(1.0 + rng.f64(), TAU * f64::from(j) / 1e5)).collect();
    let region = inside(Curve::polygon(vertices.clone())).unwrap();
    assert!(vertices.iter().step_by(100).all(|&v| region.contains(v * 0.9999) && !region.contains(v * 1.0001)));
    vertices[70_000] *= C::cis(0.01);
    assert!((refusal(inside(Curve::polygon(vertices))).place().unwrap().arg() + 0.3 * TAU).abs() < 0.02);
}

#[test]
fn rough_samples_keep_all_their_modes() {
    let mut rng = fastrand::Rng::with_seed(6);
    let angle = |j: usize| TAU * j as f64 / 20_000.0;
    let samples: Vec<C> = (0..20_000).map(|j| C::from_polar(1.0 + 1e-4 * rng.f64(), angle(j))).collect();
    let region = inside(Curve::samples(samples.clone())).unwrap();
    assert!(samples.iter().enumerate().all(|(j, p)| (region.outer().unwrap().point(angle(j)) - p).norm() < 1e-14));
}

#[test]
fn tight_clusters_of_tiny_holes_and_stacks_of_thin_ones_are_valid() {
    let tiny = |k: u32| Curve::circle(z(1.001 + 2.001e-4 * f64::from(k % 70), 2.001e-4 * f64::from(k / 70)), 1e-4);
    let thin = |k: u32| Curve::ellipse(z(4.0 + 3e-4 * f64::from(k), 0.0), [1.0, 1e-4], 0.8);
    let holes = (0..4900).map(tiny).chain((0..3000).map(thin)).chain([Curve::circle(C::ZERO, 1.0)]);
    let region = Region::bounded(Curve::circle(C::ZERO, 10.0), holes).unwrap();
    assert!(region.contains(z(4.00015, 0.0)) && !region.contains(z(4.0003, 0.0)) && !region.contains(z(1.001, 0.0)));
}

#[test]
fn piles_of_curves_are_refused_at_once() {
    let pile = |growth: f64| (0..50_000).map(move |k| Curve::circle(C::ZERO, 1.0 + growth * f64::from(k)));
    assert_eq!(refusal(Region::unbounded(pile(0.0))).boundaries(), [Hole(0), Hole(1)]);
    assert_eq!(refusal(Region::unbounded(pile(1.0))).to_string(), "hole 0 lies inside hole 1 at (1, 0)");
}
