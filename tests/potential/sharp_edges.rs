//! Flow past cusps and plates.

use std::f64::consts::{PI, TAU};

use koebe::{Complex64, Curve, FlowConditions, Piece, Region, Solver};

use crate::common::exact::Exact;
use crate::common::{c, worst};
use crate::{assert_all_near, assert_near, tight};

const INCIDENCE: f64 = 0.1;

#[test]
fn the_flow_leaves_a_joukowski_airfoil_at_its_finite_speed() {
    let center = c(-0.1, 0.1);
    let (arm, turn) = (1.0 - center, Complex64::cis(INCIDENCE));
    let airfoil = |t: f64| center + arm * Complex64::cis(t) + (center + arm * Complex64::cis(t)).inv();
    let angle = INCIDENCE - arm.arg();
    for curve in [Curve::from_pieces([Piece::from_fn(|s| airfoil(TAU * s))]), Curve::from_fn(|t| airfoil(2.0 - t))] {
        let map = tight([curve]);
        let flow = FlowConditions::new().stream(1.0, INCIDENCE).kutta().solve(&map).unwrap();
        let circulation = 2.0 * TAU * arm.norm() * angle.sin();
        assert_near(flow.circulations()[0], circulation, 1e-10);
        assert_near(flow.forces().unwrap()[0], Complex64::I * turn * circulation, 1e-9);
        let velocity = Complex64::from_polar(angle.cos() / arm.norm(), 2.0 * arm.arg());
        assert_near(flow.trailing_edges()[0].unwrap(), 2.0, 1e-14);
        assert_near(flow.velocity(&[c(2.0, 0.0)])[0], velocity, 1e-8);
        assert_near(flow.velocity(&[2.0 + 1e-8 * velocity])[0], velocity, 1e-4);
        assert_near(flow.surface_pressure(0, 9).unwrap()[0].1, 1.0 - velocity.norm_sqr(), 1e-8);
    }
}

#[test]
fn a_flat_plate_has_its_closed_form_on_both_sides() {
    for ends in [[-1.0, 1.0], [1.0, -1.0]] {
        let map = tight([Curve::slit(ends.map(Complex64::from))]);
        let flow = FlowConditions::new().stream(1.0, INCIDENCE).kutta().solve(&map).unwrap();
        assert_near(flow.lift().unwrap(), 2.0 * TAU * INCIDENCE.sin(), 1e-10);
        // With the suction at the leading edge, the force is square to the stream.
        assert_near(flow.forces().unwrap()[0], Complex64::I * Complex64::cis(INCIDENCE) * TAU * INCIDENCE.sin(), 1e-9);
        let speed = |x: f64, side: f64| INCIDENCE.cos() + side * INCIDENCE.sin() * ((1.0 - x) / (1.0 + x)).sqrt();
        let points = [c(0.3, 0.0), c(0.3, 1e-13), c(-0.8, -1e-13), c(1.0, 0.0)];
        let exact = [speed(0.3, ends[1]), speed(0.3, 1.0), speed(-0.8, -1.0), speed(1.0, 0.0)];
        assert_all_near(&flow.velocity(&points), exact.map(Complex64::from), 1e-9);
        assert!(flow.surface_pressure(0, 50).unwrap().iter().all(|(z, cp)| z.im.abs() < 1e-12 && cp.is_finite()));
    }
}

#[test]
fn two_plates_in_tandem() {
    let map = tight([0.0, 1.5].map(|x| Curve::slit([c(x, 0.0), c(x + 1.0, 0.0)])));
    let flow = FlowConditions::new().stream(1.0, INCIDENCE).kutta().solve(&map).unwrap();
    for (circulation, exact) in flow.circulations().iter().zip([1.355_933_898_669_063, 0.644_066_101_330_937_3]) {
        assert_near(circulation / (PI * INCIDENCE.sin()), exact, 1e-10);
    }
    assert_all_near(&flow.velocity(&[c(1.0, 0.0), c(2.5, 0.0)]), [INCIDENCE.cos().into(); 2], 1e-8);
}

#[test]
fn a_karman_trefftz_airfoil_has_its_lift() {
    let (center, power) = (c(-0.1, 0.1), 1.9);
    // Its edge lies at 0, where doubles hold its shape.
    let airfoil = |half_turns: f64| {
        let step = (1.0 - center) * c(0.0, 2.0 * (0.5 * PI * half_turns).sin()) * Complex64::cis(0.5 * PI * half_turns);
        let ratio = (step / (step + 2.0)).powf(power);
        2.0 * power * ratio / (1.0 - ratio)
    };
    let piece = |(a, b): (f64, f64)| Piece::from_fn(|s| airfoil(a + s * (b - a)));
    let map = tight([Curve::from_pieces([(0.0, 0.1), (0.1, 1.0), (-1.0, -0.1), (-0.1, 0.0)].map(piece))]);
    let flow = FlowConditions::new().stream(1.0, 5f64.to_radians()).kutta().solve(&map).unwrap();
    assert_near(flow.lift().unwrap(), 4.913_219_358_037_1, 1e-10);
}

