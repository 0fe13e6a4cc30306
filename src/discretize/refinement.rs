//! The policy of refinement, for circular maps and boundary problems alike: accept a pass, refine, or give up.
//!
//! A pass solves on one mesh and checks the result between the nodes. Each curve has an *aim*, the error that its nodes are
//! meant to leave. The curves that fail the check get lower aims. But the residual need not show on the curve whose nodes cause
//! it, so after a pass that gained nothing, the mesh is refined everywhere. The solver gives up only once that has failed too.

use crate::numerics::Interval;

/// The range of aims. Derived: doubles hold no lower one, and a curve loses its shape at a higher one.
pub(crate) const AIMS: Interval<f64> = Interval { least: 1e-16, most: 1e-4 };

// The rest are fitted. The tests below pin their effect, and the seeded sweeps (`tests/maps/tolerance.rs`,
// `tests/sweep`) that it suffices.

/// A curve is refined if it takes this share of the tolerance.
pub(crate) const FAILING_SHARE: f64 = 0.3;
/// Its finer nodes aim at this share.
const AIMED_SHARE: f64 = 0.03;
/// The range of factors by which one refinement lowers an aim.
const FACTORS: Interval<f64> = Interval { least: 1e-4, most: 0.1 };
/// A pass has stalled unless it leaves less than this share of the least error so far.
const GAIN: f64 = 0.5;
/// The stalls after which the solver gives up: if the check has shown their cause, and if it has not. All but the first follow
/// a refinement everywhere.
const EXPLAINED_STALLS: usize = 2;
const UNEXPLAINED_STALLS: usize = 4;

/// What the check of one pass has found. Errors are in the units of the tolerance.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Check<'a> {
    pub(crate) error: f64,
    /// The part of the error that shows on each curve.
    pub(crate) curve_errors: &'a [f64],
    /// Something other than the nodes accounts for an error of this size, such as rounding.
    pub(crate) is_explained: bool,
    /// A circle cannot be told from a point, or from its neighbour.
    pub(crate) is_collapsed: bool,
    /// No finer mesh can be had, or none would help: a limit was reached, or a cusp was met.
    pub(crate) is_final: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Decision {
    Accept,
    /// The aims have been lowered. With `everywhere`, the parts that seem to be resolved need more nodes too.
    Refine {
        everywhere: bool,
    },
    GiveUp,
}

/// The state of one solve's refinement. It always ends, since each pass halves the error, stalls, or lowers all aims.
#[derive(Clone, Debug)]
pub(crate) struct Refinement {
    tolerance: f64,
    aims: Vec<f64>,
    passes: usize,
    stalls: usize,
    least_error: f64,
}

impl Refinement {
    /// All `curves` start with one `aim`.
    pub(crate) fn new(tolerance: f64, aim: f64, curves: usize) -> Self {
        let aims = vec![aim.clamp(AIMS.least, AIMS.most); curves];
        Self { tolerance, aims, passes: 0, stalls: 0, least_error: f64::INFINITY }
    }

    pub(crate) fn aims(&self) -> &[f64] {
        &self.aims
    }

    pub(crate) fn least_error(&self) -> f64 {
        self.least_error
    }

    /// Raises all aims, because the first nodes do not fit their limit. False if they are as high as they can be.
    pub(crate) fn coarsen(&mut self) -> bool {
        let aim = self.aims[0];
        self.aims.fill((aim / FACTORS.most.powi(2)).min(AIMS.most));
        aim < AIMS.most
    }

    /// Forgets the passes but keeps the aims, for other data on the same mesh.
    pub(crate) fn restart(&mut self) {
        (self.passes, self.stalls, self.least_error) = (0, 0, f64::INFINITY);
    }

    pub(crate) fn decide(&mut self, check: Check) -> Decision {
        let has_gained = check.error < GAIN * self.least_error || check.is_collapsed;
        (self.passes, self.stalls) = (self.passes + 1, self.stalls + usize::from(!has_gained));
        self.least_error = self.least_error.min(check.error);
        if check.error <= self.tolerance && !check.is_collapsed {
            Decision::Accept
        } else if check.is_final
            || self.stalls >= if check.is_explained { EXPLAINED_STALLS } else { UNEXPLAINED_STALLS }
        {
            Decision::GiveUp
        } else {
            self.lower_aims(check);
            Decision::Refine { everywhere: !has_gained }
        }
    }

