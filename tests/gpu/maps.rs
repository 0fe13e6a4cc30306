//! Whole maps with every sum in shaders, against published and exact answers.

use koebe::{Arithmetic, Backend, CircularMap, Method, Region, Solver, SweepKind};

use crate::common::exact::{Exact, scattered};
use crate::common::{self, circle_error, distance};
use crate::reference::assert_within;

const TOLERANCE: f64 = 1e-12;

fn solver() -> Solver {
    Solver::new().backend(Backend::Gpu).tolerance(TOLERANCE)
}

/// The map, once its report shows that shaders did the work of every sweep.
fn solve(solver: &Solver, region: &Region) -> CircularMap {
    let map = solver.solve(region).unwrap_or_else(|error| panic!("{error}"));
    let (report, usage) = (map.report(), map.report().device());
    assert!(usage.backend() == Backend::Gpu && usage.adapter().is_some() && usage.dropped().is_none(), "{usage:?}");
    assert!(usage.work() > 100 * report.nodes() as u64 && usage.host_work() < usage.work() / 1000, "{usage:?}");
    // A curve that is a circle already takes no step.
    for sweep in report.sweeps().iter().filter(|sweep| sweep.step() > 0.0) {
        assert!(sweep.device().dispatches() > 0 && sweep.device().bytes_received() > 0, "{sweep:?}");
    }
    map
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_papers_examples_match_their_references() {
    let solver = solver();

    for example in (1..=5).map(common::example) {
        let error = circle_error(&solve(&solver, &example.region), &example.circles);
        assert_within(error, TOLERANCE, example.name);
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_classic_method_matches_a_reference() {
    let example = common::example(3);
    let map = solve(&solver().method(Method::Classic), &example.region);
    assert_within(circle_error(&map, &example.circles), TOLERANCE, example.name);
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_square_in_a_square_has_its_exact_modulus() {
    const CAPACITY: f64 = 10.234_092_569_368_052;
    let region = Region::bounded(common::rectangle(1.0, 1.0), [common::rectangle(0.5, 0.5)]).unwrap();
    let hole = solve(&solver(), &region).circles()[0];
    // The ring between the unit circle and this one has the modulus q with (q + 1/q)/2 = `mean`.
    let mean = (1.0 + hole.radius.powi(2) - hole.center.norm_sqr()) / (2.0 * hole.radius);
    let modulus = mean - (mean * mean - 1.0).sqrt();
    assert_within((modulus - (-std::f64::consts::TAU / CAPACITY).exp()).abs(), TOLERANCE, "the modulus");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_hundred_holes_are_mapped_and_evaluated() {
    let (exact, solver) = (Exact::smooth(scattered(100, 1.0, 1), true, 2), solver());
    let map = solve(&solver, &exact.region);
    assert_within(circle_error(&map, &exact.circles), TOLERANCE, "circles");

    let images = exact.images(300);
    let (points, slopes): (Vec<_>, Vec<_>) = images.iter().map(|&w| (exact.inverse)(w)).unzip();
    let evaluator = solver.evaluator(&map);
    assert_within(distance(&evaluator.eval(&points).unwrap(), &images), TOLERANCE, "values");
    let (back, back_slopes) = evaluator.inverse_with_derivative(&images).unwrap();
    assert_within(distance(&back, &points), TOLERANCE, "the inverse");
    assert_within(distance(&back_slopes, &slopes), 1e-9, "its derivative");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_series_sweep_takes_one_round_trip_and_a_late_one_only_single_precision() {
    let solver = solver().tolerance(1e-9);
    for side in [2, 6] {
        let map = solve(&solver, &Region::unbounded(common::lattice_holes(side)).unwrap());
        let series: Vec<_> = map.report().sweeps().iter().filter(|sweep| sweep.kind() == SweepKind::Series).collect();
        assert!(series.len() > 2 && series.iter().all(|sweep| sweep.device().round_trips() == 1), "{series:?}");
        let in_f32 = [series[0], series[series.len() - 1]].map(|sweep| sweep.device().calls(Arithmetic::F32));
        assert_eq!(in_f32, [0, 1], "{series:?}");
    }
}
