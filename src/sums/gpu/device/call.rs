//! One sum on one device.

use std::sync::{Mutex, PoisonError};

use super::connection::Connection;
use super::part::KernelShape;
use crate::sums::cpu::PlanOptions;
use crate::sums::gpu::accelerator::Load;
use crate::sums::gpu::arithmetic::Arithmetic;
use crate::sums::gpu::usage::Counters;

/// The most sources for one target in one task. Mesa silently ends a shader's loops after about
/// 63,500 iterations in all, and short tasks spread a sum with few targets over the whole device.
const TASK_SOURCES: usize = 4096;
/// The time that a dispatch is sized for: a twentieth of the two seconds that Windows allows, since
/// the speed was measured on the lightest kernel.
const DISPATCH_SECONDS: f64 = 0.1;
/// A sum is dense up to this many terms for each point: about what the tree's near field costs anyway.
pub(super) const DENSE_TERMS: f64 = 384.0;

/// How one sum is to be computed.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub context: &'a Connection,
    pub counters: &'a Mutex<Counters>,
    /// The device's time for one term, once it is measured.
    pub term_seconds: Option<f64>,
    pub arithmetic: Arithmetic,
    /// For the truncation of series and expansions.
    pub accuracy: f64,
    /// The terms for each point up to which a sum needs no tree.
    pub dense_terms: f64,
    pub leaf_size: usize,
}

impl Call<'_> {
    pub fn count<T>(self, change: impl FnOnce(&mut Counters) -> T) -> T {
        change(&mut self.counters.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn is_dense(self, load: Load) -> bool {
        load.terms <= self.dense_terms * load.points
    }

    /// What a tree for this call must provide.
    pub fn plan_options(self, derivatives: bool) -> PlanOptions {
        PlanOptions { accuracy: self.accuracy, derivatives, others_only: false, patch_size: self.leaf_size }
    }

    /// The most rows of the table of sources in one task.
    pub fn longest_task(self, layout: KernelShape) -> usize {
        layout.rows_within(self.context.buffer_bytes).min(TASK_SOURCES)
    }

    /// Unlimited until the device is timed: the sums that test and time it are short.
    pub fn terms_a_dispatch(self) -> f64 {
        self.term_seconds.map_or(f64::INFINITY, |seconds| DISPATCH_SECONDS / seconds)
    }

    /// Records that the CPU took over a sum whose sources no shader can take.
    pub fn count_on_host(self, load: Load) {
        self.count(|counters| counters.host_work += load.terms_on_cpu() as u64);
    }
}
