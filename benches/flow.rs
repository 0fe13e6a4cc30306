//! The cost of flows on the lattice, relative to the map that they are computed on.
//!
//! `cargo bench --bench flow [-- SIDE...]` takes lattices of SIDE × SIDE holes: 32 by default.

mod common;

use common::{SEMI_AXES, best_of, lattice_holes};
use koebe::{Curve, FlowConditions, Region, Result, Solver};

const RUNS: usize = 3;
/// The most that a flow may cost, in maps.
const TARGET: f64 = 3.0;

fn main() -> Result<()> {
    let sides: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    for side in if sides.is_empty() { vec![32] } else { sides } {
        let region =
            Region::unbounded(lattice_holes(side).map(|(center, angle)| Curve::ellipse(center, SEMI_AXES, angle)))?;
        let (solver, conditions) = (Solver::new(), FlowConditions::new().stream(1.0, 0.3).circulation(0, 1.0));
        let map = solver.solve(&region)?;
        let flow = conditions.solve(&map)?;
        let drag = (flow.forces()?.iter().sum::<koebe::Complex64>() * koebe::Complex64::cis(-0.3)).re;
        println!("{} holes, tolerance {:e}, {} threads", side * side, map.tolerance(), rayon::current_num_threads());
        println!("net drag {drag:.1e}");

        let map_seconds = best_of(RUNS, || solver.solve(&region));
        let row =
            |name: &str, seconds: f64| println!("  {name:<22}{seconds:>8.3} s{:>7.2} maps", seconds / map_seconds);
        row("map", map_seconds);
        let flow_seconds = best_of(RUNS, || conditions.solve(&map));
        row("flow", flow_seconds);
        row("force on each body", best_of(RUNS, || flow.forces()));
        // Each body is left from its point that lies farthest to the right.
        let edge = |angle: f64| (-SEMI_AXES[1] * angle.sin()).atan2(SEMI_AXES[0] * angle.cos());
        let bodies = lattice_holes(side).enumerate();
        let kutta = bodies.fold(conditions.clone(), |all, (hole, (_, angle))| all.trailing_edge(hole, edge(angle)));
        kutta.solve(&map)?;
        row("Kutta on each body", best_of(RUNS, || kutta.solve(&map)));
        let verdict = if flow_seconds <= TARGET * map_seconds { "met" } else { "MISSED" };
        println!("  target, flow ≤ {TARGET} maps: {verdict}");
    }
    Ok(())
}
