//! The near-linear method at high connectivity, and its fall-backs.

use koebe::{Curve, Method, Region, Solver, SweepKind};

use crate::common::exact::{Exact, clustered, scattered};
use crate::common::{c, circle_error, lattice_holes};
use crate::solve;

fn check(circles: Vec<koebe::Circle>) {
    for bounded in [false, true] {
        let exact = Exact::smooth(circles.clone(), bounded, 3);
        let errors = exact.errors(&solve(&exact.region, 1e-11));
        assert!(
            errors.circles < 1e-11 && errors.values < 1e-11 && errors.inverse < 1e-11,
            "bounded: {bounded}: {errors:?}"
        );
    }
}

#[test]
fn two_thousand_holes() {
    check(scattered(2000, 1.0, 1));
}

#[test]
fn two_thousand_holes_of_very_different_sizes() {
    check(scattered(2000, 1e4, 2));
}

#[test]
fn two_thousand_holes_in_tight_clusters() {
    check(clustered(2000, 0.1, 3));
}

#[test]
fn curves_that_disturb_each_other_fall_back_on_koebe_steps() {
    // Simultaneous steps diverge on stacked thin ellipses. Twenty that stand well apart are offered the batch sweep.
    for (count, spacing) in [(6, 0.3), (20, 1.0)] {
        let region =
            Region::unbounded((0..count).map(|k| Curve::ellipse(c(0.0, spacing * k as f64), [1.2, 0.1], 0.0))).unwrap();
        let classic = Solver::new().method(Method::Classic).tolerance(1e-12).solve(&region).unwrap();
        assert!(circle_error(&solve(&region, 1e-12), classic.circles()) < 2.4e-12);
    }
}

#[test]
fn the_result_does_not_depend_on_the_thread_count() {
    let mut holes = lattice_holes(16);
    holes.push(crate::common::polygon(&[[-3.0, 0.0], [-0.5, 0.0], [-3.0, 2.0]]));
    let region = Region::unbounded(holes).unwrap();
    let points: Vec<_> = (0..20_000).map(|k| c(k as f64 * 1e-3, 0.5)).collect();
    let [one, two, five] = [1, 2, 5].map(|threads| {
        let solver = Solver::new().backend(koebe::Backend::Cpu).threads(threads);
        let map = solver.solve(&region).unwrap();
        (map.circles().to_vec(), map.error_estimate(), solver.evaluator(&map).eval(&points).unwrap())
    });
    assert!(one == two && one == five);
}

#[test]
fn one_narrow_gap_does_not_raise_the_cost_of_the_other_holes() {
    let pair = [0.0, 0.401].map(|y| Curve::ellipse(c(-2.0, y), [0.35, 0.2], 0.0));
    let regions = [lattice_holes(20), pair.to_vec(), [lattice_holes(20), pair.to_vec()].concat()];
    let [easy, hard, both] = regions.map(|holes| solve(&Region::unbounded(holes).unwrap(), 1e-10).report().clone());
    assert!(both.nodes() < easy.nodes() + 2 * hard.nodes());
    assert!(both.sweeps().len() <= easy.sweeps().len() + 3);
    assert!(easy.sweeps()[1..].iter().all(|sweep| sweep.kind() == SweepKind::Series && sweep.gmres_iterations() == 0));
}
