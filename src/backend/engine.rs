//! Routes each sum to the CPU or the GPU.

use num_complex::Complex64;

use super::{Backend, Counters, DeviceUsage};
use crate::cauchy::Cpu;
use crate::sums::{Field, Kernel, Points, Series, Sums};
use crate::{Error, Result};

/// The sums on the back end that the user chose.
#[derive(Debug)]
pub(crate) struct Engine {
    backend: Backend,
}

impl Engine {
    /// Opens nothing yet. `adapter` is a part of an adapter's name, or its index in [`devices`](super::devices).
    pub fn new(backend: Backend, _adapter: Option<String>) -> Self {
        Self { backend }
    }

    /// Under [`Backend::Gpu`], opens the device or says why it cannot.
    pub fn prepare(&self) -> Result<()> {
        match self.backend {
            Backend::Gpu => Err(Error::Device("this build of koebe has no GPU support".into())),
            _ => Ok(()),
        }
    }

    /// About how many nodes of independent curves a device in use wants in one `kernel` call.
    pub fn batch_nodes(&self) -> Option<usize> {
        None
    }

    /// The totals so far.
    pub fn counters(&self) -> Counters {
        Counters::default()
    }

    /// What the device did since `earlier`.
    pub fn usage_since(&self, earlier: Counters) -> DeviceUsage {
        DeviceUsage { counters: self.counters().since(earlier), ..DeviceUsage::default() }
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
        self.prepare()?;
        Cpu.cauchy(sources, charges, targets, accuracy)
    }

    fn series(&self, series: &[Series], targets: &[Complex64], accuracy: f64) -> Result<Field> {
        self.prepare()?;
        Cpu.series(series, targets, accuracy)
    }

    fn kernel<'a>(
        &'a self,
        nodes: Points<'a>,
        weights: &'a [Complex64],
        starts: &'a [usize],
        accuracy: f64,
    ) -> Result<Box<dyn Kernel + 'a>> {
        self.prepare()?;
        Cpu.kernel(nodes, weights, starts, accuracy)
    }
}
