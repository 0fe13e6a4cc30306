//! A first sweep for smooth curves that are not too close: all take their step at once.
//!
//! The sum z + Σ d_c(z) of the curves' own displacements is analytic, and leaves each curve as near
//! to a circle as a tree sweep does. The solves are independent, so threads or a GPU share them, and
//! one Cauchy sum replaces the tree's log m. But a sum of univalent maps need not be univalent: the
//! sweep is discarded unless the others' part of the derivative is small at every node.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_complex::Complex64;

use super::displace::displace;
use crate::Result;
use crate::boundary::{Nodes, Step, displacement_charges, map_to_circle, map_to_circles, quotient};
use crate::numerics::parallel::LIGHT_GRAIN;
use crate::numerics::{Circle, DiscTree, largest, parallel};
use crate::solver::context::Context;
use crate::sums::{Direct, Field, Load, Member, Sums, accuracy_for};

/// The largest share of a node's derivative that may come from other curves.
const MAX_INFLUENCE: f64 = 0.6;
/// The nodes that share a product. It bounds the memory of their GMRES bases.
const GROUP_NODES: usize = 1 << 19;
/// Plain quadrature holds beyond this many of a curve's largest weights, which are its steps over 2π.
const NEAR_WEIGHTS: f64 = 36.0;

/// The nodes after all `steps`, and the GMRES iterations, summed; `None` if the curves disturb each other too much.
pub(crate) fn batch_sweep(
    context: &Context,
    nodes: &Nodes,
    steps: &[Step],
    error: f64,
) -> Result<Option<(Nodes, usize)>> {
    let shares = context.sums.uses_device(Load::of_kernel(nodes.points()), error)?;
    let (mut moved, iterations) =
        if shares { shared_steps(context, nodes, steps)? } else { separate_steps(context, nodes, steps)? };
    let accuracy = accuracy_for(error, moved.largest_move(&nodes.high, |_| 1.0));
    let charges = displacement_charges(nodes, &moved.high);
    let mut field = context.sums.mutual(nodes.points(), &charges, accuracy)?;
    mend_near(nodes, &charges, steps, accuracy, &mut field)?;
    parallel::update(&mut field.derivatives, LIGHT_GRAIN, |j, slope| *slope *= nodes.weights[j] / moved.weights[j]);
    if largest(field.derivatives.iter().copied()) > MAX_INFLUENCE {
        return Ok(None);
    }
    displace(&mut moved, 0..nodes.curves(), &field);
    Ok(Some((moved, iterations)))
}

/// The nodes with each curve of `steps` on the circle that it would map to if it were alone.
fn separate_steps(context: &Context, nodes: &Nodes, steps: &[Step]) -> Result<(Nodes, usize)> {
    let mut step_of = vec![None; nodes.curves()];
    steps.iter().for_each(|step| step_of[step.curve] = Some(step));
    let mut moved = Nodes::zeros((0..nodes.curves()).map(|curve| nodes.range(curve).len()), !nodes.low.is_empty());
    let (iterations, failure) = (AtomicUsize::new(0), OnceLock::new());
    moved.update(0..nodes.curves(), &|curve, mut moved| {
        moved.copy_from(nodes, curve);
        if let Some(step) = step_of[curve].filter(|_| failure.get().is_none()) {
            match map_to_circle(context.sums, &|| context.monitor.poll(), moved, step) {
                Ok(taken) => _ = iterations.fetch_add(taken, Relaxed),
                Err(error) => _ = failure.set(error),
            }
        }
    });
    failure.into_inner().map_or(Ok((moved, iterations.into_inner())), Err)
}

/// The same in groups of curves that share their products.
fn shared_steps(context: &Context, nodes: &Nodes, steps: &[Step]) -> Result<(Nodes, usize)> {
    let (mut moved, mut iterations) = (nodes.clone(), 0);
    for steps in steps.chunks((GROUP_NODES * nodes.curves() / nodes.len()).max(1)) {
        let mut group = nodes.select(steps.iter().map(|step| step.curve));
        iterations += map_to_circles(context.sums, &|| context.monitor.poll(), &mut group, steps)?;
        steps.iter().enumerate().for_each(|(index, step)| moved.curve_mut(step.curve).copy_from(&group, index));
    }
    Ok((moved, iterations))
}

/// Puts the barycentric formula in the place of plain quadrature, at the nodes that lie near another curve's.
fn mend_near(nodes: &Nodes, charges: &[Complex64], steps: &[Step], accuracy: f64, field: &mut Field) -> Result<()> {
    let close: Vec<usize> = steps.iter().filter(|step| !step.isolated).map(|step| step.curve).collect();
    if close.is_empty() {
        return Ok(());
    }
    let covers: Vec<Circle> = Member::of_curves(nodes.points()).iter().map(|member| member.cell.cover).collect();
    let tree = DiscTree::new(&covers);
    let mend = |index: usize| -> Result<Vec<(usize, [Complex64; 2])>> {
        let (curve, range) = (close[index], nodes.range(close[index]));
        let reach = NEAR_WEIGHTS * largest(nodes.weights[range.clone()].iter().copied());
        let (Circle { center, radius }, mut near) = (covers[curve], Vec::new());
        tree.walk(center, |cell| {
            let overlaps = cell.cover.distance(center) < radius + reach;
            if overlaps && cell.is_leaf() && cell.first != curve {
                near.extend(
                    nodes.range(cell.first).filter(|&j| (nodes.high[j] - center).norm_sqr() < (radius + reach).powi(2)),
                );
            }
            overlaps
        });
        let targets: Vec<Complex64> = near.iter().map(|&j| nodes.high[j]).collect();
        let vectors = [&nodes.weights[range.clone()], &charges[range.clone()]];
        let sums =
            Direct.cauchy_with_derivatives(nodes.points().slice(range), &vectors, targets[..].into(), accuracy)?;
        let change = |(i, j): (usize, usize)| {
            let [excess, plain] = [0, 1].map(|k| [sums[k].values[i], sums[k].derivatives[i]]);
            let [value, slope] = quotient(plain, excess);
            (j, [value - plain[0], slope - plain[1]])
        };
        Ok(near.into_iter().enumerate().map(change).collect())
    };
    for changes in parallel::map(close.len(), 1, mend) {
        for (j, [value, slope]) in changes? {
            field.values[j] += value;
            field.derivatives[j] += slope;
        }
    }
    Ok(())
}
