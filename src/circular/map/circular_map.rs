//! The map, and its public methods.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use super::corners::Corners;
use super::report::Report;
use super::solution::Solution;
use crate::circular::context::Controls;
use crate::discretize::PointInterpolant;
use crate::geometry::Region;
use crate::numerics::{Cache, Circle, DiscTree, diameter, length, parallel};
use crate::sums::{ChargeLookup, FULL_ACCURACY};

/// The sums' errors as a share of the map's; derivatives magnify them. Fitted: `exact_regions_up_to_the_boundary`.
const SUM_MARGIN: f64 = 1e-3;
/// The fewest points in a parallel job. Fitted for speed only.
pub(crate) const GRAIN: usize = 128;

/// The conformal map ω from a region onto one bounded by circles.
///
/// A bounded region goes into the unit disc, with ω(α) = 0 and ω′(α) > 0. An unbounded one has
/// ω(z) = z + O(1/z).
///
/// The first call that evaluates it builds an index, at a cost linear in the nodes; from then on a point takes about a
/// microsecond however many holes there are, alone or with others. Values are accurate up to and on the boundary, and
/// are NaN for a point outside. Cloning is cheap.
///
/// ```
/// use koebe::{Complex64, Curve, Region, Solver};
///
/// let c = Complex64::new;
/// let square = Curve::polygon([c(-1.0, -1.0), c(1.0, -1.0), c(1.0, 1.0), c(-1.0, 1.0)]);
/// let region = Region::bounded(square, [Curve::circle(c(0.5, 0.0), 0.2)])?.with_alpha(c(-0.3, 0.0))?;
/// let map = Solver::new().solve(&region)?;
///
/// let points = [c(0.0, 0.5), c(1.0, 0.3), c(0.5, 0.0)];
/// let images = map.eval(&points);
/// assert!((map.inverse(&images)[0] - points[0]).norm() < 1e-9);
/// assert!((images[1].norm() - 1.0).abs() < 1e-10); // on the boundary
/// assert!(images[2].is_nan()); // in the hole
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone)]
pub struct CircularMap {
    pub(super) solution: Arc<Solution>,
    pub(super) error_estimate: f64,
    tolerance: f64,
    report: Report,
    pub(crate) to_one: Option<Complex64>,
    pub(crate) controls: Controls,
    /// The holes' circles: in the image's own frame (see `to_image`), and as callers see them.
    pub(super) local_circles: Arc<[Circle]>,
    pub(super) circles: Arc<[Circle]>,
    /// The length in the image's frame that errors are relative to.
    pub(super) image_size: f64,
    pub(super) indices: Arc<Indices>,
}

/// What finds things in a map quickly. Each part is built when it is first needed.
#[derive(Default)]
pub(super) struct Indices {
    pub(super) forward: Cache<PointInterpolant>,
    pub(super) backward: Cache<PointInterpolant>,
    pub(super) second_derivative: Cache<ChargeLookup>,
    pub(super) corners: Cache<Corners>,
    /// On the device that last evaluated the map.
    #[cfg(feature = "gpu")]
    pub(super) on_device: std::sync::Mutex<Option<Arc<crate::backend::gpu::DeviceMap>>>,
    pub(super) circles: Cache<DiscTree>,
    pub(super) tiny_circles: Cache<DiscTree>,
    pub(super) crowds: Cache<bool>,
    pub(super) node_images: Cache<DiscTree>,
    /// The tree of all corners' images, and the corners.
    pub(super) prevertices: Cache<(DiscTree, Vec<Complex64>)>,
}

impl CircularMap {
    pub(crate) fn new(solution: Solution, error_estimate: f64, tolerance: f64, report: Report) -> Self {
        let region = &solution.plane.given;
        let holes = &solution.circles[..region.holes().len()];
        let frame = region.frame();
        let (local_circles, circles): (Vec<Circle>, Vec<Circle>) = match solution.circles.get(holes.len()) {
            Some(outer) => holes.iter().map(|hole| invert(hole, outer)).map(|circle| (circle, circle)).unzip(),
            None => (holes.iter())
                .map(|&hole| (hole, Circle { center: frame.to_user(hole.center), radius: hole.radius * frame.scale }))
                .unzip(),
        };
        Self {
            image_size: if solution.plane.alpha.is_some() { 1.0 } else { diameter(&local_circles) },
            solution: solution.into(),
            error_estimate,
            tolerance,
            report,
            to_one: None,
            controls: Controls::default(),
            local_circles: local_circles.into(),
            circles: circles.into(),
            indices: Arc::default(),
        }
    }

    /// The images of the holes, in their order. That of an outer curve is the unit circle.
    pub fn circles(&self) -> &[Circle] {
        &self.circles
    }

    /// The region that is mapped.
    pub fn region(&self) -> &Region {
        &self.solution.plane.given
    }

    /// The point of a bounded region that goes to 0: the region's own, or else the solver's choice.
    pub fn alpha(&self) -> Option<Complex64> {
        self.region().alpha().or(self.solution.plane.alpha.map(|alpha| self.region().frame().to_user(alpha)))
    }

