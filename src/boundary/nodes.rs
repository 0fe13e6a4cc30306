//! The quadrature nodes of a set of curves, which travel with the map.

use std::ops::Range;

use num_complex::Complex64;

use crate::numerics::{Precise, worst};
use crate::sums::Points;

/// Curve c has the nodes `starts[c]..starts[c + 1]`, in the order of its parameter.
#[derive(Clone, Debug)]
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

impl Nodes {
    pub(crate) fn len(&self) -> usize {
        self.high.len()
    }

    pub(crate) fn curves(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn range(&self, curve: usize) -> Range<usize> {
        self.span(curve..curve + 1)
    }

    /// The nodes of consecutive curves.
    pub(crate) fn span(&self, curves: Range<usize>) -> Range<usize> {
        self.starts[curves.start]..self.starts[curves.end]
    }

    pub(crate) fn points(&self) -> Points<'_> {
        Points { high: &self.high, low: &self.low }
    }

    pub(crate) fn point(&self, index: usize) -> Precise {
        Precise { high: self.high[index], low: self.points().low_at(index) }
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
        let mut selection = Self::default();
        for curve in curves {
            selection.push(self.points().slice(self.range(curve)), &self.weights[self.range(curve)]);
        }
        selection
    }

    /// Writes back what [`Self::select`] took.
    pub(crate) fn replace(&mut self, curves: impl IntoIterator<Item = usize>, selection: &Self) {
        for (index, curve) in curves.into_iter().enumerate() {
            let (here, there) = (self.range(curve), selection.range(index));
            self.high[here.clone()].copy_from_slice(&selection.high[there.clone()]);
            self.weights[here.clone()].copy_from_slice(&selection.weights[there.clone()]);
            if !self.low.is_empty() {
                self.low[here].copy_from_slice(&selection.low[there]);
            }
        }
    }

    /// The farthest that a node has come from `before`, times its curve's `scale`.
    pub(crate) fn largest_move(&self, before: &Self, scale: impl Fn(usize) -> f64) -> f64 {
        let squared =
            |curve: usize| self.range(curve).map(|j| (self.high[j] - before.high[j]).norm_sqr()).fold(0.0, worst);
        (0..self.curves()).map(|curve| scale(curve) * squared(curve).sqrt()).fold(0.0, worst)
    }

    /// The curves that are not among `curves`.
    pub(crate) fn others(&self, curves: &[usize]) -> Vec<usize> {
        let mut listed = vec![false; self.curves()];
        curves.iter().for_each(|&curve| listed[curve] = true);
        (0..self.curves()).filter(|&curve| !listed[curve]).collect()
    }
}
