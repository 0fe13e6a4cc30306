//! A first sweep for smooth curves that lie well apart: all take their step at once.
//!
//! The sum z + Σ d_c(z) of the curves' own displacements is analytic, and leaves each curve as near
//! to a circle as a tree sweep does. The solves are independent, so threads or a GPU share them, and
//! one Cauchy sum replaces the tree's log m. But a sum of univalent maps need not be univalent: the
//! sweep is discarded unless the others' part of the derivative is small at every node.

use num_complex::Complex64;
use rayon::prelude::*;

use super::displace::displace;
use crate::Result;
use crate::boundary::{Nodes, Step, map_to_circles};
use crate::numerics::worst;
use crate::solver::context::Context;
use crate::sums::{Cpu, Sums, accuracy_for};

/// The largest share of a node's derivative that may come from other curves.
const MAX_INFLUENCE: f64 = 0.35;

/// The curves whose own parts are held at one time.
const GROUP: usize = 4096;

/// Takes the `steps` together, and moves all other curves along. Returns the GMRES iterations,
/// summed, or `None` with the nodes untouched if the curves disturb each other too much.
pub(crate) fn batch_sweep(context: &Context, nodes: &mut Nodes, steps: &[Step], error: f64) -> Result<Option<usize>> {
    let (mut moved, iterations) = separate_steps(context, nodes, steps)?;
    let charges: Vec<Complex64> =
        (0..nodes.len()).map(|j| (moved.high[j] - nodes.high[j]) * nodes.weights[j]).collect();
    let amplitude = moved.largest_move(nodes, |_| 1.0);
    let accuracy = accuracy_for(error, amplitude);
    let sums = context.sums.cauchy_with_derivatives(nodes.points(), &[&charges], nodes.points(), accuracy)?;
    let mut field = sums.into_iter().next().unwrap_or_default();

    // A curve's part of that sum is wrong on the curve itself, where its boundary values stand instead.
    for group in steps.chunks(GROUP) {
        let own_parts = (group.par_iter())
            .map(|step| {
                let points = nodes.points().slice(nodes.range(step.curve));
                Cpu.cauchy_with_derivatives(points, &[&charges[nodes.range(step.curve)]], points, accuracy)
            })
            .collect::<Result<Vec<_>>>()?;
        for (step, own) in group.iter().zip(own_parts) {
            for (i, j) in nodes.range(step.curve).enumerate() {
                field.values[j] -= own[0].values[i];
                field.derivatives[j] =
                    (field.derivatives[j] - own[0].derivatives[i]) * nodes.weights[j] / moved.weights[j];
            }
        }
    }
    if field.derivatives.iter().map(|slope| slope.norm_sqr()).fold(0.0, worst) > MAX_INFLUENCE * MAX_INFLUENCE {
        return Ok(None);
    }
    displace(&mut moved, 0..nodes.curves(), &field);
    *nodes = moved;
    Ok(Some(iterations))
}

/// The nodes with each curve of `steps` on the circle that it would map to if it were alone.
fn separate_steps(context: &Context, nodes: &Nodes, steps: &[Step]) -> Result<(Nodes, usize)> {
    let solve = |batch: &[Step]| {
        let mut curves = nodes.select(batch.iter().map(|step| step.curve));
        context.monitor.poll()?;
        let iterations = map_to_circles(context.sums, &|| context.monitor.poll(), &mut curves, batch)?;
        Ok((curves, iterations))
    };
    let on_device = context.sums.batch_nodes().map(|count| (count * nodes.curves() / nodes.len()).max(1));
    let batches = steps.chunks(on_device.unwrap_or(1));
    let solved: Vec<(Nodes, usize)> = match on_device {
        Some(_) => batches.clone().map(solve).collect::<Result<_>>()?,
        None => steps.par_chunks(1).map(solve).collect::<Result<_>>()?,
    };
    let mut moved = nodes.clone();
    for (batch, (curves, _)) in batches.zip(&solved) {
        moved.replace(batch.iter().map(|step| step.curve), curves);
    }
    Ok((moved, solved.iter().map(|(_, iterations)| iterations).sum()))
}
