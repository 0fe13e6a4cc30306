//! The solver's own α, where the deepest point does not serve.

use std::f64::consts::{PI, TAU};

use koebe::{Complex64, Curve, Error, Piece, Region, Solver};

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

/// The unit circle with an opening of `gap` radians, thickened outwards to this `width`.
fn split_ring(gap: f64, width: f64) -> Curve {
    let (end, outer) = (Complex64::cis(0.5 * gap), 1.0 + width);
    if width == 0.0 {
        return Curve::slit_from_pieces([Piece::arc(end, -Complex64::ONE, end.conj())]);
    }
    let (back, middle) = (-Complex64::ONE, 0.5 * (1.0 + outer));
    let lower = [outer, middle, 1.0].map(|radius| radius * end.conj());
    Curve::arcs([outer * end, outer * back].into_iter().chain(lower).chain([back, end, middle * end]))
}

/// A strip of this `width` along half circles whose radii grow from 1 by `pitch` a turn.
fn spiral(half_turns: i32, pitch: f64, width: f64) -> Curve {
    let side = |start: f64| -> Vec<Complex64> {
        let point = |j: i32| {
            let radius = start + 0.5 * pitch * f64::from(j / 2);
            0.5 * pitch * f64::from(j / 2 % 2) + radius * Complex64::I.powi(j)
        };
        (0..=2 * half_turns).map(point).collect()
    };
    let (inner, outer) = (side(1.0), side(1.0 + width));
    let ends = [0, inner.len() - 1].map(|j| 0.5 * (inner[j] + outer[j]));
    Curve::arcs(inner.into_iter().chain([ends[1]]).chain(outer.into_iter().rev()).chain([ends[0]]))
}

/// The capacity of the ring between the unit circle and the map's only other circle.
fn capacity_of_image(map: &koebe::CircularMap) -> f64 {
    let hole = map.circles()[0];
    TAU / ((1.0 + hole.radius.powi(2) - hole.center.norm_sqr()) / (2.0 * hole.radius)).acosh()
}

#[test]
fn it_leaves_the_inside_of_a_split_ring_or_a_spiral() {
    let rings =
        [(0.3, 0.0, 2.0), (0.02, 0.0, 2.0), (0.3, 0.0, 1.3), (0.3, 0.2, 2.0), (0.1, 0.3, 2.0), (0.05, 0.5, 2.0)];
    let rings = rings.map(|(gap, width, radius)| (split_ring(gap, width), radius));
    for (hole, radius) in rings.into_iter().chain([(spiral(3, 0.6, 0.2), 2.8), (spiral(4, 0.7, 0.1), 3.2)]) {
        let region = Region::bounded(Curve::circle(Complex64::ZERO, radius), [hole]).unwrap();
        let map = Solver::new().solve(&region).unwrap();
        assert!(map.alpha_was_moved() && map.alpha().unwrap().norm() > 1.0, "{map:?}");
        // The boundary integral equation for the capacity needs no α.
        let capacity = Solver::new().capacity(&region).unwrap();
        assert!((capacity_of_image(&map) / capacity - 1.0).abs() < 1e-9, "{map:?} against {capacity}");
    }
}

#[test]
fn it_leaves_a_split_ring_that_holds_another_hole() {
    let holes = [split_ring(0.1, 0.3), Curve::circle(Complex64::new(-0.7, 0.0), 0.1)];
    let region = Region::bounded(Curve::circle(Complex64::ZERO, 2.0), holes).unwrap();
    assert!(Solver::new().solve(&region).unwrap().alpha_was_moved());
}

#[test]
fn a_circle_that_is_smaller_than_the_error_is_named() {
    // The channel shrinks the far disc to a radius of about 1e-10.
    let region = channel(10.0, &[0.5, 6.0]).with_alpha((-1.5).into()).unwrap();
    assert_eq!(Solver::new().tolerance(1e-4).solve(&region).unwrap().unresolved_holes(), [1]);
    assert!(Solver::new().solve(&channel(10.0, &[0.5, 2.0])).unwrap().unresolved_holes().is_empty());
}
