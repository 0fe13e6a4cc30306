//! Placing the nodes, curve by curve, from the geometry and the error allowed.
//!
//! A quadrature errs by about A·e^(−L), where A is the size of the image of the stretch that it
//! covers, and L grows with the nodes times the distance to the nearest singularity. Each rule here
//! bounds that distance from the geometry, and takes the nodes that give L = ln(A/error).

mod corner;
mod graded;
mod panels;
mod periodic;
mod rule;

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering};

use num_complex::Complex64;
use rayon::prelude::*;

use self::corner::Corner;
use self::rule::{Rule, Site};
use super::layout::Layout;
use super::nodes::Nodes;
use super::plane::Plane;
use crate::geometry::{Bounds, Chord, Curve, Foot, Region, dot, length};
use crate::{Error, Result};

/// The range of L. Below it a curve would lose its shape; above it doubles hold no more.
const DIGITS_RANGE: (f64, f64) = (7.0, 37.0);
/// The most that a thin part adds to L.
const THIN_DIGITS: f64 = 5.0;
/// A gap amplifies errors by the root of its narrowness, and mixing the many sweeps adds to that.
const GAP_DIGITS: f64 = 0.7;
/// A curve this share of its size from another would need more terms than any series carries.
const CLOSENESS: f64 = 0.06;
/// A smooth curve is isolated if its neighbours are this share of its size away.
const ISOLATION: f64 = 0.3;

/// The nodes of all curves, in the solver's plane.
pub(crate) struct Mesh {
    pub(crate) nodes: Nodes,
    /// A point of the curve after each node, where the finished map is checked. No weights are used.
    pub(crate) probes: Nodes,
    pub(crate) curves: Vec<Survey>,
}

/// What placing a curve's nodes has shown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    /// A point inside the curve, in the solver's plane.
    pub(crate) inner: Complex64,
    pub(crate) layout: Layout,
    /// It is smooth and far from the others; or another comes close to it.
    pub(crate) isolated: bool,
    pub(crate) close: bool,
    /// The nodes, counted along this curve, after which the rule leaves out a corner's very tip.
    pub(crate) tips: Vec<usize>,
    pub(crate) cusp: Option<Complex64>,
    pub(crate) narrowest: Option<Gap>,
}

/// A place where another stretch of the boundary comes near, in the region's frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub(crate) place: Complex64,
    pub(crate) width: f64,
    pub(crate) curves: [usize; 2],
}

/// The nodes would exceed their limit.
pub(crate) struct TooMany(pub(crate) Option<Gap>);

impl Mesh {
    /// The nodes for which curve c adds about `errors[c]` to the map's error. If `cautious`, they
    /// resolve each gap's own width, which takes far more of them but amplifies no rounding errors.
    pub(crate) fn adaptive(
        region: &Region,
        plane: Plane,
        errors: &[f64],
        cautious: bool,
        limit: usize,
    ) -> Result<Self, TooMany> {
        let spent = AtomicUsize::new(0);
        let size = Bounds::of((0..errors.len()).flat_map(|c| region.chords(c).iter().map(|chord| chord.a))).size();
        Self::assemble(region, plane, |index| {
            let mut mesher =
                Mesher { cautious, ..Mesher::new(region, plane, index, size, errors[index], (&spent, limit)) };
            let rule = if mesher.curve.is_loop() { periodic::rule(&mut mesher) } else { piecewise(&mut mesher) }?;
            Ok((rule, mesher.survey))
        })
    }

    /// `count` nodes on every curve, as in the paper.
    pub(crate) fn fixed(region: &Region, plane: Plane, count: usize) -> Result<Self> {
        Self::assemble(region, plane, |index| {
            let curve = &region.local()[index];
            let rule = if curve.is_loop() { Some(Rule::Uniform(count)) } else { graded::rule(curve, count) };
            let rule = rule.ok_or_else(|| {
                let boundary = region.boundary(index);
                Error::InvalidInput(format!(
                    "{count} nodes are too few for the corners of {boundary}; give more, or give none"
                ))
            })?;
            Ok((rule, Survey::default()))
        })
    }

    fn assemble<E: Send>(
        region: &Region,
        plane: Plane,
        rule: impl Fn(usize) -> Result<(Rule, Survey), E> + Sync,
    ) -> Result<Self, E> {
        let rules = (0..region.local().len()).into_par_iter().map(&rule).collect::<Result<Vec<_>, E>>()?;
        let mut mesh = Self { nodes: Nodes::default(), probes: Nodes::default(), curves: Vec::new() };
        let placed: Vec<_> =
            rules.par_iter().enumerate().map(|(index, (rule, _))| place(region, plane, index, rule)).collect();
        for (index, ((rule, survey), [nodes, probes])) in rules.into_iter().zip(placed).enumerate() {
            mesh.nodes.push(nodes.points(), &nodes.weights);
            mesh.probes.push(probes.points(), &[]);
            // Infinity lies outside the outer curve, and so its image lies inside the inverted one.
            let inner = if is_outer(region, index) { Complex64::ZERO } else { plane.point(region.inner_point(index)) };
            let layout =
                Layout { panels: rule.panels(), orientation: orientation(region, index), representatives: Vec::new() };
            mesh.curves.push(Survey { inner, layout, ..survey });
        }
        Ok(mesh)
    }
}

