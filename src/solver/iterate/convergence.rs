//! The sweeps after the first, until the curves are round.
//!
//! Each is a series sweep for the easy curves and Koebe steps for the hard ones, which no series
//! serves. The classic method treats all curves as hard, and does not mix.

use rayon::prelude::*;

use super::course::{Course, Next, Standing, Stop, has_broken_down, must_restart};
use super::iteration::{Iteration, STEP_MARGIN};
use super::mixing::Mixing;
use super::roundness::Roundness;
use crate::Result;
use crate::boundary::{Nodes, Spacing, Step};
use crate::map::SweepKind;
use crate::solver::circle_fit::CircleFit;
use crate::solver::context::Context;
use crate::solver::options::Method;
use crate::solver::sweep::{Order, koebe_sweep, rounding_series, series_sweep, within};
use crate::solver::timer::Timer;
use crate::sums::Series;

/// A curve takes series if it needs at most this share of the terms that its nodes carry. Each time
/// that proves too bold the next figure is tried, and in the end every curve takes Koebe steps.
const MAX_DEMANDS: [f64; 4] = [1.0, 0.7, 0.5, 0.3];

/// Hard curves with less than this share of the nodes sweep among themselves before the others move:
/// until their departures have fallen by this factor, but at most this many times.
const LOCAL_SHARE: f64 = 0.3;
const LOCAL_GAIN: f64 = 1e-3;
const LOCAL_SWEEPS: usize = 40;

impl Iteration<'_> {
    /// `hard` marks the curves that are known to be so.
    pub(crate) fn later_sweeps(
        &mut self,
        nodes: &mut Nodes,
        spacings: &[Spacing],
        mut hard: Vec<bool>,
    ) -> Result<Stop> {
        let limit = (self.log.len() - 1).saturating_add(self.max_sweeps);

        let start = nodes.clone();
        for max_demand in MAX_DEMANDS {
            if let Some(stop) = self.converge(nodes, spacings, &mut hard, max_demand, limit)? {
                return Ok(stop);
            }
            nodes.clone_from(&start);
        }
        hard.fill(true);
        Ok(self.converge(nodes, spacings, &mut hard, 0.0, limit)?.unwrap_or(Stop::Stalled))
    }

    /// Sweeps until there is a reason to stop, or until the log has `limit` entries. `None` if series
    /// have failed on some curves, which are then marked `hard`: the sweeps must start again.
    fn converge(
        &mut self,
        nodes: &mut Nodes,
        spacings: &[Spacing],
        hard: &mut [bool],
        max_demand: f64,
        limit: usize,
    ) -> Result<Option<Stop>> {
        let classic = self.method == Method::Classic;
        let mut mixing = Mixing::new(nodes);
        let (mut best, mut course) = (None, Course::START);
        let mut gain = 1.0;
        loop {
            let timer = Timer::start(self.context);
            let roundness = Roundness::new(nodes, self.bounded, self.tolerance / gain);
            let error = roundness.error();
            let next;
            (course, next) = course.decide(Standing {
                error: (!roundness.is_enough()).then_some(error),
                monotone: classic || roundness.is_near_rounding(),
                doomed: self.can_refine && !roundness.is_all_sound(),
                out_of_sweeps: self.log.len() >= limit,
            });
            log::debug!("departure {error:.1e}: {next:?}");
            let (improved, first, was_hard) = (course.has_improved(), best.is_none(), hard.to_vec());
            match next {
                Next::Sweep => {}
                Next::Harden => roundness.mark_worst(hard),
                Next::Stop(stop) => {
                    if let Some(best) = best.filter(|_| !improved) {
                        *nodes = best;
                    }
                    return Ok(Some(stop));
                }
            }
            let series = easy_series(nodes, &roundness, hard, if first { max_demand } else { f64::INFINITY });
            let is_rippled =
                |c: usize| hard[c] && !was_hard[c] && must_restart(roundness.fit(c).departure, roundness.allowed(c));
            if !first && (0..hard.len()).any(is_rippled) {
                return Ok(None);
            }

            let before = nodes.clone();
            if !series_sweep(self.context, nodes, &series, STEP_MARGIN * roundness.least_allowed())? {
                roundness.mark_worst(hard);
                return Ok(None);
            }
            let iterations = self.hard_steps(nodes, spacings, hard, &roundness)?;
            let scale = |curve: usize| if roundness.is_sound(curve) { roundness.scale(curve) } else { 0.0 };
            let step = nodes.largest_move(&before, scale);
            if has_broken_down(step) {
                *nodes = best.filter(|_| !improved).unwrap_or(before);
                return Ok(Some(Stop::Stalled));
            }
            // Many small departures can add up to a far larger step, and the error with it.
            gain = (step / error).max(1.0).min(nodes.curves() as f64);
            if !classic {
                mixing.mix(&before, nodes, scale);
            }
            if improved {
                best = Some(before);
            }
            let kind = match self.method {
                Method::Classic => SweepKind::Classic,
                Method::Fast if series.is_empty() => SweepKind::Tree,
                Method::Fast => SweepKind::Series,
            };
            self.record(timer.finish(self.context, kind, step, iterations))?;
        }
    }

    /// The Koebe steps of the `hard` curves. Returns the GMRES iterations.
    fn hard_steps(
        &self,
        nodes: &mut Nodes,
        spacings: &[Spacing],
        hard: &[bool],
        roundness: &Roundness,
    ) -> Result<usize> {
        let mut steps: Vec<Step> = (0..hard.len())
            .filter(|&curve| hard[curve] && roundness.is_sound(curve))
            .map(|curve| Step {
                curve,
                inner: CircleFit::of(nodes, curve).circle.center,
                spacing: &spacings[curve],
                error: STEP_MARGIN * roundness.allowed(curve),
                last: self.is_outer(curve, hard.len()),
                nearly_round: true,
            })
            .collect();
        let error = STEP_MARGIN * roundness.least_allowed();
        let order = if self.method == Method::Classic { Order::Classic } else { Order::Tree };
        let hard_nodes: usize = steps.iter().map(|step| nodes.range(step.curve).len()).sum();
        if (hard_nodes as f64) < LOCAL_SHARE * nodes.len() as f64 && order == Order::Tree {
            within(self.context, nodes, &mut steps, error, |part, steps| settle(self.context, part, steps, error))
        } else {
            koebe_sweep(self.context, nodes, &mut steps, order, error)
        }
    }
}

