//! The tree over the targets, grown while it is compared with the sources' tree.
//!
//! A cell receives the source cells that its parent could not deal with. It takes the expansions of those that are far
//! enough, opens those larger than itself, and keeps the rest. It is halved only if the rest cost too much to sum
//! directly, so the tree stays coarse wherever the sources are far.

use std::ops::Range;

use super::cluster::{Cluster, Cover, LARGEST_LEAF, Spread};
use super::forking::{join_if, worth_forking};
use super::orders::{Demand, Orders, WIDEST_RATIO};
use super::source_tree::{Far, SourceCell};
use crate::numerics::length;
use crate::sums::cpu::lanes::LANES;
use crate::sums::interface::Points;

/// A translation costs about as much as this many source-target pairs.
const TRANSLATION_PAIRS: usize = 200;
/// Halving a cell costs a few translations for each source cell that it keeps, and as much again as this many would.
const HALVING_OVERHEAD: usize = 4;
/// With more near sources than this many full leaves hold, even an uneven cut pays: a chain of such cuts costs less.
const MOST_NEAR_LEAVES: usize = 8;
/// A source leaf this many times larger than a target cell is examined point by point: its circle says too little.
const COARSE_LEAF: f64 = 2.0;
/// A cell with this many targets and more than [`SHORT_QUADS`] is halved, because the halves' shorter expansions save
/// more than the cut costs.
const WORTH_SHORTENING: usize = 256;
/// The length below which halving hardly shortens an expansion.
const SHORT_QUADS: u8 = 5;

/// A cell of the tree.
pub(super) struct TargetCell {
    pub circle: Cover,
    /// Its targets' places in the tree's order.
    pub range: Range<u32>,
    /// The length of its local expansion.
    pub quads: usize,
    pub far: Vec<Far>,
    /// For a leaf, the places of the sources that are summed directly.
    pub near: Vec<Range<u32>>,
    pub halves: Option<Box<[TargetCell; 2]>>,
}

impl TargetCell {
    /// This cell and all below it, depth first.
    pub fn cells(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let cell = stack.pop()?;
            stack.extend(cell.halves.iter().flat_map(|halves| halves.iter().rev()));
            Some(cell)
        })
    }
}

/// What the comparison needs to know.
pub(super) struct Traversal<'a> {
    pub cells: &'a [SourceCell],
    /// The sources and their order, if they are points.
    pub points: Option<(Points<'a>, &'a [u32])>,
    /// The cost of one source at one target, in pairs of points.
    pub source_cost: usize,
    pub leaf_size: usize,
    pub orders: &'a Orders,
}

