//! A whole solve for the circular map: place nodes, iterate, check, and refine the curves that fail the check.

use super::attempt::{Attempt, MESH_SHARE};
use super::memory::{Excess, check_memory, rules_within};
use super::plane::plane;
use crate::circular::context::Context;
use crate::circular::iterate::Stop;
use crate::circular::map::{CircularMap, Report, Solution, Sweep};
use crate::circular::options::Options;
use crate::circular::shortfall::Shortfall;
use crate::discretize::{AIMS, Check, Decision, Evidence, Limit, Mesh, Plane, Refinement, Rules};
use crate::geometry::Region;
use crate::numerics::available_memory;
use crate::{Error, Result};

struct Driver<'a> {
    context: &'a Context<'a>,
    options: &'a Options,
    plane: &'a Plane,
    /// How far each opened curve lies from where it should, as a share of its size; empty without openings.
    misfits: &'a [f64],
    log: Vec<Sweep>,
}

/// The circular map for the region's own α, or for its default one.
pub(crate) fn solve(context: &Context, options: &Options, region: &Region) -> Result<CircularMap> {
    let counters = context.engine.counters();
    context.monitor.update(|_| ())?;
    let (plane, misfits) = plane(context, options, region)?;
    let mut driver = Driver { context, options, plane: &plane, misfits: &misfits, log: Vec::new() };
    let outcome = match options.nodes {
        Some(count) => Ok(driver.fixed(count)?),
        None => driver.adaptive()?,
    };
    let finish = |Attempt { mesh, images, estimate, .. }: Attempt| {
        let (seconds, device) = (context.monitor.seconds(), context.engine.usage_since(counters));
        let report = Report { sweeps: driver.log, nodes: images.len(), seconds, device };
        let solution = Solution { plane: plane.clone(), nodes: mesh.nodes, images, circles: estimate.circles };
        let mut map = CircularMap::new(solution, estimate.error, options.tolerance, report);
        map.controls = context.controls.clone();
        map
    };
    match outcome {
        Ok(attempt) => Ok(finish(attempt)),
        Err((best, shortfall)) => {
            Err(Shortfall { map: best.filter(|best| best.estimate.error.is_finite()).map(finish), ..shortfall }.into())
        }
    }
}

impl Driver<'_> {
    /// The paper's way: the caller's nodes, and sweeps until they stop helping.
    fn fixed(&mut self, count: usize) -> Result<Attempt> {
        let (region, curves) = (self.plane.opened(), self.plane.given.local().len());
        self.options.check_fixed(&self.plane.given, count)?;
        check_memory(region, std::iter::repeat_n(count, curves), available_memory())?;
        let attempt = self.attempt(Rules::fixed(region, self.plane.inversion, count)?, &vec![AIMS.least; curves])?;
        if !attempt.estimate.error.is_finite() {
            return Err(Error::InvalidInput(format!(
                "{count} nodes a curve are too few for this region, as the iteration broke down; give more, or give none"
            )));
        }
        Ok(attempt)
    }

    /// An attempt that meets the tolerance; or else the best one, and why it does not.
    fn adaptive(&mut self) -> Result<Result<Attempt, (Option<Attempt>, Shortfall)>> {
        let Self { plane, options, .. } = *self;
        let (tolerance, node_limit) = (options.tolerance, options.node_limit(&plane.given));
        let mut refinement = Refinement::new(tolerance, MESH_SHARE * tolerance, plane.given.local().len());
        let (mut best, mut limit, mut gap): (Option<Attempt>, _, _) = (None, None, None);
        loop {
            let aims = refinement.aims().to_vec();
            let rules = match rules_within(plane.opened(), plane.inversion, &aims, node_limit) {
                Ok(rules) => rules,
                Err(Excess::Memory(Error::OutOfMemory { needed, available })) if best.is_some() => {
                    limit = Some(Limit::Memory { needed, available });
                    break;
                }
                Err(Excess::Memory(error)) => return Err(error),
                Err(Excess::Nodes(narrowest)) => {
                    log::debug!("the nodes exceed their limit of {node_limit}");
                    (limit, gap) = (Some(Limit::Nodes(node_limit)), narrowest);
                    // Settle for the best map that fits.
                    if best.is_none() && refinement.coarsen() { continue } else { break }
                }
            };
            let attempt = self.attempt(rules, &aims)?;
            if attempt.stop == Stop::SweepLimit {
                limit = Some(Limit::Sweeps(options.max_sweeps));
            }
            let error = attempt.estimate.error;
            let decision = refinement.decide(Check {
                error,
                curve_errors: &attempt.estimate.curves.iter().map(|curve| curve.error).collect::<Vec<_>>(),
                is_explained: attempt.evidence(plane.inversion).worst.is_some_and(|worst| error <= worst.rounding),
                is_collapsed: attempt.is_collapsed(),
                is_final: limit.is_some() || attempt.mesh.curves.iter().any(|curve| curve.cusp.is_some()),
            });
            log::info!("{} nodes leave an error of {error:.1e}: {decision:?}", attempt.mesh.nodes.len());
            if decision == Decision::Accept {
                return Ok(Ok(attempt));
            }
            if best.as_ref().is_none_or(|best| error < best.estimate.error) {
                best = Some(attempt);
            }
            // The map's rules follow from the aims alone.
            if decision == Decision::GiveUp || refinement.aims() == aims {
                break;
            }
        }
        let evidence = best.as_ref().map(|best| best.evidence(plane.inversion)).unwrap_or_default();
        let shortfall = Shortfall::diagnosed(&Evidence { limit, gap, ..evidence }, plane, tolerance);
        Ok(Err((best, shortfall)))
    }

    fn attempt(&mut self, rules: Rules, aims: &[f64]) -> Result<Attempt> {
        let mesh = Mesh::new(self.plane.opened(), self.plane.inversion, rules);
        self.context.monitor.update(|progress| (progress.nodes, progress.step) = (mesh.nodes.len(), None))?;
        let mut attempt =
            Attempt::new(self.context, self.options, mesh, self.plane.alpha.is_some(), aims, &mut self.log)?;
        attempt.estimate.allow_for(self.misfits);
        Ok(attempt)
    }
}
