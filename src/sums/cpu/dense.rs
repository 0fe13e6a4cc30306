//! The real part of a short curve's kernel, stored as a matrix.

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

use super::direct::layer_entry;
use super::lanes::{LANES, vectorized};
use super::tile::{TILE, Tile, VECTORS};
use crate::sums::interface::Points;

/// The entries of one column in the rows of one tile.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Strip([[f64; LANES]; VECTORS]);

/// Re w_j/(node_j − node_i), tile of rows by tile of rows.
pub(super) struct Matrix(Vec<Strip>);

impl Matrix {
    pub fn new(nodes: Points, weights: &[Complex64]) -> Self {
        let mut strips = Vec::with_capacity(weights.len().div_ceil(TILE) * weights.len());
        for start in (0..weights.len()).step_by(TILE) {
            let tile = Tile::starting_at(nodes, start);
            vectorized!(simd => match tile.low {
                None => push_rows::<_, false>(simd, nodes, weights, &tile, &mut strips),
                Some(_) => push_rows::<_, true>(simd, nodes, weights, &tile, &mut strips),
            });
        }
        Self(strips)
    }

    /// Sets `product` to Σ_j entry_ij (x_j − x_i), for the density x.
    pub fn apply(&self, density: &[f64], product: &mut [f64]) {
        let rows = self.0.chunks_exact(density.len().max(1));
        vectorized!(simd => {
            for (strips, (own, product)) in rows.zip(density.chunks(TILE).zip(product.chunks_mut(TILE))) {
                let mut padded = Strip::default();
                padded.0.as_flattened_mut()[..own.len()].copy_from_slice(own);
                let mut sums = [f64x4::splat(simd, 0.0); VECTORS];
                for (strip, &x) in strips.iter().zip(density) {
                    for (v, sum) in sums.iter_mut().enumerate() {
                        let difference = f64x4::splat(simd, x) - f64x4::load_array_ref(simd, &padded.0[v]);
                        *sum = difference.mul_add(f64x4::load_array_ref(simd, &strip.0[v]), *sum);
                    }
                }
                for (lanes, sum) in padded.0.iter_mut().zip(sums) {
                    *lanes = sum.to_array();
                }
                product.copy_from_slice(&padded.0.as_flattened()[..own.len()]);
            }
        });
    }
}

#[inline(always)]
fn push_rows<S: Simd, const LOW: bool>(
    simd: S,
    nodes: Points,
    weights: &[Complex64],
    tile: &Tile,
    to: &mut Vec<Strip>,
) {
    let targets = [tile.vector(simd, 0), tile.vector(simd, 1), tile.vector(simd, 2), tile.vector(simd, 3)];
    for (j, &weight) in weights.iter().enumerate() {
        let mut strip = Strip::default();
        for (entries, targets) in strip.0.iter_mut().zip(targets) {
            *entries = layer_entry(simd, targets.towards::<LOW>(simd, nodes, j), weight).re.to_array();
        }
        to.push(strip);
    }
}
