//! Polygons and other curves with corners, against exact values.

use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use koebe::{Boundary, Complex64, Curve, Region, Solver};

use crate::common::exact::Exact;
use crate::common::{c, distance, polygon, rectangle};
use crate::solve;

const SQUARE_CAPACITY: f64 = 0.590170299508048;
const TRIANGLE_CAPACITY: f64 = 0.973880938102415;

fn triangle() -> Curve {
    polygon(&[[0.0, 0.0], [3.0, 0.0], [0.0, 1.0]])
}

fn outside(curve: Curve) -> Region {
    Region::unbounded([curve]).unwrap()
}

fn inside(curve: Curve) -> Region {
    Region::bounded(curve, []).unwrap().with_alpha(Complex64::ZERO).unwrap()
}

#[test]
fn logarithmic_capacities() {
    for (curve, capacity) in [(rectangle(0.5, 0.5), SQUARE_CAPACITY), (triangle(), TRIANGLE_CAPACITY)] {
        assert_abs_diff_eq!(solve(&outside(curve), 1e-10).circles()[0].radius, capacity, epsilon = 1e-10);
    }
}

#[test]
fn the_papers_graded_rule_serves_fixed_nodes() {
    for (curve, nodes, capacity, error) in
        [(rectangle(0.5, 0.5), 512, SQUARE_CAPACITY, 1e-10), (triangle(), 768, TRIANGLE_CAPACITY, 1e-6)]
    {
        let map = Solver::new().nodes(nodes).solve(&outside(curve)).unwrap();
        assert_eq!(map.report().nodes(), nodes);
        assert_abs_diff_eq!(map.circles()[0].radius, capacity, epsilon = error);
    }
}

#[test]
fn conformal_radius_of_a_square() {
    let derivative = solve(&inside(rectangle(1.0, 1.0)), 1e-10).derivative(&[Complex64::ZERO])[0];
    assert!((derivative.inv() - 1.078705202376759).norm() < 1e-10);
}

#[test]
fn harmonic_measure_of_a_rectangles_ends() {
    let corners = solve(&inside(rectangle(5.0, 0.5)), 1e-12).prevertices(Boundary::Outer).unwrap();
    let measure = ((corners[0] / corners[3]).arg() + (corners[2] / corners[1]).arg()) / TAU;
    assert_abs_diff_eq!(measure, 3.837587979251226e-7, epsilon = 1e-12);
}

#[test]
fn squares_in_a_square() {
    for (half_side, capacity) in [(0.5, 10.234092569368052), (0.9, 74.2349151987788)] {
        let region = Region::bounded(rectangle(1.0, 1.0), [rectangle(half_side, half_side)]).unwrap();
        let hole = solve(&region, 1e-12).circles()[0];
        let modulus = ((1.0 + hole.radius.powi(2) - hole.center.norm_sqr()) / (2.0 * hole.radius)).acosh();
        assert_abs_diff_eq!(TAU / modulus, capacity, epsilon = 1e-10);
    }
}

#[test]
fn a_regular_polygons_corners_go_to_equal_angles() {
    for count in [3, 7, 200] {
        let directions: Vec<Complex64> = (0..count).map(|k| Complex64::cis(TAU * k as f64 / count as f64)).collect();
        let curve = Curve::polygon(directions.iter().copied());
        assert!(
            distance(&solve(&inside(curve.clone()), 1e-10).prevertices(Boundary::Outer).unwrap(), &directions) < 1e-10
        );

        let map = solve(&outside(curve), 1e-10);
        let exact: Vec<Complex64> = directions.iter().map(|z| z * map.circles()[0].radius).collect();
        assert!(distance(&map.prevertices(Boundary::Hole(0)).unwrap(), &exact) < 2e-10);
        assert!(distance(&map.eval(&directions), &exact) < 2e-10);
    }
}

#[test]
fn nearly_straight_vertices_take_few_nodes() {
    let count = 20_000;
    let corners: Vec<Complex64> = (0..count).map(|k| Complex64::cis(TAU * k as f64 / count as f64)).collect();
    let map = solve(&inside(Curve::polygon(corners.iter().copied())), 1e-7);
    assert!(map.report().nodes() <= 20 * count, "{}", map.report().nodes());
    assert!(distance(&map.eval(&corners), &corners) < 1e-7);
}

