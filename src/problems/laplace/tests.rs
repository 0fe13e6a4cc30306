//! The solver on circles alone, against closed forms.

use std::f64::consts::TAU;

use num_complex::Complex64 as C;

use super::*;

const TOLERANCE: f64 = 1e-11;

fn circle(x: f64, y: f64, radius: f64) -> Circle {
    Circle { center: C::new(x, y), radius }
}

fn problem<'a>(circles: &'a [Circle], bounded: bool, charges: &[f64]) -> Problem<'a> {
    let (singularities, charges, stagnation) = (Vec::new(), charges.to_vec(), Vec::new());
    Problem { circles, bounded, linear: C::ZERO, singularities, charges, stagnation, tolerance: TOLERANCE }
}

fn rim(circle: Circle, count: usize) -> Vec<C> {
    (0..count).map(|j| circle.center + C::from_polar(circle.radius, TAU * j as f64 / count as f64)).collect()
}

/// Re F at some points of each circle.
fn levels(solution: &Potential, circles: &[Circle]) -> Vec<Vec<f64>> {
    let function = ExpansionEvaluator::new(solution.function.clone());
    circles.iter().map(|&circle| function.values(&rim(circle, 7)).iter().map(|value| value.re).collect()).collect()
}

/// How far Re F is from constant on the circles.
fn level_error(solution: &Potential, circles: &[Circle]) -> f64 {
    let spread =
        |levels: &Vec<f64>| levels.iter().map(|level| (level - levels[0]).abs()).fold(0.0, crate::numerics::worst);
    levels(solution, circles).iter().map(spread).fold(0.0, f64::max)
}

fn lattice(side: usize) -> Vec<Circle> {
    let step = 1.3 / side as f64;
    let position = |index: usize| step * (index as f64 - 0.5 * (side - 1) as f64);
    (0..side * side).map(|k| circle(position(k % side), position(k / side), 0.275 * step)).collect()
}

#[test]
fn eccentric_annuli_have_their_capacity() {
    for (x, radius) in [(0.0, 0.99), (1e-17, 0.5), (0.3, 0.4), (-0.675, 0.323), (1.0 - 3e-6, 1e-6), (0.5, 0.499)] {
        let circles = [circle(x, 0.0, radius)];
        let solution = problem(&circles, true, &[1.0]).solve().unwrap();
        let width = (((1.0 - x) * (1.0 + x) + radius * radius) / (2.0 * radius)).acosh();
        let error = (levels(&solution, &circles)[0][0] / width + 1.0).abs();
        assert!(error < TOLERANCE + 1e-15 / radius, "centre {x}: {error:e}");
    }
}

#[test]
fn two_cylinders_have_their_capacity_however_close_or_unequal() {
    for (radius, gap) in [(1.0, 1.0), (1.0, 1e-4), (0.1, 1e-3), (1e-3, 1e-4), (1e-6, 2e-6)] {
        let circles = [circle(-1.0, 0.0, 1.0), circle(radius + gap, 0.0, radius)];
        let solution = problem(&circles, false, &[1.0, -1.0]).solve().unwrap();
        let width = 2.0 * (gap * (gap + 2.0 + 2.0 * radius) / (4.0 * radius)).sqrt().asinh();
        let levels = levels(&solution, &circles);
        let error = ((levels[1][0] - levels[0][0]) / width - 1.0).abs();
        assert!(error < TOLERANCE + 1e-15 / gap, "radius {radius}, gap {gap}: {error:e}");
    }
}

