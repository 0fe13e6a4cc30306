//! The squares of a finished map's evaluation tree. The host cuts them; the device gives them their expansions.

use std::ops::Range;

use num_complex::Complex64;

use crate::discretize::Nodes;
use crate::numerics::square::{NearSources, Quadtree, Square};
use crate::numerics::{Bounds, Circle, length};
use crate::sums::WIDEST_RATIO;
use crate::sums::gpu::NONE;

/// The nodes that are taken as one source. Derived: about as many as a tile has.
const RUN: usize = 36;

/// A square, as the device numbers them.
pub(super) struct Cell {
    pub cover: Circle,
    pub parent: u32,
    /// The first of its four quarters, or 0 for a leaf.
    pub quarters: u32,
}

/// Runs of nodes: the cover and the count of each.
struct Runs(Vec<(Circle, usize)>);

impl NearSources for Runs {
    type Near = Vec<u32>;
    type Leaf = ();
    type Scratch = ();

    fn scratch(&self) {}

    fn near(&self, Circle { center, radius }: Circle, parent: &Vec<u32>, (): &mut ()) -> Vec<u32> {
        let is_near = |&run: &u32| {
            let cover = self.0[run as usize].0;
            length(cover.center - center)
                < (cover.radius / WIDEST_RATIO + radius).max(radius / WIDEST_RATIO + cover.radius)
        };
        parent.iter().copied().filter(is_near).collect()
    }

    fn sizes(&self, near: &Vec<u32>) -> impl Iterator<Item = (f64, usize)> {
        near.iter().map(|&run| self.0[run as usize]).map(|(cover, count)| (cover.radius, count))
    }

    fn leaf(&self, _: Circle, _: &Vec<u32>, _: Vec<u32>, (): &mut ()) {}
}

/// The squares within ± `half`, level by level, and the levels. One is cut while more than `near` nodes are near to it.
pub(super) fn quadtree(nodes: &Nodes, half: f64, near: usize) -> (Vec<Cell>, Vec<Range<usize>>) {
    let runs = (0..nodes.curves()).flat_map(|curve| {
        let points = &nodes.high[nodes.range(curve)];
        points.chunks(points.len().div_ceil((points.len() + RUN / 2).max(RUN) / RUN))
    });
    let cover = |run: &[Complex64]| {
        let center = Bounds::of(run.iter().copied()).center();
        (Circle { center, radius: run.iter().map(|z| (z - center).norm_sqr()).fold(0.0, f64::max).sqrt() }, run.len())
    };
    let (runs, root) = (Runs(runs.map(cover).collect()), Square::root(Complex64::ZERO, half));
    let tree = Quadtree::grow(&runs, root, &(0..runs.0.len() as u32).collect(), near);

    let (mut cells, mut levels, mut level) = (Vec::new(), Vec::new(), vec![(&tree, root, NONE)]);
    while !level.is_empty() {
        let (end, mut next) = (cells.len() + level.len(), Vec::new());
        levels.push(cells.len()..end);
        for (branch, square, parent) in level {
            let mut cell = Cell { cover: square.cover(), parent, quarters: 0 };
            if let Quadtree::Quarters(quarters) = branch {
                cell.quarters = (end + next.len()) as u32;
                next.extend((0..4).map(|k| (&quarters[k], square.quarter(k), cells.len() as u32)));
            }
            cells.push(cell);
        }
        level = next;
    }
    (cells, levels)
}
