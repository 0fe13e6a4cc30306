//! Sums taken term by term: all of a small sum, and the near field of a large one.
//!
//! Lanes hold targets and sources are broadcast, so every target adds its terms in the same order on any thread.

use std::ops::Range;

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

use super::lanes::{LANES, Lanes, vectorized};
use super::tally::tally;
use super::tile::{Tile, VECTORS, Values};
use crate::sums::accuracy::Accuracy;
use crate::sums::interface::{Points, Series};

/// Sources are added in blocks, which stay in the first cache for a whole tile and keep long sums' rounding small.
/// Fitted for speed.
const BLOCK: usize = 64;

/// The most sums that one pass makes: two charge vectors with their derivatives.
pub(super) const MOST_SUMS: usize = 4;

/// Points with one to three vectors of charges.
#[derive(Clone, Copy)]
pub(crate) struct Charges<'a> {
    pub points: Points<'a>,
    pub vectors: &'a [&'a [Complex64]],
}

/// Adds Σ_j q_j/(source_j − target) over `range` to `sums`, for each vector q of charges. If there are twice as many `sums` as
/// vectors, the second half takes the derivatives.
#[inline(never)]
pub(super) fn add_cauchy(sources: Charges, range: Range<usize>, tile: &Tile, sums: &mut [Values]) {
    tally(|| range.len() * tile.range.len() * sources.vectors.len());
    if tile.low.is_some() || !sources.points.low.is_empty() {
        vectorized!(simd => cauchy::<_, true>(simd, sources, range, tile, sums));
    } else {
        vectorized!(simd => cauchy::<_, false>(simd, sources, range, tile, sums));
    }
}

#[inline(always)]
fn cauchy<S: Simd, const LOW: bool>(simd: S, sources: Charges, range: Range<usize>, tile: &Tile, sums: &mut [Values]) {
    match (sources.vectors.len(), sums.len()) {
        (1, 1) => cauchy_blocks::<S, 1, false, LOW>(simd, sources, range, tile, sums),
        (1, _) => cauchy_blocks::<S, 1, true, LOW>(simd, sources, range, tile, sums),
        (2, 2) => cauchy_blocks::<S, 2, false, LOW>(simd, sources, range, tile, sums),
        (2, _) => cauchy_blocks::<S, 2, true, LOW>(simd, sources, range, tile, sums),
        _ => cauchy_blocks::<S, 3, false, LOW>(simd, sources, range, tile, sums),
    }
}

#[inline(always)]
fn cauchy_blocks<S: Simd, const K: usize, const DERIVATIVES: bool, const LOW: bool>(
    simd: S,
    sources: Charges,
    range: Range<usize>,
    tile: &Tile,
    sums: &mut [Values],
) {
    for start in range.clone().step_by(BLOCK) {
        let block = sources.points.slice(start..range.end.min(start + BLOCK));
        let count = block.high.len();
        let mut charges = [block.high; K];
        for (charges, vector) in charges.iter_mut().zip(&sources.vectors[..K]) {
            *charges = &vector[start..][..count];
        }
        for vector in 0..tile.vectors() {
            let targets = tile.vector(simd, vector);
            let mut first = [Lanes::zero(simd); K];
            let mut second = first;
            for j in 0..count {
                let inverse = targets.towards::<LOW>(simd, block, j).inverse(simd);
                for (k, charges) in charges.iter().enumerate() {
                    let charge = Lanes::splat(simd, charges[j]);
                    if DERIVATIVES {
                        let term = charge.times(inverse);
                        first[k] = first[k].plus(term);
                        second[k] = term.times_plus(inverse, second[k]);
                    } else if K < 3 {
                        // Two partial sums halve the chain of dependent additions.
                        first[k].re = charge.re.mul_add(inverse.re, first[k].re);
                        first[k].im = charge.re.mul_add(inverse.im, first[k].im);
                        second[k].re = (-charge.im).mul_add(inverse.im, second[k].re);
                        second[k].im = charge.im.mul_add(inverse.re, second[k].im);
                    } else {
                        first[k] = charge.times_plus(inverse, first[k]);
                    }
                }
            }
            for (sums, first) in sums[..K].iter_mut().zip(first) {
                sums[vector].accumulate(simd, first);
            }
            for (sums, second) in sums[if DERIVATIVES { K } else { 0 }..][..K].iter_mut().zip(second) {
                sums[vector].accumulate(simd, second);
            }
        }
    }
}

/// Nodes of a curve with their weights w and a real density x.
#[derive(Clone, Copy)]
pub(super) struct LayerDensity<'a> {
    pub nodes: Points<'a>,
    pub weights: &'a [Complex64],
    pub density: &'a [f64],
}

impl LayerDensity<'_> {
    pub fn slice(&self, range: Range<usize>) -> Self {
        Self {
            nodes: self.nodes.slice(range.clone()),
            weights: &self.weights[range.clone()],
            density: &self.density[range],
        }
    }
}

