//! One region in each canonical form, and the resistance of that sheet.
//!
//! `cargo run --release --example canonical [PICTURE]`

use koebe::{Canonical, Complex64, Curve, Plot, Region, Solver};

fn main() -> koebe::Result<()> {
    let c = Complex64::new;
    let corners = [c(-2.0, -1.6), c(2.0, -1.6), c(1.5, 1.6), c(-1.7, 1.2)];
    let holes = [
        Curve::ellipse(c(-0.9, -0.6), [0.5, 0.25], 0.9),
        Curve::polygon([c(0.6, -1.0), c(1.4, -0.6), c(0.7, -0.2)]),
        Curve::circle(c(0.5, 0.8), 0.3),
    ];
    let (alpha, zero) = (c(0.0, 0.0), c(-0.8, 0.5));
    let region = Region::bounded(Curve::polygon(corners), holes)?.with_alpha(alpha)?;
    let forms = [
        Canonical::parallel(0.0).pole(alpha),
        Canonical::circular(zero).pole(alpha),
        Canonical::radial(zero).pole(alpha),
        Canonical::spiral(zero, 1.0).pole(alpha),
        Canonical::disc(),
        Canonical::annulus(0),
        Canonical::half_plane(c(0.0, -1.6)),
        Canonical::strip([corners[0], corners[2]]),
        Canonical::rectangle(corners),
    ];
    let solver = Solver::new();
    let maps = forms.iter().map(|form| solver.canonical(&region, form)).collect::<koebe::Result<Vec<_>>>()?;
    for map in &maps {
        let [start, end] = map.slits()[1].ends();
        println!("a slit from {start:.6} to {end:.6}, to {:.0e}", map.error_estimate());
    }
    if let Some(squares) = maps[8].modulus() {
        println!("from the bottom to the top, the sheet has a resistance of {squares:.9} squares");
    }
    std::env::args().nth(1).map_or(Ok(()), |path| Plot::canonical(&maps).draw()?.save(path))
}
