//! What is refused, and what only looks as if it should be.

use std::f64::consts::{PI, TAU};

use koebe::Boundary::{Hole, Outer};
use koebe::{Piece, RegionErrorKind as Kind};

use super::*;

/// The circle as each kind of curve that can hold one exactly.
fn circles(center: C, radius: f64) -> [Curve; 4] {
    let at = move |t: f64| center + C::from_polar(radius, t);
    [
        Curve::circle(center, radius),
        Curve::from_fn(|t| at(0.4 - t)),
        Curve::arcs([0.3, 1.0, 2.5, 3.0, 4.5, 5.5].map(at)),
        Curve::from_pieces([Piece::from_fn(|s| at(2.0 + PI * (s + s * s)))]),
    ]
}

#[test]
fn narrow_gaps_are_valid_and_tangency_is_not() {
    let direction = C::cis(0.77);
    for (first, second) in (0..4).flat_map(|first| (0..4).map(move |second| (first, second))) {
        let unit = || circles(C::ZERO, 1.0)[first].clone();
        let beside = |gap: f64| Region::unbounded([unit(), circles(direction * (1.5 + gap), 0.5)[second].clone()]);
        let within = |gap: f64| Region::bounded(unit(), [circles(direction * (0.1 - gap), 0.9)[second].clone()]);
        for region in [&beside as &dyn Fn(f64) -> _, &within] {
            for gap in [1e-4, 1e-8, 2e-12] {
                region(gap).unwrap();
            }
            assert_refused(region(0.0), Kind::Touching, direction, 1e-5);
            assert_refused(region(-1e-4), Kind::Crossing, direction, 0.05);
            assert!(region(-1e-11).is_err());
        }
    }
}

#[test]
fn concentric_circles_may_be_a_hair_apart() {
    for (outer, gap) in circles(C::ZERO, 1.0).into_iter().zip([1e-9, 2e-12, 1e-9, 2e-12]) {
        for hole in circles(C::ZERO, 1.0 - gap) {
            let region = Region::bounded(outer.clone(), [hole]).unwrap();
            assert!(region.contains(C::from_polar(1.0 - 0.5 * gap, 1.0)) && !region.contains(C::ZERO));
        }
        for hole in circles(C::ZERO, 1.0) {
            assert_eq!(refusal(Region::bounded(outer.clone(), [hole])).kind(), Kind::Touching);
        }
    }
}

#[test]
fn verdicts_survive_scaling_and_shifting() {
    for (scale, shift) in [(1e100, 0.0), (1e-100, 0.0), (1.0, 1e6), (1e-100, 1e6), (1e100, -1e6)] {
        let place = |p: C| (p * C::cis(0.3) + z(shift, 0.5 * shift)) * scale;
        for outer in circles(place(C::ZERO), scale) {
            let wedge = |gap: f64| Curve::polygon([z(1.0 - gap, 0.0), z(0.0, 0.3), z(0.0, -0.3)].map(place));
            let region = Region::bounded(outer.clone(), [wedge(1e-7)]).unwrap();
            assert!(region.contains(place(z(-0.5, 0.0))) && !region.contains(place(z(0.5, 0.0))));
            assert!((0..50).all(|j| region.contains(outer.point(f64::from(j)))));
            assert_refused(Region::bounded(outer, [wedge(0.0)]), Kind::Touching, place(C::ONE), 1e-6 * scale);
        }
    }
}

fn joukowski(center: C, t: f64) -> C {
    let w = center + (1.0 - center) * C::cis(t);
    w + 1.0 / w
}