    fn lower_aims(&mut self, check: Check) {
        let fails = |error: f64| error > FAILING_SHARE * self.tolerance;
        let none_stands_out = !check.curve_errors.iter().copied().any(fails);
        let factor = |error: f64| (AIMED_SHARE * self.tolerance / error).clamp(FACTORS.least, FACTORS.most);
        for (aim, &error) in self.aims.iter_mut().zip(check.curve_errors) {
            // What squeezes a hole is some other curve, and what spoils a curve twice may be its neighbours.
            *aim *= if check.is_collapsed || !check.error.is_finite() {
                FACTORS.least
            } else if none_stands_out {
                factor(check.error)
            } else if fails(error) {
                factor(error)
            } else if self.passes > 1 {
                FACTORS.most
            } else {
                continue;
            };
            // So near to the least aim, another pass would not be worth its time.
            if *aim < AIMS.least / FACTORS.most {
                *aim = AIMS.least;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    const TOLERANCE: f64 = 1e-10;

    #[test]
    fn the_solver_gives_up_only_after_refining_everywhere() {
        let (plain, [locally, everywhere]) =
            (Check::default(), [false, true].map(|everywhere| Decision::Refine { everywhere }));
        let explained = Check { is_explained: true, ..plain };
        let table: [(&[f64], Check, Decision); 11] = [
            (&[1e-10], plain, Decision::Accept),
            (&[1e-10], Check { is_final: true, ..plain }, Decision::Accept),
            (&[1e-11], Check { is_collapsed: true, ..plain }, locally),
            (&[1e-9], plain, locally),
            (&[1e-9], Check { is_final: true, ..plain }, Decision::GiveUp),
            (&[1e-9; 2], explained, everywhere),
            (&[1e-9; 3], explained, Decision::GiveUp),
            (&[1e-9; 4], plain, everywhere),
            (&[1e-9; 5], plain, Decision::GiveUp),
            (&[f64::INFINITY; 4], plain, Decision::GiveUp),
            (&[1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9], plain, locally),
        ];
        for (errors, check, decision) in table {
            let mut refinement = Refinement::new(TOLERANCE, TOLERANCE, 1);
            let decisions: Vec<_> = errors
                .iter()
                .map(|&error| refinement.decide(Check { error, curve_errors: &[error], ..check }))
                .collect();
            assert_eq!(decisions.last(), Some(&decision), "{errors:?}, {check:?}");
        }
    }

    #[test]
    fn the_curves_at_fault_get_lower_aims() {
        let table = [
            // The first aim, the passes before, the curves' errors, their joint estimate, collapsed, and the next aims.
            (1e-10, 0, [3e-10, 1e-11], 3e-10, false, [1e-12, 1e-10]),
            (1e-10, 1, [3e-10, 1e-11], 3e-10, false, [1e-12, 1e-11]),
            (1e-10, 0, [1e-11, 1e-11], 3e-10, false, [1e-12, 1e-12]),
            (1e-10, 0, [1e-2, 1e-11], 1e-2, false, [1e-14, 1e-10]),
            (1e-10, 0, [1e-11, 1e-11], 1e-11, true, [1e-14, 1e-14]),
            (1e-13, 0, [1e-9, 1e-9], 1e-9, false, [AIMS.least; 2]),
        ];
        for (aim, passes, errors, error, is_collapsed, next) in table {
            let mut refinement = Refinement { passes, ..Refinement::new(TOLERANCE, aim, 2) };
            refinement.decide(Check { error, curve_errors: &errors, is_collapsed, ..Check::default() });
            assert_relative_eq!(refinement.aims(), &next[..], epsilon = 0.0, max_relative = 1e-9);
        }
        let mut refinement = Refinement::new(TOLERANCE, 1e-5, 1);
        assert_eq!((refinement.coarsen(), refinement.coarsen(), refinement.aims()), (true, false, &[AIMS.most][..]));
    }
}
