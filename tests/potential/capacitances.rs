//! Capacities and their matrices from a region alone, where circles would crowd.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use koebe::{Boundary, Cause, Complex64, Curve, Error, Progress, Region, Solver};

use crate::common::{c, rectangle};
use crate::{assert_near, solve, unit_circle};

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
fn a_failure_to_measure_has_its_cause_and_its_place_as_values() {
    let close = Region::unbounded([-1.0, 1.0 + 1e-9].map(|x| Curve::circle(c(x, 0.0), 1.0))).unwrap();
    let error = Solver::new().max_nodes(300).measure(&close).unwrap_err();
    let Error::ToleranceNotMet(shortfall) = &error else { panic!("{error}") };
    assert_eq!(
        (shortfall.cause(), shortfall.boundaries()),
        (Cause::NarrowGap, &[Boundary::Hole(0), Boundary::Hole(1)][..])
    );
    assert!(shortfall.place().unwrap().norm() < 1e-2 && shortfall.map().is_none());
    let error = Solver::new().tolerance(1e-17).measure(&wires(1.0, [0.2], 0.2)).unwrap_err();
    assert!(matches!(&error, Error::ToleranceNotMet(shortfall) if shortfall.cause() == Cause::Rounding), "{error}");
    assert!(error.residual().is_some_and(|residual| (1e-17..1e-13).contains(&residual)));
}

