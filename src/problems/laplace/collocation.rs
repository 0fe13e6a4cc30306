//! Equally spaced points on each circle, and the scaled derivative g = (w − c)F′ = −i dF/dθ there.
//!
//! Re F is constant on a circle when Im g = 0. The equations of a circle with K terms are the Fourier
//! coefficients R_k = g_(−k) − conj g_k of 2i Im g, which take 2K + 2 points. Its own pole gives g_0 = q and
//! g_(−k) = −k a_k. Unless it holds images, all else has positive frequencies only, and K + 1 points do.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use super::expansion::{Expansion, Pole, sum_series};
use crate::numerics::{Circle, fourier, parallel};
use crate::sums::{Field, Points};

/// The sums take terms × points steps on a series' own circle. From this many terms on it pays to leave that circle to
/// an FFT, at the price of more calls. Fitted for speed.
const LONG_SERIES: usize = 256;

/// The least number of terms from `wanted` up whose number of points suits the FFT.
pub(crate) fn round_terms(wanted: usize) -> usize {
    let points = 2 * wanted + 2;
    let step = (points.next_power_of_two() / 16).max(4);
    points.next_multiple_of(step) / 2 - 1
}

pub(crate) struct Collocation<'a> {
    circles: &'a [Circle],
    starts: Vec<usize>,
    points: Vec<Complex64>,
    /// The angle of each circle's first point, in steps.
    phase: f64,
}

/// A function on one circle.
#[derive(Default)]
pub(crate) struct CircleTrace {
    /// R_1, R_2, ….
    pub(crate) equations: Vec<Complex64>,
    /// The largest |Im g|.
    pub(crate) defect: f64,
    /// The largest |g|.
    pub(crate) peak: f64,
    /// The mean of |g|².
    pub(crate) mean_square: f64,
    /// How far g moves when the points are rounded and when it is.
    pub(crate) rounding: f64,
}

impl<'a> Collocation<'a> {
    /// With half the points on the circles that are `thinned`, whose traces are then good for their equations only.
    pub(crate) fn new(circles: &'a [Circle], poles: &[Pole], phase: f64, thinned: impl Fn(usize) -> bool) -> Self {
        let (mut starts, mut points) = (vec![0], Vec::new());
        for (index, (circle, pole)) in circles.iter().zip(poles).enumerate() {
            let count = (pole.coefficients.len() + 1) * if thinned(index) { 1 } else { 2 };
            let angles = (0..count).map(|j| TAU * (j as f64 + phase) / count as f64);
            points.extend(angles.map(|angle| circle.center + Complex64::from_polar(circle.radius, angle)));
            starts.push(points.len());
        }
        Self { circles, starts, points, phase }
    }

    fn range(&self, circle: usize) -> Range<usize> {
        self.starts[circle]..self.starts[circle + 1]
    }

    /// The angle of a circle's first point.
    fn offset(&self, circle: usize) -> f64 {
        TAU * self.phase / self.range(circle).len() as f64
    }

    /// `function` on every circle. Its first poles are the circles' own.
    pub(crate) fn traces(&self, function: &Expansion, accuracy: f64) -> Vec<CircleTrace> {
        let count = self.circles.len();
        let is_long = |pole: usize| pole < count && function.poles[pole].coefficients.len() >= LONG_SERIES;
        let mut field = function.partial_derivatives(
            Points::on_curves(&self.points, &self.starts),
            |pole| !is_long(pole),
            accuracy,
        );
        let (long, short): (Vec<usize>, Vec<usize>) = (0..count).partition(|&circle| is_long(circle));
        if !long.is_empty() {
            self.add_poles(&mut field, &function.poles, &long, &short, accuracy);
            self.add_mutual(&mut field, &function.poles, &long, accuracy);
        }
        let trace = |circle: usize| {
            let pole = &function.poles[circle];
            if self.range(circle).len() == pole.coefficients.len() + 1 {
                self.thin_trace(circle, &field, pole, is_long(circle))
            } else {
                self.trace(circle, &field, is_long(circle).then_some(pole))
            }
        };
        parallel::map(count, 8, trace)
    }

