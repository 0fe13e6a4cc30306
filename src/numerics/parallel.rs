//! Loops on rayon's current pool, whose results do not depend on the threads.
//!
//! A short loop does not touch the pool, and neither does any loop within [`serially`]. All others share one instance of
//! rayon's iterator, over runs of their indices. An instance for each closure is no faster, and makes the crate's code
//! about 45 % larger.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::memory::zeros;

// The constants of this file are fitted for speed only.

/// A loop is cut into at most this many jobs, enough to keep any machine's threads evenly busy.
const MOST_JOBS: usize = 1024;
/// The least run of steps that take nanoseconds.
pub(crate) const LIGHT_GRAIN: usize = 8192;

/// A helper that finds no job for so long goes to sleep.
const HELPER_PATIENCE: Duration = Duration::from_millis(20);

thread_local! {
    static SERIAL: Cell<bool> = const { Cell::new(false) };
}

/// Does `work` with all its loops on this thread.
pub(crate) fn serially<T>(work: impl FnOnce() -> T) -> T {
    let before = SERIAL.replace(true);
    let result = work();
    SERIAL.set(before);
    result
}

/// Runs both, side by side if `fork`. Otherwise the pool is not touched.
#[inline(never)]
pub(crate) fn both(fork: bool, first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    join(fork, first, second);
}

/// The results of `a` and `b`, which run side by side if `fork`.
pub(crate) fn join<A: Send, B: Send>(fork: bool, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if fork && !SERIAL.get() { rayon::join(a, b) } else { (a(), b()) }
}

/// Does `work` while a second thread, if the pool has one to spare, stays awake to take its jobs. Waking a thread takes
/// longer than the halves of one curve's product do.
pub(crate) fn with_helper<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let done = AtomicBool::new(false);
    let help = || {
        // It must end by itself too: `work` may be waiting lower on this thread's stack.
        let mut last_job = Instant::now();
        while !done.load(Relaxed) && last_job.elapsed() < HELPER_PATIENCE {
            match rayon::yield_now() {
                Some(rayon::Yield::Executed) => last_job = Instant::now(),
                _ => std::hint::spin_loop(),
            }
        }
    };
    join(true, || (work(), done.store(true, Relaxed)).0, help).0
}

fn run(jobs: usize, job: &(dyn Fn(usize) + Sync)) {
    if jobs > 1 && !SERIAL.get() {
        (0..jobs).into_par_iter().with_max_len(1).for_each(job)
    } else {
        (0..jobs).for_each(job)
    }
}

/// `work` on each of `parts`, which may hold slices to write to.
pub(crate) fn map_parts<P: Send, T: Send>(parts: impl IntoIterator<Item = P>, work: impl Fn(P) -> T + Sync) -> Vec<T> {
    let slots: Vec<Mutex<(Option<P>, Option<T>)>> =
        parts.into_iter().map(|part| Mutex::new((Some(part), None))).collect();
    run(slots.len(), &|index| {
        let (part, result) = &mut *slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        *result = part.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner).1).collect()
}

/// `0..count` in runs of at least `grain`, but for the last.
pub(crate) fn runs(count: usize, grain: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let length = grain.max(count.div_ceil(MOST_JOBS)).max(1);
    (0..count).step_by(length).map(move |start| start..count.min(start + length))
}

/// The array of `entry(index)`. Fewer than `grain` entries are not worth a job of their own.
pub(crate) fn map<T: Send>(count: usize, grain: usize, entry: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let run = |indices: Range<usize>| indices.map(&entry).collect::<Vec<T>>();
    if count <= grain {
        return run(0..count);
    }
    concatenate(map_parts(runs(count, grain), run))
}

fn concatenate<T>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut all = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    parts.into_iter().for_each(|mut part| all.append(&mut part));
    all
}

/// Lets `change` have each of `items` with its index.
pub(crate) fn update<T: Send>(mut items: &mut [T], grain: usize, change: impl Fn(usize, &mut T) + Sync) {
    if items.len() <= grain {
        return items.iter_mut().enumerate().for_each(|(index, item)| change(index, item));
    }
    let parts = runs(items.len(), grain).map(|run| (items.split_off_mut(..run.len()).unwrap_or_default(), run));
    map_parts(parts, |(items, run)| run.zip(items).for_each(|(index, item)| change(index, item)));
}

/// Runs of the items whose entries are `starts[i]..starts[i + 1]`, with enough entries in each to be worth a job.
pub(crate) fn item_runs(starts: &[usize]) -> impl Iterator<Item = Range<usize>> + Clone {
    /// Some 30 µs of the lightest work.
    const ENTRIES: usize = 2048;
    let (items, mut next) = (starts.len() - 1, 0);
    let entries = ENTRIES.max((starts[items] - starts[0]) / MOST_JOBS);
    std::iter::from_fn(move || {
        let first = next;
        next += starts[first..items].partition_point(|&start| start < starts[first] + entries);
        (first < items).then_some(first..next)
    })
}

/// The array of `entry(item)`, for items whose work goes with their entries.
pub(crate) fn map_items<T: Send>(starts: &[usize], entry: impl Fn(usize) -> T + Sync) -> Vec<T> {
    concatenate(map_parts(item_runs(starts), |items| items.map(&entry).collect()))
}

/// Lets `fill` have each item with its entries of `array`.
pub(crate) fn by_runs<T: Send>(mut array: &mut [T], starts: &[usize], fill: impl Fn(usize, &mut [T]) + Sync) {
    let parts = item_runs(starts)
        .map(|run| (array.split_off_mut(..starts[run.end] - starts[run.start]).unwrap_or_default(), run));
    map_parts(parts, |(mut entries, run)| {
        run.for_each(|item| fill(item, entries.split_off_mut(..starts[item + 1] - starts[item]).unwrap_or_default()));
    });
}

/// The array of `entry(index)` for entries that take nanoseconds. Each is written once, to its place.
pub(crate) fn tabulate<T: Send + bytemuck::Zeroable>(count: usize, entry: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut array = zeros(count);
    update(&mut array, LIGHT_GRAIN, |index, slot| *slot = entry(index));
    array
}
