//! When a boundary problem is solved, takes finer nodes, or is given up. Each decision is a function of plain values.

use crate::numerics::Interval;

/// The errors that nodes may aim at: finer ones would gain nothing, and coarser ones would lose the curves' shapes.
pub(super) const AIMS: Interval<f64> = Interval { least: 1e-16, most: 1e-4 };
/// A curve is refined if it takes this share of the residual allowed, and its finer nodes aim at the second.
pub(super) const FAILING_SHARE: f64 = 0.5;
const AIMED_SHARE: f64 = 0.05;
/// The most and the least that one refinement asks for.
const REFINE_FACTORS: Interval<f64> = Interval { least: 1e-4, most: 0.1 };
/// A pass must leave less than this share of the error, or it has failed. Halving the panels at a kink leaves a half.
const GAIN: f64 = 0.7;
const MAX_FAILURES: usize = 2;
/// New rules that leave more than this share of a curve's residual have missed its cause.
const RULE_GAIN: f64 = 0.2;
/// Enough to quarter the panels at a kink down to rounding.
const MAX_PASSES: usize = 25;

/// A run of GMRES that has gained this much may have lost its basis to rounding. It has if so many products in a row
/// together leave more than this share of the residual.
const DEEP_REDUCTION: f64 = 1e-11;
const STALLED_PRODUCTS: usize = 6;
const STALLED_SHARE: f64 = 0.9;

/// Whether a run of GMRES with these `residuals` so far can gain no more, though a new run could.
pub(super) fn has_met_rounding(residuals: &[f64]) -> bool {
    residuals
        .last_chunk::<STALLED_PRODUCTS>()
        .is_some_and(|[before, .., last]| *last < DEEP_REDUCTION * residuals[0] && *last > STALLED_SHARE * before)
}

/// What the passes so far have reached.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passes {
    count: usize,
    /// Those in a row that did not gain enough.
    failures: usize,
    pub(super) least: f64,
}

impl Passes {
    pub(super) const NONE: Self = Self { count: 0, failures: 0, least: f64::INFINITY };

    /// Adds one that left this `error`, and says whether another is worth its time.
    pub(super) fn go_on(&mut self, error: f64) -> bool {
        self.failures = if error < GAIN * self.least { 0 } else { self.failures + 1 };
        (self.count, self.least) = (self.count + 1, self.least.min(error));
        self.count < MAX_PASSES && self.failures < MAX_FAILURES
    }
}

/// How one curve's nodes came about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct History {
    pub(super) aim: f64,
    /// Its residual when it last failed, in units of that allowed.
    pub(super) excess: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Remedy {
    Keep,
    /// Rules from the geometry, for this aim.
    Rules(f64),
    /// The trouble is in the data, and the panels where it shows are divided.
    Divide,
}

impl History {
    /// For a residual of `excess` times that allowed.
    pub(super) fn remedy(self, excess: f64) -> Remedy {
        if excess <= FAILING_SHARE {
            Remedy::Keep
        } else if self.aim > AIMS.least && self.excess.is_none_or(|before| excess < RULE_GAIN * before) {
            let factor = (AIMED_SHARE / excess).clamp(REFINE_FACTORS.least, REFINE_FACTORS.most);
            Remedy::Rules((self.aim * factor).max(AIMS.least))
        } else {
            Remedy::Divide
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passes_go_on_while_they_gain() {
        let table: [(&[f64], bool); 5] = [
            (&[1e-9], true),
            (&[1e-9, 1e-9], true),
            (&[1e-9, 1e-9, 1e-9], false),
            (&[1e-9, 1e-9, 5e-10, 5e-10], true),
            (&[f64::INFINITY, f64::INFINITY], false),
        ];
        for (errors, goes_on) in table {
            let mut passes = Passes::NONE;
            assert_eq!(errors.iter().fold(true, |_, &error| passes.go_on(error)), goes_on, "{errors:?}");
        }
    }

    #[test]
    fn gmres_is_stopped_on_a_plateau_only_near_rounding() {
        let table = [(1e-12, 0.99, 6, true), (1e-12, 0.99, 5, false), (1e-12, 0.9, 6, false), (1e-6, 1.0, 50, false)];
        for (level, rate, products, stops) in table {
            let residuals: Vec<f64> =
                [1.0].into_iter().chain((0..products).map(|k| level * f64::powi(rate, k))).collect();
            assert_eq!(has_met_rounding(&residuals), stops, "{level}, {rate}, {products}");
        }
    }

    #[test]
    fn a_curve_gets_new_rules_while_they_help() {
        let table = [
            (1e-10, None, 0.4, Remedy::Keep),
            (1e-10, None, 1e9, Remedy::Rules(1e-10 * REFINE_FACTORS.least)),
            (1e-15, Some(1e9), 1e5, Remedy::Rules(AIMS.least)),
            (1e-14, Some(1e9), 5e8, Remedy::Divide),
            (AIMS.least, None, 2.0, Remedy::Divide),
        ];
        for (aim, before, excess, remedy) in table {
            assert_eq!(History { aim, excess: before }.remedy(excess), remedy, "{aim}, {before:?}, {excess}");
        }
    }
}
