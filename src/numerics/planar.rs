//! Complex numbers as vectors in the plane.

use num_complex::Complex64 as C;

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
pub(crate) fn unit(z: C) -> C {
    if z == C::ZERO { z } else { z / z.norm() }
}

/// How far from `a` (0) to `b` (1) the segment's nearest point to `p` lies.
pub(crate) fn projection(p: C, a: C, b: C) -> f64 {
    let (along, full) = (dot(p - a, b - a), (b - a).norm_sqr());
    if along <= 0.0 { 0.0 } else { (along / full).min(1.0) }
}

pub(crate) fn distance_to_segment(p: C, a: C, b: C) -> f64 {
    length(p - a - (b - a) * projection(p, a, b))
}

/// Whether the segment ab crosses the ray from `p` to the right, which is taken to run just above `p`'s height.
#[inline]
pub(crate) fn crosses(p: C, a: C, b: C) -> bool {
    (a.im > p.im) != (b.im > p.im) && (cross(b - a, p - a) > 0.0) == (b.im > a.im)
}

/// The principal root, several times faster than `sqrt`, for numbers whose squares are in range. A negative number
/// counts as lying just above the axis.
#[inline]
pub(crate) fn root(z: C) -> C {
    let larger = (0.5 * (length(z) + z.re.abs())).sqrt();
    let smaller = if larger > 0.0 { 0.5 * z.im / larger } else { 0.0 };
    if z.re >= 0.0 { C::new(larger, smaller) } else { C::new(smaller.abs(), if z.im < 0.0 { -larger } else { larger }) }
}

/// The image of a vector under the linear part of the SVG matrix `[a, b, c, d, e, f]`.
pub(crate) fn linear([a, b, c, d, ..]: [f64; 6], z: C) -> C {
    C::new(a * z.re + c * z.im, b * z.re + d * z.im)
}
