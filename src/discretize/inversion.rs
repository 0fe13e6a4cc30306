//! The plane in which the iteration works, where every region is unbounded.
//!
//! A bounded region is inverted, u = 1/(z − α): α goes to infinity, and the outer curve becomes one
//! more hole. If F(u) = u + d(u) is the circular map there and takes that hole to the circle (c, R),
//! then ω(z) = R/(F − c) has ω(α) = 0, ω′(α) = R > 0 and the unit circle outside.

use num_complex::Complex64;

use crate::numerics::DoubleDouble;

/// All in the frame of the opened region.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Inversion {
    /// `None` for an unbounded region, which stays as it is.
    pub(crate) alpha: Option<Complex64>,
    /// The openings' derivative at α, if there are any. It stands above the line, so that ω′(α) stays as it is.
    pub(crate) residue: Option<Complex64>,
}

impl Inversion {
    /// 1/u, for a point that lies `offset` from α.
    #[inline]
    pub(crate) fn reciprocal(&self, offset: Complex64) -> Complex64 {
        self.residue.map_or(offset, |residue| offset / residue)
    }

    /// The inverse of [`Self::reciprocal`].
    #[inline]
    pub(crate) fn offset(&self, reciprocal: Complex64) -> Complex64 {
        self.residue.map_or(reciprocal, |residue| reciprocal * residue)
    }

    pub(crate) fn point(&self, z: Complex64) -> Complex64 {
        self.alpha.map_or(z, |alpha| self.offset((z - alpha).inv()))
    }

    pub(crate) fn precise_point(&self, z: DoubleDouble) -> DoubleDouble {
        let u = self.alpha.map_or(z, |alpha| (z + -alpha).inv());
        self.residue.map_or(u, |residue| u.times(residue))
    }

    /// du/dz at the point whose image is `u`.
    pub(crate) fn derivative(&self, u: Complex64) -> Complex64 {
        if self.alpha.is_some() { self.reciprocal(-u * u) } else { Complex64::ONE }
    }

    /// The inverse of [`Self::point`].
    pub(crate) fn back(&self, u: Complex64) -> Complex64 {
        self.alpha.map_or(u, |alpha| alpha + self.offset(u.inv()))
    }
}
