//! The cost of invariants and of slit maps, relative to the circular map of the same region.
//!
//! `cargo bench --bench potentials`

mod common;

use common::workloads::{grains, lattice};
use common::{best_of, lattice_holes, random_numbers};
use koebe::{Backend, Canonical, Circle, Complex64, PrimeFunction, Region, Result, Solver};

const RUNS: usize = 5;

type Work = fn(&Solver, &Region) -> Result<f64>;

fn main() -> Result<()> {
    let solver = Solver::new().backend(Backend::Cpu);
    let cases: [(&str, Work, [Region; 2]); 4] = [
        ("capacity of grains", Solver::capacity, [grains(1000)?, grains(4000)?]),
        ("logarithmic capacity of the lattice", Solver::logarithmic_capacity, [lattice(100)?, lattice(200)?]),
        (
            "its Green's function",
            |solver, region| Ok(solver.greens_function_at_infinity(region)?.eval(&[-Complex64::ONE])[0]),
            [lattice(32)?, lattice(100)?],
        ),
        (
            "its parallel slits",
            |solver, region| Ok(solver.canonical(region, &Canonical::parallel(0.0))?.slits()[0].ends()[0].im),
            [lattice(32)?, lattice(100)?],
        ),
    ];
    println!("tolerance 1e-10, {} threads", rayon::current_num_threads());
    for (name, work, regions) in cases {
        println!("{name}");
        let mut before = None;
        for region in &regions {
            let value = work(&solver, region)?;
            let turns = (0..RUNS).map(|_| (best_of(1, || solver.solve(region)), best_of(1, || work(&solver, region))));
            let (map, seconds) = turns.fold((f64::MAX, f64::MAX), |a, b| (a.0.min(b.0), a.1.min(b.1)));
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
    let region = lattice(10)?;
    let (map, matrix) = (best_of(RUNS, || solver.solve(&region)), best_of(1, || solver.capacitance_matrix(&region)));
    println!("capacitance matrix of 100 holes: {matrix:.3} s, {:.2} maps a column", matrix / map / 100.0);
    prime_function()
}

fn prime_function() -> Result<()> {
    const POINTS: usize = 100_000;
    let circle =
        |(center, _): (Complex64, f64)| Circle { center: 0.125 * (center - Complex64::new(4.5, 4.5)), radius: 0.035 };
    let circles: Vec<Circle> = lattice_holes(10).map(circle).collect();
    let prime = PrimeFunction::new(&circles)?;
    let (section, points) = (prime.at(Complex64::ZERO)?, random_numbers(POINTS, 1));
    println!(
        "prime function of 100 circles: {:.3} s to make, {:.3} s for each a, {:.2} µs for each z",
        best_of(1, || PrimeFunction::new(&circles)),
        best_of(RUNS, || prime.at(Complex64::ZERO)),
        best_of(RUNS, || section.eval(&points)) * 1e6 / POINTS as f64
    );
    Ok(())
}
