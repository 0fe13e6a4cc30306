//! Koebe's sweep: each curve in turn is mapped onto a circle, and the others move with it.
//!
//! The paper moves all nodes after every step, O(m²n) for m curves of n nodes. But the composition
//! of the steps for a set of curves is analytic outside them and has known boundary values, so one
//! Cauchy sum applies it to any other points. The tree sweep regroups the same steps in that way,
//! at O(mn log m):
//!
//! ```text
//! sweep(S): split S in space into halves L and R
//!           sweep(L); move R by the map old L → new L
//!           sweep(R); move L by the map old R → new R
//! ```

use std::ops::Range;

use num_complex::Complex64;

use super::displace::displace;
use crate::Result;
use crate::boundary::{Interpolant, Nodes, Step, far_displacement, map_to_circle};
use crate::numerics::{bisect, largest};
use crate::solver::context::Context;
use crate::sums::{Curves, Points, accuracy_for};

/// A curve with this share of a set's nodes is split off alone, so that it is not moved at every level.
const DOMINANT_SHARE: f64 = 0.3;

/// Within this share of its radius from a circle, a curve's best inner point is the centre.
const NEARLY_ROUND: f64 = 0.05;

/// The order of the steps.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// The paper's: as given, and every curve takes its step.
    Classic,
    /// By halves, passing over the curves that are round already.
    Tree,
}

/// Takes the `steps`, and moves all other curves along. `error` is what may be added to any node.
/// Returns the GMRES iterations, summed.
pub(crate) fn koebe_sweep(
    context: &Context,
    nodes: &mut Nodes,
    steps: &mut [Step],
    order: Order,
    error: f64,
) -> Result<usize> {
    let mut splits = Vec::new();
    if order == Order::Tree {
        arrange(steps, nodes, &mut splits);
    }
    within(context, nodes, steps, error, |part, steps| {
        let mut walk = TreeSweep { context, steps, start: &part.clone(), nodes: part, order, error, iterations: 0 };
        match order {
            Order::Tree => _ = walk.halves(0..steps.len(), &mut splits.into_iter())?,
            Order::Classic => walk.one_by_one()?,
        }
        Ok(walk.iterations)
    })
}

/// Lets `work` map the curves of `steps`, which it gets alone and numbered in that order; then moves
/// all other curves by the same map.
pub(crate) fn within(
    context: &Context,
    nodes: &mut Nodes,
    steps: &mut [Step],
    error: f64,
    work: impl FnOnce(&mut Nodes, &mut [Step]) -> Result<usize>,
) -> Result<usize> {
    if steps.is_empty() {
        return Ok(0);
    }
    let curves: Vec<usize> =
        steps.iter_mut().enumerate().map(|(index, step)| std::mem::replace(&mut step.curve, index)).collect();
    let mut part = nodes.select(curves.iter().copied());
    let iterations = work(&mut part, steps)?;
    let others = nodes.others(&curves);
    if !others.is_empty() {
        let (start, mut rest) = (nodes.select(curves.iter().copied()), nodes.select(others.iter().copied()));
        let accuracy = accuracy_for(error, part.largest_move(&start.high, |_| 1.0));
        let displacement = Interpolant::between(context.sums, &start, &part, accuracy).apart(rest.points())?;
        displace(&mut rest, 0..others.len(), &displacement);
        nodes.replace(others, &rest);
    }
    nodes.replace(curves, &part);
    Ok(iterations)
}

/// Where other curves' steps have taken a point inside `curve`. They are analytic there, so Cauchy's
/// formula on the curve's own nodes tells.
pub(crate) fn follow(inner: Complex64, curve: usize, before: &Nodes, after: &Nodes) -> Complex64 {
    let (mut shift, mut total) = (Complex64::ZERO, Complex64::ZERO);
    for j in before.range(curve) {
        let weight = before.weights[j] / (before.high[j] - inner);
        shift += weight * (after.high[j] - before.high[j]);
        total += weight;
    }
    inner + shift / total
}

