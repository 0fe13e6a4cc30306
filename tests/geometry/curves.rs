//! Each kind of curve against a closed form.

use std::f64::consts::{PI, TAU};

use koebe::{Piece, RegionErrorKind as Kind};

use super::*;

fn parameters() -> impl Iterator<Item = f64> {
    (0..997).map(|j| TAU * f64::from(j) / 997.0)
}

#[track_caller]
fn assert_traces(curve: &Curve, exact: impl Fn(f64) -> C, tolerance: f64) {
    for t in parameters() {
        let error = (curve.point(t) - exact(t)).norm();
        assert!(error <= tolerance, "off by {error:e} at t = {t}; {:?}", inside(curve.clone()));
    }
}

#[test]
fn an_ellipse_starts_at_the_end_of_its_first_axis() {
    let curve = Curve::ellipse(z(1.0, 2.0), [0.5, 3.0], 0.3);
    assert_traces(&curve, |t| z(1.0, 2.0) + C::cis(0.3) * z(0.5 * t.cos(), 3.0 * t.sin()), 4e-15);
    assert!((curve.point(-1.0) - curve.point(TAU - 1.0)).norm() < 1e-14);
    assert!(curve.corners().is_empty() && curve.point(f64::INFINITY).is_nan());
}

#[test]
fn samples_are_interpolated_trigonometrically() {
    // The last term is at the highest frequency that eight samples hold.
    let exact = |t: f64| C::cis(-t) + 0.1 * C::cis(3.0 * t) + 0.01 * (4.0 * t).cos();
    for (count, closing) in [(8, 0), (9, 0), (8, 1), (1000, 1)] {
        let samples = (0..count + closing).map(|j| exact(TAU * f64::from(j) / f64::from(count)));
        assert_traces(&Curve::samples(samples), exact, 3e-15);
    }
}

#[test]
fn closures_are_resolved_to_rounding() {
    let near_pole = |t: f64| C::cis(t) + 0.001 / (C::cis(t) - 0.98);
    assert_traces(&Curve::from_fn(near_pole), near_pole, 3e-14);
    // On any grid of up to 1,024 points the first is a circle. The others pass for noise.
    for (ripple, frequency) in [(1e-4, 1025.0), (1e-12, 1025.0), (1e-8, 84.0), (1e-8, -29.0)] {
        let aliased = |t: f64| C::cis(t) + ripple * C::cis(frequency * t);
        assert_traces(&Curve::from_fn(aliased), aliased, 3e-15);
    }
    let far = |t: f64| z(1e6, -1e6) + C::from_polar(1.0 + 0.3 * (3.0 * t).sin(), t);
    assert_traces(&Curve::from_fn(far), far, 5e-10);
    let wave = |s: f64| z(s, 0.1 * (60.0 * s).sin() / (1.1 - s));
    let piece = Piece::from_fn(wave);
    assert!(parameters().all(|t| (piece.point(t / TAU) - wave(t / TAU)).norm() < 5e-14));
}

#[test]
fn noisy_closures_are_resolved_to_their_noise() {
    let exact = |t: f64| C::from_polar(1.0 + 0.3 * (3.0 * t).sin(), t);
    for noise in [1e-14, 1e-12, 1e-9] {
        let noisy = |t: f64| exact(t) + noise * fastrand::Rng::with_seed(t.to_bits()).f64();
        assert_traces(&Curve::from_fn(noisy), exact, 2.0 * noise);
        assert!((Piece::from_fn(noisy).point(0.4) - exact(0.4)).norm() < 2.0 * noise);
    }
    let single = |t: f64| exact(f64::from(t as f32));
    assert_traces(&Curve::from_fn(single), exact, 1e-6);
}

#[test]
fn unfit_closures_are_named() {
    let kinked = refusal(inside(Curve::from_fn(|t| C::cis(t) * (1.0 + 0.2 * (0.5 * (t - 1.0)).sin().abs()))));
    assert_eq!(kinked.kind(), Kind::NotSmooth);
    assert!((kinked.place().unwrap() - C::cis(1.0)).norm() < 1e-3 && kinked.to_string().contains("from_pieces"));
    for stretch in [0.5, 1.0 - 1e-8] {
        assert_eq!(refusal(inside(Curve::from_fn(|t| C::cis(stretch * t)))).kind(), Kind::NotClosed);
    }
    assert_eq!(refusal(inside(Curve::from_fn(|t| C::cis(t) * (3.0 - t).sqrt()))).kind(), Kind::NotFinite);
    assert_eq!(refusal(inside(Curve::from_fn(|_| z(1.0, 2.0)))).kind(), Kind::ZeroSize);
    let roof = Piece::from_fn(|s| z(s, 0.5 - (s - 0.5).abs()));
    assert_eq!(refusal(inside(Curve::from_pieces([roof, Piece::line(C::ONE, C::ZERO)]))).kind(), Kind::NotSmooth);
}

