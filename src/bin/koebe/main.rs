//! The command line.

mod args;
mod canonical;
mod console;
mod eval;
mod flow;
mod job;
mod measure;
mod outputs;
mod plot;
mod solve;

use std::process::ExitCode;

use clap::Parser;
use koebe::Result;

use args::{Arguments, Command};

/// The tolerance was not met, or a device failed.
const SHORTFALL: u8 = 1;

/// The input or the command is at fault. clap exits with the same status.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Solve(args) => solve::run(&args),
        Command::Eval(args) => eval::run(&args),
        Command::Plot(args) => plot::run(&args),
        Command::Measure(args) => measure::run(&args),
        Command::Canonical(args) => canonical::run(&args),
        Command::Flow(args) => flow::run(&args),
        Command::Devices => devices(),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if console::is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    console::error(&error);
    ExitCode::from(if console::is_bad_input(&error) { BAD_INPUT } else { SHORTFALL })
}

fn devices() -> Result<()> {
    let devices = koebe::devices();
    console::print(|out| {
        writeln!(out, "CPU: {} threads", rayon::current_num_threads())?;
        if devices.is_empty() {
            let reason = if cfg!(feature = "gpu") { "was found" } else { "can be used: this build has no gpu feature" };
            writeln!(out, "no GPU adapter {reason}")?;
        }
        devices.iter().enumerate().try_for_each(|(index, device)| writeln!(out, "GPU {index}: {device}"))
    })
}
