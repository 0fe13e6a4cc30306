//! Moving nodes by a displacement, so that those crowded at a corner keep their relative places.

use std::ops::Range;

use num_complex::Complex64;

use crate::boundary::Nodes;
use crate::numerics::{Bounds, Precise, length};
use crate::sums::Field;

/// Neighbours nearer than this share of their curve's size are moved by the derivative: the rounding
/// error of the displacement itself would bend the corner that they resolve.
const CHAIN_SPACING: f64 = 1e-5;
/// The same only while spacing × change of derivative is below this share, which keeps the
/// trapezoidal rule's error, a small part of that product, at rounding level.
const CHAIN_BEND: f64 = 1e-13;

/// Moves the nodes of `curves` by `displacement`, which has one entry for each of them.
pub(crate) fn displace(nodes: &mut Nodes, curves: Range<usize>, displacement: &Field) {
    let span = nodes.span(curves.clone());
    for (weight, slope) in nodes.weights[span.clone()].iter_mut().zip(&displacement.derivatives) {
        *weight += *weight * slope;
    }
    for curve in curves {
        let range = nodes.range(curve);
        let part = range.start - span.start..range.end - span.start;
        let (values, slopes) = (&displacement.values[part.clone()], &displacement.derivatives[part]);
        if nodes.low.is_empty() || nodes.low[range.clone()].iter().all(|low| *low == Complex64::ZERO) {
            nodes.high[range].iter_mut().zip(values).for_each(|(z, d)| *z += d);
        } else {
            displace_precisely(nodes, range, values, slopes);
        }
    }
}

fn displace_precisely(nodes: &mut Nodes, range: Range<usize>, values: &[Complex64], slopes: &[Complex64]) {
    let n = range.len();
    let old: Vec<Precise> = range.clone().map(|index| nodes.point(index)).collect();
    let size = Bounds::of(old.iter().map(|z| z.high)).size();
    let before = |j: usize| (j + n - 1) % n;
    // The chain has to be cut somewhere: at the widest gap it cuts no corner.
    let spacing = |j: usize| length(old[j] - old[before(j)]);
    let first = (0..n).max_by(|&a, &b| spacing(a).total_cmp(&spacing(b))).unwrap_or(0);
    let mut moved = Precise::default();
    for j in (first..n).chain(0..first) {
        let (gap, bend) = (spacing(j), length(slopes[j] - slopes[before(j)]));
        moved = if j != first && gap < CHAIN_SPACING * size && gap * bend < CHAIN_BEND * size {
            moved + (old[j] - old[before(j)]) * (1.0 + 0.5 * (slopes[j] + slopes[before(j)]))
        } else {
            old[j] + values[j]
        };
        (nodes.high[range.start + j], nodes.low[range.start + j]) = (moved.high, moved.low);
    }
}