#[test]
fn values_hold_right_into_a_reentrant_corner() {
    let power = 1.75;
    let map = solve(&Exact::lens(power, Vec::new(), false).region, 1e-11);
    let points: Vec<Complex64> = (0..16)
        .flat_map(|k| [0.0, 1.0, -2.5].map(|angle| power + Complex64::from_polar(0.1f64.powi(k), angle)))
        .collect();
    let exact = |z: &Complex64| {
        let q = ((z - power) / (z + power)).powf(1.0 / power);
        (1.0 + q) / (1.0 - q)
    };
    assert!(distance(&map.eval(&points), &points.iter().map(exact).collect::<Vec<_>>()) < 2e-11);
}

#[test]
fn boundary_correspondence_in_both_directions() {
    // Outside an ellipse, the angle is the parameter itself. The tolerance is relative to two radii.
    let map = solve(&outside(Curve::ellipse(c(1.0, 2.0), [2.0, 0.5], 0.0)), 1e-12);
    let parameters = [0.1, 1.0, PI, 4.0, 6.2];
    assert_abs_diff_eq!(
        map.boundary_correspondence(Boundary::Hole(0), &parameters).unwrap()[..],
        parameters,
        epsilon = 2e-12
    );
    assert_abs_diff_eq!(
        map.inverse_boundary_correspondence(Boundary::Hole(0), &parameters).unwrap()[..],
        parameters,
        epsilon = 2e-12
    );

    for (power, bounded, boundary) in [(1.5, false, Boundary::Hole(0)), (0.6, true, Boundary::Outer)] {
        let exact = Exact::lens(power, Vec::new(), bounded);
        let map = solve(&exact.region, 1e-11);
        let curve = exact.region.outer().or(exact.region.holes().first()).unwrap();
        let angles = [1e-3, 0.7, 3.0, 3.2, 6.0];
        let parameters = map.inverse_boundary_correspondence(boundary, &angles).unwrap();
        let points: Vec<Complex64> = parameters.iter().map(|&t| curve.point(t)).collect();
        assert!(distance(&points, &angles.map(|angle| (exact.inverse)(Complex64::cis(angle)).0)) < 1e-9);
        assert_abs_diff_eq!(map.boundary_correspondence(boundary, &parameters).unwrap()[..], angles, epsilon = 1e-10);
    }
    assert!(map.boundary_correspondence(Boundary::Outer, &[0.0]).is_err());
    assert!(map.boundary_correspondence(Boundary::Hole(0), &[f64::NAN]).is_err());
}

#[test]
fn a_region_may_end_in_a_cusp() {
    // The upper half of the crescent between two circles that touch at 0. Then 1/z gives half a
    // strip, and a sine opens that to a half-plane.
    let half_strip = Curve::arcs([c(0.0, 0.0), c(0.5, 0.5), c(1.0, 0.0), c(1.5, 0.0), c(2.0, 0.0), c(1.0, 1.0)]);
    let alpha = c(1.4, 0.4);
    let map = solve(&Region::bounded(half_strip, []).unwrap().with_alpha(alpha).unwrap(), 1e-10);
    let opened = |z: Complex64| (TAU * (z.inv() - 0.75)).sin();
    let exact = |z: Complex64| (opened(z) - opened(alpha)) / (opened(z) - opened(alpha).conj());
    let turn = map.eval(&[c(1.5, 0.1)])[0] / exact(c(1.5, 0.1));
    let points = [c(1.0, 0.0), c(2.0, 0.0), c(1.0, 0.7), c(0.3, 0.6), c(0.05, 0.25), c(0.003, 0.06)];
    assert!((turn.norm() - 1.0).abs() < 1e-10);
    assert!(distance(&map.eval(&points), &points.map(|z| turn * exact(z))) < 1e-10);
    assert!((map.eval(&[Complex64::ZERO])[0] - turn).norm() < 1e-10);
}

#[test]
fn paths_and_splines_of_known_shapes() {
    // An ellipse in four arcs, and a square whose sides are Béziers that start and end at rest.
    let ellipse = Curve::path("M3 0 A3 1 0 0 1 0 1 A3 1 0 0 1 -3 0 A3 1 0 0 1 0 -1 A3 1 0 0 1 3 0 Z");
    let square = Curve::path("M0 0 C0 0 1 0 1 0 C1 0 1 1 1 1 C1 1 0 1 0 1 C0 1 0 0 0 0 Z");
    // A spline through n points of a circle is within about n⁻⁴ of it.
    let circle = Curve::spline((0..600).map(|k| Complex64::cis(TAU * k as f64 / 600.0)), &[]);
    for (curve, capacity) in [(ellipse, 2.0), (square, SQUARE_CAPACITY), (circle, 1.0)] {
        assert_abs_diff_eq!(solve(&outside(curve), 1e-10).circles()[0].radius, capacity, epsilon = 1e-10);
    }
}
