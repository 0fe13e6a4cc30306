//! How many terms of a geometric series an accuracy needs.

/// At and below this accuracy the caller asks for all that doubles give.
const FULL: f64 = 1e-15;
/// The truncation error then allowed, which rounding hides.
const ROUNDING: f64 = 1e-16;
/// The loosest truncation, whatever is asked.
const LOOSEST: f64 = 0.1;
/// Differentiation multiplies the first term left out by its number, which is about this.
const DERIVATIVE_LOSS: f64 = 32.0;

/// The error allowed to one truncation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    logarithm: f64,
    /// Terms that do nothing for the accuracy: a derivative loses the constant one.
    idle: usize,
}

impl Accuracy {
    /// For a sum, and perhaps its derivative, with the relative error `accuracy`.
    pub fn new(accuracy: f64, derivatives: bool) -> Self {
        let accuracy = if derivatives { accuracy / DERIVATIVE_LOSS } else { accuracy };
        // A multipole and a local expansion share the error.
        let error = if accuracy > FULL { (accuracy / 2.0).min(LOOSEST) } else { ROUNDING };
        Self { logarithm: error.ln(), idle: derivatives.into() }
    }

    /// The terms needed where each is `ratio` times the last; `usize::MAX` if they do not shrink.
    #[inline]
    pub fn terms(self, ratio: f64) -> usize {
        if ratio < 1.0 { ((self.logarithm / ratio.ln()) as usize).saturating_add(1 + self.idle) } else { usize::MAX }
    }

    /// The largest ratio for which `terms` terms, at least two, are enough.
    pub fn ratio(self, terms: usize) -> f64 {
        (self.logarithm / (terms - self.idle) as f64).exp()
    }
}
