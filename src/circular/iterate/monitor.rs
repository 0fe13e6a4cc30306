//! When the sweeps after the first go on, start again or stop. Each decision is a function of plain values.

/// A sweep makes progress if it leaves less than this share of the least departure so far. Fitted: `tests::decisions`.
const PROGRESS: f64 = 0.98;
/// A curve may change from series to Koebe steps without a restart if its departure is at most this many times that
/// allowed. More would hold unresolved terms, which a Koebe step turns into an error. Fitted:
/// `smooth_close_and_cornered_regions_at_every_tolerance`.
const MAX_SERIES_REMAINDER: f64 = 300.0;
/// The sweeps without progress after which the worst curves become hard. Fitted: `tests::decisions`.
const SERIES_PATIENCE: usize = 4;
/// The growth of the error at which they become hard at once. Fitted: `tests::decisions`.
const DIVERGENCE: f64 = 10.0;
/// The sweeps without progress after which the iteration ends, if it need not be monotone. Fitted: `tests::decisions`.
const PATIENCE: usize = 20;
/// That number of sweeps if it must be monotone. Fitted: `tests::decisions`.
const SHORT_PATIENCE: usize = 3;
/// A sweep has broken down if it moves a node by this share of the image's size. Derived: near-circles that bound a
/// region need move no farther.
const BREAKDOWN: f64 = 1.0;
/// Hard curves are few if they have less than this share of the nodes. Fitted:
/// `only_few_hard_curves_apart_from_the_worst_can_wait`.
pub(super) const FEW_HARD_NODES: f64 = 0.3;
/// Hard curves are not what slows the sweeps if, among the least round curves, this many times more lie apart from them
/// than do not. Fitted: `only_few_hard_curves_apart_from_the_worst_can_wait`.
const APART: usize = 3;

/// A curve takes series if it needs at most this share of the terms that its nodes resolve. After each breakdown the
/// next share is tried, and in the end every curve takes Koebe steps. Fitted:
/// `smooth_close_and_cornered_regions_at_every_tolerance`.
const MAX_TERM_SHARES: [f64; 4] = [1.0, 0.7, 0.45, f64::NEG_INFINITY];
/// Koebe steps break down where nodes lie nearer together than their errors have grown. After each such breakdown the
/// least spacing is multiplied by the next factor. Fitted: `squares_that_nearly_touch_all_round`.
const THINNING_FACTORS: [f64; 3] = [1.0, 30.0, 1000.0];

/// How far the sweeps have fallen back after breakdowns: indices into [`MAX_TERM_SHARES`] and [`THINNING_FACTORS`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct RestartLevel {
    series: usize,
    thinning: usize,
}

impl RestartLevel {
    pub(super) fn max_term_share(self) -> f64 {
        MAX_TERM_SHARES[self.series]
    }

    pub(super) fn thinning_factor(self) -> f64 {
        THINNING_FACTORS[self.thinning]
    }

    /// Whether the curves that series failed on are to be tried with series again.
    pub(super) fn retries_series(self) -> bool {
        self.series == 0
    }

    /// The level for the next start; `None` if neither fewer series nor fewer nodes are left to try.
    pub(super) fn raised(self, had_series: bool, was_thinned: bool) -> Option<Self> {
        if had_series && self.series + 1 < MAX_TERM_SHARES.len() {
            return Some(Self { series: self.series + 1, ..self });
        }
        (was_thinned && self.thinning + 1 < THINNING_FACTORS.len())
            .then_some(Self { series: 0, thinning: self.thinning + 1 })
    }
}

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Round,
    Stalled,
    SweepLimit,
}

/// The state of the curves before a sweep.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct IterationState {
    /// The largest departure of an unfinished curve, as a share of the image's size; `None` if all are round.
    pub(super) error: Option<f64>,
    /// Whether errors must fall from sweep to sweep, because there is no Anderson mixing or only rounding is left.
    pub(super) monotone: bool,
    /// A curve has collapsed, and finer nodes can follow.
    pub(super) has_collapsed: bool,
    pub(super) out_of_sweeps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Next {
    Sweep,
    /// Sweep, with Koebe steps for the curves that hold the iteration up.
    MarkHard,
    Stop(Stop),
}

/// Watches the error from sweep to sweep for stalls and divergence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ConvergenceMonitor {
    least_error: f64,
    /// The sweeps since the last that made progress.
    idle_sweeps: usize,
}

impl ConvergenceMonitor {
    pub(super) const START: Self = Self { least_error: f64::INFINITY, idle_sweeps: 0 };

