//! Conformal invariants of a square plate with holes, and of the holes alone.
//!
//! `cargo run --release --example invariants`

use std::f64::consts::FRAC_PI_2;

use koebe::{Boundary, Complex64, Curve, Region, Solver};

fn square(center: Complex64, half_side: f64) -> Curve {
    let corners = [(1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)];
    Curve::polygon(corners.map(|(x, y)| center + half_side * Complex64::new(x, y)))
}

fn main() -> koebe::Result<()> {
    let (solver, origin) = (Solver::new(), Complex64::ZERO);

    let ring = solver.solve(&Region::bounded(square(origin, 1.0), [square(origin, 0.5)])?)?;
    println!("a square in a square of twice the side");
    println!("  capacity              {:.9} (exactly 10.234092569…)", ring.capacity()?);
    println!("  modulus               {:.9}", ring.modulus()?);

    let holes = [square(Complex64::new(-0.5, 0.4), 0.2), Curve::ellipse(Complex64::new(0.4, -0.4), [0.4, 0.15], 0.6)];
    let plate = solver.solve(&Region::bounded(square(origin, 1.0), holes.clone())?.with_alpha(origin)?)?;
    println!("a square plate with two holes, seen from its centre");
    println!("  capacity              {:.9}", plate.capacity()?);
    println!("  conformal radius      {:.9}", plate.conformal_radius()?);
    let green = plate.greens_function(origin)?;
    for boundary in [Boundary::Hole(0), Boundary::Hole(1), Boundary::Outer] {
        println!("  harmonic measure      {:.9} for {boundary}", green.harmonic_measure(boundary)?);
    }
    // The first of the polygon's four sides has the first quarter of the parameters.
    let right_side = green.harmonic_measure_of_arc(Boundary::Outer, 0.0..FRAC_PI_2)?;
    println!("  harmonic measure      {right_side:.9} for the right side");

    println!("the two holes alone");
    println!("  logarithmic capacity  {:.9}", solver.solve(&Region::unbounded(holes)?)?.logarithmic_capacity()?);
    Ok(())
}
