//! The unit of work, sixteen targets, and the arrays that threads write their results to.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fearless_simd::Simd;
use num_complex::Complex64;

use super::lanes::{LANES, Lanes, Quad};
use crate::numerics::{parallel, zeros};
use crate::sums::interface::Points;

/// Vectors in a tile: enough independent chains of multiplications to hide their latency. Fitted for speed only.
pub(super) const VECTORS: usize = 4;
/// Points in a tile.
pub(super) const TILE: usize = VECTORS * LANES;
/// Work below this many source-target pairs, about 50 µs, stays on the calling thread. Fitted for speed only.
pub(super) const PARALLEL_PAIRS: usize = 100_000;

/// A complex number for each point of a tile.
pub(crate) type Values = [Quad; VECTORS];
pub(super) const ZEROS: Values = [Quad::ZERO; VECTORS];

/// Up to [`TILE`] consecutive points. Spare lanes repeat the first one.
pub(crate) struct Tile {
    pub range: Range<usize>,
    pub high: Values,
    pub low: Option<Values>,
}

impl Tile {
    /// The first points of `range`.
    #[inline(always)]
    pub fn new(points: Points, range: Range<usize>) -> Self {
        let mut tile = Self { range: range.start..range.end.min(range.start + TILE), high: ZEROS, low: None };
        tile.high = tile.gather(points.high, points.high[range.start]);
        if !points.low.is_empty() {
            tile.low = Some(tile.gather(points.low, points.low[range.start]));
        }
        tile
    }

    /// How many vectors hold points.
    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.range.len().div_ceil(LANES).min(VECTORS)
    }

    /// The points' entries in `array`, and `spare` in the other lanes.
    #[inline(always)]
    pub fn gather<T: Copy + Into<Complex64>>(&self, array: &[T], spare: Complex64) -> Values {
        let mut values = [Quad { re: [spare.re; LANES], im: [spare.im; LANES] }; VECTORS];
        let (whole, rest) = array[self.range.clone()].as_chunks::<LANES>();
        for (quad, entries) in values.iter_mut().zip(whole) {
            *quad = Quad::of(entries.map(Into::into));
        }
        for (lane, &entry) in rest.iter().enumerate() {
            Quad::set(&mut values, whole.len() * LANES + lane, entry.into());
        }
        values
    }

    /// One vector of the points, as the ends of differences.
    #[inline(always)]
    pub fn vector<S: Simd>(&self, simd: S, vector: usize) -> Ends<S> {
        let low = match &self.low {
            Some(low) => low[vector].load(simd),
            None => Lanes::zero(simd),
        };
        Ends { high: self.high[vector].load(simd), low }
    }
}

/// Four points in registers.
#[derive(Clone, Copy)]
pub(crate) struct Ends<S: Simd> {
    pub high: Lanes<S>,
    pub low: Lanes<S>,
}

impl<S: Simd> Ends<S> {
    /// Point `index` of `points`, less these. Without `LOW` the low parts are left out.
    #[inline(always)]
    pub fn towards<const LOW: bool>(self, simd: S, points: Points, index: usize) -> Lanes<S> {
        let high = Lanes::splat(simd, points.high[index]).minus(self.high);
        if !LOW {
            return high;
        }
        match points.low.get(index) {
            Some(&low) => high.plus(Lanes::splat(simd, low).minus(self.low)),
            None => high.minus(self.low),
        }
    }
}

/// An array that threads fill in any order, each entry by one thread. Relaxed stores are plain stores.
pub(crate) struct Output(Vec<[AtomicU64; 2]>);

impl Output {
    pub fn zeros(length: usize) -> Self {
        Self(zeros(length))
    }

    #[inline(always)]
    pub fn store(&self, tile: &Tile, values: &Values) {
        for (lane, [re, im]) in self.0[tile.range.clone()].iter().enumerate().take(TILE) {
            let value = Quad::get(values, lane);
            re.store(value.re.to_bits(), Relaxed);
            im.store(value.im.to_bits(), Relaxed);
        }
    }

    pub fn finish(self) -> Vec<Complex64> {
        let number = |bits: AtomicU64| f64::from_bits(bits.into_inner());
        self.0.into_iter().map(|[re, im]| Complex64::new(number(re), number(im))).collect()
    }
}

/// Visits the `targets` in `range`, tile by tile.
#[inline(always)]
pub(super) fn tiles(targets: Points, range: Range<usize>, mut visit: impl FnMut(&Tile)) {
    range.clone().step_by(TILE).for_each(|start| visit(&Tile::new(targets, start..range.end)));
}

/// Visits all `targets` on any threads. Each costs about as much as `pairs` source-target pairs.
pub(super) fn for_each_tile(targets: Points, pairs: usize, visit: &(dyn Fn(&Tile) + Sync)) {
    let count = targets.high.len();
    if count.saturating_mul(pairs) < PARALLEL_PAIRS {
        return tiles(targets, 0..count, visit);
    }
    let runs = parallel::runs(count.div_ceil(TILE), PARALLEL_PAIRS / 4 / TILE / pairs);
    parallel::map_parts(runs, |run| tiles(targets, run.start * TILE..count.min(run.end * TILE), visit));
}
