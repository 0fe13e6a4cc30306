//! The sweep for near-circles, which needs no integral equation: each curve's step is the series of its [`Spectrum`],
//!
//! ```text
//! z → z + Σ_curves Σ_{k≥2} a_k (r/(z − c))^(k−1).
//! ```
//!
//! A series is analytic whatever its coefficients, so a rough or missing one slows the iteration and never spoils the
//! answer. But until the series have converged, their last terms leave waves on the curve that its nodes do not resolve,
//! and a Koebe step would turn those into an error. So a curve takes series only if they can finish the job.

use crate::sums::{NEGLIGIBLE_TERM, Spectrum};

/// The most terms times the relative departure ρ: inside the circle, term k grows by e^(k|ρ|). Fitted:
/// `holes_that_are_far_from_round`.
const MAX_GROWTH: f64 = 1.5;
/// A series must account for this share of the mean square of ρ, or the curve is hard. Fitted:
/// `smooth_close_and_cornered_regions_at_every_tolerance`.
pub(crate) const MIN_EXPLAINED: f64 = 0.6;
/// Terms below this share of the departure allowed are left out. Fitted: `two_thousand_holes`.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// The largest derivative of the series' sum. At 1 the sweep could fold the region; the margin is fitted:
/// `curves_that_disturb_each_other_fall_back_on_koebe_steps`.
pub(crate) const MAX_DERIVATIVE: f64 = 0.6;

/// The terms of a curve's series in this sweep; `None` if it cannot make the curve round to within `allowed` with at
/// most `max_share` of the terms that the nodes resolve. Its neighbours will bring terms that fall by e^(−`decay`)
/// each, or more slowly.
pub(crate) fn series_terms(spectrum: &Spectrum, allowed: f64, decay: f64, max_share: f64) -> Option<usize> {
    let &Spectrum { fit, carried, largest, leading, explained } = spectrum;
    let decay = decay.min(-NEGLIGIBLE_TERM.ln() / (leading as f64 - 0.5).max(1.0));
    let share = (largest / allowed).ln() / decay / carried;
    // The terms fall about evenly up to the last leading one.
    let worthwhile = leading as f64 * (largest / (NEGLIGIBLE_SHARE * allowed)).ln() / -NEGLIGIBLE_TERM.ln();
    let terms = worthwhile.ceil().min(MAX_GROWTH * fit.circle.radius / fit.departure) as usize;
    (explained >= MIN_EXPLAINED && share <= max_share).then_some(leading.min(terms))
}
