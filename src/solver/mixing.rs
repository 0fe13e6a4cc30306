//! Anderson mixing of sweeps.
//!
//! The nodes after any sweep are boundary values of an analytic function with one normalisation, so
//! their real affine combinations are valid iterates too.

use num_complex::Complex64;

use super::nodes::Nodes;
use crate::numerics::anderson::Anderson;

/// The history holds this many nodes (48 bytes each), but a number of sweeps in this range. Narrow
/// gaps need the long memory; many holes converge fast without it.
const BUDGET: usize = 200_000;
const DEPTHS: (usize, usize) = (4, 20);
/// Mixing may change a curve's weights by this share of their total.
const MAX_EXTRAPOLATION: f64 = 0.3;

pub(super) struct Mixing(Anderson);

impl Mixing {
    pub(super) fn new(nodes: &Nodes) -> Self {
        Self(Anderson::new((BUDGET / nodes.len()).clamp(DEPTHS.0, DEPTHS.1)))
    }

    /// Replaces a sweep's result by the best combination of the last ones, unless that strays far
    /// from it. `scale` weighs each curve's step, and is 0 for a curve that does not count.
    pub(super) fn mix(&mut self, before: &Nodes, nodes: &mut Nodes, scale: impl Fn(usize) -> f64) {
        let mut residual = Vec::with_capacity(nodes.len());
        for curve in 0..nodes.curves() {
            let scale = scale(curve);
            residual.extend(nodes.range(curve).map(|j| (nodes.high[j] - before.high[j]) * scale));
        }
        let image = [&nodes.high[..], &nodes.weights].concat();
        let mixed = self.0.mix(residual, image);
        let (high, weights) = mixed.split_at(nodes.len());
        let is_near = |curve: usize| {
            let change: f64 = nodes.range(curve).map(|j| (weights[j] - nodes.weights[j]).l1_norm()).sum();
            let total: f64 = nodes.weights[nodes.range(curve)].iter().map(Complex64::l1_norm).sum();
            change <= MAX_EXTRAPOLATION * total || scale(curve) == 0.0
        };
        if (0..nodes.curves()).all(is_near) {
            nodes.high.copy_from_slice(high);
            nodes.weights.copy_from_slice(weights);
        } else {
            self.0.forget();
        }
    }
}
