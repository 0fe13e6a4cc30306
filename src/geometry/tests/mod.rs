//! Tests of what the solver and the readers ask of curves and regions. The public side is tested in `tests/geometry`.

mod pieces;
mod queries;

use std::f64::consts::TAU;

use num_complex::Complex64 as C;

use super::curve::{Curve, Piece};

fn z(x: f64, y: f64) -> C {
    C::new(x, y)
}

/// A Joukowski airfoil, which leaves its cusp at 2 and returns to it.
fn joukowski(s: f64) -> C {
    let center = z(-0.1, 0.1);
    let w = center + (1.0 - center) * C::cis(TAU * s);
    w + 1.0 / w
}

/// One curve of each kind, about 0 and within 2.5 of it, in both orientations.
fn gallery() -> Vec<Curve> {
    let star = |j: u32| C::from_polar(if j.is_multiple_of(2) { 2.0 } else { 1.1 }, TAU * f64::from(j) / 10.0);
    vec![
        Curve::circle(z(0.1, 0.2), 1.5),
        Curve::ellipse(z(0.1, -0.2), [2.0, 0.05], 0.7),
        Curve::from_fn(|t| C::from_polar(1.5 + 0.6 * (5.0 * t).cos(), -t)),
        Curve::from_fn(|t| C::from_polar(1.5 + 0.01 * (90.0 * t).cos(), t)),
        Curve::polygon((0..10).map(star)),
        Curve::spline((0..10).rev().map(star), &[]),
        Curve::spline((0..10).map(star), &[2, 3, 7]),
        Curve::arcs([z(-2.0, 0.0), z(0.0, 1.0), z(2.0, 0.0), z(0.0, 0.9)]),
        Curve::path("M 2 0 A 2 1 20 0 1 -1.5 0 Q -1 -2 0 -1 C 0 -1 1 -2 2 0"),
        Curve::path("M -1 0 C 4 3 4 -3 -1 0"),
        Curve::from_pieces([Piece::from_fn(joukowski)]),
    ]
}
