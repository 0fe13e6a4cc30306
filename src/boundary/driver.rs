//! A whole solve of a boundary problem: place nodes, resolve the data, iterate, check between the nodes, and refine.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::data::Samples;
use super::problem::{Data, Problem};
use super::resolution::{coarse_for_data, coarse_for_solution, find_jump};
use super::solution::Solution;
use super::system::{MAX_ITERATIONS, System};
use super::transform::{Transform, slenderness};
use crate::Error;
use crate::Result;
use crate::backend::NodeSums;
use crate::circular::{Context, Options, Shortfall, Solver};
use crate::discretize::{
    AIMS, Cause, Check, Culprit, Decision, Evidence, FAILING_SHARE, Limit, Mesh, Refinement, Rules,
};
use crate::geometry::Region;
use crate::numerics::{available_memory, parallel, worst};
use crate::sums::{DeviceUsage, FULL_ACCURACY};

// The constants here are fitted unless they say otherwise, and `tests/sweep` pins them. The check does not depend on them, so a
// wrong one costs time or draws a refusal, and never gives a wrong number.

/// The share of the residual allowed that the first nodes aim at.
const MESH_SHARE: f64 = 0.05;
/// What GMRES and the sums each aim at, over the highest of the nodes' aims.
const GMRES_FACTOR: f64 = 3.0;
const SUM_FACTOR: f64 = 0.04;
/// A gap's charge goes with the root of its narrowness. Below this width the sums need more digits for that.
const NARROW_GAP: f64 = 1e-3;
/// The test of the data overstates its effect, so a panel may have this many times its curve's aim.
const DETAIL_FACTOR: f64 = 60.0;
/// Detail below this share of the residual allowed is left alone whatever the aim: it may be noise in the caller's function.
const LEAST_DETAIL: f64 = 1e-3;
/// Derived: more rounds than it takes to halve a panel down to the rounding of its parameter.
const MAX_DIVISIONS: usize = 64;
/// A residual between the nodes is not GMRES's doing if it is this many times GMRES's own.
const MOST_AMPLIFICATION: f64 = 3000.0;
/// A residual spreads along its curve. Where it has fallen to this share of its peak, the nodes are not to blame.
const SPREAD_SHARE: f64 = 0.05;
/// The roundings that add up in the residual. A channel amplifies them further, by its length over its width.
const ROUNDINGS: f64 = 20.0;
/// The bytes that a node takes besides the Krylov basis, from the peaks of `benches/potentials`.
const NODE_BYTES: usize = 440;

/// The work that some boundary problems took.
#[derive(Clone, Debug, Default)]
pub struct Effort {
    /// The largest error estimate of the results, in the units of the tolerance.
    pub error_estimate: f64,
    /// The nodes of the largest mesh.
    pub nodes: usize,
    /// The iterations of GMRES, over all problems and passes.
    pub iterations: usize,
    /// The time on the clock.
    pub seconds: f64,
    /// What a GPU did.
    pub device: DeviceUsage,
}

/// Solves boundary problems with a solver's settings and back end.
#[derive(Clone, Copy)]
pub(crate) struct Driver<'a> {
    context: &'a Context<'a>,
    pub(crate) options: &'a Options,
    effort: &'a RefCell<Effort>,
    /// A solution may have this many times the tolerance as its error.
    looseness: f64,
    first_guess: Option<&'a Solution>,
}

/// A solution on one mesh, and what its check has found. Errors are in the units of the tolerance.
struct Pass {
    solution: Solution,
    /// The error at each probe.
    errors: Vec<f64>,
    /// The error that rounding alone would leave.
    rounding: f64,
    /// Whether GMRES has used up its iterations.
    is_exhausted: bool,
}

impl Solver {
    /// Gives `work` a driver with this solver's settings, threads, device and callback.
    pub(crate) fn with_driver<T: Send>(&self, work: impl FnOnce(Driver) -> Result<T> + Send) -> Result<(T, Effort)> {
        self.with_context(|context, options| {
            let (counters, effort) = (context.engine.counters(), RefCell::default());
            context.monitor.update(|_| ())?;
            let result = work(Driver { context, options, effort: &effort, looseness: 1.0, first_guess: None })?;
            let (seconds, device) = (context.monitor.seconds(), context.engine.usage_since(counters));
            Ok((result, Effort { seconds, device, ..effort.into_inner() }))
        })
    }

    /// The result of `work`, with its error as the released functions return it.
    pub(crate) fn drive<T: Send>(&self, work: impl FnOnce(Driver) -> Result<T> + Send) -> Result<T> {
        self.with_driver(work).map(|(result, _)| result).map_err(Error::into_released)
    }
}

