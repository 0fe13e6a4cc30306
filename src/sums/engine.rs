//! Routes each sum to the CPU or the GPU, and to the CPU again when the GPU fails.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex64;

use super::backend::Backend;
use super::cpu::Cpu;
use super::gpu;
use super::gpu::{Accelerator, Counters, DeviceUsage, Load};
use super::interface::{Field, Kernel, Points, Series, Sums};
use crate::{Error, Result};

/// A sum with fewer terms takes the CPU about as long as one round trip takes any GPU.
const SMALL_TERMS: f64 = 1e6;
/// `Auto` opens a device once larger sums have cost the CPU about this many terms, a second's work.
/// Opening and testing one takes about as long, so a job never more than doubles its time by trying.
const TERMS_BEFORE_OPENING: u64 = 2_000_000_000;

/// The sums on the back end that the user chose.
pub(crate) struct Engine {
    backend: Backend,
    adapter: Option<String>,
    cpu: &'static dyn Sums,
    /// Set once a device has been looked for. No lock is held while it opens, because opening runs
    /// on rayon, where the same thread could pick up another sum.
    device: OnceLock<Option<Box<dyn Accelerator>>>,
    /// Why the device could not be opened, or was dropped.
    failure: OnceLock<String>,
    /// What `Auto` has spent on the CPU in sums that a device might have taken.
    terms_on_cpu: AtomicU64,
}

impl Engine {
    /// Opens nothing yet. `adapter` is a part of an adapter's name, or its index in [`devices`](crate::devices).
    pub fn new(backend: Backend, adapter: Option<String>) -> Self {
        Self {
            backend,
            adapter,
            cpu: &Cpu,
            device: OnceLock::new(),
            failure: OnceLock::new(),
            terms_on_cpu: AtomicU64::new(0),
        }
    }

    /// An engine on a device that is already open.
    #[cfg(any(test, feature = "gpu"))]
    pub fn on(backend: Backend, device: impl Accelerator + 'static) -> Self {
        Self { device: OnceLock::from(Some(Box::new(device) as _)), ..Self::new(backend, None) }
    }

    /// An engine on the CPU that never uses the multipole method.
    #[cfg(feature = "gpu")]
    pub fn direct() -> Self {
        Self { cpu: &super::cpu::Direct, ..Self::new(Backend::Cpu, None) }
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

    /// Whether a sum of this size goes to a device, which gains from few large sums.
    pub fn uses_device(&self, load: Load, accuracy: f64) -> Result<bool> {
        Ok(self.device_for(load, accuracy)?.is_some())
    }

    /// The totals so far.
    pub fn counters(&self) -> Counters {
        self.opened_device().map(Accelerator::counters).unwrap_or_default()
    }

    /// What the device did since `earlier`.
    pub fn usage_since(&self, earlier: Counters) -> DeviceUsage {
        DeviceUsage {
            adapter: self.opened_device().map(|device| device.name().into()),
            dropped: self.failure.get().cloned(),
            counters: self.counters().since(earlier),
        }
    }

    fn open(&self) {
        let adapter = self.adapter.clone();
        let opened =
            if self.backend == Backend::Auto { gpu::open_hardware(adapter) } else { gpu::open(adapter).map(Some) };
        let device = opened.unwrap_or_else(|error| {
            self.failure.get_or_init(|| error.to_string());
            None
        });
        self.device.get_or_init(|| device);
    }

    fn opened_device(&self) -> Option<&dyn Accelerator> {
        self.device.get()?.as_deref()
    }

    fn working_device(&self) -> Option<&dyn Accelerator> {
        self.opened_device().filter(|_| self.failure.get().is_none())
    }

    /// The device for a sum, or `None` for the CPU.
    fn device_for(&self, load: Load, accuracy: f64) -> Result<Option<&dyn Accelerator>> {
        self.prepare()?;
        if self.backend != Backend::Auto {
            return Ok(self.opened_device());
        }
        if self.device.get().is_none() && load.terms >= SMALL_TERMS {
            let more = load.terms_on_cpu() as u64;
            let before = self.terms_on_cpu.fetch_add(more, Ordering::Relaxed);
            // Only the call that crosses the line opens it; others go on with the CPU meanwhile.
            if before < TERMS_BEFORE_OPENING && before + more >= TERMS_BEFORE_OPENING {
                self.open();
            }
        }
        Ok(self.working_device().filter(|device| device.pays(load, accuracy)))
    }

    /// The device's `outcome`, or `None` if it failed and the CPU is to take over.
    fn accept<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        let Err(Error::Device(cause)) = outcome else { return outcome.map(Some) };
        let cause = self.failure.get_or_init(|| cause);
        self.opened_device().inspect(|device| device.close());
        if self.backend == Backend::Auto { Ok(None) } else { Err(Error::Device(cause.clone())) }
    }