/// Sorts the steps into the tree's order, and lists the length of each left half, parents first.
fn arrange(steps: &mut [Step], nodes: &Nodes, splits: &mut Vec<usize>) {
    if steps.len() < 2 {
        return;
    }
    let count = |step: &Step| nodes.range(step.curve).len();
    let largest = (0..steps.len()).max_by_key(|&i| (steps[i].last, count(&steps[i]))).unwrap_or(0);
    let total: usize = steps.iter().map(count).sum();
    let half = if steps[largest].last || count(&steps[largest]) as f64 > DOMINANT_SHARE * total as f64 {
        steps.swap(largest, steps.len() - 1);
        steps.len() - 1
    } else {
        bisect(steps, |step| step.inner)
    };
    splits.push(half);
    arrange(&mut steps[..half], nodes, splits);
    arrange(&mut steps[half..], nodes, splits);
}

/// A sweep under way. Curves are numbered in the order of their steps.
struct TreeSweep<'a> {
    context: &'a Context<'a>,
    steps: &'a [Step<'a>],
    start: &'a Nodes,
    nodes: &'a mut Nodes,
    order: Order,
    error: f64,
    iterations: usize,
}

impl TreeSweep<'_> {
    /// The tree sweep over `curves`; false if none of them had to move.
    fn halves(&mut self, curves: Range<usize>, splits: &mut impl Iterator<Item = usize>) -> Result<bool> {
        if curves.len() == 1 {
            return self.step(curves.start);
        }
        let middle = curves.start + splits.next().unwrap_or(1);
        let (left, right) = (curves.start..middle, middle..curves.end);
        let mut moved = false;
        for (active, passive) in [(left.clone(), right.clone()), (right, left)] {
            let old = self.nodes.select(active.clone());
            if self.halves(active.clone(), splits)? {
                self.carry(&old, active, passive)?;
                moved = true;
            }
        }
        Ok(moved)
    }

    fn one_by_one(&mut self) -> Result<()> {
        for curve in 0..self.steps.len() {
            let old = self.nodes.select([curve]);
            self.step(curve)?;
            for others in [0..curve, curve + 1..self.steps.len()] {
                self.carry(&old, curve..curve + 1, others)?;
            }
        }
        Ok(())
    }

    fn step(&mut self, curve: usize) -> Result<bool> {
        self.context.monitor.poll()?;
        let fit = self.nodes.fit(curve);
        // A sliver can lie along a circle without going round it.
        let turns = self.nodes.range(curve).map(|j| self.nodes.weights[j] / (fit.circle.center - self.nodes.high[j]));
        let goes_round = turns.sum::<Complex64>().re > 0.5;
        if self.order == Order::Tree && goes_round && fit.departure <= fit.rounding() {
            return Ok(false);
        }
        let inner = if goes_round && fit.departure < NEARLY_ROUND * fit.circle.radius {
            fit.circle.center
        } else {
            follow(self.steps[curve].inner, curve, self.start, self.nodes)
        };
        let (context, step) = (self.context, Step { inner, ..self.steps[curve] });
        self.iterations += map_to_circle(context.sums, &|| context.monitor.poll(), self.nodes.curve_mut(curve), &step)?;
        Ok(true)
    }

    /// Moves the `passive` curves by the map that took the `active` ones from `old` to where they are.
    fn carry(&mut self, old: &Nodes, active: Range<usize>, passive: Range<usize>) -> Result<()> {
        if passive.is_empty() {
            return Ok(());
        }
        let (sums, span) = (self.context.sums, self.nodes.span(active.clone()));
        let new = &self.nodes.high[span];
        let accuracy = accuracy_for(self.error, largest(new.iter().zip(&old.high).map(|(new, old)| new - old)));
        let span = self.nodes.span(passive.clone());
        let starts: Vec<usize> =
            self.nodes.starts[passive.start..=passive.end].iter().map(|start| start - span.start).collect();
        let targets = Points { curves: Curves::Starts(&starts), ..self.nodes.points().slice(span) };
        let displacement = if self.steps[active].iter().all(|step| step.isolated) {
            far_displacement(sums, old, new, targets, accuracy)?
        } else {
            Interpolant::new(sums, old, new, accuracy).apart(targets)?
        };
        displace(self.nodes, passive, &displacement);
        Ok(())
    }
}
