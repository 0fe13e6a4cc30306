//! The sweeps after the first, until the curves are round.
//!
//! Each is a series sweep for the easy curves and Koebe steps for the hard ones, which no series
//! serves. The classic method treats all curves as hard, and does not mix.

use super::course::{Course, Next, Standing, Stop, has_broken_down, must_restart};
use super::iteration::{Iteration, STEP_MARGIN};
use super::mixing::Mixing;
use super::roundness::{CurveRoundness, largest_error, least_allowed, mark_worst, roundness};
use super::sensitivity::neighbours;
use crate::Result;
use crate::boundary::{Nodes, Step};
use crate::map::SweepKind;
use crate::numerics::parallel::LIGHT_GRAIN;
use crate::numerics::{parallel, zeros};
use crate::solver::context::Context;
use crate::solver::options::Method;
use crate::solver::sweep::{MIN_EXPLAINED, Order, koebe_sweep, series_sweep, series_terms, within};
use crate::solver::timer::Timer;
use crate::sums::{CircleFit, Series, Spectrum, accuracy_for, analyse_curve};

/// A curve takes series if it needs at most this share of the terms that its nodes carry. Each time
/// that proves too bold the next figure is tried, and in the end every curve takes Koebe steps.
const MAX_DEMANDS: [f64; 4] = [1.0, 0.7, 0.45, f64::NEG_INFINITY];

/// Hard curves with less than this share of the nodes sweep among themselves before the others move:
/// until their departures have fallen by this factor, but at most this many times.
const LOCAL_SHARE: f64 = 0.3;
/// They do so if two are this close, in the measure of [`Sensitivity::decay`](super::sensitivity::Sensitivity::decay).
const LOCAL_DECAY: f64 = 0.1;
const LOCAL_GAIN: f64 = 1e-3;
const LOCAL_SWEEPS: usize = 40;

