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

    let ring = Region::bounded(square(origin, 1.0), [square(origin, 0.5)])?;
    println!("a square in a square of twice the side");
    println!("  capacity              {:.9} (exactly 10.234092569…)", solver.capacity(&ring)?);
    println!("  modulus               {:.9}", solver.modulus(&ring)?);

    let holes = [square(Complex64::new(-0.5, 0.4), 0.2), Curve::ellipse(Complex64::new(0.4, -0.4), [0.4, 0.15], 0.6)];
    let plate = Region::bounded(square(origin, 1.0), holes.clone())?;
    println!("a square plate with two holes, seen from its centre");
    println!("  capacitance matrix    {:.9?}", solver.capacitance_matrix(&plate)?);
    println!("  conformal radius      {:.9}", solver.conformal_radius(&plate, origin)?);
    let green = solver.greens_function(&plate, origin)?;
    for boundary in [Boundary::Hole(0), Boundary::Hole(1), Boundary::Outer] {
        println!("  harmonic measure      {:.9} for {boundary}", green.harmonic_measure(boundary)?);
    }
    // The first of the polygon's four sides has the first quarter of the parameters.
    let right_side = green.harmonic_measure_of_arc(Boundary::Outer, 0.0..FRAC_PI_2)?;
    println!("  harmonic measure      {right_side:.9} for the right side");
    let temperature = solver.dirichlet(&plate, |curve, z| if curve == Boundary::Outer { z.re * z.re } else { 0.0 })?;
    println!("  temperature           {:.9} with x² on the rim and cold holes", temperature.eval(&[origin])[0]);

    println!("the two holes alone");
    println!("  logarithmic capacity  {:.9}", solver.logarithmic_capacity(&Region::unbounded(holes)?)?);
    Ok(())
}
