//! A tested device, and its choice of arithmetic for each call.
//!
//! A call cuts its sum into tasks (`tiling`), groups these to fit the buffers (`part`), and runs and
//! checks them (`job`) on a wgpu device (`context`).

mod adapter;
mod buffers;
mod cauchy;
mod context;
mod cost;
mod format;
mod job;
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

use self::context::{Context, without_panic};
use self::cost::Cost;
use self::part::Layout;
pub use self::shader::Shader;
use super::{Accelerator, Arithmetic, Counters, Device, DeviceUsage, Load};
use crate::sums::{Field, Kernel, Points, Series, Sums};
use crate::{Error, Result};

/// The most sources for one target in one task. Mesa silently ends a shader's loops after about
/// 63,500 iterations in all, and short tasks spread a sum with few targets over the whole device.
const TASK_SOURCES: usize = 4096;
/// The time that a dispatch is sized for: a twentieth of the two seconds that Windows allows, since
/// the speed was measured on the lightest kernel.
const DISPATCH_SECONDS: f64 = 0.1;
/// A sum is dense up to this many terms for each point: about what the tree's near field costs anyway.
const DENSE_TERMS: f64 = 384.0;
/// The typical targets in a leaf of the tree. Smaller leaves would leave most of a workgroup idle.
const LEAF_SIZE: usize = 96;
/// How much faster than f64 the extended arithmetic must be to be preferred, so that noise does not decide.
const CLEARLY_FASTER: f64 = 1.5;

/// How to open a [`Gpu`].
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// A part of the adapter's name, or its index.
    pub adapter: Option<String>,
    /// The one arithmetic to use, whatever accuracy a call asks for.
    pub arithmetic: Option<Arithmetic>,
    /// Another limit on the size of a buffer, if the device's is larger.
    pub buffer_bytes: Option<u64>,
    /// Another limit on the workgroups in a dispatch, if the device's is larger.
    pub groups: Option<u32>,
    /// Rewrites each shader's source.
    #[cfg(test)]
    pub sabotage: Option<fn(String) -> String>,
}

/// The sums on one device.
pub struct Gpu {
    context: Context,
    description: Device,
    /// Measured for each arithmetic that passed the self-test.
    costs: [Option<Cost>; 3],
    cpu_cost: Cost,
    counters: Mutex<Counters>,
}

/// Every adapter, with the outcome of its self-test.
pub(crate) fn survey() -> Vec<Device> {
    let describe = |adapter: &wgpu::Adapter| match Gpu::tested(adapter, &Options::default()) {
        Ok(gpu) => gpu.description,
        Err(error) => Device { faults: vec![error.to_string()], ..adapter::describe(adapter) },
    };
    adapters().unwrap_or_default().iter().map(describe).collect()
}

/// Opens, tests and times the adapter with this index or name, or the most promising one.
pub(crate) fn open(adapter: Option<String>) -> Result<Box<dyn Accelerator>> {
    Ok(Box::new(Gpu::open(&Options { adapter, ..Options::default() })?))
}

/// The same, but never a software adapter. It is no error if there is no other, unless one was named.
pub(crate) fn open_hardware(wanted: Option<String>) -> Result<Option<Box<dyn Accelerator>>> {
    let adapters = if wanted.is_some() || adapter::hardware_is_possible() { adapters()? } else { Vec::new() };
    if wanted.is_none() && adapters.iter().all(|adapter| adapter::describe(adapter).software) {
        return Ok(None);
    }
    let adapter = adapter::pick(adapters, wanted.as_deref())?;
    let Device { name, software, .. } = adapter::describe(&adapter);
    if software {
        return Err(Error::Device(format!("{name} is a software adapter, which only the back end `gpu` takes")));
    }
    Ok(Some(Box::new(Gpu::ready(&adapter, &Options::default())?)))
}

fn adapters() -> Result<Vec<wgpu::Adapter>> {
    without_panic(|| Ok(adapter::list())).map_err(Error::Device)
}

impl Gpu {
    /// Opens, tests and times the adapter that `options` name, or the most promising one.
    pub fn open(options: &Options) -> Result<Self> {
        Self::ready(&adapter::pick(adapters()?, options.adapter.as_deref())?, options)
    }

    fn tested(adapter: &wgpu::Adapter, options: &Options) -> Result<Self> {
        let mut gpu = Self {
            context: Context::open(adapter, options)?,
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

    fn ready(adapter: &wgpu::Adapter, options: &Options) -> Result<Self> {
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
        Call { gpu: self, arithmetic, accuracy, dense_terms: DENSE_TERMS, leaf_size: LEAF_SIZE }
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

    fn series(&self, series: &[Series], targets: &[Complex64], accuracy: f64) -> Result<Field> {
        let arithmetic = self.arithmetic_for(accuracy / self::series::rounding_growth(series));
        self.call_in(arithmetic, accuracy).series(series, targets)
    }

    fn kernel<'a>(
        &'a self,
        nodes: Points<'a>,
        weights: &'a [Complex64],
        starts: &'a [usize],
        accuracy: f64,
    ) -> Result<Box<dyn Kernel + 'a>> {
        self.call(accuracy).kernel(nodes, weights, starts)
    }
}

/// How one sum is to be computed.
#[derive(Clone, Copy)]
struct Call<'a> {
    pub gpu: &'a Gpu,
    pub arithmetic: Arithmetic,
    /// For the truncation of series and expansions.
    pub accuracy: f64,
    /// The terms for each point up to which a sum needs no tree.
    pub dense_terms: f64,
    pub leaf_size: usize,
}

impl Call<'_> {
    pub fn is_dense(self, load: Load) -> bool {
        load.terms <= self.dense_terms * load.points
    }

    /// The most rows of the table of sources in one task.
    pub fn longest_task(self, layout: Layout) -> usize {
        layout.rows_within(self.gpu.context.buffer_bytes).min(TASK_SOURCES)
    }

    /// Unlimited until the device is timed: the sums that test and time it are short.
    pub fn terms_a_dispatch(self) -> f64 {
        self.gpu.costs[self.arithmetic as usize].map_or(f64::INFINITY, |cost| DISPATCH_SECONDS / cost.per_term)
    }

    /// Records that the CPU took over a sum whose sources no shader can take.
    pub fn count_on_host(self, load: Load) {
        self.gpu.count(|counters| counters.host_work += load.terms_on_cpu() as u64);
    }
}
