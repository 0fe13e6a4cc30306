//! The Dirichlet problem, against closed forms.

use std::f64::consts::{PI, TAU};

use koebe::{Boundary, Complex64, Curve, Error, Region, Solver};

use crate::common::{c, polygon, rectangle};
use crate::{assert_all_near, assert_near, parameters, unit_circle};

fn disc() -> Region {
    Region::bounded(unit_circle(), []).unwrap()
}

#[test]
fn the_l_has_the_published_value_beside_its_inner_corner() {
    let outline = polygon(&[[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]]);
    let u =
        Solver::new().tolerance(2e-11).dirichlet(&Region::bounded(outline, []).unwrap(), |_, z| z.re * z.re).unwrap();
    assert_near(u.eval(&[c(0.99, 0.99)])[0], 1.026_791_926_107_3, 1e-10);
}

#[test]
fn a_harmonic_function_comes_back_with_its_gradient_and_its_charges() {
    let (a, b) = (c(0.9, 0.1), c(-1.0, -0.3));
    let holes = [polygon(&[[0.5, -0.4], [1.5, 0.0], [0.6, 0.6]]), Curve::ellipse(b, [0.5, 0.2], 1.0)];
    let value = |z: Complex64| 0.3 * ((z - a) / (z - b)).norm().ln() + (0.1 / (z - a)).re;
    let slope = |z: Complex64| 0.3 / (z - a) - 0.3 / (z - b) - 0.1 / ((z - a) * (z - a));
    for region in [Region::bounded(rectangle(2.0, 1.5), holes.clone()), Region::unbounded(holes.clone())] {
        let region = region.unwrap();
        for scale in [1.0, 1e200] {
            let u = Solver::new().dirichlet(&region, |_, z| scale * value(z)).unwrap();
            let curves = holes.iter().chain(region.outer());
            let mut points: Vec<_> = curves.flat_map(|curve| parameters(9).map(|t| curve.point(t))).collect();
            points.extend((-20..20).flat_map(|x| (-3..4).map(move |y| c(0.1 * f64::from(x), 0.45 * f64::from(y)))));
            points.retain(|&z| region.contains(z));
            for (&z, found) in points.iter().zip(u.eval(&points)) {
                assert_near(found / scale, value(z), 1e-10);
            }
            // Next to a corner a gradient has fewer digits.
            let corners = holes
                .iter()
                .chain(region.outer())
                .flat_map(|curve| curve.corners().into_iter().map(|t| curve.point(t)));
            corners.for_each(|corner| points.retain(|z| (z - corner).norm() > 0.1));
            let gradients: Vec<_> = u.gradient(&points).iter().map(|gradient| gradient / scale).collect();
            assert_all_near(&gradients, points.iter().map(|&z| slope(z).conj()), 1e-8);
            assert_near(u.charge(Boundary::Hole(1)).unwrap() / scale, 0.3 * TAU, 1e-10 * TAU);
            assert!(u.error_estimate() <= 1e-10 && u.eval(&[a, c(f64::NAN, 0.0)]).iter().all(|value| value.is_nan()));
        }
    }
}

#[test]
fn the_gradient_holds_at_and_beside_the_deepest_point() {
    let holes = [-0.7, 0.7].map(|x| Curve::circle(c(x, 0.0), 0.1));
    let region = Region::bounded(unit_circle(), holes).unwrap();
    let u =
        Solver::new().dirichlet(&region, |_, z| z.im + (z - 0.7).norm().ln() + 0.3 * (z + 0.7).norm().ln()).unwrap();
    let points = [0.0, 1e-300, 1e-14, 1e-9, 1e-4].map(|x| c(x, x));
    let exact = points.map(|z| Complex64::I + (1.0 / (z - 0.7) + 0.3 / (z + 0.7)).conj());
    assert_all_near(&u.gradient(&points), exact, 1e-9);
}

#[test]
fn detail_that_the_curves_lack_gets_its_nodes() {
    let points = [c(0.0, 0.0), c(0.3, 0.9), c(0.999, 0.001), Complex64::cis(2.0)];
    let spike = |z: Complex64| (1e-3 / (z - 1.001)).re;
    let functions: [&(dyn Fn(Complex64) -> f64 + Sync); 4] =
        [&|z| z.powi(16).re, &|z| z.powi(20).im, &|z| z.powi(300).re, &spike];
    // Whatever the number of equal steps, some of these waves pass for a longer one at the nodes and halfway between them.
    for power in (8..=160).step_by(2) {
        assert_near(
            Solver::new().dirichlet(&disc(), |_, z| z.powi(power).re).unwrap().eval(&points[1..])[0],
            points[1].powi(power).re,
            1e-10,
        );
    }
    for function in functions {
        let u = Solver::new().dirichlet(&disc(), |_, z| function(z)).unwrap();
        points.iter().zip(u.eval(&points)).for_each(|(&z, value)| assert_near(value, function(z), 1e-10));
    }
}

#[test]
fn values_with_kinks_hold_the_tolerance() {
    for turn in [Complex64::ONE, Complex64::cis(0.3)] {
        let u = Solver::new().tolerance(1e-9).dirichlet(&disc(), |_, z| (z / turn).im.abs()).unwrap();
        for x in [0.0_f64, 0.5, 0.999] {
            // The sum of the Fourier series of |sin θ|, on the axis through the kinks.
            let exact = if x == 0.0 { 2.0 / PI } else { 2.0 / PI * (1.0 / x - x) * x.atanh() };
            assert_near(u.eval(&[turn * x])[0], exact, 1e-9);
        }
    }
}

#[test]
fn values_that_jump_or_are_no_numbers_are_refused_with_the_place() {
    let (solver, square) = (Solver::new(), Region::bounded(rectangle(1.0, 1.0), []).unwrap());
    type Side = fn(Complex64) -> bool;
    let steps: [(&Region, Side, &str); 3] = [
        (&disc(), |z| z.re > 0.6, "near (0.6"),
        (&square, |z| z.re > z.im.abs(), "near ("),
        (&square, |z| z.im > 0.0, "near ("),
    ];
    for (region, step, place) in steps {
        let error = solver.dirichlet(region, |_, z| f64::from(step(z))).unwrap_err();
        let message = error.to_string();
        assert!(
            matches!(error, Error::NotConverged(_)) && message.contains("jump") && message.contains(place),
            "{error}"
        );
    }
    let error = solver.dirichlet(&square, |_, z| z.re.sqrt()).unwrap_err();
    assert!(matches!(&error, Error::InvalidInput(message) if message.contains("is NaN")), "{error}");
    assert!(matches!(solver.potential(&square, |_| f64::INFINITY), Err(Error::InvalidInput(_))));
    assert_eq!(solver.dirichlet(&square, |_, _| 0.0).unwrap().eval(&[c(0.5, 0.5)]), [0.0]);
}
