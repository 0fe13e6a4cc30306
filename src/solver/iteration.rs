//! The iteration on one set of nodes: a first sweep, then more until the curves are round.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Method;
use super::context::Context;
use super::fit::Fit;
use super::koebe_sweep::{self, Order};
use super::layout::Layout;
use super::mesh::Mesh;
use super::neumann::Step;
use super::nodes::{Nodes, worst};
use super::report::{Sweep, SweepKind};
use super::roundness::Roundness;
use super::thinning::Thinning;
use super::{batch_sweep, series_sweep};
use crate::Result;
use crate::geometry::{Bounds, length};
use crate::numerics::anderson::Anderson;
use crate::sums::Series;

/// The errors of a step, as a share of those allowed in the nodes.
const STEP_MARGIN: f64 = 0.1;
/// A step errs by at most this share of its curve's size, however small the curve.
const ROUGHEST_STEP: f64 = 1e-5;
/// Corners amplify the errors of the sums that move them.
const CORNER_MARGIN: f64 = 0.03;
/// Fewer isolated curves than this are not worth a batch.
const MIN_BATCH: usize = 16;
/// Nodes are thinned to this many times their error, and to at least this share of their coordinates.
const THINNING: (f64, f64) = (100.0, 1e-13);
/// Anderson mixing remembers this many nodes (48 bytes each), but a number of sweeps in this range.
/// Narrow gaps need the long memory; many holes converge fast without it.
const MIXING_BUDGET: usize = 2_000_000;
const MIXING_DEPTHS: (usize, usize) = (5, 40);
/// Mixing may change a curve's weights by this share of their total.
const MAX_EXTRAPOLATION: f64 = 0.3;
/// A sweep makes progress if it leaves less than this share of the least departure so far.
const PROGRESS: f64 = 0.98;
/// A curve takes series if it needs at most this share of the terms that its nodes carry. Each time
/// that proves too bold the next figure is tried, and in the end every curve takes Koebe steps.
const MAX_DEMANDS: [f64; 2] = [1.0, 0.6];
/// Up to this many times the departure allowed, what series leave does a Koebe step no harm.
const RIPPLE: f64 = 300.0;
/// Sweeps without progress before series give way to Koebe steps; this much growth does so at once.
const SERIES_PATIENCE: usize = 4;
const DIVERGENCE: f64 = 10.0;
/// Sweeps without progress before the iteration ends: mixed sweeps are not monotone, but that does
/// not matter next to rounding error.
const PATIENCE: usize = 20;
const SHORT_PATIENCE: usize = 3;

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Round,
    Stalled,
    SweepLimit,
}

pub(crate) struct Iteration<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) method: Method,
    pub(crate) bounded: bool,
    /// What the departure from circles may add to the map's error.
    pub(crate) tolerance: f64,
    pub(crate) max_sweeps: usize,
    /// The sweeps of the whole solve.
    pub(crate) log: &'a mut Vec<Sweep>,
}

