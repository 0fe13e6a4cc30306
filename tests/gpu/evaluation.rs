//! Finished maps at many points, against exact values and the CPU's.

use koebe::{Backend, Complex64 as C, Region, Solver};

use crate::common::exact::{Exact, scattered};
use crate::common::{self, c, distance};
use crate::{TOLERANCE, assert_within, solver};

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn values_inverses_and_derivatives_are_exact_up_to_the_boundary() {
    let solver = solver();
    for bounded in [true, false] {
        let exact = Exact::smooth(scattered(30, 1.0, 1), bounded, 2);
        let map = Solver::new().backend(Backend::Cpu).tolerance(TOLERANCE).solve(&exact.region).unwrap();
        let (images, evaluator, allowed) = (exact.images(1000), solver.evaluator(&map), TOLERANCE * exact.size());
        let (points, rates): (Vec<_>, Vec<_>) = images.iter().map(|&w| (exact.inverse)(w)).unzip();
        assert_within(distance(&evaluator.eval(&points).unwrap(), &images), allowed, "values");
        let inverses: Vec<C> = rates.iter().map(C::inv).collect();
        assert_within(distance(&evaluator.derivative(&points).unwrap(), &inverses), 1e-9, "derivatives");
        let (back, back_rates) = evaluator.inverse_with_derivative(&images).unwrap();
        assert_within(distance(&back, &points), allowed, "the inverse");
        assert_within(distance(&back_rates, &rates), 1e-9, "its derivative");
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn slits_and_cusps_are_solved_and_evaluated_on_the_device() {
    let (solver, disc) = (solver(), koebe::Circle { center: c(0.3, 0.4), radius: 0.2 });
    for exact in [Exact::cracked_disc(0.4, vec![disc]), Exact::airfoils(scattered(4, 1.0, 1), 1)] {
        let map = crate::solve(&solver, &exact.region);
        let (images, evaluator, allowed) =
            (exact.distinct_images(600), solver.evaluator(&map), TOLERANCE * exact.size());
        let (mut points, rates): (Vec<_>, Vec<_>) = images.iter().map(|&w| (exact.inverse)(w)).unzip();
        let (values, derivatives) = evaluator.eval_with_derivative(&points).unwrap();
        assert_within(distance(&values, &images), allowed, "values");
        let products: Vec<C> = derivatives.iter().zip(&rates).map(|(a, b)| a * b).collect();
        assert_within(distance(&products, &vec![C::ONE; products.len()]), 1e-7, "derivatives");
        assert_within(distance(&evaluator.inverse(&images).unwrap(), &points), 10.0 * allowed, "the inverse");
        points[0] = (exact.inverse)(exact.circles[0].center + 0.9 * exact.circles[0].radius).0;
        points[1] = c(f64::NAN, 0.0);
        let is_nan = |images: Vec<C>| images.iter().map(|w| w.is_nan()).collect::<Vec<_>>();
        assert_eq!(is_nan(evaluator.eval(&points).unwrap()), is_nan(map.eval(&points)));
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn points_outside_or_at_corners_fare_as_on_the_cpu() {
    let triangle = common::polygon(&[[0.2, 0.1], [0.9, 0.2], [0.3, 0.4]]);
    let wedge = common::polygon(&[[-2.0, -1.0], [3.0, 0.0], [-2.0, 1.0]]);
    let (solver, mut rng) = (solver(), fastrand::Rng::with_seed(1));
    for (region, tolerance) in
        [(Region::bounded(wedge, [triangle.clone()]), 1e-10), (Region::unbounded([triangle]), 1e-3)]
    {
        let map = Solver::new().backend(Backend::Cpu).tolerance(tolerance).solve(&region.unwrap()).unwrap();
        let centers = [C::ZERO, c(0.2, 0.1), c(0.9, 0.2), c(3.0, 0.0), c(-2.0, 1.0)];
        let mut near =
            |k: usize| centers[k % 5] + C::from_polar(4.0 * 1e-16_f64.powf(rng.f64().powi(2)), 7.0 * rng.f64());
        let odd =
            [c(f64::NAN, 0.0), c(f64::INFINITY, 0.0), c(1e9, 0.0), c(0.0, 1e300), map.alpha().unwrap_or_default()];
        let points: Vec<C> = (0..2000).map(&mut near).chain(centers).chain(odd).collect();
        let compare = |found: Vec<C>, expected: Vec<C>, sizes: &[C]| {
            for (((found, expected), size), z) in found.iter().zip(&expected).zip(sizes).zip(&points) {
                let allowed = tolerance * size.norm().max(1.0);
                assert!(
                    (found.is_nan() && expected.is_nan()) || (found - expected).norm() <= allowed,
                    "{found}, not {expected}, for {z}"
                );
            }
        };
        let (evaluator, images) = (solver.evaluator(&map), map.eval(&points));
        compare(evaluator.eval(&points).unwrap(), images.clone(), &vec![C::ONE; points.len()]);
        let (back, rates) = map.inverse_with_derivative(&points);
        compare(evaluator.inverse(&points).unwrap(), back, &rates);
        assert!(evaluator.eval(&[]).unwrap().is_empty());
    }
}
