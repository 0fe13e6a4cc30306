//! ω⁻¹ and its derivative at points of the image.
//!
//! Cauchy's formula on the images of the nodes gives a first value. Those nodes were placed for ω,
//! and only ω was checked, so each value is put through ω and corrected by Newton's method until it
//! returns to its point.

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::forward::bring_in;
use super::solution::Solution;
use crate::discretize::PointInterpolant;
use crate::geometry::Location;
use crate::numerics::{Circle, DiscTree, DoubleDouble, NOWHERE, length};

/// A point counts as on a circle within this many error estimates. Fitted: `exact_regions_up_to_the_boundary`.
const SLACK: f64 = 4.0;
/// It also counts so within this share of the image's size. Fitted: `exact_regions_up_to_the_boundary`.
const ROUNDING_SLACK: f64 = 1e-13;
/// The first value is accepted if its image misses by at most this share of the error estimate. Fitted:
/// `exact_regions_up_to_the_boundary`.
pub(super) const FIRST_SETTLED: f64 = 0.1;
/// That share for a later value, or for one that was moved onto the boundary. Fitted:
/// `exact_regions_up_to_the_boundary`.
const LATER_SETTLED: f64 = 0.5;
/// Newton's method needs one or two steps, but has to halve its step next to a corner. Fitted:
/// `rounded_boundary_points_next_to_a_corner_come_back`.
const MAX_STEPS: usize = 24;
/// After this many steps a point that has not settled starts again, from the node with the nearest image. Fitted:
/// `the_inverse_returns_to_its_point_where_the_map_crowds`.
const RESTART: usize = 4;

/// A value of the inverse, in local coordinates.
#[derive(Clone, Copy)]
pub(super) struct Preimage {
    /// The point of the opened region, and the inverse's derivative as a map onto that.
    pub(super) opened: [Complex64; 2],
    /// The point of the region as given.
    point: Complex64,
    /// The openings' derivative there, if there are any.
    pub(super) opening_derivative: Option<Complex64>,
}

impl Preimage {
    pub(super) const NOWHERE: Self = Self { opened: [NOWHERE; 2], point: NOWHERE, opening_derivative: None };
}

impl CircularMap {
    /// Builds the inverse's indices on all threads.
    pub(crate) fn prepare_backward(&self) -> &PointInterpolant {
        self.prepare_forward();
        self.circle_tree();
        let build = || PointInterpolant::new(&self.solution.images, &self.solution.nodes, false, self.accuracy());
        self.indices.backward.get_or_build(build)
    }

    fn circle_tree(&self) -> &DiscTree {
        self.indices.circles.get_or_build(|| DiscTree::new(&self.local_circles))
    }

    /// ω⁻¹ and (ω⁻¹)′ in the caller's coordinates.
    pub(crate) fn backward(&self, image: Complex64, trusted_only: bool) -> [Complex64; 2] {
        self.admit_image(image).map_or([NOWHERE; 2], |w| self.deliver_point(self.local_backward(w, trusted_only)))
    }

    /// An image point of the caller's in local coordinates; `None` outside the image.
    pub(super) fn admit_image(&self, image: Complex64) -> Option<Complex64> {
        let frame = self.region().frame();
        let bounded = self.outer_circle().is_some();
        let rounding = if bounded { 0.0 } else { 4.0 * f64::EPSILON * frame.origin.l1_norm() / frame.scale };
        self.in_image(if bounded { image } else { frame.to_local(image) }, self.slack() + rounding)
    }

    pub(super) fn preimage(&self, opened: [Complex64; 2]) -> Preimage {
        let (point, opening_derivative) = self.solution.plane.close(opened[0]);
        Preimage { opened, point, opening_derivative }
    }

    pub(super) fn deliver_point(&self, found: Preimage) -> [Complex64; 2] {
        let derivative = found.opening_derivative.map_or(found.opened[1], |factor| found.opened[1] / factor);
        [self.region().frame().to_user(found.point), derivative / self.derivative_scale()]
    }

    pub(super) fn slack(&self) -> f64 {
        (SLACK * self.error_estimate + ROUNDING_SLACK) * self.image_size
    }

    /// `w` if it lies in the closed image, the nearest point of a circle if it is `slack` beyond that, or `None`.
    fn in_image(&self, w: Complex64, slack: f64) -> Option<Complex64> {
        let onto = |circle: &Circle| {
            let depth = circle.distance(w).abs();
            (depth <= slack.min(0.5 * circle.radius)).then(|| circle.nearest(w))
        };
        if !w.is_finite() {
            None
        } else if self.outer_circle().is_some() && w.norm_sqr() > 1.0 {
            onto(&Circle::UNIT)
        } else {
            self.circle_tree().nearest(w, 0.0, None).map_or(Some(w), |(hole, _)| onto(&self.local_circles[hole]))
        }
    }

