//! The squares of a finished map's tree. The host cuts them; the device gives them their expansions.

use std::ops::Range;

use num_complex::Complex64;

use crate::discretize::Nodes;
use crate::numerics::square::{self, is_finest, quarter_center};
use crate::numerics::{Bounds, Circle, length};
use crate::sums::WIDEST_RATIO;
use crate::sums::gpu::NONE;

/// The nodes that are taken as one source, about as many as a tile has.
const RUN: usize = 36;

#[derive(Clone, Copy)]
pub(super) struct Square {
    pub center: Complex64,
    /// Half its side.
    pub half: f64,
    pub parent: u32,
    /// The first of its four quarters: lower left, lower right, upper left, upper right. 0 for a leaf.
    pub quarters: u32,
}

impl Square {
    pub fn radius(&self) -> f64 {
        square::radius(self.center, self.half)
    }
}

/// The squares within ± `half`, level by level, and the levels. One is cut while more than `near` nodes are near to it.
pub(super) fn quadtree(nodes: &Nodes, half: f64, near: usize) -> (Vec<Square>, Vec<Range<usize>>) {
    let runs = (0..nodes.curves()).flat_map(|curve| {
        let points = &nodes.high[nodes.range(curve)];
        points.chunks(points.len().div_ceil((points.len() + RUN / 2).max(RUN) / RUN))
    });
    let cover = |run: &[Complex64]| {
        let center = Bounds::of(run.iter().copied()).center();
        (Circle { center, radius: run.iter().map(|z| (z - center).norm_sqr()).fold(0.0, f64::max).sqrt() }, run.len())
    };
    let sources: Vec<(Circle, usize)> = runs.map(cover).collect();
    let mut squares = vec![Square { center: Complex64::ZERO, half, parent: NONE, quarters: 0 }];
    // The sources near to each square's parent: a run of `lists` for each four squares.
    let (mut lists, mut spans): (Vec<u32>, _) =
        ((0..sources.len() as u32).collect(), Vec::from_iter(Some(0..sources.len())));
    let mut levels: Vec<Range<usize>> = Vec::new();
    while !spans.is_empty() {
        let level = levels.last().map_or(0, |level| level.end)..squares.len();
        let (mut next_lists, mut next_spans) = (Vec::new(), Vec::new());
        for index in level.clone() {
            let (Square { center, half, .. }, radius, start) =
                (squares[index], squares[index].radius(), next_lists.len());
            let mut cost = 0;
            for &source in &lists[spans[(index - level.start) / 4].clone()] {
                let (cover, count) = sources[source as usize];
                let least = (cover.radius / WIDEST_RATIO + radius).max(radius / WIDEST_RATIO + cover.radius);
                if length(cover.center - center) < least {
                    next_lists.push(source);
                    // Sources much larger than the square stay near to all its quarters.
                    cost += if cover.radius < 4.0 * half { count } else { 0 };
                }
            }
            if cost <= near || is_finest(center, half, levels.len()) {
                next_lists.truncate(start);
                continue;
            }
            next_spans.push(start..next_lists.len());
            squares[index].quarters = squares.len() as u32;
            squares.extend((0..4).map(|quarter| Square {
                center: quarter_center(center, half, quarter),
                half: 0.5 * half,
                parent: index as u32,
                quarters: 0,
            }));
        }
        (lists, spans) = (next_lists, next_spans);
        levels.push(level);
    }
    (squares, levels)
}
