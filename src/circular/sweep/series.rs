//! The sweep for near-circles, which needs no integral equation: each curve's step is the series of its [`Spectrum`].
//!
//! All curves' series are added at once. A series is analytic whatever its coefficients, so a rough
//! or missing one slows the iteration and never spoils the answer. But until the series have
//! converged, their last terms are a ripple that the nodes do not resolve, and a Koebe step on that
//! curve would turn it into an error. So a curve takes series only if they can finish the job.

use crate::sums::{NEGLIGIBLE_TERM, Spectrum};

/// Terms times the largest |ρ|: inside the circle, term k grows by e^(k|ρ|).
const MAX_GROWTH: f64 = 1.5;
/// A series must account for this share of the mean square of ρ, or the curve needs a full step.
pub(crate) const MIN_EXPLAINED: f64 = 0.6;
/// Terms below this share of the departure allowed are left out.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// A larger |d′| could fold the region.
pub(crate) const MAX_SLOPE: f64 = 0.6;

/// The terms of a curve's series in this sweep; `None` if it cannot make the curve round to within `allowed` with at
/// most `max_demand` of the terms that the nodes carry. Its neighbours will bring terms that fall by e^(−`decay`)
/// each, or more slowly.
pub(crate) fn series_terms(spectrum: &Spectrum, allowed: f64, decay: f64, max_demand: f64) -> Option<usize> {
    let &Spectrum { fit, carried, largest, leading, explained } = spectrum;
    let decay = decay.min(-NEGLIGIBLE_TERM.ln() / (leading as f64 - 0.5).max(1.0));
    let demand = (largest / allowed).ln() / decay / carried;
    // The terms fall about evenly up to the last leading one.
    let worthwhile = leading as f64 * (largest / (NEGLIGIBLE_SHARE * allowed)).ln() / -NEGLIGIBLE_TERM.ln();
    let terms = worthwhile.ceil().min(MAX_GROWTH * fit.circle.radius / fit.departure) as usize;
    (explained >= MIN_EXPLAINED && demand <= max_demand).then_some(leading.min(terms))
}
