//! The curves that lie too near a curve for its plain quadrature.

use crate::numerics::{Circle, DiscTree};

/// Plain quadrature gains a factor e with each of a curve's largest weights, which are its steps over 2π, by which a point
/// keeps away. So many more are a margin. Fitted, and pinned by the packing of
/// `many_holes_packings_and_corners_have_their_exact_maps`.
const SPARE_WEIGHTS: f64 = 3.0;

/// The disc outside which plain quadrature has this `accuracy` on `curve`, and the other curves whose covers in `tree` meet it.
pub(super) fn neighbourhood(
    tree: &DiscTree,
    curve: usize,
    cover: Circle,
    largest_weight: f64,
    accuracy: f64,
) -> (Circle, Vec<usize>) {
    let (disc, mut near) =
        (Circle { radius: cover.radius + (SPARE_WEIGHTS - accuracy.ln()) * largest_weight, ..cover }, Vec::new());
    tree.walk(disc.center, |cell| {
        let overlaps = cell.cover.distance(disc.center) < disc.radius;
        if overlaps && cell.is_leaf() && cell.first != curve {
            near.push(cell.first);
        }
        overlaps
    });
    (disc, near)
}
