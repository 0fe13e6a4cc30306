//! Whole solves and evaluation, against the peer's time for one sum and against each other.
//!
//! `cargo bench --bench maps -- WORD` runs the groups whose name has WORD in it. `million` runs only if named.

#[path = "../common/mod.rs"]
mod common;
mod processes;
#[path = "../../tests/common/mod.rs"]
mod regions;

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use koebe::{Backend, CircularMap, Complex64, Curve, FlowConditions, Method, Region, Solver};

use common::{best_of, lattice_nodes, on_threads, peer_seconds, random_numbers, workloads};

const THREADS: usize = 2;

fn main() -> koebe::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, path, tolerance] = &arguments[..]
        && flag == processes::SOLVE_FILE
    {
        return processes::solve_file(path, tolerance);
    }
    let wanted = |name: &str| arguments.first().map_or(name != "million", |word| name.contains(word));
    let peer = wanted("holes evaluation polygons").then(|| peer_seconds(&lattice_nodes(100))).flatten();
    if let Some(seconds) = peer {
        println!("The peer: one fmm2dpy sum over 1,280,000 nodes takes {seconds:.1} s.");
    }
    let groups: [(&str, Group); 9] = [
        ("workloads", processes::hard_regions),
        ("holes", processes::holes),
        ("million", processes::million),
        ("one point", one_point),
        ("evaluation", evaluation),
        ("polygons", polygons),
        ("methods", methods),
        ("tolerances", tolerances),
        ("corners", corners),
    ];
    for (name, group) in groups.into_iter().filter(|(name, _)| wanted(name)) {
        println!("\n{name}");
        on_threads(THREADS, || group(peer))?;
    }
    Ok(())
}

/// Takes the peer's time.
type Group = fn(Option<f64>) -> koebe::Result<()>;

fn solver(tolerance: f64) -> Solver {
    Solver::new().backend(Backend::Cpu).tolerance(tolerance)
}

fn share(seconds: f64, peer: Option<f64>) -> String {
    peer.map_or_else(String::new, |peer| format!("{:.3} of the peer", seconds / peer))
}

/// Solves `region` a few times, prints a row that ends in `remark`, and returns the least time.
fn row(
    name: &str,
    solver: &Solver,
    region: &Region,
    remark: impl Fn(f64, &CircularMap) -> String,
) -> koebe::Result<f64> {
    let map = solver.solve(region)?;
    let runs = (1.0 / map.report().seconds()).clamp(1.0, 30.0) as usize;
    let seconds = best_of(runs, || solver.solve(region)).min(map.report().seconds());
    let (nodes, sweeps, estimate) = (map.report().nodes(), map.report().sweeps().len(), map.error_estimate());
    println!(
        "  {name:34} {nodes:8} nodes {sweeps:3} sweeps  estimate {estimate:7.1e} {seconds:9.4} s  {}",
        remark(seconds, &map)
    );
    Ok(seconds)
}

fn evaluation(peer: Option<f64>) -> koebe::Result<()> {
    let region = regions::lattice10().region;
    let map = solver(1e-12).solve(&region)?;
    let everywhere = random_numbers(1_500_000, 1).into_iter().map(|z| 5.5 * z + Complex64::new(4.5, 4.5));
    let points: Vec<Complex64> = everywhere.filter(|&z| region.contains(z)).take(1_000_000).collect();
    let images = map.eval(&points);
    let start = Instant::now();
    let error = regions::distance(&map.inverse(&images), &points);
    let inverse = best_of(2, || map.inverse(&images)).min(start.elapsed().as_secs_f64());
    for (name, seconds) in [("forward", best_of(3, || map.eval(&points))), ("inverse", inverse)] {
        println!("  {} points through 100 holes, {name} {seconds:7.3} s  {}", points.len(), share(seconds, peer));
    }
    println!("  there and back, they move by {error:.1e}");
    Ok(())
}

