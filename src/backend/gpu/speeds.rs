//! Times a device, and the CPU beside it.

use std::sync::Arc;
use std::time::Instant;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::sums::gpu::{CauchySum, NodeSet, Session, Sources, promise};
use crate::sums::{Arithmetic, Curves, Direct, Points, Sums};

// The sizes of the timings are fitted, and affect only how long and how exact those are.

/// A time long enough to measure.
const ENOUGH_SECONDS: f64 = 4e-3;
/// The sum that times the terms has so many sources, and targets from the first number on until it takes long enough.
/// The last fills the largest card many times over.
const SOURCES: usize = 128;
const TARGETS: [usize; 6] = [1 << 8, 1 << 10, 1 << 12, 1 << 14, 1 << 17, 1 << 20];
const DISPATCHES: usize = 32;
/// The CPU's sum is short enough to run without a pause, even while other threads are busy.
const CPU_TARGETS: usize = 1 << 11;
const RUNS: usize = 3;

/// The seconds that things take on a device, and on the CPU beside it.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Speeds {
    /// One wait for results.
    pub round_trip: f64,
    /// One launch of a kernel.
    pub dispatch: f64,
    /// One term of a direct sum in full precision.
    pub term: f64,
    /// One such term in f32.
    pub rough_term: f64,
    /// One such term on one core of the CPU.
    pub cpu_term: f64,
}

impl Speeds {
    /// Those that an earlier process measured in the session's arithmetic, unless there are none or it is to `retest`.
    pub(super) fn recall_or_measure(session: &Arc<Session>, retest: bool) -> Result<Self> {
        let (store, name) = (&session.connection.store, format!("speeds-{}", session.format.arithmetic));
        let recalled = store.read(&name).filter(|_| !retest).and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let keep = |speeds: &Self| store.write(&name, &serde_json::to_vec(speeds).unwrap_or_default());
        recalled.map_or_else(|| Self::measure(session).inspect(keep), Ok)
    }

    /// Times the real Cauchy kernel, and the CPU's direct sum on this thread.
    fn measure(session: &Arc<Session>) -> Result<Self> {
        let circle =
            |count: usize, radius: f64| (0..count).map(|k| Complex64::from_polar(radius, k as f64)).collect::<Vec<_>>();
        let curve =
            |high: &[Complex64]| NodeSet::upload(session, Points { curves: Curves::One, ..high.into() }, high, |_| 0);
        // The least of several runs leaves out the making of buffers, and other threads' turns.
        let time = |work: &dyn Fn() -> Result<()>| {
            (0..RUNS).try_fold(f64::INFINITY, |least, _| {
                let start = Instant::now();
                work().map(|()| start.elapsed().as_secs_f64().min(least))
            })
        };
        let points = circle(SOURCES, 1.0);
        let (sources, lone) = (curve(&points), curve(&points[..1]));
        let sums = |from: &NodeSet, targets: &NodeSet, count: usize, accuracy: f64| {
            let (sum, charges) =
                (CauchySum::new([from, targets], Sources::All, accuracy, 2, false), from.tabulate(|_| [0; 4]));
            time(&|| {
                (0..count).for_each(|_| drop(sum.sums(&charges)));
                session.fetch([], |[]| ())
            })
        };
        let round_trip = sums(&lone, &lone, 1, 0.0)?;
        let dispatch = (sums(&lone, &lone, DISPATCHES, 0.0)? - round_trip).max(0.0) / DISPATCHES as f64;
        let per_term = |accuracy: f64| -> Result<f64> {
            let mut term = 0.0;
            for count in TARGETS.into_iter().filter(|count| 8 * count <= session.capacity()) {
                let seconds = sums(&sources, &curve(&circle(count, 0.5)), 1, accuracy)?;
                // Noise in the round trip must not make the terms look free.
                term = (seconds - round_trip).max(seconds / 4.0) / (2 * SOURCES * count) as f64;
                if seconds - round_trip >= ENOUGH_SECONDS {
                    break;
                }
            }
            Ok(term)
        };
        let (term, rough_term) = (per_term(0.0)?, per_term(promise(Arithmetic::F32))?);
        let targets = circle(CPU_TARGETS, 0.5);
        let on_cpu =
            time(&|| Direct.cauchy(points[..].into(), &[&points, &points], targets[..].into(), 0.0).map(drop))?;
        Ok(Self { round_trip, dispatch, term, rough_term, cpu_term: on_cpu / (2 * SOURCES * targets.len()) as f64 })
    }
}
