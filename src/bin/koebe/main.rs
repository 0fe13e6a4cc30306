//! The command line.

// Naming the path makes the modules that it declares its neighbours. They find each other through the glob.
#[path = "command.rs"]
mod command;

use std::process::ExitCode;

use command::*;

fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os()))
}
