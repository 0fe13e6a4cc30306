//! The sweeps after the first, until the curves are round.
//!
//! Each is a series sweep for the easy curves and Koebe steps for the hard ones, which no series
//! serves. The classic method treats all curves as hard, and does not mix.

use super::iteration::{Iteration, STEP_MARGIN};
use super::mixing::Mixing;
use super::monitor::{
    ConvergenceMonitor, FEW, HardCurveCounts, IterationState, Next, Stop, has_broken_down, must_restart,
};
use super::roundness::{CurveRoundness, largest_error, least_allowed, mark_worst, roundness};
use crate::Result;
use crate::backend::NodeBackend;
use crate::circular::context::Context;
use crate::circular::map::SweepKind;
use crate::circular::options::Method;
use crate::circular::sweep::{MAX_SLOPE, MIN_EXPLAINED, Order, koebe_sweep, series_terms, within};
use crate::circular::timer::Timer;
use crate::discretize::Step;
use crate::sums::{CircleFit, accuracy_for};

/// [`FEW`] hard curves sweep among themselves before the others move, if two are this close, in the measure of
/// [`Sensitivity::decay`](super::sensitivity::Sensitivity::decay).
const LOCAL_DECAY: f64 = 0.1;
/// They do so until their departures have fallen by this factor, but at most this many times.
const LOCAL_GAIN: f64 = 1e-3;
const LOCAL_SWEEPS: usize = 40;

impl Iteration<'_> {
    /// Sweeps until there is a reason to stop, or until the log has `limit` entries. `first` are the first sweep's
    /// steps. `None` if the sweeps break down; the curves that series have failed on are then marked `hard`.
    pub(super) fn converge<R: NodeBackend>(
        &mut self,
        nodes: &mut R,
        (first, neighbours): (&[Step], &[Option<usize>]),
        hard: &mut [bool],
        mut max_demand: f64,
        limit: usize,
    ) -> Result<Option<Stop>> {
        let classic = self.method == Method::Classic;
        let (mut mixing, mut course, mut gain) = (Mixing::new(), ConvergenceMonitor::START, 1.0);
        let (mut has_series, mut may_rest, mut before_rest) = (vec![false; hard.len()], None, None);
        loop {
            let timer = Timer::start(self.context);
            let (spectra, coefficients) = nodes.analyse(hard)?;
            let fits: Vec<CircleFit> = spectra.iter().map(|spectrum| spectrum.fit).collect();
            let mut curves = roundness(&fits, neighbours, self.bounded, self.tolerance);
            // What no series accounts for is a ripple, whose field does not reach far enough to add up.
            for ((curve, spectrum), &hard) in curves.iter_mut().zip(&spectra).zip(&*hard) {
                if hard || spectrum.explained >= MIN_EXPLAINED {
                    curve.tighten(self.tolerance / gain);
                }
            }
            let error = largest_error(&curves);
            let next;
            (course, next) = course.decide(IterationState {
                error,
                monotone: classic || curves.iter().all(CurveRoundness::is_near_rounding),
                doomed: self.can_refine && curves.iter().any(|curve| !curve.is_sound),
                out_of_sweeps: self.log.len() >= limit,
            });
            match next {
                Next::Sweep => {}
                Next::Harden => mark_worst(&curves, hard),
                Next::Stop(stop) => return Ok(Some(stop)),
            }
            let mut lengths = Vec::with_capacity(curves.len());
            let (mut amplitude, mut rippled) = (0.0_f64, false);
            for (index, curve) in curves.iter().enumerate() {
                let terms = series_terms(&spectra[index], curve.allowed, curve.sensitivity.decay, max_demand)
                    .filter(|_| curve.is_sound && !hard[index]);
                hard[index] |= terms.is_none() && curve.error().is_some();
                rippled |= hard[index]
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
            // The first spectrum says what the series will need; later ones are blurred by aliasing.
            max_demand = if max_demand > 0.0 { f64::INFINITY } else { max_demand };
            if rippled {
                return Ok(None);
            }

            let before = nodes.places(0..hard.len());
            let accuracy = accuracy_for(STEP_MARGIN * least_allowed(&curves), amplitude);
            if amplitude > 0.0 && nodes.add_series(coefficients, &lengths, accuracy)? > MAX_SLOPE {
                mark_worst(&curves, hard);
                return Ok(None);
            }
            // It is decided once, as mixing needs the same kind of sweep each time.
            may_rest = may_rest.or_else(|| mixing.is_on().then(|| burden(nodes, hard, &curves).can_wait()));
            let rests = may_rest == Some(true) && before_rest.is_none();
            let iterations = if rests { 0 } else { self.hard_steps(nodes, first, hard, &curves)? };
            let scales: Vec<f64> = curves.iter().map(CurveRoundness::scale).collect();
            let step = nodes.largest_move(&before, &scales)?;
            if has_broken_down(step) {
                return Ok(None);
            }
            // Many small departures can add up to a far larger step, and the error with it.
            gain = (step / error.unwrap_or(step)).max(1.0).min(nodes.curves() as f64);
            if rests {
                before_rest = Some(before);
            } else if !classic {
                mixing.mix(&before_rest.take().unwrap_or(before), nodes, step, &scales)?;
            }
            let kind = match self.method {
                Method::Classic => SweepKind::Classic,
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
        first: &[Step],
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
        let order = if self.method == Method::Classic { Order::Classic } else { Order::Tree };
        let holds_up = |&curve: &usize| {
            let sensitivity = curves[curve].sensitivity;
            sensitivity.decay < LOCAL_DECAY && sensitivity.neighbour.is_some_and(|other| hard[other])
        };
        if (part.len() as f64) < FEW * nodes.len() as f64 && order == Order::Tree && active.iter().any(holds_up) {
            let allowed: Vec<f64> = active.iter().map(|&curve| curves[curve].allowed).collect();
            within(nodes, &mut steps, error, |part, steps| settle(self.context, part, steps, &allowed, error))
        } else {
            koebe_sweep(self.context, nodes, &mut steps, order, error)
        }
    }
}

/// How the `hard` curves weigh against the others.
fn burden(nodes: &impl NodeBackend, hard: &[bool], curves: &[CurveRoundness]) -> HardCurveCounts {
    let hard_nodes: usize = (0..hard.len()).filter(|&curve| hard[curve]).map(|curve| nodes.count(curve)).sum();
    let mut worst = vec![false; hard.len()];
    mark_worst(curves, &mut worst);
    let is_apart = |curve: usize| !hard[curve] && curves[curve].sensitivity.neighbour.is_none_or(|other| !hard[other]);
    let (apart, near): (Vec<usize>, Vec<usize>) =
        (0..hard.len()).filter(|&curve| worst[curve]).partition(|&curve| is_apart(curve));
    HardCurveCounts { share: hard_nodes as f64 / nodes.len() as f64, worst_apart: apart.len(), worst_near: near.len() }
}

/// Mixed tree sweeps among a few curves, so that their slow convergence does not hold up the many.
fn settle<R: NodeBackend>(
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
        let before = nodes.places(0..steps.len());
        iterations += koebe_sweep(context, nodes, &mut steps.to_vec(), Order::Tree, error)?;
        let step = nodes.largest_move(&before, &scales)?;
        mixing.mix(&before, nodes, step, &scales)?;
        if excess(nodes, steps)? <= enough {
            break;
        }
    }
    Ok(iterations)
}
