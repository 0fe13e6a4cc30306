use std::f64::consts::{PI, TAU};

use koebe::{Complex64, Curve, Flow, FlowConditions, Region};

use crate::common::{c, example, lattice_holes, polygons3};
use crate::{assert_all_near, assert_near, outside, parameters, solve, tight, unit_circle};

const I: Complex64 = Complex64::I;

/// The largest speed across any of the region's curves.
fn leak(flow: &Flow) -> f64 {
    let region = flow.map().region();
    // A central difference of the fourth order gives the tangent to about 1e-12.
    let tangent = |curve: &Curve, t: f64| {
        let difference = |step: f64| curve.point(t + step) - curve.point(t - step);
        let tangent = 8.0 * difference(5e-4) - difference(1e-3);
        tangent / tangent.norm()
    };
    let curves = region.holes().iter().chain(region.outer());
    let (points, tangents): (Vec<_>, Vec<_>) =
        curves.flat_map(|curve| parameters(17).map(move |t| (curve.point(t), tangent(curve, t)))).unzip();
    let across = flow.velocity(&points).into_iter().zip(tangents).map(|(v, tangent)| (v * tangent.conj()).im.abs());
    across.fold(0.0, crate::common::worst)
}

#[test]
fn the_flow_past_an_ellipse_is_joukowskis_at_any_scale() {
    let (speed, angle, circulation, radius) = (1.5, 0.4, 2.0, 1.5);
    let turn = Complex64::cis(angle);
    for scale in [1.0, 1e100, 1e-100] {
        let center = c(40.0, -3.0);
        let map = tight([Curve::ellipse(
            scale * center,
            [radius + 1.0 / radius, radius - 1.0 / radius].map(|a| a * scale),
            0.0,
        )]);
        let flow = FlowConditions::new().stream(speed, angle).circulation(0, circulation * scale).solve(&map).unwrap();
        let ring = |factor: f64| parameters(12).map(move |t| Complex64::from_polar(factor * radius, t));
        let images: Vec<_> = [1.0, 1.0 + 1e-8, 1.3, 50.0].into_iter().flat_map(ring).collect();
        let points: Vec<_> = images.iter().map(|w| scale * (center + w + w.inv())).collect();
        let potential = |w: &Complex64| {
            speed * ((center + w) / turn + radius * radius * turn / w) + I * circulation / TAU * (w * scale).ln()
        };
        let velocity = |w: &Complex64| {
            let rate = speed * (turn.inv() - radius * radius * turn / (w * w)) + I * circulation / (TAU * w);
            (rate / (1.0 - w.powi(-2))).conj()
        };
        assert_all_near(&flow.potential(&points), images.iter().map(|w| scale * potential(w)), 1e-9 * scale);
        assert_all_near(&flow.velocity(&points), images.iter().map(velocity), 1e-9);
        for (w, pressure) in images.iter().zip(flow.pressure_coefficient(&points).unwrap()) {
            assert_near(pressure, 1.0 - (velocity(w) / speed).norm_sqr(), 1e-9);
        }
        assert_near(flow.forces().unwrap()[0] / scale, I * turn * speed * circulation, 1e-9);
        assert_near(flow.lift().unwrap() / scale, 2.0 * circulation / speed, 1e-14);
        assert!(flow.velocity(&[scale * center])[0].is_nan() && flow.potential(&[scale * center])[0].is_nan());
        assert_near(flow.velocity(&[c(1e200, -1e200)])[0], speed * turn, 1e-14);
    }
}

#[test]
fn a_vortex_or_a_source_attracts_a_cylinder_as_the_circle_theorem_says() {
    let map = outside([unit_circle()]);
    for distance in [3.0_f64, 1.2, 1.0001] {
        let place = Complex64::from_polar(distance, 1.0);
        let pull = place / (TAU * distance * distance * (distance * distance - 1.0));
        for (conditions, charge) in [
            (FlowConditions::new().vortex(place, 2.0), 2.0 * I),
            (FlowConditions::new().source(place, 2.0), c(2.0, 0.0)),
        ] {
            let flow = conditions.solve(&map).unwrap();
            let points = [c(0.0, -1.0), c(-2.0, 0.5), 1.5 * place];
            let exact =
                |z: Complex64| charge / (z - place) + charge.conj() * ((z - place.conj().inv()).inv() - z.inv());
            assert_all_near(&flow.velocity(&points), points.map(|z| exact(z).conj() / TAU), 1e-10);
            assert_near(flow.forces().unwrap()[0] / (4.0 * pull), 1.0, 1e-9);
        }
    }
}

#[test]
fn the_lift_beside_a_vortex_is_the_bodys_share_alone() {
    let (map, place, circulation) = (outside([unit_circle()]), c(0.0, 2.0), 3.0);
    let flow = FlowConditions::new().stream(2.0, 0.0).vortex(place, circulation).solve(&map).unwrap();
    // The whole bears ρUΓ, and the vortex ρΓ times the speed of the rest of the flow at its place.
    let speed_there = 2.0 * (1.0 + 0.25) + circulation / TAU * (0.5 - 1.0 / 1.5);
    assert_near(flow.lift().unwrap(), circulation * (2.0 - speed_there) / 2.0, 1e-10);
}

