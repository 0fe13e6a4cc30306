//! The iteration and the check on one set of nodes, on either back end.

use super::estimate::{CurveError, Estimate};
use crate::Result;
use crate::backend::{NodeBackend, Task};
use crate::circular::context::Context;
use crate::circular::iterate::{Iteration, Stop};
use crate::circular::map::Sweep;
use crate::circular::options::{Method, Options};
use crate::discretize::{AIMS, Culprit, Evidence, Inversion, Mesh, Nodes};

/// The shares of the tolerance that the nodes and the iteration each aim at. Fitted, and pinned by
/// `tests/maps/tolerance.rs`.
pub(super) const MESH_SHARE: f64 = 0.08;
const ITERATION_SHARE: f64 = 0.3;
/// The error that rounding explains, before a gap amplifies it. Fitted to a device without f64, which sums to about 4e-14, and
/// pinned by `rounding` in `tests/maps/shortfalls.rs`.
const ROUNDING_LEVEL: f64 = 2e-12;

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
        let can_refine = errors.iter().any(|&error| error > AIMS.least);
        let iteration =
            Iteration { can_refine, context, method, bounded, tolerance: ITERATION_SHARE * tolerance, max_sweeps, log };
        let mut trial = Trial { iteration, mesh: &mesh, errors, tolerance };
        let (images, stop, estimate) = context.engine.solve(&mesh, finest, method == Method::Classic, &mut trial)?;
        Ok(Self { mesh, images, estimate, stop })
    }

    pub(crate) fn is_collapsed(&self) -> bool {
        self.estimate.curves.iter().any(|curve| curve.collapsed)
    }

    /// What it shows of the cause of its error.
    pub(super) fn evidence(&self, inversion: Inversion) -> Evidence<'_> {
        let culprit = |(curve, &CurveError { error, node, amplification, neighbour, .. }): (usize, &CurveError)| {
            let point = inversion.back(self.mesh.probes.high[node]);
            Culprit { curve, point, error, rounding: ROUNDING_LEVEL * amplification, amplification, neighbour }
        };
        let curves = self.estimate.curves.iter().enumerate();
        let collapsed = curves.clone().filter(|(_, curve)| curve.collapsed && curve.size.is_finite());
        Evidence {
            curves: &self.mesh.curves,
            worst: curves.max_by(|a, b| a.1.error.total_cmp(&b.1.error)).map(culprit),
            collapsed: collapsed.min_by(|a, b| a.1.size.total_cmp(&b.1.size)).map(culprit),
            ..Evidence::default()
        }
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