#[test]
fn cusps_and_sharp_corners_are_valid() {
    for center in [z(-0.1, 0.0), z(-0.1, 0.1), z(-0.01, 0.2)] {
        for shift in [0.0, 1e6] {
            inside(Curve::from_pieces([Piece::from_fn(|s| shift + joukowski(center, TAU * s))])).unwrap();
        }
    }
    let quartic = [Piece::from_fn(|s| z(s, s.powi(4))), Piece::line(z(1.0, 1.0), C::ONE), Piece::line(C::ONE, C::ZERO)];
    inside(Curve::from_pieces(quartic)).unwrap();
    for path in [
        // An arbelos, three cusps between arcs, a heart, a teardrop, and a cusp with repeated control points.
        "M0 0 A2 2 0 0 1 4 0 A.5 .5 0 0 0 3 0 A1.5 1.5 0 0 0 0 0",
        "M0 1 C0 2 2 2 2 0 S0 -1 0 -2 C0 -1 -2 -2 -2 0 S0 2 0 1",
        "M0 0 C3 2 3 -2 0 0",
        "M0 0 C0 0 1 0 2 1 V-1 C1 0 0 0 0 0",
    ] {
        inside(Curve::path(path)).unwrap();
    }
    for angle in [1f64.to_radians(), 1e-5, 1e-10] {
        inside(Curve::polygon([C::ZERO, C::ONE, C::from_polar(0.7, angle)])).unwrap();
        inside(Curve::arcs([-C::ONE, z(0.0, 0.5), C::ONE, z(0.0, 0.5 + angle)])).unwrap();
        inside(Curve::arcs([-C::ONE, z(0.0, -angle), C::ONE, z(0.0, angle)])).unwrap();
    }
}

#[test]
fn self_crossings_are_found_and_placed() {
    let bow_tie = Curve::polygon(points([(0.0, 0.0), (2.0, 2.0), (2.0, 0.0), (0.0, 2.0)]));
    assert_eq!(refusal(inside(bow_tie)).to_string(), "the outer curve crosses itself at (1, 1)");
    let eight = Curve::from_fn(|t| z(t.cos(), (2.0 * t).sin()));
    assert_refused(inside(eight), Kind::SelfCrossing, C::ZERO, 1e-9);
    // A limaçon's inner loop, down to a millionth of the size.
    for excess in [0.5, 1e-3, 1e-6] {
        let limacon = |excess: f64| Curve::from_fn(|t| C::from_polar(1.0 + (1.0 + excess) * (t + 0.1).cos(), t));
        assert_refused(inside(limacon(excess)), Kind::SelfCrossing, C::ZERO, 1e-3 * excess);
        inside(limacon(-excess.max(1e-5))).unwrap();
    }
    let pinched = Curve::polygon(points([(0.0, 0.0), (2.0, 0.0), (2.0, 1.0), (0.7, 0.0), (0.0, 1.0)]));
    assert_eq!(refusal(inside(pinched)).to_string(), "the outer curve touches itself at (0.7, 0)");
    assert_eq!(refusal(inside(Curve::from_fn(|t| C::cis(2.0 * t)))).kind(), Kind::SelfCrossing);
    // Neighbouring pieces that cross again soon after their joint.
    for root in [0.5, 0.3, 1e-4] {
        let dip = Piece::from_fn(|s| z(s, 0.1 * s * (s - root)));
        let pieces = [Piece::line(dip.point(1.0), C::ONE), Piece::line(C::ONE, C::ZERO), dip];
        assert_refused(inside(Curve::from_pieces(pieces)), Kind::SelfCrossing, z(root, 0.0), 1e-6);
    }
}

#[test]
fn vanishing_derivatives_are_refused() {
    for start in [0.0, 1.0] {
        let airfoil = Curve::from_fn(|t| joukowski(z(-0.1, 0.1), t + start));
        assert!(Region::unbounded([airfoil.clone()]).is_ok(), "a cusp may reach into the region");
        assert_refused(inside(airfoil), Kind::NotSmooth, z(2.0, 0.0), 1e-9);
        let pausing = Curve::from_fn(|t| C::cis(t + start - (t + start).sin()));
        assert_refused(inside(pausing), Kind::NotSmooth, C::ONE, 1e-9);
    }
    assert_refused(inside(Curve::path("M0 0 C2 2 0 2 2 0 Z")), Kind::NotSmooth, z(1.0, 1.5), 1e-9);
}

#[test]
fn spikes_that_point_away_from_the_region_are_refused() {
    for path in [
        "M0 0 H1 L3 .6 L2 .3 V2 Z",
        "M0 0 H1 L3 .6 L1 0 V2 Z",
        "M0 0 H1 Q2 0 3 .6 Q2 0 1 0 V2 Z",
        "M0 0 H1 A2 2 0 0 1 3 .6 A2 2 0 0 0 1 0 V2 Z",
    ] {
        let foot = if path.contains("L2 .3") { z(2.0, 0.3) } else { C::ONE };
        assert_refused(inside(Curve::path(path)), Kind::Spike, foot, 0.0);
        assert!(Region::unbounded([Curve::path(path)]).is_ok(), "{path}");
    }
    assert_eq!(refusal(inside(Curve::polygon([C::ZERO, C::ONE, z(2.0, 0.0)]))).kind(), Kind::Spike);
    assert_eq!(refusal(inside(Curve::path("M0 0 L1 1 Z"))).kind(), Kind::Spike);
}

