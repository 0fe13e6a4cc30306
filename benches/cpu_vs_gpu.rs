//! CPU against GPU on this machine: `cargo bench --bench cpu_vs_gpu [-- ADAPTER]`.
//!
//! Times the Neumann product, Cauchy evaluation and the whole map over a range of sizes, and counts
//! a device's round trips, bytes and work in each sweep. ADAPTER is an index or a part of a name.

#[path = "../tests/common/mod.rs"]
mod regions;

mod common;

use std::f64::consts::TAU;
use std::time::Instant;

use common::{best_of, lattice_nodes, lattice_starts, random_numbers};
use koebe::internals::{Cpu, Direct, Gpu, GpuOptions, Points, Sums, direct_solver, solver_on};
use koebe::{Arithmetic, Backend, Complex64 as C, Region, Result, Solver, Sweep};
use regions::exact::{Exact, scattered};

/// A column ends after a run this long, so that a slow device finishes and a fast one reaches large sizes.
const PATIENCE_SECONDS: f64 = 0.7;
/// About how many results of a sum are compared with the direct sum.
const SAMPLES: usize = 64;
/// The most that the counted work may grow for ten times the nodes.
const WORK_GROWTH: f64 = 13.0;

/// One column of a table: the CPU, or the GPU in one arithmetic.
struct Column {
    name: String,
    sums: Box<dyn Sums>,
    solver: Solver,
    is_gpu: bool,
}

/// What a column is asked for: the accuracy of sums, and the tolerance of maps.
#[derive(Clone, Copy)]
struct Demand {
    accuracy: f64,
    tolerance: f64,
}

const FULL: Demand = Demand { accuracy: 1e-15, tolerance: 1e-12 };

fn demand_on(arithmetic: Arithmetic) -> Demand {
    match arithmetic {
        Arithmetic::F32 => Demand { accuracy: 2e-6, tolerance: 1e-4 },
        Arithmetic::Extended => Demand { accuracy: 1e-13, tolerance: 1e-11 },
        _ => FULL,
    }
}

impl Column {
    fn cpu(demand: Demand) -> Self {
        let solver = Solver::new().backend(Backend::Cpu).tolerance(demand.tolerance);
        Self { name: "CPU FMM".into(), sums: Box::new(Cpu), solver, is_gpu: false }
    }

    fn gpu(options: &GpuOptions, arithmetic: Arithmetic) -> Result<Self> {
        let open = || Gpu::open(&GpuOptions { arithmetic: Some(arithmetic), ..options.clone() });
        let solver = solver_on(open()?).tolerance(demand_on(arithmetic).tolerance);
        Ok(Self { name: format!("GPU {arithmetic}"), sums: Box::new(open()?), solver, is_gpu: true })
    }
}

/// Seconds, and the error.
type Outcome = Result<(f64, f64)>;

/// The best time of `work`, which runs once if it is slow, and its result.
fn timed<T>(mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    let result = work()?;
    let first = start.elapsed().as_secs_f64();
    Ok((if first < PATIENCE_SECONDS / 4.0 { first.min(best_of(3, work)) } else { first }, result))
}

/// The largest error in a sample of `found`, relative to the largest of the sample's exact values.
fn error(found: &[C], exact: impl Fn(usize) -> C) -> f64 {
    let pairs = (0..found.len()).step_by(found.len() / SAMPLES + 1).map(|i| (found[i], exact(i)));
    let (error, size) = pairs.fold((0.0, 0.0), |(error, size): (f64, f64), (found, exact)| {
        (regions::worst(error, (found - exact).norm()), size.max(exact.norm()))
    });
    error / size
}

