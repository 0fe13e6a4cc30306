//! Placing the nodes, curve by curve, from the geometry and the error allowed.
//!
//! A quadrature errs by about A·e^(−L), where A is the size of the image of the stretch that it
//! covers, and L grows with the nodes times the distance to the nearest singularity. Each rule here
//! bounds that distance from the geometry, and takes the nodes that give L = ln(A/error).

mod corner;
mod division;
mod flatness;
mod graded;
mod mesher;
mod panels;
mod periodic;
mod rule;

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_complex::Complex64;

use self::corner::Corner;
use self::flatness::flat_lengths;
pub(crate) use self::mesher::{CurveMesh, Gap};
use self::mesher::{Mesher, TooMany, inner_image, is_outer, orientation};
use self::rule::{Rule, Site};
use super::inversion::Inversion;
use super::nodes::{CurveMut, Nodes};
use super::spacing::Spacing;
use crate::geometry::{PieceParameter, Region};
use crate::numerics::{DoubleDouble, parallel};
use crate::{Error, Result};

/// The nodes of all curves, in the solver's plane.
pub(crate) struct Mesh {
    pub(crate) nodes: Nodes,
    /// A point of the curve after each node, where the finished map is checked. No weights are used.
    pub(crate) probes: Nodes,
    pub(crate) curves: Vec<CurveMesh>,
}

impl Mesh {
    /// The nodes of these rules, one for each curve.
    pub(crate) fn new(region: &Region, inversion: Inversion, rules: Rules) -> Self {
        Self::with_precision(region, inversion, rules, false)
    }

    /// As [`Self::new`]. If it `is_precise`, the nodes of smooth loops are double-doubles too.
    pub(crate) fn with_precision(region: &Region, inversion: Inversion, rules: Rules, is_precise: bool) -> Self {
        let has_lows = is_precise || region.local().iter().any(|curve| !curve.is_loop());
        let mut nodes = Nodes::zeros(rules.counts(), has_lows);
        let mut probes = Nodes { weights: Vec::new(), ..Nodes::zeros(rules.counts(), has_lows) };
        let Rules(mut curves) = rules;
        nodes.update_with(&mut probes, &|index, nodes, probes| {
            place_nodes(region, inversion, index, &curves[index].rule, is_precise, [nodes, probes])
        });
        for (index, curve) in curves.iter_mut().enumerate() {
            let (panels, orientation) = (curve.rule.panels(), orientation(region, index));
            curve.spacing = Spacing { panels, orientation, representatives: Vec::new() };
        }
        Self { nodes, probes, curves }
    }

    /// The width of the narrowest gap between curves, in the region's frame.
    pub(crate) fn narrowest(&self) -> f64 {
        narrowest(&self.curves)
    }

    /// A copy of the rules that it was made from.
    pub(crate) fn rules(&self) -> Rules {
        Rules(self.curves.clone())
    }

    /// The piece and the parameter of a `node` of this `curve`, and its weight in that parameter.
    pub(crate) fn node_parameter(&self, curve: usize, node: usize) -> (PieceParameter, f64) {
        let site = self.curves[curve].rule.site(node - self.nodes.starts[curve]);
        (site.parameter(), site.weight)
    }

    /// How far rounding its parameter may have moved a `node` of this `curve`, in units of its weight.
    pub(crate) fn parameter_rounding(&self, curve: usize, node: usize) -> f64 {
        let site = self.curves[curve].rule.site(node - self.nodes.starts[curve]);
        f64::EPSILON * site.s / site.weight
    }

    /// The piece and the parameter of the probe after a `node` of this `curve`.
    pub(crate) fn probe_parameter(&self, curve: usize, node: usize) -> PieceParameter {
        self.curves[curve].rule.probe(node - self.nodes.starts[curve]).parameter()
    }
}

/// Where each curve's nodes are to go.
#[derive(Clone)]
pub(crate) struct Rules(Vec<CurveMesh>);