    /// The estimated error of centres, radii and map values, in the units of the tolerance.
    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }

    /// The holes whose circles have a smaller radius than the map's error, in ascending order.
    ///
    /// Such a circle lies where it should to the tolerance, but no digit of its radius is assured. A tighter tolerance
    /// helps, and so does an α nearer to the hole.
    pub fn unresolved_holes(&self) -> Vec<usize> {
        (0..self.circles.len()).filter(|&hole| self.local_circles[hole].radius < self.image_error()).collect()
    }

    /// The tolerance that the solver was given.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The work that the solve took.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// ω at each point. A point on a slit gets the image of the slit's left side.
    pub fn eval(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.prepare_forward();
        parallel::map(points.len(), GRAIN, |index| self.forward(points[index], false)[0])
    }

    /// ω′ at each point.
    ///
    /// Beside a corner it keeps about half of the map's digits, however near the point is. It is NaN where no digit
    /// holds, unless it is negligibly small there. At a convex corner of the region it is 0. At a re-entrant corner or a
    /// slit's tip, where it is infinite, it is merely large.
    pub fn derivative(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.eval_with_derivative(points).1
    }

    /// ω and ω′ at each point, in one pass.
    pub fn eval_with_derivative(&self, points: &[Complex64]) -> (Vec<Complex64>, Vec<Complex64>) {
        self.prepare_forward();
        in_pairs(points, &|z| self.forward(z, true))
    }

    /// ω⁻¹ at each point of the image.
    ///
    /// Each result is a point that ω takes to within its error of the one given, so its own error is
    /// the map's times |(ω⁻¹)′|. Where that error exceeds 1e-3 of the region's size, as in
    /// a long channel (see [`Self::crowding`]), the result is NaN.
    pub fn inverse(&self, images: &[Complex64]) -> Vec<Complex64> {
        self.inverse_with_derivative(images).0
    }

    /// (ω⁻¹)′ at each point of the image.
    ///
    /// At the distance δ from the image of a corner or a tip, its relative error is about the map's error over δ. It
    /// is NaN where that leaves no digit, and where [`Self::inverse`] is.
    pub fn inverse_derivative(&self, images: &[Complex64]) -> Vec<Complex64> {
        self.inverse_with_derivative(images).1
    }

    /// ω⁻¹ and (ω⁻¹)′ at each point of the image, in one pass.
    pub fn inverse_with_derivative(&self, images: &[Complex64]) -> (Vec<Complex64>, Vec<Complex64>) {
        self.prepare_backward();
        in_pairs(images, &|w| self.backward(w, true))
    }

    /// ω⁻¹ and (ω⁻¹)′ at each point of the image, with the best point found even where it cannot be trusted.
    pub(crate) fn any_inverse(&self, images: &[Complex64]) -> (Vec<Complex64>, Vec<Complex64>) {
        self.prepare_backward();
        in_pairs(images, &|w| self.backward(w, false))
    }

    pub(crate) fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The region after the openings, whose map the nodes give.
    pub(super) fn opened(&self) -> &Region {
        self.solution.plane.opened()
    }

    /// The outer curve's circle in the solver's plane.
    pub(super) fn outer_circle(&self) -> Option<&Circle> {
        self.solution.circles.get(self.circles.len())
    }

    /// An unbounded image shares the region's frame; a bounded one is the unit disc, and needs none.
    pub(super) fn to_image(&self, local: Complex64) -> Complex64 {
        if self.outer_circle().is_some() { local } else { self.region().frame().to_user(local) }
    }

    /// ω′ in the caller's coordinates, over its local value.
    pub(super) fn derivative_scale(&self) -> f64 {
        if self.outer_circle().is_some() { 1.0 / self.region().frame().scale } else { 1.0 }
    }

    /// The estimated error of an image, in the image's frame.
    pub(crate) fn image_error(&self) -> f64 {
        self.error_estimate.max(f64::EPSILON) * self.image_size
    }

    pub(crate) fn accuracy(&self) -> f64 {
        (SUM_MARGIN * self.error_estimate.min(self.tolerance)).max(FULL_ACCURACY)
    }
}

impl fmt::Debug for CircularMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("CircularMap").field("circles", &self.circles))
            .field("alpha", &self.alpha())
            .field("error_estimate", &self.error_estimate)
            .finish_non_exhaustive()
    }
}

/// The image of `hole` under w → R/(w − c), where (c, R) is `outer`.
fn invert(hole: &Circle, outer: &Circle) -> Circle {
    let apart = hole.center - outer.center;
    let factor = outer.radius / ((length(apart) - hole.radius) * (length(apart) + hole.radius));
    Circle { center: apart.conj() * factor, radius: hole.radius * factor.abs() }
}

fn in_pairs(
    points: &[Complex64],
    pair: &(dyn Fn(Complex64) -> [Complex64; 2] + Sync),
) -> (Vec<Complex64>, Vec<Complex64>) {
    parallel::map(points.len(), GRAIN, |index| pair(points[index]))
        .into_iter()
        .map(|[value, derivative]| (value, derivative))
        .unzip()
}
