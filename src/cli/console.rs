//! Standard output for results; standard error for messages and progress.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::Serialize;

use crate::{Cause, Complex64, DeviceUsage, Error, Progress, Result};

/// A solve that ends sooner shows no progress, which would only flicker. This is a matter of taste.
const QUIET_SECONDS: f64 = 0.3;

/// The width of the progress line that is on the screen.
static PROGRESS_WIDTH: AtomicUsize = AtomicUsize::new(0);

/// What messages call the file `-`.
pub const STANDARD_INPUT: &str = "standard input";

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|source| crate::io::io_error("standard output", source))
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// Whether the program that reads the output has had enough, as `head` does.
pub fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Io { source, .. } if source.kind() == ErrorKind::BrokenPipe)
}

/// Whether the input or the command is at fault, rather than the solver or the machine.
pub fn is_bad_input(error: &Error) -> bool {
    !matches!(
        error,
        Error::ToleranceNotMet(_)
            | Error::NotConverged(_)
            | Error::Device(_)
            | Error::OutOfMemory { .. }
            | Error::Cancelled
    )
}

/// Unlike `eprintln!`, this survives a closed standard error.
fn say(text: std::fmt::Arguments) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}

pub fn note(message: impl Display) {
    say(format_args!("note: {message}\n"));
}

pub fn warn(message: impl Display) {
    say(format_args!("warning: {message}\n"));
}

pub fn warn_if_dropped(device: &DeviceUsage) {
    if let Some(reason) = device.dropped() {
        warn(format_args!("the CPU did work that was meant for the GPU: {reason}"));
    }
}

pub fn error(error: &Error) {
    if let Error::Read(error) = error {
        error.warnings().iter().for_each(warn);
    }
    let advice = match error {
        Error::ToleranceNotMet(shortfall) if shortfall.cause() == Cause::NodeLimit => "; set it with --max-nodes",
        Error::ToleranceNotMet(shortfall) if shortfall.cause() == Cause::SweepLimit => "; set it with --max-sweeps",
        Error::Read(error) if error.separate_regions().is_some() => {
            "\nchoose one with --pick NUMBER, or the region around them all with --outside"
        }
        Error::Device(_) => "; see 'koebe devices', or use --backend cpu",
        _ => "",
    };
    say(format_args!("error: {error}{advice}\n"));
}

pub fn wants_progress() -> bool {
    io::stderr().is_terminal()
}

pub fn show_progress(progress: &Progress) -> ControlFlow<()> {
    if progress.seconds() >= QUIET_SECONDS {
        let line = progress.to_string();
        let width = PROGRESS_WIDTH.fetch_max(line.len(), Ordering::Relaxed);
        say(format_args!("\r{line:width$}"));
    }
    ControlFlow::Continue(())
}

pub fn clear_progress() {
    match PROGRESS_WIDTH.swap(0, Ordering::Relaxed) {
        0 => {}
        width => say(format_args!("\r{:width$}\r", "")),
    }
}

/// A point as the options take it, with every digit.
pub fn point(z: Complex64) -> String {
    format!("{:?},{:?}", z.re, z.im)
}

/// A point to the digits that it takes to find it.
pub fn position(z: Complex64) -> String {
    format!("({:?}, {:?})", z.re as f32, z.im as f32)
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Writes rows under a header, in columns as wide as their widest cell.
pub fn table<const N: usize>(
    out: &mut dyn Write,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    columns(out, std::iter::once(header.map(str::to_owned)).chain(rows).map(Vec::from).collect())
}

/// Writes rows of any one length, the first of which is the header, in columns as wide as their widest cell.
pub fn columns(out: &mut dyn Write, rows: Vec<Vec<String>>) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    for row in &rows {
        let line: String = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")).collect();
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

/// A number with every digit, and room for a sign so that a column lines up.
pub fn signed(x: f64) -> String {
    format!("{}{x:?}", if x.is_sign_negative() { "" } else { " " })
}
