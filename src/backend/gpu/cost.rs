//! Whether a job is worth a device, judged from its size before it starts.

use std::sync::Arc;
use std::time::Instant;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::tester::Suite;
use crate::Result;
use crate::discretize::{Mesh, Nodes};
use crate::sums::gpu::{CauchySum, NodeSet, Session, Sources, promise};
use crate::sums::{Arithmetic, Curves, Direct, Points, Sums};

// The sizes of jobs are fitted to the counts that `benches/cpu_vs_gpu` prints. They affect only which back end `Auto`
// takes, which `a_fast_card_gets_the_large_jobs_and_a_slow_one_none` pins.

/// What a solve costs for each node: in all sweeps and the check, and in each product for each node of its curve.
const NODE_TERMS: f64 = 2500.0;
const PRODUCTS: f64 = 12.0;
/// A longer curve's products go through a tree, at the cost of so many nodes.
const LONGEST_PRODUCT: usize = 1024;
/// The sweeps in which a curve that is close to another takes a step.
const HARD_SWEEPS: f64 = 15.0;
/// What a solve takes whatever its size, and for each step that a curve takes alone.
const SOLVE: Traffic = Traffic { dispatches: 500.0, round_trips: 30.0 };
const STEP: Traffic = Traffic { dispatches: 250.0, round_trips: 2.5 };
/// What it takes to make a map's evaluation tree, and its terms for each node and for each point.
const TREE: Traffic = Traffic { dispatches: 60.0, round_trips: 2.0 };
const TREE_TERMS: f64 = 1500.0;
const POINT_TERMS: f64 = 450.0;
/// What one sum from all nodes takes, by a plan that is kept, and its terms for each node.
const SUM: Traffic = Traffic { dispatches: 30.0, round_trips: 1.0 };
const SUM_TERMS: f64 = 350.0;
/// The inverse costs this many times as much.
const INVERSE_FACTOR: f64 = 3.0;
/// The shares of the terms of a solve and of one sum that are in f32.
const SOLVE_ROUGH_SHARE: f64 = 0.8;
const SUM_ROUGH_SHARE: f64 = 0.7;
/// The shares of the CPU's time that stay with the host.
const SOLVE_HOST_SHARE: f64 = 0.2;
const POINTS_HOST_SHARE: f64 = 0.1;
/// The model is rough, so a device, or the less exact of two arithmetics, must win by this factor.
pub(super) const MARGIN: f64 = 1.25;
/// About the time to load a driver and open a device, which cannot be interrupted. Fitted, and pinned by
/// `a_device_is_opened_for_one_large_job_or_after_many_that_it_would_have_won`.
const OPENING_SECONDS: f64 = 0.5;

/// The vector instructions a second, over all lanes, of a mid-range card with 10 TFLOPS in f32.
pub const SLOTS_A_SECOND: f64 = 5e12;
/// The instructions for one term of the direct sum that times a device, in extended and in f32. Derived: they are
/// RDNA 2's, and `benches/card_model` fails if they are not. f64 at 1/64 of the rate would take three times as long.
pub const TERM_SLOTS: [f64; 2] = [300.0, 12.0];
/// What is assumed until a device is open. Its round trips and dispatches are typical figures for a discrete card, and
/// the CPU's term is that of one of today's cores.
pub const DEFAULT_CARD: Speeds = Speeds {
    round_trip: 1e-4,
    dispatch: 5e-6,
    term: TERM_SLOTS[0] / SLOTS_A_SECOND,
    rough_term: TERM_SLOTS[1] / SLOTS_A_SECOND,
    cpu_term: 7e-10,
};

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

#[derive(Clone, Copy, Debug)]
struct Traffic {
    dispatches: f64,
    round_trips: f64,
}

/// The size of a job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Workload {
    pub terms: f64,
    /// The accuracy that its sums need.
    pub accuracy: f64,
    /// The kernels that it may run, and whether its nodes crowd at corners.
    pub(super) suite: Suite,
    pub(super) crowded: bool,
    traffic: Traffic,
    rough_share: f64,
    host_share: f64,
}

impl Workload {
    /// If the curves step `in_turn`, all take their step alone in every sweep.
    pub fn of_solve(mesh: &Mesh, accuracy: f64, in_turn: bool) -> Self {
        let (mut terms, mut steps) = (0.0, 0.0);
        for (curve, own) in mesh.curves.iter().enumerate() {
            let (count, later) = (mesh.nodes.range(curve).len(), if own.close || in_turn { HARD_SWEEPS } else { 0.0 });
            terms += count as f64 * (NODE_TERMS + (1.0 + later) * PRODUCTS * count.min(LONGEST_PRODUCT) as f64);
            steps += later + f64::from(in_turn || !own.may_batch);
        }
        let traffic = Traffic {
            dispatches: SOLVE.dispatches + steps * STEP.dispatches,
            round_trips: SOLVE.round_trips + steps * STEP.round_trips,
        };
        let (suite, crowded) = (Suite::Solve, !mesh.nodes.low.is_empty());
        Self { terms, accuracy, suite, crowded, traffic, rough_share: SOLVE_ROUGH_SHARE, host_share: SOLVE_HOST_SHARE }
    }

