//! ω and ω′ at points of the region.

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::solution::Solution;
use crate::discretize::{OpenedPoint, PointInterpolant};
use crate::numerics::{DoubleDouble, NOWHERE};

/// Beyond this distance in the solver's plane the displacement is far below rounding, and the squares in a sum could
/// overflow. Derived from the range of doubles.
const FAR: f64 = 1e30;

/// `u`, or a stand-in if it is [`FAR`] or not finite.
pub(super) fn bring_in(u: DoubleDouble) -> DoubleDouble {
    if u.high.l1_norm() < FAR { u } else { Complex64::new(FAR, 0.0).into() }
}

impl CircularMap {
    /// Builds the index on all threads, which the first point's thread would otherwise do while the others wait.
    pub(crate) fn prepare_forward(&self) -> &PointInterpolant {
        self.solution.plane.openings.iter().for_each(|openings| openings.prepare());
        let build = || PointInterpolant::new(&self.solution.nodes, &self.solution.images, true, self.accuracy());
        self.indices.forward.get_or_build(build)
    }

    /// ω in the caller's coordinates, and ω′ if asked for.
    pub(crate) fn forward(&self, point: Complex64, has_derivative: bool) -> [Complex64; 2] {
        let Some(z) = self.admit(point) else { return [NOWHERE; 2] };
        let [w, derivative] = self.deliver(self.local_forward(z.point, has_derivative), z, has_derivative);
        // A tip at a joint is exact, unlike a cusp inside a piece.
        let is_joint = |curve: usize| {
            let local = self.region().frame().to_local(point);
            self.region().local()[curve].pieces().iter().any(|piece| !piece.is_loop() && piece.start() == local)
        };
        [w, if has_derivative && self.is_at_tip(z) && !z.curve.is_some_and(is_joint) { NOWHERE } else { derivative }]
    }

    /// ω and ω′ in the caller's coordinates, with NaN for an infinite derivative.
    pub(crate) fn forward_unless_singular(&self, point: Complex64) -> [Complex64; 2] {
        let Some(z) = self.admit(point) else { return [NOWHERE; 2] };
        let [w, derivative] = self.deliver(self.local_forward(z.point, true), z, true);
        [w, if self.is_at_tip(z) || self.is_reentrant_corner(z) { NOWHERE } else { derivative }]
    }

    /// A point of the caller's in local coordinates; `None` outside the region.
    #[inline]
    pub(super) fn admit(&self, point: Complex64) -> Option<OpenedPoint> {
        self.solution.plane.open(self.region().frame().to_local(point))
    }

    /// The image and the derivative at an admitted point, in the caller's coordinates.
    #[inline]
    pub(super) fn deliver(
        &self,
        [w, derivative]: [Complex64; 2],
        z: OpenedPoint,
        has_derivative: bool,
    ) -> [Complex64; 2] {
        let derivative = if has_derivative { self.checked_derivative(z, derivative) } else { derivative };
        let w = self.to_image(z.curve.map_or(w, |curve| self.keep_in_image(w, curve)));
        [w, z.derivative.map_or(derivative, |factor| derivative * factor) * self.derivative_scale()]
    }

    /// Puts `w` on the circle of curve `index` if it lies beyond. Next to a corner, a point that is outside
    /// by a rounding error has an image far more so.
    pub(super) fn keep_in_image(&self, w: Complex64, index: usize) -> Complex64 {
        let circle = self.local_circle(index);
        let is_hole = index < self.circles.len();
        if (circle.distance(w) < 0.0) == is_hole { circle.nearest(w) } else { w }
    }

    /// ω, and ω′ if asked for, in local coordinates, at a point known to be in the closed region.
    pub(super) fn local_forward(&self, z: DoubleDouble, has_derivative: bool) -> [Complex64; 2] {
        let Solution { nodes, images, .. } = &*self.solution;
        self.displaced(z, self.prepare_forward().at([nodes, images], self.in_solver_plane(z), has_derivative))
    }

    #[inline(always)]
    pub(super) fn in_solver_plane(&self, z: DoubleDouble) -> DoubleDouble {
        let (inversion, nodes) = (&self.solution.plane.inversion, &self.solution.nodes);
        bring_in(if nodes.low.is_empty() { inversion.point(z.high).into() } else { inversion.precise_point(z) })
    }

    /// The image of `z` and the derivative, from the displacement in the solver's plane and its derivative.
    #[inline]
    pub(super) fn displaced(&self, z: DoubleDouble, [displacement, derivative]: [Complex64; 2]) -> [Complex64; 2] {
        let inversion = &self.solution.plane.inversion;
        match (inversion.alpha, self.outer_circle()) {
            (Some(alpha), Some(outer)) => {
                // R/(u + d − c) with u = 1/x, in a form that holds at x = 0.
                let x = inversion.reciprocal(z.high - alpha);
                let reciprocal = (1.0 + x * (displacement - outer.center)).inv();
                [
                    outer.radius * x * reciprocal,
                    inversion.reciprocal(outer.radius * (1.0 + derivative) * reciprocal * reciprocal),
                ]
            }
            _ => [z.high + displacement, 1.0 + derivative],
        }
    }
}
