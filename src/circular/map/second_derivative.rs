//! The pre-Schwarzian derivative ω″/ω′ at points of the region.
//!
//! The map is a composition of the openings, the inversion about α, u + d(u) and the inversion that gives the unit
//! disc. With T(f) = f″/f′ the chain rule is T(f ∘ g) = (T(f) ∘ g) g′ + T(g). All factors have closed forms but d″,
//! which is the derivative of Cauchy's barycentric formula for d′.

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::solution::Solution;
use crate::discretize::quotient;
use crate::numerics::{NOWHERE, parallel};
use crate::sums::ChargeLookup;

impl CircularMap {
    /// The sums for d′ and its derivative.
    fn second_derivative_lookup(&self) -> &ChargeLookup {
        let Solution { nodes, images, .. } = &*self.solution;
        self.indices.second_derivative.get_or_build(|| {
            let charges = parallel::tabulate(nodes.len(), |j| images.weights[j] - nodes.weights[j]);
            ChargeLookup::new(nodes.points(), &[&nodes.weights, &charges], self.accuracy())
        })
    }

    /// ω″/ω′ in the caller's coordinates; NaN outside the region. At a distance δ from the nearest node, rounding
    /// adds an error of about 1e-16/δ.
    pub(crate) fn pre_schwarzian(&self, point: Complex64) -> Complex64 {
        let Some(z) = self.admit(point) else { return NOWHERE };
        let Solution { plane, nodes, images, .. } = &*self.solution;
        let (frame, u) = (self.region().frame(), self.in_solver_plane(z.point));
        let [d, d1] = self.prepare_forward().at([nodes, images], u, true);
        let [excess, numerator] = self.second_derivative_lookup().at::<2, true>(u);
        let mut ratio = quotient(numerator, excess)[1] / (1.0 + d1);
        if let (Some(alpha), Some(outer)) = (plane.inversion.alpha, self.outer_circle()) {
            // With x = 1/u and g = 1 + x(d − c), dω/dx = R(1 + d′)/g². This form holds at x = 0 too.
            let (x, u) = (plane.inversion.reciprocal(z.point.high - alpha), u.high);
            let g = [1.0 + x * (d - outer.center), d - outer.center - u * d1];
            ratio = plane.inversion.reciprocal(-u * u * ratio - 2.0 * g[1] / g[0]);
        }
        if let (Some(openings), Some(derivative)) = (&plane.openings, z.derivative)
            && let Some(footing) = self.region().footing(frame.to_local(point))
        {
            ratio = ratio * derivative + openings.pre_schwarzian(footing.point.into(), footing.beside);
        }
        ratio / frame.scale
    }
}
