//! When the later sweeps go on, start again or stop. Each decision is a function of plain values.

/// A sweep makes progress if it leaves less than this share of the least departure so far.
const PROGRESS: f64 = 0.98;
/// Up to this many times the departure allowed, what series leave does a Koebe step no harm.
const RIPPLE: f64 = 300.0;
/// Sweeps without progress before series give way to Koebe steps; this much growth does so at once.
const SERIES_PATIENCE: usize = 4;
const DIVERGENCE: f64 = 10.0;
/// Sweeps without progress before the iteration ends: mixed sweeps are not monotone, but that does
/// not matter next to rounding error.
const PATIENCE: usize = 20;
const SHORT_PATIENCE: usize = 3;
/// A later sweep that moves a node by the image's whole size has broken down, for want of nodes.
const BREAKDOWN: f64 = 1.0;
/// Hard curves are few if they have less than this share of the nodes.
pub(super) const FEW: f64 = 0.3;
/// Hard curves do not hold the sweeps up if, of the worst curves, this many times more lie apart from them than do not.
const APART: usize = 3;

/// A curve takes series if it needs at most this share of the terms that its nodes carry. Each time
/// that proves too bold the next figure is tried, and in the end every curve takes Koebe steps.
const MAX_DEMANDS: [f64; 4] = [1.0, 0.7, 0.45, f64::NEG_INFINITY];
/// Sweeps break down where nodes lie nearer than their errors have grown. Each time, they are thinned more.
const COARSENINGS: [f64; 3] = [1.0, 30.0, 1000.0];

/// How warily the later sweeps set out, after those that have broken down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct RestartLevel {
    demand: usize,
    coarsening: usize,
}

impl RestartLevel {
    pub(super) fn max_demand(self) -> f64 {
        MAX_DEMANDS[self.demand]
    }

    pub(super) fn coarsening(self) -> f64 {
        COARSENINGS[self.coarsening]
    }

    /// Whether the curves that series failed on are to be tried with series again.
    pub(super) fn is_fresh(self) -> bool {
        self.demand == 0
    }

    /// For the next start; `None` if neither fewer series nor fewer nodes are left to try.
    pub(super) fn raised(self, had_series: bool, was_thinned: bool) -> Option<Self> {
        if had_series && self.demand + 1 < MAX_DEMANDS.len() {
            return Some(Self { demand: self.demand + 1, ..self });
        }
        (was_thinned && self.coarsening + 1 < COARSENINGS.len())
            .then_some(Self { demand: 0, coarsening: self.coarsening + 1 })
    }
}

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Round,
    Stalled,
    SweepLimit,
}

/// How the curves stand before a sweep.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct IterationState {
    /// The largest departure of an unfinished curve, as a share of the image's size; `None` if all are round.
    pub(super) error: Option<f64>,
    /// Sweeps that make no progress will not make any later: they are not mixed, or only rounding is left.
    pub(super) monotone: bool,
    /// A curve has collapsed, and finer nodes can follow.
    pub(super) doomed: bool,
    pub(super) out_of_sweeps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Next {
    Sweep,
    /// Sweep, with Koebe steps for the curves that hold the iteration up.
    Harden,
    Stop(Stop),
}

/// What the sweeps so far have reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ConvergenceMonitor {
    least: f64,
    /// The sweeps since the last that made progress.
    idle: usize,
}

impl ConvergenceMonitor {
    pub(super) const START: Self = Self { least: f64::INFINITY, idle: 0 };

    pub(super) fn decide(self, standing: IterationState) -> (Self, Next) {
        let Some(error) = standing.error else { return (Self { idle: 0, ..self }, Next::Stop(Stop::Round)) };
        let course = if error < PROGRESS * self.least {
            Self { least: error, idle: 0 }
        } else {
            Self { idle: self.idle + 1, ..self }
        };
        let next = if standing.doomed || course.idle > if standing.monotone { SHORT_PATIENCE } else { PATIENCE } {
            Next::Stop(Stop::Stalled)
        } else if standing.out_of_sweeps {
            Next::Stop(Stop::SweepLimit)
        } else if error > DIVERGENCE * course.least || course.idle == SERIES_PATIENCE {
            Next::Harden
        } else {
            Next::Sweep
        };
        (course, next)
    }
}

