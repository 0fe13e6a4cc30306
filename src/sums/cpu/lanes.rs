//! Four complex numbers at a time, in the instructions that the processor turns out to have.
//!
//! A function that takes a `Simd` token must be `#[inline(always)]`, or it is compiled without those instructions.

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

/// Numbers in a vector. The width is the same on every processor, so that data has one layout.
pub(super) const LANES: usize = 4;

/// Added to every squared distance. It makes the term of coincident points 0 × finite = 0 at no cost, and changes no
/// distance above 1e-146. Derived.
const LEAST_SQUARE: f64 = f64::MIN_POSITIVE;

/// Evaluates `$body` with `$simd` bound to the best token. Four lanes gain nothing from the other two x86 levels,
/// which would double the code.
macro_rules! vectorized {
    ($simd:ident => $body:expr) => {{
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "x86_64")]
        let result = if let Some($simd) = level.as_avx2() {
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            )
        } else {
            let $simd = level.as_sse2().expect("every x86-64 processor has SSE2");
            $body
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $body);
        result
    }};
}
pub(super) use vectorized;

use crate::numerics::zeros;

/// Four complex numbers in memory.
#[derive(Clone, Copy, Debug, Default, bytemuck::Zeroable)]
// Aligned more strictly, its zeros would have to be written.
#[repr(C, align(16))]
pub(crate) struct Quad {
    pub re: [f64; LANES],
    pub im: [f64; LANES],
}

impl Quad {
    pub const ZERO: Self = Self { re: [0.0; LANES], im: [0.0; LANES] };

    /// An array whose memory is first touched by whoever fills it.
    pub fn zeros(length: usize) -> Vec<Self> {
        zeros(length)
    }

    #[inline(always)]
    pub fn of([a, b, c, d]: [Complex64; LANES]) -> Self {
        Self { re: [a.re, b.re, c.re, d.re], im: [a.im, b.im, c.im, d.im] }
    }

    /// Number `index` of the numbers that `quads` hold in order.
    #[inline(always)]
    pub fn get(quads: &[Self], index: usize) -> Complex64 {
        quads[index / LANES].lane(index % LANES)
    }

    /// Replaces number `index` of the numbers that `quads` hold in order.
    #[inline(always)]
    pub fn set(quads: &mut [Self], index: usize, value: Complex64) {
        let quad = &mut quads[index / LANES];
        quad.re[index % LANES] = value.re;
        quad.im[index % LANES] = value.im;
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Lanes<S> {
        Lanes { re: f64x4::load_array_ref(simd, &self.re), im: f64x4::load_array_ref(simd, &self.im) }
    }

    #[inline(always)]
    pub fn accumulate<S: Simd>(&mut self, simd: S, term: Lanes<S>) {
        *self = self.load(simd).plus(term).store();
    }
}

/// Four complex numbers in registers.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd> {
    pub re: f64x4<S>,
    pub im: f64x4<S>,
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: Complex64) -> Self {
        Self { re: f64x4::splat(simd, value.re), im: f64x4::splat(simd, value.im) }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, Complex64::ZERO)
    }

    #[inline(always)]
    pub fn store(self) -> Quad {
        Quad { re: self.re.to_array(), im: self.im.to_array() }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64x4<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self { re: self.re.mul_sub(other.re, self.im * other.im), im: self.re.mul_add(other.im, self.im * other.re) }
    }

    /// `self` × `factor` + `term`.
    #[inline(always)]
    pub fn times_plus(self, factor: Self, term: Self) -> Self {
        Self {
            re: self.re.mul_add(factor.re, (-self.im).mul_add(factor.im, term.re)),
            im: self.re.mul_add(factor.im, self.im.mul_add(factor.re, term.im)),
        }
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(self) -> Complex64 {
        let sum = |[a, b, c, d]: [f64; LANES]| (a + c) + (b + d);
        Complex64::new(sum(self.re.to_array()), sum(self.im.to_array()))
    }

    /// |`self`|², never quite zero.
    #[inline(always)]
    pub fn square(self) -> f64x4<S> {
        self.re.mul_add(self.re, self.im.mul_add(self.im, LEAST_SQUARE))
    }

    /// 1/`self`, and 0 where `self` is 0.
    #[inline(always)]
    pub fn inverse(self, simd: S) -> Self {
        let factor = f64x4::splat(simd, 1.0) / self.square();
        Self { re: self.re * factor, im: -(self.im * factor) }
    }
}
