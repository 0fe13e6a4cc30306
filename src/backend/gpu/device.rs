//! A device that has been opened, tested and timed.

use std::sync::Arc;

use super::cost::{Speeds, Workload};
use super::twins;
use crate::backend::description::Device;
use crate::sums::Arithmetic;
use crate::sums::gpu::adapter::{self, Adapter};
use crate::sums::gpu::{Connection, Format, GpuOptions, Session, Tuning, promise, selftest, without_panic};
use crate::{Error, Result};

/// An open device that has passed its self-test.
pub struct Gpu {
    pub(crate) connection: Arc<Connection>,
    description: Device,
    /// That of the nodes.
    arithmetic: Arithmetic,
    tuning: Tuning,
    pub(crate) speeds: Speeds,
}

/// Every adapter, with the outcome of its self-test in every arithmetic.
pub(crate) fn survey() -> Vec<Device> {
    let describe = |adapter: &Adapter| match Connection::open(adapter, &GpuOptions::default()) {
        Ok(connection) => test(&Arc::new(connection), &[Arithmetic::F64, Arithmetic::Extended], true),
        Err(error) => {
            let (name, software) = (adapter::name(adapter), adapter::is_software(adapter));
            Device { name, software, errors: [None; 3], faults: vec![error.to_string()] }
        }
    };
    adapters().unwrap_or_default().iter().map(describe).collect()
}

/// As [`Gpu::open`], but never a software adapter. It is no error if there is no other, unless one was named.
pub(crate) fn open_hardware(wanted: Option<&str>) -> Result<Option<Gpu>> {
    let adapters = if wanted.is_some() || adapter::hardware_is_possible() { adapters()? } else { Vec::new() };
    if wanted.is_none() && adapters.iter().all(adapter::is_software) {
        return Ok(None);
    }
    let (software, hardware): (Vec<_>, Vec<_>) =
        adapter::pick(adapters, wanted)?.into_iter().partition(adapter::is_software);
    if let ([named, ..], []) = (&software[..], &hardware[..]) {
        let name = adapter::name(named);
        return Err(Error::Device(format!("{name} is a software adapter, which only the back end `gpu` takes")));
    }
    adapter::first_working(&hardware, |adapter| Gpu::ready(adapter, &GpuOptions::default())).map(Some)
}

fn adapters() -> Result<Vec<Adapter>> {
    without_panic(|| Ok(adapter::list())).map_err(Error::Device)
}

/// Tests the `candidates` for holding the nodes: `all` that the device has, or until one passes. f32 is tested with the
/// first that does.
fn test(connection: &Arc<Connection>, candidates: &[Arithmetic], all: bool) -> Device {
    let mut device = Device {
        name: connection.name.clone(),
        software: connection.is_software,
        errors: [None; 3],
        faults: Vec::new(),
    };
    let mut record = |arithmetic: Arithmetic, outcome: Result<f64, String>| {
        device.faults.extend(outcome.as_ref().err().map(|cause| format!("self-test in {arithmetic}: {cause}")));
        device.errors[arithmetic as usize] = outcome.ok();
        device.errors[arithmetic as usize].is_some()
    };
    let mut has_passed = false;
    for &arithmetic in candidates.iter().filter(|&&arithmetic| arithmetic != Arithmetic::F64 || connection.has_f64) {
        let outcome = || {
            selftest::run(connection, arithmetic, false)
                .and_then(|error| twins::compare(connection, arithmetic).map(|()| error))
        };
        if (all || !has_passed) && record(arithmetic, outcome()) && !std::mem::replace(&mut has_passed, true) {
            record(Arithmetic::F32, selftest::run(connection, arithmetic, true));
        }
    }
    device
}

impl Gpu {
    /// Opens, tests and times the adapter that `options` name, or the most promising one that works.
    pub fn open(options: &GpuOptions) -> Result<Self> {
        adapter::first_working(&adapter::pick(adapters()?, options.adapter.as_deref())?, |adapter| {
            Self::ready(adapter, options)
        })
    }

    fn ready(adapter: &Adapter, options: &GpuOptions) -> Result<Self> {
        let connection = Arc::new(Connection::open(adapter, options)?);
        let candidates = options.arithmetic.map_or(vec![Arithmetic::F64, Arithmetic::Extended], |only| vec![only]);
        let description = test(&connection, &candidates, false);
        let Some(arithmetic) = candidates.into_iter().find(|&arithmetic| description.accuracy(arithmetic).is_some())
        else {
            let faults = description.faults;
            return Err(connection.failure(if faults.is_empty() { "it has no f64".into() } else { faults.join("; ") }));
        };
        let tuning = Tuning { has_single: description.accuracy(Arithmetic::F32).is_some(), as_if_large: false };
        let speeds = Speeds::measure(&Session::new(&connection, Format::new(arithmetic, 1.0, false), tuning))?;
        connection.term_seconds.get_or_init(|| speeds.term);
        connection.count(std::mem::take);
        Ok(Self { connection, description, arithmetic, tuning, speeds })
    }

    /// The adapter, and what its self-test found.
    pub fn description(&self) -> &Device {
        &self.description
    }

    /// The seconds for a round trip, a dispatch and a term, and for a term on the CPU.
    pub fn seconds(&self) -> [f64; 4] {
        [self.speeds.round_trip, self.speeds.dispatch, self.speeds.term, self.speeds.cpu_term]
    }

    /// For a job whose coordinates reach `extent`. Nodes that are `crowded` have low parts.
    pub(crate) fn session(&self, extent: f64, crowded: bool) -> Arc<Session> {
        Session::new(&self.connection, Format::new(self.arithmetic, extent, crowded), self.tuning)
    }

    /// Whether it has the digits for a job, and by its measured speed beats the CPU.
    pub(crate) fn pays(&self, workload: Workload) -> bool {
        (self.arithmetic == Arithmetic::F64 || promise(self.arithmetic) <= workload.accuracy)
            && self.speeds.gain(workload) > 0.0
    }

    pub(crate) fn count_on_host(&self, workload: Workload) {
        self.connection.count(|counters| counters.host_work += workload.terms as u64);
    }
}
