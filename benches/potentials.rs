//! The cost of invariants and of slit maps, relative to the circular map of the same region.
//!
//! `cargo bench --bench potentials`

mod common;

use common::best_of;
use common::workloads::{grains, lattice};
use koebe::{Backend, Region, Result, Solver};

const RUNS: usize = 3;

type Work = fn(&Solver, &Region) -> Result<f64>;

fn main() -> Result<()> {
    let solver = Solver::new().backend(Backend::Cpu);
    let cases: [(&str, Work, [Region; 2]); 2] = [
        ("capacity of grains", Solver::capacity, [grains(1000)?, grains(4000)?]),
        ("logarithmic capacity of the lattice", Solver::logarithmic_capacity, [lattice(100)?, lattice(200)?]),
    ];
    println!("tolerance 1e-10, {} threads", rayon::current_num_threads());
    for (name, work, regions) in cases {
        println!("{name}");
        let mut before = None;
        for region in &regions {
            let value = work(&solver, region)?;
            let (map, seconds) = (best_of(RUNS, || solver.solve(region)), best_of(RUNS, || work(&solver, region)));
            let growth = before
                .replace(seconds)
                .map_or(String::new(), |before| format!(", {:.1} times the last", seconds / before));
            println!(
                "  {:>6} holes: {value:.9} in {seconds:.3} s, {:.2} maps{growth}",
                region.holes().len(),
                seconds / map
            );
        }
    }
    Ok(())
}