#[test]
fn misplaced_holes_are_named() {
    let disc = |x: f64, radius: f64| Curve::circle(z(x, 0.0), radius);
    let outside = refusal(Region::bounded(disc(0.0, 1.0), [disc(0.0, 0.5), disc(3.0, 0.5)]));
    assert_eq!((outside.kind(), outside.boundaries()), (Kind::HoleOutside, &[Hole(1), Outer][..]));
    assert_eq!(outside.to_string(), "hole 1 lies outside the outer curve at (3.5, 0)");
    let swapped = refusal(Region::bounded(disc(0.0, 1.0), [disc(0.0, 2.0)]));
    assert_eq!(swapped.to_string(), "hole 0 surrounds the outer curve at (2, 0)");
    let nested = refusal(Region::unbounded([disc(5.0, 1.0), disc(0.0, 2.0), disc(0.5, 1.0)]));
    assert_eq!((nested.kind(), nested.boundaries()), (Kind::NestedHoles, &[Hole(2), Hole(1)][..]));
    assert_eq!(nested.describe(|curve| format!("<{curve}>")), "<hole 2> lies inside <hole 1> at (1.5, 0)");
    assert_eq!(refusal(Region::unbounded([])).kind(), Kind::Empty);
}

#[test]
fn alpha_must_be_inside() {
    let ring = Region::bounded(Curve::circle(C::ZERO, 2.0), [Curve::circle(C::ZERO, 1.0)]).unwrap();
    assert_eq!(ring.with_alpha(z(1.0 + 1e-10, 0.0)).unwrap().alpha(), Some(z(1.0 + 1e-10, 0.0)));
    for (alpha, start) in [
        (z(0.5, 0.0), "alpha lies inside hole 0 at (0.5, 0)"),
        (z(0.0, 3.0), "alpha lies outside the outer curve at (0, 3)"),
        (z(1e300, 0.0), "alpha lies outside the outer curve at (1e300, 0)"),
        (C::from_polar(2.0, 1.0), "alpha lies on the outer curve"),
        (z(f64::NAN, 0.0), "alpha is not finite"),
    ] {
        let error = refusal(ring.with_alpha(alpha));
        assert!(error.kind() == Kind::Alpha && error.to_string().starts_with(start), "{error}");
    }
    assert_eq!(refusal(Region::unbounded(ring.holes().to_vec()).unwrap().with_alpha(z(5.0, 0.0))).kind(), Kind::Alpha);
}

/// On a small grid of integers every degenerate case turns up, and integer arithmetic decides each exactly.
#[test]
fn polygons_on_a_grid_get_the_exact_verdict() {
    type P = (i32, i32);
    let turn = |a: P, b: P, c: P| ((b.0 - a.0) * (c.1 - a.1) - (b.1 - a.1) * (c.0 - a.0)).signum();
    let on = |p: P, a: P, b: P| turn(a, b, p) == 0 && a.min(b) <= p && p <= a.max(b);
    let mut rng = fastrand::Rng::with_seed(2);
    let mut simple_count = 0;
    for _ in 0..4000 {
        let v: Vec<P> = (0..rng.usize(3..8)).map(|_| (rng.i32(0..5), rng.i32(0..5))).collect();
        let n = v.len();
        if (0..n).any(|i| v[i] == v[(i + 1) % n]) {
            continue;
        }
        let cross = |i: usize, j: usize| {
            let (a, b, c, d) = (v[i], v[(i + 1) % n], v[j], v[(j + 1) % n]);
            turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0
        };
        let meet = |i: usize, j: usize| cross(i, j) || (i != j && i != (j + 1) % n && on(v[i], v[j], v[(j + 1) % n]));
        let simple = !(0..n).any(|i| (0..n).any(|j| meet(i, j)));
        let turned = C::cis(rng.f64());
        let verdict = inside(Curve::polygon(v.iter().map(|&(x, y)| turned * z(x.into(), y.into()))));
        // One that doubles back may have a slit, but then no sides cross.
        let folds = |i: usize| {
            let [a, b, c] = [0, 1, 2].map(|k| v[(i + k) % n]);
            on(c, a, b) || on(a, b, c)
        };
        let may_be_slit = (0..n).any(folds) && !(0..n).any(|i| (0..n).any(|j| cross(i, j)));
        assert!(verdict.is_ok() == simple || may_be_slit, "{v:?}: {verdict:?}");
        simple_count += usize::from(simple);
    }
    assert!(simple_count > 500);
}

