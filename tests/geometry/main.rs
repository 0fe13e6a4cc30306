//! Curves and regions through the public API.

mod curves;
mod file;
mod large;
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

fn inside(curve: Curve) -> koebe::Result<Region> {
    Region::bounded(curve, [])
}