    /// Adds each of these circles' poles on all the others.
    fn add_mutual(&self, field: &mut Field, poles: &[Pole], circles: &[usize], accuracy: f64) {
        if circles.len() > 1 {
            let (first, second) = circles.split_at(circles.len() / 2);
            for (sources, targets) in [(first, second), (second, first)] {
                self.add_poles(field, poles, sources, targets, accuracy);
                self.add_mutual(field, poles, sources, accuracy);
            }
        }
    }

    fn add_poles(&self, field: &mut Field, poles: &[Pole], sources: &[usize], targets: &[usize], accuracy: f64) {
        let series: Vec<_> = sources.iter().map(|&circle| poles[circle].derivative()).collect();
        let indices = || targets.iter().flat_map(|&circle| self.range(circle));
        let mut starts = vec![0];
        targets.iter().for_each(|&circle| starts.push(starts[starts.len() - 1] + self.range(circle).len()));
        let part = sum_series(
            &series,
            Points::on_curves(&indices().map(|index| self.points[index]).collect::<Vec<_>>(), &starts),
            accuracy,
        );
        for (index, (value, derivative)) in indices().zip(part.values.iter().zip(&part.derivatives)) {
            field.values[index] += value;
            field.derivatives[index] += derivative;
        }
    }

    /// The equations alone, from F′ at K + 1 points, where frequency k and the own pole's k − K − 1 look alike.
    fn thin_trace(&self, index: usize, field: &Field, own: &Pole, lacks_own: bool) -> CircleTrace {
        let rate = |point: usize| (self.points[point] - own.center) * field.values[point];
        let mut spectrum: Vec<Complex64> = self.range(index).map(rate).collect();
        fourier::analyse(&mut spectrum);
        let own_rate = |k: usize| own.coefficients[k - 1] * -(k as f64);
        let alias = if lacks_own { Complex64::ZERO } else { Complex64::cis(-TAU * self.phase) };
        let (step, mut turn) = (Complex64::cis(-self.offset(index)), Complex64::ONE);
        let equation = |k: usize| {
            turn *= step;
            own_rate(k) - (spectrum[k] * turn - alias * own_rate(spectrum.len() - k)).conj()
        };
        CircleTrace { equations: (1..spectrum.len()).map(equation).collect(), ..CircleTrace::default() }
    }

    /// From F′ and F″ at the points, and the circle's own pole if they lack it.
    fn trace(&self, index: usize, field: &Field, own: Option<&Pole>) -> CircleTrace {
        let (circle, range, offset) = (self.circles[index], self.range(index), self.offset(index));
        let count = range.len();
        let mut rates = vec![Complex64::ZERO; count];
        if let Some(pole) = own {
            rates[0] = pole.charge;
            for (k, coefficient) in (1..).zip(&pole.coefficients) {
                rates[count - k] = coefficient * Complex64::from_polar(-(k as f64), -(k as f64) * offset);
            }
            fourier::synthesise(&mut rates);
        }
        let (mut defect, mut total, mut peak, mut bend) = (0.0_f64, 0.0, 0.0_f64, 0.0_f64);
        for (rate, point) in rates.iter_mut().zip(range) {
            let g = *rate + (self.points[point] - circle.center) * field.values[point];
            defect = defect.max(g.im.abs());
            total += g.norm_sqr();
            peak = peak.max(g.norm_sqr());
            bend = bend.max(field.derivatives[point].norm_sqr());
            *rate = Complex64::new(0.0, 2.0 * g.im);
        }
        fourier::analyse(&mut rates);
        let (step, mut turn) = (Complex64::cis(offset), Complex64::ONE);
        let equation = |k: usize| {
            turn *= step;
            rates[count - k] * turn
        };
        let reach = circle.center.norm() + circle.radius;
        CircleTrace {
            equations: (1..count / 2).map(equation).collect(),
            defect,
            peak: peak.sqrt(),
            mean_square: total / count as f64,
            rounding: f64::EPSILON * (peak.sqrt() + reach * circle.radius * bend.sqrt()),
        }
    }
}
