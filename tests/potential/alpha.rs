//! The solver's own α, where the deepest point does not serve.

use std::f64::consts::{PI, TAU};

use koebe::{Complex64, Curve, Error, Region, Solver};

const RADIUS: f64 = 0.01;

/// A channel of width 1 from a basin, whose middle is the deepest point, with small discs on its axis.
fn channel(length: f64, discs: &[f64]) -> Region {
    let upper = [(length, 0.5), (0.0, 0.5), (0.0, 1.5), (-3.0, 1.5)].map(|(x, y)| Complex64::new(x, y));
    let outer = Curve::polygon(upper.into_iter().chain(upper.iter().rev().map(Complex64::conj)));
    Region::bounded(outer, discs.iter().map(|&x| Curve::circle(x.into(), RADIUS))).unwrap()
}

/// The strip's conformal radius on its axis is 2/π; the disc's size enters to the fourth power.
fn capacity() -> f64 {
    TAU / (2.0 / (PI * RADIUS)).ln()
}

#[test]
fn it_moves_to_a_hole_that_crowding_would_hide() {
    let solver = Solver::new().tolerance(1e-6);
    for x in [12.0, 40.0] {
        let region = channel(x + 6.0, &[x]);
        let map = solver.solve(&region).unwrap();
        assert!(map.alpha_was_moved() && map.region().alpha().is_none());
        assert!((map.alpha().unwrap() - x).norm() < 0.5 && map.eval(&[map.alpha().unwrap()])[0].norm() < 1e-12);
        assert!((map.capacity().unwrap() - capacity()).abs() < 1e-5);
        let given = region.with_alpha((-1.5).into()).unwrap();
        assert!(matches!(solver.solve(&given), Err(Error::ToleranceNotMet(_))));
    }
}

#[test]
fn between_two_equal_holes_it_goes_to_the_middle() {
    let map = Solver::new().tolerance(1e-6).solve(&channel(20.0, &[4.0, 15.0])).unwrap();
    assert!((map.alpha().unwrap() - 9.5).norm() < 0.15, "{map:?}");
}

#[test]
fn it_stays_where_the_map_holds_and_the_capacity_is_still_had() {
    let map = Solver::new().tolerance(1e-9).solve(&channel(11.0, &[5.5])).unwrap();
    assert!(!map.alpha_was_moved() && map.alpha().unwrap().re < 0.0);
    assert!((map.capacity().unwrap() - capacity()).abs() < 1e-6);
}