fn is_outer(region: &Region, index: usize) -> bool {
    index == region.holes().len()
}

/// 1 if the region lies on the left of the curve as it is parametrised, else −1.
fn orientation(region: &Region, index: usize) -> f64 {
    if region.anticlockwise(index) == is_outer(region, index) { 1.0 } else { -1.0 }
}

/// One curve's nodes and probes in the solver's plane.
fn place(region: &Region, plane: Plane, index: usize, rule: &Rule) -> [Nodes; 2] {
    let curve = &region.local()[index];
    let to_weight = Complex64::new(0.0, -orientation(region, index) / TAU);
    let (points, steps, probes) = rule.evaluate(curve);
    let mut placed = [points, probes].map(|points| {
        let (high, low): (Vec<_>, Vec<_>) = if curve.is_loop() {
            (points.iter().map(|z| plane.point(z.high)).collect(), Vec::new())
        } else {
            points.into_iter().map(|z| plane.precise_point(z)).map(|u| (u.high, u.low)).unzip()
        };
        Nodes { starts: vec![0, high.len()], high, low, weights: Vec::new() }
    });
    placed[0].weights =
        placed[0].high.iter().zip(steps).map(|(&u, step)| step * plane.derivative(u) * to_weight).collect();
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
        mesher.spend(first.len() + last.len())?;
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

fn runs_back(direction: Complex64, tangent: Complex64) -> bool {
    const MIN_COSINE: f64 = 0.3;
    dot(direction, tangent) < -MIN_COSINE * length(direction * tangent)
}

/// The nearest trouble to a place on a curve.
struct Clearance {
    distance: f64,
    /// `None` if it is α, or if there is none.
    foot: Option<Foot>,
    /// Where the curve faces itself across a thin part, the map jumps across that part and the
    /// equation amplifies errors; so does a gap to another curve. L is larger by this much.
    extra_digits: f64,
}

/// One curve among its surroundings, in the region's frame.
struct Mesher<'a> {
    region: &'a Region,
    alpha: Option<Complex64>,
    index: usize,
    curve: &'a Curve,
    /// The point inside a hole about which its equation takes a logarithm.
    inner: Option<Complex64>,
    size: f64,
    region_size: f64,
    error: f64,
    cautious: bool,
    /// The nodes placed on all curves so far, and their limit.
    budget: (&'a AtomicUsize, usize),
    survey: Survey,
}

impl<'a> Mesher<'a> {
    fn new(
        region: &'a Region,
        plane: Plane,
        index: usize,
        region_size: f64,
        error: f64,
        budget: (&'a AtomicUsize, usize),
    ) -> Self {
        let size = Bounds::of(region.chords(index).iter().map(|chord| chord.a)).size();
        let curve = &region.local()[index];
        let inner = (!is_outer(region, index)).then(|| region.inner_point(index));
        Self {
            region,
            alpha: plane.alpha,
            index,
            curve,
            inner,
            size,
            region_size,
            error,
            cautious: false,
            budget,
            survey: Survey::default(),
        }
    }

    /// L for a stretch of this length. Its image is longest at the tip of a slit, where lengths go
    /// as their square root.
    fn digits(&self, place: Complex64, stretch: f64) -> f64 {
        let reach = self.alpha.map_or(self.region_size, |alpha| length(place - alpha));
        let amplitude = ((stretch * self.size.min(reach)).sqrt() / reach).min(1.0);
        (amplitude / self.error).ln().clamp(DIGITS_RANGE.0, DIGITS_RANGE.1)
    }

    /// What is nearest to `place` among α, other curves, and the chords of this one that `own`
    /// accepts; at most `within` away. `tangent` is this curve's direction there.
    fn clearance(&self, place: Complex64, tangent: Complex64, within: f64, own: impl Fn(&Chord) -> bool) -> Clearance {
        let within = self.alpha.map_or(within, |alpha| within.min(length(place - alpha)));
        let foot = self.region.nearest(place, within, |chord| chord.curve != self.index || own(chord));
        let distance = foot.as_ref().map_or(within, |foot| foot.distance);
        let faces = |foot: &Foot| runs_back(self.curve.pieces()[foot.piece].derivative(foot.s), tangent);
        let narrowness = (self.size / distance).ln().max(0.0);
        let extra_digits = match &foot {
            Some(foot) if foot.curve != self.index => GAP_DIGITS * narrowness,
            Some(foot) if faces(foot) => narrowness.min(THIN_DIGITS),
            _ => 0.0,
        };
        Clearance { distance, foot, extra_digits }
    }

    /// `within`, or the distance to the inner point if that is less.
    fn short_of_inner(&self, place: Complex64, within: f64) -> f64 {
        self.inner.map_or(within, |inner| within.min(length(place - inner)))
    }

    fn note(&mut self, gap: Option<Gap>) {
        self.survey.close |= gap.is_some_and(|gap| gap.curves[1] != self.index && gap.width < CLOSENESS * self.size);
        if gap.is_some_and(|gap| self.survey.narrowest.is_none_or(|known| gap.width < known.width)) {
            self.survey.narrowest = gap;
        }
    }

    fn spend(&self, nodes: usize) -> Result<(), TooMany> {
        let spent = self.budget.0.fetch_add(nodes, Ordering::Relaxed) + nodes;
        if spent > self.budget.1 { Err(TooMany(self.survey.narrowest)) } else { Ok(()) }
    }
}
