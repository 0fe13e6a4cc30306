//! A short curve's kernel w_j/(node_j − node_i), stored as a matrix.

use std::cell::Cell;

use fearless_simd::{f32x8, f64x4, prelude::*};
use num_complex::Complex64;

use super::direct::layer_entry;
use super::lanes::{LANES, Lanes, vectorized};
use super::tile::{TILE, Tile, VECTORS};
use crate::numerics::parallel;
use crate::sums::interface::Points;

/// The entries of one column in the rows of one tile.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Strip([[f64; LANES]; VECTORS]);

/// The entries of one column in single precision, in the rows of [`SINGLE_TILES`] tiles.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct SingleStrip([[f32; TILE]; SINGLE_TILES]);

/// Enough independent sums to hide the latency of an addition. Fitted for speed only.
const SINGLE_TILES: usize = 2;
const SINGLE_ROWS: usize = SINGLE_TILES * TILE;

thread_local! {
    /// The last matrix's memory, a few megabytes at most. Fresh pages would cost more than the entries do.
    static SPARE: Cell<Vec<Strip>> = const { Cell::new(Vec::new()) };
    static SINGLE_SPARE: Cell<Vec<SingleStrip>> = const { Cell::new(Vec::new()) };
}

/// Shows `visit` each column's entries in the rows of `tile`.
#[inline(always)]
fn columns<S: Simd>(
    simd: S,
    nodes: Points,
    weights: &[Complex64],
    tile: &Tile,
    mut visit: impl FnMut(usize, usize, Lanes<S>),
) {
    let targets = [tile.vector(simd, 0), tile.vector(simd, 1), tile.vector(simd, 2), tile.vector(simd, 3)];
    for (j, &weight) in weights.iter().enumerate() {
        if tile.low.is_some() {
            for (v, targets) in targets.iter().enumerate() {
                visit(j, v, layer_entry(simd, targets.towards::<true>(simd, nodes, j), weight));
            }
        } else {
            for (v, targets) in targets.iter().enumerate() {
                visit(j, v, layer_entry(simd, targets.towards::<false>(simd, nodes, j), weight));
            }
        }
    }
}

/// The real parts tile of rows by tile of rows, and then the imaginary parts.
pub(super) struct Matrix(Vec<Strip>);

impl Drop for Matrix {
    fn drop(&mut self) {
        SPARE.set(std::mem::take(&mut self.0));
    }
}

