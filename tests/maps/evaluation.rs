//! Values, derivatives and the inverse on regions with exact answers.

use koebe::{Complex64, Curve, Region, Solver};

use crate::common::exact::{Exact, scattered};
use crate::common::{c, distance, example, rectangle};
use crate::solve;

#[test]
fn exact_regions_up_to_the_boundary() {
    for bounded in [false, true] {
        for holes in [1, 2, 10, 100] {
            let exact = Exact::smooth(scattered(holes, 2.0, holes as u64), bounded, 5);
            let errors = exact.errors(&solve(&exact.region, 1e-12));
            let within =
                errors.circles < 1e-12 && errors.values < 1e-12 && errors.inverse < 1e-12 && errors.derivatives < 1e-9;
            assert!(within, "{holes} holes, bounded: {bounded}: {errors:?}");
        }
    }
}

#[test]
fn the_normalisation_holds_at_alpha_and_at_infinity() {
    let map = solve(&Region::bounded(example(3).region.outer().unwrap().clone(), []).unwrap(), 1e-10);
    let alpha = map.alpha().unwrap();
    let (values, derivatives) = map.eval_with_derivative(&[alpha]);
    assert_eq!(values[0], Complex64::ZERO);
    assert!(derivatives[0].re > 0.0 && derivatives[0].im.abs() < 1e-15);
    assert_eq!(map.inverse(&[Complex64::ZERO]), [alpha]);

    let map = solve(&example(4).region, 1e-10);
    assert_eq!(map.alpha(), None);
    assert!((map.eval(&[c(1e8, 0.0)])[0] - 1e8).norm() < 1e-7);
    let far = [c(1e40, -1e40), c(0.0, 1e300)];
    assert!(distance(&map.eval(&far), &far) < 1e-20 && distance(&map.inverse(&far), &far) < 1e-20);
    assert!(distance(&map.derivative(&far), &[Complex64::ONE; 2]) < 1e-15);
}

#[test]
fn alpha_may_lie_near_the_boundary() {
    let a = 0.999;
    let region = Region::bounded(Curve::circle(Complex64::ZERO, 1.0), []).unwrap().with_alpha(c(a, 0.0)).unwrap();
    let points = [c(0.0, 0.0), c(1.0, 0.0), c(0.9995, 0.0002), c(-0.6, 0.8)];
    assert!(distance(&solve(&region, 1e-10).eval(&points), &points.map(|z| (z - a) / (1.0 - a * z))) < 1e-10);
}

#[test]
fn points_outside_give_nan_and_leave_the_others_alone() {
    let map = solve(&example(1).region, 1e-10);
    let a = crate::common::example1_alpha();
    let values = map.eval(&[c(0.0, 0.0), c(2.0, 0.0), c(f64::NAN, 0.0), c(f64::INFINITY, 0.0), c(0.0, 0.5)]);
    assert!(values[..4].iter().all(|w| w.is_nan()));
    assert!((values[4] - (c(0.0, 0.5) - a) / (1.0 - a * c(0.0, 0.5))).norm() < 1e-10);
    let (points, derivatives) = map.inverse_with_derivative(&[c(-0.5, 0.0), c(0.0, 1.001), c(f64::NAN, 0.0)]);
    assert!(points.iter().chain(&derivatives).all(|z| z.is_nan()));
    assert!(map.eval(&[]).is_empty() && map.inverse(&[]).is_empty());
}

#[test]
fn the_inverse_returns_to_its_point_where_the_map_crowds() {
    let region = Region::bounded(rectangle(20.0, 0.5), []).unwrap().with_alpha(Complex64::ZERO).unwrap();
    let map = solve(&region, 1e-10);
    assert!(map.crowding().is_some_and(|z| z.re.abs() > 5.0));
    let images: Vec<Complex64> =
        (0..8).flat_map(|k| [Complex64::cis(0.1f64.powi(k)), c(1.0 - 0.1f64.powi(k), 0.0)]).collect();
    assert!(distance(&map.eval(&map.inverse(&images)), &images) < 1e-10);
    // Far from its ends the rectangle is a strip, whose map is tanh(πz/2).
    let z = c(3.0, 0.2);
    assert!((map.eval(&[z])[0] - (std::f64::consts::FRAC_PI_2 * z).tanh()).norm() < 1e-10);
    assert_eq!(solve(&Region::bounded(rectangle(2.0, 1.0), []).unwrap(), 1e-10).crowding(), None);
}

