//! The tree that the multipole method works on: over whole curves by their positions, and within a curve along it.
//!
//! A curve's points are never reordered, so a tree costs little more than one look at each, and is made anew for each sum.

use std::ops::Range;

use num_complex::Complex64;

use super::interface::Points;
use crate::numerics::{Bounds, Circle, bisect, length, parallel};

/// The largest coordinate: squared distances must not overflow. Derived.
const FARTHEST: f64 = 1e152;
/// The least radius: squared distances must not underflow. Derived.
const LEAST_RADIUS: f64 = 1e-150;
/// The least radius relative to the coordinates, which covers low parts. It also keeps the rounding of a centre from
/// moving a circle far out of its parent's, where a translation would be unstable. Derived: a low part is at most half
/// an ulp.
const LEAST_RELATIVE_RADIUS: f64 = 2.0 * f64::EPSILON;
/// Two cells are worked on side by side if each has this many points, some 30 µs of work. The halves of a root need
/// fewer, as there is no other work for a second thread. Fitted for speed only.
pub(crate) const FORK_SIZE: usize = 300;
/// In place of a curve's index, for a cell of several.
pub(crate) const SEVERAL: u32 = u32::MAX;

/// Cells are stored depth first, so a cell's first half follows it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeCell {
    pub cover: Circle,
    /// The index of its first point, if it lies within one curve.
    pub start: u32,
    /// Its points.
    pub count: u32,
    /// How many cells later its second half comes; 0 for a leaf.
    pub second: u32,
    pub curve: u32,
}

impl TreeCell {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..(self.start + self.count) as usize
    }
}

/// A curve on its way into a tree.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub cell: TreeCell,
    /// The most points in one of its leaves.
    pub leaf_size: usize,
}

impl Member {
    /// A series, which costs as much as `count` points.
    pub fn of_disc(index: usize, cover: Circle, count: usize) -> Self {
        let cell = TreeCell { cover, start: 0, count: count as u32, second: 0, curve: index as u32 };
        Self { cell, leaf_size: usize::MAX }
    }

    /// The curves that have points, each as one leaf.
    pub fn of_curves(points: Points) -> Vec<Self> {
        let curves = points.curve_count();
        let mut members = parallel::map(curves, 16 * FORK_SIZE * curves / points.high.len().max(1), |curve| Self {
            cell: leaf(points, points.range(curve), curve as u32),
            leaf_size: usize::MAX,
        });
        members.retain(|member| member.cell.count > 0);
        members
    }

    fn cells(&self) -> usize {
        2 * (self.cell.count as usize).div_ceil(self.leaf_size).max(1) - 1
    }

    pub fn is_in_range(&self) -> bool {
        self.cell.cover.center.l1_norm() + self.cell.cover.radius <= FARTHEST
    }
}

/// The cells over one or more `members`, whose curves lie among `points`.
pub(crate) fn grow(members: &mut [Member], points: Points) -> Vec<TreeCell> {
    let mut cells = vec![members[0].cell; cell_count(members)];
    fill(members, points, &mut cells);
    cells
}

fn cell_count(members: &[Member]) -> usize {
    members.iter().map(|member| member.cells() + 1).sum::<usize>() - 1
}

fn fill(members: &mut [Member], points: Points, cells: &mut [TreeCell]) {
    if let [member] = members {
        return fill_curve(member.cell, member.leaf_size, points, cells);
    }
    let covers = || members.iter().map(|member| member.cell.cover);
    let center = Bounds::round(covers()).center();
    let radius = covers().map(|cover| length(cover.center - center) + cover.radius).fold(0.0, f64::max);
    let count = members.iter().fold(0_u32, |count, member| count.saturating_add(member.cell.count));
    let half = bisect(members, |member| member.cell.cover.center);
    let (first, second) = members.split_at_mut(half);
    let size = cell_count(first);
    cells[0] = TreeCell { cover: Circle { center, radius }, start: 0, count, second: size as u32 + 1, curve: SEVERAL };
    let (before, after) = cells[1..].split_at_mut(size);
    parallel::both(count as usize >= 32 * FORK_SIZE, &mut || fill(first, points, before), &mut || {
        fill(second, points, after)
    });
}

fn fill_curve(cell: TreeCell, leaf_size: usize, points: Points, cells: &mut [TreeCell]) {
    cells[0] = cell;
    let leaves = (cell.count as usize).div_ceil(leaf_size) / 2;
    if leaves > 0 {
        cells[0].second = 2 * leaves as u32;
        let (Range { start, end }, (before, after)) = (cell.range(), cells[1..].split_at_mut(2 * leaves - 1));
        let middle = start + leaves * leaf_size;
        let half =
            |range, cells: &mut [TreeCell]| fill_curve(leaf(points, range, cell.curve), leaf_size, points, cells);
        let fork = cell.count as usize >= 8 * FORK_SIZE;
        parallel::both(fork, &mut || half(start..middle, before), &mut || half(middle..end, after));
    }
}

fn leaf(points: Points, range: Range<usize>, curve: u32) -> TreeCell {
    let (start, count, high) = (range.start as u32, range.len() as u32, &points.high[range.clone()]);
    // Unlike `f64::min`, which minds NaN, these are single instructions. `check` minds it.
    let least = |a: f64, b: f64| if a < b { a } else { b };
    let most = |a: f64, b: f64| if a > b { a } else { b };
    let Bounds { mut min, mut max } = Bounds::EMPTY;
    for z in high {
        min = Complex64::new(least(min.re, z.re), least(min.im, z.im));
        max = Complex64::new(most(max.re, z.re), most(max.im, z.im));
    }
    let center = Bounds { min, max }.center();
    let squares = high.iter().map(|z| (z - center).norm_sqr());
    let (square, check) = squares.fold((0.0, 0.0), |(largest, check), square| (most(largest, square), check + square));

    let radius = square.sqrt() + LEAST_RELATIVE_RADIUS * center.l1_norm() + LEAST_RADIUS;
    let cover = Circle { center, radius: if check.is_nan() { f64::NAN } else { radius } };
    TreeCell { cover, start, count, second: 0, curve }
}
