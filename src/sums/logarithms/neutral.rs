//! The potential of real charges that add up to 0.
//!
//! Far from them, Σ q log(u − a) = −Σ_k (Σ q a^k)/(k u^k). That Laurent series has no term for the total charge, whose rounding
//! error the way back to a bounded region would magnify without limit.

use num_complex::Complex64;

use super::lookup::LogarithmLookup;
use crate::numerics::{Cache, DoubleDouble, length};
use crate::sums::{Field, FmmPlan, Points};

/// The series is used from this many times the farthest charge's distance on, with so many terms. Derived: 4⁻²⁸ is below rounding.
const FAR: f64 = 4.0;
const FAR_TERMS: usize = 28;

pub(crate) struct NeutralCharges {
    pub(crate) positions: Vec<Complex64>,
    pub(crate) charges: Vec<f64>,
    reach: f64,
    /// The lookup, and Σ q (a/`reach`)^k for k from 1 on.
    index: Cache<(LogarithmLookup, [Complex64; FAR_TERMS])>,
}

impl NeutralCharges {
    pub(crate) fn new(positions: Vec<Complex64>, charges: Vec<f64>) -> Self {
        let reach = FAR * positions.iter().map(|position| length(*position)).fold(f64::MIN_POSITIVE, f64::max);
        Self { positions, charges, reach, index: Cache::default() }
    }

    /// Builds what values need on all threads.
    pub(crate) fn prepare(&self) {
        self.index().0.prepare();
    }

    /// Σ q ln|u − a|.
    pub(crate) fn value(&self, u: DoubleDouble) -> f64 {
        self.far(u.high, |power| -1.0 / power).unwrap_or_else(|| self.index().0.value(u, false)).re
    }

    /// Σ q/(u − a).
    pub(crate) fn derivative(&self, u: DoubleDouble) -> Complex64 {
        self.far(u.high, |_| 1.0).map_or_else(|| self.index().0.derivative(u), |series| series / u.high)
    }

    /// Both sums at many `points` on curves.
    pub(crate) fn at_points(&self, points: Points, accuracy: f64) -> Field {
        FmmPlan::new(self.positions[..].into()).logarithms(&self.charges, &FmmPlan::coarse(points), accuracy)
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
            let pairs: Vec<_> = self.positions.iter().zip(&self.charges).map(|(&a, q)| (a, q.into())).collect();
            let mut moments = [Complex64::ZERO; FAR_TERMS];
            for &(position, mut term) in &pairs {
                for moment in &mut moments {
                    term *= position / self.reach;
                    *moment += term;
                }
            }
            (LogarithmLookup::new(pairs, false), moments)
        })
    }
}