#[test]
fn kutta_names_the_bodies_that_it_passes_over() {
    let flap = |x: f64| Curve::ellipse(c(x, -0.3), [0.3, 0.05], -0.3);
    let map = crate::outside([Curve::slit([c(-1.0, 0.0), c(1.0, 0.0)]), flap(1.4), flap(2.2), flap(3.0)]);
    let conditions = FlowConditions::new().stream(1.0, INCIDENCE).circulation(2, 0.0);
    assert_eq!(conditions.clone().kutta().solve(&map).unwrap().skipped_by_kutta(), [1, 3]);
    assert_eq!(conditions.clone().kutta().trailing_edge(1, 0.0).solve(&map).unwrap().skipped_by_kutta(), [3]);
    assert!(conditions.solve(&map).unwrap().skipped_by_kutta().is_empty());
}

/// The velocity at a point outside the lens or plate with the corners ±`power`, in a unit stream.
fn past_lens(power: f64, circulation: f64, z: Complex64) -> Complex64 {
    let (v, turn) = (((z - power) / (z + power)).powf(1.0 / power), Complex64::cis(INCIDENCE));
    let (w, derivative) = ((1.0 + v) / (1.0 - v), 4.0 * v / ((z - power) * (z + power) * (1.0 - v).powi(2)));
    // dW/dw, in a form that does not cancel where the Kutta condition holds.
    let excess = Complex64::I * (circulation / TAU - 2.0 * INCIDENCE.sin()) / w;
    ((2.0 * v / (1.0 - v) * (w / turn + turn) / (w * w) + excess) * derivative).conj()
}

#[test]
fn velocities_beside_an_edge_are_right_or_nan() {
    for (power, tolerance) in [1.3, 1.5, 1.9, 2.0].into_iter().flat_map(|p| [1e-3, 1e-6, 1e-10].map(|t| (p, t))) {
        let plate = || Region::unbounded([Curve::slit([c(2.0, 0.0), c(-2.0, 0.0)])]).unwrap();
        let region = if power == 2.0 { plate() } else { Exact::lens(power, Vec::new(), false).region };
        let map = Solver::new().tolerance(tolerance).solve(&region).unwrap();
        let stream = FlowConditions::new().stream(1.0, INCIDENCE);
        let leaving = stream.clone().trailing_edge(0, 0.0);
        for (conditions, circulation) in [(stream, 0.0), (leaving, 2.0 * TAU * INCIDENCE.sin())] {
            let flow = conditions.solve(&map).unwrap();
            assert_eq!(flow.velocity(&[power.into()])[0].is_nan(), circulation == 0.0);
            // Within a few roundings of a trailing edge, a point is on it.
            let last = if circulation == 0.0 { 16 } else { 15 };
            for (k, angle) in (3..last).flat_map(|k| [0.0, 1.0, -1.9].map(|angle| (k, angle))) {
                let z = power + Complex64::from_polar(0.1f64.powi(k), angle);
                let (velocity, exact) = (flow.velocity(&[z])[0], past_lens(power, circulation, z));
                let error = (velocity - exact).norm() / exact.norm().max(1.0);
                let allowed = if tolerance == 1e-10 { 1e-3 } else { 0.1 };
                let may_be_nan = tolerance > 1e-10 && k > 3 || power > 1.5 && k > 13;
                assert!(error < allowed || may_be_nan && error.is_nan(), "{power}, {tolerance:e}: {error:.0e} at {z}");
                assert_eq!(flow.pressure_coefficient(&[z]).unwrap()[0].is_nan(), error.is_nan());
            }
        }
    }
}

#[test]
fn the_error_estimate_covers_potentials_and_circulations() {
    let solvers = [1e-3, 1e-5, 1e-8, 1e-11].map(|tolerance| Solver::new().tolerance(tolerance));
    for (solver, power) in solvers.iter().chain([&Solver::new().nodes(64)]).flat_map(|s| [(s, 1.4), (s, 1.9)]) {
        let exact = Exact::lens(power, Vec::new(), false);
        let map = solver.solve(&exact.region).unwrap();
        let (vortex, turn) = (c(0.3, 1.1), Complex64::cis(INCIDENCE));
        let conditions = FlowConditions::new().stream(1.0, INCIDENCE).trailing_edge(0, 0.0);
        let flow = conditions.vortex((exact.inverse)(vortex).0, 1.0).solve(&map).unwrap();
        let circulation = 2.0 * TAU * INCIDENCE.sin() + (vortex.norm_sqr() - 1.0) / (1.0 - vortex).norm_sqr() - 1.0;
        let stream_function = |w: Complex64| {
            let vortex = ((w - vortex) * w / (w - vortex.conj().inv())).norm().ln();
            (w / turn + turn / w).im + (circulation * w.norm().ln() + vortex) / TAU
        };
        let images: Vec<_> = exact.images(200).into_iter().filter(|w| (w - vortex).norm() > 0.1).collect();
        let potentials = flow.potential(&images.iter().map(|&w| (exact.inverse)(w).0).collect::<Vec<_>>());
        let errors = images.iter().zip(potentials).map(|(&w, potential)| (potential.im - stream_function(w)).abs());
        let error = errors.fold((flow.circulations()[0] - circulation).abs() / TAU, worst) / (2.0 * power);
        let estimate = flow.error_estimate();
        assert!(error < estimate, "{power}: {error:.1e} against {estimate:.1e}");
        assert!(map.error_estimate() <= estimate && estimate < 100.0 * map.error_estimate().max(map.tolerance()));
    }
}