/// Calls with one point each, after a first call: along a particle's way across the lattice, and at scattered places.
fn one_point(_: Option<f64>) -> koebe::Result<()> {
    const NAMES: [&str; 6] = ["eval", "derivative", "inverse", "velocity", "potential", "Green's function"];
    let microseconds = |side: usize| -> koebe::Result<[[f64; 6]; 2]> {
        let map = solver(1e-10).solve(&workloads::lattice(side)?)?;
        let half = 0.5 * (side - 1) as f64;
        let everywhere = random_numbers(20_000, 1).into_iter().map(|z| half * (z + Complex64::new(1.0, 1.0)));
        let along = (0..20_000).map(|k| Complex64::from_polar(1e-4 * half * f64::from(k), 0.6));
        let places = [along.collect::<Vec<_>>(), everywhere.collect()]
            .map(|points| points.into_iter().filter(|&z| map.region().contains(z)).collect::<Vec<_>>());
        let (flow, green) = (
            FlowConditions::new().stream(1.0, 0.3).circulation(0, 1.0).solve(&map)?,
            map.greens_function_at_infinity()?,
        );
        let time = |points: &[Complex64], call: &dyn Fn(&[Complex64])| {
            1e6 * best_of(3, || points.chunks(1).for_each(call)) / points.len() as f64
        };
        Ok(places.map(|points| {
            [
                time(&points, &|z| drop(black_box(map.eval(z)))),
                time(&points, &|z| drop(black_box(map.derivative(z)))),
                time(&map.eval(&points), &|w| drop(black_box(map.inverse(w)))),
                time(&points, &|z| drop(black_box(flow.velocity(z)))),
                time(&points, &|z| drop(black_box(flow.potential(z)))),
                time(&points, &|z| drop(black_box(green.eval(z)))),
            ]
        }))
    };
    let (few, many) = (microseconds(10)?, microseconds(100)?);
    for (k, name) in NAMES.into_iter().enumerate() {
        let cell = |way: usize| {
            format!("{:5.2} µs, {:5.2} µs: {:.1} ×", few[way][k], many[way][k], many[way][k] / few[way][k])
        };
        println!("  {name:17} with 100 and 10,000 holes, along a way {}; scattered {}", cell(0), cell(1));
    }
    Ok(())
}

/// Triangles to hexagons at the lattice's places.
fn polygonal_holes() -> koebe::Result<Region> {
    Region::unbounded(regions::lattice_places(10).enumerate().map(|(k, (center, angle))| {
        let count = 3 + k % 4;
        Curve::polygon((0..count).map(|j| center + Complex64::from_polar(0.35, angle + TAU * j as f64 / count as f64)))
    }))
}

fn polygons(peer: Option<f64>) -> koebe::Result<()> {
    row("100 polygonal holes to 1e-10", &solver(1e-10), &polygonal_holes()?, |seconds, _| share(seconds, peer))?;
    let mut last = None;
    for count in [100, 1000, 10_000] {
        // A flower whose vertices are scattered by about a side's length, so that its corners are real ones.
        let vertices = random_numbers(count, 2).into_iter().enumerate().map(|(j, noise)| {
            let t = TAU * j as f64 / count as f64;
            Complex64::from_polar(1.0 + 0.2 * (5.0 * t).cos() + 0.5 * noise.re * TAU / count as f64, t)
        });
        let remark = |seconds: f64, _: &CircularMap| {
            share(seconds, peer)
                + &last.map_or_else(String::new, |last: f64| format!("; {:.1} × the time", seconds / last))
        };
        last = Some(row(
            &format!("{count} vertices to 1e-8"),
            &solver(1e-8),
            &Region::bounded(Curve::polygon(vertices), [])?,
            remark,
        )?);
    }
    Ok(())
}

fn methods(_: Option<f64>) -> koebe::Result<()> {
    for reference in [regions::example(4), regions::example(5), regions::lattice10()] {
        let (name, region) = (reference.name, &reference.region);
        let classic =
            row(&format!("{name} to 1e-12, classic"), &solver(1e-12).method(Method::Classic), region, |_, _| {
                String::new()
            })?;
        row(&format!("{name} to 1e-12, fast"), &solver(1e-12), region, |seconds, _| {
            format!("{:.2} of classic", seconds / classic)
        })?;
    }
    Ok(())
}

fn tolerances(_: Option<f64>) -> koebe::Result<()> {
    for (name, region) in
        [("1,024 ellipses", Region::unbounded(regions::lattice_holes(32))?), ("100 polygons", polygonal_holes()?)]
    {
        let tight = row(&format!("{name} to 1e-12"), &solver(1e-12), &region, |_, _| String::new())?;
        row(&format!("{name} to 1e-4"), &solver(1e-4), &region, |seconds, _| {
            format!("{:.2} of the time", seconds / tight)
        })?;
    }
    Ok(())
}

/// The solver's own nodes against the paper's graded rule, with as many nodes as that needs for the same estimate.
fn corners(_: Option<f64>) -> koebe::Result<()> {
    let triangle = regions::polygon(&[[0.0, 0.0], [3.0, 0.0], [0.0, 1.0]]);
    for (name, curve, capacity) in
        [("square", regions::rectangle(0.5, 0.5), 0.590170299508048), ("18° triangle", triangle, 0.973880938102415)]
    {
        let region = Region::unbounded([curve])?;
        let remark =
            |_, map: &CircularMap| format!("capacity off by {:.0e}", (map.circles()[0].radius - capacity).abs());
        row(&format!("{name}, panels"), &solver(1e-10), &region, remark)?;
        let mut nodes = 256;
        while nodes < 65_536 && solver(1e-10).nodes(nodes).solve(&region)?.error_estimate() > 1e-10 {
            nodes += nodes / 4;
        }
        row(&format!("{name}, graded trapezoidal"), &solver(1e-10).nodes(nodes), &region, remark)?;
    }
    Ok(())
}
