//! Vectors, boxes and frames in the plane.

use num_complex::Complex64 as C;

/// Sizes and coordinates stay between this and its inverse, so that their squares and roundings are in range.
pub(super) const MAX_MAGNITUDE: f64 = 1e130;

/// A point that is nowhere: the value of a faulty curve, and of a function where it has none.
pub(crate) const NOWHERE: C = C::new(f64::NAN, f64::NAN);

pub(crate) fn dot(a: C, b: C) -> f64 {
    a.re * b.re + a.im * b.im
}

/// Positive when `b` points to the left of `a`.
pub(crate) fn cross(a: C, b: C) -> f64 {
    a.re * b.im - a.im * b.re
}

/// |z|, several times faster than `norm`, for lengths whose squares are in range.
#[inline]
pub(crate) fn length(z: C) -> f64 {
    z.norm_sqr().sqrt()
}

/// z/|z|, or 0 for 0.
pub(super) fn unit(z: C) -> C {
    if z == C::ZERO { z } else { z / z.norm() }
}

/// How far from `a` (0) to `b` (1) the segment's nearest point to `p` lies.
pub(super) fn projection(p: C, a: C, b: C) -> f64 {
    let (along, full) = (dot(p - a, b - a), (b - a).norm_sqr());
    if along <= 0.0 { 0.0 } else { (along / full).min(1.0) }
}

pub(crate) fn distance_to_segment(p: C, a: C, b: C) -> f64 {
    length(p - a - (b - a) * projection(p, a, b))
}

/// The image of a vector under the linear part of the SVG matrix `[a, b, c, d, e, f]`.
pub(super) fn linear([a, b, c, d, ..]: [f64; 6], z: C) -> C {
    C::new(a * z.re + c * z.im, b * z.re + d * z.im)
}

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
    pub(super) fn resolution(&self) -> f64 {
        /// Covers the error of a truncated series, and is well below the narrowest valid gap, 1e-12.
        const OF_SIZE: f64 = 5e-14;
        /// Covers a few operations on rounded coordinates.
        const ROUNDINGS: f64 = 8.0;
        OF_SIZE * self.size() + ROUNDINGS * self.rounding()
    }

    /// The distance up to which consecutive points count as one. What is kept is then well resolved.
    pub(super) fn repetition(&self) -> f64 {
        const RESOLUTIONS: f64 = 8.0;
        RESOLUTIONS * self.resolution()
    }
}

/// The coordinates in which a region has about unit size and lies near 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(crate) origin: C,
    /// A power of two, so that scaling is exact.
    pub(crate) scale: f64,
}

impl Frame {
    pub(super) fn around(bounds: Bounds) -> Self {
        /// From this many sizes on, all coordinates are within a factor 2 of the origin's, and subtract exactly.
        const FAR: f64 = 4.0;
        const EXPONENT_BITS: u64 = 0x7ff << 52;
        let scale = f64::from_bits((0.75 * bounds.size()).to_bits() & EXPONENT_BITS);
        let shift = |x: f64| if x.abs() > FAR * bounds.size() { (x / scale).round() * scale } else { 0.0 };
        Self { origin: C::new(shift(bounds.center().re), shift(bounds.center().im)), scale }
    }

    pub(crate) fn to_local(self, z: C) -> C {
        (z - self.origin) / self.scale
    }

    pub(crate) fn to_user(self, z: C) -> C {
        z * self.scale + self.origin
    }
}
