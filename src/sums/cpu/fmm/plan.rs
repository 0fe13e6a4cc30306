//! The trees of a sum whose near field and expansions a device evaluates.

use std::ops::Range;

use num_complex::Complex64;

use super::far_field::{FarField, Local, Receiver, Sources, Workbench};
use super::leaves::series_members;
use crate::numerics::{Circle, parallel};
use crate::sums::cpu::accuracy::Accuracy;
use crate::sums::cpu::direct::Charges;
use crate::sums::cpu::lanes::{LANES, Quad};
use crate::sums::curve_tree::{FORK_SIZE, Member, SEVERAL, TreeCell, grow};
use crate::sums::interface::{Points, Series};

/// Targets that share their near sources and their expansions.
pub(crate) struct Patch {
    pub circle: Circle,
    /// The caller's indices.
    pub targets: Vec<usize>,
    /// Positions in [`Plan::source_order`].
    pub near: Vec<Range<usize>>,
    /// The length of each expansion.
    pub terms: usize,
    /// One expansion for each vector of charges, back to back.
    pub coefficients: Vec<Complex64>,
}

/// What a plan must provide.
#[derive(Clone, Copy)]
pub(crate) struct PlanOptions {
    pub accuracy: f64,
    pub derivatives: bool,
    /// The targets are the sources, and each leaves out its own curve.
    pub others_only: bool,
    /// The most targets in a patch.
    pub patch_size: usize,
}

pub(crate) struct Plan {
    sources: Vec<TreeCell>,
    targets: Vec<TreeCell>,
    /// The caller's index of each source or series, leaf by leaf.
    pub source_order: Vec<usize>,
    /// Where each source cell starts in `source_order`, and last where they end.
    positions: Vec<usize>,
    options: PlanOptions,
}

impl Plan {
    /// `None` if there is no source or no target, or one that no tree can hold.
    pub fn of_points(sources: Points, targets: Points, options: PlanOptions) -> Option<Self> {
        let cells = tree(cut(sources, options.patch_size / 2), sources)?;
        Self::new(cells, TreeCell::range, targets, options)
    }

    /// The same for series.
    pub fn of_series(series: &[Series], targets: Points, options: PlanOptions) -> Option<Self> {
        let index = |cell: &TreeCell| cell.curve as usize..cell.curve as usize + 1;
        Self::new(tree(series_members(series), targets)?, index, targets, options)
    }

    fn new(
        sources: Vec<TreeCell>,
        held: fn(&TreeCell) -> Range<usize>,
        targets: Points,
        options: PlanOptions,
    ) -> Option<Self> {
        let (mut source_order, mut positions) = (Vec::new(), vec![0]);
        for cell in &sources {
            source_order.extend(if cell.second == 0 { held(cell) } else { 0..0 });
            positions.push(source_order.len());
        }
        Some(Self {
            sources,
            targets: tree(cut(targets, options.patch_size), targets)?,
            source_order,
            positions,
            options,
        })
    }

    /// The patches with the far field of these charges. All but their coefficients is the same for any charges.
    pub fn charge_patches(&self, points: Points, vectors: &[&[Complex64]]) -> Vec<Patch> {
        self.patches(Sources::Charges(Charges { points, vectors }))
    }

    /// The patches with the far field of the series.
    pub fn series_patches(&self, series: &[Series]) -> Vec<Patch> {
        self.patches(Sources::Series(series))
    }

    fn patches(&self, sources: Sources) -> Vec<Patch> {
        let far = FarField::new(&self.sources, sources, Accuracy::new(self.options.accuracy, self.options.derivatives));
        let mut patches = Vec::new();
        self.descend(&far, 0, &Local::start(), &mut far.workbench(), &mut patches);
        patches
    }

    fn descend<'a>(
        &self,
        far: &'a FarField,
        index: usize,
        parent: &Local,
        bench: &mut Workbench<'a>,
        patches: &mut Vec<Patch>,
    ) {
        let (cell, mut local) = (&self.targets[index], Local::start());
        let (count, is_curve) = (cell.count as usize, cell.curve != SEVERAL);
        let is_leaf = count <= self.options.patch_size && (is_curve || !self.options.others_only);
        let except = (self.options.others_only && is_curve).then_some(cell.curve);
        far.receive(Receiver { circle: cell.cover, count, is_leaf, except }, parent, &mut local, bench);
        let second = index + cell.second as usize;
        if is_leaf {
            patches.push(self.patch(index, &local));
        } else if count >= 8 * FORK_SIZE {
            let mut later = Vec::new();
            let mut other = || self.descend(far, second, &local, &mut far.workbench(), &mut later);
            parallel::both(true, &mut || self.descend(far, index + 1, &local, bench, patches), &mut other);
            patches.append(&mut later);
        } else {
            self.descend(far, index + 1, &local, bench, patches);
            self.descend(far, second, &local, bench, patches);
        }
    }

    fn patch(&self, index: usize, local: &Local) -> Patch {
        let mut targets = Vec::new();
        for leaf in self.targets[index..].iter().filter(|cell| cell.second == 0) {
            targets.extend(leaf.range());
            if targets.len() == self.targets[index].count as usize {
                break;
            }
        }
        let mut near: Vec<Range<usize>> = Vec::new();
        for rows in local.near.iter().map(|&cell| self.positions[cell as usize]..self.positions[cell as usize + 1]) {
            match near.last_mut() {
                Some(last) if last.end == rows.start => last.end = rows.end,
                _ => near.push(rows),
            }
        }
        let coefficients = (0..local.quads.len() * LANES).map(|k| Quad::get(&local.quads, k)).collect();
        Patch { circle: local.circle, targets, near, terms: local.length() * LANES, coefficients }
    }
}

fn cut(points: Points, leaf_size: usize) -> Vec<Member> {
    Member::of_curves(points).into_iter().map(|member| Member { leaf_size, ..member }).collect()
}

fn tree(mut members: Vec<Member>, points: Points) -> Option<Vec<TreeCell>> {
    (!members.is_empty() && members.iter().all(Member::is_in_range)).then(|| grow(&mut members, points))
}
