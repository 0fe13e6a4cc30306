//! The paper's tables and examples.

use std::f64::consts::TAU;

use koebe::{Boundary, Complex64, Method, Solver, SweepKind};

use crate::common::{self, circle_error, distance, example, worst};

/// The errors of the boundary values at the nodes, of the centres and of the radii.
fn table_row(number: usize, nodes: usize) -> [f64; 3] {
    let reference = example(number);
    let map = Solver::new().method(Method::Classic).nodes(nodes).solve(&reference.region).unwrap();
    assert_eq!(map.report().nodes(), 2 * nodes);
    let parameters = (0..nodes).map(|j| TAU * j as f64 / nodes as f64);
    let (mut points, mut images) = (Vec::new(), Vec::new());
    for (index, curve) in reference.region.holes().iter().chain(reference.region.outer()).enumerate() {
        for t in parameters.clone() {
            let (z, a) = (curve.point(t), common::example1_alpha());
            points.push(z);
            images.push(match number {
                1 => (z - a) / (1.0 - a * z),
                _ => reference.circles[index].center + Complex64::from_polar(reference.circles[index].radius, -t),
            });
        }
    }
    let pairs = || map.circles().iter().zip(&reference.circles);
    [
        distance(&map.eval(&points), &images),
        pairs().map(|(a, b)| (a.center - b.center).norm()).fold(0.0, worst),
        pairs().map(|(a, b)| (a.radius - b.radius).abs()).fold(0.0, worst),
    ]
}

fn check_table_2(rows: [(usize, [f64; 3]); 5]) {
    for (nodes, printed) in rows {
        let errors = table_row(2, nodes);
        let limits = printed.map(|error| if nodes == 128 { (10.0 * error).min(2e-13) } else { 10.0 * error });
        assert!(errors.iter().zip(limits).all(|(error, limit)| *error <= limit), "n = {nodes}: {errors:?}");
    }
}

#[test]
fn table_1() {
    // The paper's errors fall from 1.5e-2 at n = 16. But all curves are circles, so here there are none to make.
    for nodes in [16, 32, 64, 128, 256] {
        let errors = table_row(1, nodes);
        assert!(errors.iter().all(|&error| error < 1e-14), "n = {nodes}: {errors:?}");
    }
}

#[test]
fn table_2() {
    check_table_2([
        (16, [5.5e-7, 3.6e-7, 5.7e-9]),
        (32, [3.0e-11, 8.0e-13, 4.7e-14]),
        (64, [1.2e-13, 7.1e-14, 5.0e-14]),
        (128, [1.2e-13, 7.3e-14, 4.6e-14]),
        (256, [1.2e-13, 6.7e-16, 5.2e-16]),
    ]);
}

#[test]
fn both_methods_give_the_published_circles() {
    for reference in (1..=5).map(example).chain([common::lattice10()]) {
        let [fast, classic] = [Method::Fast, Method::Classic]
            .map(|method| Solver::new().method(method).tolerance(1e-12).solve(&reference.region).unwrap());
        for map in [&fast, &classic] {
            let error = circle_error(map, &reference.circles);
            assert!(error < 2e-12, "{}: {error:e}", reference.name);
        }
        let difference = circle_error(&fast, classic.circles());
        assert!(difference < 1e-12, "{}: {difference:e}", reference.name);
    }
}

#[test]
fn both_methods_give_the_three_polygons() {
    let reference = common::polygons3();
    let [fast, classic] = [Method::Fast, Method::Classic]
        .map(|method| Solver::new().method(method).tolerance(1e-12).solve(&reference.region).unwrap());
    // The reference itself is good to this.
    assert!(circle_error(&fast, &reference.circles) < 5e-11);
    assert!(circle_error(&fast, classic.circles()) < 1e-12);
    let prevertices = [&fast, &classic].map(|map| map.prevertices(Boundary::Hole(2)).unwrap());
    assert!(distance(&prevertices[0], &prevertices[1]) < 4e-12);
}

#[test]
fn too_few_fixed_nodes_show_in_the_estimate() {
    let reference = example(5);
    for method in [Method::Fast, Method::Classic] {
        for nodes in [32, 128, 256] {
            let map = Solver::new().method(method).nodes(nodes).solve(&reference.region).unwrap();
            // The circles span 4.4.
            assert!(circle_error(&map, &reference.circles) / 4.4 < map.error_estimate(), "{method:?}, {nodes}");
        }
    }
}

#[test]
fn the_report_lists_each_sweep() {
    let map = Solver::new().method(Method::Classic).nodes(128).solve(&example(4).region).unwrap();
    let sweeps = map.report().sweeps();
    assert!(sweeps.iter().all(|sweep| sweep.kind() == SweepKind::Classic && sweep.seconds() >= 0.0));
    assert!(sweeps[..5].iter().all(|sweep| sweep.gmres_iterations() >= 4));
    // The paper reaches a step of 5e-14 in about nine sweeps.
    assert!(sweeps.iter().take(11).any(|sweep| sweep.step() < 5e-14));
}
