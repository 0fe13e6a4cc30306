//! A real card's instruction counts, and a model of its time, with no card: `cargo bench --bench card_model [-- SIDE]`.
//!
//! Mesa's compiler for AMD's RDNA 2 gives the instructions of each kernel. A solve of the lattice of SIDE × SIDE holes on
//! any adapter, a software one too, gives each kernel's threads and terms. **The times are a model, not a measurement.**
//! It fails if a pair in f32 takes more instructions than it should, or if a kernel spills. With a SIDE of 0 it only
//! counts.

#[path = "../common/mod.rs"]
mod common;
mod compiler;
mod listing;

use std::collections::BTreeMap;
use std::process::{Command, ExitCode};

use compiler::{Compiler, Result};
use koebe::internals::{
    DEFAULT_CARD, Dispatch, Gpu, GpuOptions, Module, SLOTS_A_SECOND, TERM_SLOTS, Variant, shaders, solver_on,
};
use koebe::{Arithmetic, DeviceUsage};
use listing::{Count, Listing};

const TOLERANCE: f64 = 1e-10;
/// The card of the model is the one that `Backend::Auto` assumes, on a bus of so many bytes a second.
const BYTES_A_SECOND: f64 = 1.2e10;
/// The slots of an instruction on f64, on the two kinds of card.
const F64_SLOTS: [f64; 2] = [64.0, 16.0];
/// The rest of the loop round a hot one is charged once for so many of its iterations.
const ITERATIONS_A_RUN: f64 = 8.0;

/// The most vector instructions for a pair in f32, in the Neumann kernel and in a Cauchy sum of two vectors.
const MOST_FOR_A_PAIR: [(&str, f64); 4] =
    [("neumann", 25.0), ("neumann_near", 25.0), ("near_sums", 40.0), ("direct_sums", 40.0)];

/// How deep a kernel's hot loop lies, and the terms that one iteration counts for. A tile in f32 is taken four nodes at a
/// time.
fn hot_loop(kernel: &str, variant: Variant) -> Option<(usize, usize)> {
    let pairs = if variant.single { 4 } else { 1 };
    match kernel {
        "neumann" | "neumann_near" => Some((2, pairs)),
        "near_sums" | "direct_sums" => Some((2, pairs * variant.vectors)),
        "translate" => Some((2, 4)),
        "lower" | "harmonics" => Some((1, 4)),
        "expand_nodes" => Some((1, 8)),
        "raise" | "near_series" => Some((2, 1)),
        "far_sums" => Some((1, 1)),
        _ => None,
    }
}

/// What a kernel costs.
struct Cost {
    thread: Count,
    /// For each term: the hot loop, and the rest of the loop round it.
    term: [Count; 2],
    registers: u64,
}

fn cost(compiler: &Compiler, module: &Module, kernel: &str, variant: Variant) -> Result<Cost> {
    let compiled = compiler.compile(module)?;
    if compiled.spilled > 0 {
        return Err(format!("{} spills {} registers", module.label, compiled.spilled).into());
    }
    let (listing, mut term) = (Listing::new(&compiled.listing), [Count::default(); 2]);
    if let Some((depth, terms)) = hot_loop(kernel, variant) {
        let [hot, rest] = listing.hot_loop(depth).ok_or_else(|| format!("{} has no such loop", module.label))?;
        term = [hot.over(terms as f64), rest.over(terms as f64 * ITERATIONS_A_RUN)];
    }
    Ok(Cost { thread: listing.whole(), term, registers: compiled.registers })
}

fn pairs(compiler: &Compiler) -> Result<()> {
    println!("| Kernel | Vector instructions for a pair | Of those, on f64 | Registers |\n|---|---|---|---|");
    let mut excess = Vec::new();
    for (kernel, most) in MOST_FOR_A_PAIR {
        let shader = shaders().find(|shader| shader.kernels.contains(&kernel)).ok_or("no such kernel")?;
        for (arithmetic, single) in
            [Arithmetic::F64, Arithmetic::Extended].into_iter().flat_map(|a| [(a, false), (a, true)])
        {
            let variant = Variant { arithmetic, crowded: false, single, vectors: 2, derivatives: true };
            let module = shader.link(kernel, variant);
            let Cost { term: [term, _], registers, .. } = cost(compiler, &module, kernel, variant)?;
            let pair = term.over(if kernel.starts_with("neumann") { 1.0 } else { 0.5 });
            println!("| {} | {:.1} | {} | {registers} |", module.label, pair.all, pair.on_f64);
            excess.extend((single && (pair.all > most || pair.on_f64 > 0.0)).then_some(module.label));
        }
    }
    if excess.is_empty() { Ok(()) } else { Err(format!("too many instructions in {}", excess.join("; ")).into()) }
}

/// The cost model's default card must follow the counts of the sum that times a device.
fn default_card(compiler: &Compiler) -> Result<()> {
    let shader = shaders().find(|shader| shader.kernels.contains(&"direct_sums")).ok_or("no such kernel")?;
    println!();
    for (single, stated) in [false, true].into_iter().zip(TERM_SLOTS) {
        let variant =
            Variant { arithmetic: Arithmetic::Extended, crowded: false, single, vectors: 2, derivatives: false };
        let module = shader.link("direct_sums", variant);
        let counted = cost(compiler, &module, "direct_sums", variant)?.term[0].all;
        println!("A term of {} takes {counted:.1} instructions, and the default card assumes {stated}.", module.label);
        if (counted / stated - 1.0).abs() > 0.2 {
            return Err("the default card does not follow the counts".into());
        }
    }
    Ok(())
}