impl<'a> Driver<'a> {
    /// The way from `region` to the solver's plane. A bounded region is inverted about `center`, or else about its deepest point.
    pub(crate) fn transform(self, region: &Region, center: Option<Complex64>) -> Result<Transform> {
        Transform::new(self.context, self.options, region, center)
    }

    /// A driver whose solutions may miss the tolerance by this factor. They can still be evaluated to the tolerance.
    pub(crate) fn with_looseness(self, looseness: f64) -> Self {
        Self { looseness, ..self }
    }

    /// A driver that starts GMRES from a rougher `solution` of the same problem.
    pub(crate) fn with_first_guess(self, solution: &'a Solution) -> Self {
        Self { first_guess: Some(solution), ..self }
    }

    /// Whether a result with this `error` may be returned. With the caller's own number of nodes, any finite error may.
    pub(crate) fn accepts(self, error: f64) -> bool {
        error <= self.options.tolerance * self.looseness || self.options.nodes.is_some() && error.is_finite()
    }

    /// The solution of a problem that has one set of data.
    pub(crate) fn solve(self, problem: Problem) -> Result<Solution> {
        let mut found = None;
        self.solve_each(problem, &mut |solution| found = Some(solution))?;
        Ok(found.expect("the problem has data"))
    }

    /// Hands `accept` the solution for each set of data, in their order. They share a mesh and its plans until one needs a finer.
    pub(crate) fn solve_each(self, mut problem: Problem, accept: &mut dyn FnMut(Solution)) -> Result<()> {
        let mut all_data = std::mem::take(&mut problem.data).into_iter();
        let Some(mut data) = all_data.next() else { return Ok(()) };
        let tolerance = self.options.tolerance * self.looseness;
        let mut refinement = Refinement::new(tolerance, MESH_SHARE * tolerance, problem.transform.curves());
        let (mut rules, mut earlier) = (self.first_rules(&problem, tolerance)?, None);
        loop {
            let (mesh, mut samples) = self.resolve(&problem, rules, &mut data, refinement.aims())?;
            let aim =
                refinement.aims().iter().copied().fold(0.0, f64::max) / (problem.safety * problem.variation.max(1.0));
            let accuracy = SUM_FACTOR * aim * (mesh.narrowest() / NARROW_GAP).sqrt().min(1.0);
            let accuracy = if self.options.nodes.is_some() { FULL_ACCURACY } else { accuracy.max(FULL_ACCURACY) };
            let spare = self.announce(&mesh)?;
            let inner: Vec<Complex64> = mesh.curves.iter().map(|curve| curve.inner).collect();
            let sums = NodeSums::new(self.context.engine, &mesh, &inner, accuracy);
            let system = System::new(&mesh, sums, &problem.conditions, &samples, accuracy, spare)?;
            let pass = loop {
                let pass = self.attempt(&problem, &system, &samples, earlier.take(), GMRES_FACTOR * aim)?;
                log::info!("{} nodes leave {} an error of {:.1e}", mesh.nodes.len(), problem.name, pass.solution.error);
                if !self.accepts(pass.solution.error) {
                    break pass;
                }
                accept(Solution { accuracy: (accuracy / self.looseness).max(FULL_ACCURACY), ..pass.solution });
                let Some(next) = all_data.next() else { return Ok(()) };
                data = next;
                samples = data(&mesh)?;
                refinement.restart();
            };
            let peak = |curve: usize| pass.errors[mesh.nodes.range(curve)].iter().copied().fold(0.0, worst);
            let peaks: Vec<f64> = (0..mesh.curves.len()).map(peak).collect();
            let decision = refinement.decide(Check {
                error: pass.solution.error,
                curve_errors: &peaks,
                is_explained: pass.solution.error <= pass.rounding || pass.is_exhausted,
                is_collapsed: false,
                is_final: self.options.nodes.is_some(),
            });
            let failure = |limit: Option<Limit>| {
                let evidence =
                    Evidence { limit, curves: &mesh.curves, worst: culprit(&problem, &pass), ..Evidence::default() };
                self.shortfall(&problem, &evidence).with_residual(refinement.least_error()).into()
            };
            let Decision::Refine { everywhere } = decision else {
                return Err(failure(pass.is_exhausted.then_some(Limit::Iterations(MAX_ITERATIONS))));
            };
            rules = finer_rules(&problem, &pass, &peaks, tolerance, everywhere);
            if rules.counts().sum::<usize>() > self.node_limit(&problem) {
                return Err(failure(Some(Limit::Nodes(self.node_limit(&problem)))));
            }
            earlier = Some(pass.solution).filter(|solution| solution.error < 1.0);
        }
    }

    fn node_limit(self, problem: &Problem) -> usize {
        self.options.node_limit(problem.transform.region())
    }

