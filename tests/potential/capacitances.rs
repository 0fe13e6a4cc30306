//! Capacities and their matrices from a region alone, where circles would crowd.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use koebe::{Boundary, Curve, Error, Region, Solver};

use crate::common::{c, rectangle};
use crate::{assert_near, unit_circle};

fn wires(half_length: f64, places: impl IntoIterator<Item = f64>, radius: f64) -> Region {
    Region::bounded(rectangle(half_length, 0.5), places.into_iter().map(|x| Curve::circle(c(x, 0.0), radius))).unwrap()
}

#[test]
fn two_wires_in_a_long_box_have_the_matrix_of_its_greens_function() {
    let matrix = Solver::new().tolerance(1e-11).capacitance_matrix(&wires(100.0, [-0.6, 0.6], 0.2)).unwrap();
    for (j, k) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        assert_near(matrix[j][k], if j == k { 5.450_041_370_600_3 } else { -0.212_127_235_520_4 }, 1e-10);
    }
}

#[test]
fn nine_wires_have_their_capacity_which_is_the_sum_of_their_matrix() {
    let region = wires(10.0, (-4..=4).map(|k| 2.0 * f64::from(k)), 0.2);
    assert_near(Solver::new().capacity(&region).unwrap() / 48.659_183_401_498, 1.0, 1e-10);
    let total: f64 = Solver::new().capacitance_matrix(&region).unwrap().iter().flatten().sum();
    assert_near(total / 48.659_183_401_498, 1.0, 1e-10);
}

#[test]
fn a_thin_wire_far_down_a_channel_sees_the_strip() {
    // The strip's conformal radius on its axis is 2/π; the wire's size enters to the fourth power.
    let (region, solver) = (wires(150.0, [130.0], 1e-3), Solver::new().tolerance(1e-9));
    assert_near(solver.capacity(&region).unwrap() * (2e3 / PI).ln() / TAU, 1.0, 1e-9);
    assert_near(solver.conformal_radius(&region, c(-140.0, 0.0)).unwrap() * PI / 2.0, 1.0, 1e-9);
}

#[test]
fn a_maps_methods_hold_however_small_a_circle_is() {
    // Seen from one end of the channel, the hole at the other is a circle of radius about 1e-11.
    let region = wires(8.0, [3.0], 1e-3).with_alpha(c(-3.3, 0.0)).unwrap();
    let map = Solver::new().solve(&region).unwrap();
    assert!(map.circles()[0].radius < 1e-10);
    assert_near(map.capacity().unwrap() * (2e3 / PI).ln() / TAU, 1.0, 1e-10);
    let green = map.greens_function(c(3.5, 0.0)).unwrap();
    assert!(green.harmonic_measure(Boundary::Hole(0)).unwrap() > 0.05);
}

#[test]
fn two_cylinders_have_their_capacitance_however_close_or_unequal() {
    for (radius, gap) in [(1.0, 1.0), (1.0, 1e-4), (0.1, 1e-3), (1e-3, 1e-4)] {
        let region = Region::unbounded([Curve::circle(c(-1.0, 0.0), 1.0), Curve::circle(c(radius + gap, 0.0), radius)]);
        let matrix = Solver::new().capacitance_matrix(&region.unwrap()).unwrap();
        let width: f64 = 2.0 * (gap * (gap + 2.0 + 2.0 * radius) / (4.0 * radius)).sqrt().asinh();
        for (j, k) in [(0, 0), (0, 1), (1, 1)] {
            assert_near(matrix[j][k] * width / TAU, if j == k { 1.0 } else { -1.0 }, 1e-10);
        }
    }
}

#[test]
fn the_error_follows_the_tolerance() {
    let region = Region::bounded(rectangle(1.0, 1.0), [rectangle(0.9, 0.9)]).unwrap();
    for tolerance in [1e-2, 1e-4, 1e-6, 1e-8, 1e-12] {
        assert_near(
            Solver::new().tolerance(tolerance).capacity(&region).unwrap() / 74.234_915_198_778_8,
            1.0,
            tolerance,
        );
    }
    let error = Solver::new().tolerance(1e-17).capacity(&region).unwrap_err();
    assert!(error.to_string().contains("rounding") && error.residual().is_some_and(|error| error < 1e-12), "{error}");
}

#[test]
fn the_solvers_settings_are_honoured() {
    let holes = (0..30).map(|k| Curve::ellipse(c(f64::from(k % 6), f64::from(k / 6)), [0.4, 0.2], k.into()));
    let region = Region::unbounded(holes).unwrap();
    let [one, three] = [1, 3].map(|threads| Solver::new().threads(threads).logarithmic_capacity(&region).unwrap());
    assert_eq!(one, three);
    assert_near(Solver::new().nodes(100).logarithmic_capacity(&region).unwrap() / one, 1.0, 1e-10);
    let stop =
        Solver::new().progress(|at| if at.nodes() > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
    assert!(matches!(stop.capacitance_matrix(&region), Err(Error::Cancelled)));
    let error = Solver::new().max_nodes(100).logarithmic_capacity(&region).unwrap_err();
    assert!(error.to_string().contains("limit of 100 nodes"), "{error}");
}

#[test]
fn a_matrix_that_is_empty_or_too_large_is_refused_at_once() {
    let row = Region::unbounded((0..1001).map(|k| Curve::circle(c(k.into(), 0.0), 0.3))).unwrap();
    for (region, words) in [(row, "1000 holes"), (Region::unbounded([unit_circle()]).unwrap(), "two curves")] {
        let error = Solver::new().capacitance_matrix(&region).unwrap_err();
        assert!(matches!(&error, Error::NotApplicable(message) if message.contains(words)), "{error}");
    }
}
