//! Between points and expansions: forming them from charges, and evaluating them at targets.

use std::ops::Range;

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

use crate::numerics::Circle;
use crate::sums::cpu::direct::{Charges, horner_step};
use crate::sums::cpu::lanes::{LANES, Lanes, Quad, vectorized};
use crate::sums::cpu::tally::tally;
use crate::sums::cpu::tile::{TILE, Tile, VECTORS, Values};

/// Adds the charges in `range` to the multipole expansions `to`: a_k = Σ q ((s − c)/r)^k. `sums` is scratch space.
#[inline(never)]
pub(super) fn expand_charges(
    charges: Charges,
    range: Range<usize>,
    circle: &Circle,
    to: &mut [Quad],
    sums: &mut Vec<Quad>,
) {
    let stride = to.len() / charges.vectors.len();
    let terms = stride * LANES;
    // Each lane keeps its own sum of every term until the end.
    sums.clear();
    sums.resize(terms * charges.vectors.len(), Quad::ZERO);
    vectorized!(simd => {
        for start in range.clone().step_by(TILE) {
            add_powers(simd, charges, &Tile::new(charges.points, start..range.end), circle, sums);
        }
        for (sums, to) in sums.chunks_exact(terms).zip(to.chunks_exact_mut(stride)) {
            for ([a, b, c, d], to) in sums.as_chunks().0.iter().zip(to) {
                let re = totals(simd, [&a.re, &b.re, &c.re, &d.re]);
                to.accumulate(simd, Lanes { re, im: totals(simd, [&a.im, &b.im, &c.im, &d.im]) });
            }
        }
    });
}

#[inline(always)]
fn add_powers<S: Simd>(simd: S, charges: Charges, tile: &Tile, circle: &Circle, sums: &mut [Quad]) {
    let mut bases = [Lanes::zero(simd); VECTORS];
    for (v, base) in bases.iter_mut().enumerate() {
        *base = offset(simd, tile, v, circle).scaled(f64x4::splat(simd, 1.0 / circle.radius));
    }
    for (vector, sums) in charges.vectors.iter().zip(sums.chunks_exact_mut(sums.len() / charges.vectors.len())) {
        let values = tile.gather(vector, Complex64::ZERO);
        let mut terms = [values[0].load(simd), values[1].load(simd), values[2].load(simd), values[3].load(simd)];
        for sum in sums {
            sum.accumulate(simd, terms[0].plus(terms[1]).plus(terms[2].plus(terms[3])));
            for v in 0..VECTORS {
                terms[v] = terms[v].times(bases[v]);
            }
        }
    }
}

/// The sum of the lanes of each of four vectors.
#[inline(always)]
pub(super) fn totals<S: Simd>(simd: S, [a, b, c, d]: [&[f64; LANES]; LANES]) -> f64x4<S> {
    let first = f64x4::load_array_ref(simd, a).deinterleave(f64x4::load_array_ref(simd, b));
    let second = f64x4::load_array_ref(simd, c).deinterleave(f64x4::load_array_ref(simd, d));
    let (even, odd) = (first.0 + first.1).deinterleave(second.0 + second.1);
    even + odd
}

/// One vector of a tile's points, less the centre of `circle`.
#[inline(always)]
fn offset<S: Simd>(simd: S, tile: &Tile, vector: usize, circle: &Circle) -> Lanes<S> {
    let points = tile.vector(simd, vector);
    points.high.minus(Lanes::splat(simd, circle.center)).plus(points.low)
}

/// Adds each of the local expansions, `quads` long, to its own of the `sums`. If there are twice as many `sums`, the
/// second half takes the derivatives.
#[inline(never)]
pub(crate) fn add_locals(circle: &Circle, locals: &[Quad], quads: usize, tile: &Tile, sums: &mut [Values]) {
    if quads == 0 {
        return;
    }
    tally(|| locals.len() * LANES * tile.range.len());
    let (values, derivatives) = sums.split_at_mut(locals.len() / quads);
    vectorized!(simd => {
        let scale = f64x4::splat(simd, 1.0 / circle.radius);
        let mut points = [Lanes::zero(simd); VECTORS];
        for (v, point) in points.iter_mut().enumerate() {
            *point = offset(simd, tile, v, circle).scaled(scale);
        }
        for (k, local) in locals.chunks_exact(quads).enumerate() {
            let Some(derivatives) = derivatives.get_mut(k) else {
                add_values(simd, local, &points, &mut values[k]);
                continue;
            };
            // Two vectors, each with a value and a derivative, fill the registers.
            for first in (0..tile.vectors()).step_by(2) {
                let (mut value, mut derivative) = ([Lanes::zero(simd); 2], [Lanes::zero(simd); 2]);
                let pair = [points[first], points[first + 1]];
                for quad in local.iter().rev() {
                    for lane in (0..LANES).rev() {
                        horner_step(Lanes::splat(simd, quad.lane(lane)), &pair, &mut value, &mut derivative);
                    }
                }
                for v in 0..2 {
                    values[k][first + v].accumulate(simd, value[v]);
                    derivatives[first + v].accumulate(simd, derivative[v].scaled(scale));
                }
            }
        }
    });
}

#[inline(always)]
fn add_values<S: Simd>(simd: S, local: &[Quad], points: &[Lanes<S>; VECTORS], sums: &mut Values) {
    let mut values = [Lanes::zero(simd); VECTORS];
    for quad in local.iter().rev() {
        for lane in (0..LANES).rev() {
            for v in 0..VECTORS {
                values[v] = values[v].times_plus(points[v], Lanes::splat(simd, quad.lane(lane)));
            }
        }
    }
    for v in 0..VECTORS {
        sums[v].accumulate(simd, values[v]);
    }
}
