//! A whole solve: place nodes, resolve the data, iterate, check, and refine the curves that fail the check.

use std::cell::Cell;
use std::sync::Arc;

use num_complex::Complex64;

use super::passes::{AIMS, FAILING_SHARE, History, Passes, Remedy};
use super::problem::{Grid, Problem, Samples};
use super::resolution::coarse_panels;
use super::solution::Solution;
use super::system::{RESTART, System};
use super::transform::Transform;
use crate::backend::NodeSums;
use crate::circular::{Context, Options, Solver};
use crate::discretize::{Mesh, Rules};
use crate::geometry::Region;
use crate::numerics::{Interval, available_memory, parallel, worst};
use crate::sums::{DeviceUsage, FULL_ACCURACY};
use crate::{Error, Result};

/// The shares of the residual allowed that the nodes, GMRES and the sums each aim at.
const MESH_SHARE: f64 = 0.05;
const GMRES_SHARE: f64 = 0.15;
const SUM_SHARE: f64 = 2e-3;
/// A gap's charge goes with the root of its narrowness. Below this width the sums need more digits for that.
const NARROW_GAP: f64 = 1e-3;
/// The test of the data overstates its effect, so at first only this many times the residual allowed counts. On a curve
/// that has failed, the lesser share does.
const DETAIL_SHARES: Interval<f64> = Interval { least: 0.02, most: 3.0 };
/// Enough to halve a panel down to the rounding of its parameter.
const MAX_DIVISIONS: usize = 48;
/// A residual between the nodes is not GMRES's doing if it is this many times GMRES's own.
const MOST_AMPLIFICATION: f64 = 3000.0;
/// A residual spreads along its curve. Where it has fallen to this share of its peak, the nodes are not to blame.
const SPREAD_SHARE: f64 = 0.05;
/// Bytes for each node, with the shortest Krylov basis.
const NODE_BYTES: usize = 400 + RESTART.least * size_of::<f64>();

/// The work that some boundary problems took.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Effort {
    pub error_estimate: f64,
    pub nodes: usize,
    pub iterations: usize,
    pub seconds: f64,
    pub device: DeviceUsage,
}

/// A solver's settings and back end, at work on boundary problems.
pub(crate) struct Nystrom<'a> {
    context: &'a Context<'a>,
    pub(crate) options: &'a Options,
    /// The factor by which solutions are to be evaluated more exactly than they are found.
    sharpness: f64,
    error: Cell<f64>,
    nodes: Cell<usize>,
    iterations: Cell<usize>,
}

/// The nodes of one problem, from pass to pass.
struct Meshing<'a> {
    transform: &'a Transform,
    rules: Rules,
    histories: Vec<History>,
    limit: usize,
}

impl Solver {
    /// Lets `work` solve boundary problems.
    pub(crate) fn pose<T: Send>(&self, work: impl FnOnce(&Nystrom) -> Result<T> + Send) -> Result<(T, Effort)> {
        self.with_context(|context, options| {
            let counters = context.engine.counters();
            context.monitor.update(|_| ())?;
            let nystrom =
                Nystrom { context, options, sharpness: 1.0, error: 0.0.into(), nodes: 0.into(), iterations: 0.into() };
            let result = work(&nystrom)?;
            let effort = Effort {
                error_estimate: nystrom.error.get(),
                nodes: nystrom.nodes.get(),
                iterations: nystrom.iterations.get(),
                seconds: context.monitor.seconds(),
                device: context.engine.usage_since(counters),
            };
            Ok((result, effort))
        })
    }
}

