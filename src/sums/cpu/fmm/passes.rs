//! The far field: multipole expansions up the sources' tree, then local expansions down the targets'.

use std::ops::Range;

use num_complex::Complex64;

use super::cluster::Cover;
use super::expansion::{ChargeSide, add_charges, add_locals};
use super::forking::worth_forking;
use super::orders::MOST_QUADS;
use super::plan::Plan;
use super::target_tree::TargetCell;
use super::translate::{Expansions, Translator};
use crate::sums::cpu::direct::Charges;
use crate::sums::cpu::lanes::{LANES, Quad};
use crate::sums::cpu::tile::{TILE, Tile, Values, tabulate};
use crate::sums::interface::{Points, Series};

/// What the sources of a plan carry in one pass.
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

/// A leaf of the targets' tree whose far field is known.
pub(crate) struct Visit<'a> {
    plan: &'a Plan,
    pub(super) cell: &'a TargetCell,
    pub(super) locals: &'a [Quad],
}

impl Visit<'_> {
    /// Visits the leaf's points among `targets`.
    pub(in crate::sums::cpu) fn for_each_tile(&self, targets: Points, visit: impl Fn(&Tile)) {
        for indices in slice(&self.plan.target_order, &self.cell.range).chunks(TILE) {
            visit(&Tile::of(targets, indices));
        }
    }

    /// Adds the far field of each charge vector to `sums`. If there are twice as many, the second half takes the
    /// derivatives.
    pub(in crate::sums::cpu) fn add_far(&self, tile: &Tile, sums: &mut [Values]) {
        add_locals(&self.cell.circle, self.locals, self.cell.quads, tile, sums);
    }

    /// The indices of the sources that the far field leaves out.
    pub fn near(&self) -> impl Iterator<Item = usize> {
        self.cell.near.iter().flat_map(|range| slice(&self.plan.source_order, range)).map(|&index| index as usize)
    }

    /// Those sources' entries in `array`, which may be empty.
    pub fn gather_near<T: Copy>(&self, array: &[T]) -> Vec<T> {
        let ranges = if array.is_empty() { &[][..] } else { &self.cell.near };
        let mut entries = Vec::with_capacity(ranges.iter().map(Range::len).sum());
        for range in ranges {
            entries.extend(slice(&self.plan.source_order, range).iter().map(|&index| array[index as usize]));
        }
        entries
    }
}

fn slice<'a>(order: &'a [u32], range: &Range<u32>) -> &'a [u32] {
    &order[range.start as usize..range.end as usize]
}

impl Plan {
    /// Computes the far field of `sources` and hands it to `visit`, leaf by leaf, on any thread.
    pub(crate) fn far_field(&self, sources: Sources, visit: &(dyn Fn(Visit) + Sync)) {
        let pass = Pass { plan: self, sources, vectors: sources.vectors() };
        let mut multipoles = tabulate(pass.start(self.source_cells.len()), |_| Quad::ZERO);
        let mut translator = Translator::new(pass.vectors);
        pass.ascend(0, &mut multipoles, &mut translator);
        pass.descend(&self.targets, None, &multipoles, &mut translator, visit);
    }
}

struct Pass<'a> {
    plan: &'a Plan,
    sources: Sources<'a>,
    vectors: usize,
}

