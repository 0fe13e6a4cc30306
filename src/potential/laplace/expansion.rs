//! An analytic function in a circular region, as a sum over poles:
//!
//! ```text
//! F(w) = constant + linear·w + Σ_poles [ q log(w − c) + Σ_k a_k (r/(w − c))^k ]
//! ```
//!
//! In a bounded region each pole comes with its reflection in the unit circle,
//! −q̄ log(1 − c̄w) − conj Σ_k a_k (r/(1/w̄ − c))^k, so that Re F is constant there.

use num_complex::Complex64;

use super::logarithms::Logarithms;
use crate::numerics::{Circle, parallel};
use crate::sums::{Cpu, FULL_ACCURACY, Field, Points, Series, Sums};

/// The radius given to a bare logarithm, as a [`Series`] needs one: below any distance that matters.
const POINT_RADIUS: f64 = 1e-30;
/// Reflections of points nearer to the origin than this are at infinity, to rounding.
pub(super) const ORIGIN_RADIUS: f64 = 1e-18;

/// A logarithm and a Laurent series about one point, valid outside `radius`.
#[derive(Clone, Debug)]
pub(crate) struct Pole {
    pub(crate) center: Complex64,
    pub(crate) charge: Complex64,
    pub(crate) radius: f64,
    pub(crate) coefficients: Vec<Complex64>,
}

impl Pole {
    pub(crate) fn point(center: Complex64, charge: Complex64) -> Self {
        Self { center, charge, radius: POINT_RADIUS, coefficients: Vec::new() }
    }

    /// The image in a circle whose centre the pole's disc keeps clear of. Together with the opposite of its charge at
    /// the circle's centre, it makes the pole's real part constant on the circle.
    pub(crate) fn image(&self, mirror: Circle) -> Self {
        let offset = self.center - mirror.center;
        let (distance, inverse, square) = (offset.norm(), offset.conj().inv(), mirror.radius * mirror.radius);
        // The reflection turns r/(w − c) into shift + factor·r′/(w − c′). With this r′ the two
        // moduli add up to 1, so that Horner's rule on polynomials is stable.
        let radius = self.radius * square / (distance * (distance - self.radius));
        let (shift, factor) = (-self.radius * inverse, -distance * (distance - self.radius) * inverse * inverse);
        let mut polynomial = vec![Complex64::ZERO; self.coefficients.len() + 1];
        for (degree, coefficient) in self.coefficients.iter().rev().enumerate() {
            polynomial[0] -= coefficient.conj();
            let mut lower = Complex64::ZERO;
            for term in &mut polynomial[..degree + 2] {
                (*term, lower) = (shift * *term + factor * lower, *term);
            }
        }
        polynomial.remove(0);
        Self { center: mirror.center + square * inverse, charge: -self.charge.conj(), radius, coefficients: polynomial }
    }

    pub(super) fn series(&self) -> Series {
        Series { center: self.center, radius: self.radius, coefficients: self.coefficients.clone() }
    }

    /// The derivative, in which the logarithm is a term like the others.
    pub(crate) fn derivative(&self) -> Series {
        let terms = self.coefficients.iter().zip(1..).map(|(a, k)| a * (-f64::from(k) / self.radius));
        let coefficients = std::iter::once(self.charge / self.radius).chain(terms).collect();
        Series { center: self.center, radius: self.radius, coefficients }
    }
}

/// The function F.
#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    /// One for each circle, then one for each singularity, then images.
    pub(crate) poles: Vec<Pole>,
    pub(crate) constant: Complex64,
    pub(crate) linear: Complex64,
    pub(crate) bounded: bool,
}

impl Expansion {
    /// F, with the cut of each pole's logarithm to its left.
    pub(crate) fn values(&self, targets: &[Complex64]) -> Vec<Complex64> {
        self.values_within(targets, FULL_ACCURACY)
    }

    pub(crate) fn values_within(&self, targets: &[Complex64], accuracy: f64) -> Vec<Complex64> {
        let logarithms = self.logarithms(accuracy);
        let mut values = self.uncut_values(&logarithms, targets, accuracy);
        parallel::update(&mut values, 64, |j, value| *value += logarithms.direct(targets[j]));
        values
    }

