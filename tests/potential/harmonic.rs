use std::f64::consts::{PI, TAU};

use koebe::{Boundary, Complex64, Curve, Region, Solver};

use crate::common::{c, example, rectangle};
use crate::{assert_all_near, assert_near, outside, parameters, solve, unit_circle};

#[test]
fn the_ends_of_a_long_rectangle_have_their_exact_measure() {
    let region = Region::bounded(rectangle(5.0, 0.5), []).unwrap();
    let map = Solver::new().tolerance(1e-12).solve(&region).unwrap();
    let green = map.greens_function(c(0.0, 0.0)).unwrap();
    let side = |k: f64| green.harmonic_measure_of_arc(Boundary::Outer, 0.5 * PI * k..0.5 * PI * (k + 1.0)).unwrap();
    assert_near(side(1.0) + side(3.0), 3.837_587_979_251_226e-7, 1e-12);
    assert_near(side(0.0) + side(2.0), 1.0 - 3.837_587_979_251_226e-7, 1e-12);
}

#[test]
fn arcs_of_a_circle_have_poissons_measure_from_either_side_and_in_either_direction() {
    let inside = c(0.3, -0.5);
    for direction in [1.0, -1.0] {
        let circle = Curve::from_fn(|t| Complex64::cis(direction * t));
        for (map, pole, boundary) in [
            (solve(Region::bounded(circle.clone(), [])), inside, Boundary::Outer),
            (outside([circle.clone()]), inside.conj().inv(), Boundary::Hole(0)),
        ] {
            let green = map.greens_function(pole).unwrap();
            let angle = |t: f64| t + 2.0 * direction * (1.0 - inside * Complex64::cis(-direction * t)).arg();
            for (start, end) in [(0.0, 1.0), (5.0, 9.0), (-1.0, 5.2), (2.0, 2.0), (2.0, 2.0 + 1e-13), (0.7, 0.7 + TAU)]
            {
                let measure = green.harmonic_measure_of_arc(boundary, start..end).unwrap();
                assert_near(measure, (angle(end) - angle(start)) / TAU, 1e-10);
            }
        }
    }
}

#[test]
fn the_measure_between_confocal_ellipses_is_linear_in_the_elliptic_radius() {
    let ellipse = |radius: f64| Curve::ellipse(c(0.0, 0.0), [radius.cosh(), radius.sinh()], 0.0);
    let map = solve(Region::bounded(ellipse(1.0), [ellipse(0.5)]));
    let elliptic: Vec<_> =
        [0.5, 0.5 + 1e-8, 0.7, 1.0].iter().flat_map(|&r| parameters(5).map(move |t| c(r, t))).collect();
    let points: Vec<_> = elliptic.iter().map(|u| u.cosh()).collect();
    let [outer, hole] = [Boundary::Outer, Boundary::Hole(0)].map(|curve| map.harmonic_measure(curve).unwrap());
    for ((u, outer), hole) in elliptic.iter().zip(outer.eval(&points)).zip(hole.eval(&points)) {
        assert_near(outer, 2.0 * u.re - 1.0, 1e-10);
        assert_near(hole, 2.0 - 2.0 * u.re, 1e-10);
    }
    assert_all_near(&outer.gradient(&points), elliptic.iter().map(|u| 2.0 / u.sinh().conj()), 1e-8);
    assert!(outer.eval(&[c(0.0, 0.0), c(9.0, 0.0), c(f64::NAN, 0.0)]).iter().all(|value| value.is_nan()));
}

#[test]
fn greens_function_of_a_disc_holds_with_its_pole_anywhere() {
    let map = solve(Region::bounded(unit_circle(), []).unwrap().with_alpha(c(0.2, 0.1)));
    let points = [c(0.2, 0.1), c(-0.6, 0.3), c(0.0, 1.0), c(0.999, 0.001)];
    for pole in [c(0.0, 0.0), c(-0.3, 0.4), c(0.9999, 0.0)] {
        let green = map.greens_function(pole).unwrap();
        for (z, value) in points.iter().zip(green.eval(&points)) {
            assert_near(value, ((1.0 - pole.conj() * z) / (z - pole)).norm().ln(), 1e-10);
        }
        assert_eq!(green.eval(&[pole]), [f64::INFINITY]);
    }
}

#[test]
fn greens_function_at_infinity_of_a_lemniscate_is_its_polynomials_logarithm() {
    let oval = |sign: f64| Curve::from_fn(|t| sign * (1.0 + 0.7 * Complex64::cis(t)).sqrt());
    let map = outside([oval(1.0), oval(-1.0)]);
    let green = map.greens_function_at_infinity().unwrap();
    let points = [c(0.0, 0.0), c(1.7_f64.sqrt(), 0.0), c(-0.5, 0.6), c(3e9, -4e9)];
    for (z, value) in points.iter().zip(green.eval(&points)) {
        assert_near(value, 0.5 * ((z * z - 1.0).norm() / 0.7).ln(), 1e-10);
    }
    assert_all_near(&green.gradient(&points), points.map(|z| (z / (z * z - 1.0)).conj()), 1e-9);
    assert_near(green.harmonic_measure(Boundary::Hole(1)).unwrap(), 0.5, 1e-10);
    assert_near(green.harmonic_measure_of_arc(Boundary::Hole(1), 1.0..3.0).unwrap(), 1.0 / TAU, 1e-10);
}

#[test]
fn greens_function_is_symmetric_and_its_fluxes_are_the_harmonic_measures() {
    for (number, poles) in [(3, [c(-0.3, 0.1), c(-0.1, 0.700_001)]), (4, [c(0.0, 0.0), c(2.500_001, 0.0)])] {
        let map = solve(Ok(example(number).region));
        let greens = poles.map(|pole| map.greens_function(pole).unwrap());
        assert_near(greens[0].eval(&poles)[1], greens[1].eval(&poles)[0], 1e-10);
        let outer = map.region().outer().map(|curve| (Boundary::Outer, curve));
        for (boundary, curve) in (0..).map(Boundary::Hole).zip(map.region().holes()).chain(outer) {
            let measures = map.harmonic_measure(boundary).unwrap().eval(&poles);
            for (green, measure) in greens.iter().zip(measures) {
                assert_near(green.harmonic_measure(boundary).unwrap(), measure, 1e-10);
                let arcs = [1.0..2.5, 2.5..1.0 + TAU].map(|arc| green.harmonic_measure_of_arc(boundary, arc).unwrap());
                assert_near(arcs[0] + arcs[1], measure, 1e-10);
                let rim = green.eval(&parameters(8).map(|t| curve.point(t)).collect::<Vec<_>>());
                assert!(rim.iter().all(|value| *value < 1e-10), "{rim:?}");
            }
        }
    }
}

#[test]
fn owned_results_outlive_their_map() {
    let (flow, green, measure) = {
        let map = crate::outside([crate::unit_circle()]);
        let flow = koebe::FlowConditions::new().stream(1.0, 0.0).solve(&map).unwrap().into_owned();
        let measure = map.harmonic_measure(Boundary::Hole(0)).unwrap().into_owned();
        (flow, map.greens_function_at_infinity().unwrap().into_owned(), measure)
    };
    let values = std::thread::spawn(move || {
        let top = [c(0.0, 2.0)];
        assert!(koebe::Plot::flow(&flow).draw().is_ok());
        [flow.velocity(&top)[0].re, flow.map().circles()[0].radius, green.eval(&top)[0], measure.eval(&top)[0]]
    });
    approx::assert_abs_diff_eq!(values.join().unwrap()[..], [1.25, 1.0, 2f64.ln(), 1.0][..], epsilon = 1e-10);
}