/// One product on an ellipse, with the geometry in place. Kx is the Cauchy integral of x, less x.
fn neumann_product(column: &Column, demand: Demand, count: usize) -> Outcome {
    // z = w + 1/(3w) on |w| = 1, where Re z = 2(w + 1/w)/3 has the Cauchy integral 2z/3.
    let turns = (0..count).map(|j| C::cis(TAU * j as f64 / count as f64));
    let (nodes, weights): (Vec<_>, Vec<_>) =
        turns.map(|w| (w + w.conj() / 3.0, (w - w.conj() / 3.0) / count as f64)).unzip();
    let density: Vec<_> = nodes.iter().map(|z| z.re).collect();
    let starts = [0, count];
    let mut kernel = column.sums.kernel(Points::on_curves(&nodes, &starts), &weights, demand.accuracy)?;
    let mut product = vec![0.0; count];
    kernel.apply_real(&density, &mut product)?;
    let (seconds, ()) = timed(|| kernel.apply_real(&density, &mut product))?;
    // The term j = i that K leaves out is imaginary.
    let found: Vec<_> = product.into_iter().map(C::from).collect();
    Ok((seconds, error(&found, |i| C::from(-density[i] / 3.0))))
}

/// The lattice's nodes on as many points between the holes, with all preparation.
fn cauchy_evaluation(column: &Column, demand: Demand, count: usize) -> Outcome {
    let side = (count / common::NODES_PER_HOLE).isqrt();
    let (sources, charges) = (lattice_nodes(side), random_numbers(count, 1));
    let targets: Vec<_> =
        random_numbers(count, 2).iter().map(|z| z * side as f64 / 2.0 + C::new(0.5, 0.5) * (side - 1) as f64).collect();
    let starts = lattice_starts(count);
    let (seconds, sums) = timed(|| {
        column.sums.cauchy(Points::on_curves(&sources, &starts), &[&charges], targets[..].into(), demand.accuracy)
    })?;
    Ok((seconds, error(&sums[0], |i| sources.iter().zip(&charges).map(|(source, q)| q / (source - targets[i])).sum())))
}

/// A bounded region with exactly known circles.
fn whole_map(column: &Column, _: Demand, holes: usize) -> Outcome {
    let exact = Exact::smooth(scattered(holes, 1.0, 1), true, 2);
    let (seconds, map) = timed(|| column.solver.solve(&exact.region))?;
    Ok((seconds, regions::circle_error(&map, &exact.circles)))
}

fn table(title: &str, sizes: &[usize], columns: &[(Column, Demand)], run: fn(&Column, Demand, usize) -> Outcome) {
    println!("\n{title}: milliseconds (error)\n");
    let row = |first: &str, cells: Vec<String>| {
        println!("{first:>10}{}", cells.iter().map(|cell| format!("{cell:>20}")).collect::<String>());
    };
    row("size", columns.iter().map(|(column, _)| column.name.clone()).collect());
    // For each column, whether it goes on, and the size from which it has always won.
    let mut states = vec![(true, None); columns.len()];
    for &size in sizes {
        let mut cells = Vec::new();
        for ((column, demand), (goes_on, crossover)) in columns.iter().zip(&mut states) {
            cells.push(match goes_on.then(|| run(column, *demand, size)) {
                None => "-".into(),
                Some(Ok((seconds, error))) => {
                    *goes_on = seconds < PATIENCE_SECONDS;
                    let rival = || run(&Column::cpu(*demand), *demand, size);
                    let wins = column.is_gpu && rival().is_ok_and(|(on_cpu, _)| seconds < on_cpu);
                    *crossover = if wins { crossover.or(Some(size)) } else { None };
                    format!("{:.3} ({error:.0e})", 1e3 * seconds)
                }
                Some(Err(error)) => {
                    eprintln!("{} at {size}: {error}", column.name);
                    *goes_on = false;
                    "failed".into()
                }
            });
        }
        row(&size.to_string(), cells);
        if !columns.iter().zip(&states).any(|((column, _), state)| column.is_gpu && state.0) {
            break;
        }
    }
    let crossover = |((column, _), (_, size)): (&(Column, Demand), (bool, Option<usize>))| match size {
        Some(size) => size.to_string(),
        None => if column.is_gpu { "none" } else { "" }.into(),
    };
    row("crossover", columns.iter().zip(states).map(crossover).collect());
}

