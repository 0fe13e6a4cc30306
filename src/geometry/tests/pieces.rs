//! Derivatives, offsets and samples of pieces.

use super::*;
use crate::geometry::curve::parse_path;
use crate::geometry::region::Region;

#[track_caller]
fn assert_relative(value: C, exact: C, tolerance: f64) {
    assert!((value - exact).norm() <= tolerance * exact.norm(), "{value:e} is not {exact:e}");
}

#[test]
fn offsets_are_integrals_of_the_derivative_at_every_scale() {
    for piece in gallery().iter().flat_map(Curve::pieces) {
        for s in [1e-30, 1e-17, 1e-9, 1e-3] {
            let integral = |rate: &dyn Fn(f64) -> C| -> C {
                crate::numerics::gauss::rule(12).iter().map(|(x, weight)| s * weight * rate(s * x)).sum()
            };
            assert_relative(piece.offset_from_start(s), integral(&|s| piece.derivative(s)), 1e-13);
            assert_relative(piece.offset_from_end(s), -integral(&|s| piece.derivative_from_end(s)), 1e-13);
        }
        for s in [0.1, 0.5, 0.9, 1.0] {
            assert!((piece.start() + piece.offset_from_start(s) - piece.point(s)).norm() < 1e-14);
            assert!((piece.end() + piece.offset_from_end(s) - piece.point(1.0 - s)).norm() < 1e-14);
            assert!((piece.derivative_from_end(s) - piece.derivative(1.0 - s)).norm() < 1e-12);
        }
    }
}

#[test]
fn a_closure_with_a_cusp_leaves_it_quadratically() {
    // z − 2 = (w − 1)²/w, and w − 1 = 2πi(1 − centre)s + …
    let (piece, leading) = (Piece::from_fn(joukowski), (C::I * TAU * z(1.1, -0.1)).powi(2));
    for s in [1e-30, 1e-12] {
        assert_relative(piece.offset_from_start(s), leading * s * s, 1e-9);
        assert_relative(piece.offset_from_end(s), leading * s * s, 1e-9);
    }
    for s in (0..=100).map(|j| f64::from(j) / 100.0) {
        assert!((piece.point(s) - joukowski(s)).norm() < 2e-14);
    }
}

#[test]
fn a_repeated_control_point_keeps_its_direction_under_an_affine_map() {
    let piece = Piece::bezier(z(0.1, 0.2), z(1.0, 1.0), z(3.0, 0.7), z(3.0, 0.7));
    let moved = piece.transformed([0.0, 0.3, -0.3, 0.0, 1e3, 1e3]);
    assert_relative(moved.derivative_from_end(1e-30), 6e-30 * z(0.0, 0.3) * z(2.0, -0.3), 1e-12);
}

#[test]
fn affine_maps_of_arcs_are_exact() {
    let pieces = parse_path("M 1 0 A 1 1 0 1 1 0 -1").unwrap().remove(0).pieces;
    let sheared = pieces[0].transformed([2.0, 1.0, 0.5, -3.0, 7.0, 8.0]);
    for s in [0.0, 0.2, 0.5, 0.9, 1.0] {
        let (y, x) = (0.75 * TAU * s).sin_cos();
        assert_relative(sheared.point(s), z(2.0 * x + 0.5 * y + 7.0, x - 3.0 * y + 8.0), 1e-15);
    }
}

#[test]
fn subpaths_know_whether_they_are_closed() {
    let subpaths = parse_path("M0 0h1v1z l2 2 M5 5 m1 1 l.1 0 .2 .3 0 0 -.3 -.3").unwrap();
    let summary: Vec<_> = subpaths.iter().map(|subpath| (subpath.pieces.len(), subpath.closed)).collect();
    assert_eq!(summary, [(3, true), (1, false), (3, true)]);
    assert_eq!(subpaths[2].pieces[2].end(), z(6.0, 6.0));
}

#[test]
fn loops_are_sampled_at_any_count() {
    let point = |t: f64| C::cis(t) + 0.002 * C::cis(-100.0 * t) + 0.1 * C::cis(3.0 * t);
    let rate = |t: f64| C::I * TAU * (C::cis(t) - 0.2 * C::cis(-100.0 * t) + 0.3 * C::cis(3.0 * t));
    let curve = Curve::from_fn(point);
    for n in [1, 2, 7, 100, 200, 513] {
        let (points, derivatives) = curve.pieces()[0].sample_loop(n);
        for j in 0..n {
            let s = j as f64 / n as f64;
            assert_relative(points[j], point(TAU * s), 1e-14);
            assert_relative(derivatives[j], rate(TAU * s), 1e-13);
            assert_relative(curve.pieces()[0].derivative(s), rate(TAU * s), 1e-13);
        }
    }
}

#[test]
fn samples_drop_only_the_modes_below_their_rounding() {
    let bandwidth = |center: C, ripple: f64| {
        let points =
            (0..512).map(|j| TAU * f64::from(j) / 512.0).map(|t| center + C::cis(t) + ripple * C::cis(40.0 * t));
        Curve::samples(points).pieces()[0].waves(0.0, 1.0)
    };
    assert_eq!([bandwidth(C::ZERO, 0.0), bandwidth(C::ZERO, 1e-15)], [1.0, 40.0]);
    assert_eq!([bandwidth(z(1e6, 1e6), 1e-12), bandwidth(z(1e6, 1e6), 3e-10)], [1.0, 40.0]);
}

#[test]
fn the_region_file_restores_local_curves_bit_for_bit() {
    for curve in gallery() {
        let region = Region::bounded(Curve::circle(z(0.1, 0.0), 3.3), [curve]).unwrap();
        let restored = Region::from_json(&region.to_json()).unwrap();
        assert_eq!(restored.frame(), region.frame());
        assert_eq!(format!("{:?}", restored.local()), format!("{:?}", region.local()));
    }
}

#[test]
fn the_frame_moves_far_regions_exactly() {
    let vertices = [z(1e6 + 0.1, 0.3), z(1e6 + 1.7, -0.4), z(1e6 + 0.9, 1.1)].map(|vertex| vertex * 1e-100);
    let region = Region::bounded(Curve::polygon(vertices), []).unwrap();
    assert_eq!(region.frame().origin.im, 0.0);
    for (piece, vertex) in region.local()[0].pieces().iter().zip(vertices) {
        assert!(piece.start().norm() < 3.0);
        assert_eq!(region.frame().to_user(piece.start()), vertex);
    }
}
