//! A solved problem, and its analytic part at any point.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;

use super::transform::Transform;
use crate::Result;
use crate::discretize::{Mesh, Nodes, PointInterpolant, Rules, on_other_nodes};
use crate::numerics::{Cache, DoubleDouble, length, parallel};

pub(crate) struct Solution {
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) rules: Arc<Rules>,
    /// f at the nodes, and f′ times the weights.
    pub(crate) values: Vec<Complex64>,
    pub(crate) slopes: Vec<Complex64>,
    pub(crate) charges: Vec<f64>,
    pub(crate) levels: Vec<f64>,
    /// In the units of the tolerance.
    pub(crate) error: f64,
    /// Of the sums that evaluate it.
    pub(crate) accuracy: f64,
    pub(super) index: Cache<PointInterpolant>,
}

impl Solution {
    /// Builds the index on all threads, which the first point's thread would otherwise do while the others wait.
    pub(crate) fn prepare(&self) -> &PointInterpolant {
        self.index.get_or_build(|| {
            PointInterpolant::of_charges(&self.mesh.nodes, &self.weighted(), &self.slopes, self.accuracy)
        })
    }

    /// f times the weights.
    pub(super) fn weighted(&self) -> Vec<Complex64> {
        parallel::tabulate(self.values.len(), |j| self.values[j] * self.mesh.nodes.weights[j])
    }

    /// f and f′ at other nodes of the same curves; `None` deep in a cusp of the region.
    pub(crate) fn on_boundary(&self, nodes: &Nodes) -> Result<Vec<Option<[Complex64; 2]>>> {
        on_other_nodes(&self.mesh.nodes, [&self.weighted(), &self.slopes], nodes, self.accuracy)
    }

    /// How much the function changes over the distance by which an opened curve misses its true place.
    pub(crate) fn effect_of_misfit(&self, transform: &Transform, curve: usize) -> f64 {
        let misfit = transform.misfit(curve);
        let turns = || self.slopes[self.mesh.nodes.range(curve)].iter().map(|slope| length(*slope)).sum::<f64>();
        if misfit == 0.0 { 0.0 } else { PI * misfit * (turns() + self.charges[curve].abs()) }
    }

    /// The place, f there, and f′ if asked for. Deep in a cusp of the region the nearest node stands in for the place.
    pub(crate) fn at(&self, place: DoubleDouble, derivative: bool) -> (DoubleDouble, [Complex64; 2]) {
        let nodes = &self.mesh.nodes;
        match self.prepare().unless_flat(nodes, place, derivative) {
            Ok(values) => (place, values),
            Err(node) => (nodes.place(node), [self.values[node], self.slopes[node] / nodes.weights[node]]),
        }
    }
}
