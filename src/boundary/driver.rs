//! A whole solve of a boundary problem: place nodes, resolve the data, iterate, check between the nodes, and refine.

use std::cell::RefCell;
use std::sync::Arc;

use num_complex::Complex64;

use super::meshing::{Meshing, spare_memory};
use super::pass::Attempt;
use super::problem::Problem;
use super::solution::Solution;
use super::system::{MAX_ITERATIONS, System};
use super::transform::Transform;
use crate::backend::NodeSums;
use crate::circular::{Context, Options, Solver};
use crate::discretize::{Check, Decision, Evidence, Limit, Refinement};
use crate::geometry::Region;
use crate::sums::{DeviceUsage, FULL_ACCURACY};
use crate::{Error, Result};

// These are fitted, and pinned by `tests/sweep`.

/// The share of the tolerance that the first nodes aim at.
const MESH_SHARE: f64 = 0.05;
/// What GMRES and the sums each aim at, over the highest of the nodes' aims.
const GMRES_FACTOR: f64 = 3.0;
const SUM_FACTOR: f64 = 0.04;
/// A gap's charge goes with the root of its narrowness. Below this width the sums need more digits for that.
const NARROW_GAP: f64 = 1e-3;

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
        let (Self { context, options, .. }, problem) = (self, &problem);
        let tolerance = options.tolerance * self.looseness;
        let meshing = Meshing { context, options, problem, tolerance };
        let mut refinement = Refinement::new(tolerance, MESH_SHARE * tolerance, problem.transform.curves());
        let (mut rules, mut earlier) = (meshing.first_rules(MESH_SHARE * tolerance)?, None);
        loop {
            let (mesh, mut samples) = meshing.resolve(rules, &mut data, refinement.aims())?;
            let mesh = Arc::new(mesh);
            self.announce(mesh.nodes.len())?;
            let aim =
                refinement.aims().iter().copied().fold(0.0, f64::max) / (problem.safety * problem.variation.max(1.0));
            let accuracy = SUM_FACTOR * aim * (mesh.narrowest() / NARROW_GAP).sqrt().min(1.0);
            let accuracy = if options.nodes.is_some() { FULL_ACCURACY } else { accuracy.max(FULL_ACCURACY) };
            let (inner, spare): (Vec<Complex64>, _) =
                (mesh.curves.iter().map(|curve| curve.inner).collect(), spare_memory(mesh.nodes.len())?);
            let sums = NodeSums::new(context.engine, &mesh, &inner, accuracy);
            let system = &System::new(&mesh, sums, &problem.conditions, &samples, accuracy, spare)?;
            let pass = loop {
                let unknowns = system.start(earlier.take().as_ref().or(self.first_guess));
                let attempt =
                    Attempt { problem, system, samples: &samples, tolerance, iterate: &|| self.count_iteration() };
                let pass = attempt.run(unknowns, GMRES_FACTOR * aim)?;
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
            let decision = refinement.decide(Check {
                error: pass.solution.error,
                curve_errors: &pass.curve_errors(),
                is_explained: pass.is_explained(),
                is_collapsed: false,
                is_final: options.nodes.is_some(),
            });
            let failure = |limit: Option<Limit>| {
                let evidence =
                    Evidence { limit, curves: &mesh.curves, worst: pass.culprit(problem), ..Evidence::default() };
                problem.shortfall(&evidence, options.tolerance).with_residual(refinement.least_error()).into()
            };
            let Decision::Refine { everywhere } = decision else {
                return Err(failure(pass.is_exhausted.then_some(Limit::Iterations(MAX_ITERATIONS))));
            };
            rules = meshing.refine(&pass, everywhere);
            if let limit @ Some(_) = meshing.limit_passed(&rules) {
                return Err(failure(limit));
            }
            earlier = Some(pass.solution).filter(|solution| solution.error < 1.0);
        }
    }

    /// Counts a new mesh of so many `nodes`, and tells the callback.
    fn announce(self, nodes: usize) -> Result<()> {
        let iterations = {
            let mut effort = self.effort.borrow_mut();
            effort.nodes = effort.nodes.max(nodes);
            effort.iterations
        };
        self.context.monitor.update(|progress| (progress.nodes, progress.iterations) = (nodes, Some(iterations)))
    }

    fn count_iteration(self) -> Result<()> {
        self.effort.borrow_mut().iterations += 1;
        self.context.monitor.note(|progress| progress.iterations = Some(self.effort.borrow().iterations));
        self.context.monitor.poll()
    }
}