/// Whatever is accepted must be simple, so a fine polygon on it must be accepted too and enclose the same points.
#[test]
fn random_paths_are_judged_like_fine_polygons_on_them() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut accepted = 0;
    for _ in 0..1500 {
        let mut d = String::from("M0 0");
        for _ in 0..rng.usize(1..4) {
            let command = ["L# #", "Q# # # #", "C# # # # # #", "S# # # #", "A# # #0 0 1 # #", "A# # #0 1 0 # #"];
            for letter in command[rng.usize(..6)].chars() {
                d.push(if letter == '#' { rng.digit(4) } else { letter });
            }
        }
        let curve = Curve::path(&(d.clone() + "Z"));
        let polygon = || inside(Curve::polygon((0..1200).map(|j| curve.point(TAU * f64::from(j) / 1200.0))));
        match inside(curve.clone()) {
            Ok(region) => {
                // Chords may cross inside a cusp, where the curves do not.
                let at_corner = |p: C| curve.corners().iter().any(|&t| (curve.point(t) - p).norm() < 0.1);
                let p = z(3.0 * rng.f64(), 3.0 * rng.f64());
                match polygon() {
                    Ok(polygon) => assert_eq!(polygon.contains(p), region.contains(p), "{d} at {p}"),
                    refused => assert!(at_corner(refusal(refused).place().unwrap()), "{d}"),
                }
                accepted += 1;
            }
            Err(error) if error.to_string().contains("crosses itself") => assert!(polygon().is_err(), "{d}: {error}"),
            Err(_) => {}
        }
    }
    assert!(accepted > 400);
}

#[test]
fn a_narrow_bump_beside_the_end_of_a_piece_is_seen() {
    let bump = |x: f64| 1e-8 * x * x * (1.0 - x * x).exp();
    // The faint layer makes the closure's grid fine enough to meet the bump.
    let side = Piece::from_fn(|s| z(s, bump(s / 6e-5) + 1e-11 * (-(s / 1e-3).powi(2)).exp()));
    let rest = points([(1.0, 0.0), (1.0, -1.0), (0.0, -1.0), (0.0, 0.0)]);
    let lines = rest.windows(2).map(|ends| Piece::line(ends[0], ends[1]));
    let region = inside(Curve::from_pieces([side].into_iter().chain(lines))).unwrap();
    assert!(region.contains(z(6e-5, 0.99e-8)) && !region.contains(z(6e-5, 1.01e-8)));
}

#[test]
fn a_bezier_curve_with_uneven_handles_is_judged_by_its_true_gap() {
    for (first, second) in [(0.01, 0.02), (0.001, 0.002), (0.3, 0.6)] {
        for lift in (0..20).map(|k| 0.1 * f64::from(k)) {
            let controls = [z(0.0, 0.0), z(first, -0.03 * first), z(second, 0.03 * lift * first), z(1.0, 0.0)];
            let side = Piece::bezier(controls[0], controls[1], controls[2], controls[3]);
            let depth = (0..=10_000).map(|k| -side.point(f64::from(k) / 1e4).im).fold(0.0, f64::max);
            let body = [side, Piece::line(z(1.0, 0.0), z(0.0, 1.0)), Piece::line(z(0.0, 1.0), z(0.0, 0.0))];
            for share in [0.99, 1.01] {
                let floor = Curve::polygon(points([(-1.0, -share * depth), (0.5, -1.0), (2.0, -share * depth)]));
                let region = Region::unbounded([Curve::from_pieces(body.clone()), floor]);
                assert_eq!(region.is_ok(), share > 1.0, "handles {first}, {second}, {lift}");
            }
        }
    }
}
