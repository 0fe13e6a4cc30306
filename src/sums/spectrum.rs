//! How a curve departs from a circle.
//!
//! For a curve with the fitted circle (c, r), let u = z − c, ρ = ln(|u|/r) (`height`) and v = |d arg u|/2π (`share`).
//! To first order in ρ its Koebe step is the series
//!
//! ```text
//! d(z) = Σ_{k≥2} a_k (r/(z − c))^(k−1),      a_k = −2r Σ_j ρ_j (u_j/|u_j|)^k v_j.
//! ```

use crate::numerics::{Circle, length};

/// A series costs terms × nodes; past this many terms the integral equation is cheaper. Fitted for speed.
pub(crate) const MAX_TERMS: usize = 256;
/// Terms times the widest angle between nodes, in turns. At one half, modes alias. The margin is fitted:
/// `smooth_close_and_cornered_regions_at_every_tolerance`.
pub(crate) const RESOLVED_TURNS: f64 = 0.47;
/// Trailing terms below this share of the largest wait for a later sweep. Fitted: `two_thousand_holes`.
pub(crate) const NEGLIGIBLE_TERM: f64 = 1e-3;
/// Beyond this |ρ| a curve is no near-circle. Fitted: `holes_that_are_far_from_round`.
pub(crate) const MAX_HEIGHT: f64 = 0.2;
/// The departure that rounding alone leaves, relative to the coordinates. Fitted: `shortfalls::rounding`.
const ROUNDING: f64 = 3.0 * f64::EPSILON;

/// A circle, and the nodes' greatest distance from it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CircleFit {
    pub(crate) circle: Circle,
    pub(crate) departure: f64,
}

impl CircleFit {
    /// The departure below which the nodes cannot be told from the circle.
    pub(crate) fn rounding(&self) -> f64 {
        ROUNDING * (length(self.circle.center) + self.circle.radius)
    }
}

/// What the solver needs to know of a curve's coefficients a_k.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spectrum {
    pub(crate) fit: CircleFit,
    /// The highest k that the nodes resolve; 0 if the curve is no near-circle.
    pub(crate) carried: f64,
    /// The largest |a_k|.
    pub(crate) largest: f64,
    /// The coefficients up to the last that is not negligible.
    pub(crate) leading: usize,
    /// The share of the mean square of ρ that the coefficients account for.
    pub(crate) explained: f64,
}

impl Spectrum {
    pub(crate) fn without_terms(fit: CircleFit) -> Self {
        Self { fit, carried: 0.0, largest: 0.0, leading: 0, explained: 0.0 }
    }
}