    /// The rules that the geometry asks for.
    fn first_rules(self, problem: &Problem, tolerance: f64) -> Result<Rules> {
        let (transform, limit) = (problem.transform, self.node_limit(problem));
        if let Some(count) = self.options.nodes {
            self.options.check_fixed(transform.region(), count)?;
            spare_memory(count * transform.curves())?;
            return transform.fixed_rules(count);
        }
        let (aim, variation) = (MESH_SHARE * tolerance / problem.safety, problem.variation);
        let errors = parallel::map(transform.curves(), 256, |curve| {
            let prominence = transform.prominence(curve);
            (aim / variation.max(prominence)).clamp(AIMS.least, AIMS.most) * prominence
        });
        transform.rules(&errors, limit).map_err(|gap| {
            self.shortfall(problem, &Evidence { limit: Some(Limit::Nodes(limit)), gap, ..Evidence::default() }).into()
        })
    }

    /// The mesh and the data on it, once the panels that are too coarse for the data have been divided.
    fn resolve(
        self,
        problem: &Problem,
        mut rules: Rules,
        data: &mut Data,
        aims: &[f64],
    ) -> Result<(Arc<Mesh>, Samples)> {
        let (transform, limit) = (problem.transform, self.node_limit(problem));
        let (safety, allowed) = (problem.safety, self.options.tolerance * self.looseness / problem.safety);
        let mut divisions = 0;
        loop {
            self.context.monitor.poll()?;
            spare_memory(rules.counts().sum())?;
            let mesh = transform.mesh(rules, allowed / self.looseness);
            let samples = data(&mesh)?;
            if self.options.nodes.is_some() {
                return Ok((mesh.into(), samples));
            }
            let coarse = parallel::map_items(&mesh.nodes.starts, |curve| {
                let error = (DETAIL_FACTOR * aims[curve] / safety).max(LEAST_DETAIL * allowed);
                coarse_for_data(&mesh, &samples, curve, error)
            });
            let fault = |cause: Cause, node: usize| {
                let shortfall = Shortfall::of(problem.name, cause, self.options.tolerance);
                shortfall
                    .on([transform.region().boundary(mesh.nodes.curve_of(node))])
                    .at(transform.back(mesh.nodes.high[node]))
            };
            let first = coarse.iter().position(|panels| !panels.is_empty());
            let finer = first.filter(|_| divisions < MAX_DIVISIONS).and_then(|_| {
                let mut rules = mesh.rules();
                divide(&mut rules, transform, &|curve, nodes| coarse[curve].binary_search(&nodes.start).is_ok())
                    .then_some(rules)
            });
            if let Some(node) = find_jump(&mesh, &samples, allowed, first.is_some() && finer.is_none()) {
                return Err(fault(Cause::Discontinuity, node).into());
            }
            let Some((curve, finer)) = first.zip(finer) else { return Ok((mesh.into(), samples)) };
            if finer.counts().sum::<usize>() > limit {
                let shortfall = fault(Cause::RoughData, mesh.nodes.starts[curve] + coarse[curve][0]);
                return Err(Shortfall { limit: Some(Limit::Nodes(limit)), ..shortfall }.into());
            }
            (rules, divisions) = (finer, divisions + 1);
        }
    }

    /// Tells the callback of a new mesh. Returns the memory that it leaves for the Krylov basis.
    fn announce(self, mesh: &Mesh) -> Result<usize> {
        let (nodes, iterations) = (mesh.nodes.len(), self.effort.borrow().iterations);
        let most = self.effort.borrow().nodes.max(nodes);
        self.effort.borrow_mut().nodes = most;
        self.context.monitor.update(|progress| (progress.nodes, progress.iterations) = (nodes, Some(iterations)))?;
        spare_memory(nodes)
    }

