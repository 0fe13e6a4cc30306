//! Moving an expansion to another circle.
//!
//! On a circle (c, r), a multipole expansion is −Σ a_k r^k/(z − c)^(k+1) and a local one is Σ b_l ((z − c)/r)^l.
//! Every translation between them has the form
//!
//! ```text
//! out_l += factor · after^l · Σ_k M_kl · before^k · in_k
//! ```
//!
//! with a fixed real matrix M of binomial coefficients, which costs half the multiplications of a complex one.

use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

use super::cluster::Cover;
use super::orders::MOST_QUADS;
use crate::numerics::length;
use crate::sums::cpu::lanes::{LANES, Lanes, Quad, vectorized};

const MOST_TERMS: usize = MOST_QUADS * LANES;
/// The most quads of output made at once: their twelve sums and three operands fill the registers.
const WIDEST_BLOCK: usize = 6;
/// A shift by less than this fraction of the radius is made in two longer steps, as the powers of
/// radius/shift would overflow.
const SHORTEST_SHIFT: f64 = 1.0 / 64.0;

#[derive(Clone, Copy)]
#[repr(align(32))]
struct MatrixRow([[f64; LANES]; MOST_QUADS]);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Multipole to multipole: M_kl = (l choose k).
    Upward,
    /// Multipole to local: M_kl = (k + l choose k).
    Across,
    /// Local to local: M_kl = (k choose l).
    Downward,
}

/// The matrix of each [`Kind`], from Pascal's triangle in exact integers.
static MATRICES: LazyLock<[Vec<MatrixRow>; 3]> = LazyLock::new(|| {
    let mut pascal = vec![[0_u128; MOST_TERMS]; 2 * MOST_TERMS];
    for n in 0..pascal.len() {
        pascal[n][0] = 1;
        for k in 1..MOST_TERMS.min(n + 1) {
            pascal[n][k] = pascal[n - 1][k - 1] + pascal[n - 1][k];
        }
    }
    let matrix = |entry: &dyn Fn(usize, usize) -> u128| {
        let row =
            |k| MatrixRow(std::array::from_fn(|quad| std::array::from_fn(|lane| entry(k, quad * LANES + lane) as f64)));
        (0..MOST_TERMS).map(row).collect()
    };
    [matrix(&|k, l| pascal[l][k]), matrix(&|k, l| pascal[k + l][k]), matrix(&|k, l| pascal[k][l])]
});

/// One expansion for each charge vector, all of one length, back to back.
#[derive(Clone, Copy)]
pub(super) struct Expansions<'a> {
    pub circle: &'a Cover,
    pub quads: &'a [Quad],
}

/// One translation, in the letters of the module's formula.
struct Translation {
    kind: Kind,
    before: Complex64,
    after: Complex64,
    factor: Complex64,
    /// How many quads of each expansion are read and written, at most.
    lengths: [usize; 2],
}

/// Room for translations of `vectors` expansions at a time.
pub(super) struct Translator {
    vectors: usize,
    before: [Quad; MOST_QUADS],
    after: [Quad; MOST_QUADS],
    scaled: [Quad; MOST_QUADS],
}

impl Translator {
    pub fn new(vectors: usize) -> Box<Self> {
        let zeros = [Quad::ZERO; MOST_QUADS];
        Box::new(Self { vectors, before: zeros, after: zeros, scaled: zeros })
    }

    /// Adds the multipole expansions `from` to those on the larger `circle`.
    pub fn upward(&mut self, from: Expansions, circle: &Cover, to: &mut [Quad]) {
        self.shift(Kind::Upward, from.quads, [from.circle, circle], to);
    }

    /// Adds the local expansions `from` to those on the smaller `circle`.
    pub fn downward(&mut self, from: Expansions, circle: &Cover, to: &mut [Quad]) {
        self.shift(Kind::Downward, from.quads, [circle, from.circle], to);
    }

    /// Moves expansions between a cell and its parent, in the direction `kind`.
    #[inline(never)]
    fn shift(&mut self, kind: Kind, from: &[Quad], [child, parent]: [&Cover; 2], to: &mut [Quad]) {
        // The child's centre and radius in units of the parent's radius.
        let step = |offset: Complex64, radius: f64| {
            let inward = offset.inv() * radius;
            let (before, after) = if kind == Kind::Upward { (inward, offset) } else { (offset, inward) };
            Translation { kind, before, after, factor: Complex64::ONE, lengths: [MOST_QUADS; 2] }
        };
        let (offset, radius) = (parent.towards(child) / parent.radius, child.radius / parent.radius);
        if length(offset) >= SHORTEST_SHIFT {
            return self.add(&step(offset, radius), from, to);
        }
        let detour = Complex64::from(2.0 * SHORTEST_SHIFT);
        let (inner, outer) = (step(offset - detour, radius), step(detour, 1.0));
        let (first, second) = if kind == Kind::Upward { (inner, outer) } else { (outer, inner) };
        let mut halfway = vec![Quad::ZERO; from.len().max(to.len())];
        self.add(&first, from, &mut halfway);
        self.add(&second, &halfway, to);
    }

