//! Gives each job to the CPU or the GPU, and to the CPU again when the GPU fails.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::JoinHandle;

use num_complex::Complex64;

use super::description::Device;
use super::gpu::{self, DeviceNodes, Gpu, MeshSums, Setup, Workload, is_worth_opening};
use super::task::Task;
use crate::discretize::Mesh;
use crate::numerics::{Cache, largest};
use crate::sums::gpu::{GpuOptions, lock, too_large};
use crate::sums::{Backend, Counters, DeviceUsage};
use crate::{Error, Result};

/// What a device keeps between the sums on one mesh.
pub(crate) type Kept = Cache<MeshSums>;

/// The back end that the user chose.
pub(crate) struct Engine {
    backend: Backend,
    adapter: Option<String>,
    state: Arc<State>,
    /// How [`Backend::Auto`] opens a device, if it finds one.
    pub(super) open_for_auto: fn(&GpuOptions) -> Result<Option<Gpu>>,
    /// The seconds that a card would have saved on the jobs that `Auto` has given to the CPU.
    forgone: Mutex<f64>,
    /// The thread that opens and tests a device for `Auto`, and the flag that tells it to give up.
    helper: Mutex<Option<Helper>>,
    abandoned: Arc<AtomicBool>,
}

struct Helper {
    thread: JoinHandle<()>,
    /// A forked process has the handle, but not the thread.
    process: u32,
}

#[derive(Default)]
struct State {
    /// Set once a device has been looked for.
    device: OnceLock<Option<Gpu>>,
    /// Why the device could not be opened, or was dropped.
    failure: OnceLock<String>,
}

impl State {
    /// The device, which `open` looks for unless that has been done. Opening gives no work to rayon, so this thread
    /// cannot come to wait for itself.
    fn open(&self, open: impl FnOnce() -> Result<Option<Gpu>>) -> Option<&Gpu> {
        let note = |error: Error| _ = self.failure.set(error.to_string());
        self.device.get_or_init(|| open().map_err(note).ok().flatten()).as_ref()
    }
}

impl Engine {
    /// Opens nothing yet. `adapter` is a part of an adapter's name, or its index in [`devices`](crate::devices).
    pub fn new(backend: Backend, adapter: Option<String>) -> Self {
        let (state, forgone, helper, abandoned) = Default::default();
        Self { backend, adapter, state, open_for_auto: gpu::open_hardware, forgone, helper, abandoned }
    }

    /// An engine on a device that is already open.
    pub fn on(backend: Backend, gpu: Gpu) -> Self {
        let engine = Self::new(backend, None);
        engine.state.open(|| Ok(Some(gpu)));
        engine
    }

    pub fn devices() -> Vec<Device> {
        gpu::describe_all()
    }

    /// Under [`Backend::Gpu`], opens the device or says why it cannot.
    pub fn prepare(&self) -> Result<()> {
        if self.backend != Backend::Gpu {
            return Ok(());
        }
        self.state.open(|| Gpu::open(&GpuOptions { adapter: self.adapter.clone(), ..GpuOptions::default() }).map(Some));
        self.state.failure.get().map_or(Ok(()), |cause| Err(Error::Device(cause.clone())))
    }

    /// The totals so far.
    pub fn counters(&self) -> Counters {
        self.opened_device().map(|gpu| gpu.connection.count(|counters| *counters)).unwrap_or_default()
    }

    /// What the device did since `earlier`.
    pub fn usage_since(&self, earlier: Counters) -> DeviceUsage {
        let counters = self.counters().since(earlier);
        let left = (counters.jobs_left > 0).then(|| too_large(counters.limit_passed));
        DeviceUsage {
            adapter: self.opened_device().map(|gpu| gpu.connection.name.clone()),
            dropped: self.state.failure.get().cloned().or(left),
            counters,
        }
    }

    /// Runs `task` on the mesh's nodes. `accuracy` and `in_turn` are as in [`Workload::of_solve`].
    pub fn solve<T: Task>(&self, mesh: &Mesh, accuracy: f64, in_turn: bool, task: &mut T) -> Result<T::Output> {
        let on_device = self.route(Workload::of_solve(mesh, accuracy, in_turn), |_, setup| {
            let session = setup.session(largest(mesh.nodes.high.iter().copied()));
            let nodes = DeviceNodes::upload(&session, &mesh.nodes, mesh.curves.iter().map(|curve| &curve.spacing));
            session.conclude(task.run(&nodes))
        })?;
        on_device.map_or_else(|| task.run(&mesh.nodes), Ok)
    }

