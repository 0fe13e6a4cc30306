//! The field of charges or of series at some targets, summed directly or through the FMM.

use num_complex::Complex64;
use rayon::prelude::*;

use super::accuracy::Accuracy;
use super::direct::{Charges, MOST_SUMS, add_cauchy, add_series};
use super::fmm::{LEAF_SIZE, Plan, SERIES_PAIRS, Sources, in_range};
use super::tile::{Output, TILE, Tile, Values, ZEROS, for_each_tile};
use crate::numerics::NOWHERE;
use crate::sums::interface::Points;

/// What the FMM costs for each point, in units of which a source-target pair costs one, and one more for each sum.
const FMM_COST: usize = 290;
/// Where the targets are too few to share out, threads share the sources in parts of this size.
const SOURCE_PART: usize = 1 << 14;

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
    pub accuracy: f64,
}

impl Sum<'_> {
    /// The values for each charge vector, followed by the derivatives if they are wanted.
    pub fn at(&self, targets: Points, method: Strategy) -> Vec<Vec<Complex64>> {
        let (cost, count) = (self.cost(), targets.high.len());
        let direct = cost.saturating_mul(count).saturating_mul(1 + self.sums());
        if method == Strategy::Direct || direct <= FMM_COST.saturating_mul(cost + count) {
            return self.direct(targets);
        }
        let plan = match self.sources {
            Sources::Charges(charges) => {
                Plan::for_points(charges.points, targets, self.accuracy, self.derivatives, LEAF_SIZE)
            }
            Sources::Series(series) => Plan::for_series(series, targets.high, self.accuracy, LEAF_SIZE),
        };
        match plan {
            Some(plan) => self.planned(&plan, targets),
            None => self.out_of_range(targets),
        }
    }

    /// The direct cost at one target, in pairs of points.
    fn cost(&self) -> usize {
        match self.sources {
            Sources::Charges(charges) => charges.points.high.len(),
            Sources::Series(all) => SERIES_PAIRS * all.iter().filter(|series| !series.coefficients.is_empty()).count(),
        }
    }

    fn sums(&self) -> usize {
        self.sources.vectors() * if self.derivatives { 2 } else { 1 }
    }

    fn direct(&self, targets: Points) -> Vec<Vec<Complex64>> {
        let outputs = OutputArrays::zeros(self.sums(), targets);
        match self.sources {
            Sources::Charges(charges) => for_each_tile(targets, self.cost(), &|tile| {
                outputs.fill(tile, |sums| {
                    if targets.high.len() <= TILE && self.cost() > 2 * SOURCE_PART {
                        add_in_parts(charges, tile, sums);
                    } else {
                        add_cauchy(charges, tile, sums);
                    }
                });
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
        outputs.finish()
    }

    fn planned(&self, plan: &Plan, targets: Points) -> Vec<Vec<Complex64>> {
        let outputs = OutputArrays::zeros(self.sums(), targets);
        let accuracy = Accuracy::new(self.accuracy, self.derivatives);
        plan.far_field(self.sources, &|leaf| {
            let evaluate = |add_near: &dyn Fn(&Tile, &mut [Values])| {
                leaf.for_each_tile(targets, |tile| {
                    outputs.fill(tile, |sums| {
                        leaf.add_far(tile, sums);
                        add_near(tile, sums);
                    });
                });
            };
            match self.sources {
                Sources::Charges(Charges { points, vectors }) => {
                    let (high, low) = (leaf.gather_near(points.high), leaf.gather_near(points.low));
                    let near = [0, 1, 2].map(|k| leaf.gather_near(vectors.get(k).copied().unwrap_or_default()));
                    let vectors = &near.each_ref().map(Vec::as_slice)[..vectors.len()];
                    let near = Charges { points: Points { high: &high, low: &low }, vectors };
                    evaluate(&|tile, sums| add_cauchy(near, tile, sums));
                }
                Sources::Series(all) => {
                    evaluate(&|tile, sums| leaf.near().for_each(|index| add_series(&all[index], tile, accuracy, sums)));
                }
            }
        });
        outputs.finish()
    }

    /// The sum where some point fits in no tree. Such a source spoils every result, and such a target only its own:
    /// 0 if it is merely remote, and NaN if it is not finite.
    fn out_of_range(&self, targets: Points) -> Vec<Vec<Complex64>> {
        let count = targets.high.len();
        let low = |index: usize| targets.low_at(index);
        let fit: Vec<usize> = (0..count).filter(|&i| in_range(&targets.high[i]) && in_range(&low(i))).collect();
        if fit.len() == count {
            return vec![vec![NOWHERE; count]; self.sums()];
        }
        let high: Vec<_> = fit.iter().map(|&index| targets.high[index]).collect();
        let lows: Vec<_> = fit.iter().filter_map(|&index| targets.low.get(index).copied()).collect();
        let remote = |index| if (targets.high[index] + low(index)).is_finite() { Complex64::ZERO } else { NOWHERE };
        let spread = |values: Vec<Complex64>| {
            let mut all: Vec<_> = (0..count).map(remote).collect();
            fit.iter().zip(values).for_each(|(&index, value)| all[index] = value);
            all
        };
        self.at(Points { high: &high, low: &lows }, Strategy::Cheapest).into_iter().map(spread).collect()
    }
}

/// [`add_cauchy`] on all threads.
fn add_in_parts(charges: Charges, tile: &Tile, sums: &mut [Values]) {
    let (total, count) = (charges.points.high.len(), sums.len());
    let part = |index: usize| {
        let range = index * SOURCE_PART..total.min((index + 1) * SOURCE_PART);
        let vectors: Vec<_> = charges.vectors.iter().map(|vector| &vector[range.clone()]).collect();
        let mut sums = [ZEROS; MOST_SUMS];
        add_cauchy(Charges { points: charges.points.slice(range), vectors: &vectors }, tile, &mut sums[..count]);
        sums
    };
    for part in (0..total.div_ceil(SOURCE_PART)).into_par_iter().map(part).collect::<Vec<_>>() {
        for (sum, part) in sums.as_flattened_mut().iter_mut().zip(part.as_flattened()) {
            sum.add(part);
        }
    }
}

/// One array of results for each sum.
struct OutputArrays(Vec<Output>);

impl OutputArrays {
    fn zeros(sums: usize, targets: Points) -> Self {
        Self((0..sums).map(|_| Output::zeros(targets.high.len())).collect())
    }

    /// Stores what `add` adds to zeros as the results for `tile`.
    fn fill(&self, tile: &Tile, add: impl FnOnce(&mut [Values])) {
        let mut sums = [ZEROS; MOST_SUMS];
        add(&mut sums[..self.0.len()]);
        self.0.iter().zip(&sums).for_each(|(output, sums)| output.scatter(tile, sums));
    }

    fn finish(self) -> Vec<Vec<Complex64>> {
        self.0.into_iter().map(Output::finish).collect()
    }
}
