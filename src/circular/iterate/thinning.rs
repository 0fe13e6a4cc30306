//! Leaving out the nodes that the first sweep has squeezed together.
//!
//! Once a corner is gone, the nodes that resolved it lie nearer to each other than their own errors,
//! and would make the integral equation singular. Each such cluster is replaced by one node with
//! its total weight. At the end the other nodes of the cluster are restored by linear interpolation.

use num_complex::Complex64;

use crate::discretize::{Nodes, Spacing};
use crate::numerics::length;

/// A curve that would keep fewer nodes is smaller than the spacing as a whole, and is left as it is. Fitted:
/// `a_hole_that_crowding_shrinks_below_the_tolerance_still_gets_its_circle`.
const MIN_NODES: usize = 8;

/// Thins `nodes` until neighbours on curve c are `distances[c]` apart, and notes that in the `spacings`. `None` if no
/// node can be left out.
pub(crate) fn thin_out(nodes: &Nodes, spacings: &mut [Spacing], distances: &[f64]) -> Option<Nodes> {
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
    (kept.len() < nodes.len()).then_some(kept)
}

/// `all` nodes, after those `kept` have become `moved`. The map is linear over a cluster.
pub(crate) fn restore(mut all: Nodes, [kept, moved]: [&Nodes; 2], spacings: &[Spacing]) -> Nodes {
    all.update(0..moved.curves(), &|curve, mut nodes| {
        if spacings[curve].representatives.is_empty() {
            return nodes.copy_from(moved, curve);
        }
        let (range, members) = (kept.range(curve), &spacings[curve].representatives);
        for (j, node) in members.iter().map(|node| range.start + node).enumerate() {
            let count = members.len();
            if [j + 1, j + count - 1].iter().all(|other| members[other % count] != members[j]) {
                (nodes.high[j], nodes.weights[j]) = (moved.high[node], moved.weights[node]);
                continue;
            }
            // A cluster reaches towards the next node. Its own weight is too small to give the derivative.
            let next = if node + 1 == range.end { range.start } else { node + 1 };
            let derivative = (moved.high[next] - moved.high[node]) / (kept.high[next] - kept.high[node]);
            nodes.high[j] = moved.high[node] + (nodes.high[j] - kept.high[node]) * derivative;
            nodes.weights[j] *= derivative;
        }
    });
    all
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
