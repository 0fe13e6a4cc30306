//! The tree over the sources.

use std::ops::Range;

use super::cluster::{Cluster, Cover, Extent, LARGEST_LEAF, Spread};
use super::forking::worth_forking;
use super::orders::{Demand, Orders};
use crate::numerics::length;
use crate::sums::interface::Points;

/// A cell that is at most this fraction of its distance from the targets' bounding box is never opened by a target.
const CLEAR_RATIO: f64 = 0.4;
/// Such a cell is halved all the same while it has this many points and is more than [`SHORT_RATIO`] of its distance,
/// because the halves' shorter expansions save more than the cut costs.
const WORTH_SHORTENING: usize = 256;
/// The ratio below which halving hardly shortens an expansion.
const SHORT_RATIO: f64 = 0.15;
/// Expanding this many points costs about as much as shifting one cell's expansion to its parent.
const SHIFT_POINTS: usize = 12;

/// A cell of the tree. Cells are stored depth first, so a cell's first child follows it.
pub(super) struct SourceCell {
    pub circle: Cover,
    /// Its sources' places in the tree's order.
    pub range: Range<u32>,
    /// How many cells later its second child comes; 0 for a leaf.
    pub second: u32,
    /// Whether all its sources are one point.
    pub coincident: bool,
}

impl SourceCell {
    /// The indices of the children of this cell, whose own is `index`.
    fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        [index + 1, index + self.second as usize].into_iter().take(if self.second == 0 { 0 } else { 2 })
    }
}

/// A source cell that adds to a target cell's local expansion.
#[derive(Clone, Copy)]
pub(super) struct Far {
    pub source: u32,
    /// How much of its multipole expansion is used; 0 if its points are expanded one by one instead.
    pub source_quads: u8,
    pub target_quads: u8,
}

/// What a tree is built over.
#[derive(Clone, Copy)]
pub(super) enum Shapes<'a> {
    /// Points, at most `leaf_size` to a leaf where they are near the `targets`.
    Points { leaf_size: usize, targets: Extent },
    /// Discs, one to a leaf.
    Discs { centers: Points<'a>, radii: &'a [f64] },
}

impl Shapes<'_> {
    /// Appends the cells of the tree over `cluster`.
    pub fn grow(&self, cluster: Cluster, cells: &mut Vec<SourceCell>) {
        let index = cells.len();
        cells.push(self.cell(&cluster));
        if cluster.spread != Spread::Divisible || self.is_leaf(&cluster) {
            return;
        }
        let [first, second] = cluster.halves();
        if worth_forking(&first.range(), &second.range()) {
            let mut later = Vec::new();
            rayon::join(|| self.grow(first, cells), || self.grow(second, &mut later));
            cells[index].second = (cells.len() - index) as u32;
            cells.append(&mut later);
        } else {
            self.grow(first, cells);
            cells[index].second = (cells.len() - index) as u32;
            self.grow(second, cells);
        }
    }

    fn cell(&self, cluster: &Cluster) -> SourceCell {
        let mut circle = cluster.circle;
        let mut coincident = cluster.spread == Spread::Coincident;
        if let Self::Discs { centers, radii } = *self {
            let rim = |index: u32| length(cluster.circle.towards_point(centers, index)) + radii[index as usize];
            circle.radius = cluster.members.iter().map(|member| rim(member.index)).fold(circle.radius, f64::max);
            coincident = false;
        }
        SourceCell { circle, range: cluster.range(), second: 0, coincident }
    }

    fn is_leaf(&self, cluster: &Cluster) -> bool {
        let Self::Points { leaf_size, targets } = self else { return false };
        let count = cluster.members.len();
        let ratio = if count < WORTH_SHORTENING { CLEAR_RATIO } else { SHORT_RATIO };
        count <= *leaf_size
            || (count <= LARGEST_LEAF && cluster.circle.radius <= ratio * targets.distance(cluster.circle.center))
    }
}

/// Gives each cell room for the expansion that its own `interactions` and its ancestors' need, which may be none.
/// Returns where each starts, in quads, and last where they all end.
///
/// A cell becomes a leaf if nothing below it is used and the cells there are too small to be worth their shifts, as in
/// the long chains that lead into a graded corner.
pub(super) fn lay_out<'a>(
    cells: &mut [SourceCell],
    interactions: impl Iterator<Item = &'a Far>,
    orders: &Orders,
) -> Vec<usize> {
    let mut used = vec![0; cells.len()];
    for far in interactions {
        used[far.source as usize] = far.source_quads.max(used[far.source as usize]);
    }
    // For each cell, how many lie below it, and whether any of those is used.
    let mut below = vec![(0, false); cells.len()];
    for (index, cell) in cells.iter().enumerate().rev() {
        for child in cell.children(index) {
            below[index] = (below[index].0 + below[child].0 + 1, below[index].1 || below[child].1 || used[child] > 0);
        }
    }
    let mut inherited = vec![Demand::NONE; cells.len()];
    let mut starts = vec![0; cells.len() + 1];
    for (index, (count, any_used)) in below.into_iter().enumerate() {
        if !any_used && cells[index].range.len() <= LARGEST_LEAF.min(SHIFT_POINTS * count) {
            cells[index].second = 0;
        }
        let cell = &cells[index];
        let demand = orders.raised(inherited[index], &cell.circle, used[index]);
        starts[index + 1] = starts[index] + usize::from(demand.quads);
        for child in cell.children(index) {
            inherited[child] = orders.inherited(demand, &cell.circle, &cells[child].circle);
        }
    }
    starts
}
