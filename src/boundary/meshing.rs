//! The meshes of a boundary problem: the first from the geometry, and finer ones for the data and for a failed check.

use std::ops::Range;

use super::data::Samples;
use super::pass::Pass;
use super::problem::{Data, Problem};
use super::resolution::{coarse_for_data, coarse_for_solution, find_jump};
use super::solution::Solution;
use crate::circular::{Context, Options, Shortfall};
use crate::discretize::{AIMS, Cause, Evidence, FAILING_SHARE, Limit, Mesh, Rules};
use crate::numerics::{available_memory, parallel};
use crate::{Error, Result};

// These are fitted unless they say otherwise, and pinned by `tests/sweep` and `tests/potential/plain_regions.rs`. The check does not
// depend on them, so a wrong one costs time or draws a refusal, and gives no wrong number.

/// The test of the data overstates its effect, so a panel may have this many times its curve's aim.
const DETAIL_FACTOR: f64 = 60.0;
/// Detail below this share of the residual allowed is left alone whatever the aim: it may be noise in the caller's function.
const LEAST_DETAIL: f64 = 1e-3;
/// Derived: more rounds than it takes to halve a panel down to the rounding of its parameter.
const MAX_DIVISIONS: usize = 64;
/// A residual spreads along its curve. Where it has fallen to this share of its peak, the nodes are not to blame.
const SPREAD_SHARE: f64 = 0.05;
/// The bytes that a node takes besides the Krylov basis, from the peaks of `benches/potentials`.
const NODE_BYTES: usize = 440;

pub(super) struct Meshing<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) options: &'a Options,
    pub(super) problem: &'a Problem<'a>,
    /// The error that the solution may have, which may be more than that of the `options`.
    pub(super) tolerance: f64,
}

impl Meshing<'_> {
    /// The rules that the geometry asks for, for an error of `aim`.
    pub(super) fn first_rules(&self, aim: f64) -> Result<Rules> {
        let Problem { transform, variation, safety, .. } = *self.problem;
        if let Some(count) = self.options.nodes {
            self.options.check_fixed(transform.region(), count)?;
            spare_memory(count * transform.curves())?;
            return transform.fixed_rules(count);
        }
        let errors = parallel::map(transform.curves(), 256, |curve| {
            let prominence = transform.prominence(curve);
            (aim / (safety * variation.max(prominence))).clamp(AIMS.least, AIMS.most) * prominence
        });
        let limit = self.options.node_limit(transform.region());
        let evidence = |gap| Evidence { limit: Some(Limit::Nodes(limit)), gap, ..Evidence::default() };
        transform
            .rules(&errors, limit)
            .map_err(|gap| self.problem.shortfall(&evidence(gap), self.options.tolerance).into())
    }

    /// The mesh and the data on it, once the panels that are too coarse for the data and the curves' `aims` have been divided.
    pub(super) fn resolve(&self, mut rules: Rules, data: &mut Data, aims: &[f64]) -> Result<(Mesh, Samples)> {
        let Problem { name, transform, safety, .. } = *self.problem;
        let (allowed, mut divisions) = (self.tolerance / safety, 0);
        loop {
            self.context.monitor.poll()?;
            spare_memory(rules.counts().sum())?;
            let mesh = transform.mesh(rules, self.options.tolerance / safety);
            let samples = data(&mesh)?;
            if self.options.nodes.is_some() {
                return Ok((mesh, samples));
            }
            let coarse = parallel::map_items(&mesh.nodes.starts, |curve| {
                coarse_for_data(
                    &mesh,
                    &samples,
                    curve,
                    (DETAIL_FACTOR * aims[curve] / safety).max(LEAST_DETAIL * allowed),
                )
            });
            let fault = |cause: Cause, node: usize| {
                let boundary = transform.region().boundary(mesh.nodes.curve_of(node));
                Shortfall::of(name, cause, self.options.tolerance)
                    .on([boundary])
                    .at(transform.back(mesh.nodes.high[node]))
            };
            let first = coarse.iter().position(|panels| !panels.is_empty());
            let finer = (first.is_some() && divisions < MAX_DIVISIONS)
                .then(|| self.divide(&mesh, &|curve, nodes| coarse[curve].binary_search(&nodes.start).is_ok()))
                .filter(|finer| finer.counts().sum::<usize>() > mesh.nodes.len());
            if let Some(node) = find_jump(&mesh, &samples, allowed, first.is_some() && finer.is_none()) {
                return Err(fault(Cause::Discontinuity, node).into());
            }
            let Some((curve, finer)) = first.zip(finer) else { return Ok((mesh, samples)) };
            if let limit @ Some(_) = self.limit_passed(&finer) {
                return Err(Shortfall {
                    limit,
                    ..fault(Cause::RoughData, mesh.nodes.starts[curve] + coarse[curve][0])
                }
                .into());
            }
            (rules, divisions) = (finer, divisions + 1);
        }
    }

    /// The rules after a `pass` that has failed.
    ///
    /// Unless all panels are to be divided, those are at fault where the residual shows, and those whose own quadrature error could
    /// account for it: a coarse panel can spoil the solution on another curve, and leave no residual on its own.
    pub(super) fn refine(&self, pass: &Pass, everywhere: bool) -> Rules {
        let Solution { mesh, values, error, scale, .. } = &pass.solution;
        let (residual, peaks) = (error * scale / self.problem.safety, pass.curve_errors());
        let coarse =
            parallel::map_items(&mesh.nodes.starts, |curve| coarse_for_solution(mesh, values, curve, residual));
        self.divide(mesh, &|curve, nodes| {
            let own = &pass.errors[mesh.nodes.range(curve)];
            let least = (FAILING_SHARE * self.tolerance).max(SPREAD_SHARE * peaks[curve]);
            // The probe before a panel may lie at its start.
            let shows = (nodes.start..=nodes.end).any(|probe| own[(probe + own.len() - 1) % own.len()] >= least);
            everywhere || shows || coarse[curve].binary_search(&nodes.start).is_ok()
        })
    }

    /// The limit on nodes, if these `rules` pass it.
    pub(super) fn limit_passed(&self, rules: &Rules) -> Option<Limit> {
        let limit = self.options.node_limit(self.problem.transform.region());
        (rules.counts().sum::<usize>() > limit).then_some(Limit::Nodes(limit))
    }

    /// The rules of `mesh`, with each panel divided that `is_coarse`, given its curve and its nodes counted along that.
    fn divide(&self, mesh: &Mesh, is_coarse: &dyn Fn(usize, Range<usize>) -> bool) -> Rules {
        let mut rules = mesh.rules();
        for (index, curve) in self.problem.transform.opened().local().iter().enumerate() {
            rules.divide(index, curve, &|nodes| is_coarse(index, nodes));
        }
        rules
    }
}

/// The bytes that so many nodes leave free.
pub(super) fn spare_memory(nodes: usize) -> Result<usize> {
    let (needed, available) = (nodes.saturating_mul(NODE_BYTES), available_memory());
    available.checked_sub(needed).ok_or(Error::OutOfMemory { needed: needed as u64, available: available as u64 })
}
