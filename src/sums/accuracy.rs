//! How many terms of a geometric series an accuracy needs: p terms with the ratio ρ leave an error of about ρ^p.

use std::f64::consts::LN_2;

/// The most that a cell's radius may be of its centre's distance from the other cell's circle, for the two to interact
/// through expansions. A larger ratio means fewer translations and longer ones; the time is flat near this value.
/// Fitted for speed; the accuracy is derived from it.
pub(crate) const WIDEST_RATIO: f64 = 0.55;
/// At and below this accuracy the caller asks for all that doubles give.
const FULL: f64 = 1e-15;
/// The truncation error then allowed, which rounding hides. Derived: half the spacing of doubles.
const ROUNDING: f64 = 1e-16;
/// The loosest truncation, whatever is asked. It keeps the count of terms positive.
const LOOSEST: f64 = 0.1;
/// Differentiation multiplies the first term left out by its number, which is about this. Fitted: `uniform_points`.
const DERIVATIVE_LOSS: f64 = 48.0;

/// The error allowed to one truncation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    /// Of the error.
    pub logarithm: f64,
    /// Terms that do nothing for the accuracy: a derivative loses the constant one.
    pub idle: usize,
}

impl Accuracy {
    /// For a sum, and perhaps its derivative, with the relative error `accuracy`.
    pub fn new(accuracy: f64, derivatives: bool) -> Self {
        let accuracy = if derivatives { accuracy / DERIVATIVE_LOSS } else { accuracy };
        // A multipole and a local expansion share the error.
        let error = if accuracy > FULL { (accuracy / 2.0).min(LOOSEST) } else { ROUNDING };
        Self { logarithm: error.ln(), idle: derivatives.into() }
    }

    /// Enough terms where each is √`square` times the last; `usize::MAX` if they do not shrink.
    #[inline(always)]
    pub fn terms(self, square: f64) -> usize {
        const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
        // For square = m/2^e with ½ ≤ m < 1, ln m ≤ 2(m − 1)/(m + 1) is within 4 %, and far quicker than a logarithm.
        let (bits, half) = (square.to_bits(), 0.5_f64.to_bits());
        let e = (half >> FRACTION_BITS) as f64 - (bits >> FRACTION_BITS) as f64;
        let m = f64::from_bits(half | bits & ((1 << FRACTION_BITS) - 1));
        let terms = self.logarithm * (m + 1.0) / (m - 1.0 - e * (LN_2 / 2.0) * (m + 1.0));
        if square < 1.0 { (terms as u32 as usize).saturating_add(1 + self.idle) } else { usize::MAX }
    }

    /// The largest ratio for which `terms` terms, at least two, are enough.
    pub fn ratio(self, terms: usize) -> f64 {
        (self.logarithm / (terms - self.idle) as f64).exp()
    }
}
