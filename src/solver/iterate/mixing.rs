//! Anderson mixing of sweeps.
//!
//! The nodes after any sweep are boundary values of an analytic function with one normalisation, so
//! their real affine combinations are valid iterates too.

use num_complex::Complex64;

use crate::boundary::Nodes;
use crate::numerics::parallel::LIGHT_GRAIN;
use crate::numerics::{Anderson, Interval, available_memory, parallel, worst};

/// The history holds this many nodes, but a number of sweeps in this range. Narrow
/// gaps need the long memory; many holes converge fast without it.
const BUDGET: usize = 3_000_000;
const DEPTHS: Interval<usize> = Interval { least: 4, most: 20 };
/// Mixing may change a weight, and so the map's derivative, by this share; more could fold a curve.
const MAX_EXTRAPOLATION: f64 = 0.3;
/// Weights below this share of their curve's total may be mostly error.
const NOISY_WEIGHT: f64 = 1e-8;

/// Sweeps that shrink their step more than this gain nothing by mixing.
const FAST_ENOUGH: f64 = 0.07;
/// With more nodes than this, only every few are compared from sweep to sweep.
const SAMPLES: usize = 20_000;
const MAX_STRIDE: usize = 7;
/// What one node takes in one sweep's history.
const HISTORY_BYTES: usize = 36;

pub(crate) struct Mixing {
    /// `None` until sweeps prove slow.
    anderson: Option<Anderson>,
    last_step: f64,
}

impl Mixing {
    pub(crate) fn new() -> Self {
        Self { anderson: None, last_step: f64::INFINITY }
    }

    /// Moves the result of a sweep, which took this `step` from `before`, towards the best combination of the last
    /// ones, as far as is safe. `scale` weighs each curve's step, and is 0 for a curve that does not count.
    pub(crate) fn mix(
        &mut self,
        before: &[Complex64],
        nodes: &mut Nodes,
        step: f64,
        scale: &(dyn Fn(usize) -> f64 + Sync),
    ) {
        if self.anderson.is_none() && step > FAST_ENOUGH * std::mem::replace(&mut self.last_step, step) {
            // Beside the history it holds the last sweep, this one and the corrections.
            let affordable = (available_memory() / 2 / (HISTORY_BYTES * nodes.len())).saturating_sub(3);
            let depth = (BUDGET / nodes.len()).clamp(DEPTHS.least, DEPTHS.most).min(affordable);
            self.anderson = (depth > 0).then(|| Anderson::new(depth));
        }
        let Some(anderson) = &mut self.anderson else { return };
        let stride = (nodes.len() / SAMPLES).clamp(1, MAX_STRIDE);
        let mut residual = Vec::with_capacity(nodes.len() / stride + nodes.curves());
        for curve in 0..nodes.curves() {
            let scale = scale(curve);
            residual.extend(nodes.range(curve).step_by(stride).map(|j| (nodes.high[j] - before[j]) * scale));
        }
        let corrections = anderson.corrections(residual, &[&nodes.high, &nodes.weights]);
        let boldness = |curve: usize| {
            let (weights, changes) = (&nodes.weights[nodes.range(curve)], &corrections[1][nodes.range(curve)]);
            let noise = NOISY_WEIGHT * weights.iter().map(Complex64::l1_norm).sum::<f64>();
            let shares =
                weights.iter().zip(changes).map(|(weight, change)| change.l1_norm() / (weight.l1_norm() + noise));
            if scale(curve) > 0.0 { shares.fold(0.0, worst) } else { 0.0 }
        };
        let boldest = parallel::map_items(&nodes.starts, boldness).into_iter().fold(0.0, worst);
        if !boldest.is_finite() {
            self.anderson = None;
            return;
        }
        let share = (MAX_EXTRAPOLATION / boldest).min(1.0);
        for (array, correction) in [&mut nodes.high, &mut nodes.weights].into_iter().zip(&corrections) {
            parallel::update(array, LIGHT_GRAIN, |j, entry| *entry += correction[j] * share);
        }
    }
}
