//! The `koebe` command, from its arguments to its exit status. The binary and the Python package both call [`run`].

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

use std::ffi::OsString;

use clap::Parser;

use self::args::{Arguments, Command};
use crate::Result;

const DONE: u8 = 0;

/// The tolerance was not met, or a device failed.
const SHORTFALL: u8 = 1;

/// The input or the command is at fault. clap exits with the same status.
const BAD_INPUT: u8 = 2;

/// Runs the command, and returns its exit status. The first argument is the program's name. The process ends here if the
/// arguments are faulty, or ask for help.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let outcome = match Arguments::parse_from(arguments).command {
        Command::Solve(args) => solve::run(&args),
        Command::Eval(args) => eval::run(&args),
        Command::Plot(args) => plot::run(&args),
        Command::Measure(args) => measure::run(&args),
        Command::Canonical(args) => canonical::run(&args),
        Command::Flow(args) => flow::run(&args),
        Command::Devices => devices(),
    };
    let Err(error) = outcome else { return DONE };
    if console::is_closed_pipe(&error) {
        return DONE;
    }
    console::error(&error);
    if console::is_bad_input(&error) { BAD_INPUT } else { SHORTFALL }
}

fn devices() -> Result<()> {
    let devices = crate::devices();
    console::print(|out| {
        writeln!(out, "CPU: {} threads", rayon::current_num_threads())?;
        if devices.is_empty() {
            let reason = if cfg!(feature = "gpu") { "was found" } else { "can be used: this build has no gpu feature" };
            writeln!(out, "no GPU adapter {reason}")?;
        }
        devices.iter().enumerate().try_for_each(|(index, device)| writeln!(out, "GPU {index}: {device}"))
    })
}
