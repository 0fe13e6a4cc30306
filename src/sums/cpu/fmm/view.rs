//! A plan as a device sees it, which sums the near field and evaluates the local expansions itself.

use std::ops::Range;

use num_complex::Complex64;

use super::passes::Sources;
use super::plan::Plan;
use crate::sums::cpu::direct::Charges;
use crate::sums::cpu::lanes::{LANES, Quad};
use crate::sums::cpu::tile::Output;
use crate::sums::interface::{Points, Series};

/// A leaf of the targets' tree. Its far field is Σ b_l u^l, with u = (z − centre)/`scale` and |u| ≤ 1.
pub(crate) struct Leaf<'a> {
    /// Its targets' places in [`Plan::target_order`].
    pub targets: Range<usize>,
    /// The centre, rounded.
    pub center: Complex64,
    /// What the rounding lost.
    pub center_low: Complex64,
    pub scale: f64,
    /// How many coefficients b_l it has for each charge vector: a multiple of 4, from 0 to 64.
    pub terms: usize,
    /// The places in [`Plan::source_order`] of the sources that the far field leaves out.
    pub near: &'a [Range<u32>],
}

impl Plan {
    /// The sources' indices in the tree's order.
    pub fn source_order(&self) -> &[u32] {
        &self.source_order
    }

    /// The targets' indices in the tree's order.
    pub fn target_order(&self) -> &[u32] {
        &self.target_order
    }

    /// The leaves, in the order of their targets.
    pub fn leaves(&self) -> impl Iterator<Item = Leaf<'_>> {
        self.targets.cells().filter(|cell| cell.halves.is_none()).map(|cell| Leaf {
            targets: cell.range.start as usize..cell.range.end as usize,
            center: cell.circle.center,
            center_low: cell.circle.low,
            scale: cell.circle.radius,
            terms: cell.quads * LANES,
            near: &cell.near,
        })
    }

    /// The leaves' coefficients for these `charges`: leaf by leaf, and within a leaf vector by vector.
    pub fn cauchy_locals(&self, sources: Points, charges: &[&[Complex64]]) -> Vec<Complex64> {
        self.locals(Sources::Charges(Charges { points: sources, vectors: charges }))
    }

    /// The leaves' coefficients for these `series`, leaf by leaf.
    pub fn series_locals(&self, series: &[Series]) -> Vec<Complex64> {
        self.locals(Sources::Series(series))
    }

    fn locals(&self, sources: Sources) -> Vec<Complex64> {
        // Each leaf's first target and first coefficient.
        let mut starts = Vec::new();
        let mut length = 0;
        for leaf in self.leaves() {
            starts.push((leaf.targets.start, length));
            length += leaf.terms * sources.vectors();
        }
        let output = Output::zeros(length);
        self.far_field(sources, &|leaf| {
            let (_, start) = starts[starts.partition_point(|&(first, _)| first < leaf.cell.range.start as usize)];
            for index in 0..leaf.locals.len() * LANES {
                output.set(start + index, Quad::get(leaf.locals, index));
            }
        });
        output.finish()
    }
}
