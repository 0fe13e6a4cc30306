//! The bytes of the shaders' `Number` and `Place`, and the scales that keep them within f32's range.
//!
//! All scales are powers of two and nothing is centred, so scaling rounds nothing. In the two
//! arithmetics made of f32, a position is a sum of limbs, and limb k is a multiple of 2^(1 − 24k).

use num_complex::Complex64;
use rayon::prelude::*;

use crate::sums::gpu::arithmetic::Arithmetic;
use crate::sums::interface::Points;

/// The bits of an f32, and so of a limb.
const LIMB_BITS: i32 = 24;
/// Sources are scaled to at most 2^this. Six limbs then end just above f32's smallest normal number.
const SOURCE_BITS: i32 = 23;
/// Targets beyond this go to the host: the tail of a series' derivative would underflow there.
const REACH: f64 = (1u64 << 54) as f64;
/// Charges are scaled to at most 2^this. The closest pairs then do not overflow, and a charge
/// whose tail underflows is too small to matter even in such a pair.
pub(super) const CHARGE_BITS: i32 = 30;
/// Scales stay within 2^±this, so that they and their inverses are finite.
const EXTREME_BITS: i32 = 900;
/// The fewest rows worth handing to another thread.
const ROWS_A_THREAD: usize = 4096;

/// The power of two that brings `largest` to between 2^(`bits` − 1) and 2^`bits`; 1 if there is none.
pub(super) fn scale_to(bits: i32, largest: f64) -> f64 {
    if largest > 0.0 && largest.is_finite() {
        power_of_two((bits - largest.log2().ceil() as i32).clamp(-EXTREME_BITS, EXTREME_BITS))
    } else {
        1.0
    }
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The larger of the two parts' magnitudes.
pub(super) fn size(z: Complex64) -> f64 {
    z.re.abs().max(z.im.abs())
}

/// The largest [`size`].
pub(super) fn largest(values: &[Complex64]) -> f64 {
    values.iter().copied().map(size).fold(0.0, f64::max)
}

/// The `high` and `low` parts of one point.
pub(super) fn point(points: Points, index: usize) -> [Complex64; 2] {
    [points.high[index], points.low.get(index).copied().unwrap_or_default()]
}

/// 1/`z` without overflow in the square, and 0 for 0: a source that coincides with its target is left out.
pub(super) fn inverse(z: Complex64) -> Complex64 {
    if z == Complex64::ZERO { z } else { (z / size(z)).inv() / size(z) }
}

/// The difference of two points that have `high` and `low` parts.
pub(super) fn difference(a: [Complex64; 2], b: [Complex64; 2]) -> Complex64 {
    (a[0] - b[0]) + (a[1] - b[1])
}

/// How one call's numbers are written.
#[derive(Clone, Copy, Debug)]
pub(super) struct NumberFormat {
    pub arithmetic: Arithmetic,
    /// The `Number`s in a `Place`.
    pub place_size: usize,
    /// The factor on positions.
    pub scale: f64,
    /// The scaled distance below which the limbs no longer give a difference to full accuracy.
    pub closest: f32,
}

impl NumberFormat {
    /// For sources whose coordinates reach `extent`. Points that are `crowded` have low parts.
    pub fn new(arithmetic: Arithmetic, extent: f64, crowded: bool) -> Self {
        // The limits leave 22 bits of a difference in f32 and 46 in extended; in f64 they keep its square safe.
        let (place_size, closest) = match (arithmetic, crowded) {
            (Arithmetic::F32, false) => (3, -25),
            (Arithmetic::F32, true) => (5, -73),
            (Arithmetic::Extended, false) => (2, -25),
            (Arithmetic::Extended, true) => (3, -73),
            (Arithmetic::F64, false) => (1, -120),
            (Arithmetic::F64, true) => (2, -120),
        };
        Self { arithmetic, place_size, scale: scale_to(SOURCE_BITS, extent), closest: power_of_two(closest) as f32 }
    }

    /// The 32-bit words in a `Number`.
    pub fn words(self) -> usize {
        if self.arithmetic == Arithmetic::F32 { 2 } else { 4 }
    }

    /// Whether a shader can take `target`.
    pub fn reaches(self, target: Complex64) -> bool {
        target.is_finite() && size(target) * self.scale <= REACH
    }

    /// Writes `z` as `Number` `index` of `words`.
    pub fn put(self, z: Complex64, words: &mut [u32], index: usize) {
        let words = &mut words[index * self.words()..][..self.words()];
        let head = [z.re as f32, z.im as f32];
        match self.arithmetic {
            Arithmetic::F32 => words.copy_from_slice(&head.map(f32::to_bits)),
            Arithmetic::Extended => {
                let tail = [(z.re - f64::from(head[0])) as f32, (z.im - f64::from(head[1])) as f32];
                words.copy_from_slice(bytemuck::cast_slice(&[head, tail]));
            }
            Arithmetic::F64 => words.copy_from_slice(bytemuck::cast_slice(&[z])),
        }
    }

    /// Reads `Number` `index` of `words`.
    pub fn get(self, words: &[u32], index: usize) -> Complex64 {
        let words = &words[index * self.words()..][..self.words()];
        let single = |i: usize| f64::from(f32::from_bits(words[i]));
        match self.arithmetic {
            Arithmetic::F32 => Complex64::new(single(0), single(1)),
            Arithmetic::Extended => Complex64::new(single(0) + single(2), single(1) + single(3)),
            Arithmetic::F64 => bytemuck::pod_read_unaligned(bytemuck::cast_slice(words)),
        }
    }

    /// A row for each source in `order`: its `Place`, and its charges times their `scales`.
    pub fn table(self, sources: Points, order: &[usize], charges: &[&[Complex64]], scales: &[f64]) -> Vec<u32> {
        let row_words = (self.place_size + charges.len()) * self.words();
        let mut table = vec![0; order.len() * row_words];
        table.par_chunks_exact_mut(row_words).zip(order).with_min_len(ROWS_A_THREAD).for_each(|(row, &source)| {
            self.put_place(point(sources, source), row);
            for (vector, (charges, scale)) in charges.iter().zip(scales).enumerate() {
                self.put(charges[source] * scale, row, self.place_size + vector);
            }
        });
        table
    }

    /// Writes the `Place` of the point `high + low` at the start of `words`.
    pub fn put_place(self, [high, low]: [Complex64; 2], words: &mut [u32]) {
        let (mut high, mut low) = (high * self.scale, low * self.scale);
        if self.arithmetic == Arithmetic::F64 {
            return [high, low].into_iter().take(self.place_size).enumerate().for_each(|(i, z)| self.put(z, words, i));
        }
        // Adding and subtracting this rounds a double to the first limb's grid.
        let mut rounder = 1.5 * power_of_two(53);
        for limb in words[..self.place_size * self.words()].chunks_exact_mut(2) {
            limb[0] = take_limb(&mut high.re, &mut low.re, rounder).to_bits();
            limb[1] = take_limb(&mut high.im, &mut low.im, rounder).to_bits();
            rounder *= power_of_two(-LIMB_BITS);
        }
    }
}

/// Takes the next limb out of `high + low`, exactly.
fn take_limb(high: &mut f64, low: &mut f64, rounder: f64) -> f32 {
    let limb = ((*high + rounder) - rounder) as f32;
    let rest = *high - f64::from(limb);
    // `rest` is a multiple of the last place of `high`, and so of that of `low`.
    *high = rest + *low;
    *low -= *high - rest;
    limb
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limbs_give_tiny_differences_to_full_relative_accuracy() {
        let mut rng = fastrand::Rng::with_seed(1);
        let format = NumberFormat::new(Arithmetic::Extended, 1.0, true);
        for _ in 0..1000 {
            let corner = Complex64::new(2.0 * rng.f64() - 1.0, 0.75);
            let offset = Complex64::from_polar(10f64.powf(-18.0 - 10.0 * rng.f64()), 7.0 * rng.f64());
            let [a, b] = [offset, Complex64::ZERO].map(|low| {
                let mut words = [0; 12];
                format.put_place([corner, low], &mut words);
                words.map(f32::from_bits)
            });
            let part = |axis: usize| (axis..12).step_by(2).map(|i| f64::from(a[i] - b[i])).sum::<f64>();
            let difference = Complex64::new(part(0), part(1)) / format.scale;
            assert!((difference - offset).norm() < 1e-14 * offset.norm(), "{difference} is not {offset}");
        }
    }
}
