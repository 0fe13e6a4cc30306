//! Between points and expansions: forming them from charges, and evaluating them at targets.

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

use super::cluster::Cover;
use super::orders::MOST_QUADS;
use crate::sums::cpu::direct::{Charges, horner_step};
use crate::sums::cpu::lanes::{LANES, Lanes, Quad, vectorized};
use crate::sums::cpu::tile::{TILE, Tile, VECTORS, Values};

/// The side of a circle that an expansion's charges lie on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ChargeSide {
    /// A multipole expansion: a_k = Σ q ((s − c)/r)^k.
    Inside,
    /// A local expansion: b_l = Σ q/(s − c) · (r/(s − c))^l.
    Outside,
}

/// Adds the charges `members` to the first `quads` of each of the expansions `to`.
#[inline(never)]
pub(super) fn add_charges(
    charges: Charges,
    members: &[u32],
    circle: &Cover,
    side: ChargeSide,
    quads: usize,
    to: &mut [Quad],
) {
    let stride = to.len() / charges.vectors.len();
    let terms = quads.min(MOST_QUADS) * LANES;
    // Each lane keeps its own sum of every term until the end.
    let mut sums = vec![Quad::ZERO; terms * charges.vectors.len()];
    vectorized!(simd => {
        for members in members.chunks(TILE) {
            add_powers(simd, charges, &Tile::of(charges.points, members), circle, side, &mut sums);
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
fn add_powers<S: Simd>(simd: S, charges: Charges, tile: &Tile, circle: &Cover, side: ChargeSide, sums: &mut [Quad]) {
    let (mut bases, mut factors) = ([Lanes::zero(simd); VECTORS], [Lanes::splat(simd, Complex64::ONE); VECTORS]);
    for v in 0..VECTORS {
        let offset = offset(simd, tile, v, circle);
        if side == ChargeSide::Inside {
            bases[v] = offset.scaled(f64x4::splat(simd, 1.0 / circle.radius));
        } else {
            factors[v] = offset.inverse(simd);
            bases[v] = factors[v].scaled(f64x4::splat(simd, circle.radius));
        }
    }
    for (vector, sums) in charges.vectors.iter().zip(sums.chunks_exact_mut(sums.len() / charges.vectors.len())) {
        let mut values = tile.gather(vector);
        for spare in tile.indices().len()..TILE {
            Quad::set(&mut values, spare, Complex64::ZERO);
        }
        let mut terms = factors;
        for v in 0..VECTORS {
            terms[v] = values[v].load(simd).times(factors[v]);
        }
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
fn totals<S: Simd>(simd: S, [a, b, c, d]: [&[f64; LANES]; LANES]) -> f64x4<S> {
    let first = f64x4::load_array_ref(simd, a).deinterleave(f64x4::load_array_ref(simd, b));
    let second = f64x4::load_array_ref(simd, c).deinterleave(f64x4::load_array_ref(simd, d));
    let (even, odd) = (first.0 + first.1).deinterleave(second.0 + second.1);
    even + odd
}

/// One vector of a tile's points, less the centre of `circle`.
#[inline(always)]
fn offset<S: Simd>(simd: S, tile: &Tile, vector: usize, circle: &Cover) -> Lanes<S> {
    let points = tile.vector(simd, vector);
    points.high.minus(Lanes::splat(simd, circle.center)).plus(points.low.minus(Lanes::splat(simd, circle.low)))
}

/// Adds each of the local expansions, `quads` long, to its own of the `sums`. If there are twice as many `sums`, the
/// second half takes the derivatives.
#[inline(never)]
pub(super) fn add_locals(circle: &Cover, locals: &[Quad], quads: usize, tile: &Tile, sums: &mut [Values]) {
    if quads == 0 {
        return;
    }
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
                let (mut value, mut slope) = ([Lanes::zero(simd); 2], [Lanes::zero(simd); 2]);
                let pair = [points[first], points[first + 1]];
                for quad in local.iter().rev() {
                    for lane in (0..LANES).rev() {
                        horner_step(Lanes::splat(simd, quad.lane(lane)), &pair, &mut value, &mut slope);
                    }
                }
                for v in 0..2 {
                    values[k][first + v].accumulate(simd, value[v]);
                    derivatives[first + v].accumulate(simd, slope[v].scaled(scale));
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
