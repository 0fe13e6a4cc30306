//! Anderson mixing of sweeps.
//!
//! The nodes after any sweep are boundary values of an analytic function with one normalisation, so
//! their real affine combinations are valid iterates too.

use num_complex::Complex64;

use crate::boundary::Nodes;
use crate::numerics::{Anderson, Interval, worst};

/// The history holds this many nodes (48 bytes each), but a number of sweeps in this range. Narrow
/// gaps need the long memory; many holes converge fast without it.
const BUDGET: usize = 200_000;
const DEPTHS: Interval<usize> = Interval { least: 4, most: 20 };
/// Mixing may change a weight, and so the map's derivative, by this share; more could fold a curve.
const MAX_EXTRAPOLATION: f64 = 0.3;
/// Weights below this share of their curve's total may be mostly error.
const NOISY_WEIGHT: f64 = 1e-8;

pub(crate) struct Mixing(Anderson);

impl Mixing {
    pub(crate) fn new(nodes: &Nodes) -> Self {
        Self(Anderson::new((BUDGET / nodes.len()).clamp(DEPTHS.least, DEPTHS.most)))
    }

    /// Moves a sweep's result towards the best combination of the last ones, as far as is safe.
    /// `scale` weighs each curve's step, and is 0 for a curve that does not count.
    pub(crate) fn mix(&mut self, before: &Nodes, nodes: &mut Nodes, scale: impl Fn(usize) -> f64) {
        let mut residual = Vec::with_capacity(nodes.len());
        for curve in 0..nodes.curves() {
            let scale = scale(curve);
            residual.extend(nodes.range(curve).map(|j| (nodes.high[j] - before.high[j]) * scale));
        }
        let image = [&nodes.high[..], &nodes.weights].concat();
        let mixed = self.0.mix(residual, image);
        let (high, weights) = mixed.split_at(nodes.len());
        let mut boldest: f64 = 0.0;
        for curve in (0..nodes.curves()).filter(|&curve| scale(curve) > 0.0) {
            let noise = NOISY_WEIGHT * nodes.weights[nodes.range(curve)].iter().map(Complex64::l1_norm).sum::<f64>();
            let change = |j: usize| (weights[j] - nodes.weights[j]).l1_norm() / (nodes.weights[j].l1_norm() + noise);
            boldest = nodes.range(curve).map(change).fold(boldest, worst);
        }
        if !boldest.is_finite() {
            return self.0.forget();
        }
        let share = (MAX_EXTRAPOLATION / boldest).min(1.0);
        for (plain, mixed) in nodes.high.iter_mut().zip(high).chain(nodes.weights.iter_mut().zip(weights)) {
            *plain += (mixed - *plain) * share;
        }
    }
}
