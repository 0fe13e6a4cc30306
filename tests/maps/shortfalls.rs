//! A tolerance that cannot be met is an error that names the cause and keeps the best map.

use std::f64::consts::PI;

use koebe::{Boundary, Cause, Complex64, Curve, Error, Piece, Region, Shortfall, Solver};

use crate::common::{self, c, circle_error, example, rectangle};

fn shortfall(solver: Solver, region: &Region) -> Shortfall {
    match solver.solve(region) {
        Err(Error::ToleranceNotMet(shortfall)) => *shortfall,
        other => panic!("expected a shortfall, not {other:?}"),
    }
}

#[test]
fn crowding() {
    let hole = Curve::ellipse(c(9.0, 0.0), [0.3, 0.2], 0.3);
    let region = Region::bounded(rectangle(10.0, 0.5), [hole]).unwrap().with_alpha(c(-9.0, 0.0)).unwrap();
    let shortfall = shortfall(Solver::new(), &region);
    assert_eq!((shortfall.cause(), shortfall.boundaries()), (Cause::Crowding, &[Boundary::Hole(0)][..]));
    assert!((shortfall.place().unwrap() - 9.0).norm() < 0.31);
    assert!(shortfall.to_string().contains("crowding"));
}

#[test]
fn a_hole_that_crowding_shrinks_below_the_tolerance_still_gets_its_circle() {
    // The strip's map is tanh(πz/2), which shrinks this disc to a radius of 4e-10.
    let region = Region::bounded(rectangle(10.0, 0.5), [Curve::circle(c(6.0, 0.0), 0.01)]).unwrap();
    let hole = Solver::new().tolerance(1e-4).solve(&region.with_alpha(Complex64::ZERO).unwrap()).unwrap().circles()[0];
    assert!((hole.center - (3.0 * PI).tanh()).norm() < 1e-4);
    assert!(hole.radius > 0.0 && hole.center.norm() + hole.radius < 1.0);
}

#[test]
fn narrow_gap() {
    let region =
        Region::unbounded([1.0, -1.0].map(|side| Curve::ellipse(c(0.0, side * (0.5 + 1e-11)), [1.0, 0.5], 0.0)))
            .unwrap();
    let shortfall = shortfall(Solver::new().max_sweeps(60), &region);
    assert_eq!(
        (shortfall.cause(), shortfall.boundaries()),
        (Cause::NarrowGap, &[Boundary::Hole(0), Boundary::Hole(1)][..])
    );
    assert!(shortfall.place().unwrap().norm() < 1e-3);
}

#[test]
fn limits() {
    let reference = common::polygons3();
    for (solver, cause) in
        [(Solver::new().max_nodes(1500), Cause::NodeLimit), (Solver::new().max_sweeps(2), Cause::SweepLimit)]
    {
        let shortfall = shortfall(solver, &reference.region);
        assert_eq!(shortfall.cause(), cause);
        assert!(shortfall.to_string().contains("can be raised"));
        let map = shortfall.into_map().unwrap();
        // The circles span 3.3.
        assert!(circle_error(&map, &reference.circles) / 3.3 < map.error_estimate() && map.error_estimate() < 1e-3);
    }
    let shortfall = shortfall(Solver::new().max_nodes(10), &reference.region);
    assert!(shortfall.cause() == Cause::NodeLimit && shortfall.map().is_none());
}

#[test]
fn nodes_that_were_only_tried_do_not_count_against_the_limit() {
    let flower = |x: f64| Curve::from_fn(|t| x + Complex64::from_polar(1.0 + 0.3 * (3.0 * t).cos(), t));
    let region = Region::unbounded([flower(0.0), flower(2.6), Curve::ellipse(c(0.0, 9.0), [1.0, 0.9], 0.0)]).unwrap();
    for tolerance in [1e-4, 1e-10] {
        let nodes = Solver::new().tolerance(tolerance).solve(&region).unwrap().report().nodes();
        assert_eq!(Solver::new().tolerance(tolerance).max_nodes(nodes).solve(&region).unwrap().report().nodes(), nodes);
    }
}

#[test]
fn the_cause_does_not_depend_on_the_threads() {
    // Whether the narrow gap or the many polygons exhaust the nodes depends on which are meshed first.
    let square = |k: i32| [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|[x, y]| [x + 2.0 * f64::from(k), y]);
    let mut holes: Vec<Curve> = (0..64).map(|k| common::polygon(&square(k))).collect();
    holes.splice(32..32, [5.0, 7.0 + 1e-9].map(|y| Curve::circle(c(0.0, y), 1.0)));
    let region = Region::unbounded(holes).unwrap();
    for limit in [100, 400, 1000, 1500] {
        let message = |threads| shortfall(Solver::new().max_nodes(limit).threads(threads), &region).to_string();
        [2, 3, 8, 2, 3, 8].into_iter().for_each(|threads| assert_eq!(message(threads), message(1)));
    }
}

#[test]
fn rounding() {
    let reference = example(4);
    let error = Solver::new().tolerance(1e-17).solve(&reference.region).unwrap_err();
    assert!(error.residual().is_some_and(|residual| (1e-17..1e-13).contains(&residual)));
    let shortfall = shortfall(Solver::new().tolerance(1e-17), &reference.region);
    assert_eq!(shortfall.cause(), Cause::Rounding);
    assert!(circle_error(shortfall.map().unwrap(), &reference.circles) < 1e-13);
}
