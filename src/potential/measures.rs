//! All the invariants that a region has, as `koebe measure` prints them.

use num_complex::Complex64;

use super::harmonic::Harmonic;
use super::hilbert::{Effort, Nystrom};
use super::invariants::{check_matrix, modulus};
use crate::geometry::Region;
use crate::solver::Solver;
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

/// Without an `alpha`, a bounded region's is its deepest point.
pub fn measure(solver: &Solver, region: &Region, alpha: Option<Complex64>, matrix: bool) -> Result<(Measures, Effort)> {
    if matrix {
        check_matrix(region)?;
    }
    solver.pose(|nystrom: &Nystrom| {
        let (passage, bounded, curves) =
            (nystrom.passage(region, None)?, region.outer().is_some(), region.local().len());
        let mut measures = Measures { alpha: alpha.or(passage.center()), ..Measures::default() };
        let shortfalls = &mut measures.shortfalls;
        if (curves == 2 || bounded && curves > 1)
            && let Some((capacity, potential)) = unless_short(nystrom.condenser(passage.clone()), shortfalls)?
        {
            measures.invariants[..2]
                .copy_from_slice(&[bounded.then_some(capacity), (curves == 2).then(|| modulus(capacity))]);
            measures.condenser = bounded.then_some(potential);
        }
        if let Some((radius, green)) = unless_short(nystrom.radius(passage.clone(), measures.alpha), shortfalls)? {
            (measures.invariants[if bounded { 2 } else { 3 }], measures.green) = (Some(radius), Some(green));
        }
        if matrix {
            measures.matrix = unless_short(nystrom.matrix(&passage), shortfalls)?;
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
