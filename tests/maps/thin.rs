//! Thin bodies and cusps.

use std::f64::consts::{PI, TAU};

use koebe::{Complex64 as C, Curve, Piece, Region};

use crate::common::exact::Exact;
use crate::common::{c, circle_error, distance, polygon};
use crate::solve;

const THICKNESSES: [f64; 7] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8];

/// The radius of one hole's circle, and its nodes.
fn capacity(hole: Curve) -> (f64, usize) {
    let map = solve(&Region::unbounded([hole]).unwrap(), 1e-10);
    (map.circles()[0].radius, map.report().nodes())
}

#[test]
fn ellipses_straight_and_bent() {
    for thickness in THICKNESSES {
        let (turn, radius) = (C::cis(0.7), 0.5 * (1.0 + thickness));
        let ellipse = Curve::ellipse(C::ZERO, [1.0, thickness], 0.7);
        let map = solve(&Region::unbounded([ellipse.clone()]).unwrap(), 1e-10);
        let parameters = [0.0, 0.01, 1.0, PI, 4.0];
        let exact = parameters.map(|t| radius * turn * C::cis(t));
        assert!(distance(&map.eval(&parameters.map(|t| ellipse.point(t))), &exact) < 1e-10, "{thickness}");
        assert!(map.eval(&[C::ZERO])[0].is_nan());

        let bent = Exact::plate(thickness, 0.5, Vec::new());
        let map = solve(&bent.region, 1e-10);
        let errors = bent.errors_at(&map, bent.distinct_images(600));
        assert!(errors.circles < 1e-10 && errors.values < 1e-10 && map.report().nodes() < 2000, "{errors:?}");
        // Its tips lie just beside the start of its parameter.
        assert!(capacity(Curve::from_fn(|t| c(t.cos(), thickness * t.sin() + 0.5 * t.cos().powi(2)))).1 < 2000);
    }
}

/// The complete elliptic integrals K and E for the complementary modulus `rest`.
fn elliptic(rest: f64) -> (f64, f64) {
    let (mut a, mut b, mut sum) = (1.0, rest, 0.5 * (1.0 - rest * rest));
    for k in 0..30 {
        sum += 2f64.powi(k) * (0.5 * (a - b)).powi(2);
        (a, b) = (0.5 * (a + b), (a * b).sqrt());
    }
    (PI / (2.0 * a), PI / (2.0 * a) * (1.0 - sum))
}

#[test]
fn rectangles() {
    for thickness in THICKNESSES {
        // Bickley: the rectangle of capacity ¼ has the sides E − k′²K, for k and for k′.
        let moduli = [(1.0 - thickness).sqrt(), thickness.sqrt()];
        let [short, long] = moduli.map(|rest| elliptic(rest).1 - rest * rest * elliptic(rest).0);
        let corners = [c(0.0, 0.0), c(long, 0.0), c(long, short), c(0.0, short)];
        let (found, nodes) = capacity(Curve::polygon(corners.map(|z| z * C::cis(0.4))));
        assert!((found - 0.25).abs() < 5e-11 && nodes < 5000, "{thickness}: {found}, {nodes}");
    }
}

/// ln Γ by Stirling's series.
fn ln_gamma(x: f64) -> f64 {
    let y = x + 30.0;
    let series = 1.0 / (12.0 * y) - 1.0 / (360.0 * y.powi(3)) + 1.0 / (1260.0 * y.powi(5));
    (y - 0.5) * y.ln() - y + 0.5 * TAU.ln() + series - (0..30).map(|k| (x + f64::from(k)).ln()).sum::<f64>()
}

