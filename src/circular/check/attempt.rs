//! The iteration and the check on one set of nodes, on either back end.

use super::estimate::Estimate;
use super::passes::FINEST;
use crate::Result;
use crate::backend::{NodeBackend, Task};
use crate::circular::context::Context;
use crate::circular::iterate::{Iteration, Stop};
use crate::circular::map::Sweep;
use crate::circular::options::{Method, Options};
use crate::discretize::{Mesh, Nodes};

/// The shares of the tolerance that the nodes and the iteration each aim at.
pub(super) const MESH_SHARE: f64 = 0.08;
const ITERATION_SHARE: f64 = 0.3;

pub(crate) struct Attempt {
    pub(crate) mesh: Mesh,
    pub(crate) images: Nodes,
    pub(crate) estimate: Estimate,
    pub(crate) stop: Stop,
}

impl Attempt {
    /// `errors` are those that the curves were meshed for. The sweeps are added to `log`.
    pub(super) fn new(
        context: &Context,
        options: &Options,
        mesh: Mesh,
        bounded: bool,
        errors: &[f64],
        log: &mut Vec<Sweep>,
    ) -> Result<Self> {
        // The sweeps are as exact as the finest nodes: rougher ones would scramble those.
        let finest = errors.iter().copied().fold(f64::INFINITY, f64::min);
        let (tolerance, Options { method, max_sweeps, .. }) = (finest / MESH_SHARE, *options);
        let can_refine = errors.iter().any(|&error| error > FINEST);
        let iteration =
            Iteration { can_refine, context, method, bounded, tolerance: ITERATION_SHARE * tolerance, max_sweeps, log };
        let mut trial = Trial { iteration, mesh: &mesh, errors, tolerance };
        let (images, stop, estimate) = context.engine.solve(&mesh, finest, method == Method::Classic, &mut trial)?;
        Ok(Self { mesh, images, estimate, stop })
    }

    pub(crate) fn is_collapsed(&self) -> bool {
        self.estimate.curves.iter().any(|curve| curve.collapsed)
    }
}

struct Trial<'a> {
    iteration: Iteration<'a>,
    mesh: &'a Mesh,
    errors: &'a [f64],
    tolerance: f64,
}

impl Task for Trial<'_> {
    type Output = (Nodes, Stop, Estimate);

    fn run<R: NodeBackend>(&mut self, nodes: &R) -> Result<Self::Output> {
        let (images, stop) = self.iteration.run(self.mesh, nodes, self.errors)?;
        let (images, estimate) = Estimate::new(self.mesh, nodes, images, self.iteration.bounded, self.tolerance)?;
        Ok((images, stop, estimate))
    }
}
