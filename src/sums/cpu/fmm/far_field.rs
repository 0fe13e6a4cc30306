//! Multipole expansions up the sources' tree, and the local expansion that they give on any circle.

use num_complex::Complex64;

use super::orders::{Orders, RequiredOrder};
use super::point_expansions::expand_charges;
use super::translate::{Expansions, FarSource, Translator};
use crate::numerics::{Circle, length, parallel};
use crate::sums::accuracy::{Accuracy, WIDEST_RATIO};
use crate::sums::cpu::direct::Charges;
use crate::sums::cpu::lanes::{LANES, Quad};
use crate::sums::cpu::tally::tally;
use crate::sums::curve_tree::{FORK_SIZE, TreeCell};
use crate::sums::interface::Series;

/// A translation costs about as much as this many source-target pairs. Fitted for speed.
const TRANSLATION_PAIRS: usize = 100;

/// What the sources carry.
#[derive(Clone, Copy)]
pub(crate) enum Sources<'a> {
    Charges(Charges<'a>),
    Series(&'a [Series]),
}

impl Sources<'_> {
    pub fn vectors(&self) -> usize {
        match self {
            Self::Charges(charges) => charges.vectors.len(),
            Self::Series(_) => 1,
        }
    }
}

/// The sources' tree with the multipole expansions of all its cells.
pub(crate) struct FarField<'a> {
    pub cells: &'a [TreeCell],
    pub vectors: usize,
    sources: Sources<'a>,
    orders: Orders,
    /// The length of each expansion.
    quads: usize,
    multipoles: Vec<Quad>,
    has_levels: bool,
}

/// A circle's local expansions, and the source cells that they leave out.
pub(crate) struct Local {
    pub circle: Circle,
    /// One expansion for each charge vector, back to back.
    pub quads: Vec<Quad>,
    /// In the order of the tree.
    pub near: Vec<u32>,
    order: RequiredOrder,
    /// With [`FarField::with_levels`], −Σ q ln|centre − source| over the sources that are not left out.
    level: f64,
}

impl Local {
    /// What stands above the root of the targets: no field yet, and all sources to come.
    pub fn start() -> Self {
        Self { circle: Circle::UNIT, quads: Vec::new(), near: vec![0], order: RequiredOrder::NONE, level: 0.0 }
    }

    /// The length of each expansion.
    pub fn length(&self) -> usize {
        self.order.quads.into()
    }

    /// The integral of the first expansion from the circle's centre to `point`.
    pub fn integral(&self, point: Complex64) -> Complex64 {
        let offset = point - self.circle.center;
        let (u, terms) = (offset / self.circle.radius, (0..self.length() * LANES).rev());
        terms.fold(Complex64::ZERO, |sum, l| sum * u + Quad::get(&self.quads, l) / (l + 1) as f64) * offset
    }

    /// The expansion of that integral, plus the level at the centre.
    pub fn antiderivative(&self) -> Vec<Quad> {
        let mut quads = vec![Quad::ZERO; self.length() + 1];
        Quad::set(&mut quads, 0, self.level.into());
        for l in 0..self.length() * LANES {
            Quad::set(&mut quads, l + 1, Quad::get(&self.quads, l) * (self.circle.radius / (l + 1) as f64));
        }
        quads
    }
}

/// The circle that a local expansion is wanted on.
#[derive(Clone, Copy)]
pub(crate) struct TargetCell {
    pub circle: Circle,
    /// The points that it will be evaluated at.
    pub count: usize,
    /// It has no halves, so that all that it leaves out must be leaves.
    pub is_leaf: bool,
    /// A curve whose sources do not count.
    pub except: Option<u32>,
}

/// What one thread needs to make local expansions.
pub(crate) struct Workspace<'a> {
    translator: Box<Translator>,
    stack: Vec<u32>,
    far: Vec<FarSource<'a>>,
}

impl<'a> FarField<'a> {
    pub fn new(cells: &'a [TreeCell], sources: Sources<'a>, accuracy: Accuracy) -> Self {
        let (orders, vectors) = (Orders::new(accuracy), sources.vectors());
        let quads = orders.quads(WIDEST_RATIO).into();
        let far = Self { cells, vectors, sources, orders, quads, multipoles: Vec::new(), has_levels: false };
        let mut multipoles = Quad::zeros(cells.len() * quads * vectors);
        far.ascend(0, &mut multipoles, &mut Translator::new(vectors), &mut Vec::new());
        Self { multipoles, ..far }
    }

    /// For one vector of real charges: local expansions then have the constant of their integral too.
    pub fn with_levels(self) -> Self {
        Self { has_levels: true, ..self }
    }

