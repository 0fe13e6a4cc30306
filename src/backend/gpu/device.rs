//! A device that has been opened and timed, and the choice of an arithmetic for each job.

use std::sync::Arc;

use super::cost::{MARGIN, Workload};
use super::speeds::Speeds;
use super::tester::{Outcome, Suite, Test, Tester};
use crate::backend::description::Device;
use crate::numerics::parallel::serially;
use crate::sums::Arithmetic;
use crate::sums::gpu::adapter::{self, Adapter};
use crate::sums::gpu::{
    Connection, Dispatch, Format, GpuOptions, Session, Tuning, all_sources, promise, without_panic,
};
use crate::{Error, Result};

/// An open device. Each kind of job tests the kernels that it needs before it first runs them.
pub struct Gpu {
    pub(crate) connection: Arc<Connection>,
    description: Device,
    tester: Tester,
    /// The arithmetics that can hold the nodes, the preferred one first.
    pub(crate) speeds: Vec<(Arithmetic, Speeds)>,
}

/// How a job is to run.
pub(crate) struct Setup<'a> {
    connection: &'a Arc<Connection>,
    arithmetic: Arithmetic,
    crowded: bool,
    has_single: bool,
}

impl Setup<'_> {
    /// A session for nodes whose coordinates reach `extent`.
    pub fn session(&self, extent: f64) -> Arc<Session> {
        let tuning = Tuning { has_single: self.has_single, as_if_large: false };
        Session::new(self.connection, Format::new(self.arithmetic, extent, self.crowded), tuning)
    }

    /// Whether its sessions can use the vectors of another.
    pub fn agrees_with(&self, connection: &Arc<Connection>, format: Format) -> bool {
        Arc::ptr_eq(self.connection, connection) && self.arithmetic == format.arithmetic
    }
}

/// Every adapter, with the outcome of all self-tests in every arithmetic.
pub(crate) fn describe_all() -> Vec<Device> {
    let describe = |adapter: &Adapter| match connect(adapter, &GpuOptions::default()) {
        Ok(connection) => describe(
            &connection,
            &Tester::new(&connection, true),
            None,
            &[Suite::Sums, Suite::Solve, Suite::Points],
            true,
        ),
        Err(error) => {
            let (name, software) = (adapter::name(adapter), adapter::is_software(adapter));
            Device { name, software, errors: [None; 3], faults: vec![error.to_string()] }
        }
    };
    adapters().unwrap_or_default().iter().map(describe).collect()
}

/// As [`Gpu::open`], but never a software adapter. It is no error if there is no other, unless one was named.
pub(crate) fn open_hardware(options: &GpuOptions) -> Result<Option<Gpu>> {
    let wanted = options.adapter.as_deref();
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
    adapter::first_working(&hardware, |adapter| Gpu::ready(adapter, options)).map(Some)
}

fn adapters() -> Result<Vec<Adapter>> {
    without_panic(|| Ok(adapter::list())).map_err(Error::Device)
}

fn connect(adapter: &Adapter, options: &GpuOptions) -> Result<Arc<Connection>> {
    Connection::open(adapter, options, &all_sources(super::shaders::shaders())).map(Arc::new)
}

/// Runs some `suites` in each arithmetic that the device has, or in `only` one. f32 is tested with the first that passes.
fn describe(
    connection: &Connection,
    tester: &Tester,
    only: Option<Arithmetic>,
    suites: &[Suite],
    crowded: bool,
) -> Device {
    let (name, software) = (connection.name.clone(), connection.is_software);
    let mut device = Device { name, software, errors: [None; 3], faults: Vec::new() };
    let mut test = |arithmetic: Arithmetic, single: bool| {
        let outcome = suites.iter().try_fold(0.0, |error: f64, &suite| {
            tester.outcome(Test { suite, arithmetic, crowded, single }).map(|found| error.max(found))
        });
        device.faults.extend(outcome.clone().err());
        device.errors[if single { Arithmetic::F32 } else { arithmetic } as usize] = outcome.clone().ok();
        outcome.is_ok()
    };
    let mut candidates = vec![Arithmetic::F64, Arithmetic::Extended];
    candidates.retain(|&one| only.is_none_or(|only| only == one) && (one != Arithmetic::F64 || connection.has_f64));
    candidates.retain(|&arithmetic| test(arithmetic, false));
    candidates.first().map(|&arithmetic| test(arithmetic, true));
    device
}

impl Gpu {
    /// Opens and times the adapter that `options` name, or the most promising one that works.
    pub fn open(options: &GpuOptions) -> Result<Self> {
        adapter::first_working(&adapter::pick(adapters()?, options.adapter.as_deref())?, |adapter| {
            Self::ready(adapter, options)
        })
    }

