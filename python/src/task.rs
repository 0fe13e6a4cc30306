//! Running the library for a caller, who meanwhile gives up the GIL, watches for signals and answers the pool.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use koebe::{Boundary, internals};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::errors;
use crate::worker_pool::{self, Link, Message, WorkerPool};

/// Ctrl-C waits at most this long, and other Python threads lose the GIL this seldom. Chosen to go unnoticed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// The inner error is the library's, and the outer one a panic.
type Outcome<T> = std::thread::Result<koebe::Result<T>>;

/// A call's threads, and the Python functions that its work may ask for. Those run on the caller's thread.
#[derive(Clone, Copy)]
pub struct Task<'a, 'py> {
    pub py: Python<'py>,
    pub threads: Option<usize>,
    pub progress: Option<&'a Bound<'py, PyAny>>,
    pub values: Option<&'a Bound<'py, PyAny>>,
}

impl<'py> Task<'_, 'py> {
    pub fn new(py: Python<'py>) -> Self {
        Self { py, threads: None, progress: None, values: None }
    }

    /// An exception on the caller's thread ends the call at once. The work goes on until it next asks whether it may,
    /// which a solve does ten times a second.
    pub fn run<T: Send + 'static>(self, work: impl FnOnce() -> koebe::Result<T> + Send + 'static) -> PyResult<T> {
        let (mut workers, (result, outcome)) = (WorkerPool::acquire(self.py, self.threads)?, channel());
        self.set_log_level(&workers.link)?;
        let job: Box<dyn FnOnce() + Send> = Box::new(move || perform(work, result));
        workers.pool.spawn(job);
        self.attend(&mut workers.inbox, &workers.link)?;
        self.conclude(workers, &outcome)
    }

    /// For work that borrows. The caller has to wait for it even after an exception, so it must often ask
    /// [`worker_pool::proceed`].
    pub fn run_borrowing(self, work: &mut (dyn FnMut() -> koebe::Result<()> + Send)) -> PyResult<()> {
        let (mut workers, (result, outcome)) = (WorkerPool::acquire(self.py, self.threads)?, channel());
        self.set_log_level(&workers.link)?;
        workers.pool.in_place_scope(|scope| {
            scope.spawn(|_| perform(work, result));
            self.attend(&mut workers.inbox, &workers.link)
        })?;
        self.conclude(workers, &outcome)
    }

    fn conclude<T>(self, workers: WorkerPool, outcome: &Receiver<Outcome<T>>) -> PyResult<T> {
        workers.release(self.py);
        unpack(self.py, outcome.recv().unwrap_or_else(|error| Err(Box::new(error.to_string()))))
    }

    fn logger(self) -> PyResult<Bound<'py, PyAny>> {
        errors::module(self.py)?.getattr("LOGGER")
    }

    fn set_log_level(self, link: &Link) -> PyResult<()> {
        link.log_level.store(self.logger()?.call_method0("getEffectiveLevel")?.extract()?, Relaxed);
        Ok(())
    }

    /// Waits until the work is done, or cancels it.
    fn attend(self, inbox: &mut Receiver<Message>, link: &Link) -> PyResult<()> {
        let mut wait = || loop {
            let inbox = &mut *inbox;
            match self.py.detach(move || inbox.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(message) => {
                    if self.answer(message)? {
                        return Ok(());
                    }
                    self.py.check_signals()?;
                }
                Err(_) => self.py.check_signals()?,
            }
        };
        wait().inspect_err(|_| link.cancelled.store(true, Relaxed))
    }

    /// Acts on a message, and tells whether it was the last.
    fn answer(self, message: Message) -> PyResult<bool> {
        match message {
            Message::Done => return Ok(true),
            Message::Progress(state) => {
                if let Some(callback) = self.progress {
                    let line = state.to_string();
                    callback.call1((state.sweeps(), state.nodes(), state.step(), state.seconds(), line))?;
                }
            }
            Message::Log(level, text) => {
                self.logger()?.call_method1("log", (worker_pool::python_level(level), text))?;
            }
            Message::Warning(text) => {
                errors::module(self.py)?.call_method1("warn", (text,))?;
            }
            Message::Values(curves, points, reply) => {
                let function = self.values.ok_or_else(|| PyValueError::new_err("there are no boundary values"))?;
                let index = |curve| if let Boundary::Hole(hole) = curve { hole as i64 } else { -1 };
                let (count, curves) = (points.len(), curves.into_iter().map(index).collect::<Vec<_>>());
                let found = function.call1((curves.into_pyarray(self.py), points.into_pyarray(self.py)))?;
                let found = found.extract::<PyReadonlyArray1<f64>>()?.as_slice()?.to_vec();
                if found.len() != count {
                    return Err(PyValueError::new_err(format!("{count} points got {} values", found.len())));
                }
                drop(reply.send(found));
            }
        }
        Ok(false)
    }
}

/// Runs `work` on a pool with nothing to ask of Python.
pub fn run<T: Send + 'static>(py: Python, work: impl FnOnce() -> koebe::Result<T> + Send + 'static) -> PyResult<T> {
    Task::new(py).run(work)
}

/// Runs `work` on the caller's thread, for what takes less time than waking another.
pub fn run_here<T>(py: Python, work: impl FnOnce() -> koebe::Result<T>) -> PyResult<T> {
    unpack(py, internals::serially(|| catch_unwind(AssertUnwindSafe(work))))
}

fn perform<T>(work: impl FnOnce() -> koebe::Result<T>, result: Sender<Outcome<T>>) {
    drop(result.send(catch_unwind(AssertUnwindSafe(work))));
    worker_pool::tell(Message::Done);
}

fn unpack<T>(py: Python, outcome: Outcome<T>) -> PyResult<T> {
    match outcome {
        Ok(result) => result.map_err(|error| errors::exception(py, error)),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(PyRuntimeError::new_err(format!("a fault in koebe itself: {}", text.unwrap_or("no cause is known"))))
        }
    }
}
