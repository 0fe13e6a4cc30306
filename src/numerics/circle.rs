//! Circles.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::planar::length;

/// Directions in which the width of a set of circles is measured; their best is within 2 % of its diameter. Derived:
/// cos(π/16) = 0.98.
const DIRECTIONS: usize = 8;

/// A circle of the map's image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    /// The centre.
    pub center: Complex64,
    /// The radius.
    pub radius: f64,
}

impl Circle {
    /// The image of an outer curve.
    pub(crate) const UNIT: Self = Self { center: Complex64::ZERO, radius: 1.0 };

    /// The point of the circle nearest to `point`.
    pub(crate) fn nearest(&self, point: Complex64) -> Complex64 {
        let arm = point - self.center;
        self.center + if arm == Complex64::ZERO { self.radius.into() } else { arm * (self.radius / length(arm)) }
    }

    /// The distance from `point` to the circle: negative inside.
    pub(crate) fn distance(&self, point: Complex64) -> f64 {
        length(point - self.center) - self.radius
    }
}

/// The diameter of a set of circles, or a little less.
pub(crate) fn diameter(circles: &[Circle]) -> f64 {
    let turns: [Complex64; DIRECTIONS] = std::array::from_fn(|k| Complex64::cis(PI * k as f64 / DIRECTIONS as f64));
    let mut reaches = [[f64::MIN; 2]; DIRECTIONS];
    for circle in circles {
        for (reach, turn) in reaches.iter_mut().zip(turns) {
            let along = (circle.center * turn).re;
            *reach = [reach[0].max(circle.radius + along), reach[1].max(circle.radius - along)];
        }
    }
    reaches.iter().map(|[ahead, behind]| ahead + behind).fold(0.0, f64::max)
}