#[test]
fn repeated_and_closing_points_are_ignored() {
    let clean = points([(0.0, 0.0), (2.0, 0.0), (2.5, 1.0), (1.0, 2.0), (-0.5, 1.0)]);
    let untidy = [clean[0], clean[1], clean[1], clean[2], clean[3], clean[3] + 4e-16, clean[4], z(1e-16, -2e-16)];
    for (one, other) in [
        (Curve::polygon(clean), Curve::polygon(untidy)),
        (Curve::samples(clean), Curve::samples(untidy)),
        (Curve::spline(clean, &[0, 3]), Curve::spline(untidy, &[7, 5, 4])),
        (Curve::polygon(clean), Curve::path("M0 0 H2 h0 L2.5 1 1 2 1 2 -.5 1 1e-16 0 Z")),
    ] {
        assert_traces(&other, |t| one.point(t), 0.0);
    }
}

#[test]
fn corners_are_the_joints_where_the_tangent_jumps() {
    let polygon = Curve::polygon(points([(0.0, 0.0), (0.1, 0.1), (0.3, 0.3), (0.0, 1.0)]));
    assert_eq!(polygon.corners(), [0.0, PI, 1.5 * PI]);
    assert_eq!(polygon.point(1.5 * PI), C::I);
    assert!(Curve::path("M0 0 H2 A1 1 0 0 1 2 2 H0 A1 1 0 0 1 0 0").corners().is_empty());
    assert_eq!(Curve::path("M0 0 C3 2 3 -2 0 0").corners(), [0.0]);
    let ring = (0..8).map(|j| 1e6 + C::cis(TAU * f64::from(j) / 8.0));
    assert!(Curve::spline(ring.clone(), &[]).corners().is_empty());
    assert_eq!(Curve::spline(ring, &[6, 2]).corners(), [0.5 * PI, 1.5 * PI]);
}

#[test]
fn arcs_are_exact_however_straight_or_full() {
    let circle = Curve::arcs([0.0, 1.0, PI, 4.0, TAU].map(|t| C::cis(-t)));
    assert_traces(&circle, |t| C::cis(-t), 2e-15);
    let full = Piece::arc(C::cis(1e-3), -C::ONE, C::cis(-1e-3));
    assert!((full.point(0.25) - C::cis(1e-3 + 0.25 * (TAU - 2e-3))).norm() < 1e-12);
    for sagitta in [1e-8, 1e-12, 1e-15, 0.0] {
        let point = Piece::arc(-C::ONE, z(0.0, sagitta), C::ONE).point(0.25);
        assert!((point.re + 0.5).abs() < 1e-15 && (point.im - 0.75 * sagitta).abs() <= 1e-14 * sagitta);
    }
}

#[test]
fn elliptic_arcs_of_paths_are_exact() {
    let on_ellipse = |t: f64| z(0.3, 0.1) + C::cis(PI / 6.0) * z(2.0 * t.cos(), 0.7 * t.sin());
    for scale in [1e-100, 1.0, 1e100] {
        let at = |t: f64| format!("{:e} {:e}", scale * on_ellipse(t).re, scale * on_ellipse(t).im);
        let arc = |growth: f64| format!("A {:e} {:e} 30", 2.0 * scale * growth, 0.7 * scale * growth);
        // Half ellipses, also from radii that are too small and must grow.
        for arc in [arc(1.0), arc(0.3)] {
            let halves = Curve::path(&format!("M {} {arc} 0 1 {} {arc} 1 1 {}", at(1.0), at(1.0 + PI), at(1.0)));
            assert_traces(&halves, |t| scale * on_ellipse(1.0 + t), 4e-15 * scale);
        }
        let uneven = Curve::path(&format!("M {} {1} 1 0 {2} {1} 0 0 {0}", at(0.0), arc(1.0), at(1.0)));
        let angle = |t: f64| if t < PI { t / PI * (1.0 - TAU) } else { 2.0 - t / PI };
        assert_traces(&uneven, |t| scale * on_ellipse(angle(t)), 1e-14 * scale);
    }
}

#[test]
fn shorthand_and_relative_commands_match_their_long_forms() {
    let long = Curve::path("M1 1 C2 0 3 0 4 1 C5 2 5 3 4 4 Q3 5 2 4 Q1 3 0 4 L0 2 L1 2 Z");
    assert_traces(&Curve::path("m1 1c1-1 2-1 3 0s1 2 0 3q-1 1-2 0t-2 0v-2h1z"), |t| long.point(t), 0.0);
    // Halfway along the third of seven pieces, a parabola.
    assert!((long.point(TAU * 2.5 / 7.0) - z(3.0, 4.5)).norm() < 1e-14);
}

