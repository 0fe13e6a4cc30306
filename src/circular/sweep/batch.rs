//! A sweep for curves that are not too close: all take their step at once.
//!
//! The sum z + Σ d_c(z) of the curves' own displacements is analytic, and leaves each curve as near
//! to a circle as a tree sweep does. The solves are independent, so threads or a GPU share them, and
//! one Cauchy sum replaces the tree's log m. But a sum of univalent maps need not be univalent: the
//! sweep is discarded unless the others' part of the derivative is small at every node.
//!
//! At a corner z₀ with the angle βπ in the region, a curve's own map goes as w = (z − z₀)^(1/β), so the others' part
//! leaves a weak singularity w^β that no series removes. Further batch sweeps do: each replaces it by one that is smaller
//! by the derivative of the others' part. Where β < 1 that part outweighs the curve's own, and the sweep is discarded.

use crate::Result;
use crate::backend::NodeBackend;
use crate::circular::context::Context;
use crate::discretize::Step;

/// The largest share of a node's derivative that may come from other curves. At 1 the sweep could fold the region; the
/// margin is fitted: `curves_that_disturb_each_other_fall_back_on_koebe_steps`.
const MAX_INFLUENCE: f64 = 0.6;

/// The nodes after all `steps`, and the GMRES iterations, summed; `None` if the curves disturb each other too much.
pub(crate) fn batch_sweep<R: NodeBackend>(
    context: &Context,
    nodes: &R,
    steps: &[Step],
    error: f64,
) -> Result<Option<(R, usize)>> {
    let mut moved = nodes.clone();
    let iterations = moved.step(steps, &|| context.monitor.poll())?;
    let close: Vec<usize> = steps.iter().filter(|step| !step.isolated).map(|step| step.curve).collect();
    Ok((moved.superpose(nodes, &close, error)? <= MAX_INFLUENCE).then_some((moved, iterations)))
}
