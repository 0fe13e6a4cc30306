//! What the solver may ask of a set of curves, wherever its nodes are kept.
//!
//! Only a few numbers for each curve go in or come out, but for [`NodeBackend::load`], [`NodeBackend::fetch`] and
//! [`NodeBackend::probe`]. A device may put work off until a result is asked for, and report its failure then.

use std::ops::Range;

use num_complex::Complex64;

use crate::Result;
use crate::discretize::{Nodes, Spacing, Step};
use crate::numerics::Overlaps;
use crate::sums::{CircleFit, Points, Series, Spectrum};

/// Where a curve stands before its step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bearing {
    pub(crate) fit: CircleFit,
    /// How often it goes round the circle's centre. A sliver can lie along a circle and not go round it.
    pub(crate) turns: f64,
    /// Where other curves' steps have taken its inner point. They are analytic there, so Cauchy's formula on the
    /// curve's own nodes tells.
    pub(crate) inner: Complex64,
}

/// The nodes and weights of some curves.
pub(crate) trait NodeBackend: Clone + Send + Sync {
    /// The coefficients of each curve's series.
    type Coefficients;
    type History: History<Self>;

    /// Whether the work is done by the host's threads.
    const USES_THREADS: bool;
    /// The fewest curves with corners that take their steps together. That costs several times the terms, and saves nearly
    /// all round trips.
    const MIN_CORNER_BATCH: usize;

    /// As [`Nodes::starts`].
    fn starts(&self) -> &[usize];

    fn curves(&self) -> usize {
        self.starts().len() - 1
    }

    fn len(&self) -> usize {
        self.starts()[self.curves()]
    }

    /// The nodes of one curve.
    fn count(&self, curve: usize) -> usize {
        self.starts()[curve + 1] - self.starts()[curve]
    }

    /// Other `nodes`, kept where these are. They need `spacings` only if they are to take steps.
    fn load(&self, nodes: Nodes, spacings: &[Spacing]) -> Self;

    /// The nodes, in the host's memory.
    fn fetch(self) -> Result<Nodes>;

    /// A copy of some curves that need not have their weights or low parts.
    fn positions(&self, curves: Range<usize>) -> Self;

    /// A copy of some curves, in the order given.
    fn select(&self, curves: &[usize]) -> Self;

    /// Writes back what [`Self::select`] took.
    fn replace(&mut self, curves: &[usize], part: &Self);

    /// Says that no corner is left, so that doubles hold the nodes.
    fn drop_lows(&mut self);

    /// Each curve's nearest circle.
    fn fits(&self) -> Result<Vec<CircleFit>>;

    /// Each curve's circle, with the least distance from a node to the next.
    fn fits_and_gaps(&self) -> Result<Vec<(CircleFit, f64)>>;

    /// The bearings of the curves of `steps`, whose inner points belong to the nodes as they were at the `start`.
    fn bearings(&self, start: &Self, steps: &[Step]) -> Result<Vec<Bearing>>;

    /// The farthest that a node has come from `before`, times its curve's scale.
    fn largest_move(&self, before: &Self, scales: &[f64]) -> Result<f64>;

    /// Puts each curve of `steps` on the circle that it would map to if it were alone. `poll` may end the work.
    /// Returns the GMRES iterations, summed.
    fn step(&mut self, steps: &[Step], poll: &(dyn Fn() -> Result<()> + Sync)) -> Result<usize>;

    /// Moves the `passive` curves, given in order, by the map that takes `old` to `new`, to within `error`. Curves that lie
    /// between them in the numbering may be spoilt. If the active curves are `isolated`, plain quadrature will do.
    fn carry(&mut self, passive: &[usize], old_and_new: [&Self; 2], isolated: bool, error: f64) -> Result<()>;

    /// Adds to each curve the displacements that took all other curves from the `start` to where they are. Only those
    /// that are `close` need more than plain quadrature. Returns the others' largest share in a node's derivative.
    fn superpose(&mut self, start: &Self, close: &[usize], error: f64) -> Result<f64>;

    /// Each curve's circle, and its series unless it is `hard`.
    fn analyse(&self, hard: &[bool]) -> Result<(Vec<Spectrum>, Self::Coefficients)>;

    /// Moves all nodes by the sum of so many `terms` of each series. Returns the largest derivative of that sum.
    fn add_series(&mut self, coefficients: Self::Coefficients, terms: &[usize], accuracy: f64) -> Result<f64>;

    /// The displacement at the `probes`, one after each node, of the map that takes these nodes to `images`. It is
    /// infinite where Cauchy's formula has no denominator to speak of.
    fn probe(&self, images: &Self, probes: &Nodes, accuracy: f64) -> Result<Vec<Complex64>>;

    /// The sum of the `series` at some `targets`, which lie on as many curves, each with a point for each term.
    fn sum_series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Vec<Complex64>>;
}

/// The last sweeps, as [`Anderson`](crate::numerics::Anderson) mixing needs them. A curve's scale weighs its part in
/// the residual, and is 0 if it does not count.
pub(crate) trait History<R>: Default {
    /// Adds the sweep from `before` to `nodes`, and keeps the last `depth` changes from one sweep to the next.
    fn record(&mut self, before: &R, nodes: &R, scales: &[f64], depth: usize) -> Result<Vec<Overlaps>>;

    /// Prepares the correction −Σ c_k Δg_k. Returns the largest share by which it would change a weight.
    fn combine(&mut self, coefficients: &[f64], nodes: &R, scales: &[f64]) -> Result<f64>;

    /// Adds this `share` of the correction.
    fn correct(&mut self, nodes: &mut R, share: f64);
}
