//! What the benchmarks share: the regions, timers, and the peer that they are compared with.

// Each benchmark uses its own part of this module.
#![allow(dead_code)]

pub mod workloads;

use std::f64::consts::TAU;
use std::hint::black_box;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use koebe::Complex64;

/// The semi-axes of the lattice's ellipses.
pub const SEMI_AXES: [f64; 2] = [0.35, 0.2];
/// The nodes on each ellipse in the sums that the peer is timed on.
pub const NODES_PER_HOLE: usize = 128;
/// Each ellipse is turned by the golden angle from the last, so that no two neighbourhoods are alike.
const GOLDEN_ANGLE: f64 = 2.399963229728653;

/// The centre and the angle of each ellipse in the lattice of `side` × `side`.
pub fn lattice_holes(side: usize) -> impl Iterator<Item = (Complex64, f64)> {
    (0..side * side).map(move |k| (Complex64::new((k % side) as f64, (k / side) as f64), GOLDEN_ANGLE * k as f64))
}

/// The lattice's nodes, hole by hole: 131,072 for a side of 32, and 1,280,000 for a side of 100.
pub fn lattice_nodes(side: usize) -> Vec<Complex64> {
    let on_ellipse = |j: usize| {
        let (sin, cos) = (TAU * j as f64 / NODES_PER_HOLE as f64).sin_cos();
        Complex64::new(SEMI_AXES[0] * cos, SEMI_AXES[1] * sin)
    };
    let ellipse: Vec<_> = (0..NODES_PER_HOLE).map(on_ellipse).collect();
    let turned = lattice_holes(side).map(|(center, angle)| (center, Complex64::cis(angle)));
    turned.flat_map(|(center, turn)| ellipse.iter().map(move |node| center + turn * node)).collect()
}

/// Where each hole starts among so many of the lattice's nodes, and last where they end.
pub fn lattice_starts(nodes: usize) -> Vec<usize> {
    (0..=nodes).step_by(NODES_PER_HOLE).collect()
}

/// Seeded numbers from the square with corners ±1 ± i.
pub fn random_numbers(count: usize, seed: u64) -> Vec<Complex64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| Complex64::new(2.0 * rng.f64() - 1.0, 2.0 * rng.f64() - 1.0)).collect()
}

/// The least time, in seconds, of `runs` runs of `work`.
pub fn best_of<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        let result = black_box(work());
        let seconds = start.elapsed().as_secs_f64();
        drop(result);
        seconds
    };
    (0..runs).map(time).fold(f64::INFINITY, f64::min)
}

/// What `work` gives on a pool of `threads` threads.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can be started").install(work)
}

/// The seconds that fmm2dpy takes on one thread for one Cauchy sum of `nodes` on themselves at 1e-14. If it cannot be
/// run, this says why on the error stream.
pub fn peer_seconds(nodes: &[Complex64]) -> Option<f64> {
    let python = std::env::var("KOEBE_PEER_PYTHON").unwrap_or_else(|_| "python3".into());
    let advise = |cause: &String| {
        eprintln!("The peer was not timed with `{python}`: {cause}.");
        eprintln!(
            "Run `pip install 'numpy<2' fmm2dpy` in a virtual environment, and set KOEBE_PEER_PYTHON to its python."
        );
    };
    run_peer(&python, nodes).inspect_err(advise).ok()
}

fn run_peer(python: &str, nodes: &[Complex64]) -> Result<f64, String> {
    let mut child = Command::new(python)
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peer.py"))
        .env("OMP_NUM_THREADS", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|error| error.to_string())?;
    // A script that stops early closes the pipe, and its own message says more than that.
    let _ = child.stdin.take().expect("the input is piped").write_all(bytemuck::cast_slice(nodes));
    let output = child.wait_with_output().map_err(|error| error.to_string())?;
    let last_line = |bytes: &[u8]| String::from_utf8_lossy(bytes).lines().last().map(str::to_owned);
    let seconds = last_line(&output.stdout).and_then(|line| line.parse().ok()).filter(|_| output.status.success());
    seconds.ok_or_else(|| last_line(&output.stderr).unwrap_or_else(|| output.status.to_string()))
}
