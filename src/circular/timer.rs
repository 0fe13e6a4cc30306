//! Timing a sweep.

use super::context::Context;
use crate::circular::map::{Sweep, SweepKind};
use crate::sums::Counters;

/// The clock and the device's counters at the start of some work.
pub(crate) struct Timer {
    seconds: f64,
    counters: Counters,
}

impl Timer {
    pub(crate) fn start(context: &Context) -> Self {
        Self { seconds: context.monitor.seconds(), counters: context.engine.counters() }
    }

    pub(crate) fn finish(self, context: &Context, kind: SweepKind, step: f64, gmres_iterations: usize) -> Sweep {
        let (seconds, device) = (context.monitor.seconds() - self.seconds, context.engine.usage_since(self.counters));
        Sweep { kind, step, seconds, gmres_iterations, device }
    }
}
