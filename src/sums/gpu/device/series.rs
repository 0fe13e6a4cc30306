//! The sum of series Σ_k a_k (radius/(z − center))^k, and its derivative, on a device.
//!
//! In the table of sources a series is a run of `Number`s: its centre, its radius and its
//! coefficients. A task reads only as much of the run as its tile's distance calls for.

use std::ops::Range;

use num_complex::Complex64;

use super::call::Call;
use super::device_job::{DeviceJob, Outputs, Terms};
use super::format::{CHARGE_BITS, NumberFormat, difference, inverse, largest, point, scale_to, size};
use super::part::KernelShape;
use super::shader::{Shader, TILE};
use super::tiling::{LeafExpansion, Tiling, pieces};
use crate::Result;
use crate::sums::cpu::{Cpu, Patch, Plan};
use crate::sums::gpu::accelerator::Load;
use crate::sums::interface::{Field, Points, Series, Sums};

/// The most terms of one series that a shader takes, which keeps it within Mesa's limit on loops.
const MOST_TERMS: usize = 1 << 15;
/// The terms of distant series cost less in a tree than pairs do, so the tree starts this much earlier.
const DENSE_SHARE: f64 = 0.25;
/// The share of the accuracy that a series' tail may take. It is small because the derivative
/// multiplies the first term left out by its power.
const TAIL_SHARE: f64 = 1.0 / 64.0;
/// Rounding errors add like a random walk or better: a term's error is well below this times its power.
const ERROR_A_POWER: f64 = 0.25;

/// The factor by which the powers magnify an arithmetic's error: u^k has k times the error of u.
pub(super) fn rounding_growth(series: &[Series]) -> f64 {
    let mean_power = |series: &Series| {
        let weighted = |order| (1..).zip(&series.coefficients).map(|(k, &a)| f64::from(k).powi(order) * size(a)).sum();
        // The derivative weighs high powers the most.
        let [first, second]: [f64; 2] = [1, 2].map(weighted);
        second / first
    };
    series.iter().map(|series| ERROR_A_POWER * mean_power(series)).fold(1.0, f64::max)
}

impl Call<'_> {
    pub fn series(self, series: &[Series], targets: Points) -> Result<Field> {
        let load = Load::of_pairs(series.iter().map(|series| series.coefficients.len()).sum(), targets.high.len());
        let extent = series.iter().map(|series| size(series.center) + series.radius).fold(0.0, f64::max);
        let format = NumberFormat::new(self.arithmetic, extent, !targets.low.is_empty());
        let layout = KernelShape { shader: Shader::Series, format, vectors: 1, derivatives: true };
        let most_terms = MOST_TERMS.min(layout.rows_within(self.context.buffer_bytes) - layout.range_head());
        let fits = |series: &Series| series.coefficients.len() <= most_terms && format.reaches(series.center);

        let dense = Self { dense_terms: DENSE_SHARE * self.dense_terms, ..self }.is_dense(load);
        let plan = if dense { None } else { Plan::of_series(series, targets, self.plan_options(true)) };
        if !(series.iter().all(fits) && (dense || plan.is_some())) {
            self.count_on_host(load);
            return Cpu.series(series, targets, self.accuracy);
        }

        let scale =
            scale_to(CHARGE_BITS, series.iter().map(|series| largest(&series.coefficients)).fold(0.0, f64::max));
        let mut sum = Discs { layout, series, starts: Vec::new(), scale, targets, patches: Vec::new() };
        let table = sum.table();
        let mut tiling = Tiling::new(self.longest_task(layout));
        let accuracy = (TAIL_SHARE * self.accuracy).max(f64::EPSILON / 2.0);
        if let Some(plan) = plan {
            sum.patches = plan.series_patches(series);
            for patch in &sum.patches {
                let near = patch.near.iter().flat_map(Range::clone).map(|disc| plan.source_order[disc]);
                let (targets, expansion) = tiling.next_patch(patch, 0);
                sum.add_tiles(&mut tiling, targets, near, expansion, accuracy);
            }
        } else {
            tiling.target_order = (0..targets.high.len()).collect();
            sum.add_tiles(&mut tiling, 0..targets.high.len(), 0..series.len(), None, accuracy);
        }
        let mut outputs = DeviceJob::new(self, layout, tiling, table, targets).run(&sum)?;
        Ok(Field { derivatives: outputs.swap_remove(1), values: outputs.swap_remove(0) })
    }
}

