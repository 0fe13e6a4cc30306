//! Telling the caller how far a solve has come, and letting it cancel.

use std::collections::VecDeque;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// Within a sweep the callback hears from the solver about this often. It is a documented promise.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The state of a running solve, as the callback of [`Solver::progress`](crate::Solver::progress) sees it.
///
/// It displays as one short line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub(crate) sweeps: usize,
    pub(crate) nodes: usize,
    pub(crate) step: Option<f64>,
    pub(crate) seconds: f64,
    /// The products of a boundary problem, which has no sweeps.
    pub(crate) iterations: Option<usize>,
}

impl Progress {
    /// The sweeps finished so far.
    pub fn sweeps(&self) -> usize {
        self.sweeps
    }

    /// The nodes on all curves; 0 until they are placed.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// How far the last sweep moved the nodes, or `None` before the first has ended; see [`Sweep::step`](crate::Sweep::step).
    pub fn step(&self) -> Option<f64> {
        self.step
    }

    /// The time since the solve began.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1} s: ", self.seconds)?;
        match (self.nodes, self.step) {
            (0, _) => write!(f, "placing nodes"),
            (nodes, _) if self.iterations.is_some() => {
                write!(f, "{nodes} nodes, iteration {}", self.iterations.unwrap_or_default())
            }
            (nodes, None) => write!(f, "{nodes} nodes, first sweep"),
            (nodes, Some(step)) => write!(f, "{nodes} nodes, sweep {}, step {step:.1e}", self.sweeps),
        }
    }
}

type Function = Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send>;

/// The caller's function, which any number of solves may share.
///
/// No thread ever waits for it. If the function uses rayon, its thread may take up work of a solve meanwhile, and
/// would then wait for itself.
pub(crate) struct Callback {
    function: Mutex<Function>,
    /// The reports not yet made, each with the flag that cancels its solve.
    waiting: Mutex<VecDeque<(Progress, Arc<AtomicBool>)>>,
}

impl Callback {
    pub(crate) fn new(function: Function) -> Self {
        Self { function: Mutex::new(function), waiting: Mutex::default() }
    }

    fn waiting(&self) -> MutexGuard<'_, VecDeque<(Progress, Arc<AtomicBool>)>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` while it is being called.
    fn function(&self) -> Option<MutexGuard<'_, Function>> {
        match self.function.try_lock() {
            Ok(function) => Some(function),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    /// Makes the waiting reports, or leaves them to the thread that is making one.
    fn deliver(&self) {
        let next = || self.waiting().pop_front();
        while !self.waiting().is_empty() {
            let Some(mut function) = self.function() else { return };
            while let Some((progress, cancelled)) = next() {
                if !cancelled.load(Relaxed) && function(&progress).is_break() {
                    cancelled.store(true, Relaxed);
                }
            }
        }
    }
}

/// One solve's line to the callback.
pub(crate) struct Monitor<'a> {
    callback: Option<&'a Callback>,
    start: Instant,
    reported: Mutex<Progress>,
    cancelled: Arc<AtomicBool>,
}

impl<'a> Monitor<'a> {
    pub(crate) fn new(callback: Option<&'a Callback>) -> Self {
        Self { callback, start: Instant::now(), reported: Mutex::default(), cancelled: Arc::default() }
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Reports a change.
    pub(crate) fn update(&self, change: impl FnOnce(&mut Progress)) -> Result<()> {
        self.report(|progress, _| {
            change(progress);
            true
        })
    }

    /// Makes a change that the next report will show.
    pub(crate) fn note(&self, change: impl FnOnce(&mut Progress)) {
        change(&mut self.reported.lock().unwrap_or_else(PoisonError::into_inner));
    }

    /// Gives the callback its chance to cancel, unless it just had one or is having one.
    pub(crate) fn poll(&self) -> Result<()> {
        self.report(|progress, callback| {
            self.seconds() - progress.seconds >= POLL_INTERVAL.as_secs_f64() && callback.function().is_some()
        })
    }

    fn report(&self, is_due: impl FnOnce(&mut Progress, &Callback) -> bool) -> Result<()> {
        let Some(callback) = self.callback else { return Ok(()) };
        let mut progress = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        if is_due(&mut progress, callback) {
            progress.seconds = self.seconds();
            callback.waiting().push_back((*progress, self.cancelled.clone()));
        }
        drop(progress);
        callback.deliver();
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