/// The counters of each sweep on the lattice, and how they grow from 100 holes to 1,024.
fn counts(options: &GpuOptions) -> Result<()> {
    let solver = solver_on(Gpu::open(options)?).tolerance(1e-8);
    println!("\nThe lattice to 1e-8, sweep by sweep; the solver chooses the arithmetic\n");
    println!("  holes   nodes   sweep  round trips  dispatches  MB sent  MB received  million terms  arithmetic");
    let mut totals = Vec::new();
    for side in [10, 32] {
        let map = solver.solve(&Region::unbounded(regions::lattice_holes(side))?)?;
        let (holes, report) = (side * side, map.report());
        let kind = |sweep: &Sweep| format!("{:?}", sweep.kind()).to_lowercase();
        let rows = report.sweeps().iter().map(|sweep| (kind(sweep), sweep.device()));
        for (name, usage) in rows.chain([("in all".into(), report.device())]) {
            let used = Arithmetic::ALL.iter().filter(|&&arithmetic| usage.calls(arithmetic) > 0);
            let [sent, received, work] =
                [usage.bytes_sent(), usage.bytes_received(), usage.work()].map(|count| count as f64 / 1e6);
            println!(
                "{holes:>7} {:>7} {name:>7} {:>12} {:>11} {sent:>8.2} {received:>12.2} {work:>14.1}  {}",
                report.nodes(),
                usage.round_trips(),
                usage.dispatches(),
                used.map(ToString::to_string).collect::<Vec<_>>().join(", ")
            );
        }
        totals.push((report.nodes() as f64, report.device().work() as f64));
    }
    let (nodes, work) = (totals[1].0 / totals[0].0, totals[1].1 / totals[0].1);
    let verdict = if 10.0 * work / nodes <= WORK_GROWTH { "within" } else { "ABOVE" };
    println!("\n{nodes:.2} times the nodes take {work:.2} times the work: {verdict} the aim of {WORK_GROWTH} for 10.");
    Ok(())
}

fn compare() -> Result<()> {
    let options =
        GpuOptions { adapter: std::env::args().skip(1).find(|arg| !arg.starts_with("--")), ..GpuOptions::default() };
    let gpu = Gpu::open(&options)?;
    let device = gpu.description();
    println!("GPU: {device}\nCPU: {} threads", rayon::current_num_threads());
    if device.is_software() {
        println!("This is a SOFTWARE adapter, run on the same CPU. Its times say nothing about a real GPU.");
    }
    println!("A crossover is the size from which the GPU beat the CPU's FMM, both asked for the same accuracy.");

    let solver = direct_solver().tolerance(FULL.tolerance);
    let direct = Column { name: "CPU direct".into(), sums: Box::new(Direct), solver, is_gpu: false };
    let mut columns = vec![(direct, FULL), (Column::cpu(FULL), FULL)];
    for &arithmetic in Arithmetic::ALL.iter().filter(|&&arithmetic| device.accuracy(arithmetic).is_some()) {
        let demand = demand_on(arithmetic);
        columns.push((Column::gpu(&options, arithmetic)?, demand));
        let first = (7..=22).map(|bits| 1 << bits).find(|&size| gpu.would_take(size, size, demand.accuracy));
        let taken = first.map_or("none".into(), |size| format!("from {size} points"));
        println!("Sums at {:e} that `auto` would give to hardware of this speed: {taken}.", demand.accuracy);
    }
    let fourfold = |first: usize, count: usize| (0..count).map(|k| first << (2 * k)).collect::<Vec<_>>();
    table("Neumann product, by nodes", &fourfold(128, 8), &columns, neumann_product);
    table("Cauchy evaluation, by sources and as many targets", &fourfold(128, 8), &columns, cauchy_evaluation);
    table("Whole map, by holes", &fourfold(1, 8), &columns, whole_map);
    counts(&options)
}

fn main() -> std::process::ExitCode {
    compare().map_or_else(
        |error| {
            eprintln!("{error}");
            std::process::ExitCode::FAILURE
        },
        |()| std::process::ExitCode::SUCCESS,
    )
}
