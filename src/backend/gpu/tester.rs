//! Runs each self-test when a job first needs it, and remembers those that passed from one process to the next.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::parity;
use crate::numerics::parallel::serially;
use crate::sums::Arithmetic;
use crate::sums::gpu::selftest::{self, Sum};
use crate::sums::gpu::{Connection, Trial, lock};

/// The kernels that one kind of job may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Suite {
    /// The direct sum by which a device is timed.
    Timing,
    /// The Cauchy sums of boundary problems.
    Sums,
    /// Koebe's iteration and its check.
    Solve,
    /// A finished map at points.
    Points,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Test {
    pub suite: Suite,
    /// The arithmetic of the nodes, and whether they have the digits for corners.
    pub arithmetic: Arithmetic,
    pub crowded: bool,
    /// Whether it is of the kernels whose terms are in f32.
    pub single: bool,
}

/// The largest error of a test's sums, or why it failed.
pub(super) type Outcome = Result<f64, String>;

pub(super) struct Tester {
    connection: Arc<Connection>,
    /// Whether what earlier processes found is passed over.
    retest: bool,
    outcomes: Mutex<HashMap<Test, Outcome>>,
    /// Held while a test runs, which it does on one thread, so that no task of rayon's can come to wait for itself.
    running: Mutex<()>,
}

impl Tester {
    pub fn new(connection: &Arc<Connection>, retest: bool) -> Self {
        Self { connection: connection.clone(), retest, outcomes: Mutex::default(), running: Mutex::default() }
    }

    /// The outcome of a test, if it is known without any work.
    pub fn known(&self, test: Test) -> Option<Outcome> {
        lock(&self.outcomes).get(&test).cloned()
    }

    /// The outcome of a test. Once it has passed, jobs may run its kernels.
    pub fn outcome(&self, test: Test) -> Outcome {
        self.known(test).unwrap_or_else(|| {
            let _running = lock(&self.running);
            let outcome = self.known(test).unwrap_or_else(|| self.recall_or_run(test));
            lock(&self.outcomes).insert(test, outcome.clone());
            outcome
        })
    }

    fn recall_or_run(&self, test: Test) -> Outcome {
        let (Test { suite, arithmetic, crowded, single }, store) = (test, &self.connection.store);
        let name = format!("test-{suite:?}-{arithmetic}-{}{}", u8::from(crowded), u8::from(single));
        let recalled = store.read(&name).filter(|_| !self.retest).and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let (error, kernels): (f64, Vec<String>) = match recalled {
            Some(passed) => passed,
            None => {
                let trial = Trial { connection: self.connection.clone(), arithmetic, crowded, kernels: Arc::default() };
                let in_arithmetic = if single { Arithmetic::F32 } else { arithmetic };
                let error = serially(|| run(&trial, suite, single))
                    .map_err(|cause| format!("self-test in {in_arithmetic}: {cause}"))?;
                let passed = (error, lock(&trial.kernels).iter().cloned().collect());
                store.write(&name, &serde_json::to_vec(&passed).unwrap_or_default());
                self.connection.save_pipelines();
                passed
            }
        };
        self.connection.trust(kernels);
        Ok(error)
    }
}

fn run(trial: &Trial, suite: Suite, single: bool) -> Outcome {
    let [value, with_derivative] = [false, true].map(|derivatives| Sum::Quotient { derivatives });
    match suite {
        Suite::Timing => selftest::run(trial, &[value], false, single),
        Suite::Sums => selftest::run(trial, &[Sum::Plain], true, single),
        Suite::Solve => {
            let error =
                selftest::run(trial, &[value, with_derivative, Sum::Mutual, Sum::Neumann, Sum::Series], true, single)?;
            if single { Ok(error) } else { parity::of_solves(trial).map(|()| error) }
        }
        // Points take no terms in f32.
        Suite::Points if single => Ok(0.0),
        Suite::Points => parity::of_points(trial).and_then(|()| selftest::run(trial, &[Sum::Plain], true, false)),
    }
}
