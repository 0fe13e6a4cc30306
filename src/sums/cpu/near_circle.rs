//! A curve's nearest circle, and the Fourier coefficients of its departure from it.

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

use super::lanes::{LANES, Lanes, Quad, vectorized};
use super::tally::tally;
use crate::numerics::{Circle, worst};
use crate::sums::spectrum::{CircleFit, MAX_HEIGHT, MAX_TERMS, NEGLIGIBLE_TERM, RESOLVED_TURNS, Spectrum};

/// The least-squares fit of |z − c|² = r², weighted by arc length. It is linear, and exact for a circle
/// (Kåsa, IEEE Trans. Instrum. Meas. 25, 1976).
pub(crate) fn fit_circle(points: &[Complex64], weights: &[Complex64]) -> CircleFit {
    let rows = rows(points, weights);
    vectorized!(simd => fit(simd, points[0], &rows))
}

/// The curve's spectrum about its fitted circle, and the coefficients a_2, a_3, … that it sums up.
pub(crate) fn analyse_curve(points: &[Complex64], weights: &[Complex64]) -> (Spectrum, Vec<Complex64>) {
    let mut rows = rows(points, weights);
    vectorized!(simd => {
        let fit = fit(simd, points[0], &rows);
        if fit.departure <= MAX_HEIGHT * fit.circle.radius {
            spectrum(simd, fit, fit.circle.center - points[0], &mut rows)
        } else {
            (Spectrum::without_terms(fit), Vec::new())
        }
    })
}

/// Four nodes at a time: their offsets from the first, and their weights. Spare lanes repeat that with no weight.
fn rows(points: &[Complex64], weights: &[Complex64]) -> Vec<[Quad; 2]> {
    let ((point_quads, last_points), (weight_quads, last_weights)) =
        (points.as_chunks::<LANES>(), weights.as_chunks::<LANES>());
    let mut rows = Vec::with_capacity(points.len().div_ceil(LANES));
    rows.extend(point_quads.iter().zip(weight_quads).map(|(z, w)| [Quad::of(z.map(|z| z - points[0])), Quad::of(*w)]));
    if !last_points.is_empty() {
        let offsets = std::array::from_fn(|lane| last_points.get(lane).map_or(Complex64::ZERO, |z| z - points[0]));
        rows.push([
            Quad::of(offsets),
            Quad::of(std::array::from_fn(|lane| last_weights.get(lane).copied().unwrap_or_default())),
        ]);
    }
    rows
}

#[inline(always)]
fn sum<S: Simd>(lanes: f64x4<S>) -> f64 {
    lanes.to_array().iter().sum()
}

#[inline(always)]
fn fit<S: Simd>(simd: S, origin: Complex64, rows: &[[Quad; 2]]) -> CircleFit {
    let (none, zero) = (f64x4::splat(simd, 0.0), Lanes::zero(simd));
    let (mut total, mut moment) = (none, zero);
    for [z, w] in rows {
        let arc = w.load(simd).square().sqrt();
        (total, moment) = (total + arc, moment.plus(z.load(simd).scaled(arc)));
    }
    let (total, mean) = (sum(total), moment.total() / sum(total));
    let (mut first, mut spread, mut stretch, mut skew) = (zero, none, zero, zero);
    for [z, w] in rows {
        let (arc, u) = (w.load(simd).square().sqrt(), z.load(simd).minus(Lanes::splat(simd, mean)));
        let weighted = u.scaled(arc);
        (first, spread) = (first.plus(weighted), arc.mul_add(u.square(), spread));
        (stretch, skew) = (weighted.times_plus(u, stretch), skew.plus(weighted.scaled(u.square())));
    }
    // `first` is only the rounding error of the mean, but that is what limits the centre.
    let (spread, stretch) = (sum(spread), stretch.total());
    let skew = skew.total() - first.total() * (spread / total);
    let shift = (skew * spread - stretch * skew.conj()) / (spread * spread - stretch.norm_sqr());
    let center = origin + if shift.is_finite() { mean + shift } else { mean };
    let guess = (center - origin).norm_sqr().sqrt();
    let (mut excess, mut lowest, mut highest) = (none, none, none);
    for [z, w] in rows {
        let height = z.load(simd).minus(Lanes::splat(simd, center - origin)).square().sqrt() - guess;
        excess = height.mul_add(w.load(simd).square().sqrt(), excess);
        (lowest, highest) = (lowest.min(height), highest.max(height));
    }
    let excess = sum(excess) / total;
    let departure = worst(highest.reduce_max_precise() - excess, (-lowest).reduce_max_precise() + excess);
    CircleFit { circle: Circle { center, radius: guess + excess }, departure }
}

/// Leaves each node's direction and its last term in `rows`.
#[inline(always)]
fn spectrum<S: Simd>(simd: S, fit: CircleFit, center: Complex64, rows: &mut [[Quad; 2]]) -> (Spectrum, Vec<Complex64>) {
    let (radius, none) = (fit.circle.radius, f64x4::splat(simd, 0.0));
    let (mut widest, mut energy) = (none, none);
    for [z, w] in rows.iter_mut() {
        let (arm, weight) = (z.load(simd).minus(Lanes::splat(simd, center)), w.load(simd));
        let distance = arm.square().sqrt();
        let inverse = f64x4::splat(simd, 1.0) / distance;
        let direction = arm.scaled(inverse);
        // ln(x) = 2(x − 1)/(x + 1) to third order.
        let height = (distance - radius) * 2.0 / (distance + radius);
        let share = -(weight.re * direction.re + weight.im * direction.im) * inverse;
        (*z, *w) = (direction.store(), direction.scaled(height * share * (-2.0 * radius)).store());
        (widest, energy) = (widest.max(share), (share * height).mul_add(height, energy));
    }
    let carried = (RESOLVED_TURNS / widest.reduce_max_precise()).min(MAX_TERMS as f64);
    let mut coefficients = vec![Complex64::ZERO; (carried as usize).saturating_sub(1)];
    tally(|| coefficients.len() * rows.len() * LANES);
    for coefficient in &mut coefficients {
        let mut total = Lanes::zero(simd);
        for [direction, term] in rows.iter_mut() {
            let next = term.load(simd).times(direction.load(simd));
            (*term, total) = (next.store(), total.plus(next));
        }
        *coefficient = total.total();
    }
    let squares = || coefficients.iter().map(Complex64::norm_sqr);
    let largest = squares().fold(0.0, f64::max).sqrt();
    let leading = squares().rposition(|square| square > (NEGLIGIBLE_TERM * largest).powi(2)).map_or(0, |last| last + 1);
    let explained = squares().sum::<f64>() / (2.0 * radius * radius * sum(energy));
    (Spectrum { fit, carried, largest, leading, explained }, coefficients)
}
