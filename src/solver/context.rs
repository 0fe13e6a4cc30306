//! What every stage of a solve shares.

use super::progress::Monitor;
use crate::backend::Engine;

/// All that doubles give.
pub(crate) const FULL_ACCURACY: f64 = 1e-15;
/// Sums are never rougher than this, or nearby nodes would be moved inconsistently.
const ROUGHEST_ACCURACY: f64 = 1e-4;
/// A sweep adds up the errors of many sums.
const SUM_MARGIN: f64 = 0.1;

pub(crate) struct Context<'a> {
    pub(crate) sums: &'a Engine,
    pub(crate) monitor: &'a Monitor<'a>,
}

impl Context<'_> {
    /// The relative accuracy that a sum of size `amplitude` needs for an absolute `error`.
    pub(crate) fn accuracy(&self, error: f64, amplitude: f64) -> f64 {
        let accuracy = SUM_MARGIN * error / amplitude;
        if accuracy.is_nan() { FULL_ACCURACY } else { accuracy.clamp(FULL_ACCURACY, ROUGHEST_ACCURACY) }
    }
}
