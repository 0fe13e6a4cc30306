//! Solvers for Python's keyword arguments, and the devices that they keep open from call to call.

use std::collections::BTreeMap;

use koebe::{Arithmetic, Backend, Device, Error, Method, Solver, internals};
use pyo3::prelude::*;

use crate::convert::{choose, snake_case};
use crate::errors;
use crate::forking::DriverClaim;
use crate::task::{self, Task};
use crate::worker_pool::{self, Message, Spares};

/// Opening a device and compiling its shaders takes longer than most solves.
static SOLVERS: Spares<(Fixed, Solver)> = Spares::new();

/// The options of one solve.
#[pyclass(frozen, module = "koebe._native")]
pub struct Settings {
    tol: f64,
    method: Method,
    fixed: Fixed,
    threads: Option<usize>,
    listener: Option<Py<PyAny>>,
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
        let solver = Solver::new().backend(self.backend).progress(worker_pool::report);
        let solver = self.adapter.as_deref().into_iter().fold(solver, Solver::adapter);
        let solver = self.nodes.into_iter().fold(solver, Solver::nodes);
        let solver = self.max_nodes.into_iter().fold(solver, Solver::max_nodes);
        self.max_sweeps.into_iter().fold(solver, Solver::max_sweeps)
    }
}

#[pymethods]
impl Settings {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        py: Python,
        tol: f64,
        nodes: Option<usize>,
        method: &str,
        max_nodes: Option<usize>,
        max_sweeps: Option<usize>,
        backend: &str,
        adapter: Option<String>,
        threads: Option<usize>,
        listener: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let method = choose("method", method, &[("fast", Method::Fast), ("classic", Method::Classic)])?;
        let backends = [("auto", Backend::Auto), ("cpu", Backend::Cpu), ("gpu", Backend::Gpu)];
        let backend = match choose("backend", backend, &backends)? {
            Backend::Gpu => keep_drivers(py).map(|()| Backend::Gpu)?,
            other => DriverClaim::new(py).map_or(Backend::Cpu, |_| other),
        };
        Ok(Self { tol, method, fixed: Fixed { backend, adapter, nodes, max_nodes, max_sweeps }, threads, listener })
    }
}

impl Settings {
    pub fn task<'a, 'py>(&'a self, py: Python<'py>) -> Task<'a, 'py> {
        Task { threads: self.threads, progress: self.listener.as_ref().map(|it| it.bind(py)), ..Task::new(py) }
    }

    /// A solver with these settings, for the caller to keep.
    pub fn solver(&self, py: Python) -> Solver {
        let spare = SOLVERS.take(py, |spare| spare.0 == self.fixed);
        spare.map_or_else(|| self.fixed.solver(), |spare| spare.1).tolerance(self.tol).method(self.method)
    }

    /// Runs `work` on a worker pool, with a solver that has these settings.
    pub fn solve<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Solver) -> koebe::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.solve_as(self.task(py), work)
    }

    /// Runs `work` as this `task`, with a solver that has these settings.
    pub fn solve_as<T: Send + 'static>(
        &self,
        task: Task,
        work: impl FnOnce(&Solver) -> koebe::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (solver, claim) =
            (self.solver(task.py), DriverClaim::new(task.py).filter(|_| self.fixed.backend != Backend::Cpu));
        let (outcome, solver) = task.run(move || Ok((work(&solver), if_sound(solver, claim))))?;
        if let Some(solver) = solver.filter(|_| !matches!(outcome, Err(Error::Device(_)))) {
            SOLVERS.put(task.py, (self.fixed.clone(), solver));
        }
        outcome.map_err(|error| errors::exception(task.py, error))
    }
}

/// The solver after its work, unless it has left some to the CPU: its device may have failed.
fn if_sound(solver: Solver, claim: Option<DriverClaim>) -> Option<Solver> {
    let usage = internals::usage_of(&solver, || ());
    if let (Some(claim), Some(_)) = (claim, usage.adapter()) {
        claim.keep();
    }
    let Some(reason) = usage.dropped() else { return Some(solver) };
    worker_pool::tell(Message::Warning(format!("the CPU did work that was meant for the GPU: {reason}")));
    None
}

/// Claims the graphics drivers for good, or raises `DeviceError` in a process that cannot have them.
fn keep_drivers(py: Python) -> PyResult<()> {
    let cause = "this process was forked from one that had used a GPU or was free to open one just then, and the drivers \
                 do not survive that; start it with multiprocessing's 'spawn' method, or use backend='cpu'";
    match DriverClaim::new(py).map(DriverClaim::keep) {
        Some(()) => Ok(()),
        None => Err(PyErr::from_value(errors::module(py)?.call_method1("DeviceError", (cause,))?)),
    }
}

/// A value for each arithmetic that has one, by its name.
pub fn by_arithmetic<T>(value: impl Fn(Arithmetic) -> Option<T>) -> BTreeMap<String, T> {
    Arithmetic::ALL.iter().filter_map(|&kind| Some((snake_case(kind), value(kind)?))).collect()
}

/// The fields of `koebe.Device`, in order.
type DeviceFields = (String, bool, BTreeMap<String, f64>, Vec<String>);

#[pyfunction]
pub fn devices(py: Python) -> PyResult<Vec<DeviceFields>> {
    keep_drivers(py)?;
    let fields = |device: &Device| {
        let accuracy = by_arithmetic(|kind| device.accuracy(kind));
        (device.name().into(), device.is_software(), accuracy, device.faults().to_vec())
    };
    Ok(task::run(py, || Ok(koebe::devices()))?.iter().map(fields).collect())
}
