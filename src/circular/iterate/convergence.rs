//! The sweeps after the first, until the curves are round.
//!
//! Each adds a Laurent series for every curve that one serves, and then takes Koebe steps for the hard curves. The
//! classic method treats all curves as hard, and has no Anderson mixing.

use super::iteration::{Iteration, STEP_MARGIN};
use super::mixing::Mixing;
use super::monitor::{
    ConvergenceMonitor, FEW_HARD_NODES, HardCurveCounts, IterationState, Next, Stop, has_broken_down, must_restart,
};
use super::roundness::{CurveRoundness, largest_error, least_allowed, mark_worst, roundness};
use crate::Result;
use crate::backend::NodeBackend;
use crate::circular::context::Context;
use crate::circular::map::SweepKind;
use crate::circular::options::Method;
use crate::circular::sweep::{MAX_DERIVATIVE, MIN_EXPLAINED, Order, batch_sweep, koebe_sweep, series_terms, within};
use crate::circular::timer::Timer;
use crate::discretize::Step;
use crate::sums::{CircleFit, accuracy_for};

/// A few hard curves sweep among themselves before the others move, if two are so close that their
/// [`Sensitivity::decay`](super::sensitivity::Sensitivity::decay) is below this. Fitted:
/// `one_narrow_gap_does_not_raise_the_cost_of_the_other_holes`.
const LOCAL_DECAY: f64 = 0.1;
/// They do so until their departures have fallen by this factor. Fitted:
/// `one_narrow_gap_does_not_raise_the_cost_of_the_other_holes`.
const LOCAL_GAIN: f64 = 1e-3;
/// The most such sweeps within one sweep of all curves. Fitted:
/// `one_narrow_gap_does_not_raise_the_cost_of_the_other_holes`.
const LOCAL_SWEEPS: usize = 40;

impl Iteration<'_> {
    /// Sweeps until there is a reason to stop, or until the log has `limit` entries. `first` are the first sweep's
    /// steps, and the hard curves marked `together` step in a batch. `None` if the sweeps break down; the curves that
    /// series have failed on are then marked `hard`.
    pub(super) fn converge<R: NodeBackend>(
        &mut self,
        nodes: &mut R,
        (first, neighbours, together): (&[Step], &[Option<usize>], &[bool]),
        hard: &mut [bool],
        mut max_term_share: f64,
        limit: usize,
    ) -> Result<Option<Stop>> {
        let classic = self.method == Method::Classic;
        let (mut mixing, mut monitor, mut accumulation) = (Mixing::new(), ConvergenceMonitor::START, 1.0);
        let (mut has_series, mut may_skip, mut before_skip) = (vec![false; hard.len()], None, None);
        loop {
            let timer = Timer::start(self.context);
            let (spectra, coefficients) = nodes.analyse(hard)?;
            let fits: Vec<CircleFit> = spectra.iter().map(|spectrum| spectrum.fit).collect();
            let mut curves = roundness(&fits, neighbours, self.bounded, self.tolerance);
            // A departure that the series does not account for has a short wavelength, so its field does not add up.
            for ((curve, spectrum), &hard) in curves.iter_mut().zip(&spectra).zip(&*hard) {
                if hard || spectrum.explained >= MIN_EXPLAINED {
                    curve.tighten(self.tolerance / accumulation);
                }
            }
            let error = largest_error(&curves);
            let next;
            (monitor, next) = monitor.decide(IterationState {
                error,
                monotone: classic || curves.iter().all(CurveRoundness::is_near_rounding),
                has_collapsed: self.can_refine && curves.iter().any(|curve| !curve.is_sound),
                out_of_sweeps: self.log.len() >= limit,
            });
            match next {
                Next::Sweep => {}
                Next::MarkHard => mark_worst(&curves, hard),
                Next::Stop(stop) => return Ok(Some(stop)),
            }
            let mut lengths = Vec::with_capacity(curves.len());
            let (mut amplitude, mut needs_restart) = (0.0_f64, false);
            for (index, curve) in curves.iter().enumerate() {
                let terms = series_terms(&spectra[index], curve.allowed, curve.sensitivity.decay, max_term_share)
                    .filter(|_| curve.is_sound && !hard[index]);
                hard[index] |= terms.is_none() && curve.error().is_some();
                needs_restart |= hard[index]
                    && std::mem::take(&mut has_series[index])
                    && must_restart(curve.fit.departure, curve.allowed);
                has_series[index] |= terms.is_some();
                lengths.push(terms.unwrap_or(0));
                amplitude = amplitude.max(spectra[index].largest * (lengths[index] as f64).sqrt());
            }
            log::debug!(
                "departure {error:.1e}, {} hard curves: {next:?}",
                hard.iter().filter(|&&hard| hard).count(),
                error = error.unwrap_or(0.0)
            );
            // Only the first spectrum tells how many terms the series will need, as aliasing blurs the later ones.
            max_term_share = if max_term_share > 0.0 { f64::INFINITY } else { max_term_share };
            if needs_restart {
                return Ok(None);
            }

            let before = nodes.positions(0..hard.len());
            let accuracy = accuracy_for(STEP_MARGIN * least_allowed(&curves), amplitude);
            if amplitude > 0.0 && nodes.add_series(coefficients, &lengths, accuracy)? > MAX_DERIVATIVE {
                mark_worst(&curves, hard);
                return Ok(None);
            }
            // It is decided once, as mixing needs the same kind of sweep each time.
            may_skip =
                may_skip.or_else(|| mixing.is_on().then(|| count_hard_curves(nodes, hard, &curves).may_skip_sweeps()));
            let skips = may_skip == Some(true) && before_skip.is_none();
            let iterations = if skips { 0 } else { self.hard_steps(nodes, (first, together), hard, &curves)? };
            let scales: Vec<f64> = curves.iter().map(CurveRoundness::scale).collect();
            let step = nodes.largest_move(&before, &scales)?;
            if has_broken_down(step) {
                return Ok(None);
            }
            // Many small departures can add up to a far larger step, and the error with it.
            accumulation = (step / error.unwrap_or(step)).max(1.0).min(nodes.curves() as f64);
            if skips {
                before_skip = Some(before);
            } else if !classic {
                mixing.mix(&before_skip.take().unwrap_or(before), nodes, step, &scales)?;
            }
            let kind = match self.method {
                Method::Classic => SweepKind::Classic,
                Method::Fast if amplitude == 0.0 && together.contains(&true) => SweepKind::Batch,
                Method::Fast if amplitude == 0.0 => SweepKind::Tree,
                Method::Fast => SweepKind::Series,
            };
            self.record(timer.finish(self.context, kind, step, iterations))?;
        }
    }

    /// The Koebe steps of the `hard` curves. Returns the GMRES iterations.
    fn hard_steps<R: NodeBackend>(
        &self,
        nodes: &mut R,
        (first, together): (&[Step], &[bool]),
        hard: &[bool],
        curves: &[CurveRoundness],
    ) -> Result<usize> {
        let active: Vec<usize> = (0..hard.len()).filter(|&curve| hard[curve] && curves[curve].is_sound).collect();
        if active.is_empty() {
            return Ok(0);
        }
        let step = |(&curve, fit): (&usize, CircleFit)| Step {
            inner: fit.circle.center,
            // The circles show a gap only once they are round, and the nodes were thinned for the first step's error.
            error: (STEP_MARGIN * curves[curve].allowed).min(first[curve].error),
            isolated: false,
            nearly_round: true,
            ..first[curve]
        };
        let part = nodes.select(&active);
        let mut steps: Vec<Step> = active.iter().zip(part.fits()?).map(step).collect();
        let error = steps.iter().map(|step| step.error).fold(STEP_MARGIN * least_allowed(curves), f64::min);
        let (batch, mut rest): (Vec<Step>, Vec<Step>) = steps.iter().partition(|step| together[step.curve]);
        if !batch.is_empty()
            && let Some((moved, iterations)) = batch_sweep(self.context, nodes, &batch, error)?
        {
            let bearings = moved.bearings(nodes, &rest)?;
            rest.iter_mut().zip(bearings).for_each(|(step, bearing)| step.inner = bearing.inner);
            *nodes = moved;
            return Ok(iterations + koebe_sweep(self.context, nodes, &mut rest, Order::Tree, error)?);
        }
        let order = if self.method == Method::Classic { Order::Classic } else { Order::Tree };
        let is_in_narrow_gap = |&curve: &usize| {
            let sensitivity = curves[curve].sensitivity;
            sensitivity.decay < LOCAL_DECAY && sensitivity.neighbour.is_some_and(|other| hard[other])
        };
        if (part.len() as f64) < FEW_HARD_NODES * nodes.len() as f64
            && order == Order::Tree
            && active.iter().any(is_in_narrow_gap)
        {
            let allowed: Vec<f64> = active.iter().map(|&curve| curves[curve].allowed).collect();
            within(nodes, &mut steps, error, |part, steps| sweep_locally(self.context, part, steps, &allowed, error))
        } else {
            koebe_sweep(self.context, nodes, &mut steps, order, error)
        }
    }
}

