//! All the invariants that a region has, as `koebe measure` prints them.

use num_complex::Complex64;

use super::energy::Electrode;
use super::harmonic::Harmonic;
use super::invariants::{check_matrix, modulus};
use crate::boundary::{Effort, Nystrom};
use crate::circular::Solver;
use crate::geometry::Region;
use crate::{Error, Result};

/// Each is absent if it does not apply or has failed.
#[derive(Debug, Default)]
pub struct Measures {
    /// The point of a bounded region that the radius and the harmonic measures are taken at.
    pub alpha: Option<Complex64>,
    /// The capacity, the modulus, the conformal radius and the logarithmic capacity.
    pub invariants: [Option<f64>; 4],
    /// Maxwell's.
    pub matrix: Option<Vec<Vec<f64>>>,
    /// The function that is 1 on the holes of a bounded region.
    pub condenser: Option<Harmonic>,
    /// Green's function with its pole at α or at infinity.
    pub green: Option<Harmonic>,
    /// Why some did not reach the tolerance.
    pub shortfalls: Vec<Error>,
}

/// Without an `alpha`, a bounded region's is its deepest point. The two `functions` cost more where holes are many.
pub fn measure(
    solver: &Solver,
    region: &Region,
    alpha: Option<Complex64>,
    [functions, matrix]: [bool; 2],
) -> Result<(Measures, Effort)> {
    if matrix {
        check_matrix(region)?;
    }
    solver.pose(|nystrom: &Nystrom| {
        let (bounded, curves) = (region.outer().is_some(), region.local().len());
        let alpha = alpha.or_else(|| bounded.then(|| region.frame().to_user(region.deep_point())));
        let mut measures = Measures { alpha, ..Measures::default() };
        let shortfalls = &mut measures.shortfalls;
        let both = |electrode: Electrode| -> Result<(f64, Option<Harmonic>)> {
            let (value, function) = nystrom.with_function(nystrom.transform(region, None)?, electrode)?;
            Ok((value, Some(function)))
        };
        if curves == 2 || bounded && curves > 1 {
            let outcome =
                if functions { both(Electrode::Outer) } else { nystrom.capacity(region).map(|value| (value, None)) };
            if let Some((capacity, potential)) = unless_short(outcome, shortfalls)? {
                measures.invariants[0] = bounded.then_some(capacity);
                measures.invariants[1] = (curves == 2).then(|| modulus(capacity));
                measures.condenser = potential.filter(|_| bounded);
            }
        }
        let outcome = if functions {
            both(Electrode::Pole(alpha))
        } else {
            nystrom.radius(region, alpha).map(|value| (value, None))
        };
        if let Some((radius, green)) = unless_short(outcome, shortfalls)? {
            (measures.invariants[if bounded { 2 } else { 3 }], measures.green) = (Some(radius), green);
        }
        if matrix {
            measures.matrix = unless_short(nystrom.matrix(&nystrom.transform(region, None)?), shortfalls)?;
        }
        Ok(measures)
    })
}

/// One result that falls short must not cost the others.
fn unless_short<T>(outcome: Result<T>, shortfalls: &mut Vec<Error>) -> Result<Option<T>> {
    match outcome {
        Err(error @ Error::NotConverged(_)) => shortfalls.push(error),
        outcome => return outcome.map(Some),
    }
    Ok(None)
}
