//! Placing the nodes, curve by curve, from the geometry and the error allowed.
//!
//! A quadrature errs by about A·e^(−L), where A is the size of the image of the stretch that it
//! covers, and L grows with the nodes times the distance to the nearest singularity. Each rule here
//! bounds that distance from the geometry, and takes the nodes that give L = ln(A/error).

mod corner;
mod graded;
mod mesher;
mod panels;
mod periodic;
mod rule;

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_complex::Complex64;

use self::corner::Corner;
pub(crate) use self::mesher::{Gap, TooMany};
use self::mesher::{Mesher, Survey, is_outer, orientation};
use self::rule::{Rule, Site};
use super::inversion::Inversion;
use super::nodes::Nodes;
use super::spacing::Spacing;
use crate::geometry::{Curve, Region};
use crate::numerics::{Bounds, parallel};
use crate::{Error, Result};

/// The nodes of all curves, in the solver's plane.
pub(crate) struct Mesh {
    pub(crate) nodes: Nodes,
    /// A point of the curve after each node, where the finished map is checked. No weights are used.
    pub(crate) probes: Nodes,
    pub(crate) curves: Vec<Survey>,
}

impl Mesh {
    /// The nodes for which curve c adds about `errors[c]` to the map's error. If `cautious`, they
    /// resolve each gap's own width, which takes far more of them but amplifies no rounding errors.
    pub(crate) fn adaptive(
        region: &Region,
        inversion: Inversion,
        errors: &[f64],
        cautious: bool,
        limit: usize,
    ) -> Result<Self, TooMany> {
        let size = Bounds::of((0..errors.len()).flat_map(|c| region.chords(c).iter().map(|chord| chord.a))).size();
        let rule = |index: usize, spent: &AtomicUsize| {
            let left = limit.checked_sub(spent.load(Relaxed)).ok_or(TooMany(None))?;
            let mut mesher = Mesher::new(region, inversion, index, size, errors[index], left);
            mesher.cautious = cautious;
            let rule = if mesher.curve.is_loop() { periodic::rule(&mut mesher) } else { piecewise(&mut mesher) };
            let count = rule.as_ref().map_or(left, Rule::len).min(left) + usize::from(rule.is_err());
            let total = spent.fetch_add(count, Relaxed).saturating_add(rule.as_ref().map_or(0, Rule::len));
            rule.and_then(
                |rule| if total > limit { Err(TooMany(mesher.survey.narrowest)) } else { Ok((rule, mesher.survey)) },
            )
        };
        let spent = AtomicUsize::new(0);
        let rules = parallel::map(errors.len(), 1, |index| rule(index, &spent)).into_iter().collect::<Result<_, _>>();
        // Which curve meets the limit first is chance, so they are taken again in order.
        let spent = AtomicUsize::new(0);
        let rules = rules.or_else(|_| (0..errors.len()).map(|index| rule(index, &spent)).collect())?;
        Ok(Self::assemble(region, inversion, rules))
    }

    /// `count` nodes on every curve, as in the paper.
    pub(crate) fn fixed(region: &Region, inversion: Inversion, count: usize) -> Result<Self> {
        let rule = |(index, curve): (usize, &Curve)| {
            let rule = if curve.is_loop() { Some(Rule::Uniform(count)) } else { graded::rule(curve, count) };
            let rule = rule.ok_or_else(|| {
                let boundary = region.boundary(index);
                Error::InvalidInput(format!(
                    "{count} nodes are too few for the corners of {boundary}; give more, or give none"
                ))
            })?;
            Ok((rule, Survey::default()))
        };
        Ok(Self::assemble(region, inversion, region.local().iter().enumerate().map(rule).collect::<Result<_>>()?))
    }

    fn assemble(region: &Region, inversion: Inversion, rules: Vec<(Rule, Survey)>) -> Self {
        let mut mesh = Self { nodes: Nodes::default(), probes: Nodes::default(), curves: Vec::new() };
        let placed: Vec<_> = parallel::map(rules.len(), 1, |index| place(region, inversion, index, &rules[index].0));
        for (index, ((rule, survey), [nodes, probes])) in rules.into_iter().zip(placed).enumerate() {
            mesh.nodes.push(nodes.points(), &nodes.weights);
            mesh.probes.push(probes.points(), &[]);
            // Infinity lies outside the outer curve, and so its image lies inside the inverted one.
            let inner =
                if is_outer(region, index) { Complex64::ZERO } else { inversion.point(region.inner_point(index)) };
            let spacing =
                Spacing { panels: rule.panels(), orientation: orientation(region, index), representatives: Vec::new() };
            mesh.curves.push(Survey { inner, spacing, ..survey });
        }
        mesh
    }
}

/// One curve's nodes and probes in the solver's plane.
fn place(region: &Region, inversion: Inversion, index: usize, rule: &Rule) -> [Nodes; 2] {
    let curve = &region.local()[index];
    let to_weight = Complex64::new(0.0, -orientation(region, index) / TAU);
    let (points, steps, probes) = rule.evaluate(curve);
    let mut placed = [points, probes].map(|points| {
        let (high, low): (Vec<_>, Vec<_>) = if curve.is_loop() {
            (points.iter().map(|z| inversion.point(z.high)).collect(), Vec::new())
        } else {
            points.into_iter().map(|z| inversion.precise_point(z)).map(|u| (u.high, u.low)).unzip()
        };
        Nodes { starts: vec![0, high.len()], high, low, weights: Vec::new() }
    });
    placed[0].weights =
        placed[0].high.iter().zip(steps).map(|(&u, step)| step * inversion.derivative(u) * to_weight).collect();
    placed
}

/// Graded zones at both ends of every piece, and panels between them.
fn piecewise(mesher: &mut Mesher) -> Result<Rule, TooMany> {
    let count = mesher.curve.pieces().len();
    let corners: Vec<Corner> = (0..count).map(|joint| Corner::new(mesher, joint)).collect();
    let mut sites: Vec<Site> = Vec::new();
    for piece in 0..count {
        let (start, end) = (&corners[piece], &corners[(piece + 1) % count]);
        let (first, last) = (start.zone(false), end.zone(true));
        mesher.admit(sites.len() + first.len() + last.len())?;
        sites.extend(first.into_iter().rev());
        panels::cover(mesher, piece, start.reach(false), 1.0 - end.reach(true), &mut sites)?;
        sites.extend(last);
        if end.leaves_out_tip() {
            mesher.survey.tips.push(sites.len() - 1);
        }
    }
    mesher.survey.cusp = corners.iter().find_map(Corner::cusp);
    Ok(Rule::Sites(sites))
}
