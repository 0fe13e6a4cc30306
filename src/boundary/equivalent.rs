//! Circles that act on each other's charges about as the curves do.

use crate::discretize::Mesh;
use crate::numerics::{Circle, DiscTree, length, parallel};

/// Each lies between the largest disc about its curve's inner point and that of the curve's own mean logarithm, and
/// is as large as it can be without meeting another: the energy of circles that overlap need not be positive.
pub(super) fn equivalent_circles(mesh: &Mesh) -> Vec<Circle> {
    let (least, circles): (Vec<f64>, Vec<Circle>) = parallel::map_items(&mesh.nodes.starts, |curve| {
        let (center, range) = (mesh.curves[curve].inner, mesh.nodes.range(curve));
        let (mut least, mut logarithm, mut total) = (f64::INFINITY, 0.0, 0.0);
        for j in range {
            let (distance, weight) = (length(mesh.nodes.high[j] - center), length(mesh.nodes.weights[j]));
            (least, logarithm, total) = (least.min(distance), logarithm + weight * distance.ln(), total + weight);
        }
        (least, Circle { center, radius: (logarithm / total).exp() })
    })
    .into_iter()
    .unzip();
    let tree = DiscTree::new(&circles);
    parallel::map(circles.len(), 64, |curve| {
        let (Circle { center, radius }, mut share) = (circles[curve], 1.0_f64);
        tree.walk(center, |cell| {
            let (other, meets) = (cell.first, cell.cover.distance(center) < radius);
            if meets && cell.is_leaf() && other != curve {
                let inscribed = least[curve] + least[other];
                let room = length(cell.cover.center - center) - inscribed;
                share = share.min(room / (radius + cell.cover.radius - inscribed));
            }
            meets
        });
        Circle { center, radius: least[curve] + share.max(0.0) * (radius - least[curve]) }
    })
}