impl Nystrom<'_> {
    /// See [`Transform::new`].
    pub(crate) fn transform(&self, region: &Region, center: Option<Complex64>) -> Result<Transform> {
        Transform::new(self.context, self.options, region, center)
    }

    /// Lets `work` solve to a looser `tolerance`. Its errors do not count, and its solutions can be evaluated to this one's.
    pub(crate) fn roughly<T>(&self, tolerance: f64, work: &dyn Fn(&Nystrom) -> T) -> T {
        let rough = Nystrom {
            context: self.context,
            options: &Options { tolerance, ..*self.options },
            sharpness: tolerance / self.options.tolerance,
            error: 0.0.into(),
            nodes: self.nodes.clone(),
            iterations: self.iterations.clone(),
        };
        let result = work(&rough);
        self.nodes.set(rough.nodes.get());
        self.iterations.set(rough.iterations.get());
        result
    }

    pub(crate) fn solve(&self, transform: &Transform, problem: Problem) -> Result<Solution> {
        let mut found = None;
        self.solve_each(transform, problem, &mut |solution| found = Some(solution))?;
        Ok(found.expect("a problem has been posed"))
    }

    /// Hands the solutions to `accept` in their order. They share their nodes and plans until one needs finer ones.
    pub(crate) fn solve_each(
        &self,
        transform: &Transform,
        mut problem: Problem,
        accept: &mut dyn FnMut(Solution),
    ) -> Result<()> {
        let allowed = self.options.tolerance / problem.safety;
        let mut meshing = self.first_nodes(transform, &problem)?;
        let accuracy = SUM_SHARE * allowed * (meshing.rules.narrowest() / NARROW_GAP).sqrt().min(1.0);
        let accuracy = if self.options.nodes.is_some() { FULL_ACCURACY } else { accuracy.max(FULL_ACCURACY) };
        let (mut index, mut passes, mut earlier) = (0, Passes::NONE, None);
        loop {
            let (mesh, mut samples) = self.resolve(&mut meshing, &mut problem, index)?;
            let spare = spare_memory(mesh.nodes.len())?;
            self.nodes.set(self.nodes.get().max(mesh.nodes.len()));
            self.context.monitor.update(|progress| {
                (progress.nodes, progress.iterations) = (mesh.nodes.len(), Some(self.iterations.get()));
            })?;
            let inner: Vec<Complex64> = mesh.curves.iter().map(|curve_mesh| curve_mesh.inner).collect();
            let sums = NodeSums::new(self.context.engine, &mesh, &inner, accuracy);
            let system = System::new(&mesh, &meshing.rules, sums, problem.unknown, accuracy, spare)?;
            let (solution, excesses) = loop {
                let (mut solution, excesses) = self.attempt(transform, &system, &samples, earlier.take(), allowed)?;
                solution.error = self.options.tolerance * excesses.iter().copied().fold(0.0, worst);
                log::info!("{} nodes leave {} an error of {:.1e}", mesh.nodes.len(), problem.name, solution.error);
                let is_exempt = self.options.nodes.is_some() && solution.error.is_finite();
                if !is_exempt && solution.error > self.options.tolerance {
                    break (solution, excesses);
                }
                self.note_error(solution.error);
                accept(Solution { accuracy: (accuracy / self.sharpness).max(FULL_ACCURACY), ..solution });
                (index, passes) = (index + 1, Passes::NONE);
                if index == problem.count {
                    return Ok(());
                }
                meshing.histories.iter_mut().for_each(|history| history.excess = None);
                samples = (problem.data)(index, &Grid { transform, rules: &meshing.rules, mesh: &mesh })?;
            };
            if !passes.go_on(solution.error) || self.options.nodes.is_some() {
                let cause = stall(transform, &mesh, &samples, &excesses);
                return Err(Error::not_converged(self.shortfall(problem.name, &cause), passes.least));
            }
            if let Err(gap) = meshing.refine(&mesh, &excesses) {
                let cause = too_many(meshing.limit, gap);
                return Err(Error::not_converged(self.shortfall(problem.name, &cause), passes.least));
            }
            earlier = Some(solution).filter(|solution| solution.error < 1.0);
        }
    }

    fn first_nodes<'a>(&self, transform: &'a Transform, problem: &Problem) -> Result<Meshing<'a>> {
        let (curves, limit) = (transform.curves(), self.options.node_limit(transform.region()));
        let (aim, variation) = (MESH_SHARE * self.options.tolerance / problem.safety, problem.variation);
        let aim = |curve: usize| (aim / variation.max(transform.prominence(curve))).clamp(AIMS.least, AIMS.most);
        let aims = parallel::map(curves, 256, aim);
        let rules = match self.options.nodes {
            Some(count) => {
                self.options.check_fixed(transform.region(), count)?;
                spare_memory(count * curves)?;
                transform.fixed_rules(count)?
            }
            None => (transform.rules(&aims, limit))
                .map_err(|gap| Error::NotConverged(self.shortfall(problem.name, &too_many(limit, gap))))?,
        };
        spare_memory(rules.counts().sum())?;
        Ok(Meshing {
            transform,
            rules,
            histories: aims.into_iter().map(|aim| History { aim, excess: None }).collect(),
            limit,
        })
    }

    /// The mesh and the data, once the panels that are too coarse for the data have been divided.
    fn resolve(&self, meshing: &mut Meshing, problem: &mut Problem, index: usize) -> Result<(Arc<Mesh>, Samples)> {
        let (transform, allowed) = (meshing.transform, self.options.tolerance / problem.safety);
        for divisions in 0.. {
            self.context.monitor.poll()?;
            let mesh = transform.mesh(meshing.rules.copy());
            let samples = (problem.data)(index, &Grid { transform, rules: &meshing.rules, mesh: &mesh })?;
            let coarse = parallel::map_items(&mesh.nodes.starts, |curve| {
                let has_failed = meshing.histories[curve].excess.is_some();
                let share = if has_failed { DETAIL_SHARES.least } else { DETAIL_SHARES.most };
                coarse_panels(&mesh, &samples, curve, share * allowed)
            });
            let first = coarse.iter().position(|panels| !panels.is_empty()).filter(|_| self.options.nodes.is_none());
            let Some(curve) = first else { return Ok((mesh.into(), samples)) };
            for (curve, firsts) in coarse.iter().enumerate().filter(|(_, firsts)| !firsts.is_empty()) {
                meshing.rules.divide(curve, &|nodes| firsts.binary_search(&nodes.start).is_ok());
            }
            if divisions == MAX_DIVISIONS || meshing.rules.counts().sum::<usize>() > meshing.limit {
                let place = near(transform, curve, mesh.nodes.high[mesh.nodes.starts[curve] + coarse[curve][0]]);
                let cause = match divisions {
                    MAX_DIVISIONS => format!("the boundary values jump {place}, and they must be continuous"),
                    _ => format!("the boundary values are too rough {place}: {}", too_many(meshing.limit, None)),
                };
                return Err(Error::NotConverged(self.shortfall(problem.name, &cause)));
            }
        }
        unreachable!("the divisions are limited")
    }

    /// The solution on one mesh, and the residual at each probe in units of that `allowed`.
    fn attempt(
        &self,
        transform: &Transform,
        system: &System,
        samples: &Samples,
        earlier: Option<Solution>,
        allowed: f64,
    ) -> Result<(Solution, Vec<f64>)> {
        let iterate = || {
            self.iterations.set(self.iterations.get() + 1);
            self.context.monitor.note(|progress| progress.iterations = Some(self.iterations.get()));
            self.context.monitor.poll()
        };
        let (allowed, mut unknowns) = (allowed * samples.scale, system.start(earlier.as_ref()));
        drop(earlier);
        let mut evaluation = system.evaluate(samples, &unknowns)?;
        let (mut goal, mut before) = (GMRES_SHARE * allowed, f64::INFINITY);
        loop {
            evaluation = system.improve(samples, &mut unknowns, evaluation, goal, &iterate)?;
            let solution = system.solution(&unknowns, &evaluation);
            let mut excesses = system.check(samples, &unknowns, &solution)?;
            parallel::by_runs(&mut excesses, &solution.mesh.nodes.starts, |curve, excesses| {
                let (shift, gain) =
                    (solution.effect_of_misfit(transform, curve), system.amplification(transform, curve));
                for (excess, probe) in excesses.iter_mut().zip(solution.mesh.nodes.range(curve)) {
                    *excess = (gain * worst(excess.abs() - samples.noise_at(probe), 0.0) + shift) / allowed;
                }
            });
            // A channel amplifies what GMRES leaves, by its length over its width.
            let excess = excesses.iter().copied().fold(0.0, worst);
            let may_gain = evaluation.residual <= goal && excess * allowed < MOST_AMPLIFICATION * evaluation.residual;
            if excess <= 1.0 || !may_gain || excess > FAILING_SHARE * before {
                return Ok((solution, excesses));
            }
            (goal, before) = (GMRES_SHARE * evaluation.residual / excess, excess);
        }
    }

    /// Counts an error that is more than its solve's own.
    pub(crate) fn note_error(&self, error: f64) {
        self.error.set(self.error.get().max(error));
    }

    /// Refuses a result whose `error` is above the tolerance, unless the caller has fixed the nodes.
    pub(crate) fn hold(&self, name: &str, error: f64, cause: &str) -> Result<()> {
        if error <= self.options.tolerance || self.options.nodes.is_some() && error.is_finite() {
            return Ok(());
        }
        Err(Error::not_converged(self.shortfall(name, cause), error))
    }

    fn shortfall(&self, name: &str, cause: &str) -> String {
        format!("{name} does not reach the tolerance {:e}: {cause}", self.options.tolerance)
    }
}

