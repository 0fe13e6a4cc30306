//! The iteration on one set of nodes: a first sweep, then more until the curves are round.

use super::monitor::{RestartLevel, Stop};
use super::sensitivity::neighbours;
use super::thinning::{restore, thin_out};
use crate::Result;
use crate::backend::{NodeBackend, needs_later_batches};
use crate::circular::context::Context;
use crate::circular::map::{Sweep, SweepKind};
use crate::circular::options::Method;
use crate::circular::sweep::{Order, batch_sweep, koebe_sweep};
use crate::circular::timer::Timer;
use crate::discretize::{Mesh, Spacing, Step};
use crate::numerics::{Bounds, Circle, length, parallel};

/// The error of a Koebe step, as a share of the error allowed in the nodes. Fitted:
/// `smooth_close_and_cornered_regions_at_every_tolerance`.
pub(crate) const STEP_MARGIN: f64 = 0.1;
/// A step errs by at most this share of its curve's size, however small the curve. Fitted:
/// `a_hole_that_crowding_shrinks_below_the_tolerance_still_gets_its_circle`.
const ROUGHEST_STEP: f64 = 1e-5;
/// Corners amplify the errors of the sums that move them, so those are made smaller by this factor. Fitted:
/// `squares_in_a_square`.
const CORNER_MARGIN: f64 = 0.06;
/// The fewest curves that take their first steps at once. Fitted:
/// `curves_that_disturb_each_other_fall_back_on_koebe_steps`.
const MIN_BATCH: usize = 16;
/// From this many nodes on, a second thread is kept awake for the short jobs of Koebe steps. Fitted for speed only.
const MANY_NODES: usize = 2000;
/// Nodes are thinned until neighbours are this many times their error apart. Fitted:
/// `squares_that_nearly_touch_all_round`.
const THINNING: f64 = 100.0;
/// They are also at least this share of their coordinates apart. Fitted: `squares_in_a_square`.
const LEAST_SPACING: f64 = 1e-13;
/// That share on a curve beside a narrow gap, whose many sweeps gather rounding errors. Fitted:
/// `squares_that_nearly_touch_all_round`.
const LEAST_SPACING_AT_GAP: f64 = 1e-12;

pub(crate) struct Iteration<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) method: Method,
    pub(crate) bounded: bool,
    /// What the departure from circles may add to the map's error.
    pub(crate) tolerance: f64,
    pub(crate) max_sweeps: usize,
    /// Whether finer nodes can follow, should these lose a curve to crowding.
    pub(crate) can_refine: bool,
    /// The sweeps of the whole solve.
    pub(crate) log: &'a mut Vec<Sweep>,
}

