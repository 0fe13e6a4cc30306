//! The coordinates that a region is computed in.

use num_complex::Complex64 as C;

use crate::numerics::Bounds;

/// Sizes and coordinates stay between this and its inverse, so that their squares and roundings are in range. Derived
/// from the range of doubles.
pub(crate) const MAX_MAGNITUDE: f64 = 1e130;

/// The coordinates in which a region has about unit size and lies near 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(crate) origin: C,
    /// A power of two, so that scaling is exact.
    pub(crate) scale: f64,
}

impl Frame {
    /// For curves that are in a frame already.
    pub(crate) const SAME: Self = Self { origin: C::ZERO, scale: 1.0 };

    pub(crate) fn around(bounds: Bounds) -> Self {
        /// From this many sizes on, all coordinates are within a factor 2 of the origin's, and subtract exactly.
        /// Derived (Sterbenz's lemma).
        const FAR: f64 = 4.0;
        const EXPONENT_BITS: u64 = 0x7ff << 52;
        let scale = f64::from_bits((0.75 * bounds.size()).to_bits() & EXPONENT_BITS);
        let shift = |x: f64| if x.abs() > FAR * bounds.size() { (x / scale).round() * scale } else { 0.0 };
        Self { origin: C::new(shift(bounds.center().re), shift(bounds.center().im)), scale }
    }

    /// Whether curves with these bounds are near enough to unit size and to 0 in it to be computed with.
    pub(crate) fn fits(self, bounds: Bounds) -> bool {
        /// Fitted: `a_saved_region_and_frame_are_trusted`.
        const SLACK: f64 = 1e6;
        self.scale > 0.0
            && bounds.size() > self.scale / SLACK
            && [bounds.min, bounds.max].iter().all(|&corner| self.to_local(corner).l1_norm() < SLACK)
    }

    pub(crate) fn to_local(self, z: C) -> C {
        (z - self.origin) / self.scale
    }

    pub(crate) fn to_user(self, z: C) -> C {
        z * self.scale + self.origin
    }
}