impl Meshing<'_> {
    /// Gives finer nodes to the curves that fail. An error as [`Transform::rules`] has it, if they pass their limit.
    fn refine(&mut self, mesh: &Mesh, excesses: &[f64]) -> Result<(), Option<(Complex64, f64)>> {
        let peak = |curve: usize| excesses[mesh.nodes.range(curve)].iter().copied().fold(0.0, worst);
        let remedies: Vec<Remedy> =
            (0..mesh.curves.len()).map(|curve| self.histories[curve].remedy(peak(curve))).collect();
        let aim = |remedy: &Remedy| if let &Remedy::Rules(aim) = remedy { Some(aim) } else { None };
        let aims: Vec<f64> = remedies.iter().map(|remedy| aim(remedy).unwrap_or(AIMS.most)).collect();
        let mut finer = remedies.iter().find_map(aim).map(|_| self.transform.rules(&aims, self.limit)).transpose()?;
        for (curve, remedy) in remedies.iter().enumerate().filter(|(_, remedy)| **remedy != Remedy::Keep) {
            let history = &mut self.histories[curve];
            *history = History { aim: aim(remedy).unwrap_or(history.aim), excess: Some(peak(curve)) };
            if aim(remedy).and(finer.as_mut()).is_some_and(|finer| self.rules.adopt(finer, curve)) {
                continue;
            }
            let (own, least) = (&excesses[mesh.nodes.range(curve)], FAILING_SHARE.max(SPREAD_SHARE * peak(curve)));
            // The probe before a panel may lie at its start.
            self.rules.divide(curve, &|nodes| {
                (nodes.start..=nodes.end).any(|probe| own[(probe + own.len() - 1) % own.len()] >= least)
            });
        }
        if self.rules.counts().sum::<usize>() > self.limit { Err(None) } else { Ok(()) }
    }
}

