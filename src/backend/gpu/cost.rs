//! Whether a job is worth a device, judged from its size before it starts.

use super::device_nodes::DeviceNodes;
use super::speeds::Speeds;
use super::tester::Suite;
use crate::backend::batching::needs_later_batches;
use crate::backend::interface::NodeBackend;
use crate::discretize::{Mesh, Nodes};

// The sizes of jobs are fitted to the counts that `benches/cpu_vs_gpu` prints. They affect only which back end `Auto`
// takes, which `a_fast_card_gets_the_large_jobs_and_a_slow_one_none` pins.

/// What a solve costs for each node: in all sweeps and the check, and in each product for each node of its curve.
const NODE_TERMS: f64 = 2500.0;
const PRODUCTS: f64 = 12.0;
/// A longer curve's products go through a tree, at the cost of so many nodes.
const LONGEST_PRODUCT: usize = 1024;
/// The sweeps in which a curve that is close to another takes a step.
const HARD_SWEEPS: f64 = 15.0;
/// Curves with corners that step together take this many times their terms again.
const CORNER_BATCH_EXTRA: f64 = 1.5;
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

#[derive(Clone, Copy, Debug)]
struct Traffic {
    dispatches: f64,
    round_trips: f64,
}

/// The size of a job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Workload {
    /// The terms that the CPU would take, and those that a device takes besides.
    pub terms: f64,
    extra_terms: f64,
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
        let cornered: Vec<bool> = (0..mesh.curves.len()).map(|curve| needs_later_batches(mesh, curve)).collect();
        let has_batches = !in_turn && cornered.iter().filter(|&&joins| joins).count() >= DeviceNodes::MIN_CORNER_BATCH;
        let (mut terms, mut steps) = (0.0, if has_batches { DeviceNodes::MIN_CORNER_BATCH as f64 } else { 0.0 });
        let mut extra_terms = 0.0;
        for (curve, own) in mesh.curves.iter().enumerate() {
            let (count, later) = (mesh.nodes.range(curve).len(), if own.close || in_turn { HARD_SWEEPS } else { 0.0 });
            let own_terms = count as f64 * (NODE_TERMS + (1.0 + later) * PRODUCTS * count.min(LONGEST_PRODUCT) as f64);
            terms += own_terms;
            if has_batches && cornered[curve] {
                extra_terms += CORNER_BATCH_EXTRA * own_terms;
            } else {
                steps += later + f64::from(in_turn || !own.may_batch);
            }
        }
        let traffic = Traffic {
            dispatches: SOLVE.dispatches + steps * STEP.dispatches,
            round_trips: SOLVE.round_trips + steps * STEP.round_trips,
        };
        let (suite, crowded) = (Suite::Solve, !mesh.nodes.low.is_empty());
        Self {
            terms,
            extra_terms,
            accuracy,
            suite,
            crowded,
            traffic,
            rough_share: SOLVE_ROUGH_SHARE,
            host_share: SOLVE_HOST_SHARE,
        }
    }

    pub fn of_sum(nodes: &Nodes, accuracy: f64) -> Self {
        Self {
            terms: nodes.len() as f64 * SUM_TERMS,
            extra_terms: 0.0,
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
        Self {
            terms,
            extra_terms: 0.0,
            accuracy,
            suite,
            crowded,
            traffic,
            rough_share: 0.0,
            host_share: POINTS_HOST_SHARE,
        }
    }
}

impl Speeds {
    /// The seconds that the device would save beside so many `threads`; negative unless it is clearly faster.
    pub(crate) fn gain(self, workload: Workload, threads: usize) -> f64 {
        let (Traffic { dispatches, round_trips }, on_cpu) =
            (workload.traffic, workload.terms * self.cpu_term / threads as f64);
        on_cpu
            - MARGIN
                * (workload.host_share * on_cpu
                    + (workload.terms + workload.extra_terms)
                        * (self.term + workload.rough_share * (self.rough_term - self.term))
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
    use num_complex::Complex64;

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
            ("49 squares", solve(7, square), false),
            ("900 squares", solve(30, square), true),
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
