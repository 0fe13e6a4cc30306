//! Boxes in the plane.

use num_complex::Complex64 as C;

use super::circle::Circle;
use super::planar::length;

/// A box with sides parallel to the axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) min: C,
    pub(crate) max: C,
}

impl Bounds {
    pub(crate) const EMPTY: Self =
        Self { min: C::new(f64::INFINITY, f64::INFINITY), max: C::new(f64::NEG_INFINITY, f64::NEG_INFINITY) };

    pub(crate) fn of(points: impl IntoIterator<Item = C>) -> Self {
        points.into_iter().map(|point| Self { min: point, max: point }).fold(Self::EMPTY, Self::union)
    }

    pub(crate) fn round(circles: impl IntoIterator<Item = Circle>) -> Self {
        let square = |Circle { center, radius }| Self {
            min: center - C::new(radius, radius),
            max: center + C::new(radius, radius),
        };
        circles.into_iter().map(square).fold(Self::EMPTY, Self::union)
    }

    /// 0 inside.
    pub(crate) fn distance(&self, point: C) -> f64 {
        let (below, above) = (self.min - point, point - self.max);
        length(C::new(below.re.max(above.re).max(0.0), below.im.max(above.im).max(0.0)))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            min: C::new(self.min.re.min(other.min.re), self.min.im.min(other.min.im)),
            max: C::new(self.max.re.max(other.max.re), self.max.im.max(other.max.im)),
        }
    }

    /// The longer side.
    pub(crate) fn size(&self) -> f64 {
        (self.max.re - self.min.re).max(self.max.im - self.min.im)
    }

    pub(crate) fn center(&self) -> C {
        0.5 * self.min + 0.5 * self.max
    }

    /// At least the spacing of doubles anywhere in the box.
    pub(crate) fn rounding(&self) -> f64 {
        f64::EPSILON * self.max.re.max(self.max.im).max(-self.min.re).max(-self.min.im)
    }

    /// The distance below which two points of a curve with these bounds cannot be told apart.
    pub(crate) fn resolution(&self) -> f64 {
        /// Covers the error of a truncated series, and is well below the narrowest valid gap, 1e-12. Fitted:
        /// `narrow_gaps_are_valid_and_tangency_is_not`.
        const OF_SIZE: f64 = 5e-14;
        /// Covers a few operations on rounded coordinates. Fitted: `verdicts_survive_scaling_and_shifting`.
        const ROUNDINGS: f64 = 8.0;
        OF_SIZE * self.size() + ROUNDINGS * self.rounding()
    }

    /// The distance up to which consecutive points count as one. What is kept is then well resolved.
    pub(crate) fn repetition(&self) -> f64 {
        /// Fitted: `repeated_and_closing_points_are_ignored`.
        const RESOLUTIONS: f64 = 8.0;
        RESOLUTIONS * self.resolution()
    }
}
