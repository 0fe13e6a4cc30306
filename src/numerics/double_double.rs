//! Complex numbers to about 32 digits, for points that differ by less than an ulp.

use std::ops::{Add, Sub};

use num_complex::Complex64;

/// The unevaluated sum `high + low`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DoubleDouble {
    pub(crate) high: Complex64,
    pub(crate) low: Complex64,
}

impl From<Complex64> for DoubleDouble {
    fn from(high: Complex64) -> Self {
        Self { high, low: Complex64::ZERO }
    }
}

impl DoubleDouble {
    /// `a + b` with no rounding (Knuth's two-sum).
    pub(crate) fn sum(a: Complex64, b: Complex64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self { high, low: (a - (high - from_b)) + (b - from_b) }
    }

    /// The point of the unit circle next to one that misses it by rounding.
    pub(crate) fn unit(high: Complex64) -> Self {
        let [square, rest] = Self::from(high).product(high.conj());
        Self { high, low: high * (0.5 * ((1.0 - square.re) - rest.re)) }
    }

    /// With each of its two parts times a factor of its own.
    pub(crate) fn stretched(self, factors: [f64; 2]) -> Self {
        let [x, y] = factors.map(|factor| scale_exactly(self.high, factor) + self.low * factor);
        Self { high: Complex64::new(x.high.re, y.high.im), low: Complex64::new(x.low.re, y.low.im) }
    }

    /// The reciprocal: one Newton step from that of `high`, with an exact residual.
    pub(crate) fn inv(self) -> Self {
        let guess = self.high.inv();
        let [product, rest] = self.product(guess);
        Self::sum(guess, guess * ((1.0 - product) - rest))
    }

    pub(crate) fn times(self, factor: Complex64) -> Self {
        let [product, rest] = self.product(factor);
        Self::sum(product, rest)
    }

    /// The product as a large part and a small one.
    #[inline]
    fn product(self, factor: Complex64) -> [Complex64; 2] {
        let by_real = scale_exactly(self.high, factor.re);
        let by_imaginary = scale_exactly(self.high * Complex64::I, factor.im);
        let product = Self::sum(by_real.high, by_imaginary.high);
        [product.high, product.low + by_real.low + by_imaginary.low + self.low * factor]
    }
}

fn scale_exactly(z: Complex64, factor: f64) -> DoubleDouble {
    let high = z * factor;
    DoubleDouble { high, low: Complex64::new(z.re.mul_add(factor, -high.re), z.im.mul_add(factor, -high.im)) }
}

impl Add<Complex64> for DoubleDouble {
    type Output = Self;

    fn add(self, term: Complex64) -> Self {
        let sum = Self::sum(self.high, term);
        Self::sum(sum.high, sum.low + self.low)
    }
}

impl Sub for DoubleDouble {
    type Output = Complex64;

    fn sub(self, other: Self) -> Complex64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inversion_keeps_an_offset_far_below_an_ulp() {
        let (corner, offset) = (Complex64::new(0.7, -0.3), Complex64::new(2e-24, 1e-24));
        let moved = DoubleDouble::sum(corner, offset).inv() - DoubleDouble::from(corner).inv();
        assert!((moved + offset / (corner * corner)).norm() < 1e-30);
    }
}