impl Iteration<'_> {
    /// The images of the mesh's nodes. `errors` are those that its curves were meshed for.
    pub(crate) fn run(&mut self, mesh: &Mesh, errors: &[f64]) -> Result<(Nodes, Stop)> {
        let count = mesh.nodes.curves();
        let size = |nodes: std::ops::Range<usize>| Bounds::of(mesh.nodes.high[nodes].iter().copied()).size();
        // The length in this plane that the tolerance is relative to, or a little less.
        let unit = if self.bounded { 0.25 * size(mesh.nodes.range(count - 1)) } else { size(0..mesh.nodes.len()) };
        let steps: Vec<Step> = (mesh.curves.iter().enumerate())
            .map(|(curve, survey)| {
                let error = (STEP_MARGIN * errors[curve] * unit).min(ROUGHEST_STEP * size(mesh.nodes.range(curve)));
                Step { curve, inner: survey.inner, layout: &survey.layout, error, last: self.is_outer(curve, count) }
            })
            .collect();
        let error = least_error(&steps);
        let mut nodes = self.first_sweep(mesh, &steps, unit)?;
        nodes.low = Vec::new();

        let spacing =
            |step: &Step| (THINNING.0 * step.error).max(THINNING.1 * length(nodes.high[nodes.starts[step.curve]]));
        let spacings: Vec<f64> = steps.iter().map(spacing).collect();
        let mut layouts: Vec<Layout> = mesh.curves.iter().map(|survey| survey.layout.clone()).collect();
        let thinning = if count > 1 { Thinning::new(&mut nodes, &mut layouts, &spacings) } else { None };
        let stop = self.later_sweeps(&mut nodes, &layouts)?;
        if let Some(thinning) = thinning {
            nodes = thinning.restore(self.context, &nodes, self.context.accuracy(error, unit))?;
        }
        Ok((nodes, stop))
    }

    fn is_outer(&self, curve: usize, count: usize) -> bool {
        self.bounded && curve + 1 == count
    }

    fn first_sweep(&mut self, mesh: &Mesh, steps: &[Step], unit: f64) -> Result<Nodes> {
        let timer = Sweep::start(self.context);
        let mut nodes = mesh.nodes.clone();
        let error = least_error(steps) * if nodes.low.is_empty() { 1.0 } else { CORNER_MARGIN };
        let (mut kind, order) = match self.method {
            Method::Classic => (SweepKind::Classic, Order::Classic),
            Method::Fast => (SweepKind::Tree, Order::Tree),
        };
        let mut iterations = 0;
        let mut remaining = steps.to_vec();
        let (isolated, rest): (Vec<Step>, Vec<Step>) = steps.iter().partition(|step| mesh.curves[step.curve].isolated);
        if order == Order::Tree
            && isolated.len() >= MIN_BATCH
            && let Some(taken) = batch_sweep::sweep(self.context, &mut nodes, &isolated, error)?
        {
            (kind, iterations, remaining) = (SweepKind::Batch, taken, rest);
            for step in &mut remaining {
                step.inner = koebe_sweep::follow(step.inner, step.curve, &mesh.nodes, &nodes);
            }
        }
        iterations += koebe_sweep::sweep(self.context, &mut nodes, remaining, order, error)?;
        let step = largest_move(&mesh.nodes, &nodes, |_| 1.0 / unit);
        self.record(timer.finish(self.context, kind, step, iterations))?;
        Ok(nodes)
    }

    fn later_sweeps(&mut self, nodes: &mut Nodes, layouts: &[Layout]) -> Result<Stop> {
        let limit = self.log.len() - 1 + self.max_sweeps;
        // The curves that take Koebe steps, because no series serves them.
        let mut hard = vec![self.method == Method::Classic; nodes.curves()];
        let start = nodes.clone();
        for max_demand in MAX_DEMANDS {
            if let Some(stop) = self.converge(nodes, layouts, &mut hard, max_demand, limit)? {
                return Ok(stop);
            }
            nodes.clone_from(&start);
        }
        hard.fill(true);
        Ok(self.converge(nodes, layouts, &mut hard, 0.0, limit)?.unwrap_or(Stop::Stalled))
    }

    /// Sweeps until there is a reason to stop, or until the log has `limit` entries. `None` if series
    /// have failed on some curves, which are then marked `hard`: the sweeps must start again.
    fn converge(
        &mut self,
        nodes: &mut Nodes,
        layouts: &[Layout],
        hard: &mut [bool],
        max_demand: f64,
        limit: usize,
    ) -> Result<Option<Stop>> {
        let classic = self.method == Method::Classic;
        let mut anderson = Anderson::new((MIXING_BUDGET / nodes.len()).clamp(MIXING_DEPTHS.0, MIXING_DEPTHS.1));
        let (mut best, mut least, mut idle) = (None, f64::INFINITY, 0);
        let mut gain = 1.0;
        loop {
            let timer = Sweep::start(self.context);
            let roundness = Roundness::new(nodes, self.bounded, self.tolerance / gain);
            if roundness.is_enough() {
                return Ok(Some(Stop::Round));
            }
            let error = roundness.error();
            let improved = error < PROGRESS * least;
            (least, idle) = if improved { (error, 0) } else { (least, idle + 1) };
            let patience = if classic || roundness.is_near_rounding() { SHORT_PATIENCE } else { PATIENCE };
            if idle > patience || self.log.len() >= limit {
                if let Some(best) = best.filter(|_| !improved) {
                    *nodes = best;
                }
                return Ok(Some(if idle > patience { Stop::Stalled } else { Stop::SweepLimit }));
            }
            let first = best.is_none();
            let was_hard = hard.to_vec();
            if error > DIVERGENCE * least || idle == SERIES_PATIENCE {
                roundness.mark_worst(hard);
            }
            let series = easy_series(nodes, &roundness, hard, if first { max_demand } else { f64::INFINITY });
            let is_rippled =
                |c: usize| hard[c] && !was_hard[c] && roundness.fit(c).departure > RIPPLE * roundness.allowed(c);
            if !first && (0..hard.len()).any(is_rippled) {
                return Ok(None);
            }

            let before = nodes.clone();
            let sum_error = STEP_MARGIN * roundness.least_allowed();
            if !series_sweep::apply(self.context, nodes, &series, sum_error)? {
                roundness.mark_worst(hard);
                return Ok(None);
            }
            let steps: Vec<Step> = (0..hard.len())
                .filter(|&c| hard[c] && roundness.is_sound(c))
                .map(|c| Step {
                    curve: c,
                    inner: Fit::of(nodes, c).circle.center,
                    layout: &layouts[c],
                    error: STEP_MARGIN * roundness.allowed(c),
                    last: self.is_outer(c, hard.len()),
                })
                .collect();
            let (kind, order) = match self.method {
                Method::Classic => (SweepKind::Classic, Order::Classic),
                Method::Fast => (if series.is_empty() { SweepKind::Tree } else { SweepKind::Series }, Order::Tree),
            };
            let iterations = koebe_sweep::sweep(self.context, nodes, steps, order, sum_error)?;
            let step = largest_move(&before, nodes, |curve| roundness.scale(curve));
            // Many small departures can add up to a far larger step, and the error with it.
            gain = (step / error).clamp(1.0, nodes.curves() as f64);
            if !classic {
                mix(&mut anderson, &before, nodes, &roundness);
            }
            if improved {
                best = Some(before);
            }
            self.record(timer.finish(self.context, kind, step, iterations))?;
        }
    }

    fn record(&mut self, sweep: Sweep) -> Result<()> {
        let step = sweep.step();
        self.log.push(sweep);
        self.context.monitor.update(|progress| (progress.sweeps, progress.step) = (self.log.len(), Some(step)))
    }
}