struct Discs<'a> {
    layout: KernelShape,
    series: &'a [Series],
    /// Where each series starts in the table.
    starts: Vec<usize>,
    /// The factor on coefficients.
    scale: f64,
    targets: Points<'a>,
    patches: Vec<Patch>,
}

impl Discs<'_> {
    /// Writes the table, and fills in `starts`.
    fn table(&mut self) -> Vec<u32> {
        let (format, head) = (self.layout.format, self.layout.range_head());
        let mut table = Vec::new();
        for series in self.series {
            let start = table.len();
            self.starts.push(start / format.words());
            table.resize(start + (head + series.coefficients.len()) * format.words(), 0);
            let run = &mut table[start..];
            format.put_place([series.center, Complex64::ZERO], run);
            format.put(Complex64::new(series.radius, series.radius) * format.scale, run, head - 1);
            series.coefficients.iter().enumerate().for_each(|(k, a)| format.put(a * self.scale, run, head + k));
        }
        table
    }

    /// Lets the series `near` and `expansion` act on the sorted `targets`.
    fn add_tiles(
        &self,
        tiling: &mut Tiling,
        targets: Range<usize>,
        near: impl Iterator<Item = usize> + Clone,
        expansion: Option<LeafExpansion>,
        accuracy: f64,
    ) {
        for tile in pieces(targets, TILE) {
            let points = tiling.target_order[tile.clone()].iter().map(|&target| self.targets.high[target]);
            let span = |part: fn(Complex64) -> f64| {
                let ends = [f64::INFINITY, f64::NEG_INFINITY];
                points.clone().map(part).fold(ends, |[low, high], x| [low.min(x), high.max(x)])
            };
            let (across, up) = (span(|z| z.re), span(|z| z.im));
            let ranges = near.clone().filter_map(|index| {
                let Series { center, radius, coefficients } = &self.series[index];
                let gap = |x: f64, [low, high]: [f64; 2]| (low - x).max(x - high).max(0.0);
                let ratio = radius / gap(center.re, across).hypot(gap(center.im, up));
                let needed = if ratio < 1.0 { (accuracy.ln() / ratio.ln()) as usize + 2 } else { usize::MAX };
                let (start, terms) = (self.starts[index], needed.min(coefficients.len()));
                (terms > 0).then(|| start..start + self.layout.range_head() + terms)
            });
            tiling.add(tile, ranges, expansion);
        }
    }
}

impl Terms for Discs<'_> {
    fn units(&self) -> [f64; 4] {
        [1.0 / self.scale, self.layout.format.scale / self.scale, 0.0, 0.0]
    }

    fn coefficient(&self, leaf: &LeafExpansion, which: usize, power: usize) -> Complex64 {
        let coefficients = &self.patches[leaf.patch].coefficients;
        if which == 1 { leaf.differentiated(coefficients, power) } else { coefficients[power] }
    }

    fn on_host(&self, target: usize, rows: &[Range<usize>], mut sums: Outputs) -> Outputs {
        for rows in rows {
            let series = &self.series[self.starts.partition_point(|&start| start < rows.start)];
            let inverse = inverse(difference(point(self.targets, target), [series.center, Complex64::ZERO]));
            let ratio = inverse * series.radius;
            let (mut value, mut weighted) = (Complex64::ZERO, Complex64::ZERO);
            for (k, a) in series.coefficients[..rows.len() - self.layout.range_head()].iter().enumerate().rev() {
                value = (value + a) * ratio;
                weighted = (weighted + a * (k + 1) as f64) * ratio;
            }
            sums[0] += value;
            sums[1] -= weighted * inverse;
        }
        sums
    }
}
