//! The inside of the outer curve alone, onto a rectangle.
//!
//! It goes by way of the two strips whose ends are opposite corners. No channel crowds in a strip; and each corner takes
//! its quarter from the strip that ends there, so that no root magnifies the error beside it.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::elliptic::Quarter;
use super::end::after;
use super::forms::strip;
use super::slit_map::SlitMap;
use crate::boundary::Driver;
use crate::circular::map::GRAIN;
use crate::geometry::Region;
use crate::numerics::{NOWHERE, parallel};
use crate::{Error, Result};

/// An image this many times the error outside the rectangle still counts as on it, as does one that rounding puts there. Fitted,
/// and pinned by `a_rectangle_of_any_length_maps_to_itself_right_into_its_corners`.
const OUTSIDE: f64 = 4.0;
const ROUNDING: f64 = 1e-14;

pub(super) struct Rectangle {
    /// From corner 0 to corner 2, and from 1 to 3.
    strips: [SlitMap; 2],
    quarters: [Quarter; 4],
    corners: [Complex64; 4],
    /// The remoteness from corners 1 and 3 up to which their own strip serves.
    reaches: [f64; 2],
    pub(super) height: f64,
    /// Relative to the longer side.
    pub(super) error: f64,
}

impl Rectangle {
    /// `region` has no holes, and the `corners` are parameters of its curve.
    pub(super) fn new(driver: Driver, region: &Region, corners: [f64; 4], margin: f64) -> Result<Self> {
        let parameters = corners.map(|t| region.local()[0].piece_parameter(t));
        let order = [1, 2, 3].map(|k| {
            if region.anticlockwise(0) {
                after(region, parameters[0], parameters[k])
            } else {
                after(region, parameters[k], parameters[0])
            }
        });
        if !(0.0 < order[0] && order[0] < order[1] && order[1] < order[2]) {
            let fault = match order {
                [first, second, third] if 0.0 < third && third < second && second < first => "run clockwise",
                [first, second, third]
                    if first * second * third * (first - second) * (second - third) * (first - third) == 0.0 =>
                {
                    "include one twice"
                }
                _ => "are out of order",
            };
            return Err(Error::InvalidInput(format!(
                "the corners must run anticlockwise round the outer curve, but {fault}"
            )));
        }
        let transform = driver.transform(region, None)?;
        let middle = transform.center().unwrap_or_default();
        let between =
            |k: usize| strip(driver, transform.clone(), [corners[k], corners[k + 2]], middle, &[None], margin);
        let strips = [between(0)?, between(1)?];
        let quarters = [0, 1, 2, 3].map(|k| {
            let along = |corner: usize| {
                let strip = &strips[k % 2];
                sigma(k, strip.normalise(strip.raw(transform.on_curve(0, corners[corner % 4]), None, false)[0])).re
            };
            Quarter::new(along(k + 1), along(k + 3))
        });
        let [height, other] =
            [quarters[0].sides[1] / quarters[0].sides[0], quarters[1].sides[0] / quarters[1].sides[1]];
        let error = strips[0].solution.error.max(strips[1].solution.error).max(margin * (other / height - 1.0).abs());
        let corners = corners.map(|t| region.outer().map_or(NOWHERE, |curve| curve.point(t)));
        Ok(Self { strips, quarters, corners, reaches: [f64::INFINITY; 2], height, error: error / margin })
    }

    /// Lets one strip serve on and near all these points. The two differ by their errors, and a curve that passed from one
    /// to the other would have a step. Returns the factor by which that raises the error, beside corner 1 or 3.
    pub(super) fn keep_smooth_at(&mut self, points: &[Complex64]) -> f64 {
        /// Room for the curves between the points. Fitted, and pinned by `tests/sweep`.
        const ROOM: f64 = 1.0;
        let images = parallel::map(points.len(), GRAIN, |j| self.strips[1].forward(points[j], false)[0]);
        let nearest =
            |k: usize| images.iter().map(|&s| self.quarters[k].remoteness(sigma(k, s))).fold(f64::INFINITY, f64::min);
        self.reaches = [1, 3].map(|k| nearest(k) - ROOM);
        let factor = (0.5 * (-0.5 * self.reaches[0].min(self.reaches[1])).exp()).max(1.0);
        self.error *= factor;
        factor
    }

    pub(super) fn forward(&self, point: Complex64, derivative: bool) -> [Complex64; 2] {
        let images = self.strips.each_ref().map(|strip| strip.forward(point, derivative));
        if images[0][0].is_nan() {
            return [NOWHERE; 2];
        }
        let remoteness = |k: usize| self.quarters[k].remoteness(sigma(k, images[k % 2][0]));
        let serves = |&k: &usize| k % 2 == 0 || remoteness(k) < self.reaches[k / 2];
        let k = (0..4).filter(serves).min_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b))).unwrap_or(0);
        let ([value, rate], (origin, unit)) = (self.quarters[k].forward(sigma(k, images[k % 2][0])), self.axes(k));
        [origin + unit * value, unit * rate * images[k % 2][1] * if k < 2 { PI } else { -PI }]
    }

    pub(super) fn prepare_backward(&self) {
        self.strips.iter().for_each(|strip| _ = strip.prepare_backward());
    }

    pub(super) fn backward(&self, image: Complex64) -> Complex64 {
        let Some(image) = within(image, self.height, self.error) else { return NOWHERE };
        let k = [[0, 1], [3, 2]][usize::from(image.im > 0.5 * self.height)][usize::from(image.re > 0.5)];
        let (origin, unit) = self.axes(k);
        if image == origin {
            return self.corners[k];
        }
        let s = self.quarters[k].backward((image - origin) / unit) / PI;
        self.strips[k % 2].backward(if k < 2 { s } else { Complex64::I - s }, true)
    }

    /// A corner's image, and that of the unit of its quarter.
    fn axes(&self, k: usize) -> (Complex64, Complex64) {
        let images =
            [(0.0, 0.0), (1.0, 0.0), (1.0, self.height), (0.0, self.height)].map(|(x, y)| Complex64::new(x, y));
        (images[k], (images[(k + 1) % 4] - images[k]) / self.quarters[k].sides[0])
    }
}

/// The nearest point of the rectangle of this `height`, if `image` is within its relative `error` of that.
pub(super) fn within(image: Complex64, height: f64, error: f64) -> Option<Complex64> {
    let nearest = Complex64::new(image.re.clamp(0.0, 1.0), image.im.clamp(0.0, height));
    ((image - nearest).norm() <= (OUTSIDE * error + ROUNDING) * height.max(1.0)).then_some(nearest)
}

/// A strip's point as corner `k` sees it, from the left end.
fn sigma(k: usize, s: Complex64) -> Complex64 {
    PI * if k < 2 { s } else { Complex64::I - s }
}
