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

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

use super::orders::MOST_QUADS;
use super::point_expansions::totals;
use crate::numerics::{Cache, Circle, length};
use crate::sums::cpu::lanes::{LANES, Lanes, Quad, vectorized};

const MOST_TERMS: usize = MOST_QUADS * LANES;
/// The most quads of output made at once: their twelve sums and three operands fill the registers. Derived.
const WIDEST_BLOCK: usize = 6;
/// A shift by less than this fraction of the radius is made in two longer steps, as the powers of radius/shift would
/// overflow. Derived: 64⁶⁴ is about 1e116.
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
#[inline]
fn matrices() -> &'static [Vec<MatrixRow>; 3] {
    static MATRICES: Cache<[Vec<MatrixRow>; 3]> = Cache::new();
    MATRICES.get_or_build(build_matrices)
}

fn build_matrices() -> [Vec<MatrixRow>; 3] {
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
}

/// One expansion for each charge vector, all of one length, back to back.
#[derive(Clone, Copy)]
pub(crate) struct Expansions<'a> {
    pub circle: &'a Circle,
    pub quads: &'a [Quad],
}

/// A cell that adds to a local expansion.
pub(super) struct FarSource<'a> {
    pub from: Expansions<'a>,
    /// How many quads of its expansions and of the local ones are used.
    pub lengths: [usize; 2],
}

/// One shift, in the letters of the module's formula.
struct Translation {
    kind: Kind,
    before: Complex64,
    after: Complex64,
}

/// Room for translations of `vectors` expansions at a time.
pub(crate) struct Translator {
    vectors: usize,
    before: [Quad; MOST_QUADS],
    after: [Quad; MOST_QUADS],
    scaled: [Quad; MOST_QUADS],
    /// Term by term with one cell in each lane: the scaled input, and the output so far.
    lanes: [[Quad; MOST_TERMS]; 2],
}

impl Translator {
    pub fn new(vectors: usize) -> Box<Self> {
        let zeros = [Quad::ZERO; MOST_QUADS];
        Box::new(Self { vectors, before: zeros, after: zeros, scaled: zeros, lanes: [[Quad::ZERO; MOST_TERMS]; 2] })
    }

    /// Adds the multipole expansions `from` to those on the larger `circle`.
    pub fn upward(&mut self, from: Expansions, circle: &Circle, to: &mut [Quad]) {
        self.shift(Kind::Upward, from.quads, [from.circle, circle], to);
    }

    /// Adds the local expansions `from` to those on the smaller `circle`.
    pub fn downward(&mut self, from: Expansions, circle: &Circle, to: &mut [Quad]) {
        self.shift(Kind::Downward, from.quads, [circle, from.circle], to);
    }