/// Adds Σ_j w_j (x_j − x)/(node_j − target) to `sums`, where x is the real part of `own`. With `real`, only the real
/// part of the sum is added.
#[inline(never)]
pub(super) fn add_layer(layer: LayerDensity, tile: &Tile, own: &Values, real: bool, sums: &mut Values) {
    tally(|| layer.weights.len() * tile.range.len());
    vectorized!(simd => match (real, tile.low.is_some()) {
        (false, false) => layer_sum::<_, false, false>(simd, layer, tile, own, sums),
        (false, true) => layer_sum::<_, false, true>(simd, layer, tile, own, sums),
        (true, false) => layer_sum::<_, true, false>(simd, layer, tile, own, sums),
        (true, true) => layer_sum::<_, true, true>(simd, layer, tile, own, sums),
    });
}

#[inline(always)]
fn layer_sum<S: Simd, const REAL: bool, const LOW: bool>(
    simd: S,
    layer: LayerDensity,
    tile: &Tile,
    own: &Values,
    sums: &mut Values,
) {
    let count = layer.nodes.high.len();
    let (weights, density) = (&layer.weights[..count], &layer.density[..count]);
    for vector in 0..tile.vectors() {
        let (targets, own) = (tile.vector(simd, vector), own[vector].load(simd).re);
        let mut sum = Lanes::zero(simd);
        for j in 0..count {
            let entry = layer_entry(simd, targets.towards::<LOW>(simd, layer.nodes, j), weights[j]);
            let difference = f64x4::splat(simd, density[j]) - own;
            sum.re = entry.re.mul_add(difference, sum.re);
            if !REAL {
                sum.im = entry.im.mul_add(difference, sum.im);
            }
        }
        sums[vector].accumulate(simd, sum);
    }
}

/// `weight`/`difference`, and 0 where `difference` is 0.
#[inline(always)]
pub(super) fn layer_entry<S: Simd>(simd: S, difference: Lanes<S>, weight: Complex64) -> Lanes<S> {
    let product = Lanes::splat(simd, weight).times(Lanes { re: difference.re, im: -difference.im });
    product.scaled(f64x4::splat(simd, 1.0) / difference.square())
}

/// Adds `series` to `sums[0]` and its derivative to `sums[1]`, with as many terms as the targets' distance needs.
#[inline(never)]
pub(super) fn add_series(series: &Series, tile: &Tile, accuracy: Accuracy, sums: &mut [Values]) {
    vectorized!(simd => {
        // Two vectors, each with a value and a derivative, fill the registers.
        for pair in (0..tile.vectors()).step_by(VECTORS / 2) {
            series_pair(simd, series, tile, pair, accuracy, sums);
        }
    });
}

#[inline(always)]
fn series_pair<S: Simd>(simd: S, series: &Series, tile: &Tile, first: usize, accuracy: Accuracy, sums: &mut [Values]) {
    let zero = Lanes::zero(simd);
    let (mut inverse, mut ratio) = ([zero; 2], [zero; 2]);
    for v in 0..2 {
        inverse[v] = tile.high[first + v].load(simd).minus(Lanes::splat(simd, series.center)).inverse(simd);
        ratio[v] = inverse[v].scaled(f64x4::splat(simd, series.radius));
    }
    // The precise maximum passes over a target that is NaN.
    let nearest = ratio[0].square().max_precise(ratio[1].square()).reduce_max_precise();
    let terms = series.coefficients.len().min(accuracy.terms(nearest));
    tally(|| terms * (tile.range.len() - first * LANES).min(2 * LANES));
    // With u the ratio, the series is u P(u), and its derivative is −u (P + u P′)/(z − center).
    let (mut value, mut derivative) = ([zero; 2], [zero; 2]);
    for &coefficient in series.coefficients[..terms].iter().rev() {
        horner_step(Lanes::splat(simd, coefficient), &ratio, &mut value, &mut derivative);
    }
    for v in 0..2 {
        sums[0][first + v].accumulate(simd, value[v].times(ratio[v]));
        let total = derivative[v].times_plus(ratio[v], value[v]).times(ratio[v]).times(inverse[v]);
        sums[1][first + v].accumulate(simd, zero.minus(total));
    }
}

/// Takes a polynomial's `value` and `derivative` at `points` one coefficient further down.
#[inline(always)]
pub(super) fn horner_step<S: Simd>(
    coefficient: Lanes<S>,
    points: &[Lanes<S>; 2],
    value: &mut [Lanes<S>; 2],
    derivative: &mut [Lanes<S>; 2],
) {
    for v in 0..2 {
        derivative[v] = derivative[v].times_plus(points[v], value[v]);
        value[v] = value[v].times_plus(points[v], coefficient);
    }
}