impl Matrix {
    pub fn new(nodes: Points, weights: &[Complex64]) -> Self {
        let (count, mut strips) = (weights.len(), SPARE.take());
        let size = count.div_ceil(TILE) * count;
        strips.resize((2 * size).max(strips.len()), Strip::default());
        let (real, imaginary) = strips[..2 * size].split_at_mut(size);
        vectorized!(simd => {
            for (index, (re, im)) in real.chunks_exact_mut(count.max(1)).zip(imaginary.chunks_exact_mut(count.max(1))).enumerate() {
                let tile = Tile::new(nodes, index * TILE..count);
                columns(simd, nodes, weights, &tile, #[inline(always)] |j, v, entry| (re[j].0[v], im[j].0[v]) = (entry.re.to_array(), entry.im.to_array()));
            }
        });
        Self(strips)
    }

    /// Sets `product` to the real or the `imaginary` part of Σ_j entry_ij (x_j − x_i), for the density x.
    pub fn apply(&self, imaginary: bool, density: &[f64], product: &mut [f64]) {
        let first = if imaginary { density.len().div_ceil(TILE) * density.len() } else { 0 };
        let rows = self.0[first..].chunks_exact(density.len().max(1));
        vectorized!(simd => {
            for (strips, (own, product)) in rows.zip(density.chunks(TILE).zip(product.chunks_mut(TILE))) {
                let mut padded = Strip::default();
                padded.0.as_flattened_mut()[..own.len()].copy_from_slice(own);
                // Even and odd columns apart, so that the additions overlap.
                let mut sums = [[f64x4::splat(simd, 0.0); VECTORS]; 2];
                let ((pairs, last), (values, _)) = (strips.as_chunks::<2>(), density.as_chunks::<2>());
                for (pair, values) in pairs.iter().zip(values) {
                    add_column(simd, &pair[0], values[0], &padded, &mut sums[0]);
                    add_column(simd, &pair[1], values[1], &padded, &mut sums[1]);
                }
                if let [strip] = last {
                    add_column(simd, strip, density[density.len() - 1], &padded, &mut sums[0]);
                }
                for (v, lanes) in padded.0.iter_mut().enumerate() {
                    *lanes = (sums[0][v] + sums[1][v]).to_array();
                }
                product.copy_from_slice(&padded.0.as_flattened()[..own.len()]);
            }
        });
    }
}

#[inline(always)]
fn add_column<S: Simd>(simd: S, strip: &Strip, x: f64, own: &Strip, sums: &mut [f64x4<S>; VECTORS]) {
    for (v, sum) in sums.iter_mut().enumerate() {
        let difference = f64x4::splat(simd, x) - f64x4::load_array_ref(simd, &own.0[v]);
        *sum = difference.mul_add(f64x4::load_array_ref(simd, &strip.0[v]), *sum);
    }
}

/// The real parts in single precision. A longer curve's products are bound by memory, and take half the time so.
pub(super) struct SingleMatrix(Vec<SingleStrip>);

impl Drop for SingleMatrix {
    fn drop(&mut self) {
        SINGLE_SPARE.set(std::mem::take(&mut self.0));
    }
}

impl SingleMatrix {
    pub fn new(nodes: Points, weights: &[Complex64]) -> Self {
        let (count, mut strips) = (weights.len(), SINGLE_SPARE.take());
        let blocks = count.div_ceil(SINGLE_ROWS);
        strips.resize((blocks * count).max(strips.len()), SingleStrip([[0.0; TILE]; SINGLE_TILES]));
        let fill = |first: usize, strips: &mut [SingleStrip]| {
            for (block, strips) in (first..).zip(strips.chunks_exact_mut(count)) {
                for (part, start) in (block * SINGLE_ROWS..count).step_by(TILE).take(SINGLE_TILES).enumerate() {
                    let tile = Tile::new(nodes, start..count);
                    vectorized!(simd => columns(simd, nodes, weights, &tile, #[inline(always)] |j, v, entry| {
                        let [a, b, c, d] = entry.re.to_array();
                        strips[j].0[part].as_chunks_mut().0[v] = [a as f32, b as f32, c as f32, d as f32];
                    }));
                }
            }
        };
        let (first, second) = strips[..blocks * count].split_at_mut(blocks / 2 * count);
        parallel::both(true, &mut || fill(0, first), &mut || fill(blocks / 2, second));
        Self(strips)
    }

    /// Sets `product` to the real part of Σ_j entry_ij (x_j − x_i), for a density x that single precision holds.
    pub fn apply(&self, density: &[f64], product: &mut [f64]) {
        let (density, middle): (Vec<f32>, _) =
            (density.iter().map(|&x| x as f32).collect(), density.len().div_ceil(SINGLE_ROWS) / 2);
        let (first, second) = product.split_at_mut(middle * SINGLE_ROWS);
        parallel::both(true, &mut || self.apply_rows(0, &density, first), &mut || {
            self.apply_rows(middle, &density, second)
        });
    }

    fn apply_rows(&self, first: usize, density: &[f32], product: &mut [f64]) {
        const WIDTH: usize = 8;
        let rows = self.0[first * density.len()..].chunks_exact(density.len());
        vectorized!(simd => {
            for (strips, (own, product)) in rows.zip(density[first * SINGLE_ROWS..].chunks(SINGLE_ROWS).zip(product.chunks_mut(SINGLE_ROWS))) {
                let mut padded = [[0.0; WIDTH]; SINGLE_ROWS / WIDTH];
                padded.as_flattened_mut()[..own.len()].copy_from_slice(own);
                let mut sums = [f32x8::splat(simd, 0.0); SINGLE_ROWS / WIDTH];
                for (strip, &x) in strips.iter().zip(density) {
                    for (v, sum) in sums.iter_mut().enumerate() {
                        let difference = f32x8::splat(simd, x) - f32x8::load_array_ref(simd, &padded[v]);
                        *sum = difference.mul_add(f32x8::load_array_ref(simd, &strip.0.as_flattened().as_chunks().0[v]), *sum);
                    }
                }
                for (lanes, sum) in padded.iter_mut().zip(sums) {
                    *lanes = sum.to_array();
                }
                product.iter_mut().zip(padded.as_flattened()).for_each(|(entry, &sum)| *entry = sum.into());
            }
        });
    }
}
