//! The logarithms of a harmonic function, in the solver's plane.

use num_complex::Complex64;

use crate::discretize::Nodes;
use crate::numerics::parallel::{self, LIGHT_GRAIN};
use crate::numerics::{Cache, DoubleDouble, length};
use crate::sums::LogarithmLookup;
use crate::sums::{Field, FmmPlan};

/// From this many times the farthest charge's distance on, the sum is its Laurent series, of so many terms. That has no
/// term for the total charge, whose rounding error the way back to a bounded region would magnify without limit.
const FAR: f64 = 4.0;
const FAR_TERMS: usize = 28;

/// A unit charge inside a curve and its opposite at a pole: log((u − `place`)/(u − `pole`)).
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub(super) curve: usize,
    pub(super) place: Complex64,
    /// `None` for infinity.
    pub(super) pole: Option<DoubleDouble>,
}

impl Source {
    /// The real part, and the derivative.
    pub(super) fn at(&self, u: DoubleDouble) -> (f64, Complex64) {
        let arm = u - self.place.into();
        match self.pole {
            None => (length(arm).ln(), arm.inv()),
            Some(pole) => ((length(arm) / length(u - pole)).ln(), (self.place - pole.high) / arm / (u - pole)),
        }
    }
}

/// A charge inside each curve, which add up to 0, and perhaps a source.
pub(super) struct Charges {
    places: Vec<Complex64>,
    charges: Vec<f64>,
    source: Option<Source>,
    reach: f64,
    /// The lookup, and Σ q (a/`reach`)^k for k from 1 on.
    index: Cache<(LogarithmLookup, [Complex64; FAR_TERMS])>,
}

impl Charges {
    pub(super) fn new(places: Vec<Complex64>, charges: Vec<f64>, source: Option<Source>) -> Self {
        let reach = FAR * places.iter().map(|place| length(*place)).fold(f64::MIN_POSITIVE, f64::max);
        Self { places, charges, source, reach, index: Cache::default() }
    }

    pub(super) fn on(&self, curve: usize) -> f64 {
        self.charges[curve] + f64::from(self.source.is_some_and(|source| source.curve == curve))
    }

    pub(super) fn has_source(&self) -> bool {
        self.source.is_some()
    }

    pub(super) fn pole(&self) -> Option<DoubleDouble> {
        self.source?.pole
    }

    /// Builds what values need on all threads.
    pub(super) fn prepare(&self) {
        self.index().0.prepare();
    }

    /// The real part of the sum.
    pub(super) fn value(&self, u: DoubleDouble) -> f64 {
        self.balanced_value(u) + self.source.map_or(0.0, |source| source.at(u).0)
    }

    /// That and the derivative at all `nodes`.
    pub(super) fn at_nodes(&self, nodes: &Nodes, accuracy: f64) -> Field {
        let sources = FmmPlan::new(self.places[..].into());
        let mut field = sources.logarithms(&self.charges, &FmmPlan::coarse(nodes.points()), accuracy);
        if let Some(source) = self.source {
            parallel::update(&mut field.values, LIGHT_GRAIN, |j, value| *value += source.at(nodes.place(j)).0);
            parallel::update(&mut field.derivatives, LIGHT_GRAIN, |j, slope| *slope += source.at(nodes.place(j)).1);
        }
        field
    }

    /// The real part without the term of the pole.
    pub(super) fn without_pole(&self, u: DoubleDouble) -> f64 {
        self.balanced_value(u) + self.source.map_or(0.0, |source| Source { pole: None, ..source }.at(u).0)
    }

    pub(super) fn derivative(&self, u: DoubleDouble) -> Complex64 {
        let balanced = match self.far(u.high, |_| 1.0) {
            Some(series) => series / u.high,
            None => self.index().0.derivative(u),
        };
        balanced + self.source.map_or(Complex64::ZERO, |source| source.at(u).1)
    }

    /// The growth of the imaginary part along a segment, unless a charge lies nearer to its start than `clearance`.
    pub(super) fn turn(&self, from: DoubleDouble, to: DoubleDouble, clearance: f64) -> Option<f64> {
        let own = (0..self.places.len()).map(|curve| (self.places[curve].into(), self.on(curve)));
        let turn = |(place, charge): (DoubleDouble, f64)| {
            (length(from - place) >= clearance).then(|| charge * ((to - place) / (from - place)).arg())
        };
        own.chain(self.pole().map(|pole| (pole, -1.0))).map(turn).sum()
    }

    fn balanced_value(&self, u: DoubleDouble) -> f64 {
        self.far(u.high, |power| -1.0 / power).unwrap_or_else(|| self.index().0.value(u, false)).re
    }

    /// Σ `factor`(k) Σ q (a/u)^k, if u is far.
    fn far(&self, u: Complex64, factor: fn(f64) -> f64) -> Option<Complex64> {
        (length(u) >= self.reach).then(|| {
            let (ratio, terms) = (self.reach / u, self.index().1.iter().enumerate().rev());
            terms.fold(Complex64::ZERO, |sum, (k, moment)| (sum + moment * factor(k as f64 + 1.0)) * ratio)
        })
    }

    fn index(&self) -> &(LogarithmLookup, [Complex64; FAR_TERMS]) {
        self.index.get_or_build(|| {
            let pairs: Vec<_> = self.places.iter().zip(&self.charges).map(|(&place, q)| (place, q.into())).collect();
            let mut moments = [Complex64::ZERO; FAR_TERMS];
            for &(place, mut term) in &pairs {
                for moment in &mut moments {
                    term *= place / self.reach;
                    *moment += term;
                }
            }
            (LogarithmLookup::new(pairs, false), moments)
        })
    }
}