    /// ω⁻¹ and its derivative in local coordinates, for a point known to be in the closed image.
    pub(super) fn local_backward(&self, w: Complex64, trusted_only: bool) -> Preimage {
        let Solution { nodes, images, .. } = &*self.solution;
        let [displacement, _] = self.prepare_backward().at([images, nodes], self.image_in_solver_plane(w), false);
        self.newton(w, self.first_value(w, displacement), trusted_only)
    }

    /// Newton's method from `next`.
    fn newton(&self, w: Complex64, mut next: Complex64, trusted_only: bool) -> Preimage {
        let error = self.error_estimate * self.image_size;
        // The best point so far, with ω′ and the distance of its image.
        let (mut best, mut best_derivative, mut least) = (next, NOWHERE, f64::INFINITY);
        let mut rounding = 0.0;
        for step in 0..MAX_STEPS {
            if step == RESTART {
                next = self.nearest_node(w, least).unwrap_or(next);
            }
            let z = self.bring_into_region(next);
            let settled = if step == 0 && z == next { FIRST_SETTLED } else { LATER_SETTLED };
            let [image, derivative] = self.local_forward(z.into(), true);
            let miss = (image - w).norm();
            if miss < least {
                (best, best_derivative, least) = (z, derivative, miss);
                rounding = 2.0 * f64::EPSILON * (w.l1_norm() + z.l1_norm() * derivative.l1_norm());
                next = z - (image - w) / derivative;
            } else {
                next = 0.5 * (next + best);
            }
            if least <= settled * error + rounding {
                break;
            }
        }
        let found = self.preimage([best, best_derivative.inv()]);
        match trusted_only {
            true if least > self.slack() + rounding => Preimage::NOWHERE,
            true => self.checked_preimage(w, found),
            false => self.with_corner_derivative(found).0,
        }
    }

    /// `found` with its derivative made right beside a corner, and the relative error that corners and tips give that.
    pub(super) fn with_corner_derivative(&self, found: Preimage) -> (Preimage, f64) {
        let ([z, derivative], image_error) = (found.opened, self.image_error());
        let (forward, error) = self.beside_corner(z.into(), derivative.inv(), image_error);
        let derivative = if error == 0.0 { derivative } else { forward.finv() };
        let shift = image_error * length(derivative);
        let change = found.opening_derivative.map_or(0.0, |factor| self.change_of_openings(z, factor, shift));
        (Preimage { opened: [z, derivative], ..found }, error + change)
    }

    #[inline(always)]
    pub(super) fn image_in_solver_plane(&self, w: Complex64) -> DoubleDouble {
        bring_in(self.outer_circle().map_or(w, |outer| outer.center + outer.radius / w).into())
    }

    /// From the displacement `d` that Cauchy's formula gives in the solver's plane.
    pub(super) fn first_value(&self, w: Complex64, d: Complex64) -> Complex64 {
        let inversion = &self.solution.plane.inversion;
        match (inversion.alpha, self.outer_circle()) {
            // α + 1/(c + R/w + d), in a form that holds at w = 0.
            (Some(alpha), Some(outer)) => alpha + inversion.offset(w / (outer.radius + w * (outer.center + d))),
            _ => w + d,
        }
    }

    /// The point, or the boundary's nearest if it lies outside the region.
    pub(super) fn bring_into_region(&self, point: Complex64) -> Complex64 {
        let z = if point.is_finite() { point } else { Complex64::ZERO };
        match self.opened().locate(z) {
            Location::Inside => z,
            Location::Near(foot) => foot.or_rounded(z),
            Location::Outside => self.opened().nearest(z, f64::INFINITY, |_| true).map_or(z, |foot| foot.point),
        }
    }

    /// The node whose image is nearest to `w`, if that is `within` reach. Where crowding has squeezed the nodes'
    /// images together, Cauchy's formula on them can land far off.
    fn nearest_node(&self, w: Complex64, within: f64) -> Option<Complex64> {
        let solution = &self.solution;
        let image = |u: Complex64| self.outer_circle().map_or(u, |outer| outer.radius / (u - outer.center));
        let tree = self
            .indices
            .node_images
            .get_or_build(|| DiscTree::of_points(solution.images.high.iter().map(|&u| image(u))));
        Some(solution.plane.inversion.back(solution.nodes.high[tree.nearest(w, within, None)?.0]))
    }
}
