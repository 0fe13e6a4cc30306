//! Any number of holes, with progress and a time limit.
//!
//! `cargo run --release --example many_holes [HOLES [SECONDS]]` cancels the solve after SECONDS. HOLES is a
//! number or `million`.

mod common;

use std::process::ExitCode;

use koebe::Region;

const MILLION: usize = 1_000_000;
/// About 100 GiB. A solve that does not fit the memory ends with an error that says so.
const MAX_HOLES: usize = 10 * MILLION;

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let holes = arguments.next().map_or(Ok(1000), |text| if text == "million" { Ok(MILLION) } else { text.parse() });
    let seconds = arguments.next().map_or(Ok(f64::INFINITY), |text| text.parse::<f64>());
    let (Ok(holes @ 1..=MAX_HOLES), Ok(seconds)) = (holes, seconds) else {
        eprintln!("usage: many_holes [HOLES [SECONDS]], with 1 to {MAX_HOLES} holes, or `million`");
        return ExitCode::from(2);
    };
    match Region::unbounded(common::ellipses(holes)).and_then(|region| common::solver(seconds).solve(&region)) {
        Ok(map) => {
            common::describe(&map);
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{:60}", error.to_string());
            ExitCode::FAILURE
        }
    }
}