#[test]
fn a_stream_past_two_cylinders_is_the_sum_of_its_image_dipoles() {
    for gap in [1.0, 1e-2, 1e-4] {
        let x = 1.0 + 0.5 * gap;
        let circles = [circle(-x, 0.0, 1.0), circle(x, 0.0, 1.0)];
        let solution = Problem { linear: C::ONE, ..problem(&circles, false, &[0.0; 2]) }.solve().unwrap();
        // F′ = 1 + Σ strength (1/(w − position)² + 1/(w + position)²), each dipole the image of the one before.
        let exact = |w: C| {
            let (mut sum, mut position, mut strength) = (C::ONE, x, 1.0);
            while strength > 1e-22 {
                sum += strength * ((w - position).powi(-2) + (w + position).powi(-2));
                (position, strength) = (x - 1.0 / (x + position), strength / (x + position).powi(2));
            }
            sum
        };
        let points = [rim(circles[0], 9), vec![C::ZERO, C::new(0.0, 0.1), C::new(3.0, 2.0)]].concat();
        for (&w, value) in points.iter().zip(ExpansionEvaluator::new(solution.function.clone()).derivatives(&points)) {
            let error = (value - exact(w)).norm() / exact(w).norm().max(1.0);
            assert!(error < 10.0 * TOLERANCE, "gap {gap} at {w}: {error:e}");
        }
    }
}

#[test]
fn a_vortex_and_a_source_obey_the_circle_theorem_at_any_distance() {
    let (circles, charge) = ([circle(0.0, 0.0, 1.0)], C::new(0.7, -0.4));
    for distance in [2.0, 0.26, 0.24, 1e-3, 1e-9] {
        let position = C::from_polar(1.0 + distance, 2.0);
        let singularities = vec![(position, charge)];
        let solution = Problem { singularities, ..problem(&circles, false, &[0.0]) }.solve().unwrap();
        let points = rim(circles[0], 11);
        for (w, value) in points.iter().zip(ExpansionEvaluator::new(solution.function.clone()).derivatives(&points)) {
            let exact = charge / (w - position) + charge.conj() * (w.inv() - (w - position.conj().inv()).inv());
            assert!((value - exact).norm() < TOLERANCE, "distance {distance}: {value} for {exact}");
        }
    }
}

#[test]
fn a_stagnation_point_sets_the_charge() {
    let circles = [circle(0.2, 0.1, 0.5)];
    let solution =
        Problem { linear: -C::I, stagnation: vec![(0, -0.3)], ..problem(&circles, false, &[0.0]) }.solve().unwrap();
    assert!((solution.charges[0] - 0.3_f64.sin()).abs() < TOLERANCE);
}

#[test]
fn chains_of_ever_smaller_circles_need_few_terms() {
    let mut circles = vec![circle(-0.3, 0.0, 0.3), circle(0.3, 0.5, 0.2)];
    let (mut edge, mut radius) = (0.0, 0.3);
    for _ in 0..6 {
        radius /= 20.0;
        circles.push(circle(edge + 2.0 * radius, 0.0, radius));
        edge += 3.0 * radius;
    }
    let charges: Vec<f64> = (0..circles.len()).map(|j| (j % 2) as f64).collect();
    for bounded in [false, true] {
        let solution = problem(&circles, bounded, &charges).solve().unwrap();
        assert!(solution.function.poles.iter().all(|pole| pole.coefficients.len() < 300));
        let error = level_error(&solution, &circles);
        assert!(error < TOLERANCE + 1e-16 / radius, "{error:e}");
    }
}

#[test]
fn poles_and_tiny_circles_in_a_narrow_gap_need_no_more_terms_than_the_gap() {
    let gap = 1e-3;
    for (bounded, large, x) in [
        (false, vec![circle(-1.0, 0.0, 1.0), circle(1.0 + gap, 0.0, 1.0)], 0.0),
        (true, vec![circle(0.5, 0.0, 0.5 - gap)], 1.0 - gap),
    ] {
        let circles = [large, vec![circle(x + 0.6 * gap, gap, 0.1 * gap)]].concat();
        let (singularities, charges) = (vec![(C::new(x + 0.3 * gap, 0.0), -C::ONE)], vec![0.0; circles.len()]);
        let solution = Problem { singularities, ..problem(&circles, bounded, &charges) }.solve().unwrap();
        assert!(solution.function.poles.iter().all(|pole| pole.coefficients.len() < 2000));
        let error = level_error(&solution, &circles);
        assert!(error < TOLERANCE, "{error:e}");
    }
}

