//! A tested device, and its choice of arithmetic for each call.
//!
//! A call cuts its sum into tasks (`tiling`), groups these to fit the buffers (`part`), and runs and
//! checks them (`device_job`) on a wgpu device (`connection`).

mod adapter;
mod buffers;
mod call;
mod cauchy;
mod connection;
mod cost;
mod device_job;
mod format;
mod gpu_options;
mod neumann;
mod part;
mod selftest;
mod series;
mod shader;
#[cfg(test)]
mod tests;
mod tiling;

use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;

use self::call::{Call, DENSE_TERMS};
use self::connection::{Connection, without_panic};
use self::cost::Cost;
pub use self::{gpu_options::GpuOptions, shader::Shader};
use super::accelerator::{Accelerator, Device, Load};
use super::arithmetic::Arithmetic;
use super::usage::{Counters, DeviceUsage};
use crate::sums::interface::{Field, Kernel, Points, Series, Sums};
use crate::{Error, Result};

/// The typical targets in a leaf of the tree. Smaller leaves would leave most of a workgroup idle.
const LEAF_SIZE: usize = 96;
/// How much faster than f64 the extended arithmetic must be to be preferred, so that noise does not decide.
const CLEARLY_FASTER: f64 = 1.5;

/// The sums on one device.
pub struct Gpu {
    context: Connection,
    description: Device,
    /// Measured for each arithmetic that passed the self-test.
    costs: [Option<Cost>; 3],
    cpu_cost: Cost,
    counters: Mutex<Counters>,
}

/// Every adapter, with the outcome of its self-test.
pub(crate) fn survey() -> Vec<Device> {
    let describe = |adapter: &wgpu::Adapter| match Gpu::tested(adapter, &GpuOptions::default()) {
        Ok(gpu) => gpu.description,
        Err(error) => Device { faults: vec![error.to_string()], ..adapter::describe(adapter) },
    };
    adapters().unwrap_or_default().iter().map(describe).collect()
}

/// Opens, tests and times the adapter with this index or name, or the most promising one.
pub(crate) fn open(adapter: Option<String>) -> Result<Box<dyn Accelerator>> {
    Ok(Box::new(Gpu::open(&GpuOptions { adapter, ..GpuOptions::default() })?))
}

/// The same, but never a software adapter. It is no error if there is no other, unless one was named.
pub(crate) fn open_hardware(wanted: Option<String>) -> Result<Option<Box<dyn Accelerator>>> {
    let adapters = if wanted.is_some() || adapter::hardware_is_possible() { adapters()? } else { Vec::new() };
    if wanted.is_none() && adapters.iter().all(|adapter| adapter::describe(adapter).software) {
        return Ok(None);
    }
    let (software, hardware): (Vec<_>, Vec<_>) = adapter::pick(adapters, wanted.as_deref())?
        .into_iter()
        .partition(|adapter| adapter::describe(adapter).software);
    if let ([named, ..], []) = (&software[..], &hardware[..]) {
        let name = adapter::describe(named).name;
        return Err(Error::Device(format!("{name} is a software adapter, which only the back end `gpu` takes")));
    }
    Ok(Some(Box::new(adapter::first_working(&hardware, |adapter| Gpu::ready(adapter, &GpuOptions::default()))?)))
}

fn adapters() -> Result<Vec<wgpu::Adapter>> {
    without_panic(|| Ok(adapter::list())).map_err(Error::Device)
}

impl Gpu {
    /// Opens, tests and times the adapter that `options` name, or the most promising one that works.
    pub fn open(options: &GpuOptions) -> Result<Self> {
        adapter::first_working(&adapter::pick(adapters()?, options.adapter.as_deref())?, |adapter| {
            Self::ready(adapter, options)
        })
    }

    fn tested(adapter: &wgpu::Adapter, options: &GpuOptions) -> Result<Self> {
        let mut gpu = Self {
            context: Connection::open(adapter, options)?,
            description: adapter::describe(adapter),
            costs: [None; 3],
            cpu_cost: Cost::default(),
            counters: Mutex::default(),
        };
        for &arithmetic in Arithmetic::ALL {
            let present = arithmetic != Arithmetic::F64 || gpu.context.has_f64;
            if present && options.arithmetic.is_none_or(|only| only == arithmetic) {
                match selftest::run(gpu.call_in(arithmetic, 0.0)) {
                    Ok(error) => gpu.description.errors[arithmetic as usize] = Some(error),
                    Err(cause) => gpu.description.faults.push(format!("self-test in {arithmetic}: {cause}")),
                }
            }
        }
        Ok(gpu)
    }