    /// A Cauchy sum from the mesh's nodes on a device, or `None` if the CPU is to do it.
    pub fn cauchy(
        &self,
        mesh: &Mesh,
        kept: &Kept,
        charges: &[Complex64],
        at_probes: bool,
        accuracy: f64,
    ) -> Result<Option<Vec<Complex64>>> {
        self.route(Workload::of_sum(&mesh.nodes, accuracy), |_, setup| {
            let upload = || MeshSums::new(&setup.session(largest(mesh.nodes.high.iter().copied())), mesh, accuracy);
            kept.get_or_build(upload).cauchy(charges, at_probes)
        })
    }

    /// The result of `job` on a device, or `None` if the CPU is to do it. The job itself gives `None` if it is too large.
    pub fn route<T>(
        &self,
        workload: Workload,
        job: impl FnOnce(&Gpu, Setup) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let Some(gpu) = self.device_for(workload)? else { return Ok(None) };
        match gpu.setup(workload).and_then(|setup| job(gpu, setup)) {
            Ok(None) => {
                gpu.count_on_host(workload);
                Ok(None)
            }
            Err(Error::Device(cause)) => {
                let cause = self.state.failure.get_or_init(|| cause);
                gpu.connection.close();
                if self.backend == Backend::Auto { Ok(None) } else { Err(Error::Device(cause.clone())) }
            }
            outcome => outcome,
        }
    }

    fn opened_device(&self) -> Option<&Gpu> {
        self.state.device.get()?.as_ref()
    }

    /// Under [`Backend::Auto`] no job waits for a device: it goes to the CPU, while the device is made ready for the next.
    fn device_for(&self, workload: Workload) -> Result<Option<&Gpu>> {
        self.prepare()?;
        if self.backend != Backend::Auto {
            return Ok(self.opened_device());
        }
        let threads = rayon::current_num_threads();
        let pays = match self.state.device.get() {
            None => is_worth_opening(workload, threads, &mut lock(&self.forgone)),
            Some(gpu) => {
                self.state.failure.get().is_none() && gpu.as_ref().is_some_and(|gpu| gpu.pays(workload, threads))
            }
        };
        let ready = self.opened_device().filter(|gpu| pays && gpu.known_setup(workload).is_some());
        if pays && ready.is_none() {
            self.make_ready(workload, threads);
        }
        Ok(ready.filter(|gpu| gpu.pays(workload, threads)))
    }

    /// Opens a device on another thread, and tests its kernels for such a job. That also compiles them.
    fn make_ready(&self, workload: Workload, threads: usize) {
        let mut helper = lock(&self.helper);
        if helper.as_ref().is_none_or(|helper| helper.process == std::process::id() && helper.thread.is_finished()) {
            let (state, open, background) = (self.state.clone(), self.open_for_auto, Some(self.abandoned.clone()));
            let options =
                GpuOptions { adapter: self.adapter.clone(), retest: true, background, ..GpuOptions::default() };
            let work = move || {
                // A test that fails is remembered, and the next job reports it.
                state.open(|| open(&options)).filter(|gpu| gpu.pays(workload, threads)).map(|gpu| gpu.setup(workload));
            };
            // If no thread can be started, the CPU goes on alone.
            let thread = std::thread::Builder::new().name("koebe gpu".into()).spawn(work).ok();
            *helper = thread.map(|thread| Helper { thread, process: std::process::id() });
        }
    }

    /// Waits until no device is being made ready.
    pub(super) fn wait_for_helper(&self) {
        match lock(&self.helper).take() {
            Some(Helper { thread, process }) if process == std::process::id() => _ = thread.join(),
            foreign => std::mem::forget(foreign),
        }
    }
}

/// A driver may crash if the process ends while a thread is inside it, so the helper finishes the call that it is in.
impl Drop for Engine {
    fn drop(&mut self) {
        self.abandoned.store(true, Relaxed);
        self.wait_for_helper();
    }
}
