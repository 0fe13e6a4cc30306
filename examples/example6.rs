//! After the paper's Example 6: a bounded region whose boundary is 100 ellipses.
//!
//! `cargo run --release --example example6 [PICTURE]`. The paper gives no geometry, so this one is our own.

mod common;

use koebe::{Complex64, Curve, Region};

fn main() -> koebe::Result<()> {
    let outer = Curve::ellipse(Complex64::ZERO, [13.0, 11.2], 0.0);
    let region = Region::bounded(outer, common::ellipses(99))?.with_alpha(Complex64::ZERO)?;
    let map = common::solver(f64::INFINITY).tolerance(1e-12).solve(&region)?;
    common::describe(&map);
    common::draw(&map)
}
