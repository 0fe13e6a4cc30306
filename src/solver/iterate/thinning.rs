//! Leaving out the nodes that the first sweep has squeezed together.
//!
//! Once a corner is gone, the nodes that resolved it lie nearer to each other than their own errors,
//! and would make the integral equation singular. Each such cluster is replaced by one node with
//! its total weight. At the end the later sweeps' composition brings all nodes up to date.

use num_complex::Complex64;

use crate::Result;
use crate::boundary::{Interpolant, Nodes, Spacing};
use crate::numerics::length;
use crate::solver::context::Context;
use crate::solver::sweep::displace;

/// A curve that would keep fewer nodes is all below the spacing, and stays as it is.
const MIN_NODES: usize = 8;

/// All nodes, and the ones kept, as they were after the first sweep.
pub(crate) struct Thinning {
    all: Nodes,
    kept: Nodes,
}

impl Thinning {
    /// Thins `nodes` until neighbours on curve c are `distances[c]` apart; `None` if they are already.
    pub(crate) fn new(nodes: &mut Nodes, spacings: &mut [Spacing], distances: &[f64]) -> Option<Self> {
        let mut kept = Nodes::default();
        for (curve, &distance) in distances.iter().enumerate() {
            let (all_points, all_weights) = (&nodes.high[nodes.range(curve)], &nodes.weights[nodes.range(curve)]);
            let (points, weights, representatives) = thin(all_points, all_weights, distance);
            if points.len() < MIN_NODES || points.len() == all_points.len() {
                kept.push(all_points.into(), all_weights);
            } else {
                kept.push(points[..].into(), &weights);
                spacings[curve].representatives = representatives;
            }
        }
        (kept.len() < nodes.len()).then(|| Self { all: std::mem::replace(nodes, kept.clone()), kept })
    }

    /// All nodes, moved by the map that took the kept ones to `moved`.
    pub(crate) fn restore(self, context: &Context, moved: &Nodes, accuracy: f64) -> Result<Nodes> {
        let Self { mut all, kept } = self;
        let thinned: Vec<usize> = (0..all.curves()).filter(|&c| kept.range(c).len() < all.range(c).len()).collect();
        let mut restored = all.select(thinned.iter().copied());
        let map = Interpolant::between(context.sums, &kept, moved, accuracy);
        let displacement = map.near(restored.high.iter().map(|&z| z.into()), true)?;
        displace(&mut restored, 0..thinned.len(), &displacement);
        let whole = all.others(&thinned);
        all.replace(whole.iter().copied(), &moved.select(whole.iter().copied()));
        all.replace(thinned, &restored);
        Ok(all)
    }
}

/// The nodes kept, their weights, and the one that stands for each of `points`.
fn thin(points: &[Complex64], weights: &[Complex64], spacing: f64) -> (Vec<Complex64>, Vec<Complex64>, Vec<usize>) {
    let mut kept: Vec<Complex64> = Vec::new();
    let mut representatives = Vec::with_capacity(points.len());
    for &point in points {
        if kept.last().is_none_or(|last| length(point - last) >= spacing) {
            kept.push(point);
        }
        representatives.push(kept.len() - 1);
    }
    // A cluster may straddle the curve's start.
    while kept.len() > 1 && length(kept[kept.len() - 1] - kept[0]) < spacing {
        kept.pop();
    }
    let mut sums = vec![Complex64::ZERO; kept.len()];
    for (node, weight) in representatives.iter_mut().zip(weights) {
        *node = if *node < kept.len() { *node } else { 0 };
        sums[*node] += weight;
    }
    (kept, sums, representatives)
}