#[test]
fn sliver_triangles() {
    for (thickness, apex) in THICKNESSES.into_iter().flat_map(|thickness| [(thickness, 0.3), (thickness, 1.0)]) {
        // Haegi's formula, from the angles in half turns, the area and the circumradius.
        let [first, second] = [thickness.atan2(apex) / PI, thickness.atan2(1.0 - apex) / PI];
        let angles = [[first, 1.0 - first], [second, 1.0 - second], [1.0 - first - second, first + second]];
        let factor = |[x, rest]: [f64; 2]| (ln_gamma(x) + 0.5 * (rest * rest.ln() - x * x.ln())).exp();
        let circumradius = 0.5 / (PI * (first + second)).sin();
        let exact = 0.5 * thickness * angles.map(factor).iter().product::<f64>() / (4.0 * PI * PI * circumradius);
        let (found, nodes) = capacity(polygon(&[[0.0, 0.0], [1.0, 0.0], [apex, thickness]]));
        assert!((found - exact).abs() < 5e-11 && nodes < 5000, "{thickness}: {found}, not {exact}; {nodes}");
    }
}

#[test]
fn bent_and_branched_bodies_tend_to_their_slits() {
    // A body lies within its thickness h of the slit, and the capacities differ by less than h ln(1/h).
    for h in [1e-4f64, 1e-8] {
        let bend = polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, h], [h, h], [h, 1.0], [0.0, 1.0]]);
        let arm = [c(1.0, -h), c(1.0, h), c(h, h)];
        let cross = Curve::polygon((0..4).flat_map(|k| arm.map(|z| z * C::I.powi(k))));
        let band = Curve::path(&format!("M1 0 A1 1 0 0 1 -1 0 H{0} A{1} {1} 0 0 0 {1} 0 Z", -1.0 - h, 1.0 + h));
        for (body, slit) in [(bend, 0.438_691_337_650_830_8), (cross, 0.5f64.sqrt()), (band, 0.5f64.sqrt())] {
            let (found, nodes) = capacity(body);
            assert!(slit < found && found < slit - h * h.ln() && nodes < 5000, "{h}: {found}, {nodes}");
        }
    }
}

#[test]
fn a_thin_neck_costs_no_more_for_being_thinner() {
    let dumbbell = |h: f64| {
        let half = [[0.5, -h], [0.5, -0.2], [0.9, -0.2], [0.9, 0.3], [0.5, 0.3], [0.5, h]].map(|[x, y]| c(x, y));
        capacity(Curve::polygon(half.into_iter().chain(half.map(|z| -z))))
    };
    let (thick, thin) = (dumbbell(1e-3), dumbbell(1e-8));
    assert!(thin.1 < 2 * thick.1 && thin.0 < thick.0 && thick.0 < thin.0 + 1e-3);
}

#[test]
fn the_joukowski_airfoil_in_every_form() {
    let center = c(-0.1, 0.1);
    let circle = koebe::Circle { center, radius: (1.0 - center).norm() };
    let on_circle = |t: f64| center + (1.0 - center) * C::cis(t);
    let airfoil = |t: f64| on_circle(t) + on_circle(t).inv();
    for curve in [
        Curve::from_pieces([Piece::from_fn(|s| airfoil(TAU * s))]),
        Curve::from_pieces([Piece::from_fn(|s| airfoil(-PI * s)), Piece::from_fn(|s| airfoil(-PI * (1.0 + s)))]),
        Curve::from_fn(airfoil),
        Curve::from_fn(|t| airfoil(t + 1e-7)),
        Curve::samples((0..300).map(|k| airfoil(2.0 + TAU * f64::from(k) / 300.0))),
    ] {
        let map = solve(&Region::unbounded([curve]).unwrap(), 1e-10);
        assert!(circle_error(&map, &[circle]) < 1e-10);
        let parameters = [0.0, 0.02, -0.02, 1.0, PI];
        assert!(distance(&map.eval(&parameters.map(airfoil)), &parameters.map(on_circle)) < 1e-10);
    }
}

#[test]
fn fat_curves_are_left_alone() {
    let region =
        Region::unbounded([Curve::ellipse(C::ZERO, [1.0, 0.2], 0.0), polygon(&[[2.0, 0.0], [3.0, 0.0], [2.0, 1.0]])]);
    assert_eq!(solve(&region.unwrap(), 1e-10).to_bytes()[8], 1, "a map with openings has version 2");
}