#[test]
fn the_inverse_is_right_or_nan() {
    let channels = [Curve::ellipse(Complex64::ZERO, [1.0, 0.03], 0.0), rectangle(1.0, 0.03)];
    for (curve, tolerance) in channels.into_iter().flat_map(|curve| [1e-6, 1e-10].map(|t| (curve.clone(), t))) {
        let map = solve(&Region::bounded(curve.clone(), []).unwrap().with_alpha(Complex64::ZERO).unwrap(), tolerance);
        let along = (-100..=100).map(|k| c(0.01 * f64::from(k), 0.0));
        let points: Vec<Complex64> =
            along.chain((0..200).map(|k| curve.point(std::f64::consts::TAU * f64::from(k) / 200.0))).collect();
        for (z, back) in points.iter().zip(map.inverse(&map.eval(&points))) {
            // The channel shrinks by e^(−πx/0.06) at x.
            assert!((back - z).norm() < 2e-3 || (back.is_nan() && z.re.abs() > 0.15), "{z} returns as {back}");
            assert!(z.re.abs() < 0.6 || back.is_nan(), "{z} returns as {back}");
        }
    }
}

#[test]
fn corners_come_back_however_flat_the_map_is_there() {
    for curve in [rectangle(2.0, 1.0), crate::common::polygon(&[[0.0, 0.0], [3.0, 0.0], [0.0, 1.0]])] {
        let corners: Vec<Complex64> = curve.corners().into_iter().map(|t| curve.point(t)).collect();
        let map = solve(&Region::bounded(curve, []).unwrap(), 1e-10);
        assert!(distance(&map.inverse(&map.prevertices(koebe::Boundary::Outer).unwrap()), &corners) < 1e-4);
        assert!(distance(&map.inverse(&map.eval(&corners)), &corners) < 1e-4);
    }
}

#[test]
fn holes_that_are_far_from_round() {
    for (seed, bounded) in [(1, false), (2, true), (3, false), (4, true)] {
        let exact = Exact::lobed(scattered(3 * seed as usize, 2.0, seed), bounded, seed);
        let errors = exact.errors(&solve(&exact.region, 1e-11));
        assert!(errors.circles < 1e-11 && errors.values < 1e-11 && errors.inverse < 1e-11, "seed {seed}: {errors:?}");
    }
}

#[test]
fn rounded_boundary_points_next_to_a_corner_come_back() {
    let map = solve(&Exact::lens(1.9, Vec::new(), false).region, 1e-11);
    let points: Vec<Complex64> = (4..60).map(|k| map.region().holes()[0].point(0.5f64.powi(k))).collect();
    assert!(distance(&map.inverse(&map.eval(&points)), &points) < 1e-11);
}

#[test]
fn an_evaluator_gives_the_maps_own_values() {
    let exact = Exact::smooth(scattered(3, 1.0, 1), true, 1);
    let solver = Solver::new().backend(koebe::Backend::Cpu).threads(1);
    let map = solver.solve(&exact.region).unwrap();
    let (evaluator, images) = (solver.evaluator(&map), exact.images(50));
    let points = evaluator.inverse(&images).unwrap();
    assert_eq!(points, map.inverse(&images));
    assert_eq!(evaluator.inverse_derivative(&images).unwrap(), map.inverse_derivative(&images));
    assert_eq!(evaluator.eval(&points).unwrap(), map.eval(&points));
    assert_eq!(evaluator.derivative(&points).unwrap(), map.derivative(&points));
}
