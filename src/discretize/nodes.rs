//! The quadrature nodes of a set of curves, which travel with the map.

use std::ops::Range;

use num_complex::Complex64;

use crate::numerics::{DoubleDouble, largest, parallel, worst, zeros};
use crate::sums::{CircleFit, Curves, Points, fit_circle};

/// Curve c has the nodes `starts[c]..starts[c + 1]`, in the order of its parameter.
#[derive(Debug)]
pub(crate) struct Nodes {
    pub(crate) starts: Vec<usize>,
    pub(crate) high: Vec<Complex64>,
    /// As [`Points::low`]: empty unless some curve has corners.
    pub(crate) low: Vec<Complex64>,
    /// The quadrature weights dζ/(2πi), signed so that the region lies on the left.
    pub(crate) weights: Vec<Complex64>,
}

impl Default for Nodes {
    fn default() -> Self {
        Self { starts: vec![0], high: Vec::new(), low: Vec::new(), weights: Vec::new() }
    }
}

/// One curve of some [`Nodes`].
pub(crate) struct CurveMut<'a> {
    pub(crate) high: &'a mut [Complex64],
    pub(crate) low: &'a mut [Complex64],
    pub(crate) weights: &'a mut [Complex64],
}

impl<'a> CurveMut<'a> {
    /// Takes the first `count` nodes off.
    fn split_off(&mut self, count: usize) -> Self {
        let take = |array: &mut &'a mut [Complex64]| array.split_off_mut(..count.min(array.len())).unwrap_or_default();
        Self { high: take(&mut self.high), low: take(&mut self.low), weights: take(&mut self.weights) }
    }

    /// Becomes a curve of `nodes`.
    pub(crate) fn copy_from(&mut self, nodes: &Nodes, curve: usize) {
        let range = nodes.range(curve);
        self.high.copy_from_slice(&nodes.high[range.clone()]);
        self.weights.copy_from_slice(&nodes.weights[range.clone()]);
        match nodes.low.get(range) {
            Some(low) if !self.low.is_empty() => self.low.copy_from_slice(low),
            _ => self.low.fill(Complex64::ZERO),
        }
    }
}

impl Clone for Nodes {
    fn clone(&self) -> Self {
        self.select(0..self.curves())
    }
}

impl Nodes {
    /// Curves of these numbers of nodes, all 0. Their memory is first touched by whoever fills it.
    pub(crate) fn zeros(counts: impl Iterator<Item = usize>, has_lows: bool) -> Self {
        let mut starts = vec![0];
        counts.for_each(|count| starts.push(starts[starts.len() - 1] + count));
        let array = |wanted: bool| zeros(if wanted { starts[starts.len() - 1] } else { 0 });
        Self { high: array(true), low: array(has_lows), weights: array(true), starts }
    }

    /// Lets `change` have each of `curves`, on any thread.
    pub(crate) fn update(&mut self, curves: Range<usize>, change: &(dyn Fn(usize, CurveMut) + Sync)) {
        let starts = &self.starts[curves.start..=curves.end];
        let mut rest = CurveMut { high: &mut self.high, low: &mut self.low, weights: &mut self.weights };
        rest.split_off(starts[0]);
        let parts = parallel::item_runs(starts).map(|run| (rest.split_off(starts[run.end] - starts[run.start]), run));
        parallel::map_parts(parts, |(mut part, run)| {
            run.for_each(|item| change(curves.start + item, part.split_off(starts[item + 1] - starts[item])));
        });
    }

    /// Lets `change` have each curve, with the same curve of an `other` set of the same shape.
    pub(crate) fn update_with(&mut self, other: &mut Self, change: &(dyn Fn(usize, CurveMut, CurveMut) + Sync)) {
        let starts = &self.starts;
        let mut rest = CurveMut { high: &mut self.high, low: &mut self.low, weights: &mut self.weights };
        let mut others = CurveMut { high: &mut other.high, low: &mut other.low, weights: &mut other.weights };
        let count = |run: &Range<usize>| starts[run.end] - starts[run.start];
        let parts =
            parallel::item_runs(starts).map(|run| (rest.split_off(count(&run)), others.split_off(count(&run)), run));
        parallel::map_parts(parts, |(mut part, mut other, run)| {
            run.for_each(|curve| {
                change(curve, part.split_off(count(&(curve..curve + 1))), other.split_off(count(&(curve..curve + 1))))
            });
        });
    }

    pub(crate) fn curve_mut(&mut self, curve: usize) -> CurveMut<'_> {
        let range = self.range(curve);
        let low = self.low.get_mut(range.clone()).unwrap_or_default();
        CurveMut { high: &mut self.high[range.clone()], low, weights: &mut self.weights[range] }
    }

    pub(crate) fn fit(&self, curve: usize) -> CircleFit {
        fit_circle(&self.high[self.range(curve)], &self.weights[self.range(curve)])
    }

    pub(crate) fn fits(&self) -> Vec<CircleFit> {
        parallel::map_items(&self.starts, |curve| self.fit(curve))
    }

    pub(crate) fn len(&self) -> usize {
        self.high.len()
    }

    pub(crate) fn position(&self, node: usize) -> DoubleDouble {
        DoubleDouble { high: self.high[node], low: self.low.get(node).copied().unwrap_or_default() }
    }

    pub(crate) fn curves(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn range(&self, curve: usize) -> Range<usize> {
        self.span(curve..curve + 1)
    }

    /// The curve that a node lies on.
    pub(crate) fn curve_of(&self, node: usize) -> usize {
        self.starts.partition_point(|&start| start <= node) - 1
    }

    /// The nodes of consecutive curves.
    pub(crate) fn span(&self, curves: Range<usize>) -> Range<usize> {
        self.starts[curves.start]..self.starts[curves.end]
    }

    pub(crate) fn points(&self) -> Points<'_> {
        Points { high: &self.high, low: &self.low, curves: Curves::Starts(&self.starts) }
    }

    /// Adds a curve.
    pub(crate) fn push(&mut self, points: Points, weights: &[Complex64]) {
        if !points.low.is_empty() {
            self.low.resize(self.high.len(), Complex64::ZERO);
            self.low.extend_from_slice(points.low);
        }
        self.high.extend_from_slice(points.high);
        self.weights.extend_from_slice(weights);
        if !self.low.is_empty() {
            self.low.resize(self.high.len(), Complex64::ZERO);
        }
        self.starts.push(self.high.len());
    }

    /// A copy of some curves, in the order given.
    pub(crate) fn select(&self, curves: impl IntoIterator<Item = usize>) -> Self {
        let curves: Vec<usize> = curves.into_iter().collect();
        let mut selection = Self::zeros(curves.iter().map(|&curve| self.range(curve).len()), !self.low.is_empty());
        selection.update(0..curves.len(), &|index, mut curve| curve.copy_from(self, curves[index]));
        selection
    }

    /// The farthest that a node has come from `before`, times its curve's `scale`.
    pub(crate) fn largest_move(&self, before: &[Complex64], scale: impl Fn(usize) -> f64 + Sync) -> f64 {
        let moved = |curve: usize| {
            let range = self.range(curve);
            scale(curve)
                * largest(self.high[range.clone()].iter().zip(&before[range]).map(|(now, before)| now - before))
        };
        parallel::map_items(&self.starts, moved).into_iter().fold(0.0, worst)
    }
}
