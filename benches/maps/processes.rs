//! Solves that run as processes of their own, so that their whole time and memory count.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use koebe::{Reader, Region, Result};

use crate::common::{best_of, on_threads, workloads};
use crate::{THREADS, share, solver};

/// With this argument, a region file and a tolerance, the benchmark solves that file as `koebe solve` does.
pub const SOLVE_FILE: &str = "--solve-file";
/// The `koebe` binary of another build, to be run in turn with this one's.
const OTHER_BUILD: &str = "KOEBE_OTHER";
const RUNS: usize = 3;

/// The seconds that `command` takes, and what it prints.
fn run(command: &mut Command) -> (f64, String) {
    let start = Instant::now();
    let output = command.output().unwrap_or_else(|error| panic!("{command:?} does not start: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout).into_owned())
}

fn with_file<T>(region: Region, work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("region.json");
    std::fs::write(&path, region.to_json()).expect("room for the file");
    drop(region);
    work(&path)
}

/// `koebe solve` on each workload at 1e-10.
pub fn hard_regions(_: Option<f64>) -> Result<()> {
    let Some(own) = option_env!("CARGO_BIN_EXE_koebe") else {
        println!("  These need the `cli` feature.");
        return Ok(());
    };
    let builds: Vec<OsString> = std::iter::once(own.into()).chain(std::env::var_os(OTHER_BUILD)).collect();
    let options = ["--json", "--backend", "cpu", "--threads", &THREADS.to_string()];
    for (name, generate) in workloads::ALL {
        let (mut least, mut reports) = (vec![f64::INFINITY; builds.len()], vec![String::new(); builds.len()]);
        with_file(generate()?, |path| {
            for (index, build) in builds.iter().enumerate().cycle().take(RUNS * builds.len()) {
                let (seconds, printed) = run(Command::new(build).arg("solve").arg(path).args(options));
                (least[index], reports[index]) = (least[index].min(seconds), printed);
            }
        });
        let report: serde_json::Value = serde_json::from_str(&reports[0]).expect("JSON");
        let [nodes, sweeps] = ["nodes", "sweeps"].map(|key| report[key].as_u64().unwrap_or_default());
        let gain = least.get(1).map(|other| format!("; the other build {other:6.2} s, {:.1} ×", other / least[0]));
        println!("  {name:15} {nodes:8} nodes {sweeps:3} sweeps {:6.2} s{}", least[0], gain.unwrap_or_default());
    }
    Ok(())
}

pub fn holes(peer: Option<f64>) -> Result<()> {
    lattices(&[(32, 5), (100, 3), (316, 2)], "1e-12", peer)
}

pub fn million(_: Option<f64>) -> Result<()> {
    lattices(&[(316, 2), (1000, 1)], "1e-10", None)
}

/// The lattice of each side, so many times.
fn lattices(sides: &[(usize, usize)], tolerance: &str, peer: Option<f64>) -> Result<()> {
    let mut last: Option<(f64, f64)> = None;
    for &(side, runs) in sides {
        let (mut printed, own) = (String::new(), std::env::current_exe().expect("the benchmark's own path"));
        let seconds = with_file(workloads::lattice(side)?, |path| {
            best_of(runs, || printed = run(Command::new(&own).arg(SOLVE_FILE).arg(path).arg(tolerance)).1)
        });
        let (description, memory) = printed.trim_end().rsplit_once(' ').expect("a line that ends in the memory");
        let memory: f64 = memory.parse().expect("a number of MiB");
        let growth = last.map(|(s, m)| format!("; {:.1} × the time, {:.1} × the memory", seconds / s, memory / m));
        let (holes, peer, growth) = (side * side, share(seconds, peer), growth.unwrap_or_default());
        println!("  {holes:7} holes to {tolerance} {description} {seconds:7.2} s {memory:6.0} MiB  {peer}{growth}");
        last = Some((seconds, memory));
    }
    Ok(())
}

pub fn solve_file(path: &str, tolerance: &str) -> Result<()> {
    let tolerance = tolerance.parse().expect("a tolerance");
    let map = on_threads(THREADS, || solver(tolerance).solve(Reader::new().read([path])?.region()))?;
    // Only Linux tells the peak this way; elsewhere the memory reads NaN.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    let (nodes, sweeps) = (map.report().nodes(), map.report().sweeps().len());
    println!(
        "{nodes:8} nodes {sweeps:3} sweeps  estimate {:7.1e} {}",
        map.error_estimate(),
        peak.unwrap_or(f64::NAN) / 1024.0
    );
    Ok(())
}
