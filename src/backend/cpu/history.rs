//! The last sweeps, kept for Anderson mixing.

use std::collections::VecDeque;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use crate::Result;
use crate::backend::interface::History;
use crate::backend::limits::NOISY_WEIGHT;
use crate::discretize::Nodes;
use crate::numerics::{Overlaps, add_scaled, inner_product, parallel, worst, zeros};

/// Work is shared out in pieces of a fixed length, so that sums do not depend on the thread count. Fitted: it
/// affects only speed.
const CHUNK: usize = 1 << 11;
/// With more nodes than this, only every few are compared from sweep to sweep. Both are fitted: the samples
/// choose only the coefficients of mixing, and so affect only the number of sweeps.
const SAMPLES: usize = 20_000;
const MAX_STRIDE: usize = 7;

/// A residual, the positions and the weights; or the change in all three.
type Remembered = [Vec<Complex64>; 3];

#[derive(Default)]
pub(crate) struct Sweeps {
    last: Option<Remembered>,
    changes: VecDeque<Remembered>,
    /// The corrections of the positions and the weights.
    corrections: [Vec<Complex64>; 2],
}

impl History<Nodes> for Sweeps {
    fn record(&mut self, before: &Nodes, nodes: &Nodes, scales: &[f64], depth: usize) -> Result<Vec<Overlaps>> {
        let stride = (nodes.len() / SAMPLES).clamp(1, MAX_STRIDE);
        let mut residual = Vec::with_capacity(nodes.len() / stride + nodes.curves());
        for (curve, scale) in scales.iter().enumerate() {
            residual.extend(nodes.range(curve).step_by(stride).map(|j| (nodes.high[j] - before.high[j]) * scale));
        }
        let current = [&residual, &nodes.high, &nodes.weights];
        let Some(last) = &mut self.last else {
            self.last = Some(current.map(|part| parallel::tabulate(part.len(), |j| part[j])));
            return Ok(Vec::new());
        };
        let oldest = if self.changes.len() == depth { self.changes.pop_front() } else { None };
        let mut change = oldest.unwrap_or_else(|| current.map(|part| zeros(part.len())));
        for ((change, last), current) in change.iter_mut().zip(last).zip(current) {
            let chunks = change.chunks_mut(CHUNK).zip(last.chunks_mut(CHUNK)).zip(current.chunks(CHUNK));
            parallel::map_parts(chunks, |((change, last), current)| {
                for ((change, last), &current) in change.iter_mut().zip(last).zip(current) {
                    (*change, *last) = (current - *last, current);
                }
            });
        }
        self.changes.push_back(change);
        let newest = &self.changes[self.changes.len() - 1][0];
        let parts = parallel::map_parts((0..residual.len()).step_by(CHUNK), |first| {
            let range = first..residual.len().min(first + CHUNK);
            let others = [newest, &residual].map(|other| cast_slice(&other[range.clone()]));
            let products = |[change, ..]: &Remembered| {
                others.map(|other| inner_product(cast_slice(&change[range.clone()]), other))
            };
            self.changes.iter().map(products).collect::<Vec<_>>()
        });
        let total = |k: usize, which: usize| parts.iter().map(|part| part[k][which]).sum();
        Ok((0..self.changes.len()).map(|k| Overlaps { with_newest: total(k, 0), with_residual: total(k, 1) }).collect())
    }

    fn combine(&mut self, coefficients: &[f64], nodes: &Nodes, scales: &[f64]) -> Result<f64> {
        for (part, correction) in self.corrections.iter_mut().enumerate() {
            if correction.is_empty() {
                *correction = zeros(nodes.len());
            }
            parallel::map_parts(correction.chunks_mut(CHUNK).enumerate(), |(index, sum)| {
                sum.fill(Complex64::ZERO);
                for (change, coefficient) in self.changes.iter().zip(coefficients) {
                    add_scaled(cast_slice_mut(sum), -coefficient, cast_slice(&change[1 + part][index * CHUNK..]));
                }
            });
        }
        let weight_change = |curve: usize| {
            let (weights, changes) = (&nodes.weights[nodes.range(curve)], &self.corrections[1][nodes.range(curve)]);
            let noise = NOISY_WEIGHT * weights.iter().map(Complex64::l1_norm).sum::<f64>();
            let shares =
                weights.iter().zip(changes).map(|(weight, change)| change.l1_norm() / (weight.l1_norm() + noise));
            if scales[curve] > 0.0 { shares.fold(0.0, worst) } else { 0.0 }
        };
        Ok(parallel::map_items(&nodes.starts, weight_change).into_iter().fold(0.0, worst))
    }

    fn correct(&mut self, nodes: &mut Nodes, share: f64) {
        for (array, correction) in [&mut nodes.high, &mut nodes.weights].into_iter().zip(&self.corrections) {
            parallel::update(array, CHUNK, |j, entry| *entry += correction[j] * share);
        }
    }
}
