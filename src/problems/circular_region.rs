//! A map's circular region, moved and scaled to size about 1.

use num_complex::Complex64;

use super::laplace::{ExpansionEvaluator, Potential, Problem};
use crate::circular::Shortfall;
use crate::circular::map::{CircularMap, GRAIN, NO_DIGIT};
use crate::discretize::Cause;
use crate::geometry::Boundary;
use crate::numerics::{Circle, DiscTree, Interval, NOWHERE, length, parallel};
use crate::{Error, Result};

/// The range of tolerances that the Laplace solver follows: from what rounding lets it reach to where a looser one
/// saves nothing. Fitted: `the_error_follows_the_tolerance_among_random_circles`.
const TOLERANCES: Interval<f64> = Interval { least: 1e-13, most: 1e-3 };
/// Rounding costs every result a few digits; a loss below this is not held against a tighter tolerance. Fitted:
/// `a_singularity_whose_place_crowding_has_blurred_is_refused`.
const ROUNDING_ALLOWANCE: f64 = 1e-12;
/// The farthest singularity, in sizes of the region; beyond it, squares may overflow. Derived.
const HORIZON: f64 = 1e100;
/// A point within this many sizes of the boundary is on it, as it is for the map. The documentation promises it.
const ON_BOUNDARY: f64 = 1e-12;

#[derive(Clone, Debug)]
pub(crate) struct CircularRegion {
    pub(crate) map: CircularMap,
    /// The point w of this region is `origin + scale · w` in the map's image.
    pub(crate) origin: Complex64,
    pub(crate) scale: f64,
    pub(crate) circles: Vec<Circle>,
    tree: DiscTree,
    pub(crate) bounded: bool,
    pub(crate) tolerance: f64,
}

impl CircularRegion {
    pub(crate) fn new(map: &CircularMap) -> Self {
        let bounded = map.region().outer().is_some();
        let frame = map.region().frame();
        let (origin, scale) = if bounded { (Complex64::ZERO, 1.0) } else { (frame.origin, frame.scale) };
        let circles: Vec<Circle> = (map.circles().iter())
            .map(|circle| Circle { center: (circle.center - origin) / scale, radius: circle.radius / scale })
            .collect();
        let tolerance = map.tolerance().max(map.error_estimate()).clamp(TOLERANCES.least, TOLERANCES.most);
        Self { map: map.clone(), origin, scale, tree: DiscTree::new(&circles), circles, bounded, tolerance }
    }

    /// The images of points of the region; NaN for others.
    pub(crate) fn images(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.map.eval(points).iter().map(|w| (w - self.origin) / self.scale).collect()
    }

    /// The images of points of the region, and ω′ in the caller's coordinates; NaN where that is infinite.
    fn images_with_derivatives(&self, points: &[Complex64]) -> (Vec<Complex64>, Vec<Complex64>) {
        self.map.prepare_forward();
        let pairs = parallel::map(points.len(), GRAIN, |index| self.map.forward_unless_singular(points[index]));
        pairs.into_iter().map(|[w, derivative]| ((w - self.origin) / self.scale, derivative)).unzip()
    }

    /// The relative error that rounding may cause before a result is refused.
    pub(crate) fn rounding_limit(&self) -> f64 {
        self.tolerance.max(ROUNDING_ALLOWANCE)
    }

    /// The images of points that must lie in the region and off its boundary; `name` says what each is.
    pub(crate) fn interior_images(
        &self,
        points: &[Complex64],
        name: impl Fn(usize) -> &'static str,
    ) -> Result<Vec<Complex64>> {
        let (images, derivatives) = self.images_with_derivatives(points);
        for (index, (point, w)) in points.iter().zip(&images).enumerate() {
            let position = format_args!("the {} at ({:?}, {:?})", name(index), point.re, point.im);
            let (region, local) = (self.map.region(), self.map.region().frame().to_local(*point));
            if local.is_finite() && local.norm() > HORIZON && !self.bounded {
                return Err(Error::InvalidInput(format!(
                    "{position} is more than {HORIZON:e} times the region's size away"
                )));
            }
            if !w.is_finite() {
                return Err(Error::InvalidInput(format!("{position} is not inside the region")));
            }
            if region.nearest(local, ON_BOUNDARY, |_| true).is_some() {
                return Err(Error::InvalidInput(format!("{position} is on the boundary: move it into the region")));
            }
            // How far rounding the image moves the point, relative to the region's size or its own.
            let stretch = derivatives[index].norm() * region.frame().scale / self.scale;
            let point_error = f64::EPSILON * w.norm() / (stretch * local.norm().max(1.0));
            let on_circle = self.bounded && w.norm() >= 1.0 || self.tree.nearest(*w, f64::EPSILON, None).is_some();
            if on_circle || point_error > self.rounding_limit() {
                let shortfall = Shortfall::of(format!("the flow of {position}"), Cause::Crowding, self.tolerance);
                return Err(Shortfall { depends_on_alpha: self.bounded, ..shortfall }
                    .at(*point)
                    .with_residual(point_error)
                    .into());
            }
        }
        Ok(images)
    }