fn count_hard_curves(nodes: &impl NodeBackend, hard: &[bool], curves: &[CurveRoundness]) -> HardCurveCounts {
    let hard_nodes: usize = (0..hard.len()).filter(|&curve| hard[curve]).map(|curve| nodes.count(curve)).sum();
    let mut worst = vec![false; hard.len()];
    mark_worst(curves, &mut worst);
    let is_apart = |curve: usize| !hard[curve] && curves[curve].sensitivity.neighbour.is_none_or(|other| !hard[other]);
    let (apart, near): (Vec<usize>, Vec<usize>) =
        (0..hard.len()).filter(|&curve| worst[curve]).partition(|&curve| is_apart(curve));
    HardCurveCounts { share: hard_nodes as f64 / nodes.len() as f64, worst_apart: apart.len(), worst_near: near.len() }
}

/// Tree sweeps with Anderson mixing among a few curves, so that their slow convergence does not hold up the many.
fn sweep_locally<R: NodeBackend>(
    context: &Context,
    nodes: &mut R,
    steps: &mut [Step],
    allowed: &[f64],
    error: f64,
) -> Result<usize> {
    let excess = |nodes: &R, steps: &mut [Step]| -> Result<f64> {
        Ok(steps.iter_mut().zip(nodes.fits()?).fold(0.0, |excess: f64, (step, fit)| {
            step.inner = fit.circle.center;
            excess.max(fit.departure / allowed[step.curve])
        }))
    };
    let enough = (LOCAL_GAIN * excess(nodes, steps)?).max(1.0);
    let (mut mixing, mut iterations, scales) = (Mixing::new(), 0, vec![1.0; steps.len()]);
    for _ in 0..LOCAL_SWEEPS {
        let before = nodes.positions(0..steps.len());
        iterations += koebe_sweep(context, nodes, &mut steps.to_vec(), Order::Tree, error)?;
        let step = nodes.largest_move(&before, &scales)?;
        mixing.mix(&before, nodes, step, &scales)?;
        if excess(nodes, steps)? <= enough {
            break;
        }
    }
    Ok(iterations)
}