impl Iteration<'_> {
    /// `first` are the first sweep's steps, and `hard` marks the curves that are known to be so. `None` if
    /// the sweeps break down.
    pub(crate) fn later_sweeps(
        &mut self,
        nodes: &mut Nodes,
        first: &[Step],
        mut hard: Vec<bool>,
    ) -> Result<Option<Stop>> {
        let limit = (self.log.len() - 1).saturating_add(self.max_sweeps);
        let (start, (_, neighbours)) = (nodes.clone(), neighbours(&nodes.fits()));
        for max_demand in MAX_DEMANDS {
            let has_easy = hard.contains(&false);
            if let Some(stop) = self.converge(nodes, (first, &neighbours), &mut hard, max_demand, limit)? {
                return Ok(Some(stop));
            }
            log::debug!("the later sweeps start again");
            *nodes = start.clone();
            if !has_easy {
                break;
            }
        }
        Ok(None)
    }

    /// Sweeps until there is a reason to stop, or until the log has `limit` entries. `None` if series
    /// have failed on some curves, which are then marked `hard`: the sweeps must start again.
    fn converge(
        &mut self,
        nodes: &mut Nodes,
        (first, neighbours): (&[Step], &[Option<usize>]),
        hard: &mut [bool],
        mut max_demand: f64,
        limit: usize,
    ) -> Result<Option<Stop>> {
        let classic = self.method == Method::Classic;
        let (mut mixing, mut course, mut gain) = (Mixing::new(), Course::START, 1.0);
        let mut has_series = vec![false; hard.len()];
        let mut before = zeros(nodes.len());
        loop {
            let timer = Timer::start(self.context);
            let analysis = |curve: usize| match hard[curve] {
                true => (Spectrum::without_terms(nodes.fit(curve)), Vec::new()),
                false => analyse_curve(&nodes.high[nodes.range(curve)], &nodes.weights[nodes.range(curve)]),
            };
            let (spectra, coefficients): (Vec<_>, Vec<_>) =
                parallel::map_items(&nodes.starts, analysis).into_iter().unzip();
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
            (course, next) = course.decide(Standing {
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
            let mut series = Vec::with_capacity(curves.len());
            let (mut amplitude, mut rippled) = (0.0_f64, false);
            for (index, (curve, mut coefficients)) in curves.iter().zip(coefficients).enumerate() {
                let terms = series_terms(&spectra[index], curve.allowed, curve.sensitivity.decay, max_demand)
                    .filter(|_| curve.is_sound && !hard[index]);
                hard[index] |= terms.is_none() && curve.error().is_some();
                rippled |= hard[index]
                    && std::mem::take(&mut has_series[index])
                    && must_restart(curve.fit.departure, curve.allowed);
                has_series[index] |= terms.is_some();
                coefficients.truncate(terms.unwrap_or(0));
                amplitude = amplitude.max(spectra[index].largest * (coefficients.len() as f64).sqrt());
                series.push(Series { center: curve.fit.circle.center, radius: curve.fit.circle.radius, coefficients });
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

            parallel::update(&mut before, LIGHT_GRAIN, |j, point| *point = nodes.high[j]);
            let accuracy = accuracy_for(STEP_MARGIN * least_allowed(&curves), amplitude);
            if amplitude > 0.0 && !series_sweep(self.context, nodes, &series, accuracy)? {
                mark_worst(&curves, hard);
                return Ok(None);
            }
            let iterations = self.hard_steps(nodes, first, hard, &curves)?;
            let scale = |curve: usize| curves[curve].scale();
            let step = nodes.largest_move(&before, scale);
            if has_broken_down(step) {
                return Ok(None);
            }
            // Many small departures can add up to a far larger step, and the error with it.
            gain = (step / error.unwrap_or(step)).max(1.0).min(nodes.curves() as f64);
            if !classic {
                mixing.mix(&before, nodes, step, &scale);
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
    fn hard_steps(&self, nodes: &mut Nodes, first: &[Step], hard: &[bool], curves: &[CurveRoundness]) -> Result<usize> {
        let mut steps: Vec<Step> = (0..hard.len())
            .filter(|&curve| hard[curve] && curves[curve].is_sound)
            .map(|curve| Step {
                inner: nodes.fit(curve).circle.center,
                // The circles show a gap only once they are round, and the nodes were thinned for the first step's error.
                error: (STEP_MARGIN * curves[curve].allowed).min(first[curve].error),
                isolated: false,
                nearly_round: true,
                ..first[curve]
            })
            .collect();
        let error = steps.iter().map(|step| step.error).fold(STEP_MARGIN * least_allowed(curves), f64::min);
        let order = if self.method == Method::Classic { Order::Classic } else { Order::Tree };
        let hard_nodes: usize = steps.iter().map(|step| nodes.range(step.curve).len()).sum();
        let holds_up = |step: &Step| {
            let sensitivity = curves[step.curve].sensitivity;
            sensitivity.decay < LOCAL_DECAY && sensitivity.neighbour.is_some_and(|other| hard[other])
        };
        if (hard_nodes as f64) < LOCAL_SHARE * nodes.len() as f64 && order == Order::Tree && steps.iter().any(holds_up)
        {
            let allowed: Vec<f64> = steps.iter().map(|step| curves[step.curve].allowed).collect();
            within(self.context, nodes, &mut steps, error, |part, steps| {
                settle(self.context, part, steps, &allowed, error)
            })
        } else {
            koebe_sweep(self.context, nodes, &mut steps, order, error)
        }
    }
}

/// Mixed tree sweeps among a few curves, so that their slow convergence does not hold up the many.
fn settle(context: &Context, nodes: &mut Nodes, steps: &mut [Step], allowed: &[f64], error: f64) -> Result<usize> {
    let excess = |nodes: &Nodes, steps: &mut [Step]| {
        steps.iter_mut().fold(0.0, |excess: f64, step| {
            let fit = nodes.fit(step.curve);
            step.inner = fit.circle.center;
            excess.max(fit.departure / allowed[step.curve])
        })
    };
    let enough = (LOCAL_GAIN * excess(nodes, steps)).max(1.0);
    let mut mixing = Mixing::new();
    let mut iterations = 0;
    for _ in 0..LOCAL_SWEEPS {
        let before = nodes.high.clone();
        iterations += koebe_sweep(context, nodes, &mut steps.to_vec(), Order::Tree, error)?;
        let step = nodes.largest_move(&before, |_| 1.0);
        mixing.mix(&before, nodes, step, &|_| 1.0);
        if excess(nodes, steps) <= enough {
            break;
        }
    }
    Ok(iterations)
}