/// The series of the curves that are not `hard`. Marks those whose series would not do.
fn easy_series(nodes: &Nodes, roundness: &Roundness, hard: &mut [bool], max_demand: f64) -> Vec<Series> {
    (hard.par_iter_mut().enumerate().with_min_len(32))
        .filter(|(curve, hard)| !**hard && roundness.is_sound(*curve))
        .filter_map(|(curve, hard)| {
            let (fit, allowed) = (roundness.fit(curve), roundness.allowed(curve));
            let rounding = series_sweep::series(nodes, curve, fit, allowed, roundness.sensitivity(curve).decay)
                .filter(|rounding| rounding.demand <= max_demand);
            *hard = rounding.is_none() && fit.departure > allowed;
            rounding.map(|rounding| rounding.series)
        })
        .collect()
}

fn least_error(steps: &[Step]) -> f64 {
    steps.iter().map(|step| step.error).fold(f64::INFINITY, f64::min)
}

fn largest_move(before: &Nodes, after: &Nodes, scale: impl Fn(usize) -> f64) -> f64 {
    (0..before.curves())
        .map(|curve| {
            scale(curve)
                * before.range(curve).map(|j| (after.high[j] - before.high[j]).norm_sqr()).fold(0.0, worst).sqrt()
        })
        .fold(0.0, worst)
}

/// Replaces the sweep's result by Anderson's combination, unless that strays far from it. Iterates
/// are boundary values of analytic functions with one normalisation, and so are their combinations.
fn mix(anderson: &mut Anderson, before: &Nodes, nodes: &mut Nodes, roundness: &Roundness) {
    let mut residual = Vec::with_capacity(2 * nodes.len());
    for curve in 0..nodes.curves() {
        let scale = roundness.scale(curve);
        residual
            .extend(nodes.range(curve).map(|j| (nodes.high[j] - before.high[j]) * scale).flat_map(|d| [d.re, d.im]));
    }
    let image = [bytemuck::cast_slice::<Complex64, f64>(&nodes.high), bytemuck::cast_slice(&nodes.weights)].concat();
    let mixed = anderson.mix(residual, image);
    let (high, weights) = bytemuck::cast_slice::<f64, Complex64>(&mixed).split_at(nodes.len());
    let is_near = |curve: usize| {
        let (change, total) = (nodes.range(curve)).fold((0.0, 0.0), |(change, total), j| {
            (change + (weights[j] - nodes.weights[j]).l1_norm(), total + nodes.weights[j].l1_norm())
        });
        change <= MAX_EXTRAPOLATION * total || !roundness.is_sound(curve)
    };
    if (0..nodes.curves()).all(is_near) {
        nodes.high.copy_from_slice(high);
        nodes.weights.copy_from_slice(weights);
    } else {
        anderson.forget();
    }
}
