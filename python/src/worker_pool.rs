//! The worker pool that does one call's work, and its link to the thread that made the call.
//!
//! Workers never touch Python, so they cannot wait for the GIL or trouble an interpreter that is closing. Each call has a
//! pool to itself: a callback may then call the package again, and work that was abandoned holds up nothing. Rayon's
//! global pool is never used, as it could not be replaced after a fork.

use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};

use koebe::{Boundary, Complex64, Error, Progress};
use log::{Level, LevelFilter, Metadata, Record};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The stack of a main thread, on which the library's readers otherwise run.
const STACK_BYTES: usize = 8 << 20;
/// So many pools, or solvers, are kept for later calls. Starting threads takes longer than a small solve. A guess,
/// which affects only speed.
const MOST_SPARES: usize = 8;

static POOLS: Spares<WorkerPool> = Spares::new();

thread_local! {
    static LINK: OnceCell<Arc<Link>> = const { OnceCell::new() };
}

/// What a pool tells its caller.
pub enum Message {
    Progress(Progress),
    Log(Level, String),
    Warning(String),
    /// Asks for the boundary values at these points.
    Values(Vec<Boundary>, Vec<Complex64>, Sender<Vec<f64>>),
    Done,
}

/// What the workers share with their caller.
pub struct Link {
    outbox: Sender<Message>,
    /// Once set it stays so, and the pool is not used again.
    pub cancelled: AtomicBool,
    /// The lowest of Python's levels that `logging` wants.
    pub log_level: AtomicUsize,
}

pub struct WorkerPool {
    pub pool: ThreadPool,
    pub inbox: Receiver<Message>,
    pub link: Arc<Link>,
    threads: Option<usize>,
}

impl WorkerPool {
    /// An idle pool of so many threads, or of one thread for each core.
    pub fn acquire(py: Python, threads: Option<usize>) -> PyResult<Self> {
        if let Some(workers) = POOLS.take(py, |workers| workers.threads == threads) {
            return Ok(workers);
        }
        let (outbox, inbox) = channel();
        let link = Arc::new(Link { outbox, cancelled: AtomicBool::new(false), log_level: AtomicUsize::new(0) });
        let shared = link.clone();
        let pool = (ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK_BYTES))
            .thread_name(|index| format!("koebe-{index}"))
            .start_handler(move |_| LINK.with(|own| drop(own.set(shared.clone()))))
            .build()
            .map_err(|error| PyValueError::new_err(format!("cannot start the threads ({error}); ask for fewer")))?;
        Ok(Self { pool, inbox, link, threads })
    }

    /// Keeps a pool whose work is done for a later call.
    pub fn release(self, py: Python) {
        POOLS.put(py, self);
    }
}

/// Sends a message from a pool's thread. It is lost if the caller has gone.
pub fn tell(message: Message) {
    LINK.with(|link| link.get().map(|link| link.outbox.send(message).is_ok()));
}

/// Fails on the thread of a pool whose caller has gone.
pub fn proceed() -> koebe::Result<()> {
    let is_cancelled = LINK.with(|link| link.get().is_some_and(|link| link.cancelled.load(Relaxed)));
    if is_cancelled { Err(Error::Cancelled) } else { Ok(()) }
}

/// The callback of every solver.
pub fn report(progress: &Progress) -> ControlFlow<()> {
    tell(Message::Progress(*progress));
    if proceed().is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

/// Things that own threads, kept between calls, with the process that they belong to.
pub struct Spares<T>(Mutex<(u32, Vec<T>)>);

impl<T> Spares<T> {
    pub const fn new() -> Self {
        Self(Mutex::new((0, Vec::new())))
    }

    pub fn take(&self, py: Python, fits: impl Fn(&T) -> bool) -> Option<T> {
        self.with(py, |spares| spares.iter().rposition(fits).map(|index| spares.remove(index)))
    }

    pub fn put(&self, py: Python, spare: T) {
        self.with(py, |spares| {
            spares.push(spare);
            spares.drain(..spares.len().saturating_sub(MOST_SPARES));
        });
    }

    /// The lock is only held with the GIL, and so never during a fork.
    fn with<R>(&self, _: Python, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
        let (owner, spares) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(owner, std::process::id()) != *owner {
            // Their threads stayed in the parent, and dropping them could wait for those.
            std::mem::forget(std::mem::take(spares));
        }
        change(spares)
    }
}

/// The number that `logging` gives to a level.
pub fn python_level(level: Level) -> usize {
    match level {
        Level::Error => 40,
        Level::Warn => 30,
        Level::Info => 20,
        Level::Debug | Level::Trace => 10,
    }
}

struct Forwarder;

impl log::Log for Forwarder {
    fn enabled(&self, metadata: &Metadata) -> bool {
        let is_wanted = |link: &Arc<Link>| python_level(metadata.level()) >= link.log_level.load(Relaxed);
        metadata.target().starts_with("koebe") && LINK.with(|link| link.get().is_some_and(is_wanted))
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            tell(Message::Log(record.level(), record.args().to_string()));
        }
    }

    fn flush(&self) {}
}

/// Sends the library's log records to the callers.
pub fn forward_log() {
    if log::set_logger(&Forwarder).is_ok() {
        log::set_max_level(LevelFilter::Debug);
    }
}
