//! The trees and interactions of a sum.

use num_complex::Complex64;

use super::cluster::{Cluster, Member, in_range};
use super::forking::join_if;
use super::orders::{Demand, Orders};
use super::source_tree::{Shapes, SourceCell};
use super::target_tree::{TargetCell, Traversal};
use super::{cluster, source_tree};
use crate::sums::cpu::accuracy::Accuracy;
use crate::sums::cpu::tile::PARALLEL_LENGTH;
use crate::sums::interface::{Points, Series};

/// The points in a typical leaf, where the CPU spends about as long on the near field as on the far.
pub(crate) const LEAF_SIZE: usize = 48;
/// A series at one target costs about as much as this many pairs of points.
pub(crate) const SERIES_PAIRS: usize = 24;

/// The trees and interactions of one set of sources and one of targets, for any number of passes.
pub(crate) struct Plan {
    pub(super) source_order: Vec<u32>,
    pub(super) source_cells: Vec<SourceCell>,
    /// Where each source cell's multipole expansion starts, in quads, and last where they all end.
    pub(super) multipole_starts: Vec<usize>,
    pub(super) target_order: Vec<u32>,
    pub(super) targets: TargetCell,
}

impl Plan {
    /// The plan for charges at `sources`, with about `leaf_size` targets to a leaf where sources are near.
    ///
    /// There is none if either side is empty, or has a point that is not finite or lies beyond 1e152.
    pub fn for_points(
        sources: Points,
        targets: Points,
        accuracy: f64,
        derivatives: bool,
        leaf_size: usize,
    ) -> Option<Self> {
        let (mut source_members, mut target_members) = (Vec::new(), Vec::new());
        let (source_root, root) = join_if(
            sources.high.len().min(targets.high.len()) >= PARALLEL_LENGTH,
            || Cluster::root(sources, &mut source_members),
            || Cluster::root(targets, &mut target_members),
        );
        let (source_root, root) = (source_root?, root?);
        let mut cells = Vec::new();
        Shapes::Points { leaf_size, targets: root.bounds() }.grow(source_root, &mut cells);
        let order = cluster::order(source_members);
        let orders = &Orders::new(Accuracy::new(accuracy, derivatives));
        let traversal = Traversal { cells: &cells, points: Some((sources, &order)), source_cost: 1, leaf_size, orders };
        let tree = traversal.grow(root, &[0], Demand::NONE);
        Some(Self::new(order, cells, target_members, tree, orders))
    }

    /// The same for values and derivatives of `series`. The sources are those that have coefficients.
    pub fn for_series(series: &[Series], targets: &[Complex64], accuracy: f64, leaf_size: usize) -> Option<Self> {
        let present: Vec<usize> = (0..series.len()).filter(|&index| !series[index].coefficients.is_empty()).collect();
        let centers: Vec<_> = present.iter().map(|&index| series[index].center).collect();
        let radii: Vec<_> = present.iter().map(|&index| series[index].radius.abs()).collect();
        if !radii.iter().all(|&radius| in_range(&radius.into())) {
            return None;
        }
        let (centers, targets) = (Points::from(&centers[..]), Points::from(targets));
        let (mut source_members, mut target_members) = (Vec::new(), Vec::new());
        let mut cells = Vec::new();
        Shapes::Discs { centers, radii: &radii }.grow(Cluster::root(centers, &mut source_members)?, &mut cells);
        let order = source_members.iter().map(|member| present[member.index as usize] as u32).collect();
        let orders = &Orders::new(Accuracy::new(accuracy, true));
        let traversal = Traversal { cells: &cells, points: None, source_cost: SERIES_PAIRS, leaf_size, orders };
        let tree = traversal.grow(Cluster::root(targets, &mut target_members)?, &[0], Demand::NONE);
        Some(Self::new(order, cells, target_members, tree, orders))
    }

    fn new(
        source_order: Vec<u32>,
        mut source_cells: Vec<SourceCell>,
        target_members: Vec<Member>,
        targets: TargetCell,
        orders: &Orders,
    ) -> Self {
        let (multipole_starts, target_order) = join_if(
            target_members.len() >= PARALLEL_LENGTH,
            || source_tree::lay_out(&mut source_cells, targets.cells().flat_map(|cell| &cell.far), orders),
            || cluster::order(target_members),
        );
        Self { source_order, source_cells, multipole_starts, target_order, targets }
    }
}