/// How the hard curves weigh against the others.
#[derive(Clone, Copy, Debug)]
pub(super) struct HardCurveCounts {
    /// Their share of the nodes.
    pub(super) share: f64,
    /// Of the least round curves, those that are neither hard nor next to a hard one, and the rest.
    pub(super) worst_apart: usize,
    pub(super) worst_near: usize,
}

impl HardCurveCounts {
    /// Whether the hard curves may step only in every second sweep, which is then mixed as one with the last. Moving
    /// all others along costs as much as the series do, so that pays where they are few and not what makes sweeps slow.
    pub(super) fn can_wait(self) -> bool {
        self.share > 0.0 && self.share < FEW && self.worst_apart > APART * self.worst_near
    }
}

/// Whether the sweeps must start again, when a curve with this `departure` gives up its series.
pub(super) fn must_restart(departure: f64, allowed: f64) -> bool {
    departure > RIPPLE * allowed
}

pub(super) fn has_broken_down(step: f64) -> bool {
    step > BREAKDOWN
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The decision after sweeps that left these errors.
    fn after(errors: &[f64], standing: IterationState) -> Next {
        let decide = |(course, _): (ConvergenceMonitor, Next), &error| {
            course.decide(IterationState { error: Some(error), ..standing })
        };
        errors.iter().fold((ConvergenceMonitor::START, Next::Sweep), decide).1
    }

    #[test]
    fn fresh_starts_give_up_series_first_and_nodes_second() {
        for (had_series, was_thinned, starts) in
            [(false, false, 1), (true, false, 4), (false, true, 3), (true, true, 12)]
        {
            let all: Vec<_> =
                std::iter::successors(Some(RestartLevel::default()), |last| last.raised(had_series, was_thinned))
                    .collect();
            assert_eq!(all.len(), starts);
            assert!(all.is_sorted_by_key(|caution| (caution.coarsening(), -caution.max_demand())), "{all:?}");
        }
    }

    #[test]
    fn only_few_hard_curves_apart_from_the_worst_can_wait() {
        for (share, worst_apart, worst_near, can_wait) in [
            (0.1, 10, 0, true),
            (0.1, 10, 3, true),
            (0.1, 10, 4, false),
            (0.1, 0, 0, false),
            (0.0, 10, 0, false),
            (0.5, 10, 0, false),
        ] {
            let burden = HardCurveCounts { share, worst_apart, worst_near };
            assert_eq!(burden.can_wait(), can_wait, "{burden:?}");
        }
    }

    #[test]
    fn decisions() {
        let mixed = IterationState::default();
        let monotone = IterationState { monotone: true, ..mixed };
        let table: [(&[f64], IterationState, Next); 10] = [
            (&[1e-2, 1e-3, 1e-4], mixed, Next::Sweep),
            (&[1e-2, 1e-3, 5e-3], mixed, Next::Sweep),
            (&[1e-2, 1e-3, 2e-2], mixed, Next::Harden),
            (&[1e-3; 5], mixed, Next::Harden),
            (&[1e-3; 21], mixed, Next::Sweep),
            (&[1e-3; 22], mixed, Next::Stop(Stop::Stalled)),
            (&[1e-3; 4], monotone, Next::Sweep),
            (&[1e-3; 5], monotone, Next::Stop(Stop::Stalled)),
            (&[1e-2], IterationState { doomed: true, ..mixed }, Next::Stop(Stop::Stalled)),
            (&[1e-2], IterationState { out_of_sweeps: true, ..mixed }, Next::Stop(Stop::SweepLimit)),
        ];
        for (errors, standing, next) in table {
            assert_eq!(after(errors, standing), next, "{errors:?}, {standing:?}");
        }
        let round = IterationState { error: None, out_of_sweeps: true, ..mixed };
        assert_eq!(ConvergenceMonitor::START.decide(round).1, Next::Stop(Stop::Round));
    }
}
