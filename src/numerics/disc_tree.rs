//! A binary tree over discs: the nearest of many, and walks whose caller chooses which cells to open.

use std::ops::Range;

use num_complex::Complex64;

use super::bounds::Bounds;
use super::circle::Circle;
use super::parallel;
use super::planar::length;

/// Some of the tree's discs. A leaf has one, and is that disc.
#[derive(Clone, Debug)]
pub(crate) struct DiscCell {
    /// A disc that covers them, centred in the convex hull of their centres.
    pub(crate) cover: Circle,
    /// The largest of their radii.
    pub(crate) largest: f64,
    /// The lowest of their indices.
    pub(crate) first: usize,
    /// The cell's position in [`DiscTree::cells`].
    pub(crate) id: usize,
    range: Range<usize>,
}

impl DiscCell {
    pub(crate) fn is_leaf(&self) -> bool {
        self.range.len() == 1
    }
}

/// Discs, halved again and again across the longer side of their centres' box.
#[derive(Clone, Debug)]
pub(crate) struct DiscTree {
    /// Each cell is followed by its first half's cells, then by its second half's.
    cells: Vec<DiscCell>,
    order: Vec<usize>,
}

impl DiscTree {
    pub(crate) fn new(discs: &[Circle]) -> Self {
        let mut members: Vec<(Circle, usize)> = discs.iter().copied().zip(0..).collect();
        let blank = DiscCell { cover: Circle::UNIT, largest: 0.0, first: 0, id: 0, range: 0..0 };
        let mut cells = vec![blank; (2 * discs.len()).saturating_sub(1)];
        if !discs.is_empty() {
            Self::split(&mut members, 0, 0, &mut cells);
        }
        Self { cells, order: members.into_iter().map(|(_, index)| index).collect() }
    }

    /// The tree of circles of no size.
    pub(crate) fn of_points(points: impl Iterator<Item = Complex64>) -> Self {
        Self::new(&points.map(|center| Circle { center, radius: 0.0 }).collect::<Vec<_>>())
    }

    /// Fills `cells`, the first of which has this `id`, for the `members` from position `start` on.
    fn split(members: &mut [(Circle, usize)], start: usize, id: usize, cells: &mut [DiscCell]) {
        /// The fewest discs in a parallel job. Fitted for speed only.
        const FORK_SIZE: usize = 512;
        let (count, discs) = (members.len(), || members.iter().map(|(disc, _)| disc));
        let center = discs().map(|disc| disc.center).sum::<Complex64>() / count as f64;
        let radius = discs().map(|disc| length(disc.center - center) + disc.radius).fold(0.0, f64::max);
        cells[0] = DiscCell {
            cover: Circle { center, radius },
            largest: discs().map(|disc| disc.radius).fold(0.0, f64::max),
            first: members.iter().map(|&(_, index)| index).fold(usize::MAX, usize::min),
            id,
            range: start..start + count,
        };
        if count > 1 {
            let half = bisect(members, |(disc, _)| disc.center);
            let ((lower, upper), (before, after)) = (members.split_at_mut(half), cells[1..].split_at_mut(2 * half - 1));
            let mut second = || Self::split(upper, start + half, id + 2 * half, after);
            parallel::both(count >= FORK_SIZE, &mut || Self::split(lower, start, id + 1, before), &mut second);
        }
    }

    pub(crate) fn cells(&self) -> &[DiscCell] {
        &self.cells
    }

    /// The indices of a cell's discs.
    pub(crate) fn members(&self, cell: &DiscCell) -> &[usize] {
        &self.order[cell.range.clone()]
    }

    /// Shows `enter` the root and the halves of each cell for which it returns true, the half nearer
    /// to `point` first.
    pub(crate) fn walk(&self, point: Complex64, mut enter: impl FnMut(&DiscCell) -> bool) {
        if let Some(root) = self.cells.first() {
            self.descend(root, point, &mut enter);
        }
    }

    /// The index of the circle with the least [`Circle::distance`] to `point`, and that distance, if
    /// it is below `within`. The circle `except` is passed over.
    pub(crate) fn nearest(&self, point: Complex64, within: f64, except: Option<usize>) -> Option<(usize, f64)> {
        let (mut nearest, mut least) = (None, within);
        self.walk(point, |cell| {
            let distance = cell.cover.distance(point);
            if cell.is_leaf() && distance < least && Some(cell.first) != except {
                (nearest, least) = (Some(cell.first), distance);
            }
            // A cover holds its discs only to rounding.
            distance <= least + 4.0 * f64::EPSILON * (cell.cover.radius + distance.abs())
        });
        nearest.map(|index| (index, least))
    }

    fn descend(&self, cell: &DiscCell, point: Complex64, enter: &mut impl FnMut(&DiscCell) -> bool) {
        if enter(cell) && !cell.is_leaf() {
            let mut halves = [&self.cells[cell.id + 1], &self.cells[cell.id + 2 * (cell.range.len() / 2)]];
            if (point - halves[1].cover.center).norm_sqr() < (point - halves[0].cover.center).norm_sqr() {
                halves.reverse();
            }
            halves.into_iter().for_each(|half| self.descend(half, point, enter));
        }
    }
}

/// Puts the half of `items` that is lower along the longer side of their bounds first, and returns its length.
pub(crate) fn bisect<T>(items: &mut [T], position: impl Fn(&T) -> Complex64) -> usize {
    let bounds = Bounds::of(items.iter().map(&position));
    let extent = bounds.max - bounds.min;
    let key = |item: &T| if extent.re >= extent.im { position(item).re } else { position(item).im };
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b)));
    half
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_a_scan_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in [1, 6, 7, 12, 13, 48, 49, 500] {
            let circles: Vec<_> = (0..count)
                .map(|_| Circle { center: Complex64::new(rng.f64(), rng.f64()), radius: 0.1 * rng.f64().powi(4) })
                .collect();
            let tree = DiscTree::new(&circles);
            for _ in 0..50 {
                let point = Complex64::new(rng.f64(), rng.f64());
                let scan = circles.iter().map(|circle| circle.distance(point)).fold(f64::INFINITY, f64::min);
                assert_eq!(tree.nearest(point, f64::INFINITY, None).unwrap().1, scan);
            }
        }
    }
}