    pub(super) fn decide(self, state: IterationState) -> (Self, Next) {
        let Some(error) = state.error else { return (Self { idle_sweeps: 0, ..self }, Next::Stop(Stop::Round)) };
        let monitor = if error < PROGRESS * self.least_error {
            Self { least_error: error, idle_sweeps: 0 }
        } else {
            Self { idle_sweeps: self.idle_sweeps + 1, ..self }
        };
        let next =
            if state.has_collapsed || monitor.idle_sweeps > if state.monotone { SHORT_PATIENCE } else { PATIENCE } {
                Next::Stop(Stop::Stalled)
            } else if state.out_of_sweeps {
                Next::Stop(Stop::SweepLimit)
            } else if error > DIVERGENCE * monitor.least_error || monitor.idle_sweeps == SERIES_PATIENCE {
                Next::MarkHard
            } else {
                Next::Sweep
            };
        (monitor, next)
    }
}

/// How much of the work and of the error is due to the hard curves.
#[derive(Clone, Copy, Debug)]
pub(super) struct HardCurveCounts {
    /// Their share of the nodes.
    pub(super) share: f64,
    /// Of the least_error round curves, those that are neither hard nor next to a hard one, and the rest.
    pub(super) worst_apart: usize,
    pub(super) worst_near: usize,
}

impl HardCurveCounts {
    /// Whether the hard curves may step only in every second sweep, which is then mixed as one with the last. Moving
    /// all others along costs as much as the series do, so that pays where they are few and not what makes sweeps slow.
    pub(super) fn may_skip_sweeps(self) -> bool {
        self.share > 0.0 && self.share < FEW_HARD_NODES && self.worst_apart > APART * self.worst_near
    }
}

/// Whether the sweeps must start again, when a curve with this `departure` gives up its series.
pub(super) fn must_restart(departure: f64, allowed: f64) -> bool {
    departure > MAX_SERIES_REMAINDER * allowed
}

pub(super) fn has_broken_down(step: f64) -> bool {
    step > BREAKDOWN
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The decision after sweeps that left these errors.
    fn after(errors: &[f64], state: IterationState) -> Next {
        let decide = |(monitor, _): (ConvergenceMonitor, Next), &error| {
            monitor.decide(IterationState { error: Some(error), ..state })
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
            assert!(all.is_sorted_by_key(|level| (level.thinning_factor(), -level.max_term_share())), "{all:?}");
        }
    }

    #[test]
    fn only_few_hard_curves_apart_from_the_worst_can_wait() {
        for (share, worst_apart, worst_near, may_skip_sweeps) in [
            (0.1, 10, 0, true),
            (0.1, 10, 3, true),
            (0.1, 10, 4, false),
            (0.1, 0, 0, false),
            (0.0, 10, 0, false),
            (0.5, 10, 0, false),
        ] {
            let counts = HardCurveCounts { share, worst_apart, worst_near };
            assert_eq!(counts.may_skip_sweeps(), may_skip_sweeps, "{counts:?}");
        }
    }

    #[test]
    fn decisions() {
        let mixed = IterationState::default();
        let monotone = IterationState { monotone: true, ..mixed };
        let table: [(&[f64], IterationState, Next); 10] = [
            (&[1e-2, 1e-3, 1e-4], mixed, Next::Sweep),
            (&[1e-2, 1e-3, 5e-3], mixed, Next::Sweep),
            (&[1e-2, 1e-3, 2e-2], mixed, Next::MarkHard),
            (&[1e-3; 5], mixed, Next::MarkHard),
            (&[1e-3; 21], mixed, Next::Sweep),
            (&[1e-3; 22], mixed, Next::Stop(Stop::Stalled)),
            (&[1e-3; 4], monotone, Next::Sweep),
            (&[1e-3; 5], monotone, Next::Stop(Stop::Stalled)),
            (&[1e-2], IterationState { has_collapsed: true, ..mixed }, Next::Stop(Stop::Stalled)),
            (&[1e-2], IterationState { out_of_sweeps: true, ..mixed }, Next::Stop(Stop::SweepLimit)),
        ];
        for (errors, state, next) in table {
            assert_eq!(after(errors, state), next, "{errors:?}, {state:?}");
        }
        let round = IterationState { error: None, out_of_sweeps: true, ..mixed };
        assert_eq!(ConvergenceMonitor::START.decide(round).1, Next::Stop(Stop::Round));
    }
}
