//! The `koebe` command.

fn main() -> std::process::ExitCode {
    koebe::internals::run_command(std::env::args_os()).into()
}
