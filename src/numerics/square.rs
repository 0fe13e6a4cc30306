//! The squares of a quadtree, each given by its centre and half its side.

use std::f64::consts::SQRT_2;

use num_complex::Complex64;

/// A smaller square, relative to its coordinates, has no distinct points left.
const SMALLEST: f64 = 8.0 * f64::EPSILON;
/// Bounds the depth next to the origin, where no such limit holds.
const MAX_DEPTH: usize = 100;

/// The radius of a disc that covers the square despite rounding.
pub(crate) fn radius(center: Complex64, half: f64) -> f64 {
    SQRT_2 * half + 2.0 * f64::EPSILON * center.l1_norm()
}

/// The centre of a quarter: lower left, lower right, upper left, upper right.
#[inline]
pub(crate) fn quarter_center(center: Complex64, half: f64, quarter: usize) -> Complex64 {
    let offset = |bit: usize| if quarter & bit == 0 { -0.5 * half } else { 0.5 * half };
    center + Complex64::new(offset(1), offset(2))
}

/// Whether a square at this `depth` may be cut no further.
pub(crate) fn is_finest(center: Complex64, half: f64, depth: usize) -> bool {
    half < SMALLEST * center.l1_norm() || depth == MAX_DEPTH
}