    fn ready(adapter: &wgpu::Adapter, options: &GpuOptions) -> Result<Self> {
        let mut gpu = Self::tested(adapter, options)?;
        // One broken arithmetic does no harm while another can give a map its digits.
        let needed = options.arithmetic.map_or(vec![Arithmetic::Extended, Arithmetic::F64], |only| vec![only]);
        if needed.iter().all(|&arithmetic| gpu.description.accuracy(arithmetic).is_none()) {
            let faults = &gpu.description.faults;
            return Err(gpu.context.failure(if faults.is_empty() {
                "it has no f64".into()
            } else {
                faults.join("; ")
            }));
        }
        for &arithmetic in Arithmetic::ALL {
            if gpu.description.accuracy(arithmetic).is_some() {
                gpu.costs[arithmetic as usize] = Some(Cost::of_device(gpu.call_in(arithmetic, 0.0))?);
            }
        }
        Ok(Self { cpu_cost: Cost::of_cpu()?, counters: Mutex::default(), ..gpu })
    }

    /// The adapter, and what its self-test found.
    pub fn description(&self) -> &Device {
        &self.description
    }

    /// What the device has done since the last call of this.
    pub fn take_usage(&self) -> DeviceUsage {
        DeviceUsage { adapter: Some(self.name().into()), dropped: None, counters: self.count(std::mem::take) }
    }

    /// Whether [`Backend::Auto`](crate::Backend::Auto), were this a hardware GPU, would give it such a Cauchy sum.
    pub fn would_take(&self, sources: usize, targets: usize, accuracy: f64) -> bool {
        self.pays(Load::of_pairs(sources, targets), accuracy)
    }

    fn count<T>(&self, change: impl FnOnce(&mut Counters) -> T) -> T {
        change(&mut self.counters.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The cheapest arithmetic that meets `accuracy`, or else the most accurate.
    fn arithmetic_for(&self, accuracy: f64) -> Arithmetic {
        let meets = |arithmetic| selftest::promise(arithmetic) <= accuracy;
        match self.costs {
            [Some(_), ..] if meets(Arithmetic::F32) => Arithmetic::F32,
            [_, Some(extended), Some(double)]
                if meets(Arithmetic::Extended) && CLEARLY_FASTER * extended.per_term < double.per_term =>
            {
                Arithmetic::Extended
            }
            [_, _, Some(_)] => Arithmetic::F64,
            [_, Some(_), None] => Arithmetic::Extended,
            [_, None, None] => Arithmetic::F32,
        }
    }

    fn call_in(&self, arithmetic: Arithmetic, accuracy: f64) -> Call<'_> {
        let term_seconds = self.costs[arithmetic as usize].map(|cost| cost.per_term);
        Call {
            context: &self.context,
            counters: &self.counters,
            term_seconds,
            arithmetic,
            accuracy,
            dense_terms: DENSE_TERMS,
            leaf_size: LEAF_SIZE,
        }
    }

    fn call(&self, accuracy: f64) -> Call<'_> {
        self.call_in(self.arithmetic_for(accuracy), accuracy)
    }
}

impl Accelerator for Gpu {
    fn name(&self) -> &str {
        &self.description.name
    }

    fn counters(&self) -> Counters {
        self.count(|counters| *counters)
    }

    fn pays(&self, load: Load, accuracy: f64) -> bool {
        let arithmetic = self.arithmetic_for(accuracy);
        let accurate = arithmetic == Arithmetic::F64 || selftest::promise(arithmetic) <= accuracy;
        accurate && self.costs[arithmetic as usize].is_some_and(|cost| cost.beats(self.cpu_cost, load))
    }

    fn close(&self) {
        self.context.close();
    }
}

impl Sums for Gpu {
    fn cauchy(
        &self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        accuracy: f64,
    ) -> Result<Vec<Vec<Complex64>>> {
        self.call(accuracy).cauchy(sources, charges, targets)
    }

    fn cauchy_with_derivatives(
        &self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        accuracy: f64,
    ) -> Result<Vec<Field>> {
        self.call(accuracy).cauchy_with_derivatives(sources, charges, targets)
    }

    fn mutual(&self, nodes: Points, charges: &[Complex64], accuracy: f64) -> Result<Field> {
        self.call(accuracy).mutual(nodes, charges)
    }

    fn series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Field> {
        let arithmetic = self.arithmetic_for(accuracy / self::series::rounding_growth(series));
        self.call_in(arithmetic, accuracy).series(series, targets)
    }

    fn kernel<'a>(
        &'a self,
        nodes: Points<'a>,
        weights: &'a [Complex64],

        accuracy: f64,
    ) -> Result<Box<dyn Kernel + 'a>> {
        self.call(accuracy).kernel(nodes, weights)
    }
}