    /// Moves expansions between a cell and its parent, in the direction `kind`.
    #[inline(never)]
    fn shift(&mut self, kind: Kind, from: &[Quad], [child, parent]: [&Circle; 2], to: &mut [Quad]) {
        // The child's centre and radius in units of the parent's radius.
        let step = |offset: Complex64, radius: f64| {
            let inward = offset.inv() * radius;
            let (before, after) = if kind == Kind::Upward { (inward, offset) } else { (offset, inward) };
            Translation { kind, before, after }
        };
        let (offset, radius) = ((child.center - parent.center) / parent.radius, child.radius / parent.radius);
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

    /// Adds the multipole expansions of all `sources` to the local ones on `circle`. Each lane takes one cell, so
    /// those of like lengths should follow each other.
    #[inline(never)]
    pub fn across(&mut self, sources: &[FarSource], circle: &Circle, to: &mut [Quad]) {
        let stride = to.len() / self.vectors;
        let longest = sources.iter().map(|source| source.lengths[1]).max().unwrap_or(0).min(stride);
        vectorized!(simd => {
            for (vector, to) in to.chunks_exact_mut(stride.max(1)).enumerate() {
                self.lanes[1][..longest * LANES].fill(Quad::ZERO);
                for group in sources.chunks(LANES) {
                    self.add_group(simd, group, circle, vector, longest);
                }
                for ([a, b, c, d], to) in self.lanes[1].as_chunks().0.iter().zip(&mut to[..longest]) {
                    let re = totals(simd, [&a.re, &b.re, &c.re, &d.re]);
                    to.accumulate(simd, Lanes { re, im: totals(simd, [&a.im, &b.im, &c.im, &d.im]) });
                }
            }
        });
    }

    #[inline(always)]
    fn add_group<S: Simd>(&mut self, simd: S, group: &[FarSource], circle: &Circle, vector: usize, longest: usize) {
        let [scaled, sums] = &mut self.lanes;
        // Spare lanes repeat the last cell, with a factor of 0.
        let last = group.len() - 1;
        let four = [&group[0], &group[last.min(1)], &group[last.min(2)], &group[last]];
        let stride = four[0].from.quads.len() / self.vectors;
        let (mut inputs, mut outputs) = (0, 0);
        let (mut centers, mut radii, mut present) = (Quad::ZERO, [0.0; LANES], [0.0; LANES]);
        for (lane, source) in four.iter().enumerate() {
            (inputs, outputs) = (inputs.max(source.lengths[0]), outputs.max(source.lengths[1]));
            let offset = source.from.circle.center - circle.center;
            (centers.re[lane], centers.im[lane], radii[lane]) = (offset.re, offset.im, -source.from.circle.radius);
            present[lane] = f64::from(lane <= last);
        }
        let (inputs, outputs) = (inputs.min(stride), outputs.min(longest));
        let inverse = centers.load(simd).inverse(simd);
        let (before, after) =
            (inverse.scaled(f64x4::load_array_ref(simd, &radii)), inverse.scaled(f64x4::splat(simd, circle.radius)));

        let (mut powers, step) = four_powers(Lanes::splat(simd, Complex64::ONE), before);
        for (quad, scaled) in scaled.as_chunks_mut::<LANES>().0[..inputs].iter_mut().enumerate() {
            let at = vector * stride + quad;
            let [a, b, c, d] =
                [&four[0].from.quads[at], &four[1].from.quads[at], &four[2].from.quads[at], &four[3].from.quads[at]];
            let (re, im) =
                (transpose(simd, [&a.re, &b.re, &c.re, &d.re]), transpose(simd, [&a.im, &b.im, &c.im, &d.im]));
            for k in 0..LANES {
                scaled[k] = Lanes { re: re[k], im: im[k] }.times(powers[k]).store();
                powers[k] = powers[k].times(step);
            }
        }
        let matrix = &matrices()[Kind::Across as usize][..inputs * LANES];
        let (mut powers, step) = four_powers(inverse.scaled(f64x4::load_array_ref(simd, &present)), after);
        for (quad, sums) in sums.as_chunks_mut::<LANES>().0[..outputs.min(MOST_QUADS)].iter_mut().enumerate() {
            let mut block = [Lanes::zero(simd); LANES];
            for (term, row) in scaled.iter().zip(matrix) {
                let term = term.load(simd);
                for (sum, &entry) in block.iter_mut().zip(&row.0[quad]) {
                    let entry = f64x4::splat(simd, entry);
                    *sum = Lanes { re: term.re.mul_add(entry, sum.re), im: term.im.mul_add(entry, sum.im) };
                }
            }
            for l in 0..LANES {
                sums[l] = block[l].times_plus(powers[l], sums[l].load(simd)).store();
                powers[l] = powers[l].times(step);
            }
        }
    }

    #[inline(never)]
    fn add(&mut self, step: &Translation, from: &[Quad], to: &mut [Quad]) {
        vectorized!(simd => self.add_in(simd, step, from, to));
    }

    #[inline(always)]
    fn add_in<S: Simd>(&mut self, simd: S, step: &Translation, from: &[Quad], to: &mut [Quad]) {
        let matrix = &matrices()[step.kind as usize];
        let (inputs, outputs) = (from.len() / self.vectors, to.len() / self.vectors);
        let (mut before, before_step) = powers(simd, step.before);
        let (mut after, after_step) = powers(simd, step.after);
        for quad in 0..inputs.max(outputs).min(MOST_QUADS) {
            (self.before[quad], self.after[quad]) = (before.store(), after.store());
            (before, after) = (before.times(before_step), after.times(after_step));
        }
        for vector in 0..self.vectors {
            let from = &from[vector * inputs..][..inputs];
            for ((scaled, term), power) in self.scaled.iter_mut().zip(from).zip(&self.before) {
                *scaled = term.load(simd).times(power.load(simd)).store();
            }
            let to = &mut to[vector * outputs..][..outputs];
            let mut start = 0;
            while start < outputs {
                // A narrow block waits on its own additions, so the last two share what is left.
                let left = outputs - start;
                let width = if left <= WIDEST_BLOCK { left } else { left.div_ceil(2).min(WIDEST_BLOCK) };
                let rows =
                    if step.kind == Kind::Upward { 0..inputs.min(start + width) } else { inputs.min(start)..inputs };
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

/// The powers 0 to 3 of `base`, and the factor that leads to the next four.
#[inline(always)]
fn powers<S: Simd>(simd: S, base: Complex64) -> (Lanes<S>, Lanes<S>) {
    let square = base * base;
    let cube = square * base;
    let quad = Quad { re: [1.0, base.re, square.re, cube.re], im: [0.0, base.im, square.im, cube.im] };
    (quad.load(simd), Lanes::splat(simd, square * square))
}

/// In each lane, `first` times the powers 0 to 3 of `base`, and the factor that leads to the next four.
#[inline(always)]
fn four_powers<S: Simd>(first: Lanes<S>, base: Lanes<S>) -> ([Lanes<S>; LANES], Lanes<S>) {
    let (second, square) = (first.times(base), base.times(base));
    ([first, second, first.times(square), second.times(square)], square.times(square))
}

/// Lane k of each row, for each k.
#[inline(always)]
fn transpose<S: Simd>(simd: S, [a, b, c, d]: [&[f64; LANES]; LANES]) -> [f64x4<S>; LANES] {
    let (ac, bd) = (
        f64x4::load_array_ref(simd, a).interleave(f64x4::load_array_ref(simd, c)),
        f64x4::load_array_ref(simd, b).interleave(f64x4::load_array_ref(simd, d)),
    );
    let (low, high) = (ac.0.interleave(bd.0), ac.1.interleave(bd.1));
    [low.0, low.1, high.0, high.1]
}