#[test]
fn a_maps_methods_keep_its_solvers_limits_threads_and_callback() {
    let (region, is_solved) = (wires(1.0, [0.2], 0.2), Arc::new(AtomicBool::new(false)));
    let (flag, threads) = (is_solved.clone(), Arc::new(AtomicUsize::new(0)));
    let seen = threads.clone();
    let callback = move |_: &Progress| {
        seen.store(rayon::current_num_threads(), Relaxed);
        if flag.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let map = Solver::new().threads(5).progress(callback).solve_to_one(&region, c(1.0, 0.0)).unwrap();
    is_solved.store(true, Relaxed);
    threads.store(0, Relaxed);
    assert!(matches!(map.capacity(), Err(Error::Cancelled)) && matches!(map.prime_function(), Err(Error::Cancelled)));
    assert_eq!(threads.load(Relaxed), 5);

    let nodes = Solver::new().solve(&region).unwrap().report().nodes();
    let map = Solver::new().max_nodes(nodes).solve(&region).unwrap();
    let error = map.greens_function(c(-0.5, 0.5 - 1e-9)).unwrap_err();
    assert!(error.to_string().contains(&format!("limit of {nodes} nodes")), "{error}");
}

#[test]
fn a_matrix_that_is_empty_or_too_large_is_refused_at_once() {
    let row = Region::unbounded((0..1001).map(|k| Curve::circle(c(k.into(), 0.0), 0.3))).unwrap();
    for (region, words) in [(row, "1000 holes"), (Region::unbounded([unit_circle()]).unwrap(), "two curves")] {
        let error = Solver::new().capacitance_matrix(&region).unwrap_err();
        assert!(matches!(&error, Error::NotApplicable(message) if message.contains(words)), "{error}");
    }
}

fn segment(from: f64, to: f64) -> Curve {
    Curve::slit([c(from, 0.0), c(to, 0.0)])
}

#[test]
fn slits_have_their_exact_matrices() {
    let solver = Solver::new().tolerance(1e-11);
    let strips = Region::bounded(rectangle(12.0, 0.5), [segment(-1.5, -0.5), segment(0.5, 1.5)]).unwrap();
    let matrix = solver.capacitance_matrix(&strips).unwrap();
    assert_near(matrix[0][0], 5.765_678_775_722_3, 1e-10);
    assert_near(matrix[0][1], -0.055_004_565_034_878, 1e-10);

    let row = Region::unbounded([segment(-2.0, -1.0), segment(-0.5, 0.5), segment(1.0, 2.0)]).unwrap();
    let matrix = solver.capacitance_matrix(&row).unwrap();
    assert_near(matrix[0][0], 2.095_326_566_731, 1e-10);
    assert_near(matrix[1][1], 2.941_023_714_396, 1e-10);
    assert_near(matrix[0][1], -0.5 * 2.941_023_714_396, 1e-10);
    matrix.iter().for_each(|row| assert_near(row.iter().sum::<f64>(), 0.0, 1e-10));
}

#[test]
fn slits_and_thin_bodies_have_their_exact_invariants() {
    let solver = Solver::new();
    let grotzsch = Region::bounded(unit_circle(), [segment(0.0, 0.5)]).unwrap();
    assert_near(solver.capacity(&grotzsch).unwrap() / 3.126_803_845_392_223, 1.0, 1e-10);
    let plates = Region::unbounded([segment(0.0, 1.0), Curve::slit([c(0.0, 1.0), c(1.0, 1.0)])]).unwrap();
    assert_near(solver.modulus(&plates).unwrap(), (-TAU / 2.115_778_970_924_513).exp(), 1e-10);
    for (holes, exact) in [
        (vec![segment(-1.0, -0.5), segment(0.1, 1.0)], 0.475_864_557_352_779),
        (vec![Curve::slit([c(1.0, 0.0), c(0.0, 0.0), c(0.0, 1.0)])], 0.438_691_337_650_830_8),
        (vec![Curve::ellipse(c(0.0, 0.0), [1.0, 1e-7], 0.3)], 0.500_000_05),
    ] {
        assert_near(solver.logarithmic_capacity(&Region::unbounded(holes).unwrap()).unwrap() / exact, 1.0, 1e-10);
    }
    let notched = Region::bounded(Curve::path("M 1 0 A 1 1 0 0 1 -1 0 A 1 1 0 0 1 1 0 L 0.5 0 Z"), []).unwrap();
    assert_near(solver.conformal_radius(&notched, c(0.0, 0.0)).unwrap(), 2.0 / 2.25, 1e-10);
}

#[test]
fn a_plate_has_its_potential_on_both_sides_and_its_charge_by_the_arcsine_law() {
    let (solver, plate) = (Solver::new(), Region::unbounded([segment(-1.0, 1.0)]).unwrap());
    let u = solver.dirichlet(&plate, |_, z| z.re).unwrap();
    let points = [c(0.3, 1e-9), c(0.3, -1e-9), c(1.0, 0.0), c(1.5, 0.5), c(-3.0, -2.0)];
    for ((z, value), gradient) in points.iter().zip(u.eval(&points)).zip(u.gradient(&points)) {
        let root = (z - 1.0).sqrt() * (z + 1.0).sqrt();
        assert_near(value, (z - root).re, 1e-10);
        assert!(root.norm() == 0.0 || (gradient.conj() - (1.0 - z / root)).norm() < 1e-8, "{gradient} at {z}");
    }
    // The first quarter of the way out ends at −½.
    let green = solver.greens_function_at_infinity(&plate).unwrap();
    assert_near(green.harmonic_measure_of_arc(Boundary::Hole(0), 0.0..0.25 * PI).unwrap(), 1.0 / 6.0, 1e-10);
}

#[test]
fn the_corrected_energy_of_a_crowd_is_that_of_its_whole_function() {
    let place = |k: u32| c(f64::from(k % 24), f64::from(k / 24)) - c(11.5, 11.5);
    // The second crowd has an inlet, up which the field reaches far behind its hull.
    for (radius, inlet) in [(0.4, 0.0), (0.4, 2.0), (0.02, 0.0)] {
        let places = (0..24 * 24).map(place).filter(|z| z.re < 0.0 || z.im.abs() > inlet);
        let holes: Vec<Curve> = places.map(|z| Curve::circle(z, radius)).collect();
        let solver = Solver::new().tolerance(1e-7);
        let outside = Region::unbounded(holes.clone()).unwrap();
        let green = solver.greens_function_at_infinity(&outside).unwrap().eval(&[c(1e12, 0.0)])[0];
        assert_near(solver.logarithmic_capacity(&outside).unwrap() * green.exp() / 1e12, 1.0, 1e-7);
        let boxed = Region::bounded(rectangle(12.5, 12.5), holes).unwrap();
        let charge =
            solver.potential(&boxed, |curve| f64::from(curve == Boundary::Outer)).unwrap().charge(Boundary::Outer);
        assert_near(solver.capacity(&boxed).unwrap() / charge.unwrap(), 1.0, 1e-7);
        let green = solver.greens_function(&boxed, c(-5.0, 0.0)).unwrap().eval(&[c(-5.0, 2f64.powi(-30))])[0];
        assert_near(solver.conformal_radius(&boxed, c(-5.0, 0.0)).unwrap().ln(), green - 30.0 * 2f64.ln(), 1e-6);
    }
}

/// Of the unit disc less a disc of this radius about a point of the real axis, which it misses by `gap`.
fn eccentric_capacity(radius: f64, center: f64, gap: f64) -> f64 {
    let excess = gap * (1.0 - radius + center) / (2.0 * radius);
    TAU / (excess + (excess * (2.0 + excess)).sqrt()).ln_1p()
}

/// z ↦ zⁿ takes all the holes to one, and the unit disc to itself.
#[test]
fn hundreds_of_holes_have_the_energy_of_their_one_image() {
    let (count, center, radius) = (240, 0.4, 0.3);
    let power = 1.0 / f64::from(count);
    let turns = || (0..count).map(|k| Complex64::cis(TAU * f64::from(k) * power));
    let root = |turn: Complex64| Curve::from_fn(|t| turn * (center + Complex64::from_polar(radius, t)).powf(power));
    let inside = Region::bounded(unit_circle(), turns().map(root)).unwrap();
    let outside = Region::unbounded(turns().map(root)).unwrap();
    let slits =
        Region::unbounded(turns().map(|turn| Curve::slit([0.1, 0.7].map(|x: f64| turn * x.powf(power))))).unwrap();
    let capacity = f64::from(count) * eccentric_capacity(radius, center, 1.0 - center - radius);
    let (pole, step) = (c(0.3, 0.2), 0.5_f64.powi(20));
    let green =
        Solver::new().tolerance(1e-11).greens_function(&inside, pole).unwrap().eval(&[pole + step, pole - step]);
    for tolerance in [1e-7, 1e-10] {
        let solver = Solver::new().tolerance(tolerance);
        assert_near(solver.capacity(&inside).unwrap() / capacity, 1.0, tolerance);
        assert_near(solver.logarithmic_capacity(&outside).unwrap(), radius.powf(power), tolerance);
        assert_near(solver.logarithmic_capacity(&slits).unwrap(), 0.15_f64.powf(power), tolerance);
        assert_near(
            solver.conformal_radius(&inside, pole).unwrap().ln(),
            0.5 * (green[0] + green[1]) + step.ln(),
            tolerance,
        );
    }
}

#[test]
fn tiny_holes_and_narrow_gaps_keep_their_digits() {
    let circle = |center: f64, radius: f64| Curve::circle(c(center, 0.0), radius);
    let gap = 0.5_f64.powi(20);
    for (center, radius) in [(0.5, 1e-7), (0.5, 1e-9), (0.5, 1e-12), (0.5 - gap, 0.5)] {
        let region = Region::bounded(unit_circle(), [circle(center, radius)]).unwrap();
        let exact = eccentric_capacity(radius, center, 1.0 - center - radius);
        assert_near(Solver::new().capacity(&region).unwrap() / exact, 1.0, 1e-10);
    }
    // So small a hole acts through its logarithmic capacity alone. All its coordinates are exact.
    let size = 0.5_f64.powi(32);
    let square = Curve::polygon([c(1.0, 1.0), c(-1.0, 1.0), c(-1.0, -1.0), c(1.0, -1.0)].map(|z| 0.5 + size * z));
    let oval = Curve::samples([c(3.0, 0.0), c(0.0, 1.0), c(-3.0, 0.0), c(0.0, -1.0)].map(|z| 0.5 + size * z));
    for (hole, radius) in [(square, 2.0 * 0.590_170_299_508_048 * size), (oval, 2.0 * size)] {
        let map = solve(Region::bounded(unit_circle(), [hole]));
        assert_near(map.capacity().unwrap() / eccentric_capacity(radius, 0.5, 0.5 - radius), 1.0, 1e-10);
    }
    let region = Region::bounded(unit_circle(), [circle(0.5, size)]).unwrap();
    let (measure, z) = (Solver::new().harmonic_measure(&region, Boundary::Hole(0)).unwrap(), c(0.5 + 3.0 * size, size));
    let exact = ((z - 0.5) / (1.0 - 0.5 * z)).norm().ln() / (size / 0.75).ln();
    assert_near(measure.eval(&[z])[0], exact, 1e-10);
}
