//! Refining finished rules panel by panel, for detail that the geometry did not foretell.
//!
//! A panel of low order gets a higher one (p-refinement), and one of full order is halved (h-refinement). At a joint, where
//! halving would gain only a power of 2, the mesh is instead graded further towards the joint, by a panel in ln s.

use std::ops::Range;

use super::corner::NEAREST;
use super::rule::{Rule, Site};
use super::{CurveMesh, Rules};
use crate::geometry::{Curve, PieceParameter};
use crate::numerics::{gauss, length};

/// Panels are raised to this order before they are cut. Derived: it integrates to rounding a function whose nearest
/// singularity is a quarter of a panel beyond its end.
const FULL_ORDER: usize = 16;
/// Equal steps are doubled up to this many. Detail that needs more is likely to be local, and gets panels. Fitted, and pinned
/// by `detail_that_the_curves_lack_gets_its_nodes`.
const MOST_STEPS: usize = 256;
/// The length in ln s of a panel that is cut from one at a joint. Derived: at full order it errs by e⁻³⁰, with a singularity at
/// twice its distance from the joint.
const GRADING: f64 = 3.0;
/// The shortest panel that is halved, over its parameter. Derived: the halves' outermost nodes are then ten roundings apart.
const SHORTEST: f64 = 4e-13;
/// The weights at the ends of a panel in s differ by less than this share, and those of one in ln s by more. Derived: it is above
/// the rounding of Gauss's weights, and a shorter panel in ln s is one in s to rounding.
const EVEN_WEIGHTS: f64 = 1e-12;
/// A panel that comes within this share of its length to a joint ends there. Derived: it is far above rounding, and far below
/// any true distance.
const AT_JOINT: f64 = 1e-9;

impl Rules {
    /// About doubles the nodes of each panel that `is_coarse`, given its nodes counted along the `curve` with this `index`. Equal
    /// steps are one panel. A panel that is as short as doubles allow stays as it is.
    pub(crate) fn divide(&mut self, index: usize, curve: &Curve, is_coarse: &dyn Fn(Range<usize>) -> bool) {
        let mesh = &mut self.0[index];
        let (orders, before, mut finer) = (mesh.rule.panels(), mesh.rule.len(), Vec::new());
        match &mesh.rule {
            &Rule::Uniform(count) if !is_coarse(0..count) => return,
            &Rule::Uniform(count) if 2 * count <= MOST_STEPS => return mesh.rule = Rule::Uniform(2 * count),
            &Rule::Uniform(count) => {
                let (whole, parts) = (Panel::WHOLE_LOOP, (2 * count).div_ceil(FULL_ORDER));
                (0..parts).for_each(|part| whole.part(part as f64, parts as f64).append(FULL_ORDER, &mut finer));
            }
            // The paper's graded rule has no panels.
            Rule::Sites(_) if orders.is_empty() => return,
            Rule::Sites(sites) => {
                let (tips, mut first) = (std::mem::take(&mut mesh.tips), 0);
                let is_tip = |node: usize| tips.binary_search(&node).is_ok();
                // A cusp is followed only as far as its two sides can be told apart.
                let is_open_tip = |node: usize| is_tip(node) && mesh.cusp.is_none();
                for order in orders.into_iter().map(usize::from) {
                    let (own, last) = (&sites[first..first + order], first + order - 1);
                    if is_coarse(first..first + order) {
                        divide_panel(curve, own, [(first + before - 1) % before, last].map(is_open_tip), &mut finer);
                    } else {
                        finer.extend(own);
                    }
                    mesh.tips.extend(is_tip(last).then(|| finer.len() - 1));
                    first += order;
                }
            }
        }
        mesh.rule = Rule::Sites(finer);
    }
}

impl CurveMesh {
    /// For each node, the point at which its panel meets the next. Empty if there are no panels.
    pub(crate) fn panel_ends(&self) -> Vec<PieceParameter> {
        let (Rule::Sites(sites), mut ends) = (&self.rule, Vec::new()) else { return Vec::new() };
        for order in self.spacing.panels.iter().map(|&order| usize::from(order)) {
            let (own, next) = (&sites[ends.len()..][..order], sites.get(ends.len() + order));
            let Panel { like, start, rate, is_logarithmic } = Panel::of(own);
            let end = match next.is_some_and(|next| next.piece == like.piece) {
                true => Site { s: if is_logarithmic { (start + rate).exp() } else { start + rate }, ..like },
                false => Site { from_end: true, s: 0.0, ..like },
            };
            ends.extend(std::iter::repeat_n(end.parameter(), order));
        }
        ends
    }
}

