//! The tree over the sources.

use std::ops::Range;

use super::cluster::{Bounds, Circle, Cluster, Spread, length};
use super::{LARGEST_LEAF, worth_forking};
use crate::sums::Points;

/// A cell that is at most this fraction of its distance from the targets' bounding box is never opened by a target.
const CLEAR_RATIO: f64 = 0.4;
/// Such a cell is halved all the same while it has this many points and is more than [`SHORT_RATIO`] of its distance,
/// because the halves' shorter expansions save more than the cut costs.
const WORTH_SHORTENING: usize = 256;
/// The ratio below which halving hardly shortens an expansion.
const SHORT_RATIO: f64 = 0.15;

/// A cell of the tree. Cells are stored depth first, so a cell's first child follows it.
pub(super) struct SourceCell {
    pub circle: Circle,
    /// Its sources' places in the tree's order.
    pub range: Range<u32>,
    /// How many cells later its second child comes; 0 for a leaf.
    pub second: u32,
    /// Whether all its sources are one point.
    pub coincident: bool,
}

/// What a tree is built over.
#[derive(Clone, Copy)]
pub(super) enum Shapes<'a> {
    /// Points, at most `leaf_size` to a leaf where they are near the `targets`.
    Points { leaf_size: usize, targets: Bounds },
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