    /// Adds the multipole expansions `from` to the local ones on `circle`, using `lengths` quads of each side.
    #[inline]
    pub fn across(&mut self, from: Expansions, circle: &Cover, lengths: [usize; 2], to: &mut [Quad]) {
        let factor = circle.towards(from.circle).inv();
        let (before, after) = (factor * -from.circle.radius, factor * circle.radius);
        self.add(&Translation { kind: Kind::Across, before, after, factor, lengths }, from.quads, to);
    }

    #[inline(never)]
    fn add(&mut self, step: &Translation, from: &[Quad], to: &mut [Quad]) {
        vectorized!(simd => self.add_in(simd, step, from, to));
    }

    #[inline(always)]
    fn add_in<S: Simd>(&mut self, simd: S, step: &Translation, from: &[Quad], to: &mut [Quad]) {
        let matrix = &MATRICES[step.kind as usize];
        let (from_stride, to_stride) = (from.len() / self.vectors, to.len() / self.vectors);
        let (inputs, outputs) = (from_stride.min(step.lengths[0]), to_stride.min(step.lengths[1]));
        let (mut before, before_step) = powers(simd, Complex64::ONE, step.before);
        let (mut after, after_step) = powers(simd, step.factor, step.after);
        for quad in 0..inputs.max(outputs).min(MOST_QUADS) {
            (self.before[quad], self.after[quad]) = (before.store(), after.store());
            (before, after) = (before.times(before_step), after.times(after_step));
        }
        for vector in 0..self.vectors {
            let from = &from[vector * from_stride..][..inputs];
            for ((scaled, term), power) in self.scaled.iter_mut().zip(from).zip(&self.before) {
                *scaled = term.load(simd).times(power.load(simd)).store();
            }
            let to = &mut to[vector * to_stride..][..outputs];
            let mut start = 0;
            while start < outputs {
                // A narrow block waits on its own additions, so the last two share what is left.
                let left = outputs - start;
                let width = if left <= WIDEST_BLOCK { left } else { left.div_ceil(2).min(WIDEST_BLOCK) };
                let rows = match step.kind {
                    Kind::Upward => 0..inputs.min(start + width),
                    Kind::Across => 0..inputs,
                    Kind::Downward => inputs.min(start)..inputs,
                };
                match width {
                    1 => self.block::<S, 1>(simd, matrix, rows, start, to),
                    2 => self.block::<S, 2>(simd, matrix, rows, start, to),
                    3 => self.block::<S, 3>(simd, matrix, rows, start, to),
                    4 => self.block::<S, 4>(simd, matrix, rows, start, to),
                    5 => self.block::<S, 5>(simd, matrix, rows, start, to),
                    _ => self.block::<S, WIDEST_BLOCK>(simd, matrix, rows, start, to),
                }
                start += width;
            }
        }
    }

    /// Adds to `WIDTH` quads of `to`, from `start` on, what the quads `rows` of the scaled input give.
    #[inline(always)]
    fn block<S: Simd, const WIDTH: usize>(
        &self,
        simd: S,
        matrix: &[MatrixRow],
        rows: Range<usize>,
        start: usize,
        to: &mut [Quad],
    ) {
        let mut sums = [Lanes::zero(simd); WIDTH];
        for (terms, rows) in self.scaled[rows.clone()].iter().zip(&matrix.as_chunks::<LANES>().0[rows]) {
            for (lane, row) in rows.iter().enumerate() {
                let term = Lanes::splat(simd, terms.lane(lane));
                for (sum, entries) in sums.iter_mut().zip(&row.0[start..start + WIDTH]) {
                    let entries = f64x4::load_array_ref(simd, entries);
                    *sum = Lanes { re: term.re.mul_add(entries, sum.re), im: term.im.mul_add(entries, sum.im) };
                }
            }
        }
        let (to, after) = (&mut to[start..start + WIDTH], &self.after[start..start + WIDTH]);
        for quad in 0..WIDTH {
            to[quad] = sums[quad].times_plus(after[quad].load(simd), to[quad].load(simd)).store();
        }
    }
}

/// `first` times the powers 0 to 3 of `base`, and the factor that leads to the next four.
#[inline(always)]
fn powers<S: Simd>(simd: S, first: Complex64, base: Complex64) -> (Lanes<S>, Lanes<S>) {
    let square = base * base;
    let cube = square * base;
    let quad = Quad { re: [1.0, base.re, square.re, cube.re], im: [0.0, base.im, square.im, cube.im] };
    (quad.load(simd).times(Lanes::splat(simd, first)), Lanes::splat(simd, square * square))
}