#[test]
fn two_cylinders_side_by_side_attract_each_other_as_their_dipoles_do() {
    for gap in [1.0, 1e-3] {
        let height = 1.0 + 0.5 * gap;
        let map = outside([1.0, -1.0].map(|side| Curve::circle(c(0.0, side * height), 1.0)));
        let forces = FlowConditions::new().stream(1.0, 0.0).solve(&map).unwrap().forces().unwrap();
        let image = |&(y, strength): &(f64, f64)| Some((height - 1.0 / (height + y), strength / (height + y).powi(2)));
        let dipoles: Vec<_> = std::iter::successors(Some((height, 1.0)), image).take_while(|d| d.1 > 1e-16).collect();
        let pairs = dipoles.iter().flat_map(|a| dipoles.iter().map(move |b| a.1 * b.1 / (a.0 + b.0).powi(3)));
        let pull = 4.0 * PI * pairs.sum::<f64>();
        assert_all_near(&forces, [-I * pull, I * pull], 1e-9 * pull);
    }
}

#[test]
fn many_bodies_let_nothing_through_and_have_no_net_drag() {
    for region in [example(5).region, polygons3().region, Region::unbounded(lattice_holes(6)).unwrap()] {
        let map = solve(Ok(region));
        let conditions = FlowConditions::new().stream(1.0, 0.3).circulation(0, 0.7).circulation(2, -0.2);
        let flow = conditions.solve(&map).unwrap();
        assert_eq!(flow.circulations()[..3], [0.7, 0.0, -0.2]);
        assert!(leak(&flow) < 1e-8, "{:e}", leak(&flow));
        let total: Complex64 = flow.forces().unwrap().iter().sum();
        assert_near(total * Complex64::cis(-0.3), 0.5 * I, 1e-9);
    }
}

#[test]
fn the_force_on_each_body_is_the_integral_of_its_surface_pressure() {
    let map = solve(Ok(example(4).region));
    let flow =
        FlowConditions::new().stream(2.0, -1.0).circulation(1, 3.0).source(c(0.0, 0.0), 1.0).solve(&map).unwrap();
    for (curve, force) in map.region().holes().iter().zip(flow.forces().unwrap()) {
        let pressures =
            flow.pressure_coefficient(&parameters(400).map(|t| curve.point(t)).collect::<Vec<_>>()).unwrap();
        // An ellipse's derivative is half the difference of the points a quarter turn either way.
        let tangents = parameters(400).map(|t| 0.5 * (curve.point(t + 0.5 * PI) - curve.point(t - 0.5 * PI)));
        let integral: Complex64 = tangents.zip(pressures).map(|(tangent, pressure)| I * tangent * pressure).sum();
        assert_near(force, 2.0 * integral * TAU / 400.0, 1e-8);
    }
}

#[test]
fn a_vortex_a_source_and_a_sink_in_a_disc_have_their_images() {
    let (vortex, source, sink) = (c(0.0, 0.0), c(0.5, 0.3), c(-0.99, 0.0));
    let map = solve(Region::bounded(unit_circle(), []));
    let flow = FlowConditions::new().vortex(vortex, 1.0).source(source, 2.0).source(sink, -2.0).solve(&map).unwrap();
    let pair = |z: Complex64, p: Complex64| (z - p).inv() + (z - p.conj().inv()).inv();
    let points = [c(0.1, 0.2), c(0.0, -1.0), c(-0.9, 0.1)];
    let exact = points.map(|z| (I / z + 2.0 * (pair(z, source) - pair(z, sink))).conj() / TAU);
    assert_all_near(&flow.velocity(&points), exact, 1e-9);
    assert!(flow.forces().unwrap().is_empty());
}

#[test]
fn a_bounded_flow_with_holes_keeps_its_circulations_and_lets_nothing_through() {
    let map = solve(Ok(example(3).region));
    let conditions = FlowConditions::new().circulation(0, 0.4).vortex(c(-0.3, 0.0), 1.0);
    let flow = conditions.source(c(0.35, 0.3), 0.3).source(c(0.0, -0.8), -0.3).solve(&map).unwrap();
    assert!(leak(&flow) < 1e-8, "{:e}", leak(&flow));
    for (curve, circulation) in map.region().holes().iter().zip([0.4, 0.0]) {
        let velocities = flow.velocity(&parameters(400).map(|t| curve.point(t)).collect::<Vec<_>>());
        let tangents = parameters(400).map(|t| 0.5 * (curve.point(t + 0.5 * PI) - curve.point(t - 0.5 * PI)));
        let integral: f64 = tangents.zip(velocities).map(|(tangent, v)| (v * tangent.conj()).re).sum();
        assert_near(-integral * TAU / 400.0, circulation, 1e-9);
    }
}

#[test]
fn fluid_that_nothing_drives_is_at_rest() {
    let map = solve(Ok(example(4).region));
    let flow = FlowConditions::new().solve(&map).unwrap();
    assert_eq!(flow.velocity(&[c(0.0, 0.0)]), [c(0.0, 0.0)]);
    assert_eq!(flow.forces().unwrap(), [c(0.0, 0.0); 4]);
    assert!(flow.streamlines(c(-3.0, -0.1), c(3.0, 0.1), 10).unwrap().is_empty());
}
