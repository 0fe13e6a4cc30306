//! CPU against GPU on this machine: `cargo bench --bench cpu_vs_gpu [-- ADAPTER] [--only=WORD]`.
//!
//! It prints a short report and saves it, to be pasted into a bug report. ADAPTER is an index or a part of a name, and
//! WORD a part of a workload's.

mod clock;
#[path = "../common/mod.rs"]
mod common;
mod kernels;
#[path = "../../tests/common/mod.rs"]
mod regions;

use std::process::ExitCode;

use clock::{Times, WORKER};
use common::{random_numbers, workloads};
use koebe::internals::{Gpu, GpuOptions, count_terms, solver_on, usage_of};
use koebe::{Arithmetic, Backend, Complex64, DeviceUsage, Result, Solver};

const TOLERANCE: f64 = 1e-10;
const POINTS: usize = 1_000_000;
/// Each back end runs a workload this often, but only twice if the device takes longer than so many seconds.
const RUNS: usize = 5;
const SLOW_SECONDS: f64 = 4.0;

const SOLVES: [(&str, workloads::Generator); 5] = [
    ("lattice, 1,024 holes", || workloads::lattice(32)),
    ("lattice, 4,096 holes", || workloads::lattice(64)),
    ("blobs, 4,096", || workloads::blobs(64)),
    ("packed, 256", || workloads::packed(16, 0.03)),
    ("quadrilaterals, 100", || workloads::quadrilaterals(10)),
];

const HEADER: &str = "
| Workload | CPU | GPU | Gain | CPU's processor time | Host time | Ceiling | Round trips | MB | Million terms | Against the CPU's | Difference |
|---|---|---|---|---|---|---|---|---|---|---|---|";

struct Report {
    text: String,
    /// On the CPU, and on the GPU.
    solvers: [Solver; 2],
}

impl Report {
    fn say(&mut self, line: &str) {
        println!("{line}");
        self.text.extend([line, "\n"]);
    }

    /// Times a `job` that gives some numbers, on both back ends in turn.
    fn compare(&mut self, name: &str, job: impl Fn(&Solver) -> Result<Vec<Complex64>>) -> Result<()> {
        let (mut least, mut found, mut usage) = ([Times::NEVER; 2], [Vec::new(), Vec::new()], DeviceUsage::default());
        for run in 0..RUNS {
            for (index, solver) in self.solvers.iter().enumerate() {
                if index == 0 || run < 2 || least[1].wall < SLOW_SECONDS {
                    let mut outcome = (Times::NEVER, Ok(Vec::new()));
                    let used = usage_of(solver, || outcome = Times::of(|| job(solver)));
                    (least[index], found[index]) = (least[index].least(outcome.0), outcome.1?);
                    usage = if index == 1 { used } else { usage };
                }
            }
        }
        let ([cpu, gpu], terms) = (least, count_terms(|| drop(job(&self.solvers[0]))));
        let (megabytes, work) = ((usage.bytes_sent() + usage.bytes_received()) as f64 / 1e6, usage.work() as f64);
        self.say(&format!(
            "| {name} | {:.3} s | {:.3} s | {:.2} | {:.3} s | {:.3} s | {:.1} | {} | {megabytes:.1} | {:.0} | {:.1} | {:.0e} |",
            cpu.wall,
            gpu.wall,
            cpu.wall / gpu.wall,
            cpu.host,
            gpu.host,
            cpu.host / gpu.host,
            usage.round_trips(),
            work / 1e6,
            work / terms as f64,
            regions::distance(&found[0], &found[1]),
        ));
        Ok(())
    }
}

fn compare(adapter: Option<String>, only: &str) -> Result<String> {
    let options = GpuOptions { adapter, retest: true, ..GpuOptions::default() };
    let (opening, gpu) = Times::of(|| Gpu::open(&options));
    let gpu = gpu?;
    let (device, speeds) = (gpu.description().clone(), gpu.speeds().to_vec());
    let solvers = [Solver::new().backend(Backend::Cpu), solver_on(gpu)].map(|solver| solver.tolerance(TOLERANCE));
    let mut report = Report { text: String::new(), solvers };
    let (system, threads) = ([std::env::consts::OS, std::env::consts::ARCH].join(" "), rayon::current_num_threads());
    report.say(&format!("koebe {} on {system}, {threads} threads, to {TOLERANCE:e}", env!("CARGO_PKG_VERSION")));
    let errors =
        Arithmetic::ALL.iter().filter_map(|&number| Some(format!("{number} {:.0e}", device.accuracy(number)?)));
    report.say(&format!(
        "GPU: {}; self-test: {}",
        device.name(),
        errors.chain(device.faults().iter().cloned()).collect::<Vec<_>>().join(", ")
    ));
    report.say(&format!("Opened and timed in {:.1} s. The preferred arithmetic comes first.", opening.wall));
    for (arithmetic, speeds) in speeds {
        let [round_trip, dispatch] = [speeds.round_trip, speeds.dispatch].map(|seconds| 1e6 * seconds);
        let [term, rough, on_cpu] = [speeds.term, speeds.rough_term, speeds.cpu_term].map(|seconds| 1e9 * seconds);
        report.say(&format!(
            "In {arithmetic}: a round trip takes {round_trip:.0} µs, a dispatch {dispatch:.0} µs, and a term {term:.3} ns; \
             {rough:.3} ns in f32, and {on_cpu:.3} ns on a core."
        ));
    }
    if device.is_software() {
        report.say("This is a SOFTWARE adapter, run on the same CPU. Its times say nothing about a real GPU.");
    }
    report.say("The ceiling is the gain of a device that took no time: the CPU's processor time over the host's.");
    report.say(HEADER);
    for (name, generate) in SOLVES.into_iter().filter(|(name, _)| name.contains(only)) {
        let region = generate()?;
        report.compare(name, |solver| {
            Ok(solver.solve(&region)?.circles().iter().map(|circle| circle.center).collect())
        })?;
    }
    if "a million points".contains(only) {
        let map = report.solvers[0].solve(&workloads::lattice(10)?)?;
        let everywhere = random_numbers(2 * POINTS, 1).into_iter().map(|z| 5.5 * z + Complex64::new(4.5, 4.5));
        let points: Vec<Complex64> = everywhere.filter(|&z| map.region().contains(z)).take(POINTS).collect();
        let images = map.eval(&points);
        report.compare("a million points, 100 holes", |solver| solver.evaluator(&map).eval(&points))?;
        report.compare("their inverses", |solver| solver.evaluator(&map).inverse(&images))?;
    }
    // The kernels are those of the larger lattice, or of the first workload that was asked for.
    if let Some((name, generate)) =
        SOLVES.into_iter().skip(usize::from(only.is_empty())).find(|(name, _)| name.contains(only))
    {
        report.say(&kernels::table(options, name, &generate()?, TOLERANCE)?);
    }
    Ok(report.text)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let only = arguments.iter().find_map(|argument| argument.strip_prefix("--only=")).unwrap_or_default();
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/cpu_vs_gpu.md");
    let run = || -> std::result::Result<(), Box<dyn std::error::Error>> {
        rayon::ThreadPoolBuilder::new().thread_name(|index| format!("{WORKER} {index}")).build_global()?;
        Ok(std::fs::write(
            path,
            compare(arguments.iter().find(|argument| !argument.starts_with("--")).cloned(), only)?,
        )?)
    };
    match run() {
        Ok(()) => println!("\nThe report is saved as {path}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