    fn ready(adapter: &Adapter, options: &GpuOptions) -> Result<Self> {
        let connection = connect(adapter, options)?;
        let tester = Tester::new(&connection, options.retest);
        let description = describe(&connection, &tester, options.arithmetic, &[Suite::Timing], false);
        let mut speeds = Vec::new();
        for arithmetic in [Arithmetic::F64, Arithmetic::Extended] {
            if description.accuracy(arithmetic).is_some() {
                let test = Test { suite: Suite::Timing, arithmetic, crowded: false, single: true };
                let setup = Setup {
                    connection: &connection,
                    arithmetic,
                    crowded: false,
                    has_single: tester.outcome(test).is_ok(),
                };
                speeds.push((arithmetic, serially(|| Speeds::recall_or_measure(&setup.session(1.0), options.retest))?));
            }
        }
        prefer_faster(&mut speeds);
        let Some(slowest) = speeds.iter().map(|(_, speeds)| speeds.term).reduce(f64::max) else {
            let faults = description.faults;
            return Err(connection.failure(if faults.is_empty() { "it has no f64".into() } else { faults.join("; ") }));
        };
        connection.term_seconds.get_or_init(|| slowest);
        connection.count(std::mem::take);
        connection.take_dispatches();
        Ok(Self { connection, description, tester, speeds })
    }

    /// The adapter, and what the self-test of a direct sum found.
    pub fn description(&self) -> &Device {
        &self.description
    }

    /// The measured speeds in each arithmetic that can hold the nodes, the preferred one first.
    pub fn speeds(&self) -> &[(Arithmetic, Speeds)] {
        &self.speeds
    }

    /// A function that returns the dispatches since its last call, if the device was opened to record them.
    pub fn dispatch_log(&self) -> impl Fn() -> Vec<Dispatch> + use<> {
        let connection = self.connection.clone();
        move || connection.take_dispatches()
    }

    /// The fastest arithmetic that has the digits for a job and passes its self-tests, which are run if need be.
    pub(crate) fn setup(&self, workload: Workload) -> Result<Setup<'_>> {
        self.choose(workload, |test| Some(self.tester.outcome(test))).expect("every test has an outcome")
    }

    /// [`Self::setup`], or `None` if that would have to run a test.
    pub(crate) fn known_setup(&self, workload: Workload) -> Option<Result<Setup<'_>>> {
        self.choose(workload, |test| self.tester.known(test))
    }

    fn choose(&self, workload: Workload, outcome: impl Fn(Test) -> Option<Outcome>) -> Option<Result<Setup<'_>>> {
        let (Workload { suite, crowded, .. }, mut faults) = (workload, Vec::new());
        for (arithmetic, _) in self.ranking(workload) {
            let test = Test { suite, arithmetic, crowded, single: false };
            match outcome(test)? {
                Ok(_) => {
                    let has_single = outcome(Test { single: true, ..test })?.is_ok();
                    return Some(Ok(Setup { connection: &self.connection, arithmetic, crowded, has_single }));
                }
                Err(fault) => faults.push(fault),
            }
        }
        Some(Err(self.connection.failure(faults.join("; "))))
    }

    /// The arithmetics in the order of preference, but those that lack the digits for a job last.
    fn ranking(&self, workload: Workload) -> impl Iterator<Item = (Arithmetic, Speeds)> {
        let with = move |digits| self.speeds.iter().copied().filter(move |one| has_digits(one.0, workload) == digits);
        with(true).chain(with(false))
    }

    /// Whether it has the digits for a job, and by its measured speed beats the CPU on so many `threads`.
    pub(crate) fn pays(&self, workload: Workload, threads: usize) -> bool {
        let chosen = self.known_setup(workload).and_then(Result::ok).map(|setup| setup.arithmetic);
        let best = self.ranking(workload).find(|one| chosen.is_none_or(|chosen| chosen == one.0));
        best.is_some_and(|(arithmetic, speeds)| {
            has_digits(arithmetic, workload) && speeds.gain(workload, threads) > 0.0
        })
    }

    pub(crate) fn count_on_host(&self, workload: Workload) {
        self.connection.count(|counters| counters.host_work += workload.terms as u64);
    }
}

fn has_digits(arithmetic: Arithmetic, workload: Workload) -> bool {
    arithmetic == Arithmetic::F64 || promise(arithmetic) <= workload.accuracy
}

/// f64 comes first, unless extended is clearly faster.
pub(super) fn prefer_faster(speeds: &mut [(Arithmetic, Speeds)]) {
    let cost =
        |&(arithmetic, speeds): &(_, Speeds)| speeds.term * if arithmetic == Arithmetic::F64 { 1.0 } else { MARGIN };
    if speeds.len() == 2 && cost(&speeds[1]) < cost(&speeds[0]) {
        speeds.swap(0, 1);
    }
}
