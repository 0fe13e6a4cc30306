//! Cauchy sums from all nodes of a mesh, on either back end, with what they share kept from one to the next.

use num_complex::Complex64;

use super::engine::{Engine, Kept};
use crate::Result;
use crate::discretize::Mesh;
use crate::sums::{Field, FmmPlan};

pub(crate) struct NodeSums<'a> {
    engine: &'a Engine,
    mesh: &'a Mesh,
    /// The finest that any sum needs.
    accuracy: f64,
    /// The nodes, and the probes.
    targets: [FmmPlan<'a>; 2],
    /// The nodes and the probes as targets of the logarithms, and the sources of those.
    coarse: [FmmPlan<'a>; 2],
    inner: FmmPlan<'a>,
    kept: Kept,
}

impl<'a> NodeSums<'a> {
    /// `inner` has a point in each curve.
    pub(crate) fn new(engine: &'a Engine, mesh: &'a Mesh, inner: &'a [Complex64], accuracy: f64) -> Self {
        let targets = [&mesh.nodes, &mesh.probes].map(|targets| FmmPlan::new(targets.points()));
        let coarse = [&mesh.nodes, &mesh.probes].map(|targets| FmmPlan::coarse(targets.points()));
        Self { engine, mesh, accuracy, targets, coarse, inner: FmmPlan::new(inner.into()), kept: Kept::default() }
    }

    /// Σ q/(ζ − z) over the nodes ζ, at each other node or at each probe.
    pub(crate) fn cauchy(&self, charges: &[Complex64], at_probes: bool, accuracy: f64) -> Result<Vec<Complex64>> {
        let on_device = self.engine.cauchy(self.mesh, &self.kept, charges, at_probes, self.accuracy)?;
        let [nodes, targets] = [false, at_probes].map(|at_probes| &self.targets[usize::from(at_probes)]);
        Ok(on_device.unwrap_or_else(|| nodes.cauchy(charges, targets, accuracy.max(self.accuracy))))
    }

    /// The real part of Σ q log(z − a) over the inner points a, and its derivative. Shaders have no logarithm in doubles.
    pub(crate) fn logarithms(&self, charges: &[f64], at_probes: bool, accuracy: f64) -> Field {
        self.inner.logarithms(charges, &self.coarse[usize::from(at_probes)], accuracy.max(self.accuracy))
    }
}
