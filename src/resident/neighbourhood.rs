//! The curves that lie too near a curve for its plain quadrature.

use crate::numerics::{Circle, DiscTree};

/// Plain quadrature holds beyond this many of a curve's largest weights, which are its steps over 2π.
const NEAR_WEIGHTS: f64 = 36.0;

/// The disc outside which plain quadrature holds on `curve`, and the other curves whose covers in `tree` meet it.
pub(super) fn neighbourhood(tree: &DiscTree, curve: usize, cover: Circle, largest_weight: f64) -> (Circle, Vec<usize>) {
    let (disc, mut near) = (Circle { radius: cover.radius + NEAR_WEIGHTS * largest_weight, ..cover }, Vec::new());
    tree.walk(disc.center, |cell| {
        let overlaps = cell.cover.distance(disc.center) < disc.radius;
        if overlaps && cell.is_leaf() && cell.first != curve {
            near.push(cell.first);
        }
        overlaps
    });
    (disc, near)
}
