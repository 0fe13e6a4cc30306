use std::f64::consts::TAU;

use koebe::{Complex64, Curve, FlowConditions, Region};

use crate::common::c;
use crate::{assert_near, outside, solve, unit_circle};

/// The differences between neighbours among these levels.
fn gaps(levels: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut levels: Vec<f64> = levels.collect();
    levels.sort_by(f64::total_cmp);
    levels.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn lines_past_a_spinning_cylinder_are_equally_spaced_level_curves() {
    for scale in [1.0, 1e-100] {
        let map = outside([Curve::circle(c(0.0, 0.0), scale)]);
        let flow = FlowConditions::new().stream(1.0, 0.0).circulation(0, 3.0 * TAU * scale).solve(&map).unwrap();
        let lines = flow.streamlines(scale * c(-5.0, -7.0), scale * c(5.0, 4.0), 30).unwrap();
        let level = |z: &Complex64| (z / scale + (z / scale).inv()).im + 3.0 * (z / scale).norm().ln();
        let (mut closed, on_rim) =
            (0, |z: Complex64| z.re.abs() == 5.0 * scale || z.im == 4.0 * scale || z.im == -7.0 * scale);
        for line in &lines {
            line.iter().for_each(|z| assert_near(level(z), level(&line[0]), 1e-5));
            assert!((flow.velocity(&line[..1])[0].conj() * (line[1] - line[0])).re > 0.0, "a line runs with the flow");
            closed += usize::from(line.first() == line.last());
            assert!(line.first() == line.last() || on_rim(line[0]) && on_rim(line[line.len() - 1]));
        }
        let gaps: Vec<f64> =
            gaps(lines.iter().map(|line| level(&line[0]))).into_iter().filter(|gap| *gap > 1e-4).collect();
        gaps.iter().for_each(|gap| assert_near(*gap, gaps[0], 1e-4));
        // The loop through the stagnation point at −2.618i bounds the closed lines.
        assert_eq!(closed as f64, (level(&(scale * c(0.0, -1.5 - 1.25_f64.sqrt()))) / gaps[0]).round());
        assert!((20..=40).contains(&gaps.len()), "{} levels", gaps.len());
    }
}

#[test]
fn lines_from_a_source_cross_branch_cuts_and_end_at_the_sinks() {
    let map = solve(Region::bounded(unit_circle(), []));
    let places = [c(0.0, 0.5), c(0.5, 0.0), c(-0.3, -0.6)];
    let strengths = [1.0, -0.5_f64.sqrt(), 0.5_f64.sqrt() - 1.0];
    let conditions = places.iter().zip(strengths).fold(FlowConditions::new(), |all, (&z, q)| all.source(z, q));
    let lines = conditions.solve(&map).unwrap().streamlines(c(-1.1, -1.1), c(1.1, 1.1), 20).unwrap();
    let growth = |a: Complex64, b: Complex64| -> f64 {
        let turn = |p: Complex64| ((b - p) / (a - p)).arg();
        places.iter().zip(strengths).map(|(&p, q)| q * (turn(p) + turn(p.conj().inv())) / TAU).sum()
    };
    let ends_at = |place: Complex64| lines.iter().filter(|line| (line[line.len() - 1] - place).norm() < 0.01).count();
    assert!(lines.len() > 15 && ends_at(places[1]) + ends_at(places[2]) == lines.len());
    assert_near(ends_at(places[1]) as f64, -strengths[1] * lines.len() as f64, 1.0);
    for line in &lines {
        assert_near(line[0], places[0], 0.01);
        assert!(line.iter().all(|z| z.norm() < 1.0));
        assert_near(line.windows(2).map(|pair| growth(pair[0], pair[1])).sum::<f64>(), 0.0, 1e-3);
    }
}

#[test]
fn lines_go_round_a_plate_thinner_than_a_cell() {
    let map = outside([Curve::ellipse(c(0.0, 0.0), [0.02, 1.0], 0.0)]);
    let source = c(0.1, 0.2);
    let flow = FlowConditions::new().stream(1.0, 0.0).source(source, 1.7).solve(&map).unwrap();
    let lines = flow.streamlines(c(-12.0, -4.0), c(12.0, 4.0), 40).unwrap();
    assert!(lines.iter().filter(|line| (line[0] - source).norm() < 0.1).count() >= 7);
    for line in &lines {
        assert!(line[line.len() - 1].re == 12.0 || line[line.len() - 1].im.abs() == 4.0);
        assert!(line.windows(2).all(|pair| pair[0].re * pair[1].re > 0.0 || pair[0].im.abs() > 0.94));
    }
}
