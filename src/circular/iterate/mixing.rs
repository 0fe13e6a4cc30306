//! Anderson mixing of sweeps.
//!
//! The nodes after any sweep are boundary values of an analytic function with one normalisation, so
//! their real affine combinations are valid iterates too.

use crate::Result;
use crate::backend::{History, NodeBackend};
use crate::numerics::{Anderson, Interval, available_memory};

/// The history holds this many nodes, but a number of sweeps in this range. Narrow
/// gaps need the long memory; many holes converge fast without it.
const BUDGET: usize = 3_000_000;
const DEPTHS: Interval<usize> = Interval { least: 4, most: 20 };
/// Mixing may change a weight, and so the map's derivative, by this share; more could fold a curve.
const MAX_EXTRAPOLATION: f64 = 0.3;
/// Sweeps that shrink their step more than this gain nothing by mixing.
const FAST_ENOUGH: f64 = 0.07;
/// What one node takes in one sweep's history.
const HISTORY_BYTES: usize = 36;

pub(crate) struct Mixing<R: NodeBackend> {
    /// The sweeps remembered: 0 until they prove slow.
    depth: usize,
    anderson: Anderson,
    history: R::History,
    last_step: f64,
}

impl<R: NodeBackend> Mixing<R> {
    pub(crate) fn new() -> Self {
        Self { depth: 0, anderson: Anderson::default(), history: R::History::default(), last_step: f64::INFINITY }
    }

    /// Whether the sweeps have proved slow.
    pub(crate) fn is_on(&self) -> bool {
        self.depth > 0
    }

    /// Moves the result of a sweep, which took this `step` from `before`, towards the best combination of the last
    /// ones, as far as is safe. `scales` weigh each curve's step, and are 0 for a curve that does not count.
    pub(crate) fn mix(&mut self, before: &R, nodes: &mut R, step: f64, scales: &[f64]) -> Result<()> {
        if self.depth == 0 && step > FAST_ENOUGH * std::mem::replace(&mut self.last_step, step) {
            // Beside the history it holds the last sweep and the corrections.
            let affordable = (available_memory() / 2 / (HISTORY_BYTES * nodes.len())).saturating_sub(2);
            self.depth = (BUDGET / nodes.len()).clamp(DEPTHS.least, DEPTHS.most).min(affordable);
        }
        if self.depth == 0 {
            return Ok(());
        }
        let coefficients = self.anderson.coefficients(&self.history.record(before, nodes, scales, self.depth)?);
        if coefficients.is_empty() {
            return Ok(());
        }
        let boldest = self.history.combine(&coefficients, nodes, scales)?;
        if boldest.is_finite() {
            self.history.correct(nodes, (MAX_EXTRAPOLATION / boldest).min(1.0));
        } else {
            *self = Self { last_step: self.last_step, ..Self::new() };
        }
        Ok(())
    }
}