/// One kernel's part in a solve.
#[derive(Default)]
struct Share {
    terms: u64,
    /// The threads of its dispatches, each weighed by its terms; or of its largest, if it sums nothing.
    threads: f64,
    /// On each kind of card.
    seconds: [f64; 2],
}

fn lattice(compiler: &Compiler, side: usize, arithmetic: Arithmetic) -> Result<()> {
    let gpu = Gpu::open(&GpuOptions { arithmetic: Some(arithmetic), profile: true, ..GpuOptions::default() })?;
    let log = gpu.dispatch_log();
    let map = solver_on(gpu).tolerance(TOLERANCE).solve(&common::workloads::lattice(side)?)?;
    let mut kernels: BTreeMap<String, (Module, Vec<Dispatch>)> = BTreeMap::new();
    for dispatch in log() {
        let module = dispatch.shader.link(dispatch.kernel, dispatch.variant);
        kernels.entry(module.label.clone()).or_insert((module, Vec::new())).1.push(dispatch);
    }
    let mut shares = Vec::new();
    for (label, (module, dispatches)) in kernels {
        let cost = cost(compiler, &module, dispatches[0].kernel, dispatches[0].variant)?;
        let [threads, terms] =
            [|one: &Dispatch| one.threads, |one: &Dispatch| one.terms].map(|of| dispatches.iter().map(of).sum::<u64>());
        let slots = |rate| {
            threads as f64 * cost.thread.slots(rate)
                + terms as f64 * (cost.term[0].slots(rate) + cost.term[1].slots(rate))
        };
        let weighed = dispatches.iter().map(|one| one.threads as f64 * one.terms as f64 / terms as f64).sum();
        let largest = dispatches.iter().map(|one| one.threads).max().unwrap_or(0) as f64;
        let threads = if terms > 0 { weighed } else { largest };
        shares.push((label, Share { terms, threads, seconds: F64_SLOTS.map(|rate| slots(rate) / SLOTS_A_SECOND) }));
    }
    shares.sort_by(|a, b| b.1.seconds[0].total_cmp(&a.1.seconds[0]));
    report(&format!("{} holes, nodes in {arithmetic}", side * side), &shares, map.report().device());
    Ok(())
}

fn report(title: &str, shares: &[(String, Share)], usage: &DeviceUsage) {
    let kernels = [0, 1].map(|card| shares.iter().map(|(_, share)| share.seconds[card]).sum::<f64>());
    let traffic = usage.dispatches() as f64 * DEFAULT_CARD.dispatch
        + usage.round_trips() as f64 * DEFAULT_CARD.round_trip
        + (usage.bytes_sent() + usage.bytes_received()) as f64 / BYTES_A_SECOND;
    let (terms, in_f32) = (usage.work() as f64, usage.work_in(Arithmetic::F32) as f64);
    println!("\n{title}: {:.0} million terms, {:.2} of them in f32.", terms / 1e6, in_f32 / terms);
    println!("\n| Kernel | Share of the terms | Threads | ms at 1/64 | ms at 1/16 |\n|---|---|---|---|---|");
    for (label, share) in
        shares.iter().filter(|(_, share)| share.seconds[0] > 0.01 * kernels[0] || share.terms as f64 > 0.01 * terms)
    {
        let [slow, fast] = share.seconds.map(|seconds| 1e3 * seconds);
        println!("| {label} | {:.2} | {:.0} | {slow:.2} | {fast:.2} |", share.terms as f64 / terms, share.threads);
    }
    println!("| all kernels | 1 | | {:.1} | {:.1} |", 1e3 * kernels[0], 1e3 * kernels[1]);
    let [slow, fast] = kernels.map(|seconds| 1e3 * (seconds + traffic));
    println!(
        "| with {} dispatches, {} round trips and the bus | | | {slow:.1} | {fast:.1} |",
        usage.dispatches(),
        usage.round_trips()
    );
}

fn run() -> Result<bool> {
    // The driver reads these when it is loaded, and a process cannot safely set its own variables.
    if std::env::var_os("RADV_FORCE_FAMILY").is_none() {
        let mut again = Command::new(std::env::current_exe()?);
        again.args(std::env::args_os().skip(1)).env("RADV_FORCE_FAMILY", "navi21").env("RADV_DEBUG", "nocache");
        return Ok(again.status()?.success());
    }
    let side =
        std::env::args().skip(1).find(|argument| !argument.starts_with("--")).map_or(Ok(100), |side| side.parse())?;
    let compiler = Compiler::open()?;
    pairs(&compiler)?;
    default_card(&compiler)?;
    if side > 0 {
        println!("\nWhat follows is a MODEL of the device's time. It knows nothing of memory, nor of idle lanes.");
        [Arithmetic::F64, Arithmetic::Extended]
            .into_iter()
            .try_for_each(|arithmetic| lattice(&compiler, side, arithmetic))?;
    }
    Ok(true)
}

fn main() -> ExitCode {
    if run().unwrap_or_else(|error| (eprintln!("{error}"), false).1) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
