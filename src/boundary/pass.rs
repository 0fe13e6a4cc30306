//! One pass of a boundary problem: the solution on one mesh, and the error that its residual between the nodes implies.

use super::data::Samples;
use super::problem::Problem;
use super::solution::Solution;
use super::system::{System, Unknowns};
use super::transform::slenderness;
use crate::Result;
use crate::discretize::Culprit;
use crate::numerics::{parallel, worst};

// These are fitted, and pinned by `tests/sweep`. The error does not depend on them.

/// A residual between the nodes is not GMRES's doing if it is this many times GMRES's own.
const MOST_AMPLIFICATION: f64 = 3000.0;
/// A further run of GMRES aims at this share of the tolerance.
const RERUN_SHARE: f64 = 0.15;
/// The roundings that add up in the residual. A channel amplifies them further, by its length over its width.
const ROUNDINGS: f64 = 20.0;

/// Errors are in the units of the tolerance.
pub(super) struct Pass {
    pub(super) solution: Solution,
    /// The error at each probe.
    pub(super) errors: Vec<f64>,
    /// The error that rounding alone would leave.
    rounding: f64,
    /// Whether GMRES has used up its iterations.
    pub(super) is_exhausted: bool,
}

/// What one pass works with.
pub(super) struct Attempt<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) system: &'a System<'a>,
    pub(super) samples: &'a Samples,
    pub(super) tolerance: f64,
    /// It is told of each iteration, and may end the work.
    pub(super) iterate: &'a dyn Fn() -> Result<()>,
}

impl Attempt<'_> {
    /// Corrects the `unknowns` until no equation errs by more than `goal` times the data's scale, and checks the solution.
    pub(super) fn run(&self, mut unknowns: Unknowns, goal: f64) -> Result<Pass> {
        let Self { problem, system, samples, tolerance, iterate } = *self;
        let mut evaluation = system.evaluate(samples, &unknowns)?;
        let (mut goal, mut before) = (goal * samples.scale, f64::INFINITY);
        loop {
            evaluation = system.improve(samples, &mut unknowns, evaluation, goal, iterate)?;
            let pass = self.check(system.solution(samples, &unknowns, &evaluation)?, evaluation.is_exhausted);
            // A channel amplifies what GMRES leaves, by its length over its width. Each further run must halve the error.
            let (error, left) = (pass.solution.error, problem.safety * evaluation.residual / samples.scale);
            let may_gain = evaluation.residual <= goal && error < MOST_AMPLIFICATION * left && error < 0.5 * before;
            if error <= tolerance || !may_gain {
                return Ok(pass);
            }
            (goal, before) = (RERUN_SHARE * evaluation.residual * tolerance / error, error);
        }
    }

    fn check(&self, mut solution: Solution, is_exhausted: bool) -> Pass {
        let Self { problem: Problem { transform, safety, .. }, system, samples, .. } = *self;
        let mesh = solution.mesh.clone();
        let (unit, rounding) = (safety / samples.scale, system.rounding(transform, &solution));
        let mut errors =
            parallel::tabulate(mesh.nodes.len(), |j| worst(solution.residuals[j] - samples.noise_at(j), 0.0));
        // The noise of analytic data is that of a probe on its singularity, which the solution never saw.
        if !samples.is_arbitrary() {
            solution.residuals.copy_from_slice(&errors);
        }
        parallel::by_runs(&mut errors, &mesh.nodes.starts, |curve, errors| {
            let (shift, gain) = (solution.effect_of_misfit(transform, curve), system.amplification(transform, curve));
            for (error, node) in errors.iter_mut().zip(mesh.nodes.range(curve)) {
                // Rounding errors change their sign from node to node, so they drive no flux through a gap.
                let gain = gain * samples.gains.get(node).unwrap_or(&1.0);
                *error = unit * (*error + (gain - 1.0) * (*error - rounding).max(0.0) + shift);
            }
        });
        solution.error = errors.iter().copied().fold(0.0, worst);
        Pass { solution, errors, rounding: unit * ROUNDINGS * slenderness(transform.region()) * rounding, is_exhausted }
    }
}

impl Pass {
    /// The largest error on each curve.
    pub(super) fn curve_errors(&self) -> Vec<f64> {
        let nodes = &self.solution.mesh.nodes;
        (0..nodes.curves()).map(|curve| self.errors[nodes.range(curve)].iter().copied().fold(0.0, worst)).collect()
    }

    /// Whether something other than the nodes accounts for the error.
    pub(super) fn is_explained(&self) -> bool {
        self.solution.error <= self.rounding || self.is_exhausted
    }

    /// Where the error is largest.
    pub(super) fn culprit(&self, problem: &Problem) -> Option<Culprit> {
        let (Self { errors, rounding, .. }, mesh) = (self, &self.solution.mesh);
        let probe = (0..errors.len()).max_by(|&a, &b| errors[a].total_cmp(&errors[b]))?;
        let (curve, point) = (mesh.nodes.curve_of(probe), problem.transform.uninverted(mesh.probes.high[probe]));
        Some(Culprit { curve, point, error: errors[probe], rounding: *rounding, amplification: 1.0, neighbour: None })
    }
}