    fn route<T>(&self, load: Load, accuracy: f64, sum: impl Fn(&dyn Sums) -> Result<T>) -> Result<T> {
        if let Some(device) = self.device_for(load, accuracy)?
            && let Some(result) = self.accept(sum(device))?
        {
            return Ok(result);
        }
        sum(self.cpu)
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("backend", &self.backend).field("adapter", &self.adapter).finish_non_exhaustive()
    }
}

impl Sums for Engine {
    fn cauchy(
        &self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        accuracy: f64,
    ) -> Result<Vec<Vec<Complex64>>> {
        let load = Load::of_pairs(sources.high.len(), targets.high.len());
        self.route(load, accuracy, |sums| sums.cauchy(sources, charges, targets, accuracy))
    }

    fn cauchy_with_derivatives(
        &self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        accuracy: f64,
    ) -> Result<Vec<Field>> {
        let load = Load::of_pairs(sources.high.len(), targets.high.len());
        self.route(load, accuracy, |sums| sums.cauchy_with_derivatives(sources, charges, targets, accuracy))
    }

    fn mutual(&self, nodes: Points, charges: &[Complex64], accuracy: f64) -> Result<Field> {
        let load = Load::of_pairs(charges.len(), charges.len());
        self.route(load, accuracy, |sums| sums.mutual(nodes, charges, accuracy))
    }

    fn series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Field> {
        let load = Load::of_pairs(series.iter().map(|series| series.coefficients.len()).sum(), targets.high.len());
        self.route(load, accuracy, |sums| sums.series(series, targets, accuracy))
    }

    fn kernel<'a>(
        &'a self,
        nodes: Points<'a>,
        weights: &'a [Complex64],
        accuracy: f64,
    ) -> Result<Box<dyn Kernel + 'a>> {
        let on_cpu = move || self.cpu.kernel(nodes, weights, accuracy);
        if let Some(device) = self.device_for(Load::of_kernel(nodes), accuracy)?
            && let Some(kernel) = self.accept(device.kernel(nodes, weights, accuracy))?
        {
            return Ok(Box::new(Watched { engine: self, kernel, on_cpu }));
        }
        on_cpu()
    }
}

/// A device's kernel, which the CPU's replaces if the device fails.
struct Watched<'a, F> {
    engine: &'a Engine,
    kernel: Box<dyn Kernel + 'a>,
    on_cpu: F,
}

impl<'a, F: Fn() -> Result<Box<dyn Kernel + 'a>>> Watched<'a, F> {
    fn product<T>(&mut self, mut apply: impl FnMut(&mut dyn Kernel) -> Result<T>) -> Result<T> {
        if let Some(product) = self.engine.accept(apply(&mut *self.kernel))? {
            return Ok(product);
        }
        self.kernel = (self.on_cpu)()?;
        apply(&mut *self.kernel)
    }
}

impl<'a, F: Fn() -> Result<Box<dyn Kernel + 'a>>> Kernel for Watched<'a, F> {
    fn apply(&mut self, density: &[f64]) -> Result<Vec<Complex64>> {
        self.product(|kernel| kernel.apply(density))
    }

    fn apply_real(&mut self, density: &[f64], product: &mut [f64]) -> Result<()> {
        self.product(|kernel| kernel.apply_real(density, product))
    }

    fn roughness(&self) -> f64 {
        self.kernel.roughness()
    }
}
