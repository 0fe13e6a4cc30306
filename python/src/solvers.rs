//! Solvers for Python's keyword arguments, and the devices that they keep open from call to call.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use koebe::{Arithmetic, Backend, Device, Error, Method, Solver, internals};
use pyo3::prelude::*;

use crate::convert::{choose, snake_case};
use crate::crew::{self, Message, Spares};
use crate::errors;
use crate::task::{self, Task};

pub const ARITHMETICS: [Arithmetic; 3] = [Arithmetic::F32, Arithmetic::Extended, Arithmetic::F64];

/// Opening a device and compiling its shaders takes longer than most solves.
static SOLVERS: Spares<(Fixed, Solver)> = Spares::new();

/// The process that loaded the graphics drivers, or 0. Their threads and locks do not survive a fork.
static DRIVERS_OWNER: AtomicU32 = AtomicU32::new(0);

/// The attributes of `koebe._settings.Settings`.
#[derive(FromPyObject)]
pub struct Settings<'py> {
    tol: f64,
    nodes: Option<usize>,
    method: String,
    max_nodes: Option<usize>,
    max_sweeps: Option<usize>,
    backend: String,
    adapter: Option<String>,
    threads: Option<usize>,
    listener: Option<Bound<'py, PyAny>>,
}

/// The settings that a solver cannot take back, or not without losing its device.
#[derive(Clone, PartialEq)]
struct Fixed {
    backend: Backend,
    adapter: Option<String>,
    nodes: Option<usize>,
    max_nodes: Option<usize>,
    max_sweeps: Option<usize>,
}

impl Fixed {
    fn solver(&self) -> Solver {
        let solver = Solver::new().backend(self.backend).progress(crew::report);
        let solver = self.adapter.as_deref().into_iter().fold(solver, Solver::adapter);
        let solver = self.nodes.into_iter().fold(solver, Solver::nodes);
        let solver = self.max_nodes.into_iter().fold(solver, Solver::max_nodes);
        self.max_sweeps.into_iter().fold(solver, Solver::max_sweeps)
    }
}

impl<'py> Settings<'py> {
    pub fn task(&self, py: Python<'py>) -> Task<'_, 'py> {
        Task { threads: self.threads, progress: self.listener.as_ref(), ..Task::new(py) }
    }

    /// A solver for the caller to keep.
    pub fn solver(&self, py: Python) -> PyResult<Solver> {
        Ok(self.prepare(py)?.1)
    }

    pub fn solve<T: Send + 'static>(
        &self,
        py: Python<'py>,
        work: impl FnOnce(&Solver) -> koebe::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.solve_as(self.task(py), work)
    }

    pub fn solve_as<T: Send + 'static>(
        &self,
        task: Task,
        work: impl FnOnce(&Solver) -> koebe::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (fixed, solver) = self.prepare(task.py)?;
        let (outcome, solver) = task.run(move || Ok((work(&solver), if_sound(solver))))?;
        if let Some(solver) = solver.filter(|_| !matches!(outcome, Err(Error::Device(_)))) {
            SOLVERS.put(task.py, (fixed, solver));
        }
        outcome.map_err(|error| errors::exception(task.py, error))
    }

    fn prepare(&self, py: Python) -> PyResult<(Fixed, Solver)> {
        let method = choose("method", &self.method, &[("fast", Method::Fast), ("classic", Method::Classic)])?;
        let backends = [("auto", Backend::Auto), ("cpu", Backend::Cpu), ("gpu", Backend::Gpu)];
        let backend = match choose("backend", &self.backend, &backends)? {
            Backend::Gpu => claim_drivers(py).map(|()| Backend::Gpu)?,
            _ if drivers_are_foreign() => Backend::Cpu,
            other => other,
        };
        let Self { nodes, max_nodes, max_sweeps, .. } = *self;
        let fixed = Fixed { backend, adapter: self.adapter.clone(), nodes, max_nodes, max_sweeps };
        let solver = SOLVERS.take(py, |spare| spare.0 == fixed).map_or_else(|| fixed.solver(), |spare| spare.1);
        Ok((fixed, solver.tolerance(self.tol).method(method)))
    }
}

/// The solver after its work, unless it has given up its device.
fn if_sound(solver: Solver) -> Option<Solver> {
    let usage = internals::usage_of(&solver, || ());
    if usage.adapter().is_some() {
        DRIVERS_OWNER.store(std::process::id(), Relaxed);
    }
    let Some(reason) = usage.dropped() else { return Some(solver) };
    crew::tell(Message::Warning(format!("the GPU was given up and the CPU finished the work: {reason}")));
    None
}

fn drivers_are_foreign() -> bool {
    ![0, std::process::id()].contains(&DRIVERS_OWNER.load(Relaxed))
}

fn claim_drivers(py: Python) -> PyResult<()> {
    if drivers_are_foreign() {
        let cause = "this process was forked from one that had used a GPU, and the drivers do not survive that; start \
                     it with multiprocessing's 'spawn' method, or use backend='cpu'";
        return Err(PyErr::from_value(errors::module(py)?.call_method1("DeviceError", (cause,))?));
    }
    DRIVERS_OWNER.store(std::process::id(), Relaxed);
    Ok(())
}

#[derive(IntoPyObject)]
pub struct DeviceFields {
    name: String,
    is_software: bool,
    accuracy: std::collections::BTreeMap<String, f64>,
    faults: Vec<String>,
}

#[pyfunction]
pub fn devices(py: Python) -> PyResult<Vec<DeviceFields>> {
    claim_drivers(py)?;
    let fields = |device: &Device| DeviceFields {
        name: device.name().into(),
        is_software: device.is_software(),
        accuracy: ARITHMETICS.iter().filter_map(|&kind| Some((snake_case(kind), device.accuracy(kind)?))).collect(),
        faults: device.faults().to_vec(),
    };
    Ok(task::run(py, || Ok(koebe::devices()))?.iter().map(fields).collect())
}