/// What so many nodes leave for a longer Krylov basis.
fn spare_memory(nodes: usize) -> Result<usize> {
    let (needed, available) = (nodes.saturating_mul(NODE_BYTES), available_memory());
    let spare = available.checked_sub(needed).map(|spare| spare / 2);
    spare.ok_or(Error::OutOfMemory { needed: needed as u64, available: available as u64 })
}

fn near(transform: &Transform, curve: usize, place: Complex64) -> String {
    let point = transform.back(place);
    format!("on {} near ({:?}, {:?})", transform.region().boundary(curve), point.re as f32, point.im as f32)
}

fn too_many(limit: usize, gap: Option<(Complex64, f64)>) -> String {
    let reason = gap.map_or(String::new(), |(place, width)| {
        format!(", for a gap of {width:.1e} near ({:?}, {:?})", place.re as f32, place.im as f32)
    });
    format!("that takes more than the limit of {limit} nodes{reason}; loosen the tolerance, or raise the limit")
}

/// Why finer nodes have stopped helping.
fn stall(transform: &Transform, mesh: &Mesh, samples: &Samples, excesses: &[f64]) -> String {
    /// Rounding leaves a smaller step than this share of the data from a node to its probe, wherever the probe lies.
    const JUMP: f64 = 1e-6;
    let probe = (0..excesses.len()).max_by(|&a, &b| excesses[a].total_cmp(&excesses[b])).unwrap_or(0);
    let curve = mesh.nodes.starts.partition_point(|&start| start <= probe) - 1;
    let (place, range) = (near(transform, curve, mesh.probes.high[probe]), mesh.nodes.range(curve));
    let surprise = |j: usize| {
        let next = if j + 1 == range.end { range.start } else { j + 1 };
        let expected = std::f64::consts::TAU * (samples.steps[j].abs() + samples.steps[next].abs());
        (samples.nodes[next] - samples.nodes[j]).abs() > 2.0 * expected + JUMP * samples.scale
    };
    match range.clone().find(|&j| samples.is_arbitrary && surprise(j)) {
        Some(j) => {
            format!(
                "the boundary values jump {}, and they must be continuous",
                near(transform, curve, mesh.probes.high[j])
            )
        }
        None if mesh.curves[curve].cusp.is_some() => format!("a cusp keeps the residual from falling {place}"),
        None => format!(
            "the residual stops falling {place}, where rounding leaves too few digits of a narrow or tiny part; loosen the \
             tolerance"
        ),
    }
}