/// The first three derivatives by chord length at both ends of a spline's piece, from four of its points.
fn derivatives(curve: &Curve, piece: usize, count: usize) -> [[C; 3]; 2] {
    let p = [0.0, 1.0, 2.0, 3.0].map(|j| curve.point(TAU * (piece as f64 + j / 3.0) / count as f64));
    let h = (p[3] - p[0]).norm() / 3.0;
    let at_start = |[a, b, c, d]: [C; 4], h: f64| {
        let first = (-11.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / (6.0 * h);
        [first, (2.0 * a - 5.0 * b + 4.0 * c - d) / (h * h), (d - 3.0 * c + 3.0 * b - a) / h.powi(3)]
    };
    [at_start(p, h), at_start([p[3], p[2], p[1], p[0]], -h)]
}

#[test]
fn splines_meet_the_conditions_that_define_them() {
    let knots: Vec<C> =
        [0.0, 0.5, 1.4, 1.9, 2.6, 3.3, 3.6, 4.4, 5.0, 5.9].map(|t: f64| z(2.0 * t.cos(), t.sin())).into();
    // How many derivatives are continuous at each knot: three beside a corner, two elsewhere.
    for (corners, orders) in
        [(&[][..], [2; 10]), (&[3], [2, 2, 3, 0, 3, 2, 2, 2, 2, 2]), (&[1, 3, 4, 7], [3, 0, 3, 0, 0, 3, 3, 0, 3, 2])]
    {
        let curve = Curve::spline(knots.clone(), corners);
        for (knot, order) in orders.into_iter().enumerate() {
            assert_eq!(curve.point(TAU * (knot as f64 / 10.0)), knots[knot]);
            let (before, after) = (derivatives(&curve, (knot + 9) % 10, 10)[1], derivatives(&curve, knot, 10)[0]);
            assert!((0..order).all(|k| (before[k] - after[k]).norm() < 1e-11), "knot {knot} of {corners:?}");
        }
    }
}

#[test]
fn malformed_curves_say_what_is_wrong() {
    let triangle = points([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)]);
    for (curve, kind, words) in [
        (Curve::polygon([]), Kind::Malformed, "no points"),
        (Curve::polygon([C::ZERO, C::ONE, C::ZERO]), Kind::Malformed, "two distinct points"),
        (Curve::polygon([C::ONE; 4]), Kind::ZeroSize, "zero size at (1, 0)"),
        (Curve::samples([C::ZERO, C::ONE, z(0.0, f64::NAN)]), Kind::NotFinite, "index 2"),
        (Curve::circle(C::ZERO, 0.0), Kind::ZeroSize, "radius 0"),
        (Curve::circle(z(1e20, 0.0), 1.0), Kind::ZeroSize, "too small"),
        (Curve::circle(C::ZERO, 1e-200), Kind::ZeroSize, "too small"),
        (Curve::circle(C::ZERO, 1e300), Kind::NotFinite, "beyond 1e130"),
        (Curve::from_fn(|t| 1e200 * C::cis(t)), Kind::NotFinite, "beyond 1e130"),
        (Curve::from_fn(|t| 1e-200 * C::cis(t)), Kind::ZeroSize, "too small"),
        (Curve::ellipse(C::ZERO, [1.0, -2.0], 0.0), Kind::ZeroSize, "semi-axis -2"),
        (Curve::ellipse(C::ZERO, [1.0, 1e-16], 0.0), Kind::ZeroSize, "too thin"),
        (Curve::ellipse(C::ZERO, [1.0, 2.0], f64::INFINITY), Kind::NotFinite, "not finite"),
        (Curve::arcs(triangle), Kind::Malformed, "3 points"),
        (Curve::arcs([C::ZERO, z(2.0, 0.0), C::ONE, C::I]), Kind::Malformed, "between them"),
        (Curve::spline(triangle, &[3]), Kind::Malformed, "index 3, but only 3 points"),
        (Curve::path(""), Kind::Malformed, "draws nothing"),
        (Curve::path("M0 0 L1 0 L1 x"), Kind::Malformed, "segment 3"),
        (Curve::path("M0 0 L1 0 L1 1"), Kind::NotClosed, "at (1, 1); end it with Z"),
        (Curve::path("M0 0h1v1z M2 2h1v1z"), Kind::Malformed, "2 subpaths"),
        (Curve::from_pieces([]), Kind::Malformed, "no pieces"),
        (Curve::from_pieces([Piece::arc(C::ONE, C::I, -C::ONE)]), Kind::NotClosed, "gap of 2.0e0"),
    ] {
        assert!(curve.point(1.0).is_nan() && curve.corners().is_empty());
        let error = refusal(Region::unbounded([Curve::circle(z(9.0, 9.0), 1.0), curve]));
        assert_eq!(error.kind(), kind, "{error}");
        assert!(error.to_string().starts_with("hole 1 ") && error.to_string().contains(words), "{error}");
    }
}