/// Appends finer sites in place of a panel's `own`. `tips` says whether a corner's tip is left out before it, and after it.
fn divide_panel(curve: &Curve, own: &[Site], tips: [bool; 2], finer: &mut Vec<Site>) {
    let (panel, order) = (Panel::of(own), own.len());
    let higher = (2 * order + 2).min(FULL_ORDER + FULL_ORDER / 2);
    // Next to a tip that is left out, one more panel like this one comes nearer to it.
    let extend = |side: usize, finer: &mut Vec<Site>| {
        let nearer = panel.part([-1.0, 1.0][side], 1.0);
        if tips[side] && nearer.keeps_clear_of_joint(curve) {
            nearer.append(higher.min(FULL_ORDER), finer);
        }
    };
    extend(0, finer);
    if order < FULL_ORDER {
        panel.append(higher, finer);
    } else if let Some(parts) = panel.cut(curve) {
        parts.iter().for_each(|part| part.append(FULL_ORDER, finer));
    } else {
        finer.extend(own);
    }
    extend(1, finer);
}

/// For x from 0 to 1 along the curve, the parameter s or its logarithm is `start + rate·x`.
#[derive(Clone, Copy)]
struct Panel {
    /// A site of the same piece that measures from the same end.
    like: Site,
    start: f64,
    rate: f64,
    is_logarithmic: bool,
}

impl Panel {
    const WHOLE_LOOP: Self = Self { like: Site::on_loop(0.0, 0.0), start: 0.0, rate: 1.0, is_logarithmic: false };

    fn of(sites: &[Site]) -> Self {
        let (like, (x, w)) = (sites[0], gauss::rule(sites.len())[0]);
        let is_logarithmic = (sites[sites.len() - 1].weight / like.weight - 1.0).abs() > EVEN_WEIGHTS;
        let rate = if like.from_end { -like.weight / w } else { like.weight / w };
        if is_logarithmic {
            return Self { like, start: like.s.ln() - x * rate / like.s, rate: rate / like.s, is_logarithmic };
        }
        let start = like.s - x * rate;
        let nearer = start + rate.min(0.0);
        let start = if nearer.abs() < AT_JOINT * rate.abs() { -rate.min(0.0) } else { start };
        Self { like, start, rate, is_logarithmic }
    }

    /// The one with this `index` of so many equal `parts`. An index out of their range gives a panel beyond this one.
    fn part(&self, index: f64, parts: f64) -> Self {
        Self { start: self.start + self.rate * index / parts, rate: self.rate / parts, ..*self }
    }

    /// The least value of s or of its logarithm.
    fn nearer_end(&self) -> f64 {
        self.start + self.rate.min(0.0)
    }

    /// Its two parts in their order, unless it is too short.
    fn cut(&self, curve: &Curve) -> Option<[Self; 2]> {
        if curve.is_loop() || self.is_logarithmic || self.nearer_end() != 0.0 {
            let size = if curve.is_loop() { 1.0 } else { self.start.abs().max(f64::from(self.is_logarithmic)) };
            return (self.rate.abs() >= SHORTEST * size).then(|| [0.0, 1.0].map(|half| self.part(half, 2.0)));
        }
        let (outer, inner) = (self.rate.abs().ln(), self.rate.abs().ln() - GRADING);
        let graded = |start: f64, end: f64| Self { start, rate: end - start, is_logarithmic: true, ..*self };
        let plain = |start: f64, end: f64| Self { start, rate: end - start, ..*self };
        graded(inner, outer).keeps_clear_of_joint(curve).then(|| match self.like.from_end {
            true => [graded(outer, inner), plain(inner.exp(), 0.0)],
            false => [plain(0.0, inner.exp()), graded(inner, outer)],
        })
    }

    /// Whether a panel in ln s stays as far from its joint as nodes must.
    fn keeps_clear_of_joint(&self, curve: &Curve) -> bool {
        self.is_logarithmic && length(Site { s: self.nearer_end().exp(), ..self.like }.offset(curve)) >= NEAREST
    }

    fn append(&self, order: usize, sites: &mut Vec<Site>) {
        sites.extend(gauss::rule(order).iter().map(|(x, w)| {
            let along = self.start + self.rate * x;
            let (s, speed) = if self.is_logarithmic { (along.exp(), along.exp()) } else { (along, 1.0) };
            Site { s, weight: speed * self.rate.abs() * w, order: order as u8, ..self.like }
        }));
    }
}
