//! Anderson mixing for a fixed-point iteration x → g(x).
//!
//! The next iterate is g − Σ c_k Δg_k, where the real c_k minimise ‖f − Σ c_k Δf_k‖, f = g(x) − x,
//! and Δ is the change from one iteration to the next.

use std::collections::VecDeque;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::cholesky::Cholesky;
use super::memory::zeros;
use super::parallel;
use super::slices::{add_scaled, inner_product};

/// Work is shared out in pieces of a fixed length, so that sums do not depend on the thread count.
const CHUNK: usize = 1 << 12;
/// Added to the unit diagonal of the normal equations, which are singular once steps repeat.
const REGULARISATION: f64 = 1e-12;

/// A residual and the parts of its image, or the change in all of them.
type Remembered = Vec<Vec<Complex64>>;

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

    /// What to add to each part of `image` to get the next iterate.
    pub(crate) fn corrections(&mut self, residual: Vec<Complex64>, image: &[&[Complex64]]) -> Vec<Vec<Complex64>> {
        let copies = image.iter().map(|part| parallel::tabulate(part.len(), |j| part[j]));
        let current: Remembered = std::iter::once(residual).chain(copies).collect();
        let mut coefficients = Vec::new();
        if let Some(mut change) = self.last.take() {
            for (old, new) in change.iter_mut().zip(&current) {
                parallel::update(old, CHUNK, |j, old| *old = new[j] - *old);
            }
            self.remember(change);
            coefficients = self.solve(self.products(&current[0]));
        }
        self.last = Some(current);
        let correction = |(part, image): (usize, &&[Complex64])| {
            let mut correction: Vec<Complex64> = zeros(image.len());
            parallel::map_parts(correction.chunks_mut(CHUNK).enumerate(), |(index, sum)| {
                for (change, coefficient) in self.changes.iter().zip(&coefficients) {
                    add_scaled(cast_slice_mut(sum), -coefficient, cast_slice(&change[1 + part][index * CHUNK..]));
                }
            });
            correction
        };
        image.iter().enumerate().map(correction).collect()
    }

    fn remember(&mut self, change: Remembered) {
        if self.changes.len() == self.depth {
            self.changes.pop_front();
            self.gram.pop_front();
            self.gram.iter_mut().for_each(|row| _ = row.remove(0));
        }
        self.changes.push_back(change);
        self.gram.push_back(self.products(&self.changes[self.changes.len() - 1][0]));
    }

    fn products(&self, vector: &[Complex64]) -> Vec<f64> {
        let parts: Vec<Vec<f64>> = parallel::map_parts(vector.chunks(CHUNK).enumerate(), |(index, part)| {
            let product = |change: &Remembered| {
                inner_product(cast_slice(part), cast_slice(&change[0][index * CHUNK..][..part.len()]))
            };
            self.changes.iter().map(product).collect()
        });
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
            let correction =
                anderson.corrections(image.iter().zip(&x).map(|(g, x)| g - x).collect(), &[&image]).remove(0);
            x = image.iter().zip(correction).map(|(g, change)| g + change).collect();
        }
        let x: Vec<f64> = x.iter().map(|x| x.re).collect();
        approx::assert_abs_diff_eq!(x[..], rates.map(|rate| 1.0 / (1.0 - rate))[..], epsilon = 1e-8);
    }
}
