//! The CPU's sums against a plain loop and against fmm2dpy, and in the shapes that the solver asks for.
//!
//! `cargo bench --bench sums`. The peer runs in the Python that `KOEBE_PEER_PYTHON` names, by default `python3`.

mod common;

use std::f64::consts::TAU;
use std::hint::black_box;

use common::{
    NODES_PER_HOLE, best_of, lattice_holes, lattice_nodes, lattice_starts, on_threads, peer_seconds, random_numbers,
};
use koebe::Complex64;
use koebe::internals::{Cpu, Direct, Points, Series, Sums};

const ACCURACY: f64 = 1e-14;
/// The nodes at which a large sum is compared with the plain loop.
const SAMPLES: usize = 64;

fn main() {
    on_threads(1, direct);
    against_peer();
    on_threads(1, || {
        halves();
        kernels();
        series();
    });
}

/// The terms of the Cauchy sum at one target, as anyone would write them.
fn plain_terms(sources: &[Complex64], charges: &[Complex64], target: Complex64) -> impl Iterator<Item = Complex64> {
    let others = sources.iter().zip(charges).filter(move |(source, _)| **source != target);
    others.map(move |(source, charge)| charge / (source - target))
}

/// Enough runs for a steady best time of work on `points` points.
fn runs(points: usize) -> usize {
    (2_000_000 / points).clamp(5, 200)
}

fn direct() {
    let nodes = lattice_nodes(5);
    let charges = random_numbers(nodes.len(), 1);
    let plain = best_of(10, || {
        nodes.iter().map(|&target| plain_terms(black_box(&nodes), &charges, target).sum()).collect::<Vec<Complex64>>()
    });
    let simd = best_of(30, || Direct.cauchy(nodes[..].into(), &[&charges], nodes[..].into(), ACCURACY).unwrap());
    let millions = nodes.len().pow(2) as f64 / 1e6;
    println!("Direct sum of {} nodes on themselves, one thread, million pairs a second", nodes.len());
    println!("{:>10} {:>10} {:>10}", "plain loop", "SIMD", "ratio");
    println!("{:>10.0} {:>10.0} {:>10.1}", millions / plain, millions / simd, plain / simd);
}

fn against_peer() {
    println!("\nFMM of the lattice's nodes on themselves at {ACCURACY:e}, trees included, seconds");
    let heads = ["nodes", "fmm2dpy", "1 thread", "ratio", "2 threads", "speed-up", "error"];
    println!("{}", heads.map(|head| format!("{head:>10}")).join(" "));
    for side in [10, 32, 100] {
        let nodes = lattice_nodes(side);
        let charges = random_numbers(nodes.len(), 1);
        let starts = lattice_starts(nodes.len());
        let points = Points::on_curves(&nodes, &starts);
        let sum = || Cpu.cauchy(points, &[&charges], points, ACCURACY).unwrap();
        let [one, two] = [1, 2].map(|threads| on_threads(threads, || best_of(runs(nodes.len()), sum)));
        let error_at = |(&target, found): (&Complex64, &Complex64)| {
            let terms = || plain_terms(&nodes, &charges, target);
            (found - terms().sum::<Complex64>()).norm() / terms().map(|term| term.norm_sqr().sqrt()).sum::<f64>()
        };
        let error = nodes.iter().zip(&sum()[0]).step_by(nodes.len() / SAMPLES + 1).map(error_at).fold(0.0, f64::max);
        let peer = match peer_seconds(&nodes) {
            Some(seconds) => format!("{seconds:>10.4} {one:>10.4} {:>10.1}", seconds / one),
            None => format!("{:>10} {one:>10.4} {:>10}", "not timed", "-"),
        };
        println!("{:>10} {peer} {two:>10.4} {:>10.2} {error:>10.1e}", nodes.len(), one / two);
    }
}

fn halves() {
    println!("\nOne half of the lattice on the other, two charge vectors with derivatives, one thread");
    println!("{:>10} {:>10}", "nodes", "ns a node");
    for side in [2, 4, 10, 32, 100] {
        let nodes = lattice_nodes(side);
        let (sources, targets) = nodes.split_at(nodes.len() / 2);
        let charges = [1, 2].map(|seed| random_numbers(sources.len(), seed));
        let starts = lattice_starts(sources.len());
        let [sources, targets] = [sources, targets].map(|half| Points::on_curves(half, &starts));
        let sum = || Cpu.cauchy_with_derivatives(sources, &[&charges[0], &charges[1]], targets, ACCURACY);
        println!(
            "{:>10} {:>10.0}",
            nodes.len(),
            1e9 * best_of(runs(nodes.len()), || sum().unwrap()) / nodes.len() as f64
        );
    }
}

fn kernels() {
    const PRODUCTS: usize = 20;
    println!("\nThe kernel of one ellipse: preparation, one whole product and {PRODUCTS} real ones, one thread");
    println!("{:>10} {:>10}", "nodes", "µs a node");
    for count in [64, NODES_PER_HOLE, 512, 1024, 100_000] {
        let angles = || (0..count).map(|j| TAU * j as f64 / count as f64);
        let nodes: Vec<_> = angles().map(|t| Complex64::new(2.0 * t.cos(), t.sin())).collect();
        let weights: Vec<_> = angles().map(|t| Complex64::new(t.cos(), 2.0 * t.sin()) / count as f64).collect();
        let (density, mut product): (Vec<_>, _) = (angles().map(f64::sin).collect(), vec![0.0; count]);
        let starts = [0, count];
        let seconds = best_of(runs(PRODUCTS * count), || {
            let mut kernel = Cpu.kernel(Points::on_curves(&nodes, &starts), &weights, ACCURACY).unwrap();
            (0..PRODUCTS).for_each(|_| kernel.apply_real(&density, &mut product).unwrap());
            kernel.apply(&density).unwrap()
        });
        println!("{count:>10} {:>10.2}", 1e6 * seconds / count as f64);
    }
}

fn series() {
    const TERMS: usize = 25;
    const TARGETS: usize = 64;
    const RADIUS: f64 = 0.4;
    println!(
        "\nSeries of {TERMS} terms on a lattice of discs, at {TARGETS} targets on each rim, one thread, µs a disc"
    );
    println!("{:>10} {:>10} {:>10}", "discs", "at 1e-14", "at 1e-5");
    for side in [3, 10, 100, 316] {
        let disc = |(center, _)| Series { center, radius: RADIUS, coefficients: random_numbers(TERMS, 1) };
        let series: Vec<_> = lattice_holes(side).map(disc).collect();
        let rim =
            |center| (0..TARGETS).map(move |j| center + Complex64::from_polar(RADIUS, TAU * j as f64 / TARGETS as f64));
        let targets: Vec<Complex64> = lattice_holes(side).flat_map(|(center, _)| rim(center)).collect();
        let starts: Vec<usize> = (0..=targets.len()).step_by(TARGETS).collect();
        let time = |accuracy| {
            best_of(runs(targets.len()), || {
                Cpu.series(&series, Points::on_curves(&targets, &starts), accuracy).unwrap()
            })
        };
        let [fine, coarse] = [ACCURACY, 1e-5].map(|accuracy| 1e6 * time(accuracy) / series.len() as f64);
        println!("{:>10} {fine:>10.1} {coarse:>10.1}", series.len());
    }
}
