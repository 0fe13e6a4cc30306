//! Curves and regions through the public API.

mod curves;
mod file;
mod large;
mod slits;
mod validation;

use koebe::{Complex64 as C, Curve, Error, Region, RegionError};

fn z(x: f64, y: f64) -> C {
    C::new(x, y)
}

fn points<const N: usize>(pairs: [(f64, f64); N]) -> [C; N] {
    pairs.map(|(x, y)| z(x, y))
}

#[track_caller]
fn refusal(result: koebe::Result<Region>) -> RegionError {
    match result {
        Err(Error::Region(error)) => error,
        other => panic!("expected a refusal, found {other:?}"),
    }
}

#[track_caller]
fn assert_refused(result: koebe::Result<Region>, kind: koebe::RegionErrorKind, place: C, within: f64) {
    let error = refusal(result);
    assert_eq!(error.kind(), kind, "{error}");
    assert!((error.place().unwrap() - place).norm() <= within, "{error}, not at {place}");
}

fn inside(curve: Curve) -> koebe::Result<Region> {
    Region::bounded(curve, [])
}
