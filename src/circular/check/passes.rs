//! When a solve is done, takes finer nodes, or gives up. Each decision is a function of plain values.

use crate::numerics::Interval;

/// Nodes for a smaller error than this would gain nothing.
pub(super) const FINEST: f64 = 1e-16;
/// Nodes for a larger error than this would not give a map.
pub(super) const COARSEST: f64 = 1e-4;
/// A curve is refined if it takes this share of the tolerance.
const FAILING_SHARE: f64 = 0.3;
/// Its finer nodes aim at this share.
const AIMED_SHARE: f64 = 0.03;
/// The most and the least that one refinement asks for.
const REFINE_FACTORS: Interval<f64> = Interval { least: 1e-4, most: 0.1 };
/// A refinement must leave less than this share of the error, or it has failed.
const GAIN: f64 = 0.5;
const MAX_FAILURES: usize = 2;
/// Enough to go from the coarsest nodes to the finest.
const MAX_PASSES: usize = 7;

/// What the check of one set of nodes has shown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outcome {
    pub(super) error: f64,
    /// A circle cannot be told from a point, or from its neighbour.
    pub(super) collapsed: bool,
    /// A limit was reached or a cusp was met, which finer nodes do not mend.
    pub(super) hopeless: bool,
    /// Some curve that failed can have finer nodes.
    pub(super) refinable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Decision {
    Accept,
    Refine,
    GiveUp,
}

/// What the passes so far have reached.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passes {
    count: usize,
    /// Those that did not gain enough.
    failures: usize,
    least: f64,
}

impl Passes {
    pub(super) const NONE: Self = Self { count: 0, failures: 0, least: f64::INFINITY };

    pub(super) fn is_first(self) -> bool {
        self.count == 0
    }

    pub(super) fn decide(self, outcome: Outcome, tolerance: f64) -> (Self, Decision) {
        let failed = outcome.error >= GAIN * self.least && !outcome.collapsed;
        let passes = Self {
            count: self.count + 1,
            failures: self.failures + usize::from(failed),
            least: self.least.min(outcome.error),
        };
        let decision = if outcome.error <= tolerance && !outcome.collapsed {
            Decision::Accept
        } else if outcome.refinable && !outcome.hopeless && passes.count < MAX_PASSES && passes.failures < MAX_FAILURES
        {
            Decision::Refine
        } else {
            Decision::GiveUp
        };
        (passes, decision)
    }
}

/// The errors that the next nodes aim at, after those `aimed` at left each curve with the error `found`.
/// With `all`, the curves that passed are refined a little too: what spoils one curve twice may be its neighbours.
pub(super) fn finer(aimed: &[f64], found: &[f64], outcome: Outcome, tolerance: f64, all: bool) -> Vec<f64> {
    let fails = |error: f64| error > FAILING_SHARE * tolerance;
    let none_stands_out = !found.iter().copied().any(fails);
    let factor = |error: f64| (AIMED_SHARE * tolerance / error).clamp(REFINE_FACTORS.least, REFINE_FACTORS.most);
    let next = |(&aimed, &found): (&f64, &f64)| {
        // What squeezes a hole is some other curve.
        let factor = if outcome.collapsed || !outcome.error.is_finite() {
            REFINE_FACTORS.least
        } else if none_stands_out {
            factor(outcome.error)
        } else if fails(found) {
            factor(found)
        } else if all {
            REFINE_FACTORS.most
        } else {
            return aimed;
        };
        // So near to the finest, another pass would not be worth its time.
        if aimed * factor < FINEST / REFINE_FACTORS.most { FINEST } else { aimed * factor }
    };
    aimed.iter().zip(found).map(next).collect()
}

/// The error to aim at when the nodes for `aimed` do not fit their limit; `None` if no map would be left.
pub(super) fn coarser(aimed: f64) -> Option<f64> {
    (aimed < COARSEST).then(|| (aimed / REFINE_FACTORS.most.powi(2)).min(COARSEST))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    const TOLERANCE: f64 = 1e-10;

    #[test]
    fn decisions() {
        let plain = Outcome { refinable: true, ..Outcome::default() };
        let table: [(&[f64], Outcome, Decision); 9] = [
            (&[1e-10], plain, Decision::Accept),
            (&[1e-10], Outcome { hopeless: true, ..plain }, Decision::Accept),
            (&[1e-11], Outcome { collapsed: true, ..plain }, Decision::Refine),
            (&[1e-9], plain, Decision::Refine),
            (&[1e-9], Outcome { hopeless: true, ..plain }, Decision::GiveUp),
            (&[1e-9], Outcome { refinable: false, ..plain }, Decision::GiveUp),
            (&[1e-9, 1e-9], plain, Decision::Refine),
            (&[1e-9, 1e-9, 1e-9], plain, Decision::GiveUp),
            (&[1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9], plain, Decision::GiveUp),
        ];
        for (errors, outcome, decision) in table {
            let decide =
                |(passes, _): (Passes, Decision), &error| passes.decide(Outcome { error, ..outcome }, TOLERANCE);
            assert_eq!(
                errors.iter().fold((Passes::NONE, Decision::Refine), decide).1,
                decision,
                "{errors:?}, {outcome:?}"
            );
        }
    }

    #[test]
    fn the_curves_at_fault_are_refined() {
        let table = [
            // The errors found, their joint estimate, collapsed, all, and what the next nodes aim at.
            ([3e-10, 1e-11], 3e-10, false, false, [1e-12, 1e-10]),
            ([3e-10, 1e-11], 3e-10, false, true, [1e-12, 1e-11]),
            ([1e-11, 1e-11], 3e-10, false, false, [1e-12, 1e-12]),
            ([1e-2, 1e-11], 1e-2, false, false, [1e-14, 1e-10]),
            ([1e-11, 1e-11], 1e-11, true, false, [1e-14, 1e-14]),
        ];
        for (found, error, collapsed, all, next) in table {
            let outcome = Outcome { error, collapsed, ..Outcome::default() };
            assert_relative_eq!(
                finer(&[1e-10; 2], &found, outcome, TOLERANCE, all)[..],
                next[..],
                epsilon = 0.0,
                max_relative = 1e-9
            );
        }
        let outcome = Outcome { error: 1e-9, ..Outcome::default() };
        assert_eq!(finer(&[1e-13, FINEST], &[1e-9; 2], outcome, TOLERANCE, false), [FINEST; 2]);
        assert_eq!([1e-5, COARSEST].map(coarser), [Some(COARSEST), None]);
    }
}
