//! The readers, and writing files.

mod airfoils;
mod dxf;
mod foreign;
mod geojson;
mod limits;
mod linework;
mod random;
mod regions;
mod slits;
mod svg;
mod tables;
mod wkt;
mod writing;

use std::f64::consts::TAU;
use std::path::PathBuf;

use koebe::{Complex64, Curve, Error, ReadError, Reader, Reading, Result};

fn c(x: f64, y: f64) -> Complex64 {
    Complex64::new(x, y)
}

fn data(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "data", name].iter().collect()
}

fn try_read(reader: &Reader, name: &str, content: impl AsRef<[u8]>) -> Result<Reading> {
    reader.read_from([(name, content.as_ref())])
}

#[track_caller]
fn read_with(reader: &Reader, name: &str, content: impl AsRef<[u8]>) -> Reading {
    match try_read(reader, name, &content) {
        Ok(reading) => reading,
        Err(error) => panic!("{error}\n{}", String::from_utf8_lossy(content.as_ref())),
    }
}

#[track_caller]
fn read(name: &str, content: impl AsRef<[u8]>) -> Reading {
    read_with(&Reader::new(), name, content)
}

#[track_caller]
fn refusal<T>(outcome: Result<T>) -> ReadError {
    match outcome {
        Err(Error::Read(error)) => error,
        Err(other) => panic!("refused in another way: {other}"),
        Ok(_) => panic!("it was accepted"),
    }
}

/// Checks that the file is refused, on `line`, with `cause` in the message.
#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, line: Option<usize>, cause: &str) {
    let shown = String::from_utf8_lossy(&content.as_ref()[..content.as_ref().len().min(300)]).into_owned();
    let Err(Error::Read(error)) = try_read(&Reader::new(), name, content) else { panic!("not refused:\n{shown}") };
    let message = error.to_string();
    assert!(message.contains(name) && message.contains(cause) && error.line() == line, "{message}\n{shown}");
}

/// Checks that a warning holds these words, or that there is none.
#[track_caller]
fn assert_warned(reading: &Reading, words: Option<&str>) {
    let warnings = reading.warnings();
    assert!(words.map_or(warnings.is_empty(), |words| warnings.concat().contains(words)), "{words:?}: {warnings:?}");
}

fn corners(curve: &Curve) -> Vec<Complex64> {
    curve.corners().into_iter().map(|t| curve.point(t)).collect()
}

/// The corners of every curve, the outer one first.
fn all_corners(reading: &Reading) -> Vec<Vec<Complex64>> {
    reading.region().outer().into_iter().chain(reading.region().holes()).map(corners).collect()
}

fn trace(curve: &Curve) -> impl Iterator<Item = Complex64> {
    (0..997).map(|i| curve.point(TAU * f64::from(i) / 997.0))
}

#[track_caller]
fn assert_points(found: &[Complex64], expected: &[(f64, f64)]) {
    let near = found.iter().zip(expected).all(|(z, &(x, y))| (z - c(x, y)).norm() < 1e-12);
    assert!(near && found.len() == expected.len(), "found {found:?}, expected {expected:?}");
}

fn rows(points: impl IntoIterator<Item = Complex64>) -> String {
    points.into_iter().map(|z| format!("{:?} {:?}\n", z.re, z.im)).collect()
}