impl Pass<'_> {
    /// Where the expansions of source cell `index` start.
    fn start(&self, index: usize) -> usize {
        self.plan.multipole_starts[index] * self.vectors
    }

    /// The expansions of source cell `index`, which `multipoles` starts with.
    fn expansions<'a>(&'a self, index: usize, multipoles: &'a [Quad]) -> Expansions<'a> {
        let quads = &multipoles[..self.start(index + 1) - self.start(index)];
        Expansions { circle: &self.plan.source_cells[index].circle, quads }
    }

    /// Fills `multipoles` with the expansions of source cell `index` and of all below it.
    fn ascend(&self, index: usize, multipoles: &mut [Quad], translator: &mut Translator) {
        let cells = &self.plan.source_cells;
        let cell = &cells[index];
        if multipoles.is_empty() {
            return;
        }
        if cell.second == 0 {
            return self.expand(slice(&self.plan.source_order, &cell.range), &cell.circle, multipoles, translator);
        }
        let (first, second) = (index + 1, index + cell.second as usize);
        let (own, below) = multipoles.split_at_mut(self.start(first) - self.start(index));
        let (under_first, under_second) = below.split_at_mut(self.start(second) - self.start(first));
        if worth_forking(&cells[first].range, &cells[second].range) {
            rayon::join(
                || self.ascend(first, under_first, translator),
                || self.ascend(second, under_second, &mut Translator::new(self.vectors)),
            );
        } else {
            self.ascend(first, under_first, translator);
            self.ascend(second, under_second, translator);
        }
        if !own.is_empty() {
            translator.upward(self.expansions(first, under_first), &cell.circle, own);
            translator.upward(self.expansions(second, under_second), &cell.circle, own);
        }
    }

    /// Forms the multipole expansions of a leaf.
    #[inline(never)]
    fn expand(&self, members: &[u32], circle: &Cover, to: &mut [Quad], translator: &mut Translator) {
        let all = match self.sources {
            Sources::Series(all) => all,
            Sources::Charges(charges) => {
                return add_charges(charges, members, circle, ChargeSide::Inside, to.len() / self.vectors, to);
            }
        };
        for series in members.iter().map(|&index| &all[index as usize]) {
            let mut quads = [Quad::ZERO; MOST_QUADS];
            let quads = &mut quads[..to.len()];
            for (k, coefficient) in series.coefficients.iter().take(to.len() * LANES).enumerate() {
                Quad::set(quads, k, coefficient * -series.radius);
            }
            let disc = Cover { center: series.center, low: Complex64::ZERO, radius: series.radius };
            if members.len() == 1 && disc.radius == circle.radius {
                to.copy_from_slice(quads);
            } else {
                translator.upward(Expansions { circle: &disc, quads }, circle, to);
            }
        }
    }

    fn descend(
        &self,
        cell: &TargetCell,
        parent: Option<Expansions>,
        multipoles: &[Quad],
        translator: &mut Translator,
        visit: &(dyn Fn(Visit) + Sync),
    ) {
        let locals = self.locals(cell, parent, multipoles, translator);
        let Some([first, second]) = cell.halves.as_deref() else {
            return visit(Visit { plan: self.plan, cell, locals: &locals });
        };
        let parent = (cell.quads > 0).then_some(Expansions { circle: &cell.circle, quads: &locals });
        if worth_forking(&first.range, &second.range) {
            rayon::join(
                || self.descend(first, parent, multipoles, translator, visit),
                || self.descend(second, parent, multipoles, &mut Translator::new(self.vectors), visit),
            );
        } else {
            self.descend(first, parent, multipoles, translator, visit);
            self.descend(second, parent, multipoles, translator, visit);
        }
    }

    /// The local expansions of `cell`.
    #[inline(never)]
    fn locals(
        &self,
        cell: &TargetCell,
        parent: Option<Expansions>,
        multipoles: &[Quad],
        translator: &mut Translator,
    ) -> Vec<Quad> {
        let mut locals = vec![Quad::ZERO; cell.quads * self.vectors];
        if let Some(parent) = parent {
            translator.downward(parent, &cell.circle, &mut locals);
        }
        for far in &cell.far {
            let (index, lengths) = (far.source as usize, [far.source_quads.into(), far.target_quads.into()]);
            if let (0, Sources::Charges(charges)) = (far.source_quads, self.sources) {
                let members = slice(&self.plan.source_order, &self.plan.source_cells[index].range);
                add_charges(charges, members, &cell.circle, ChargeSide::Outside, lengths[1], &mut locals);
            } else {
                let from = self.expansions(index, &multipoles[self.start(index)..]);
                translator.across(from, &cell.circle, lengths, &mut locals);
            }
        }
        locals
    }
}
