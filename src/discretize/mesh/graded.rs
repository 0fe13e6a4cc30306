//! The paper's rule for a curve with corners and a fixed number of nodes: the trapezoidal rule after
//! Kress's substitution, whose first p − 1 derivatives vanish at each corner (Kress, *A Nyström method for boundary
//! integral equations in domains with corners*, 1990).

use std::f64::consts::TAU;

use super::rule::{Rule, Site};
use crate::geometry::Curve;
use crate::numerics::{Interval, length};

/// The paper's p is the least; a higher one pays from about this many nodes a side for each unit of p. Fitted, and
/// pinned by `tests/maps/corners.rs`.
const ORDERS: Interval<f64> = Interval { least: 3.0, most: 8.0 };
const NODES_PER_ORDER: f64 = 20.0;
const MIN_NODES_PER_SIDE: usize = 2;

/// `None` if `count` nodes are too few for the curve's sides.
pub(super) fn rule(curve: &Curve, count: usize) -> Option<Rule> {
    let pieces = curve.pieces().len();
    let mut joints: Vec<usize> = curve.corners().iter().map(|t| (t / TAU * pieces as f64).round() as usize).collect();
    let smooth = joints.is_empty();
    if smooth {
        joints.push(0);
    }
    if count < MIN_NODES_PER_SIDE * joints.len() {
        return None;
    }
    let mut sites = Vec::with_capacity(count);
    for (side, &first) in joints.iter().enumerate() {
        let last = joints.get(side + 1).copied().unwrap_or(joints[0] + pieces);
        // The pieces of a side share its parameter in proportion to their lengths.
        let spans: Vec<(usize, f64)> = (first..last)
            .map(|index| (index % pieces, length(curve.pieces()[index % pieces].derivative(0.5))))
            .collect();
        let total: f64 = spans.iter().map(|(_, span)| span).sum();
        let nodes = count * (side + 1) / joints.len() - count * side / joints.len();
        let order = (nodes as f64 / NODES_PER_ORDER).floor().clamp(ORDERS.least, ORDERS.most);
        for j in 0..nodes {
            let from_end = 2 * j >= nodes;
            let x = (j.min(nodes - 1 - j) as f64 + 0.5) / nodes as f64;
            let (share, derivative) = if smooth { (x, 1.0) } else { kress(x, order) };
            let mut rest = share * total;
            for k in 0..spans.len() {
                let (piece, span) = spans[if from_end { spans.len() - 1 - k } else { k }];
                if rest <= span {
                    sites.push(Site {
                        piece,
                        from_end,
                        s: rest / span,
                        weight: derivative * total / (span * nodes as f64),
                        order: 0,
                    });
                    break;
                }
                rest -= span;
            }
        }
    }
    Some(Rule::Sites(sites))
}

/// The substitution of order `p` on [0, 1], and its derivative.
fn kress(x: f64, p: f64) -> (f64, f64) {
    let (cubic, y) = (0.5 - 1.0 / p, 2.0 * x - 1.0);
    let v = 2.0 * x * (cubic * (y * y - y + 1.0) + 1.0 / p);
    let derivative = 6.0 * cubic * y * y + 2.0 / p;
    let (near, far) = (v.powf(p), (1.0 - v).powf(p));
    (near / (near + far), p * derivative * near * far / (v * (1.0 - v) * (near + far).powi(2)))
}