impl Rules {
    /// The nodes for which curve c adds about `errors[c]` to the map's error.
    pub(crate) fn adaptive(
        region: &Region,
        inversion: Inversion,
        errors: &[f64],
        limit: usize,
    ) -> Result<Self, TooMany> {
        let size = region.bounds().size() / region.frame().scale;
        let rule = |index: usize, spent: &AtomicUsize| {
            let left = limit.checked_sub(spent.load(Relaxed)).ok_or_else(TooMany::default)?;
            let mut mesher = Mesher::new(region, inversion, index, size, errors[index], left);
            let cover =
                |mesher: &mut Mesher| if mesher.curve.is_loop() { periodic::rule(mesher) } else { piecewise(mesher) };
            let mut rule = cover(&mut mesher);
            if rule.is_ok() && mesher.allow_for_gap() {
                rule = cover(&mut mesher);
            }
            let count = rule.as_ref().map_or_else(|too_many| too_many.needed, Rule::len);
            let total = spent.fetch_add(count.min(left.saturating_add(1)), Relaxed).saturating_add(count);
            let needed = (total as f64 * errors.len() as f64 / (index + 1) as f64) as usize;
            match rule {
                Ok(rule) if total <= limit => Ok(CurveMesh { rule, ..mesher.curve_mesh }),
                _ => Err(TooMany { gap: mesher.curve_mesh.narrowest, needed }),
            }
        };
        let spent = AtomicUsize::new(0);
        let rules = parallel::map(errors.len(), 1, |index| rule(index, &spent)).into_iter().collect::<Result<_, _>>();
        // Which of several curves meets the limit first is chance, so they are taken again in order.
        let spent = AtomicUsize::new(0);
        let again = |too_many| {
            if errors.len() == 1 { Err(too_many) } else { (0..errors.len()).map(|index| rule(index, &spent)).collect() }
        };
        rules.or_else(again).map(Self)
    }

    /// `count` nodes on every curve, as in the paper.
    pub(crate) fn fixed(region: &Region, inversion: Inversion, count: usize) -> Result<Self> {
        let rule = |index: usize| {
            let curve = &region.local()[index];
            let rule = if curve.is_loop() { Some(Rule::Uniform(count)) } else { graded::rule(curve, count) };
            let rule = rule.ok_or_else(|| {
                let boundary = region.boundary(index);
                Error::InvalidInput(format!(
                    "{count} nodes are too few for the corners of {boundary}; give more, or give none"
                ))
            })?;
            let inner = inner_image(inversion, (!is_outer(region, index)).then(|| region.inner_point(index)));
            Ok(CurveMesh { rule, inner, ..CurveMesh::default() })
        };
        parallel::map(region.local().len(), 1, rule).into_iter().collect::<Result<_>>().map(Self)
    }

    /// The width of the narrowest gap that they have found, in the region's frame.
    pub(crate) fn narrowest(&self) -> f64 {
        narrowest(&self.0)
    }

    /// The number of nodes on each curve.
    pub(crate) fn counts(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|curve| curve.rule.len())
    }
}

fn narrowest(curves: &[CurveMesh]) -> f64 {
    curves.iter().filter_map(|curve| curve.narrowest).map(|gap| gap.width).fold(f64::INFINITY, f64::min)
}

/// Puts one curve's nodes and probes in the solver's plane.
fn place_nodes(
    region: &Region,
    inversion: Inversion,
    index: usize,
    rule: &Rule,
    is_precise: bool,
    [nodes, probes]: [CurveMut; 2],
) {
    let curve = &region.local()[index];
    let to_weight = Complex64::new(0.0, -orientation(region, index) / TAU);
    rule.evaluate(curve, is_precise, |j, point, step, probe| {
        if curve.is_loop() && !is_precise {
            (nodes.high[j], probes.high[j]) = (inversion.point(point.high), inversion.point(probe.high));
        } else {
            DoubleDouble { high: nodes.high[j], low: nodes.low[j] } = inversion.precise_point(point);
            DoubleDouble { high: probes.high[j], low: probes.low[j] } = inversion.precise_point(probe);
        }
        nodes.weights[j] = step * inversion.derivative(nodes.high[j]) * to_weight;
    });
}

/// Graded zones at both ends of every piece, and panels between them.
fn piecewise(mesher: &mut Mesher) -> Result<Rule, TooMany> {
    /// The joints whose zones are made at one time. It bounds the memory, and changes no result.
    const JOINTS: usize = 4096;
    let (count, flats) = (mesher.curve.pieces().len(), flat_lengths(mesher.curve));
    let mut sites: Vec<Site> = Vec::new();
    for first in (0..count).step_by(JOINTS) {
        let corners = parallel::map(JOINTS.min(count - first) + 1, 32, |k| {
            let corner = Corner::new(mesher, (first + k) % count, flats[(first + k) % count]);
            (corner.zone(false), corner.zone(true), corner)
        });
        for (piece, pair) in (first..).zip(corners.windows(2)) {
            let ((after, _, start), (_, before, end)) = (&pair[0], &pair[1]);
            let in_all =
                |too_many: TooMany| TooMany { needed: too_many.needed.saturating_mul(count) / (piece + 1), ..too_many };
            mesher.admit(sites.len() + after.len() + before.len()).map_err(in_all)?;
            sites.extend(after.iter().rev());
            panels::cover(mesher, piece, start.reach(false), 1.0 - end.reach(true), &mut sites).map_err(in_all)?;
            sites.extend(before);
            if end.leaves_out_tip() {
                mesher.curve_mesh.tips.push(sites.len() - 1);
            }
            mesher.curve_mesh.cusp = mesher.curve_mesh.cusp.or(start.cusp());
        }
    }
    sites.shrink_to_fit();
    Ok(Rule::Sites(sites))
}