    /// Solves on one mesh until no equation errs by more than `goal` times the data's scale, and checks the solution.
    fn attempt(
        self,
        problem: &Problem,
        system: &System,
        samples: &Samples,
        earlier: Option<Solution>,
        goal: f64,
    ) -> Result<Pass> {
        let iterate = || {
            self.effort.borrow_mut().iterations += 1;
            self.context.monitor.note(|progress| progress.iterations = Some(self.effort.borrow().iterations));
            self.context.monitor.poll()
        };
        let (transform, unit) = (problem.transform, problem.safety / samples.scale);
        let mut unknowns = system.start(earlier.as_ref().or(self.first_guess));
        drop(earlier);
        let mut evaluation = system.evaluate(samples, &unknowns)?;
        let (mut goal, mut before) = (goal * samples.scale, f64::INFINITY);
        loop {
            evaluation = system.improve(samples, &mut unknowns, evaluation, goal, &iterate)?;
            let mut solution = system.solution(samples, &unknowns, &evaluation)?;
            let (mut errors, rounding) = (solution.residuals.clone(), system.rounding(transform, &solution));
            parallel::by_runs(&mut errors, &solution.mesh.nodes.starts, |curve, errors| {
                let (shift, gain) =
                    (solution.effect_of_misfit(transform, curve), system.amplification(transform, curve));
                for (error, probe) in errors.iter_mut().zip(solution.mesh.nodes.range(curve)) {
                    // Rounding errors change their sign from node to node, so they drive no flux through a gap.
                    let residual = worst(*error - samples.noise_at(probe), 0.0);
                    *error = unit * (residual + (gain - 1.0) * (residual - rounding).max(0.0) + shift);
                }
            });
            let error = errors.iter().copied().fold(0.0, worst);
            solution.error = error;
            // A channel amplifies what GMRES leaves, by its length over its width. Each further run must halve the error.
            let may_gain = evaluation.residual <= goal && error < MOST_AMPLIFICATION * unit * evaluation.residual;
            if self.accepts(error) || !may_gain || error > 0.5 * before {
                // The noise of analytic data is that of a probe on its singularity, which the solution never saw.
                if !samples.is_arbitrary() {
                    solution.residuals.iter_mut().zip(&samples.noise).for_each(|(r, noise)| *r = (*r - noise).max(0.0));
                }
                let rounding = unit * ROUNDINGS * slenderness(transform.region()) * rounding;
                return Ok(Pass { solution, errors, rounding, is_exhausted: evaluation.is_exhausted });
            }
            let excess = error / (self.options.tolerance * self.looseness);
            (goal, before) = (GMRES_FACTOR * MESH_SHARE * evaluation.residual / excess, error);
        }
    }

    fn shortfall(self, problem: &Problem, evidence: &Evidence) -> Shortfall {
        let shortfall = Shortfall::diagnosed(evidence, problem.transform.plane(), self.options.tolerance);
        Shortfall { subject: Some(problem.name.into()), ..shortfall }
    }
}

/// The rules after a `pass` that has failed, with these `peaks` of the error on the curves.
///
/// Unless all panels are to be divided, those are at fault where the residual shows, and those whose own quadrature error could
/// account for it: a coarse panel can spoil the solution on another curve, and leave no residual on its own.
fn finer_rules(problem: &Problem, pass: &Pass, peaks: &[f64], tolerance: f64, everywhere: bool) -> Rules {
    let Solution { mesh, values, error, scale, .. } = &pass.solution;
    let residual = error * scale / problem.safety;
    let coarse = parallel::map_items(&mesh.nodes.starts, |curve| coarse_for_solution(mesh, values, curve, residual));
    let is_at_fault = |curve: usize, nodes: Range<usize>| {
        let (own, least) =
            (&pass.errors[mesh.nodes.range(curve)], (FAILING_SHARE * tolerance).max(SPREAD_SHARE * peaks[curve]));
        // The probe before a panel may lie at its start.
        let shows = (nodes.start..=nodes.end).any(|probe| own[(probe + own.len() - 1) % own.len()] >= least);
        everywhere || shows || coarse[curve].binary_search(&nodes.start).is_ok()
    };
    let mut rules = mesh.rules();
    divide(&mut rules, problem.transform, &is_at_fault);
    rules
}

/// Divides each panel that `is_coarse`, given its curve and its nodes counted along that. False if none could be divided.
fn divide(rules: &mut Rules, transform: &Transform, is_coarse: &dyn Fn(usize, Range<usize>) -> bool) -> bool {
    let curves = transform.opened().local().iter().enumerate();
    curves.filter(|&(index, curve)| rules.divide(index, curve, &|nodes| is_coarse(index, nodes))).count() > 0
}

/// Where a pass has its largest error.
fn culprit(problem: &Problem, Pass { solution, errors, rounding, .. }: &Pass) -> Option<Culprit> {
    let probe = (0..errors.len()).max_by(|&a, &b| errors[a].total_cmp(&errors[b]))?;
    let curve = solution.mesh.nodes.curve_of(probe);
    let point = problem.transform.uninverted(solution.mesh.probes.high[probe]);
    Some(Culprit { curve, point, error: errors[probe], rounding: *rounding, amplification: 1.0, neighbour: None })
}

/// The bytes that so many nodes leave free.
fn spare_memory(nodes: usize) -> Result<usize> {
    let (needed, available) = (nodes.saturating_mul(NODE_BYTES), available_memory());
    available.checked_sub(needed).ok_or(Error::OutOfMemory { needed: needed as u64, available: available as u64 })
}
