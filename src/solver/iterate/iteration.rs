//! The iteration on one set of nodes: a first sweep, then more until the curves are round.

use super::course::Stop;
use super::thinning::Thinning;
use crate::Result;
use crate::boundary::{Mesh, Nodes, Spacing, Step};
use crate::map::{Sweep, SweepKind};
use crate::numerics::{Bounds, length};
use crate::solver::context::Context;
use crate::solver::options::Method;
use crate::solver::sweep::{Order, batch_sweep, follow, koebe_sweep};
use crate::solver::timer::Timer;
use crate::sums::accuracy_for;

/// The errors of a step, as a share of those allowed in the nodes.
pub(crate) const STEP_MARGIN: f64 = 0.1;
/// A step errs by at most this share of its curve's size, however small the curve.
const ROUGHEST_STEP: f64 = 1e-5;
/// Corners amplify the errors of the sums that move them.
const CORNER_MARGIN: f64 = 0.03;
/// Fewer isolated curves than this are not worth a batch.
const MIN_BATCH: usize = 16;
/// Nodes are thinned to this many times their error.
const THINNING: f64 = 100.0;
/// And to at least this share of their coordinates.
const LEAST_SPACING: f64 = 1e-13;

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
    /// The images of the mesh's nodes. `errors` are those that its curves were meshed for.
    pub(crate) fn run(&mut self, mesh: &Mesh, errors: &[f64]) -> Result<(Nodes, Stop)> {
        let count = mesh.nodes.curves();
        let size = |nodes: std::ops::Range<usize>| Bounds::of(mesh.nodes.high[nodes].iter().copied()).size();
        // The length in this plane that the tolerance is relative to, or a little less.
        let unit = if self.bounded { 0.25 * size(mesh.nodes.range(count - 1)) } else { size(0..mesh.nodes.len()) };
        let steps: Vec<Step> = (mesh.curves.iter().enumerate())
            .map(|(curve, survey)| {
                let error = (STEP_MARGIN * errors[curve] * unit).min(ROUGHEST_STEP * size(mesh.nodes.range(curve)));
                Step {
                    curve,
                    inner: survey.inner,
                    spacing: &survey.spacing,
                    error,
                    last: self.is_outer(curve, count),
                    nearly_round: false,
                }
            })
            .collect();
        let error = least_error(&steps);
        let mut nodes = self.first_sweep(mesh, &steps, unit)?;
        nodes.low = Vec::new();

        if count == 1 {
            return Ok((nodes, Stop::Round));
        }

        let distance =
            |step: &Step| (THINNING * step.error).max(LEAST_SPACING * length(nodes.high[nodes.starts[step.curve]]));
        let distances: Vec<f64> = steps.iter().map(distance).collect();
        let mut spacings: Vec<Spacing> = mesh.curves.iter().map(|survey| survey.spacing.clone()).collect();
        let thinning = Thinning::new(&mut nodes, &mut spacings, &distances);
        let hard = mesh.curves.iter().map(|survey| survey.close || self.method == Method::Classic).collect();
        let stop = self.later_sweeps(&mut nodes, &spacings, hard)?;
        if let Some(thinning) = thinning {
            nodes = thinning.restore(self.context, &nodes, accuracy_for(error, unit))?;
        }
        Ok((nodes, stop))
    }

    pub(crate) fn is_outer(&self, curve: usize, count: usize) -> bool {
        self.bounded && curve + 1 == count
    }

    fn first_sweep(&mut self, mesh: &Mesh, steps: &[Step], unit: f64) -> Result<Nodes> {
        let timer = Timer::start(self.context);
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
            && let Some(taken) = batch_sweep(self.context, &mut nodes, &isolated, error)?
        {
            (kind, iterations, remaining) = (SweepKind::Batch, taken, rest);
            for step in &mut remaining {
                step.inner = follow(step.inner, step.curve, &mesh.nodes, &nodes);
            }
        }
        iterations += koebe_sweep(self.context, &mut nodes, &mut remaining, order, error)?;
        let step = nodes.largest_move(&mesh.nodes, |_| 1.0 / unit);
        self.record(timer.finish(self.context, kind, step, iterations))?;
        Ok(nodes)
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
