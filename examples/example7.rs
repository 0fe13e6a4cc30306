//! After the paper's Example 7: the unbounded region outside 103 ellipses.
//!
//! `cargo run --release --example example7 [PICTURE]`. The paper gives no geometry, so this one is our own.

mod common;

use koebe::Region;

fn main() -> koebe::Result<()> {
    let region = Region::unbounded(common::ellipses(103))?;
    let map = common::solver(f64::INFINITY).tolerance(1e-12).solve(&region)?;
    common::describe(&map);
    common::draw(&map)
}