#[test]
fn rounding_is_not_mistaken_for_a_lack_of_terms() {
    let is_short = |solution: &Potential, terms| solution.function.poles.iter().all(|p| p.coefficients.len() < terms);
    // A small circle that all but touches its reflection.
    let circles = [Circle { center: C::from_polar(1.0 - 1.005e-4, 1.0), radius: 1e-4 }];
    assert!(is_short(&problem(&circles, true, &[1.0]).solve().unwrap(), 1000));
    // A vortex that all but cancels its image, among the many points that a narrow gap asks for.
    let circles = [circle(-1.0, 0.0, 1.0), circle(1.001, 0.0, 1.0)];
    let singularities = vec![(C::from_polar(1.0 + 1e-9, 2.0) - 1.0, C::ONE)];
    assert!(is_short(&Problem { singularities, ..problem(&circles, false, &[-1.0, 0.0]) }.solve().unwrap(), 1000));
}

#[test]
fn iterations_hardly_grow_until_stagnation_points_are_grouped() {
    let [few, ungrouped, in_pairs] = [5, 22, 32].map(|side| {
        let (circles, stagnation) = (lattice(side), (0..side * side).map(|circle| (circle, 0.0)).collect());
        let stream = -C::I * C::cis(-0.1);
        let problem = Problem { linear: stream, stagnation, ..problem(&circles, false, &vec![0.0; circles.len()]) };
        let (solution, iterations) = problem.solve_counting().unwrap();
        let edges: Vec<C> = circles.iter().map(|circle| circle.center + circle.radius).collect();
        assert!(
            ExpansionEvaluator::new(solution.function)
                .derivatives(&edges)
                .iter()
                .all(|speed| speed.norm() < 10.0 * TOLERANCE)
        );
        iterations
    });
    assert!(2 * ungrouped < 3 * few && in_pairs < 2 * ungrouped, "{few}, {ungrouped}, {in_pairs}");
}

#[test]
fn the_error_follows_the_tolerance_among_random_circles() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut circles: Vec<Circle> = Vec::new();
    while circles.len() < 40 {
        let center = C::from_polar(rng.f64().sqrt(), TAU * rng.f64());
        let room = circles.iter().map(|c| (c.center - center).norm() - c.radius).fold(1.0 - center.norm(), f64::min);
        if room > 0.0 {
            circles.push(Circle { center, radius: room.min(0.3) * (1.0 - rng.f64().powi(2)).min(0.97) });
        }
    }
    let charges: Vec<f64> = circles.iter().map(|_| rng.f64()).collect();
    for tolerance in [1e-3, 1e-6, 1e-9, 1e-12] {
        for bounded in [false, true] {
            let solution = Problem { tolerance, ..problem(&circles, bounded, &charges) }.solve().unwrap();
            let error = level_error(&solution, &circles);
            assert!(error < tolerance, "{error:e} at {tolerance:e}");
        }
    }
}

#[test]
fn what_doubles_or_the_terms_cannot_resolve_is_refused() {
    let failure = |circles: &[Circle]| match problem(circles, false, &[1.0, -1.0]).solve() {
        Err(crate::Error::ToleranceNotMet(shortfall)) => (shortfall.cause(), shortfall.boundaries()[0]),
        other => panic!("expected a shortfall, not {other:?}"),
    };
    assert_eq!(failure(&[circle(-1.0, 0.0, 0.5), circle(1.0, 0.0, 1e-15)]), (Cause::Crowding, Boundary::Hole(1)));
    assert_eq!(failure(&[circle(-1.0, 0.0, 1.0), circle(1.0 + 1e-9, 0.0, 1.0)]), (Cause::NarrowGap, Boundary::Hole(0)));
}
