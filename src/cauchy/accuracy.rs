//! How many terms of a geometric series an accuracy needs.

/// At and below this accuracy the caller asks for all that doubles give.
const FULL: f64 = 1e-15;
/// The truncation error then allowed, which rounding hides.
const ROUNDING: f64 = 1e-16;
/// The loosest truncation, whatever is asked.
const LOOSEST: f64 = 0.1;
/// Differentiation multiplies the first term left out by its number, which is about this.
const DERIVATIVE_LOSS: f64 = 32.0;

/// The error allowed to one truncation, as its logarithm.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy(f64);

impl Accuracy {
    /// For a sum with the relative error `accuracy`, which its multipole and its local expansion share.
    pub fn new(accuracy: f64) -> Self {
        Self(if accuracy > FULL { (accuracy / 2.0).min(LOOSEST) } else { ROUNDING }.ln())
    }

    /// For a sum whose derivative must be as accurate.
    pub fn with_derivative(accuracy: f64) -> Self {
        Self::new(accuracy / DERIVATIVE_LOSS)
    }

    /// The least p > 0 for which `ratio`^p is small enough, or `usize::MAX` if there is none.
    #[inline]
    pub fn terms(self, ratio: f64) -> usize {
        if ratio < 1.0 { ((self.0 / ratio.ln()) as usize).saturating_add(1) } else { usize::MAX }
    }
}