/// Mixed tree sweeps among a few curves, so that their slow convergence does not hold up the many.
fn settle(context: &Context, nodes: &mut Nodes, steps: &mut [Step], error: f64) -> Result<usize> {
    let excess = |nodes: &Nodes, steps: &mut [Step]| {
        steps.iter_mut().fold(0.0, |excess: f64, step| {
            let fit = CircleFit::of(nodes, step.curve);
            step.inner = fit.circle.center;
            excess.max(STEP_MARGIN * fit.departure / step.error)
        })
    };
    let enough = (LOCAL_GAIN * excess(nodes, steps)).max(1.0);
    let mut mixing = Mixing::new(nodes);
    let mut iterations = 0;
    for _ in 0..LOCAL_SWEEPS {
        let before = nodes.clone();
        iterations += koebe_sweep(context, nodes, &mut steps.to_vec(), Order::Tree, error)?;
        mixing.mix(&before, nodes, |_| 1.0);
        if excess(nodes, steps) <= enough {
            break;
        }
    }
    Ok(iterations)
}

/// The series of the curves that are not `hard`. Marks those whose series would not do.
fn easy_series(nodes: &Nodes, roundness: &Roundness, hard: &mut [bool], max_demand: f64) -> Vec<Series> {
    (hard.par_iter_mut().enumerate().with_min_len(32))
        .filter(|(curve, hard)| !**hard && roundness.is_sound(*curve))
        .filter_map(|(curve, hard)| {
            let (fit, allowed) = (roundness.fit(curve), roundness.allowed(curve));
            let rounding = rounding_series(nodes, curve, fit, allowed, roundness.sensitivity(curve).decay)
                .filter(|rounding| rounding.demand <= max_demand);
            *hard = rounding.is_none() && fit.departure > allowed;
            rounding.map(|rounding| rounding.series)
        })
        .collect()
}
