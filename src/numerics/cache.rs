//! A value that is built on first use, by work that may itself run on rayon.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::parallel::serially;

/// A plain `OnceLock` will not do: while a worker builds the value in parallel it may take up a job that needs the
/// same value, and would wait for itself.
#[derive(Debug)]
pub(crate) struct Cache<T> {
    value: OnceLock<T>,
    claimed: AtomicBool,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), claimed: AtomicBool::new(false) }
    }
}

impl<T> Cache<T> {
    /// The first thread to ask builds the value on the whole pool. One that asks meanwhile does not wait for that, but
    /// for a build on one thread, which nothing can interrupt.
    #[inline]
    pub(crate) fn get_or_build(&self, build: impl FnOnce() -> T) -> &T {
        self.value.get().unwrap_or_else(|| {
            if self.claimed.swap(true, Relaxed) {
                return self.value.get_or_init(|| serially(build));
            }
            let value = build();
            self.value.get_or_init(|| value)
        })
    }
}
