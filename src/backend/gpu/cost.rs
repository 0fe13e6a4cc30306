//! Whether a job is worth a device, judged from its size before it starts.

use std::sync::Arc;
use std::time::Instant;

use num_complex::Complex64;

use crate::Result;
use crate::discretize::Mesh;
use crate::sums::gpu::{Job, Precision, Rows, Session, Sources};
use crate::sums::{Curves, Direct, Points, Sums};

/// What a solve costs for each node: in all sweeps and the check, and in each product for each node of its curve.
const NODE_TERMS: f64 = 2500.0;
const PRODUCTS: f64 = 12.0;
/// A longer curve's products go through a tree, at the cost of so many nodes.
const LONGEST_PRODUCT: usize = 1024;
/// The sweeps in which a curve that is close to another takes a step.
const HARD_SWEEPS: f64 = 15.0;
/// What a solve takes whatever its size, and for each step that a curve takes alone.
const SOLVE: Traffic = Traffic { dispatches: 700.0, round_trips: 30.0 };
const STEP: Traffic = Traffic { dispatches: 200.0, round_trips: 2.5 };
/// The same to make a map's tree, and its terms for each node and for each point.
const CHART: Traffic = Traffic { dispatches: 60.0, round_trips: 2.0 };
const CHART_TERMS: f64 = 1500.0;
const POINT_TERMS: f64 = 450.0;
/// The same for one sum from all nodes, by a plan that is kept.
const SUM: Traffic = Traffic { dispatches: 20.0, round_trips: 1.0 };
const SUM_TERMS: f64 = 350.0;
/// The inverse costs this many times as much.
const INVERSE_FACTOR: f64 = 3.0;
/// The share of a solve's terms that are in f32.
const SOLVE_ROUGH_SHARE: f64 = 0.5;
/// The shares of the CPU's time that stay with the host.
const SOLVE_HOST_SHARE: f64 = 0.2;
const POINTS_HOST_SHARE: f64 = 0.1;

/// The model is rough, so a device must win by this factor.
const MARGIN: f64 = 1.25;
/// About the time to open a device, compile its shaders and test them.
const OPENING_SECONDS: f64 = 2.0;
/// What is assumed until a device is open: a good card, and a term on one of today's cores.
const GOOD_CARD: Speeds = Speeds { round_trip: 1.5e-4, dispatch: 2e-5, term: 2e-11, rough_term: 4e-12, cpu_term: 0.0 };
const CORE_TERM_SECONDS: f64 = 7e-10;

/// A time long enough to measure.
const ENOUGH_SECONDS: f64 = 4e-3;
/// The sum that times the terms has so many sources, and targets from the first number on until it takes long enough.
/// The last fills the largest card many times over.
const SOURCES: usize = 128;
const TARGETS: [usize; 6] = [1 << 8, 1 << 10, 1 << 12, 1 << 14, 1 << 17, 1 << 20];
const DISPATCHES: usize = 32;

#[derive(Clone, Copy, Debug)]
struct Traffic {
    dispatches: f64,
    round_trips: f64,
}

/// The size of a job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Workload {
    pub terms: f64,
    /// What its sums need.
    pub accuracy: f64,
    traffic: Traffic,
    rough_share: f64,
    host_share: f64,
}

impl Workload {
    /// If the curves step `in_turn`, all take their step alone in every sweep.
    pub fn of_solve(mesh: &Mesh, accuracy: f64, in_turn: bool) -> Self {
        let (mut terms, mut steps) = (0.0, 0.0);
        for (curve, survey) in mesh.curves.iter().enumerate() {
            let (count, later) =
                (mesh.nodes.range(curve).len(), if survey.close || in_turn { HARD_SWEEPS } else { 0.0 });
            terms += count as f64 * (NODE_TERMS + (1.0 + later) * PRODUCTS * count.min(LONGEST_PRODUCT) as f64);
            steps += later + f64::from(in_turn || !survey.may_batch);
        }
        let traffic = Traffic {
            dispatches: SOLVE.dispatches + steps * STEP.dispatches,
            round_trips: SOLVE.round_trips + steps * STEP.round_trips,
        };
        Self { terms, accuracy, traffic, rough_share: SOLVE_ROUGH_SHARE, host_share: SOLVE_HOST_SHARE }
    }

    pub fn of_sum(nodes: usize, accuracy: f64) -> Self {
        Self {
            terms: nodes as f64 * SUM_TERMS,
            accuracy,
            traffic: SUM,
            rough_share: 0.0,
            host_share: POINTS_HOST_SHARE,
        }
    }

    /// `nodes` are those of the map, if it has yet to be sent.
    pub fn of_points(count: usize, inverse: bool, nodes: usize, accuracy: f64) -> Self {
        let terms =
            (count as f64 * POINT_TERMS + nodes as f64 * CHART_TERMS) * if inverse { INVERSE_FACTOR } else { 1.0 };
        let traffic = if nodes > 0 { CHART } else { Traffic { dispatches: 2.0, round_trips: 1.0 } };
        Self { terms, accuracy, traffic, rough_share: 0.0, host_share: POINTS_HOST_SHARE }
    }
}

