//! How finely each curve is cut in the CPU's trees.

use super::descent::LARGEST_LEAF;
use crate::numerics::{Bounds, Circle};
use crate::sums::accuracy::WIDEST_RATIO;
use crate::sums::curve_tree::Member;
use crate::sums::interface::Series;

// These constants are fitted for speed, which `benches/sums.rs` measures. The accuracy does not depend on them.

/// The points in a leaf, where the near field takes about as long as the far.
pub(crate) const LEAF_SIZE: usize = 32;
/// The parts of a shorter curve have circles nearly as large as its own.
const SHORTEST_CUT: usize = 48;
/// Only a small part of a longer curve is near to others that lie apart, so its leaves may be larger.
const LONG_CURVE: usize = 400;
/// A series at one target costs about as much as this many pairs of points.
pub(crate) const SERIES_PAIRS: usize = 24;

/// Cuts into leaves those of `members` that may come near any of `others`.
pub(crate) fn cut_near(members: &mut [Member], others: &[Member], are_apart: bool) {
    let bounds = Bounds::round(others.iter().map(|other| other.cell.cover));
    let largest = others.iter().map(|other| other.cell.cover.radius).fold(0.0, f64::max);
    for member in members.iter_mut().filter(|member| member.cell.count as usize > SHORTEST_CUT) {
        let Circle { center, radius } = member.cell.cover;
        let clear = (radius / WIDEST_RATIO).max(radius + largest * (1.0 / WIDEST_RATIO - 1.0));
        member.leaf_size = if bounds.distance(center) >= clear {
            LARGEST_LEAF
        } else {
            if are_apart && member.cell.count as usize > LONG_CURVE { 2 * LEAF_SIZE } else { LEAF_SIZE }
        };
    }
}

/// Cuts all of `members`, which are both sources and targets.
pub(crate) fn cut_all(members: &mut [Member]) {
    members
        .iter_mut()
        .filter(|member| member.cell.count as usize > SHORTEST_CUT)
        .for_each(|member| member.leaf_size = LEAF_SIZE);
}

/// Cuts the targets of series. A series takes the terms that each few targets need, so only long curves gain.
pub(crate) fn cut_long(members: &mut [Member]) {
    let long = members.iter_mut().filter(|member| member.cell.count as usize > LARGEST_LEAF);
    long.for_each(|member| member.leaf_size = 4 * LEAF_SIZE);
}

/// The series that have coefficients.
pub(crate) fn series_members(all: &[Series]) -> Vec<Member> {
    let present = all.iter().enumerate().filter(|(_, series)| !series.coefficients.is_empty());
    present
        .map(|(index, &Series { center, radius, .. })| Member::of_disc(index, Circle { center, radius }, SERIES_PAIRS))
        .collect()
}
