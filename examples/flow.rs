//! Lift and forces on a wing with a slotted flap.
//!
//! `cargo run --release --example flow [PRESSURE.csv]`

use std::f64::consts::TAU;

use koebe::{Complex64, Curve, FlowConditions, Region, Solver};

/// A NACA 0012 section with a closed trailing edge, from its nose along the vector `chord`.
fn section(nose: Complex64, chord: Complex64) -> Curve {
    const POINTS: usize = 60;
    let point = |index: usize| {
        let root = (0.5 * TAU * index as f64 / POINTS as f64).cos();
        let x = root * root;
        let y = 0.6 * (0.2969 * root.abs() + x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))));
        nose + chord * Complex64::new(x, y * root.signum())
    };
    Curve::spline((0..POINTS).map(point), &[0])
}

fn main() -> koebe::Result<()> {
    let wing = section(Complex64::ZERO, Complex64::ONE);
    let flap = section(Complex64::new(0.98, -0.05), Complex64::from_polar(0.35, -25.0_f64.to_radians()));
    let map = Solver::new().tolerance(1e-7).solve(&Region::unbounded([wing, flap])?)?;

    // One map serves every incidence.
    println!("incidence  lift/q   circulations");
    for degrees in [-5.0_f64, 0.0, 5.0, 10.0] {
        let flow = FlowConditions::new().stream(1.0, degrees.to_radians()).kutta().solve(&map)?;
        println!("{degrees:>8}°  {:.5}  {:.5?}", flow.lift()?, flow.circulations());
    }

    let flow = FlowConditions::new().stream(1.0, 0.0).kutta().solve(&map)?;
    println!("at 0°, over dynamic pressure:");
    for (name, force) in ["wing", "flap"].into_iter().zip(flow.forces()?) {
        println!("  the {name} has drag {:+.5} and lift {:.5}", 2.0 * force.re, 2.0 * force.im);
    }
    if let Some(path) = std::env::args_os().nth(1) {
        flow.save_surface_pressure(path)?;
    }
    Ok(())
}
