//! The checks of a sum's arguments.

use num_complex::Complex64;

use super::interface::{Curves, Points};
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
    if let Curves::Starts(starts) | Curves::Marked(starts, _) = points.curves
        && !(starts.first() == Some(&0) && starts.last() == Some(&count) && starts.is_sorted())
    {
        return Err(Error::InvalidInput(format!(
            "the curves' starts must rise from 0 to the number of nodes, {count}"
        )));
    }
    if points.low.is_empty() { Ok(()) } else { check_length("list of low parts", points.low.len(), count) }
}

pub(super) fn check_charges(points: Points, vectors: &[&[Complex64]], derivatives: bool) -> Result<()> {
    let (count, most) = (vectors.len(), if derivatives { 2 } else { 3 });
    if !(1..=most).contains(&count) {
        return Err(Error::InvalidInput(format!("this sum takes 1 to {most} vectors of charges, not {count}")));
    }
    check_points(points)?;
    for vector in vectors {
        check_length("vector of charges", vector.len(), points.high.len())?;
    }
    Ok(())
}
