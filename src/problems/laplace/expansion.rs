//! An analytic function in a circular region, as a sum over poles:
//!
//! ```text
//! F(w) = constant + linear·w + Σ_poles [ q log(w − c) + Σ_k a_k (r/(w − c))^k ]
//! ```
//!
//! In a bounded region each pole comes with its reflection in the unit circle,
//! −q̄ log(1 − c̄w) − conj Σ_k a_k (r/(1/w̄ − c))^k, so that Re F is constant there.

use num_complex::Complex64;

use crate::numerics::Circle;
use crate::sums::{Cpu, Field, Points, Series, Sums};
use crate::sums::{ORIGIN_RADIUS, reflect};

/// The radius given to a bare logarithm, as a [`Series`] needs one: below any distance that matters. Derived: it is far
/// below rounding.
const POINT_RADIUS: f64 = 1e-30;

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

    /// This function with each pole multiplied by a different phase, so that none cancels another.
    pub(crate) fn dephased(mut self) -> Self {
        for (index, pole) in self.poles.iter_mut().enumerate() {
            let phase = Complex64::cis((index as f64 + 1.0).powi(2));
            pole.charge *= phase;
            pole.coefficients.iter_mut().for_each(|coefficient| *coefficient *= phase);
        }
        self
    }

    pub(super) fn with_series(&self) -> impl Iterator<Item = &Pole> {
        self.poles.iter().filter(|pole| !pole.coefficients.is_empty())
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

pub(crate) fn sum_series(series: &[Series], targets: Points, accuracy: f64) -> Field {
    Cpu.series(series, targets, accuracy).expect("the CPU sums any series at up to 2³¹ points")
}
