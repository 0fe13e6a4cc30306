//! The one shape of all work on a device: tiles of targets, each with ranges of sources and an expansion.
//!
//! A dense sum has one range and no expansion; a batch of curves has one such sum for each curve; a
//! large sum takes its ranges and expansions from the leaves of the CPU's tree.

use std::ops::Range;

use num_complex::Complex64;

use super::shader::TILE;
use crate::sums::cpu::{Patch, Plan};

/// What a range costs beyond its sources, counted in sources: the iterations of the loops around it.
const RANGE_OVERHEAD: usize = 4;

/// The Taylor expansions that carry a leaf's far field.
#[derive(Clone, Copy, Debug)]
pub(super) struct LeafExpansion {
    /// The number of its patch.
    pub patch: usize,
    pub terms: usize,
    pub scale: f64,
    center: Complex64,
}

impl LeafExpansion {
    /// Coefficient `power` of the derivative of the expansion with these `coefficients`.
    pub fn differentiated(&self, coefficients: &[Complex64], power: usize) -> Complex64 {
        if power + 1 < self.terms {
            coefficients[power + 1] * ((power + 1) as f64 / self.scale)
        } else {
            Complex64::ZERO
        }
    }

    /// The expansions' variable at `point`.
    pub fn variable(&self, [high, low]: [Complex64; 2]) -> Complex64 {
        (high - self.center + low) / self.scale
    }
}

/// The work of one workgroup.
#[derive(Clone, Debug)]
pub(super) struct Task {
    /// Positions in `Tiling::target_order`: a tile at most.
    pub targets: Range<usize>,
    /// Positions in `Tiling::ranges`.
    pub ranges: Range<usize>,
    pub expansion: Option<LeafExpansion>,
}

/// A sum cut into tasks. A target's result is the total over the tasks that hold it.
#[derive(Debug, Default)]
pub(super) struct Tiling {
    /// The caller's index of each source.
    pub source_order: Vec<usize>,
    /// The caller's index of each target.
    pub target_order: Vec<usize>,
    pub tasks: Vec<Task>,
    /// Ranges of the table of sources.
    pub ranges: Vec<Range<usize>>,
    /// The most sources in a task.
    longest: usize,
    patches: usize,
}

impl Tiling {
    pub fn new(longest: usize) -> Self {
        Self { longest, ..Self::default() }
    }

    /// Lets all of `sources` act on all of `targets`.
    pub fn add_dense(&mut self, sources: Range<usize>, targets: Range<usize>) {
        let sorted_sources = append(&mut self.source_order, sources);
        let sorted_targets = append(&mut self.target_order, targets);
        self.add_pairs(sorted_targets, [sorted_sources], None);
    }

    /// Adds the sum of `plan`, whose sources and targets the caller counts from `first`.
    pub fn add_tree(&mut self, plan: &Plan, patches: &[Patch], first: usize) {
        let sources = append(&mut self.source_order, plan.source_order.iter().map(|index| first + index)).start;
        for patch in patches {
            let (targets, expansion) = self.next_patch(patch, first);
            self.add_pairs(targets, patch.near.iter().map(|near| sources + near.start..sources + near.end), expansion);
        }
    }

    /// Takes in the targets of `patch`, and returns their positions and their expansion. Call it for every patch, in order.
    pub fn next_patch(&mut self, patch: &Patch, first: usize) -> (Range<usize>, Option<LeafExpansion>) {
        let (terms, scale, center) = (patch.terms, patch.circle.radius, patch.circle.center);
        let expansion = (terms > 0).then_some(LeafExpansion { patch: self.patches, terms, scale, center });
        self.patches += 1;
        (append(&mut self.target_order, patch.targets.iter().map(|index| first + index)), expansion)
    }

    fn add_pairs(
        &mut self,
        targets: Range<usize>,
        sources: impl IntoIterator<Item = Range<usize>>,
        expansion: Option<LeafExpansion>,
    ) {
        let longest = self.longest;
        self.add(targets, sources.into_iter().flat_map(|range| pieces(range, longest)), expansion);
    }

    /// Lets `ranges`, which are never cut, and `expansion` act on `targets`. The tasks that read the
    /// same sources follow one another, so that a split for buffer size seldom sends them twice.
    pub fn add(
        &mut self,
        targets: Range<usize>,
        ranges: impl IntoIterator<Item = Range<usize>>,
        mut expansion: Option<LeafExpansion>,
    ) {
        let (mut first, mut length) = (self.ranges.len(), 0);
        for range in ranges {
            if length > 0 && length + range.len() > self.longest {
                self.add_tiles(targets.clone(), first, expansion.take());
                (first, length) = (self.ranges.len(), 0);
            }
            length += range.len() + RANGE_OVERHEAD;
            self.ranges.push(range);
        }
        if length > 0 || expansion.is_some() {
            self.add_tiles(targets, first, expansion);
        }
    }

    fn add_tiles(&mut self, targets: Range<usize>, first_range: usize, expansion: Option<LeafExpansion>) {
        let ranges = first_range..self.ranges.len();
        self.tasks.extend(pieces(targets, TILE).map(|targets| Task { targets, ranges: ranges.clone(), expansion }));
    }

    pub fn ranges_of(&self, task: &Task) -> &[Range<usize>] {
        &self.ranges[task.ranges.clone()]
    }
}

/// `range` in pieces of at most `length`.
pub(super) fn pieces(range: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    range.step_by(length).map(move |start| start..end.min(start + length))
}

/// Appends `indices` to `order`, and returns where they went.
fn append(order: &mut Vec<usize>, indices: impl Iterator<Item = usize>) -> Range<usize> {
    let start = order.len();
    order.extend(indices);
    start..order.len()
}
