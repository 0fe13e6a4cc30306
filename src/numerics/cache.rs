//! A value that is built on first use, by work that may itself run on rayon.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use super::parallel::serially;

/// A plain `OnceLock` will not do. While a worker builds the value in parallel it may take up a job that needs the same
/// value, and would wait for itself. And a process that is forked meanwhile would wait for a thread that it lacks.
#[derive(Debug)]
pub(crate) struct Cache<T> {
    /// It is only given a finished value, so nobody waits on it.
    value: OnceLock<T>,
    /// The process in which the value was first asked for, or 0.
    claimant: AtomicU32,
    /// Lets one of that process's later askers build at a time.
    turn: Mutex<()>,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Cache<T> {
    pub(crate) const fn new() -> Self {
        Self { value: OnceLock::new(), claimant: AtomicU32::new(0), turn: Mutex::new(()) }
    }

    /// The first thread to ask builds the value on the whole pool. One that asks meanwhile does not wait for that, but
    /// for a build on one thread, which nothing can interrupt.
    #[inline]
    pub(crate) fn get_or_build(&self, build: impl FnOnce() -> T) -> &T {
        let keep = |value| self.value.get_or_init(|| value);
        self.value.get().unwrap_or_else(|| {
            let process = std::process::id();
            let Err(claimant) = self.claimant.compare_exchange(0, process, Relaxed, Relaxed) else {
                return keep(build());
            };
            let _turn = (claimant == process).then(|| self.turn.lock());
            self.value.get().unwrap_or_else(|| keep(serially(build)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forked_process_does_not_wait_for_its_parents_threads() {
        let cache = Cache { claimant: AtomicU32::new(std::process::id() + 1), ..Cache::new() };
        let _held_in_the_parent = cache.turn.lock();
        assert_eq!((*cache.get_or_build(|| 7), *cache.get_or_build(|| 8)), (7, 7));
    }
}
