//! After the paper's Example 8: a bounded region with 45 curves, of which 14 are circles, 9 have one
//! corner, 9 have two and 13 have four.
//!
//! `cargo run --release --example example8 [PICTURE]`. The paper gives no geometry, so this one is our own.

mod common;

use std::f64::consts::PI;

use koebe::{Complex64, Curve, Piece, Region};

fn main() -> koebe::Result<()> {
    let c = Complex64::new;
    // The outer curve is the last of the circles.
    let holes = (0..44).map(|k| {
        let place = |z: Complex64| common::spiral(k) + z * Complex64::from_polar(0.6, k as f64);
        match if k < 36 { k % 4 } else { k % 2 * 3 } {
            0 => Curve::circle(common::spiral(k), 0.45),
            1 => Curve::from_pieces([Piece::from_fn(|s| {
                place(c(2.0 * (PI * s).sin() - 1.0, 0.6 * (2.0 * PI * s).sin()))
            })]),
            2 => Curve::arcs([c(1.0, 0.0), c(0.0, 0.5), c(-1.0, 0.0), c(0.0, -0.5)].map(place)),
            _ => Curve::polygon([c(0.8, 0.6), c(-0.8, 0.6), c(-0.8, -0.6), c(0.8, -0.6)].map(place)),
        }
    });
    let region = Region::bounded(Curve::circle(Complex64::ZERO, 7.8), holes)?.with_alpha(Complex64::ZERO)?;
    for corners in [0, 1, 2, 4] {
        let count =
            region.holes().iter().chain(region.outer()).filter(|curve| curve.corners().len() == corners).count();
        println!("{count} curves with {corners} corners");
    }
    let map = common::solver(f64::INFINITY).tolerance(1e-10).solve(&region)?;
    common::describe(&map);
    common::draw(&map)
}
