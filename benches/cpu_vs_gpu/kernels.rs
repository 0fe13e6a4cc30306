//! The time of each kernel in one solve, from the device's timestamp queries.

use std::collections::BTreeMap;

use koebe::internals::{Gpu, GpuOptions, solver_on};
use koebe::{Region, Result};

/// Kernels below this share of the time are left out.
const LEAST_SHARE: f64 = 0.01;

#[derive(Default)]
struct Total {
    dispatches: usize,
    most_threads: u64,
    terms: u64,
    seconds: f64,
}

/// A table of the kernels that solve `region`, the slowest first. Each dispatch is timed alone.
pub fn table(options: GpuOptions, name: &str, region: &Region, tolerance: f64) -> Result<String> {
    let gpu = Gpu::open(&GpuOptions { profile: true, retest: false, ..options })?;
    let (log, solver) = (gpu.dispatch_log(), solver_on(gpu).tolerance(tolerance));
    // A driver may put off compiling until a kernel first runs.
    solver.solve(region)?;
    log();
    solver.solve(region)?;
    let mut totals: BTreeMap<String, Total> = BTreeMap::new();
    for dispatch in log() {
        let Some(seconds) = dispatch.seconds else {
            return Ok("\nThis device has no timestamp queries, so its kernels cannot be timed.".into());
        };
        let total = totals.entry(dispatch.shader.link(dispatch.kernel, dispatch.variant).label).or_default();
        total.dispatches += 1;
        total.most_threads = total.most_threads.max(dispatch.threads);
        total.terms += dispatch.terms;
        total.seconds += seconds;
    }
    let mut totals: Vec<_> = totals.into_iter().collect();
    totals.sort_by(|a, b| b.1.seconds.total_cmp(&a.1.seconds));
    let all: f64 = totals.iter().map(|(_, total)| total.seconds).sum();
    let mut text = format!("\nThe kernels of \"{name}\" take {:.1} ms in all.\n\n", 1e3 * all);
    text += "| Kernel | ms | Share | Dispatches | Most threads | ns a term |\n|---|---|---|---|---|---|";
    for (label, total) in totals.iter().filter(|(_, total)| total.seconds >= LEAST_SHARE * all) {
        let Total { dispatches, most_threads, terms, seconds } = *total;
        let term = if terms > 0 { format!("{:.4}", 1e9 * seconds / terms as f64) } else { String::new() };
        text += &format!(
            "\n| {label} | {:.2} | {:.2} | {dispatches} | {most_threads} | {term} |",
            1e3 * seconds,
            seconds / all
        );
    }
    Ok(text)
}