    pub fn workspace(&self) -> Workspace<'_> {
        Workspace { translator: Translator::new(self.vectors), stack: Vec::new(), far: Vec::new() }
    }

    /// The multipole expansions of cell `index`.
    pub fn multipoles(&self, index: usize) -> Expansions<'_> {
        let stride = self.quads * self.vectors;
        Expansions { circle: &self.cells[index].cover, quads: &self.multipoles[index * stride..][..stride] }
    }

    /// Fills `multipoles` with the expansions of cell `index` and of all below it.
    fn ascend(&self, index: usize, multipoles: &mut [Quad], translator: &mut Translator, scratch: &mut Vec<Quad>) {
        let (cell, stride) = (&self.cells[index], self.quads * self.vectors);
        let (own, below) = multipoles.split_at_mut(stride);
        tally(|| match (cell.second, self.sources) {
            (0, Sources::Charges(_)) => stride * LANES * cell.count as usize,
            (0, Sources::Series(_)) => 0,
            _ => stride * self.quads * LANES * LANES,
        });
        if cell.second == 0 {
            return match self.sources {
                Sources::Charges(charges) => expand_charges(charges, cell.range(), &cell.cover, own, scratch),
                Sources::Series(all) => {
                    let Series { radius, coefficients, .. } = &all[cell.curve as usize];
                    let terms = coefficients.iter().take(stride * LANES).map(|a: &Complex64| a * -radius);
                    terms.enumerate().for_each(|(k, term)| Quad::set(own, k, term));
                }
            };
        }
        let (first, second) = (index + 1, index + cell.second as usize);
        let (under_first, under_second) = below.split_at_mut((second - first) * stride);
        if cell.count as usize >= FORK_SIZE * if index == 0 { 1 } else { 4 } {
            let mut other = || self.ascend(second, under_second, &mut Translator::new(self.vectors), &mut Vec::new());
            parallel::both(true, &mut || self.ascend(first, under_first, translator, scratch), &mut other);
        } else {
            self.ascend(first, under_first, translator, scratch);
            self.ascend(second, under_second, translator, scratch);
        }
        for (half, quads) in [(first, &under_first[..stride]), (second, &under_second[..stride])] {
            translator.upward(Expansions { circle: &self.cells[half].cover, quads }, &cell.cover, own);
        }
    }

    /// Makes `local` the expansions on the target's circle: its `parent`'s, and those of the cells that the parent
    /// left out and that are far enough now. Cells larger than the target are opened, and the rest left out again.
    #[inline(never)]
    pub fn receive<'b>(&'b self, target: TargetCell, parent: &Local, local: &mut Local, workspace: &mut Workspace<'b>) {
        let TargetCell { circle, count, is_leaf, except } = target;
        let Workspace { translator, stack, far } = workspace;
        local.near.clear();
        far.clear();
        stack.extend(parent.near.iter().rev());
        let mut longest = 0;
        while let Some(index) = stack.pop() {
            let source = &self.cells[index as usize];
            let (distance, radius) = (length(source.cover.center - circle.center), source.cover.radius);
            let (source_reach, target_reach) = (distance - circle.radius, distance - radius);
            let is_cheap = is_leaf && source.second == 0 && source.count as usize * count <= TRANSLATION_PAIRS;
            if Some(source.curve) == except {
                continue;
            } else if radius <= WIDEST_RATIO * source_reach && circle.radius <= WIDEST_RATIO * target_reach && !is_cheap
            {
                let lengths =
                    [radius / source_reach, circle.radius / target_reach].map(|ratio| self.orders.quads(ratio));
                longest = longest.max(lengths[1]);
                let terms = match self.sources {
                    Sources::Series(all) if source.second == 0 => {
                        all[source.curve as usize].coefficients.len().div_ceil(LANES)
                    }
                    _ => usize::MAX,
                };
                far.push(FarSource {
                    from: self.multipoles(index as usize),
                    lengths: [terms.min(lengths[0].into()), lengths[1].into()],
                });
            } else if source.second != 0 && (is_leaf || radius > circle.radius) {
                stack.extend([index + source.second, index + 1]);
            } else {
                local.near.push(index);
            }
        }
        let inherited = self.orders.inherited(parent.order, &parent.circle, &circle);
        (local.circle, local.order) = (circle, self.orders.raised(inherited, &circle, longest));
        local.quads.clear();
        local.quads.resize(local.length() * self.vectors, Quad::ZERO);
        if !parent.quads.is_empty() {
            translator.downward(Expansions { circle: &parent.circle, quads: &parent.quads }, &circle, &mut local.quads);
        }
        let across = || far.iter().map(|source| source.lengths[0] * source.lengths[1]).sum::<usize>();
        tally(|| {
            LANES
                * LANES
                * self.vectors
                * (across() + local.length() * (2 * parent.length()).saturating_sub(local.length()) / 2)
        });
        if self.has_levels {
            let received: f64 = far.iter().map(|source| level_at(source, circle.center)).sum();
            local.level = parent.level + parent.integral(circle.center).re + received;
        }
        far.sort_unstable_by_key(|source| std::cmp::Reverse(source.lengths[0] + source.lengths[1]));
        translator.across(far, &circle, &mut local.quads);
    }
}

/// −Σ q ln|point − source| over a far cell's charges.
fn level_at(FarSource { from, lengths }: &FarSource, point: Complex64) -> f64 {
    let offset = point - from.circle.center;
    let (ratio, terms) = (offset.conj() * (from.circle.radius / offset.norm_sqr()), (1..lengths[0] * LANES).rev());
    let series = terms.fold(Complex64::ZERO, |sum, k| (sum + Quad::get(from.quads, k) / k as f64) * ratio);
    series.re - 0.5 * Quad::get(from.quads, 0).re * offset.norm_sqr().ln()
}
