//! Plain regions and data that need more of refinement than their curves show, at every tolerance.

use koebe::{Canonical, Complex64, Region, Solver};

use crate::assert_near;
use crate::common::{c, polygon};

const TOLERANCES: [f64; 6] = [1e-3, 1e-4, 1e-6, 1e-8, 1e-10, 1e-11];

fn unit_square() -> Region {
    Region::bounded(polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]), []).unwrap()
}

fn l_shape() -> Region {
    Region::bounded(polygon(&[[-1.0, -1.0], [1.0, -1.0], [1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [-1.0, 1.0]]), []).unwrap()
}

#[test]
fn holes_behind_an_aperture_count() {
    let found =
        Solver::new().measure(&Region::from_json(include_str!("../data/cases/behind-aperture.json")).unwrap()).unwrap();
    assert_near(found.capacity().unwrap() / 5.700_587_643_08, 1.0, 1e-10);
    assert_near(found.conformal_radius().unwrap() / 0.810_176_990_52, 1.0, 1e-10);
}

#[test]
fn one_hole_in_a_square_is_solved_at_every_tolerance() {
    let [ellipse, triangle, circle] = [
        include_str!("../data/cases/ellipse-in-square.json"),
        include_str!("../data/cases/triangle-in-square.json"),
        include_str!("../data/cases/square-with-hole.json"),
    ]
    .map(|text| Region::from_json(text).unwrap());
    let corners = [c(-1.0, -1.0), c(1.0, -1.0), c(1.0, 1.0), c(-1.0, 1.0)];
    for tolerance in TOLERANCES {
        let solver = Solver::new().tolerance(tolerance);
        assert_near(solver.capacity(&ellipse).unwrap() / 4.420_546_087_084_34, 1.0, tolerance);
        let annulus = solver.canonical(&triangle, &Canonical::annulus(0)).unwrap();
        assert_near(annulus.inner_radius().unwrap(), 0.304_202_916_518_6, tolerance);
        // This value has ten decimals.
        let rectangle = solver.canonical(&circle, &Canonical::rectangle(corners)).unwrap();
        assert_near(rectangle.modulus().unwrap(), 1.063_774_321_6, tolerance + 5e-11);
    }
}

#[test]
fn layers_and_square_roots_are_resolved_at_every_tolerance() {
    type Data = fn(Complex64) -> f64;
    // Each with its region, and whether it is its own solution. By the maximum principle the others are right if they are right on
    // the boundary.
    let table: [(Region, Data, bool); 8] = [
        (unit_square(), |z| ((z.re - 0.3) / 0.003).tanh(), false),
        (unit_square(), |z| (z.re - 0.5).abs().sqrt(), false),
        (unit_square(), |z| (z.im - 0.37).abs().sqrt(), false),
        (unit_square(), |z| (c(0.0, -1.0) * (z - 0.71)).sqrt().re, true),
        (unit_square(), |z| z.sqrt().re, true),
        (unit_square(), |z| (c(1.0, 1.0) - z).sqrt().re, true),
        (l_shape(), |z| (-z * c(1.0, -1.0)).sqrt().re, true),
        (Region::bounded(crate::unit_circle(), []).unwrap(), |z| (1.0 - z * c(0.6, 0.8)).sqrt().re, true),
    ];
    for (index, (region, data, is_harmonic)) in table.iter().enumerate() {
        let curve = region.outer().unwrap();
        let mut points: Vec<Complex64> = crate::parameters(997).map(|t| curve.point(t)).collect();
        points.extend([1e-3, 1e-5, 1e-8].into_iter().flat_map(|d| [c(d, 0.0), c(0.3 + d, 0.0), c(0.5 - d, 1.0)]));
        points.extend(
            [c(0.0, 0.0), c(0.2, 0.4), c(1e-6, 1e-6), c(-1e-9, -1e-9), c(-0.5, 0.5)].iter().filter(|_| *is_harmonic),
        );
        points.retain(|&z| region.contains(z));
        for tolerance in TOLERANCES {
            let u = Solver::new().tolerance(tolerance).dirichlet(region, |_, z| data(z));
            let u = u.unwrap_or_else(|error| panic!("data {index}: {error}"));
            for (&z, value) in points.iter().zip(u.eval(&points)) {
                assert!(
                    (value - data(z)).abs() <= tolerance,
                    "data {index} at {z}, to {tolerance:e}: {:e}",
                    value - data(z)
                );
            }
        }
    }
}

#[test]
fn a_gradient_beside_a_corner_is_right_or_nan() {
    let (region, turn) = (l_shape(), c(-1.0, 1.0) / 2_f64.sqrt());
    // Functions, with their derivatives, that are smooth at the inner corner and that are singular there.
    let smooth = |z: Complex64| [z, Complex64::ONE];
    let singular = |z: Complex64| [2.0 / 3.0, -1.0 / 3.0].map(|power| (z * turn).powf(power));
    type Function<'a> = &'a (dyn Fn(Complex64) -> [Complex64; 2] + Sync);
    let table: [(Function, Complex64); 2] = [(&smooth, Complex64::ONE), (&singular, turn / 1.5)];
    for ((function, factor), tolerance) in
        table.into_iter().flat_map(|row| [1e-4, 1e-7, 1e-10].map(|tolerance| (row, tolerance)))
    {
        let u = Solver::new().tolerance(tolerance).dirichlet(&region, |_, z| function(z)[0].re).unwrap();
        for distance in (4..60).map(|k| 10_f64.powf(-0.25 * f64::from(k))) {
            let inner = [c(1.0, 0.0), c(0.9, -0.1), c(0.0, -1.0), c(-0.7, -0.7), c(-0.6, 0.8), c(0.0, 1.0)]
                .map(|way| distance * way);
            let outer = [c(1.0, 0.0), c(0.7, 0.7), c(0.0, 1.0)].map(|way| distance * way - c(1.0, 1.0));
            let points = [&inner[..], &outer[..]].concat();
            for (&z, gradient) in points.iter().zip(u.gradient(&points)) {
                let exact = (factor * function(z)[1]).conj();
                let error = (gradient - exact).norm() / exact.norm();
                // The digits that the documentation promises: three fewer than the values, or one fewer for each factor of 10.
                let is_right = error <= (tolerance * (10.0 / distance).max(1e3)).min(0.03);
                assert!(
                    is_right || gradient.is_nan() && distance < 1e3 * tolerance,
                    "{gradient} at {z}, to {tolerance:e}: {error:e}"
                );
            }
        }
    }
}

#[test]
fn fixed_nodes_come_with_their_error() {
    let region = Region::bounded(crate::common::rectangle(1.0, 1.0), [crate::common::rectangle(0.9, 0.9)]).unwrap();
    for nodes in [16, 32, 64, 256, 1024] {
        let found = Solver::new().nodes(nodes).measure_with_matrix(&region).unwrap();
        for capacity in [found.capacity().unwrap(), found.capacitance_matrix().unwrap()[0][0]] {
            assert_near(capacity / 74.234_915_198_778_8, 1.0, found.error_estimate());
        }
        assert!(nodes < 1024 || found.error_estimate() < 1e-3);
    }
}