/// Seconds, for a device and for the CPU beside it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speeds {
    pub round_trip: f64,
    pub dispatch: f64,
    pub term: f64,
    /// In f32.
    pub rough_term: f64,
    /// On all threads.
    pub cpu_term: f64,
}

impl Speeds {
    /// Of the real Cauchy kernel, and of the direct sum on the threads of rayon's current pool.
    pub(super) fn measure(session: &Arc<Session>) -> Result<Self> {
        let circle =
            |count: usize, radius: f64| (0..count).map(|k| Complex64::from_polar(radius, k as f64)).collect::<Vec<_>>();
        let curve =
            |high: &[Complex64]| Rows::upload(session, Points { curves: Curves::One, ..high.into() }, high, |_| 0);
        let time = |work: &dyn Fn() -> Result<()>| -> Result<f64> {
            let once = || {
                let start = Instant::now();
                work().map(|()| start.elapsed().as_secs_f64())
            };
            // The first run may make buffers.
            Ok(once()?.min(once()?))
        };
        let points = circle(SOURCES, 1.0);
        let (sources, lone) = (curve(&points), curve(&points[..1]));
        let sums = |from: &Rows, targets: &Rows, count: usize, single: bool| {
            let precision = Precision { job: Job { vectors: 2, ..Job::default() }, single };
            time(&|| {
                (0..count).for_each(|_| drop(from.cauchy(&from.vector, targets, Sources::All, precision)));
                session.fetch([], |[]| ())
            })
        };
        let round_trip = sums(&lone, &lone, 1, false)?;
        let dispatch = (sums(&lone, &lone, DISPATCHES, false)? - round_trip).max(0.0) / DISPATCHES as f64;
        let per_term = |single: bool| -> Result<f64> {
            let mut term = 0.0;
            for count in TARGETS.into_iter().filter(|count| 4 * count <= session.capacity()) {
                let seconds = sums(&sources, &curve(&circle(count, 0.5)), 1, single)?;
                // Noise in the round trip must not make the terms look free.
                term = (seconds - round_trip).max(seconds / 4.0) / (2 * SOURCES * count) as f64;
                if seconds - round_trip >= ENOUGH_SECONDS {
                    break;
                }
            }
            Ok(term)
        };
        let (term, rough_term) = (per_term(false)?, per_term(session.tuning.has_single)?);
        let targets = circle(TARGETS[3], 0.5);
        let on_cpu =
            time(&|| Direct.cauchy(points[..].into(), &[&points, &points], targets[..].into(), 0.0).map(drop))?;
        Ok(Self { round_trip, dispatch, term, rough_term, cpu_term: on_cpu / (2 * SOURCES * targets.len()) as f64 })
    }

    /// The seconds that the device would save; negative unless it is clearly faster.
    pub fn gain(self, workload: Workload) -> f64 {
        let (Traffic { dispatches, round_trips }, on_cpu) = (workload.traffic, workload.terms * self.cpu_term);
        on_cpu
            - MARGIN
                * (workload.host_share * on_cpu
                    + workload.terms * (self.term + workload.rough_share * (self.rough_term - self.term))
                    + dispatches * self.dispatch
                    + round_trips * self.round_trip)
    }
}

/// Whether a good card would by now have saved the time of opening it, beside so many `threads`. `forgone` is what it
/// would have saved on the jobs before, and this one's is added.
pub(crate) fn is_worth_opening(workload: Workload, threads: usize, forgone: &mut f64) -> bool {
    let gain = Speeds { cpu_term: CORE_TERM_SECONDS / threads as f64, ..GOOD_CARD }.gain(workload);
    *forgone += gain.max(0.0);
    gain > 0.0 && *forgone > OPENING_SECONDS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::discretize::{Inversion, Rules};
    use crate::geometry::{Curve, Region};

    const THREADS: usize = 8;
    const FAST_CARD: Speeds = Speeds { cpu_term: CORE_TERM_SECONDS / THREADS as f64, ..GOOD_CARD };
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
        let table = [
            ("100 ellipses", solve(10, ellipse), false),
            ("10,000 ellipses", solve(100, ellipse), true),
            // They take their steps one after another.
            ("100 squares", solve(10, square), false),
            ("100 points", Workload::of_points(100, false, 0, 1e-13), false),
            ("100,000 points", Workload::of_points(100_000, false, 0, 1e-13), true),
            ("their inverses, through a new map", Workload::of_points(100_000, true, 4000, 1e-13), true),
        ];
        for (name, workload, wins) in table {
            assert_eq!(FAST_CARD.gain(workload) > 0.0, wins, "{name}");
            assert!(SLOW_CARD.gain(workload) < 0.0, "{name}");
        }
    }

    #[test]
    fn a_device_is_opened_for_one_large_job_or_after_many_that_it_would_have_won() {
        let points = |count| Workload::of_points(count, true, 0, 1e-13);
        let opens_after = |count| {
            let mut forgone = 0.0;
            (0..10_000).position(|_| is_worth_opening(points(count), THREADS, &mut forgone))
        };
        assert_eq!(opens_after(100_000_000), Some(0));
        assert!(opens_after(1_000_000).is_some_and(|jobs| (5..50).contains(&jobs)));
        assert_eq!(opens_after(100), None);
    }
}
