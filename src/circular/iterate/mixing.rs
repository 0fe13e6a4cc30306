//! Anderson mixing of sweeps (Anderson, J. ACM 12, 1965; Walker and Ni, SIAM J. Numer. Anal. 49, 2011).
//!
//! The nodes after any sweep are boundary values of an analytic function with one normalisation, so
//! their real affine combinations are valid iterates too.

use crate::backend::{History, NodeBackend};
use crate::numerics::{Anderson, Interval, available_memory};
use crate::{Error, Result};

/// The nodes that the history holds, over all its sweeps. Narrow gaps need a long history; many holes converge fast
/// without it. Fitted: `curves_that_are_not_circles_a_gap_of_1e_4_apart`.
const BUDGET: usize = 3_000_000;
/// The bounds on the sweeps in the history. Fitted: `curves_that_are_not_circles_a_gap_of_1e_4_apart`,
/// `two_thousand_holes_in_tight_clusters`.
const DEPTHS: Interval<usize> = Interval { least: 4, most: 20 };
/// Mixing may change a weight, and so the map's derivative, by this share; more could fold a curve. Fitted:
/// `curves_that_are_not_circles_a_gap_of_1e_4_apart`.
const MAX_EXTRAPOLATION: f64 = 0.3;
/// Mixing starts once a sweep leaves more than this share of the last step. Fitted:
/// `one_narrow_gap_does_not_raise_the_cost_of_the_other_holes`.
const FAST_ENOUGH: f64 = 0.07;
/// The bytes that one node takes in one sweep's history. Derived from its arrays.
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
            self.depth = (BUDGET / nodes.len()).clamp(DEPTHS.least, DEPTHS.most);
            // A shorter history would make the digits depend on the free memory. The last sweep and the correction count too.
            let (needed, available) = ((self.depth + 2) * HISTORY_BYTES * nodes.len(), available_memory());
            if R::USES_THREADS && needed > available {
                return Err(Error::OutOfMemory { needed: needed as u64, available: available as u64 });
            }
        }
        if self.depth == 0 {
            return Ok(());
        }
        let coefficients = self.anderson.coefficients(&self.history.record(before, nodes, scales, self.depth)?);
        if coefficients.is_empty() {
            return Ok(());
        }
        let largest_change = self.history.combine(&coefficients, nodes, scales)?;
        if largest_change.is_finite() {
            self.history.correct(nodes, (MAX_EXTRAPOLATION / largest_change).min(1.0));
        } else {
            *self = Self { last_step: self.last_step, ..Self::new() };
        }
        Ok(())
    }
}
