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

/// The image of a vector under the linear part of the SVG matrix `[a, b, c, d, e, f]`.
pub(crate) fn linear([a, b, c, d, ..]: [f64; 6], z: C) -> C {
    C::new(a * z.re + c * z.im, b * z.re + d * z.im)
}
