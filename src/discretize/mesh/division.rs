//! Changes to finished rules, for boundary data that has detail where the curves have none.

use std::ops::Range;

use super::Rules;
use super::rule::{Rule, Site};
use crate::numerics::gauss;

/// Panels are raised to this order before they are halved.
const FULL_ORDER: usize = 16;
/// Equal steps are doubled up to this many. Detail that needs more is likely to be local, and gets panels.
const MOST_STEPS: usize = 256;
/// The weights at the ends of a panel in the parameter differ by less than this share; in its logarithm, by more.
const EVEN_WEIGHTS: f64 = 1e-12;
/// A panel that comes within this share of its length to a joint ends there.
const AT_JOINT: f64 = 1e-9;
/// A Gauss node lies this share of its weight from the end of its panel, or farther.
const LEAST_MARGIN: f64 = 0.38;

impl Rules {
    pub(crate) fn copy(&self) -> Self {
        self.changed(&|rule| match rule {
            &Rule::Uniform(count) => Rule::Uniform(count),
            Rule::Sites(sites) => Rule::Sites(sites.clone()),
        })
    }

    /// The same with each node moved along its curve, by this `share` of its [`Self::leeways`] times its weight.
    pub(crate) fn shifted(&self, share: f64) -> Self {
        let shift = |site: &Site| share * leeway(site) * if site.from_end { -site.weight } else { site.weight };
        self.changed(&|rule| match rule {
            &Rule::Uniform(count) => {
                let weight = 1.0 / count as f64;
                let site = |j: usize| on_loop(((j as f64 + share * LEAST_MARGIN) * weight).rem_euclid(1.0), weight);
                Rule::Sites((0..count).map(site).collect())
            }
            Rule::Sites(sites) => {
                Rule::Sites(sites.iter().map(|site| Site { s: site.s + shift(site), ..*site }).collect())
            }
        })
    }

    /// For each node, the share of its weight by which it can move either way and stay on its piece.
    pub(crate) fn leeways(&self) -> Vec<f64> {
        let of_rule = |(rule, _): &(Rule, _)| match rule {
            &Rule::Uniform(count) => vec![LEAST_MARGIN; count],
            Rule::Sites(sites) => sites.iter().map(leeway).collect(),
        };
        self.0.iter().flat_map(of_rule).collect()
    }

    /// Takes the rule of `other` for a curve, if that has more nodes. False if it has not.
    pub(crate) fn adopt(&mut self, other: &mut Self, curve: usize) -> bool {
        let is_finer = other.0[curve].0.len() > self.0[curve].0.len();
        if is_finer {
            std::mem::swap(&mut self.0[curve], &mut other.0[curve]);
        }
        is_finer
    }

    /// About doubles the nodes of each panel that `is_coarse`, given its nodes counted along the curve. Equal steps are
    /// one panel.
    pub(crate) fn divide(&mut self, curve: usize, is_coarse: &dyn Fn(Range<usize>) -> bool) {
        let (rule, curve_mesh) = &mut self.0[curve];
        let (panels, mut finer) = (rule.panels(), Vec::new());
        match &*rule {
            &Rule::Uniform(count) if !is_coarse(0..count) => return,
            &Rule::Uniform(count) if 2 * count <= MOST_STEPS => return *rule = Rule::Uniform(2 * count),
            &Rule::Uniform(count) => {
                let panels = (2 * count).div_ceil(FULL_ORDER);
                let whole = Panel { like: on_loop(0.0, 0.0), start: 0.0, rate: 1.0, is_logarithmic: false };
                (0..panels).for_each(|panel| whole.part(panel, panels, FULL_ORDER, &mut finer));
            }
            Rule::Sites(_) if panels.is_empty() => return,
            Rule::Sites(sites) => {
                let (mut first, mut tips) = (0, curve_mesh.tips.iter_mut().peekable());
                for order in panels.into_iter().map(usize::from) {
                    let own = &sites[first..first + order];
                    if !is_coarse(first..first + order) {
                        finer.extend(own);
                    } else if order < FULL_ORDER {
                        Panel::of(own).part(0, 1, (2 * order + 2).min(FULL_ORDER + FULL_ORDER / 2), &mut finer);
                    } else {
                        (0..2).for_each(|half| Panel::of(own).part(half, 2, FULL_ORDER, &mut finer));
                    }
                    first += order;
                    if let Some(tip) = tips.next_if(|tip| **tip < first) {
                        *tip = finer.len() - 1;
                    }
                }
            }
        }
        *rule = Rule::Sites(finer);
    }

    fn changed(&self, change: &dyn Fn(&Rule) -> Rule) -> Self {
        Self(self.0.iter().map(|(rule, curve_mesh)| (change(rule), curve_mesh.clone())).collect())
    }
}

fn on_loop(s: f64, weight: f64) -> Site {
    Site { piece: 0, from_end: false, s, weight, order: 0 }
}

/// The paper's graded rule comes nearer to a corner than Gauss's does.
fn leeway(site: &Site) -> f64 {
    LEAST_MARGIN.min(site.s.min(1.0 - site.s) / site.weight)
}

/// For x from 0 to 1 along the curve, the parameter or its logarithm is `start + rate·x`.
struct Panel {
    like: Site,
    start: f64,
    rate: f64,
    is_logarithmic: bool,
}

impl Panel {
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

    /// Appends the sites of one of so many equal `parts`.
    fn part(&self, part: usize, parts: usize, order: usize, sites: &mut Vec<Site>) {
        let rate = self.rate / parts as f64;
        sites.extend(gauss::rule(order).iter().map(|(x, w)| {
            let along = (self.start + rate * part as f64) + rate * x;
            let (s, slope) = if self.is_logarithmic { (along.exp(), along.exp()) } else { (along, 1.0) };
            Site { s, weight: slope * rate.abs() * w, order: order as u8, ..self.like }
        }));
    }
}
