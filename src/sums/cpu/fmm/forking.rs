//! When two cells are worked on side by side.

use std::ops::Range;

/// Two cells are worked on side by side if each has this many points, some 50 µs of work.
const FORK_SIZE: usize = 1024;

pub(super) fn worth_forking(first: &Range<u32>, second: &Range<u32>) -> bool {
    first.len().min(second.len()) >= FORK_SIZE
}

/// The results of two jobs, run side by side if `fork`. Otherwise the thread pool is not touched.
pub(super) fn join_if<A: Send, B: Send>(
    fork: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if fork { rayon::join(a, b) } else { (a(), b()) }
}