    pub fn of_sum(nodes: &Nodes, accuracy: f64) -> Self {
        Self {
            terms: nodes.len() as f64 * SUM_TERMS,
            suite: Suite::Sums,
            crowded: !nodes.low.is_empty(),
            accuracy,
            traffic: SUM,
            rough_share: SUM_ROUGH_SHARE,
            host_share: POINTS_HOST_SHARE,
        }
    }

    /// So many points through the map from these `nodes`, which may have been sent before.
    pub fn of_points(count: usize, inverse: bool, (nodes, is_sent): (&Nodes, bool), accuracy: f64) -> Self {
        let (suite, crowded, nodes) = (Suite::Points, !nodes.low.is_empty(), if is_sent { 0 } else { nodes.len() });
        let terms =
            (count as f64 * POINT_TERMS + nodes as f64 * TREE_TERMS) * if inverse { INVERSE_FACTOR } else { 1.0 };
        let traffic = if nodes > 0 { TREE } else { Traffic { dispatches: 2.0, round_trips: 1.0 } };
        Self { terms, accuracy, suite, crowded, traffic, rough_share: 0.0, host_share: POINTS_HOST_SHARE }
    }
}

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

    /// The seconds that the device would save beside so many `threads`; negative unless it is clearly faster.
    pub(crate) fn gain(self, workload: Workload, threads: usize) -> f64 {
        let (Traffic { dispatches, round_trips }, on_cpu) =
            (workload.traffic, workload.terms * self.cpu_term / threads as f64);
        on_cpu
            - MARGIN
                * (workload.host_share * on_cpu
                    + workload.terms * (self.term + workload.rough_share * (self.rough_term - self.term))
                    + dispatches * self.dispatch
                    + round_trips * self.round_trip)
    }
}

/// Whether the default card would by now have saved the time of loading its driver, beside so many `threads`. `forgone`
/// is what it would have saved on the jobs before, and this one's is added.
pub(crate) fn is_worth_opening(workload: Workload, threads: usize, forgone: &mut f64) -> bool {
    let gain = DEFAULT_CARD.gain(workload, threads);
    *forgone += gain.max(0.0);
    gain > 0.0 && *forgone > OPENING_SECONDS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::discretize::{Inversion, Rules};
    use crate::geometry::{Curve, Region};

    const THREADS: usize = 4;
    const FAST_CARD: Speeds = DEFAULT_CARD;
    /// One that shares the processor's memory and power, and has no doubles.
    const SLOW_CARD: Speeds = Speeds { term: 5e-10, rough_term: 3e-11, ..FAST_CARD };

    fn solve(side: usize, hole: impl Fn(Complex64) -> Curve) -> Workload {
        let holes = (0..side * side).map(|k| hole(Complex64::new((k % side) as f64, (k / side) as f64)));
        let (region, inversion) = (Region::unbounded(holes).unwrap(), Inversion::default());
        let rules = Rules::adaptive(&region, inversion, &vec![1e-11; side * side], usize::MAX / 2).unwrap();
        Workload::of_solve(&Mesh::new(&region, inversion, rules), 1e-11, false)
    }

    #[test]
    fn a_fast_card_gets_the_large_jobs_and_a_slow_one_none() {
        let ellipse = |center| Curve::ellipse(center, [0.35, 0.2], center.re);
        let square = |center: Complex64| Curve::polygon((0..4).map(|k| center + Complex64::I.powi(k) * 0.3));
        let nodes = Nodes::zeros([4000].into_iter(), false);
        let table = [
            ("100 ellipses", solve(10, ellipse), false),
            ("10,000 ellipses", solve(100, ellipse), true),
            // They take their steps one after another.
            ("100 squares", solve(10, square), false),
            ("100 points", Workload::of_points(100, false, (&nodes, true), 1e-13), false),
            ("100,000 points", Workload::of_points(100_000, false, (&nodes, true), 1e-13), true),
            ("their inverses, through a new map", Workload::of_points(100_000, true, (&nodes, false), 1e-13), true),
        ];
        for (name, workload, wins) in table {
            assert_eq!(FAST_CARD.gain(workload, THREADS) > 0.0, wins, "{name}");
            assert!(SLOW_CARD.gain(workload, THREADS) < 0.0, "{name}");
        }
    }

    #[test]
    fn a_device_is_opened_for_one_large_job_or_after_many_that_it_would_have_won() {
        let points = |count| Workload::of_points(count, true, (&Nodes::default(), true), 1e-13);
        let opens_after = |count| {
            let mut forgone = 0.0;
            (0..10_000).position(|_| is_worth_opening(points(count), THREADS, &mut forgone))
        };
        assert_eq!(opens_after(100_000_000), Some(0));
        assert!(opens_after(1_000_000).is_some_and(|jobs| (2..50).contains(&jobs)));
        assert_eq!(opens_after(100), None);
    }
}
