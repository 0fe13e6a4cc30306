//! The map from a strip onto a rectangle, near the corner that the strip's left end goes to.
//!
//! For 0 < Im σ < π and ζ = e^σ, with the next corner at ζ = 1/a and the one before at ζ = −1/b,
//!
//! ```text
//! W = ½ ∫₀^ζ dt/√(t(1 − at)(1 + bt)) = √ζ R_F(1, 1 − aζ, 1 + bζ).
//! ```
//!
//! σ is shifted so that the larger of a and b is 1. Far along a long rectangle W is linear in σ, so nothing overflows.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use crate::numerics::length;

/// Derived: from this Re σ on, W is linear to far below rounding, within the corner's own quarter of the rectangle.
const LINEAR: f64 = 60.0;
/// Derived: the least Im σ, which keeps a point beyond the next corner on its own side of the roots' cut.
const ABOVE: f64 = 1e-100;
/// Newton's method needs five from the first guess in a square, and fewer in any other rectangle. Fitted, and pinned by the
/// test below.
const NEWTON_STEPS: usize = 8;

/// One corner's quarter of the rectangle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quarter {
    shift: f64,
    a: f64,
    b: f64,
    /// The lengths of the sides to the next corner and to the one before.
    pub(super) sides: [f64; 2],
}

impl Quarter {
    /// From Re σ of the next corner and of the one before.
    pub(super) fn new(next: f64, before: f64) -> Self {
        let shift = next.min(before);
        let [(a, beyond_a), (b, beyond_b)] = [next, before].map(|corner| {
            let kept = (corner - shift).min(2.0 * LINEAR);
            ((-kept).exp(), 0.5 * (corner - shift - kept))
        });
        let side = |own: f64| carlson([0.0, own, a + b].map(Complex64::from)).re;
        Self { shift, a, b, sides: [side(a) + beyond_a, side(b) + beyond_b] }
    }

    /// Grows with the distance from the corner, alike for all four.
    pub(super) fn remoteness(&self, sigma: Complex64) -> f64 {
        sigma.re - self.shift
    }

    /// W and dW/dσ.
    pub(super) fn forward(&self, sigma: Complex64) -> [Complex64; 2] {
        let beyond = (self.remoteness(sigma) - LINEAR).max(0.0);
        let root = (0.5 * Complex64::new(self.remoteness(sigma) - beyond, sigma.im.clamp(ABOVE, PI))).exp();
        let [next, before] = [1.0 - self.a * root * root, 1.0 + self.b * root * root];
        let value = root * carlson([Complex64::ONE, next, before]) + 0.5 * beyond * self.long_way();
        [value, 0.5 * root / (next.sqrt() * before.sqrt())]
    }

    /// σ, for a W other than 0.
    pub(super) fn backward(&self, value: Complex64) -> Complex64 {
        // In an endless rectangle √ζ is the sine of W, or its hyperbolic sine.
        let (way, rate) = (self.long_way(), FRAC_PI_2 / self.sides[0].min(self.sides[1]));
        let beyond = ((value / way).re - 0.5 * LINEAR).max(0.0);
        let root = way * (rate * (value / way - beyond)).sinh() / rate;
        let mut sigma = Complex64::new(2.0 * (root.norm().ln() + beyond) + self.shift, 2.0 * root.arg());
        for _ in 0..NEWTON_STEPS {
            sigma.im = sigma.im.clamp(0.0, PI);
            let [found, derivative] = self.forward(sigma);
            sigma += (value - found).fdiv(derivative);
        }
        Complex64::new(sigma.re, sigma.im.clamp(0.0, PI))
    }

    fn long_way(&self) -> Complex64 {
        if self.a >= self.b { Complex64::I } else { Complex64::ONE }
    }
}

/// Carlson's integral R_F, by his duplication theorem and the series of order 5 (DLMF §19.36). Both constants are derived.
fn carlson(mut arguments: [Complex64; 3]) -> Complex64 {
    /// The sixth power of this is below rounding.
    const CLOSE: f64 = 2e-3;
    /// Each step takes the root of the arguments' ratio, or quarters their differences.
    const MAX_STEPS: usize = 30;
    let mean = |arguments: [Complex64; 3]| arguments.iter().sum::<Complex64>() / 3.0;
    let deviations = |arguments: [Complex64; 3]| arguments.map(|argument| 1.0 - argument / mean(arguments));
    for _ in 0..MAX_STEPS {
        if deviations(arguments).iter().all(|deviation| length(*deviation) < CLOSE) {
            break;
        }
        let [x, y, z] = arguments.map(Complex64::sqrt);
        arguments = arguments.map(|argument| 0.25 * (argument + x * y + y * z + z * x));
    }
    let [x, y, z] = deviations(arguments);
    let (second, third) = (x * y - z * z, x * y * z);
    (1.0 - second / 10.0 + third / 14.0 + second * second / 24.0 - 3.0 * second * third / 44.0) / mean(arguments).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_has_the_lemniscates_side_and_every_quarter_comes_back() {
        assert!(Quarter::new(3.0, 3.0).sides.iter().all(|side| (side - 1.311_028_777_146_06).abs() < 1e-14));
        for before in [0.0, 0.7, -5.0, 119.0, -3000.0] {
            let quarter = Quarter::new(0.0, before);
            for (x, y) in [(0.5, 0.5), (0.5, 0.0), (0.0, 0.5), (1e-9, 0.0), (0.1, 0.3), (0.3, 1e-3)] {
                let value = Complex64::new(x * quarter.sides[0], y * quarter.sides[1]);
                let sigma = quarter.backward(value);
                let [found, derivative] = quarter.forward(sigma);
                let rounding = f64::EPSILON * (sigma * derivative).norm();
                assert!((found - value).norm() < 1e-13 * value.norm() + rounding, "{found} for {value}, with {before}");
            }
        }
    }
}
