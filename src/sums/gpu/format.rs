//! The bytes of the shaders' `Number` and `Position`, and the scale that keeps them within f32's range.
//!
//! One scale serves all lengths of a job. It is a power of two and nothing is centred, so scaling rounds nothing.

use bytemuck::cast;
use num_complex::Complex64;

use super::shader::position_parts;
use crate::numerics::{Circle, DoubleDouble};
use crate::sums::arithmetic::Arithmetic;

/// Two doubles; or the heads of two reals in f32, and then their tails.
pub(crate) type Number = [u32; 4];

/// Each limb of a position in the extended arithmetic is this times the next. Derived: three of them add up exactly in f32.
const LIMB: f64 = (1 << 23) as f64;
/// The largest coordinate is scaled to at most 2^this. Derived: positions reach 16 times as far, and six limbs end just above f32's
/// smallest normal number.
const EXTENT_BITS: i32 = 19;
/// Derived: scales stay within 2^±this, so that they and their inverses are finite.
const EXTREME_BITS: i32 = 900;

/// The error that an arithmetic's sums are trusted to stay below, relative to the sum of the terms'
/// magnitudes. Fitted: a few times the largest that
/// `the_adapter_passes_its_self_test_in_every_arithmetic_that_it_has` finds.
pub(crate) fn promise(arithmetic: Arithmetic) -> f64 {
    match arithmetic {
        Arithmetic::F32 => 2e-6,
        Arithmetic::Extended => 1e-13,
        Arithmetic::F64 => 1e-14,
    }
}

/// How one job's numbers are written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    /// Extended or f64.
    pub arithmetic: Arithmetic,
    /// The `Number`s in a `Position`.
    pub parts: usize,
    /// Whether positions have the further digits that nodes at a corner need.
    pub crowded: bool,
    /// The factor on lengths, and its inverse.
    pub scale: f64,
    unit: f64,
}

impl Format {
    /// How far from 0 a scaled position can lie.
    pub const REACH: f64 = LIMB;

    /// For nodes whose coordinates reach `extent`. Those that are `crowded` have low parts.
    pub fn new(arithmetic: Arithmetic, extent: f64, crowded: bool) -> Self {
        let bits = if extent.is_normal() { EXTENT_BITS - extent.log2().ceil() as i32 } else { 0 };
        let scale = 2_f64.powi(bits.clamp(-EXTREME_BITS, EXTREME_BITS));
        Self { arithmetic, parts: position_parts(arithmetic, crowded), crowded, scale, unit: 1.0 / scale }
    }

    /// At least the extent that it was made for.
    pub fn extent(self) -> f64 {
        f64::from(1 << EXTENT_BITS) * self.unit
    }

    /// The bytes of a complex number, unscaled.
    #[inline(always)]
    pub fn number(self, z: Complex64) -> Number {
        if self.arithmetic == Arithmetic::F64 {
            return cast(z);
        }
        let (re, im) = (z.re as f32, z.im as f32);
        cast([re, im, (z.re - f64::from(re)) as f32, (z.im - f64::from(im)) as f32])
    }

    #[inline(always)]
    pub fn value(self, number: Number) -> Complex64 {
        if self.arithmetic == Arithmetic::F64 {
            return cast(number);
        }
        let [re, im, re_tail, im_tail] = cast::<_, [f32; 4]>(number).map(f64::from);
        Complex64::new(re + re_tail, im + im_tail)
    }

    /// The length that a shader wrote.
    #[inline(always)]
    pub fn length(self, number: Number) -> Complex64 {
        self.value(number) * self.unit
    }

    /// Writes the `Position` of `point` at the start of `numbers`.
    #[inline(always)]
    pub fn put_position(self, point: DoubleDouble, numbers: &mut [Number]) {
        let (high, low) = (point.high * self.scale, point.low * self.scale);
        match (self.arithmetic, &mut numbers[..self.parts]) {
            (_, [only]) => *only = cast(high),
            (Arithmetic::F64, [first, second]) => (*first, *second) = (cast(high), cast(low)),
            (_, numbers) => Self::put_limbs(high, low, numbers),
        }
    }

    fn put_limbs(mut high: Complex64, mut low: Complex64, numbers: &mut [Number]) {
        // Adding and subtracting this rounds a double to the first limb's grid.
        let mut rounder = 1.5 / f64::EPSILON;
        for limb in numbers.as_flattened_mut().as_chunks_mut().0 {
            *limb = [take_limb(&mut high.re, &mut low.re, rounder), take_limb(&mut high.im, &mut low.im, rounder)];
            rounder *= 1.0 / LIMB;
        }
    }

    /// Writes the `Cover` of a circle that has no box.
    pub fn put_cover(self, circle: Circle, numbers: &mut [Number]) {
        self.put_position(circle.center.into(), numbers);
        numbers[self.parts] = cast([0.0, 0.0, (circle.radius * self.scale) as f32, 0.0]);
    }

    /// Reads the `Position` at the start of `numbers`.
    #[inline(always)]
    pub fn position(self, numbers: &[Number]) -> DoubleDouble {
        // Two limbs add up exactly in a double.
        let part = |index: usize| self.length(numbers[index]);
        match self.parts {
            1 => part(0).into(),
            2 => DoubleDouble::sum(part(0), part(1)),
            _ => DoubleDouble::sum(part(0), part(1)) + part(2),
        }
    }
}

/// Takes the next limb out of `high + low`, exactly.
#[inline]
fn take_limb(high: &mut f64, low: &mut f64, rounder: f64) -> u32 {
    let limb = (*high + rounder) - rounder;
    let rest = *high - limb;
    // `rest` is a multiple of the last place of `high`, and so of that of `low`.
    *high = rest + *low;
    *low -= *high - rest;
    (limb as f32).to_bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limbs_keep_tiny_differences_to_full_relative_accuracy() {
        let mut rng = fastrand::Rng::with_seed(1);
        let format = Format::new(Arithmetic::Extended, 1.0, true);
        for _ in 0..1000 {
            let high = Complex64::new(2.0 * rng.f64() - 1.0, 0.75);
            let offset = Complex64::from_polar(10f64.powf(-18.0 - 8.0 * rng.f64()), 7.0 * rng.f64());
            let [a, b] = [offset, Complex64::ZERO].map(|low| {
                let mut numbers = [Number::default(); 3];
                format.put_position(DoubleDouble { high, low }, &mut numbers);
                assert!((format.position(&numbers) - DoubleDouble { high, low }).norm() < 1e-32);
                cast::<_, [f32; 12]>(numbers)
            });
            let part = |axis: usize| (axis..12).step_by(2).map(|i| f64::from(a[i] - b[i])).sum::<f64>();
            let difference = Complex64::new(part(0), part(1)) / format.scale;
            assert!((difference - offset).norm() < 1e-14 * offset.norm(), "{difference} is not {offset}");
        }
    }
}
