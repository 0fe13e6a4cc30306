//! The velocity at and right beside point vortices and sources.
//!
//! Let F(w) = q log(w − w₀) + G(w) near the image w₀ of such a point z₀. Then
//!
//! ```text
//! d/dz F(ω(z)) = q/(z − z₀) + G′(w₀) ω′(z₀) + (q/2) ω″(z₀)/ω′(z₀) + O(z − z₀).
//! ```
//!
//! The constant terms give the velocity with which a free vortex would move. The last of them is Routh's correction
//! (see Saffman, *Vortex Dynamics*, 1992), without which the result would depend on α.

use num_complex::Complex64;

use super::field::FlowField;
use crate::numerics::{Circle, DiscTree, length, parallel};

/// The expansion is used within this share s of the distance to the boundary or the next singularity. Derived: its
/// relative error is s², while rounding w − w₀ gives the chain rule one of 1e-16/s.
const EXPANSION_RADIUS: f64 = 1e-5;

impl FlowField {
    /// The discs round the singularities in which their expansions are used, in the region's frame.
    pub(super) fn singular_discs(&self) -> &DiscTree {
        self.singular_discs.get_or_build(|| {
            let region = self.image.map.region();
            let centers: Vec<Complex64> = self.singularities.iter().map(|&z| region.frame().to_local(z)).collect();
            let tree = DiscTree::of_points(centers.iter().copied());
            let disc = |index: usize| {
                let center = centers[index];
                let mut clearance = region.nearest(center, f64::INFINITY, |_| true).map_or(1.0, |foot| foot.distance);
                tree.walk(center, |cell| {
                    if cell.is_leaf() && cell.cover.center != center {
                        clearance = clearance.min(cell.cover.distance(center));
                    }
                    cell.cover.distance(center) < clearance
                });
                Circle { center, radius: EXPANSION_RADIUS * clearance }
            };
            DiscTree::new(&parallel::map(centers.len(), 64, disc))
        })
    }

    /// The derivative of F(ω(z)) for each unit of the region's frame, at a point of the disc round singularity `index`.
    /// At the singularity itself its pole is left out.
    pub(super) fn derivative_beside(&self, index: usize, point: Complex64) -> Complex64 {
        let (map, center) = (&self.image.map, self.singularities[index]);
        let (frame, poles) = (map.region().frame(), &self.function.expansion.poles[self.image.circles.len()..]);
        // A vortex and a source may share a point.
        let (mut charge, local) = (Complex64::ZERO, frame.to_local(center));
        self.singular_discs().walk(local, |cell| {
            if cell.is_leaf() && self.singularities[cell.first] == center {
                charge += poles[cell.first].charge;
            }
            length(cell.cover.center - local) <= cell.cover.radius * (1.0 + EXPANSION_RADIUS)
        });
        // A sum leaves out the poles that lie at its point, so this is G′.
        let regular = self.function.derivative(poles[index].center) * map.forward(center, true)[1] / self.image.scale;
        let pole = if point == center { Complex64::ZERO } else { charge * ((point - center) / frame.scale).finv() };
        pole + (regular + 0.5 * charge * map.pre_schwarzian(center)) * frame.scale
    }
}
