//! A solved problem, and its analytic part f at any point.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;

use super::derivative_error::DerivativeError;
use super::transform::Transform;
use crate::Result;
use crate::discretize::{Mesh, Nodes, PointInterpolant, on_other_nodes};
use crate::numerics::{Cache, DoubleDouble, length, parallel};

pub(crate) struct Solution {
    pub(crate) mesh: Arc<Mesh>,
    /// f at the nodes, and f′ times the weights.
    pub(crate) values: Vec<Complex64>,
    pub(crate) differentials: Vec<Complex64>,
    /// Each curve's charge q.
    pub(crate) charges: Vec<f64>,
    /// Each curve's level h. If some curves have given values, F less their level has those values.
    pub(crate) levels: Vec<f64>,
    /// By how much it misses the boundary condition at each probe.
    pub(super) residuals: Vec<f64>,
    /// The scale of the data, and the error in the units of the tolerance.
    pub(crate) scale: f64,
    pub(crate) error: f64,
    /// The accuracy of the sums that evaluate it.
    pub(crate) accuracy: f64,
    pub(super) interpolant: Cache<PointInterpolant>,
    pub(super) derivative_error: Cache<DerivativeError>,
}

impl Solution {
    /// Builds the interpolant on all threads, which the first point's thread would otherwise do while the others wait.
    pub(crate) fn prepare(&self) -> &PointInterpolant {
        self.interpolant.get_or_build(|| {
            PointInterpolant::of_charges(&self.mesh.nodes, &self.weighted(), &self.differentials, self.accuracy)
        })
    }

    /// f times the weights.
    pub(super) fn weighted(&self) -> Vec<Complex64> {
        parallel::tabulate(self.values.len(), |j| self.values[j] * self.mesh.nodes.weights[j])
    }

    /// f and f′ at other nodes of the same curves; `None` deep in a cusp of the region.
    pub(crate) fn on_boundary(&self, nodes: &Nodes) -> Result<Vec<Option<[Complex64; 2]>>> {
        on_other_nodes(&self.mesh.nodes, [&self.weighted(), &self.differentials], nodes, self.accuracy)
    }

    /// How much the function changes over the distance by which an opened curve misses the true image of the curve as given.
    pub(crate) fn effect_of_misfit(&self, transform: &Transform, curve: usize) -> f64 {
        let misfit = transform.misfit(curve);
        let turns = || self.differentials[self.mesh.nodes.range(curve)].iter().map(|df| length(*df)).sum::<f64>();
        if misfit == 0.0 { 0.0 } else { PI * misfit * (turns() + self.charges[curve].abs()) }
    }

    /// The point `u`, f there, and f′ if asked for. Deep in a cusp of the region the nearest node stands in for the point.
    pub(crate) fn at(&self, u: DoubleDouble, derivative: bool) -> (DoubleDouble, [Complex64; 2]) {
        match self.prepare().unless_flat(&self.mesh.nodes, u, derivative) {
            Ok(values) => (u, values),
            Err(node) => (self.mesh.nodes.position(node), self.at_node(node)),
        }
    }

    /// f and f′ at a node.
    pub(crate) fn at_node(&self, node: usize) -> [Complex64; 2] {
        [self.values[node], self.differentials[node] / self.mesh.nodes.weights[node]]
    }

    /// Whether the error of f′ at `u` leaves a digit of a `derivative` that has f′ as one term. `stretch` is du/dz.
    pub(crate) fn has_a_digit(
        &self,
        transform: &Transform,
        u: DoubleDouble,
        stretch: Complex64,
        derivative: Complex64,
    ) -> bool {
        let build = || DerivativeError::new(transform, &self.mesh, &self.residuals, self.scale);
        self.derivative_error.get_or_build(build).leaves_a_digit(
            transform,
            u,
            stretch.norm(),
            derivative.norm(),
            &|| self.prepare().is_near_boundary(u),
        )
    }
}
