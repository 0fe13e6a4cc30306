//! Gives each job to the CPU or the GPU, and to the CPU again when the GPU fails.

use std::sync::{Mutex, OnceLock, PoisonError};

use num_complex::Complex64;

use super::description::Device;
use super::gpu::{self, DeviceNodes, Gpu, Planned, Workload, is_worth_opening};
use super::task::Task;
use crate::discretize::Mesh;
use crate::numerics::{Cache, largest};
use crate::sums::gpu::{GpuOptions, is_too_large};
use crate::sums::{Backend, Counters, DeviceUsage};
use crate::{Error, Result};

/// What a device keeps between the sums on one mesh.
pub(crate) type Kept = Cache<Planned>;

/// The back end that the user chose.
pub(crate) struct Engine {
    backend: Backend,
    adapter: Option<String>,
    /// Set once a device has been looked for. No lock is held while it opens, because opening runs
    /// on rayon, where the same thread could pick up another job.
    device: OnceLock<Option<Gpu>>,
    /// Why the device could not be opened, or was dropped.
    failure: OnceLock<String>,
    /// The seconds that a good card would have saved on the jobs that `Auto` has given to the CPU.
    forgone: Mutex<f64>,
}

impl Engine {
    /// Opens nothing yet. `adapter` is a part of an adapter's name, or its index in [`devices`](crate::devices).
    pub fn new(backend: Backend, adapter: Option<String>) -> Self {
        Self { backend, adapter, device: OnceLock::new(), failure: OnceLock::new(), forgone: Mutex::default() }
    }

    /// An engine on a device that is already open.
    pub fn on(backend: Backend, gpu: Gpu) -> Self {
        Self { device: OnceLock::from(Some(gpu)), ..Self::new(backend, None) }
    }

    pub fn survey() -> Vec<Device> {
        gpu::survey()
    }

    /// Under [`Backend::Gpu`], opens the device or says why it cannot.
    pub fn prepare(&self) -> Result<()> {
        if self.backend != Backend::Gpu {
            return Ok(());
        }
        if self.device.get().is_none() {
            self.open();
        }
        self.failure.get().map_or(Ok(()), |cause| Err(Error::Device(cause.clone())))
    }

    /// The totals so far.
    pub fn counters(&self) -> Counters {
        self.opened_device().map(|gpu| gpu.connection.count(|counters| *counters)).unwrap_or_default()
    }

    /// What the device did since `earlier`.
    pub fn usage_since(&self, earlier: Counters) -> DeviceUsage {
        DeviceUsage {
            adapter: self.opened_device().map(|gpu| gpu.connection.name.clone()),
            dropped: self.failure.get().cloned(),
            counters: self.counters().since(earlier),
        }
    }

    /// Runs `task` on the mesh's nodes. `accuracy` and `in_turn` are as in [`Workload::of_solve`].
    pub fn solve<T: Task>(&self, mesh: &Mesh, accuracy: f64, in_turn: bool, task: &mut T) -> Result<T::Output> {
        let on_device = self.route(Workload::of_solve(mesh, accuracy, in_turn), |gpu| {
            let session = gpu.session(largest(mesh.nodes.high.iter().copied()), !mesh.nodes.low.is_empty());
            task.run(&DeviceNodes::upload(&session, &mesh.nodes, mesh.curves.iter().map(|survey| &survey.spacing)))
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
        self.route(Workload::of_sum(charges.len(), accuracy), |gpu| {
            kept.get_or_build(|| Planned::new(gpu, mesh, accuracy)).cauchy(charges, at_probes)
        })
    }

    /// The result of `job` on a device, or `None` if the CPU is to do it.
    pub fn route<T>(&self, workload: Workload, job: impl FnOnce(&Gpu) -> Result<T>) -> Result<Option<T>> {
        let Some(gpu) = self.device_for(workload)? else { return Ok(None) };
        match job(gpu) {
            Err(error) if is_too_large(&error) => {
                log::info!("{error}");
                gpu.count_on_host(workload);
                Ok(None)
            }
            Err(Error::Device(cause)) => {
                let cause = self.failure.get_or_init(|| cause);
                gpu.connection.close();
                if self.backend == Backend::Auto { Ok(None) } else { Err(Error::Device(cause.clone())) }
            }
            outcome => outcome.map(Some),
        }
    }

    fn open(&self) {
        let opened = match self.backend {
            Backend::Auto => gpu::open_hardware(self.adapter.as_deref()),
            _ => Gpu::open(&GpuOptions { adapter: self.adapter.clone(), ..GpuOptions::default() }).map(Some),
        };
        let device = opened.unwrap_or_else(|error| {
            self.failure.get_or_init(|| error.to_string());
            None
        });
        self.device.get_or_init(|| device);
    }

    fn opened_device(&self) -> Option<&Gpu> {
        self.device.get()?.as_ref()
    }

    fn device_for(&self, workload: Workload) -> Result<Option<&Gpu>> {
        self.prepare()?;
        if self.backend != Backend::Auto {
            return Ok(self.opened_device());
        }
        if self.device.get().is_none() {
            let mut forgone = self.forgone.lock().unwrap_or_else(PoisonError::into_inner);
            if is_worth_opening(workload, rayon::current_num_threads(), &mut forgone) {
                // Only this job opens it; others go on with the CPU meanwhile.
                *forgone = f64::NEG_INFINITY;
                drop(forgone);
                self.open();
            }
        }
        Ok(self.opened_device().filter(|gpu| self.failure.get().is_none() && gpu.pays(workload)))
    }
}
