//! Which values of the inverse cannot be trusted.
//!
//! ω is known only to its error, so ω⁻¹(w) may be any point whose image is that near to w. Where the derivative
//! suggests that such points lie far apart, a ring of points round the value is put through ω. That test holds at a
//! corner too, where ω′ is 0 and yet the points are close.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::corner_derivative::NO_DIGIT;
use super::inverse::Preimage;
use crate::numerics::{DiscTree, NOWHERE, length};

/// The largest error of a value of the inverse, as a share of the region's size. `docs/accuracy.md` promises it, and
/// `the_inverse_is_right_or_nan` pins it.
const MAX_POINT_ERROR: f64 = 1e-3;
/// A map too rough for that anywhere may leave an error of this many times its own. Fitted:
/// `smooth_close_and_cornered_regions_at_every_tolerance`.
const ROUGH_MAP_FACTOR: f64 = 30.0;
/// Where the map crowds, ω′ is mostly error. So a value is tested unless the derivative clears it by this factor.
/// Fitted: `the_inverse_is_right_or_nan`.
const DERIVATIVE_MARGIN: f64 = 10.0;
/// The points on the ring. Fitted: `the_inverse_is_right_or_nan`.
const RING_POINTS: usize = 8;
/// A ring that is smaller than this, beside its centre, is lost in rounding. Fitted:
/// `the_inverse_is_near_or_nan_inside_a_slit_that_nearly_closes`.
const MIN_RING: f64 = 16.0 * f64::EPSILON;
/// A circle is tiny if its radius is below this many errors of the map. Fitted:
/// `the_inverses_derivative_on_a_circle_below_the_error_is_nan`.
const TINY_CIRCLE: f64 = 3.0;

impl CircularMap {
    /// What was `found` at `w`, with NaN for the point or the derivative if that cannot be trusted.
    pub(super) fn checked_preimage(&self, w: Complex64, found: Preimage) -> Preimage {
        let (mut found, error) = self.with_corner_derivative(self.unless_ambiguous(w, found));
        found.opened[1] = if error <= NO_DIGIT && !self.is_beside_tiny_circle(w) { found.opened[1] } else { NOWHERE };
        found
    }

    /// Whether `w` lies beside a circle that is so small that the map's error leaves no digit of the direction to it.
    fn is_beside_tiny_circle(&self, w: Complex64) -> bool {
        let reach = TINY_CIRCLE * self.image_error();
        let tiny = || self.local_circles.iter().copied().filter(|circle| circle.radius < reach).collect::<Vec<_>>();
        self.indices.tiny_circles.get_or_build(|| DiscTree::new(&tiny())).nearest(w, reach, None).is_some()
    }

    /// What was `found` at `w`, or NaN if points far from it have the same image to within the map's error.
    fn unless_ambiguous(&self, w: Complex64, found: Preimage) -> Preimage {
        let ([point, derivative], (error, allowed)) = (found.opened, self.error_bounds());
        // The openings squeeze what a slit nearly encloses, and the error allowed shrinks with it.
        let reach = found.opening_derivative.map_or(allowed, |squeeze| allowed * length(squeeze).min(1.0));
        // Between the close nodes of a corner, ω′ can be any size where the map crowds.
        let is_clear = DERIVATIVE_MARGIN * error * length(derivative) <= reach
            && !(*self.indices.crowds.get_or_build(|| self.crowding().is_some())
                && self.opened().nearest(point, reach, |_| true).is_some());
        if is_clear || ROUGH_MAP_FACTOR * self.error_estimate >= 1.0 {
            return found;
        }
        let is_rival = |k: usize| {
            let z = self.bring_into_region(point + Complex64::from_polar(reach, TAU * k as f64 / RING_POINTS as f64));
            length(z - point) > 0.5 * reach && length(self.local_forward(z.into(), false)[0] - w) <= error
        };
        let is_squeezed_away = reach < allowed && reach < MIN_RING * point.l1_norm();
        if !is_squeezed_away && !(0..RING_POINTS).any(is_rival) {
            return found;
        }
        self.corner_at(w, error).map_or(Preimage::NOWHERE, |corner| self.preimage([corner, derivative]))
    }

    /// The error of an image, and the error allowed in its point.
    fn error_bounds(&self) -> (f64, f64) {
        let size = self.region().bounds().size() / self.region().frame().scale;
        (self.image_error(), size * MAX_POINT_ERROR.max(ROUGH_MAP_FACTOR * self.error_estimate))
    }

    /// The corner whose image is `w` to rounding, unless another's lies within a few times `error`. A sharp corner
    /// flattens the map over a long stretch, but its own image still names it.
    fn corner_at(&self, w: Complex64, error: f64) -> Option<Complex64> {
        let (tree, corners) = self.indices.prevertices.get_or_build(|| {
            let (plane, curves) = (&self.solution.plane, self.region().local());
            let corners = |index: usize| curves[index].corners().into_iter().map(move |t| (index, t));
            let parameters: Vec<_> = (0..curves.len()).flat_map(corners).collect();
            let images = parameters
                .iter()
                .zip(self.boundary_images(&parameters))
                .map(|(&(index, _), w)| self.keep_in_image(w, index));
            let corner = |&(index, t): &(usize, f64)| {
                plane.opened().local()[index].precise(plane.piece_parameter(index, t)).high
            };
            (DiscTree::of_points(images), parameters.iter().map(corner).collect())
        });
        let (corner, _) = tree.nearest(w, 4.0 * f64::EPSILON * w.l1_norm(), None)?;
        tree.nearest(w, DERIVATIVE_MARGIN * error, Some(corner)).is_none().then(|| corners[corner])
    }
}