    /// The points of the region with these images, and dz/dw there.
    pub(crate) fn preimages(&self, images: &[Complex64]) -> (Vec<Complex64>, Vec<Complex64>) {
        let images: Vec<Complex64> = images.iter().map(|w| self.origin + self.scale * w).collect();
        let (points, derivatives) = self.map.any_inverse(&images);
        (points, derivatives.iter().map(|derivative| derivative * self.scale).collect())
    }

    /// F(ω(z)) at points z.
    pub(crate) fn values(&self, function: &ExpansionEvaluator, points: &[Complex64]) -> Vec<Complex64> {
        function.values(&self.images(points))
    }

    /// The estimated error of a `potential` composed with the map: its own residual, and the map's error times the
    /// largest |F′| on the boundary. That bounds the change of Re F on the boundary when the circles move, and so by
    /// the maximum principle inside; evaluating F at a wrong image adds as much again.
    pub(crate) fn error_estimate(&self, potential: &Potential, singularities: &[(Complex64, Complex64)]) -> f64 {
        // Beside a singularity F′ has a narrow peak, which the collocation points may miss.
        let peak = |&(w, charge): &(Complex64, Complex64)| {
            let clearance = if self.bounded { 1.0 - w.norm() } else { f64::INFINITY };
            2.0 * charge.norm() / self.tree.nearest(w, clearance, None).map_or(clearance, |(_, distance)| distance)
        };
        let steepest = singularities.iter().map(peak).fold(potential.steepest, f64::max);
        (2.0 * steepest * self.map.image_error()).max(self.map.error_estimate()) + potential.residual
    }

    /// The derivative of F(ω(z)) for each unit of the region's frame, at points z. It is NaN where ω′ magnifies the
    /// error of F′ so much that no digit holds, either of the result or of its ordinary size, which is 1.
    pub(crate) fn derivatives(&self, function: &ExpansionEvaluator, points: &[Complex64]) -> Vec<Complex64> {
        /// Below this, ω′ does not magnify errors to speak of. Fitted: `velocities_beside_an_edge_are_right_or_nan`.
        const STEEP: f64 = 10.0;
        let (images, factors) = self.images_with_derivatives(points);
        let (mut derivatives, size) = (function.derivatives(&images), self.map.region().frame().scale / self.scale);
        for ((derivative, factor), w) in derivatives.iter_mut().zip(factors).zip(images) {
            let factor = factor * size;
            *derivative *= factor;
            if length(factor) > STEEP {
                // F′ turns over the length of a circle's radius, and the circle is known to the tolerance.
                let radius = self.tree.nearest(w, 1.0, None).map_or(1.0, |(hole, _)| self.circles[hole].radius);
                if self.tolerance / radius.min(1.0) * length(factor) > NO_DIGIT * length(*derivative).max(1.0) {
                    *derivative = NOWHERE;
                }
            }
        }
        derivatives
    }

    /// The image of a boundary curve.
    pub(crate) fn circle(&self, boundary: Boundary) -> Result<Circle> {
        Ok(self.circles.get(self.map.region().index(boundary)?).copied().unwrap_or(Circle::UNIT))
    }

    pub(crate) fn solve(
        &self,
        linear: Complex64,
        singularities: Vec<(Complex64, Complex64)>,
        charges: Vec<f64>,
        stagnation: Vec<(usize, f64)>,
    ) -> Result<Potential> {
        let Self { bounded, tolerance, .. } = *self;
        Problem { circles: &self.circles, bounded, linear, singularities, charges, stagnation, tolerance }.solve()
    }
}
