//! A whole solve: place nodes, iterate, check, and refine the curves that fail the check.

use super::attempt::{Attempt, MESH_SHARE};
use super::diagnosis::{Limit, Trouble};
use super::memory::{Excess, check_memory, rules_within};
use super::passes::{COARSEST, Decision, FINEST, Outcome, Passes, coarser, finer};
use super::plane::plane;
use super::shortfall::Shortfall;
use crate::circular::context::Context;
use crate::circular::iterate::Stop;
use crate::circular::map::{CircularMap, Report, Solution, Sweep};
use crate::circular::options::Options;
use crate::discretize::{Mesh, Plane, Rules};
use crate::geometry::Region;
use crate::numerics::available_memory;
use crate::{Error, Result};

pub(crate) struct Refinement<'a> {
    context: &'a Context<'a>,
    options: &'a Options,
    plane: &'a Plane,
    /// How far each opened curve lies from where it should, as a share of its size; empty without openings.
    misfits: &'a [f64],
    log: Vec<Sweep>,
}

impl<'a> Refinement<'a> {
    pub(crate) fn solve(context: &Context, options: &Options, region: &Region) -> Result<CircularMap> {
        let counters = context.engine.counters();
        context.monitor.update(|_| ())?;
        let (plane, misfits) = plane(context, options, region)?;
        let mut refinement = Refinement { context, options, plane: &plane, misfits: &misfits, log: Vec::new() };
        let (best, trouble) = match options.nodes {
            Some(count) => refinement.fixed(count)?,
            None => refinement.adaptive()?,
        };
        let shortfall = trouble.map(|trouble| trouble.diagnose(&plane, best.as_ref(), options.tolerance));
        let map =
            best.filter(|best| best.estimate.error.is_finite()).map(|Attempt { mesh, images, estimate, .. }| {
                let (seconds, device) = (context.monitor.seconds(), context.engine.usage_since(counters));
                let report = Report { sweeps: refinement.log, nodes: images.len(), seconds, device };
                let solution = Solution { plane: plane.clone(), nodes: mesh.nodes, images, circles: estimate.circles };
                CircularMap::new(solution, estimate.error, options.tolerance, report)
            });
        match (shortfall, map) {
            (None, Some(map)) => Ok(map),
            (shortfall, map) => {
                let shortfall =
                    shortfall.unwrap_or_else(|| Trouble::default().diagnose(&plane, None, options.tolerance));
                Err(Error::ToleranceNotMet(Box::new(Shortfall { map, ..shortfall })))
            }
        }
    }

    /// The paper's way: the caller's nodes, and sweeps until they stop helping.
    fn fixed(&mut self, count: usize) -> Result<(Option<Attempt>, Option<Trouble>)> {
        let (region, curves) = (self.plane.opened(), self.plane.given.local().len());
        let limit = self.options.node_limit(&self.plane.given);
        if count.saturating_mul(curves) > limit {
            return Err(Error::InvalidInput(format!(
                "{count} nodes on each of {curves} curves exceed the limit of {limit} nodes; give fewer, or raise the limit"
            )));
        }
        check_memory(region, std::iter::repeat_n(count, curves), available_memory())?;
        let attempt = self.attempt(Rules::fixed(region, self.plane.inversion, count)?, &vec![FINEST; curves])?;
        if !attempt.estimate.error.is_finite() {
            return Err(Error::InvalidInput(format!(
                "{count} nodes a curve are too few for this region, as the iteration broke down; give more, or give none"
            )));
        }
        Ok((Some(attempt), None))
    }

    fn adaptive(&mut self) -> Result<(Option<Attempt>, Option<Trouble>)> {
        let tolerance = self.options.tolerance;
        let curves = self.plane.given.local().len();
        let limit = self.options.node_limit(&self.plane.given);
        let mut errors = vec![(MESH_SHARE * tolerance).clamp(FINEST, COARSEST); curves];
        let mut trouble = Trouble::default();
        let mut best: Option<Attempt> = None;
        let mut passes = Passes::NONE;
        loop {
            let rules = match rules_within(self.plane.opened(), self.plane.inversion, &errors, limit) {
                Ok(rules) => rules,
                Err(Excess::Memory(error)) if best.is_none() => return Err(error),
                Err(Excess::Memory(error)) => {
                    trouble.limit = Some(Limit::Memory(error.to_string()));
                    break;
                }
                Err(Excess::Nodes(gap)) => {
                    log::debug!("the nodes exceed their limit of {limit}");
                    trouble = Trouble { limit: Some(Limit::Nodes(limit)), gap };
                    // Settle for the best map that fits.
                    let Some(error) = coarser(errors[0]).filter(|_| best.is_none()) else { break };
                    errors.fill(error);
                    continue;
                }
            };
            let attempt = self.attempt(rules, &errors)?;
            if attempt.stop == Stop::SweepLimit {
                trouble.limit = Some(Limit::Sweeps(self.options.max_sweeps));
            }
            let outcome = Outcome {
                error: attempt.estimate.error,
                collapsed: attempt.is_collapsed(),
                hopeless: trouble.limit.is_some() || attempt.mesh.curves.iter().any(|curve| curve.cusp.is_some()),
                refinable: false,
            };
            let found: Vec<f64> = attempt.estimate.curves.iter().map(|curve| curve.error).collect();
            let next = finer(&errors, &found, outcome, tolerance, !passes.is_first());
            let decision;
            (passes, decision) = passes.decide(Outcome { refinable: next != errors, ..outcome }, tolerance);
            log::info!("{} nodes leave an error of {:.1e}: {decision:?}", attempt.mesh.nodes.len(), outcome.error);
            if decision == Decision::Accept {
                return Ok((Some(attempt), None));
            }
            if best.as_ref().is_none_or(|best| outcome.error < best.estimate.error) {
                best = Some(attempt);
            }
            if decision == Decision::GiveUp {
                break;
            }
            errors = next;
        }
        Ok((best, Some(trouble)))
    }

    fn attempt(&mut self, rules: Rules, errors: &[f64]) -> Result<Attempt> {
        let mesh = Mesh::new(self.plane.opened(), self.plane.inversion, rules);
        self.context.monitor.update(|progress| (progress.nodes, progress.step) = (mesh.nodes.len(), None))?;
        let mut attempt =
            Attempt::new(self.context, self.options, mesh, self.plane.alpha.is_some(), errors, &mut self.log)?;
        attempt.estimate.allow_for(self.misfits);
        Ok(attempt)
    }
}