    /// The growth of Im F along an arc of a boundary circle, for real charges.
    pub(crate) fn flux(&self, circle: Circle, start: f64, span: f64) -> f64 {
        let offsets = [start, start + span].map(|angle| Complex64::from_polar(circle.radius, angle));
        let ends = offsets.map(|offset| circle.center + offset);
        let ends = self.uncut_values(&self.logarithms(FULL_ACCURACY), &ends, FULL_ACCURACY);
        let turn = |pole: &Pole| {
            let place = pole.center - circle.center;
            if place.norm() < circle.radius {
                span + (1.0 - place / offsets[1]).arg() - (1.0 - place / offsets[0]).arg()
            } else {
                (1.0 - offsets[1] / place).arg() - (1.0 - offsets[0] / place).arg()
            }
        };
        (ends[1] - ends[0]).im + self.poles.iter().map(|pole| pole.charge.re * turn(pole)).sum::<f64>()
    }

    /// F′ and F″ from the `included` poles and from all reflections in the unit circle.
    pub(crate) fn partial_derivatives(
        &self,
        targets: Points,
        included: impl Fn(usize) -> bool,
        accuracy: f64,
    ) -> Field {
        let present = |pole: &&Pole| pole.charge != Complex64::ZERO || !pole.coefficients.is_empty();
        let poles = self.poles.iter().enumerate().filter(|&(index, _)| included(index)).map(|(_, pole)| pole);
        let mut series: Vec<Series> = poles.filter(present).map(Pole::derivative).collect();
        if self.bounded {
            let charged = |pole: &&Pole| pole.charge != Complex64::ZERO && pole.center.norm() > ORIGIN_RADIUS;
            let mirrored = |pole: &Pole| Pole::point(pole.center.conj().inv(), -pole.charge.conj()).derivative();
            series.extend(self.poles.iter().filter(charged).map(mirrored));
        }
        let mut field = sum_series(&series, targets, accuracy);
        field.values.iter_mut().for_each(|value| *value += self.linear);
        if self.bounded {
            self.add_reflected_derivatives(&mut field, targets, accuracy);
        }
        field
    }

    /// The same poles, each multiplied by a different phase, so that none cancels another.
    pub(crate) fn scrambled(mut self) -> Self {
        for (index, pole) in self.poles.iter_mut().enumerate() {
            let phase = Complex64::cis((index as f64 + 1.0).powi(2));
            pole.charge *= phase;
            pole.coefficients.iter_mut().for_each(|coefficient| *coefficient *= phase);
        }
        self
    }

    fn logarithms(&self, accuracy: f64) -> Logarithms {
        Logarithms::new(self.poles.iter().map(|pole| (pole.center, pole.charge)), accuracy)
    }

    pub(super) fn with_series(&self) -> impl Iterator<Item = &Pole> {
        self.poles.iter().filter(|pole| !pole.coefficients.is_empty())
    }

    /// The terms of F that have no branch cut in the region.
    fn uncut_values(&self, logarithms: &Logarithms, targets: &[Complex64], accuracy: f64) -> Vec<Complex64> {
        let series: Vec<Series> = self.with_series().map(Pole::series).collect();
        let mut values = sum_series(&series, targets.into(), accuracy).values;
        values.iter_mut().zip(targets).for_each(|(value, w)| *value += self.constant + self.linear * w);
        if self.bounded {
            let reflected =
                sum_series(&series, targets.iter().copied().map(reflect).collect::<Vec<_>>()[..].into(), accuracy)
                    .values;
            parallel::update(&mut values, 64, |j, value| {
                *value -= reflected[j].conj() + logarithms.reflected(targets[j])
            });
        }
        values
    }

    /// Adds the first two derivatives of the series' reflections in the unit circle.
    fn add_reflected_derivatives(&self, field: &mut Field, targets: Points, accuracy: f64) {
        let derivative = |pole: &Pole| Pole { charge: Complex64::ZERO, ..pole.clone() }.derivative();
        let series: Vec<Series> = self.with_series().map(derivative).collect();
        let reflections: Vec<Complex64> = targets.high.iter().copied().map(reflect).collect();
        let Field { values: first, derivatives: second } =
            sum_series(&series, Points { high: &reflections, ..targets }, accuracy);
        for (index, w) in reflections.iter().enumerate() {
            field.values[index] += (first[index] * w * w).conj();
            field.derivatives[index] -= ((second[index] * w + 2.0 * first[index]) * w * w * w).conj();
        }
    }
}

/// The reflection in the unit circle.
pub(super) fn reflect(w: Complex64) -> Complex64 {
    match w.norm_sqr() {
        square if square < ORIGIN_RADIUS * ORIGIN_RADIUS => Complex64::from(1.0 / ORIGIN_RADIUS),
        square => w / square,
    }
}

pub(crate) fn sum_series(series: &[Series], targets: Points, accuracy: f64) -> Field {
    Cpu.series(series, targets, accuracy).expect("the CPU sums any series at up to 2³¹ points")
}
