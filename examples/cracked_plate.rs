//! A plate with a crack from its edge, one from a bolt hole, a branched crack and a curved one.
//!
//! `cargo run --release --example cracked_plate [PICTURE]`

mod common;

use koebe::{Complex64, Curve, Region};

fn main() -> koebe::Result<()> {
    let c = Complex64::new;
    // A path that goes out and comes back the same way has a slit attached.
    let plate = Curve::path("M-3 -2 H0.5 L0.3 -1.3 L0.6 -0.9 L0.3 -1.3 L0.5 -2 H3 V2 H-3 Z");
    let bolt = Curve::path("M-1.5 0.8 A0.4 0.4 0 0 1 -2.3 0.8 A0.4 0.4 0 0 1 -1.5 0.8 L-0.7 1.1 Z");
    let fork = c(1.5, 0.5);
    let branched = Curve::polygon([c(0.7, 0.3), c(2.2, 0.1), c(1.8, 1.3)].into_iter().flat_map(|tip| [fork, tip]));
    let curved = Curve::slit_path("M-2.2 -1 Q-1.4 -0.2 -0.7 -0.9");
    let region = Region::bounded(plate, [bolt, branched, curved])?.with_alpha(Complex64::ZERO)?;
    let map = common::solver(f64::INFINITY).solve(&region)?;
    common::describe(&map);
    common::draw(&map)
}
