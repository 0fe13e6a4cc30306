//! A count of the CPU's terms, for benchmarks to set beside [`DeviceUsage::work`](crate::DeviceUsage::work).

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

static IS_COUNTING: AtomicBool = AtomicBool::new(false);
static TERMS: AtomicU64 = AtomicU64::new(0);

/// The terms that all threads sum during `work`.
pub fn count_terms(work: impl FnOnce()) -> u64 {
    IS_COUNTING.store(true, Relaxed);
    work();
    IS_COUNTING.store(false, Relaxed);
    TERMS.swap(0, Relaxed)
}

#[inline(always)]
pub(super) fn tally(terms: impl FnOnce() -> usize) {
    if IS_COUNTING.load(Relaxed) {
        TERMS.fetch_add(terms() as u64, Relaxed);
    }
}