impl Traversal<'_> {
    /// The tree over `cluster`, for the source cells `candidates` and what its parent asks of its expansion.
    pub fn grow(&self, cluster: Cluster, candidates: &[u32], inherited: Demand) -> TargetCell {
        let circle = cluster.circle;
        let mut cell =
            TargetCell { circle, range: cluster.range(), quads: 0, far: Vec::new(), near: Vec::new(), halves: None };
        let kept = self.sift(&cluster, candidates, circle.radius, &mut cell.far);
        let demand = self.demand(&cell, inherited);
        if cluster.spread == Spread::Divisible && self.worth_halving(&cluster, &kept, demand) {
            let [first, second] = cluster.halves();
            let fork = worth_forking(&first.range(), &second.range());
            let grow = |half: Cluster| {
                let inherited = self.orders.inherited(demand, &circle, &half.circle);
                self.grow(half, &kept, inherited)
            };
            cell.halves = Some(Box::new(join_if(fork, || grow(first), || grow(second)).into()));
        } else {
            cell.near = self.ranges(&self.sift(&cluster, &kept, 0.0, &mut cell.far));
        }
        cell.quads = self.demand(&cell, inherited).quads.into();
        cell
    }

    fn demand(&self, cell: &TargetCell, inherited: Demand) -> Demand {
        self.orders.raised(inherited, &cell.circle, cell.far.iter().map(|far| far.target_quads).max().unwrap_or(0))
    }

    /// The cost of summing `source` directly at one target.
    fn cost(&self, source: &SourceCell) -> usize {
        source.range.len() * self.source_cost
    }

    fn worth_halving(&self, cluster: &Cluster, kept: &[u32], demand: Demand) -> bool {
        let count = cluster.members.len();
        if count > LARGEST_LEAF || (count >= WORTH_SHORTENING && demand.quads > SHORT_QUADS) {
            return true;
        }
        let cost: usize = kept.iter().map(|&index| self.cost(&self.cells[index as usize])).sum();
        let pays =
            |targets: usize| cost.saturating_mul(targets) > (kept.len() + HALVING_OVERHEAD) * self.leaf_size.pow(2);
        // Towards a graded corner each cut takes off only a few points, and saves only their share.
        pays(count.next_multiple_of(LANES))
            && (cost > MOST_NEAR_LEAVES * self.leaf_size || pays(2 * cluster.smaller_half()))
    }

    /// Adds to `far` what it can of `candidates`, opening those with a radius above `open`, and returns the rest in
    /// the tree's order.
    #[inline(never)]
    fn sift(&self, cluster: &Cluster, candidates: &[u32], open: f64, far: &mut Vec<Far>) -> Vec<u32> {
        let (target, lanes) = (&cluster.circle, cluster.members.len().next_multiple_of(LANES));
        let mut kept = Vec::with_capacity(2 * candidates.len());
        let mut stack = Vec::with_capacity(2 * candidates.len());
        stack.extend(candidates.iter().rev());
        far.reserve(candidates.len());
        while let Some(index) = stack.pop() {
            let source = &self.cells[index as usize];
            if self.cost(source).saturating_mul(lanes) <= TRANSLATION_PAIRS {
                kept.push(index);
                continue;
            }
            let (distance, radius) = (length(target.towards(&source.circle)), source.circle.radius);
            let (source_reach, target_reach) = (distance - target.radius, distance - radius);
            if radius <= WIDEST_RATIO * source_reach && target.radius <= WIDEST_RATIO * target_reach {
                let source_quads = self.orders.quads(radius / source_reach);
                let target_quads = self.orders.quads(target.radius / target_reach);
                far.push(Far { source: index, source_quads, target_quads });
            } else if source.second != 0 && radius > open {
                stack.extend([index + source.second, index + 1]);
            } else if let Some(target_quads) = self.pointwise_quads(source, target) {
                far.push(Far { source: index, source_quads: 0, target_quads });
            } else if !(source.coincident && cluster.spread == Spread::Coincident && distance == 0.0) {
                kept.push(index);
            }
        }
        kept
    }

    /// The length of the local expansion of a coarse leaf's points, if each is far from `target`.
    fn pointwise_quads(&self, source: &SourceCell, target: &Cover) -> Option<u8> {
        let (points, order) = self.points?;
        if source.circle.radius < COARSE_LEAF * target.radius || source.range.len() > self.leaf_size {
            return None;
        }
        let members = &order[source.range.start as usize..source.range.end as usize];
        let squares = members.iter().map(|&index| target.towards_point(points, index).norm_sqr());
        let ratio = target.radius / squares.fold(f64::INFINITY, f64::min).sqrt();
        (ratio <= WIDEST_RATIO).then(|| self.orders.quads(ratio))
    }

    /// The sources of the cells `indices`, with neighbouring ranges joined.
    fn ranges(&self, indices: &[u32]) -> Vec<Range<u32>> {
        let mut ranges: Vec<Range<u32>> = Vec::with_capacity(indices.len());
        for range in indices.iter().map(|&index| &self.cells[index as usize].range) {
            match ranges.last_mut() {
                Some(last) if last.end == range.start => last.end = range.end,
                _ => ranges.push(range.clone()),
            }
        }
        ranges
    }
}
