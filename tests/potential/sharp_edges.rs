//! Flow past cusps and plates.

use std::f64::consts::{PI, TAU};

use koebe::{Complex64, Curve, FlowConditions, Piece};

use crate::common::c;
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
    let map = tight([Curve::from_pieces(
        [(0.0, 0.01), (0.01, 0.1), (0.1, 1.0), (-1.0, -0.1), (-0.1, -0.01), (-0.01, 0.0)].map(piece),
    )]);
    let flow = FlowConditions::new().stream(1.0, 5f64.to_radians()).kutta().solve(&map).unwrap();
    assert_near(flow.lift().unwrap(), 4.913_219_358_037_1, 1e-10);
}
