//! Koebe's sweep: each curve in turn is mapped onto a circle, and the others move with it.
//!
//! Nasser (*Fast computation of the circular map*, sections 4 and 5) moves all nodes after every step,
//! which costs O(m²n) for m curves of n nodes. But the composition of the steps for a set of curves is analytic outside
//! them and has known boundary values, so one Cauchy sum applies it to any other points. The tree sweep regroups the
//! steps in that way, at a cost of O(mn log m):
//!
//! ```text
//! sweep(S): split S in space into halves L and R
//!           sweep(L); move R by the map old L → new L
//!           sweep(R); move L by the map old R → new R
//! ```

use std::ops::Range;

use crate::Result;
use crate::backend::{Bearing, NodeBackend};
use crate::circular::context::Context;
use crate::discretize::Step;
use crate::numerics::bisect;

/// A curve with this share of a set's nodes is split off alone, so that it is not moved at every level. It changes only
/// the order of the steps, and is fitted for speed.
const DOMINANT_SHARE: f64 = 0.3;

/// If its departure is below this share of its radius, the centre is the best point inside a curve. Fitted:
/// `both_methods_give_the_published_circles`.
const NEARLY_ROUND: f64 = 0.05;

/// The order of the steps.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// The order given, as in the paper, and every curve takes its step.
    Classic,
    /// Recursively by halves, passing over the curves that are round already.
    Tree,
}

/// Takes the `steps`, and moves all other curves along. `error` is what may be added to any node.
/// Returns the GMRES iterations, summed.
pub(crate) fn koebe_sweep<R: NodeBackend>(
    context: &Context,
    nodes: &mut R,
    steps: &mut [Step],
    order: Order,
    error: f64,
) -> Result<usize> {
    let mut splits = Vec::new();
    if order == Order::Tree {
        sort_into_tree(steps, nodes, &mut splits);
    }
    within(nodes, steps, error, |part, steps| {
        let mut sweep = TreeSweep { context, steps, start: &part.clone(), nodes: part, order, error, iterations: 0 };
        match order {
            Order::Tree => _ = sweep.halves(0..steps.len(), &mut splits.into_iter())?,
            Order::Classic => sweep.one_by_one()?,
        }
        Ok(sweep.iterations)
    })
}

/// Lets `work` map the curves of `steps`, which it gets alone and numbered in that order; then moves
/// all other curves by the same map.
pub(crate) fn within<R: NodeBackend>(
    nodes: &mut R,
    steps: &mut [Step],
    error: f64,
    work: impl FnOnce(&mut R, &mut [Step]) -> Result<usize>,
) -> Result<usize> {
    if steps.is_empty() {
        return Ok(0);
    }
    let curves: Vec<usize> =
        steps.iter_mut().enumerate().map(|(index, step)| std::mem::replace(&mut step.curve, index)).collect();
    let mut part = nodes.select(&curves);
    let iterations = work(&mut part, steps)?;
    if curves.len() < nodes.curves() {
        let mut is_passive = vec![true; nodes.curves()];
        curves.iter().for_each(|&curve| is_passive[curve] = false);
        nodes.carry(
            &(0..nodes.curves()).filter(|&curve| is_passive[curve]).collect::<Vec<_>>(),
            [&nodes.select(&curves), &part],
            false,
            error,
        )?;
    }
    nodes.replace(&curves, &part);
    Ok(iterations)
}

/// Sorts the steps into the tree's order, and lists the length of each left half, parents first.
fn sort_into_tree(steps: &mut [Step], nodes: &impl NodeBackend, splits: &mut Vec<usize>) {
    if steps.len() < 2 {
        return;
    }
    let count = |step: &Step| nodes.count(step.curve);
    let largest = (0..steps.len()).max_by_key(|&i| (steps[i].last, count(&steps[i]))).unwrap_or(0);
    let total: usize = steps.iter().map(count).sum();
    let half = if steps[largest].last || count(&steps[largest]) as f64 > DOMINANT_SHARE * total as f64 {
        steps.swap(largest, steps.len() - 1);
        steps.len() - 1
    } else {
        bisect(steps, |step| step.inner)
    };
    splits.push(half);
    sort_into_tree(&mut steps[..half], nodes, splits);
    sort_into_tree(&mut steps[half..], nodes, splits);
}

/// A sweep under way. Curves are numbered in the order of their steps.
struct TreeSweep<'a, R> {
    context: &'a Context<'a>,
    steps: &'a [Step<'a>],
    start: &'a R,
    nodes: &'a mut R,
    order: Order,
    error: f64,
    iterations: usize,
}

impl<R: NodeBackend> TreeSweep<'_, R> {
    /// The tree sweep over `curves`; false if none of them had to move.
    fn halves(&mut self, curves: Range<usize>, splits: &mut impl Iterator<Item = usize>) -> Result<bool> {
        if curves.len() == 1 {
            return self.step(curves.start);
        }
        let middle = curves.start + splits.next().unwrap_or(1);
        let (left, right) = (curves.start..middle, middle..curves.end);
        let mut moved = false;
        for (active, passive) in [(left.clone(), right.clone()), (right, left)] {
            let old = self.copy(active.clone());
            if self.halves(active.clone(), splits)? {
                self.carry(&old, active, passive)?;
                moved = true;
            }
        }
        Ok(moved)
    }

    fn one_by_one(&mut self) -> Result<()> {
        for curve in 0..self.steps.len() {
            let old = self.copy(curve..curve + 1);
            self.step(curve)?;
            for others in [0..curve, curve + 1..self.steps.len()] {
                self.carry(&old, curve..curve + 1, others)?;
            }
        }
        Ok(())
    }

    fn step(&mut self, curve: usize) -> Result<bool> {
        self.context.monitor.poll()?;
        let step = self.steps[curve];
        let Bearing { fit, turns, inner } = self.nodes.bearings(self.start, &[step])?[0];
        let goes_round = turns > 0.5;
        if self.order == Order::Tree && goes_round && fit.departure <= fit.rounding() {
            return Ok(false);
        }
        let inner =
            if goes_round && fit.departure < NEARLY_ROUND * fit.circle.radius { fit.circle.center } else { inner };
        self.iterations += self.nodes.step(&[Step { inner, ..step }], &|| self.context.monitor.poll())?;
        Ok(true)
    }

    fn copy(&self, curves: Range<usize>) -> R {
        self.nodes.select(&curves.collect::<Vec<_>>())
    }

    /// Moves the `passive` curves by the map that took the `active` ones from `old` to where they are.
    fn carry(&mut self, old: &R, active: Range<usize>, passive: Range<usize>) -> Result<()> {
        if passive.is_empty() {
            return Ok(());
        }
        let isolated = self.steps[active.clone()].iter().all(|step| step.isolated);
        self.nodes.carry(&passive.collect::<Vec<_>>(), [old, &self.nodes.positions(active)], isolated, self.error)
    }
}
