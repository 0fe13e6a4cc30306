//! A finished [`Expansion`], made ready for one point at a time.

use std::fmt;

use num_complex::Complex64;

use super::expansion::{Expansion, Pole};
use crate::circular::map::GRAIN;
use crate::numerics::{Cache, NOWHERE, parallel};
use crate::sums::{FULL_ACCURACY, SeriesLookup};
use crate::sums::{LogarithmLookup, reflect};

pub(crate) struct ExpansionEvaluator {
    pub(crate) expansion: Expansion,
    parts: Cache<Lookups>,
}

struct Lookups {
    series: SeriesLookup,
    /// Σ q Log(w − c), and in a bounded region Σ q̄ Log(1 − c̄w).
    logarithms: LogarithmLookup,
    reflections: Option<LogarithmLookup>,
}

impl fmt::Debug for ExpansionEvaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expansion.fmt(f)
    }
}

impl ExpansionEvaluator {
    pub(crate) fn new(expansion: Expansion) -> Self {
        Self { expansion, parts: Cache::default() }
    }

    fn parts(&self) -> &Lookups {
        let Expansion { poles, bounded, .. } = &self.expansion;
        let charges = || poles.iter().map(|pole| (pole.center, pole.charge)).collect();
        self.parts.get_or_build(|| Lookups {
            series: SeriesLookup::new(self.expansion.with_series().map(Pole::series).collect(), FULL_ACCURACY),
            logarithms: LogarithmLookup::new(charges(), false),
            reflections: bounded.then(|| LogarithmLookup::new(charges(), true)),
        })
    }

    /// F, with the cut of each pole's logarithm to its left; NaN at NaN.
    pub(crate) fn values(&self, points: &[Complex64]) -> Vec<Complex64> {
        let Lookups { series, logarithms, reflections } = self.parts();
        std::iter::once(logarithms).chain(reflections).for_each(LogarithmLookup::prepare);
        each(points, &|w| {
            let value = self.expansion.constant
                + self.expansion.linear * w
                + series.at(w)[0]
                + logarithms.value(w.into(), true);
            reflections.as_ref().map_or(value, |reflections| {
                value - series.at(reflect(w))[0].conj() - reflections.value(w.into(), false)
            })
        })
    }

    /// F′; NaN at NaN.
    pub(crate) fn derivatives(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.parts();
        each(points, &|w| self.derivative(w))
    }

    /// F′ at a finite point, without the logarithms that are singular there.
    pub(crate) fn derivative(&self, w: Complex64) -> Complex64 {
        let Lookups { series, logarithms, reflections } = self.parts();
        let (direct, mirrored) =
            (self.expansion.linear + series.at(w)[1] + logarithms.derivative(w.into()), reflect(w));
        reflections.as_ref().map_or(direct, |reflections| {
            direct + (series.at(mirrored)[1] * mirrored * mirrored).conj() - reflections.derivative(w.into())
        })
    }
}

fn each(points: &[Complex64], value: &(dyn Fn(Complex64) -> Complex64 + Sync)) -> Vec<Complex64> {
    parallel::map(points.len(), GRAIN, |index| if points[index].is_finite() { value(points[index]) } else { NOWHERE })
}
