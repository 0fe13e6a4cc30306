//! Anderson mixing for a fixed-point iteration x → g(x).
//!
//! The next iterate is g − Σ c_k Δg_k, where the real c_k minimise ‖f − Σ c_k Δf_k‖, f = g(x) − x,
//! and Δ is the change from one iteration to the next.

use std::collections::VecDeque;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;
use rayon::prelude::*;

use super::cholesky::Cholesky;
use super::slices::{add_scaled, inner_product};

/// Work is shared out in pieces of a fixed length, so that sums do not depend on the thread count.
const CHUNK: usize = 1 << 14;
/// Added to the unit diagonal of the normal equations, which are singular once steps repeat.
const REGULARISATION: f64 = 1e-12;

/// A residual with its image, or the change in both.
struct Remembered {
    residual: Vec<Complex64>,
    image: Vec<Complex64>,
}

pub(crate) struct Anderson {
    depth: usize,
    last: Option<Remembered>,
    changes: VecDeque<Remembered>,
    /// Row k holds the products of change k's residual with its own and those of the older ones.
    gram: VecDeque<Vec<f64>>,
}

impl Anderson {
    /// Remembers `depth` iterations.
    pub(crate) fn new(depth: usize) -> Self {
        Self { depth, last: None, changes: VecDeque::new(), gram: VecDeque::new() }
    }

    pub(crate) fn forget(&mut self) {
        *self = Self::new(self.depth);
    }

    /// The next iterate. `image` may be longer than `residual`: what follows is mixed alike.
    pub(crate) fn mix(&mut self, residual: Vec<Complex64>, image: Vec<Complex64>) -> Vec<Complex64> {
        let mut mixed = image.clone();
        if let Some(mut change) = self.last.take() {
            for (old, new) in [(&mut change.residual, &residual), (&mut change.image, &image)] {
                old.par_iter_mut().zip(new).with_min_len(CHUNK).for_each(|(old, new)| *old = new - *old);
            }
            self.remember(change);
            let coefficients = self.solve(self.products(&residual));
            mixed.par_chunks_mut(CHUNK).enumerate().for_each(|(index, part)| {
                for (change, coefficient) in self.changes.iter().zip(&coefficients) {
                    add_scaled(cast_slice_mut(part), -coefficient, cast_slice(&change.image[index * CHUNK..]));
                }
            });
        }
        self.last = Some(Remembered { residual, image });
        mixed
    }

    fn remember(&mut self, change: Remembered) {
        if self.changes.len() == self.depth {
            self.changes.pop_front();
            self.gram.pop_front();
            self.gram.iter_mut().for_each(|row| _ = row.remove(0));
        }
        self.changes.push_back(change);
        self.gram.push_back(self.products(&self.changes[self.changes.len() - 1].residual));
    }

    fn products(&self, vector: &[Complex64]) -> Vec<f64> {
        let parts: Vec<Vec<f64>> = (vector.par_chunks(CHUNK).enumerate())
            .map(|(index, part)| {
                self.changes
                    .iter()
                    .map(|change| {
                        inner_product(cast_slice(part), cast_slice(&change.residual[index * CHUNK..][..part.len()]))
                    })
                    .collect()
            })
            .collect();
        (0..self.changes.len()).map(|k| parts.iter().map(|part| part[k]).sum()).collect()
    }

    /// Cholesky's method on the normal equations, scaled to a unit diagonal.
    fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        let n = x.len();
        let scale: Vec<f64> = (0..n).map(|k| 1.0 / self.gram[k][k].sqrt().max(f64::MIN_POSITIVE.sqrt())).collect();
        let entry = |i: usize, j: usize| self.gram[i][j] * scale[i] * scale[j];
        let factor = Cholesky::new(n, entry, |pivot| pivot.max(0.0) + REGULARISATION);
        x.iter_mut().zip(&scale).for_each(|(x, scale)| *x *= scale);
        factor.forward(&mut x);
        factor.backward(&mut x);
        x.iter().zip(scale).map(|(x, scale)| x * scale).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_linear_iteration_ends_in_few_steps() {
        let rates = [0.99, -0.98, 0.9, 0.5];
        let mut anderson = Anderson::new(6);
        let mut x = vec![Complex64::ZERO; 4];
        for _ in 0..12 {
            let image: Vec<Complex64> = x.iter().zip(rates).map(|(x, rate)| rate * x + 1.0).collect();
            x = anderson.mix(image.iter().zip(&x).map(|(g, x)| g - x).collect(), image);
        }
        let x: Vec<f64> = x.iter().map(|x| x.re).collect();
        approx::assert_abs_diff_eq!(x[..], rates.map(|rate| 1.0 / (1.0 - rate))[..], epsilon = 1e-8);
    }
}
