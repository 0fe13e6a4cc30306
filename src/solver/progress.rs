//! Telling the caller how far a solve has come, and letting it cancel.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// Within a sweep the callback hears from the solver about this often.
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

    /// The last sweep's step; see [`Sweep::step`](crate::Sweep::step).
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
            (nodes, None) => write!(f, "{nodes} nodes, first sweep"),
            (nodes, Some(step)) => write!(f, "{nodes} nodes, sweep {}, step {step:.1e}", self.sweeps),
        }
    }
}

pub(crate) type Callback = Mutex<Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send>>;

/// One solve's line to the callback.
pub(crate) struct Monitor<'a> {
    callback: Option<&'a Callback>,
    start: Instant,
    /// What was last reported, and whether the answer was to stop.
    state: Mutex<(Progress, bool)>,
}

impl<'a> Monitor<'a> {
    pub(crate) fn new(callback: Option<&'a Callback>) -> Self {
        Self { callback, start: Instant::now(), state: Mutex::default() }
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Reports a change.
    pub(crate) fn update(&self, change: impl FnOnce(&mut Progress)) -> Result<()> {
        self.report(Duration::ZERO, change)
    }

    /// Gives the callback its chance to cancel, unless it just had one.
    pub(crate) fn poll(&self) -> Result<()> {
        self.report(POLL_INTERVAL, |_| ())
    }

    fn report(&self, interval: Duration, change: impl FnOnce(&mut Progress)) -> Result<()> {
        let Some(callback) = self.callback else { return Ok(()) };
        let (progress, cancelled) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        change(progress);
        let now = self.seconds();
        if !*cancelled && now - progress.seconds >= interval.as_secs_f64() {
            progress.seconds = now;
            *cancelled = callback.lock().unwrap_or_else(PoisonError::into_inner)(progress).is_break();
        }
        if *cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}
