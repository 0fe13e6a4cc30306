//! Chords, nearest points, locations, interior points and nesting, against dense samples and closed forms.

use super::*;
use crate::geometry::index::nesting;
use crate::geometry::region::{Location, Region};
use crate::numerics::{cross, distance_to_segment, unit};

fn regions() -> impl Iterator<Item = Region> {
    gallery().into_iter().map(|curve| Region::bounded(curve, []).unwrap())
}

fn dense(region: &Region) -> Vec<C> {
    // A multiple of every curve's number of pieces, so that the corners are among the samples.
    (0..12_000).map(|j| region.local()[0].point(TAU * f64::from(j) / 12_000.0)).collect()
}

fn edges(points: &[C]) -> impl Iterator<Item = (C, C)> {
    points.iter().copied().zip(points.iter().copied().cycle().skip(1))
}

#[test]
fn chords_join_up_and_hold_their_curve() {
    for region in regions() {
        let chords = region.chords(0);
        for (chord, next) in chords.iter().zip(chords.iter().cycle().skip(1)) {
            assert_eq!(chord.b, next.a);
            for j in 0..=50 {
                let s = chord.s0 + (chord.s1 - chord.s0) * f64::from(j) / 50.0;
                let point = region.local()[0].pieces()[chord.piece].point(s);
                assert!(distance_to_segment(point, chord.a, chord.b) <= chord.sag + 1e-15, "{chord:?}");
            }
        }
        let area: f64 = edges(&dense(&region)).map(|(a, b)| cross(a, b)).sum();
        assert_eq!(region.anticlockwise(0), area > 0.0);
    }
    assert!(Region::unbounded([Curve::ellipse(C::ZERO, [0.35, 0.2], 1.0)]).unwrap().chords(0).len() <= 16);
}

#[test]
fn nearest_points_and_sides_agree_with_dense_samples() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (number, region) in regions().enumerate() {
        let samples = dense(&region);
        for _ in 0..300 {
            let p = samples[rng.usize(..samples.len())] + C::from_polar(2.0 * rng.f64().powi(3), TAU * rng.f64());
            let foot = region.nearest(p, f64::INFINITY, |_| true).unwrap();
            let least = samples.iter().map(|q| (q - p).norm_sqr()).fold(f64::INFINITY, f64::min).sqrt();
            assert!(foot.distance <= least + 1e-15, "curve {number}: {foot:?} is farther from {p} than {least}");
            assert!((region.local()[0].pieces()[foot.piece].point(foot.s) - foot.point).norm() < 1e-15);
            assert!(region.nearest(p, 0.999 * foot.distance, |_| true).is_none());
            if foot.distance > 1e-4 {
                let crosses = |&(a, b): &(C, C)| {
                    (a.re > p.re) != (b.re > p.re) && a.im + (b.im - a.im) * (p.re - a.re) / (b.re - a.re) > p.im
                };
                let inside = edges(&samples).filter(crosses).count() % 2 == 1;
                assert_eq!(matches!(region.locate(p), Location::Inside), inside, "curve {number} at {p}");
            }
        }
    }
}

#[test]
fn nearest_heeds_its_filter() {
    let region = Region::unbounded([Curve::circle(z(-0.5, 0.0), 0.25), Curve::circle(z(0.75, 0.0), 0.25)]).unwrap();
    let foot = region.nearest(z(-0.2, 0.0), f64::INFINITY, |chord| chord.curve == 1).unwrap();
    assert!(foot.curve == 1 && (foot.point - 0.5).norm() < 1e-15 && (foot.distance - 0.7).abs() < 1e-15);
}

#[test]
fn points_beside_the_boundary_are_told_apart() {
    for (number, region) in regions().enumerate() {
        for (piece, j) in region.local()[0].pieces().iter().flat_map(|piece| (1..32).map(move |j| (piece, j))) {
            let (point, derivative) = piece.eval(f64::from(j) / 32.0);
            let inward = C::I * unit(derivative) * if region.anticlockwise(0) { 1.0 } else { -1.0 };
            let found = [1e-13, 0.0, -1e-13, -1e-11].map(|depth| region.locate(point + depth * inward));
            let expected =
                matches!(found[..], [Location::Inside, Location::Near(_), Location::Near(_), Location::Outside]);
            assert!(expected, "curve {number} at {point}: {found:?}");
        }
        assert!(matches!(
            [z(f64::NAN, 0.0), z(1e300, -1e300)].map(|point| region.locate(point))[..],
            [Location::Outside, Location::Outside]
        ));
    }
}

#[test]
fn inner_points_are_deep() {
    for region in regions() {
        let depth = |p: C| match region.locate(p) {
            Location::Inside => region.nearest(p, f64::INFINITY, |_| true).unwrap().distance,
            _ => 0.0,
        };
        let grid = (0..40 * 40).map(|j| z(f64::from(j % 40) - 20.0, f64::from(j / 40) - 20.0) / 16.0);
        let deepest = grid.map(depth).fold(0.0, f64::max);
        assert!(depth(region.inner_point(0)) > 0.75 * deepest && depth(region.deep_point()) > 0.75 * deepest);
    }
}

#[test]
fn thin_shapes_have_inner_points() {
    let crescent = Curve::arcs([z(-1.0, 0.0), z(0.0, 1.0), z(1.0, 0.0), z(0.0, 1.0 - 1e-9)]);
    let ring = Region::bounded(Curve::circle(C::ZERO, 1.0), [Curve::circle(C::ZERO, 1.0 - 1e-9)]);
    for region in [Region::bounded(crescent, []).unwrap(), ring.unwrap()] {
        let p = region.deep_point();
        assert!(matches!(region.locate(p), Location::Inside));
        assert!(region.nearest(p, 2e-10 / region.frame().scale, |_| true).is_none());
    }
}

#[test]
fn symmetric_regions_have_their_centre_as_deep_point() {
    let rectangle = |x: f64, y: f64| Curve::polygon([z(-x, -y), z(x, -y), z(x, y), z(-x, y)]);
    for outer in [rectangle(0.3, 0.3), rectangle(5.0, 0.5), rectangle(1e4, 1.0), Curve::circle(C::ZERO, 0.7)] {
        assert_eq!(Region::bounded(outer, []).unwrap().deep_point(), C::ZERO);
    }
}

#[test]
fn nesting_copes_with_curves_that_bound_no_region() {
    let curves = [
        Curve::circle(z(1.0, 0.0), 0.5),
        Curve::circle(z(0.0, 0.0), -1.0),
        Curve::polygon([z(-4.0, -4.0), z(4.0, -4.0), z(4.0, 4.0), z(-4.0, 4.0)]),
        Curve::circle(z(0.0, 0.0), 2.0),
        // Touches the square from inside, shares a side with it from outside, and crosses itself.
        Curve::polygon([z(-4.0, -4.0), z(-2.0, -3.0), z(-3.0, -2.0)]),
        Curve::polygon([z(4.0, -4.0), z(5.0, 0.0), z(4.0, 4.0)]),
        Curve::polygon([z(2.5, 2.5), z(3.5, 3.5), z(3.5, 2.5), z(2.5, 3.0)]),
    ];
    assert_eq!(nesting(&curves), [Some(3), None, None, Some(2), Some(2), None, Some(2)]);
}
