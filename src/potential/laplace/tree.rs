//! A binary tree over discs, whose callers choose which cells to open: to find neighbours, and to sum logarithms.

use std::ops::Range;

use num_complex::Complex64;

use crate::numerics::{Circle, bisect, length};

/// Some of the tree's discs. A leaf has one, and is that disc.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    /// A disc that covers them, centred in the convex hull of their centres.
    pub(crate) cover: Circle,
    /// The largest of their radii.
    pub(crate) largest: f64,
    /// The lowest of their indices.
    pub(crate) first: usize,
    /// The cell's place in [`CellTree::cells`].
    pub(crate) id: usize,
    range: Range<usize>,
}

impl Cell {
    pub(crate) fn is_leaf(&self) -> bool {
        self.range.len() == 1
    }
}

/// Discs, halved again and again across the longer side of their centres' box.
#[derive(Clone, Debug)]
pub(crate) struct CellTree {
    /// Each cell is followed by its first half's cells, then by its second half's.
    cells: Vec<Cell>,
    order: Vec<usize>,
}

impl CellTree {
    pub(crate) fn new(discs: &[Circle]) -> Self {
        let mut tree = Self { cells: Vec::with_capacity(2 * discs.len()), order: (0..discs.len()).collect() };
        if !discs.is_empty() {
            tree.split(discs, 0..discs.len());
        }
        tree
    }

    fn split(&mut self, discs: &[Circle], range: Range<usize>) {
        let members = &mut self.order[range.clone()];
        let center = members.iter().map(|&j| discs[j].center).sum::<Complex64>() / members.len() as f64;
        let radius = members.iter().map(|&j| length(discs[j].center - center) + discs[j].radius).fold(0.0, f64::max);
        self.cells.push(Cell {
            cover: Circle { center, radius },
            largest: members.iter().map(|&j| discs[j].radius).fold(0.0, f64::max),
            first: members.iter().copied().fold(usize::MAX, usize::min),
            id: self.cells.len(),
            range: range.clone(),
        });
        if range.len() > 1 {
            let half = bisect(members, |&j| discs[j].center);
            self.split(discs, range.start..range.start + half);
            self.split(discs, range.start + half..range.end);
        }
    }

    pub(crate) fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The indices of a cell's discs.
    pub(crate) fn members(&self, cell: &Cell) -> &[usize] {
        &self.order[cell.range.clone()]
    }

    /// Shows `enter` the root and the halves of each cell for which it returns true, the half nearer
    /// to `point` first.
    pub(crate) fn walk(&self, point: Complex64, mut enter: impl FnMut(&Cell) -> bool) {
        if let Some(root) = self.cells.first() {
            self.descend(root, point, &mut enter);
        }
    }

    fn descend(&self, cell: &Cell, point: Complex64, enter: &mut impl FnMut(&Cell) -> bool) {
        if enter(cell) && !cell.is_leaf() {
            let mut halves = [&self.cells[cell.id + 1], &self.cells[cell.id + 2 * (cell.range.len() / 2)]];
            if (point - halves[1].cover.center).norm_sqr() < (point - halves[0].cover.center).norm_sqr() {
                halves.reverse();
            }
            halves.into_iter().for_each(|half| self.descend(half, point, enter));
        }
    }
}
