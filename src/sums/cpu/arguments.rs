//! The checks of a sum's arguments.

use num_complex::Complex64;

use crate::sums::interface::Points;
use crate::{Error, Result};

pub(super) fn check_length(name: &str, length: usize, points: usize) -> Result<()> {
    if length == points {
        return Ok(());
    }
    Err(Error::InvalidInput(format!("the {name} has {length} entries for {points} points")))
}

pub(super) fn check_points(points: Points) -> Result<()> {
    // The trees number their cells, up to two for each point, in 32 bits.
    let (count, most) = (points.high.len(), u32::MAX as usize / 2);
    if count > most {
        return Err(Error::InvalidInput(format!("a sum takes at most {most} points, not {count}")));
    }
    if points.low.is_empty() { Ok(()) } else { check_length("list of low parts", points.low.len(), count) }
}

pub(super) fn check_curves(nodes: Points, weights: &[Complex64], starts: &[usize]) -> Result<()> {
    check_points(nodes)?;
    check_length("list of weights", weights.len(), nodes.high.len())?;
    if starts.first() == Some(&0) && starts.last() == Some(&weights.len()) && starts.is_sorted() {
        return Ok(());
    }
    Err(Error::InvalidInput(format!("the curves' starts must rise from 0 to the number of nodes, {}", weights.len())))
}
