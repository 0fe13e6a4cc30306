//! The unit of work, sixteen targets, and the arrays that threads write their results to.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fearless_simd::Simd;
use num_complex::Complex64;
use rayon::prelude::*;

use super::lanes::{LANES, Lanes, Quad};
use crate::sums::interface::Points;

/// Vectors in a tile: enough independent chains of multiplications to hide their latency.
pub(super) const VECTORS: usize = 4;
/// Points in a tile.
pub(super) const TILE: usize = VECTORS * LANES;
/// Work below this many source-target pairs, about 100 µs, stays on the calling thread.
pub(super) const PARALLEL_PAIRS: usize = 200_000;
/// Arrays shorter than this are filled by the calling thread.
pub(super) const PARALLEL_LENGTH: usize = 1 << 15;

/// A complex number for each point of a tile.
pub(super) type Values = [Quad; VECTORS];
pub(super) const ZEROS: Values = [Quad::ZERO; VECTORS];

/// Up to [`TILE`] points. Spare lanes repeat the first one.
pub(super) struct Tile {
    indices: [usize; TILE],
    count: usize,
    pub high: Values,
    pub low: Option<Values>,
}

impl Tile {
    /// The points from `start` on.
    #[inline(always)]
    pub fn starting_at(points: Points, start: usize) -> Self {
        Self::new(points, TILE.min(points.high.len() - start), |lane| start + lane)
    }

    /// The points with the given indices.
    #[inline(always)]
    pub fn of(points: Points, indices: &[u32]) -> Self {
        Self::new(points, indices.len(), |lane| indices[lane] as usize)
    }

    #[inline(always)]
    fn new(points: Points, count: usize, index: impl Fn(usize) -> usize) -> Self {
        let mut tile = Self { indices: [index(0); TILE], count, high: ZEROS, low: None };
        for lane in 0..count.min(TILE) {
            tile.indices[lane] = index(lane);
        }
        tile.high = tile.gather(points.high);
        if !points.low.is_empty() {
            tile.low = Some(tile.gather(points.low));
        }
        tile
    }

    /// Where the points are in the arrays that they came from.
    #[inline(always)]
    pub fn indices(&self) -> &[usize] {
        &self.indices[..self.count]
    }

    /// How many vectors hold points.
    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.count.div_ceil(LANES).min(VECTORS)
    }

    /// The points' entries in `array`.
    #[inline(always)]
    pub fn gather<T: Copy + Into<Complex64>>(&self, array: &[T]) -> Values {
        let mut values = ZEROS;
        for (lane, &index) in self.indices.iter().enumerate() {
            Quad::set(&mut values, lane, array[index].into());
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
pub(super) struct Ends<S: Simd> {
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

/// An array that threads fill in any order, each entry by one thread. Relaxed stores are plain stores, so results go straight
/// to their places, with no copy in the tree's order.
pub(super) struct Output(Vec<[AtomicU64; 2]>);

impl Output {
    pub fn zeros(length: usize) -> Self {
        Self(tabulate(length, |_| Default::default()))
    }

    #[inline(always)]
    pub fn set(&self, index: usize, value: Complex64) {
        let [re, im] = &self.0[index];
        re.store(value.re.to_bits(), Relaxed);
        im.store(value.im.to_bits(), Relaxed);
    }

    #[inline(always)]
    pub fn scatter(&self, tile: &Tile, values: &Values) {
        // Spare lanes repeat the first point, but may have been skipped, so it is written last.
        for lane in (0..TILE).rev() {
            self.set(tile.indices[lane], Quad::get(values, lane));
        }
    }

    pub fn finish(self) -> Vec<Complex64> {
        let number = |bits: AtomicU64| f64::from_bits(bits.into_inner());
        self.0.into_iter().map(|[re, im]| Complex64::new(number(re), number(im))).collect()
    }
}

/// The array of `entry(index)`. All threads fill a long one, and so share the cost of touching fresh memory.
pub(super) fn tabulate<T: Send>(length: usize, entry: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    if length < PARALLEL_LENGTH {
        (0..length).map(entry).collect()
    } else {
        (0..length).into_par_iter().map(entry).collect()
    }
}

/// Visits all `targets`, tile by tile. Each costs about as much as `pairs` source-target pairs.
pub(super) fn for_each_tile(targets: Points, pairs: usize, visit: &(dyn Fn(&Tile) + Sync)) {
    let count = targets.high.len();
    let tiles = 0..count.div_ceil(TILE);
    let visit = |tile| visit(&Tile::starting_at(targets, tile * TILE));
    if count.saturating_mul(pairs) < PARALLEL_PAIRS {
        tiles.for_each(visit);
    } else {
        tiles.into_par_iter().for_each(visit);
    }
}