impl Iteration<'_> {
    /// The images of the mesh's nodes, which `start` holds. `errors` are those that its curves were meshed for.
    pub(crate) fn run<R: NodeBackend>(&mut self, mesh: &Mesh, start: &R, errors: &[f64]) -> Result<(R, Stop)> {
        let count = mesh.nodes.curves();
        let boxes = parallel::map_items(&mesh.nodes.starts, |curve| {
            Bounds::of(mesh.nodes.high[mesh.nodes.range(curve)].iter().copied())
        });
        // The length in this plane that the tolerance is relative to, or a little less.
        let image_size = if self.bounded {
            0.25 * boxes[count - 1].size()
        } else {
            boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union).size()
        };
        let steps: Vec<Step> = (mesh.curves.iter().enumerate())
            .map(|(curve, curve_mesh)| {
                let error = (STEP_MARGIN * errors[curve] * image_size / curve_mesh.margin.unwrap_or(1.0))
                    .min(ROUGHEST_STEP * boxes[curve].size());
                Step {
                    curve,
                    inner: curve_mesh.inner,
                    spacing: &curve_mesh.spacing,
                    error,
                    last: self.bounded && curve + 1 == count,
                    isolated: curve_mesh.isolated,
                    nearly_round: false,
                }
            })
            .collect();
        let (mut nodes, summed) = self.first_sweep(mesh, start, &steps, image_size)?;
        nodes.drop_lows();
        if count == 1 { Ok((nodes, Stop::Round)) } else { self.later_sweeps(mesh, nodes, &steps, &summed) }
    }

    /// Sweeps from the `first` sweep's result until the curves are round, starting again after each breakdown.
    /// Each start has a higher [`RestartLevel`], and all share one limit on the sweeps.
    fn later_sweeps<R: NodeBackend>(
        &mut self,
        mesh: &Mesh,
        first: R,
        steps: &[Step],
        summed: &[bool],
    ) -> Result<(R, Stop)> {
        let (fits, gaps): (Vec<_>, Vec<_>) = first.fits_and_gaps()?.into_iter().unzip();
        let (limit, (_, neighbours)) = ((self.log.len() - 1).saturating_add(self.max_sweeps), neighbours(&fits));
        let (mut next, mut hard) = (Some(RestartLevel::default()), Vec::new());
        let mut together = summed.to_vec();
        while let Some(level) = next {
            if level.retries_series() {
                let is_hard =
                    |curve: usize| mesh.curves[curve].close || summed[curve] || self.method == Method::Classic;
                hard = (0..steps.len()).map(is_hard).collect();
            }
            let distance = |step: &Step| {
                let least = if mesh.curves[step.curve].close { LEAST_SPACING_AT_GAP } else { LEAST_SPACING };
                let Circle { center, radius } = fits[step.curve].circle;
                level.thinning_factor() * (THINNING * step.error).max(least * length(center).max(radius))
            };
            let distances: Vec<f64> = steps.iter().map(distance).collect();
            let mut spacings: Vec<Spacing> = mesh.curves.iter().map(|curve_mesh| curve_mesh.spacing.clone()).collect();
            let is_squeezed = gaps.iter().zip(&distances).any(|(gap, distance)| gap < distance);
            let kept = if is_squeezed { thin_out(&first.clone().fetch()?, &mut spacings, &distances) } else { None };
            let mut nodes = kept.as_ref().map_or_else(|| first.clone(), |kept| first.load(kept.clone(), &spacings));
            let steps: Vec<Step> =
                steps.iter().zip(&spacings).map(|(step, spacing)| Step { spacing, ..*step }).collect();
            next = level.raised(hard.contains(&false), kept.is_some());
            let is_long = R::USES_THREADS && nodes.len() >= MANY_NODES && hard.contains(&true);
            let mut converge = || {
                self.converge(&mut nodes, (&steps, &neighbours, &together), &mut hard, level.max_term_share(), limit)
            };
            if let Some(stop) = if is_long { parallel::with_helper(converge) } else { converge() }? {
                let Some(kept) = kept else { return Ok((nodes, stop)) };
                let all = restore(first.fetch()?, [&kept, &nodes.clone().fetch()?], &spacings);
                return Ok((nodes.load(all, &[]), stop));
            }
            together.fill(false);
            log::debug!("the later sweeps have broken down; next comes {next:?}");
        }
        Ok((first, Stop::Stalled))
    }

    /// Returns the nodes, and for each curve whether it has corners and yet took its step in a batch.
    fn first_sweep<R: NodeBackend>(
        &mut self,
        mesh: &Mesh,
        start: &R,
        steps: &[Step],
        image_size: f64,
    ) -> Result<(R, Vec<bool>)> {
        let timer = Timer::start(self.context);
        let error = least_error(steps) * if mesh.nodes.low.is_empty() { 1.0 } else { CORNER_MARGIN };
        let (mut kind, order) = match self.method {
            Method::Classic => (SweepKind::Classic, Order::Classic),
            Method::Fast => (SweepKind::Tree, Order::Tree),
        };
        let mut iterations = 0;
        let mut remaining = steps.to_vec();
        let may_sum = order == Order::Tree && steps.len() >= R::MIN_CORNER_BATCH;
        let mut summed: Vec<bool> =
            steps.iter().map(|step| may_sum && !step.last && needs_later_batches(mesh, step.curve)).collect();
        let mut batch = None;
        if summed.iter().filter(|&&joins| joins).count() >= R::MIN_CORNER_BATCH {
            let joins = |step: &&Step| summed[step.curve] || (mesh.curves[step.curve].may_batch && !step.last);
            let (together, rest): (Vec<Step>, Vec<Step>) = steps.iter().partition(joins);
            batch = batch_sweep(self.context, start, &together, error)?.map(|batch| (batch, rest));
        }
        if batch.is_none() {
            summed.fill(false);
        }
        // If all that may step together disturb each other too much, those that lie well apart may still.
        for isolated_only in [false, true] {
            let joins =
                |step: &Step| mesh.curves[step.curve].may_batch && !step.last && (step.isolated || !isolated_only);
            let (together, rest): (Vec<Step>, Vec<Step>) = steps.iter().partition(|step| joins(step));
            let is_new = isolated_only || together.iter().any(|step| !step.isolated);
            if batch.is_none() && is_new && order == Order::Tree && together.len() >= MIN_BATCH {
                batch = batch_sweep(self.context, start, &together, error)?.map(|batch| (batch, rest));
                log::debug!(
                    "a batch of {} curves is {}",
                    together.len(),
                    if batch.is_some() { "kept" } else { "discarded" }
                );
            }
        }
        let mut nodes = match batch {
            Some(((nodes, taken), rest)) => {
                (kind, iterations, remaining) = (SweepKind::Batch, taken, rest);
                let bearings = nodes.bearings(start, &remaining)?;
                remaining.iter_mut().zip(bearings).for_each(|(step, bearing)| step.inner = bearing.inner);
                nodes
            }
            None => start.clone(),
        };
        let (context, is_long) = (self.context, remaining.len() >= MIN_BATCH && R::USES_THREADS);
        let mut sweep = || koebe_sweep(context, &mut nodes, &mut remaining, order, error);
        iterations += if is_long { parallel::with_helper(sweep) } else { sweep() }?;
        let step = nodes.largest_move(start, &vec![1.0 / image_size; steps.len()])?;
        self.record(timer.finish(self.context, kind, step, iterations))?;
        Ok((nodes, summed))
    }

    pub(crate) fn record(&mut self, sweep: Sweep) -> Result<()> {
        let step = sweep.step();
        self.log.push(sweep);
        self.context.monitor.update(|progress| (progress.sweeps, progress.step) = (self.log.len(), Some(step)))
    }
}

fn least_error(steps: &[Step]) -> f64 {
    steps.iter().map(|step| step.error).fold(f64::INFINITY, f64::min)
}
