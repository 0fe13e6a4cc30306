//! The field of charges or of series at some targets, summed directly or through the FMM.

use std::ops::Range;

use num_complex::Complex64;

use super::direct::{Charges, MOST_SUMS, add_cauchy, add_series};
use super::fmm::{
    Descent, FarField, Local, SERIES_PAIRS, Sources, add_locals, cut_all, cut_long, cut_near, near_ranges,
    series_members,
};
use super::tile::{Output, Tile, Values, ZEROS, for_each_tile, tiles};
use crate::numerics::{NOWHERE, parallel};
use crate::sums::accuracy::Accuracy;
use crate::sums::curve_tree::{FORK_SIZE, Member, grow};
use crate::sums::interface::Points;

/// What the FMM costs for each point, in source-target pairs. Fitted for speed.
const FMM_COST: usize = 30;

/// Whether a sum may use the FMM.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strategy {
    Cheapest,
    Direct,
}

/// A sum to be evaluated.
#[derive(Clone, Copy)]
pub(super) struct Sum<'a> {
    pub sources: Sources<'a>,
    pub derivatives: bool,
    /// The targets are the sources, and each leaves out its own curve.
    pub others_only: bool,
    pub accuracy: f64,
}

impl Sum<'_> {
    /// The values for each charge vector, followed by the derivatives if they are wanted.
    pub fn at(&self, targets: Points, strategy: Strategy) -> Vec<Vec<Complex64>> {
        let (cost, count) = (self.cost(), targets.high.len());
        let sums = self.sources.vectors() * if self.derivatives { 2 } else { 1 };
        let outputs = OutputArrays((0..sums).map(|_| Output::zeros(count)).collect());
        let is_small = !self.others_only && cost.saturating_mul(count) <= FMM_COST.saturating_mul(cost + count);
        if strategy == Strategy::Direct || is_small || cost.min(count) == 0 {
            self.direct(targets, &outputs);
        } else if !self.by_trees(targets, &outputs) {
            return vec![vec![NOWHERE; count]; sums];
        }
        outputs.0.into_iter().map(Output::finish).collect()
    }

    /// The direct cost at one target, in pairs of points.
    fn cost(&self) -> usize {
        match self.sources {
            Sources::Charges(charges) => charges.points.high.len(),
            Sources::Series(all) => SERIES_PAIRS * all.iter().filter(|series| !series.coefficients.is_empty()).count(),
        }
    }

    fn direct(&self, targets: Points, outputs: &OutputArrays) {
        match self.sources {
            Sources::Charges(charges) if self.others_only => {
                parallel::map(targets.curve_count(), 1, |curve| {
                    let own = targets.range(curve);
                    let others = [0..own.start, own.end..targets.high.len()];
                    tiles(targets, own, |tile| {
                        outputs.fill(tile, |sums| add_ranges(charges, others.clone(), tile, sums))
                    });
                });
            }
            Sources::Charges(charges) => for_each_tile(targets, self.cost(), &|tile| {
                outputs.fill(tile, |sums| add_ranges(charges, std::iter::once(0..self.cost()), tile, sums));
            }),
            Sources::Series(all) => {
                let accuracy = Accuracy::new(self.accuracy, true);
                let present: Vec<_> = all.iter().filter(|series| !series.coefficients.is_empty()).collect();
                let terms = present.iter().map(|series| series.coefficients.len()).sum();
                for_each_tile(targets, self.cost().max(terms), &|tile| {
                    outputs
                        .fill(tile, |sums| present.iter().for_each(|series| add_series(series, tile, accuracy, sums)));
                });
            }
        }
    }

    /// False if some point is not finite, or so large that no tree can hold it.
    fn by_trees(&self, targets: Points, outputs: &OutputArrays) -> bool {
        let mut target_curves = Member::of_curves(targets);
        if target_curves.is_empty() {
            return true;
        }
        let (mut source_curves, points) = match self.sources {
            Sources::Charges(_) if self.others_only => (Vec::new(), targets),
            Sources::Charges(Charges { points, .. }) => (Member::of_curves(points), points),
            Sources::Series(all) => (series_members(all), targets),
        };
        if !source_curves.iter().chain(&target_curves).all(Member::is_in_range) {
            return false;
        }
        match self.sources {
            Sources::Charges(_) if self.others_only => cut_all(&mut target_curves),
            Sources::Charges(Charges { vectors, .. }) => {
                // A second vector is the denominator, which only curves that lie close need.
                let are_apart = vectors.len() == 1;
                cut_near(&mut source_curves, &target_curves, are_apart);
                cut_near(&mut target_curves, &source_curves, are_apart);
            }
            Sources::Series(_) => cut_long(&mut target_curves),
        }
        let fork = self.cost().min(targets.high.len()) >= 8 * FORK_SIZE;
        let own_tree = move || (!source_curves.is_empty()).then(|| grow(&mut source_curves, points));
        let (source_cells, target_cells) = parallel::join(fork, own_tree, move || grow(&mut target_curves, targets));
        let accuracy = Accuracy::new(self.accuracy, self.derivatives);
        let far = FarField::new(source_cells.as_ref().unwrap_or(&target_cells), self.sources, accuracy);
        let visit = |range: Range<usize>, local: &Local| {
            tiles(targets, range, |tile| {
                outputs.fill(tile, |sums| {
                    add_locals(&local.circle, &local.quads, local.length(), tile, sums);
                    match self.sources {
                        Sources::Charges(charges) => {
                            add_ranges(charges, near_ranges(far.cells, &local.near), tile, sums)
                        }
                        Sources::Series(all) => {
                            let near = local.near.iter().map(|&cell| &all[far.cells[cell as usize].curve as usize]);
                            near.for_each(|series| add_series(series, tile, accuracy, sums));
                        }
                    }
                });
            });
        };
        Descent { far: &far, targets: &target_cells, others_only: self.others_only, visit: &visit }.run();
        true
    }
}

fn add_ranges(charges: Charges, ranges: impl IntoIterator<Item = Range<usize>>, tile: &Tile, sums: &mut [Values]) {
    ranges.into_iter().for_each(|range| add_cauchy(charges, range, tile, sums));
}

/// One array of results for each sum.
struct OutputArrays(Vec<Output>);

impl OutputArrays {
    /// Stores what `add` adds to zeros as the results for `tile`.
    fn fill(&self, tile: &Tile, add: impl FnOnce(&mut [Values])) {
        let mut sums = [ZEROS; MOST_SUMS];
        add(&mut sums[..self.0.len()]);
        self.0.iter().zip(&sums).for_each(|(output, sums)| output.store(tile, sums));
    }
}
