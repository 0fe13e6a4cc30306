//! Moving nodes by a displacement, so that those crowded at a corner keep their relative positions.

use std::ops::Range;

use num_complex::Complex64;

use crate::backend::limits::{CHAIN_BEND, CHAIN_SPACING};
use crate::discretize::Nodes;
use crate::numerics::DoubleDouble;
use crate::sums::Field;

/// Moves the nodes of `curves` by `displacement`, which has one entry for each of them.
pub(super) fn displace(nodes: &mut Nodes, curves: Range<usize>, displacement: &Field) {
    let starts: Vec<usize> =
        nodes.starts[curves.start..=curves.end].iter().map(|start| start - nodes.starts[curves.start]).collect();
    nodes.update(curves.clone(), &|curve, nodes| {
        let part = starts[curve - curves.start]..starts[curve - curves.start + 1];
        let (values, derivatives) = (&displacement.values[part.clone()], &displacement.derivatives[part]);
        nodes.weights.iter_mut().zip(derivatives).for_each(|(weight, derivative)| *weight += *weight * derivative);
        if nodes.low.iter().all(|low| *low == Complex64::ZERO) {
            nodes.high.iter_mut().zip(values).for_each(|(z, d)| *z += d);
        } else {
            displace_precisely(nodes.high, nodes.low, values, derivatives);
        }
    });
}

fn displace_precisely(high: &mut [Complex64], low: &mut [Complex64], values: &[Complex64], derivatives: &[Complex64]) {
    let n = high.len();
    let before = |j: usize| if j == 0 { n - 1 } else { j - 1 };
    // The chain has to be cut somewhere: at the widest gap it cuts no corner.
    let (mut first, mut widest, mut size) = (0, 0.0, 0.0);
    for j in 0..n {
        let (gap, reach) = ((high[j] - high[before(j)]).norm_sqr(), (high[j] - high[0]).norm_sqr());
        (first, widest) = if gap > widest { (j, gap) } else { (first, widest) };
        size = if reach > size { reach } else { size };
    }
    let (near, flat) = (CHAIN_SPACING.powi(2) * size, CHAIN_BEND.powi(2) * size);
    let (mut moved, mut previous) = (DoubleDouble::default(), DoubleDouble::default());
    for j in (first..n).chain(0..first) {
        let old = DoubleDouble { high: high[j], low: low[j] };
        let (step, bend) = (old - previous, derivatives[j] - derivatives[before(j)]);
        moved = if j != first && step.norm_sqr() < near && step.norm_sqr() * bend.norm_sqr() < flat {
            moved + step * (1.0 + 0.5 * (derivatives[j] + derivatives[before(j)]))
        } else {
            old + values[j]
        };
        (high[j], low[j], previous) = (moved.high, moved.low, old);
    }
}
