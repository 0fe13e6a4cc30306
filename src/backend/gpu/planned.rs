//! A mesh on a device, with the plans of its Cauchy sums.

use num_complex::Complex64;

use super::device::Gpu;
use crate::Result;
use crate::discretize::Mesh;
use crate::numerics::{largest, parallel};
use crate::sums::gpu::{Plan, Precision, Rows, Sources};

pub(crate) struct Planned {
    /// The nodes, and the probes.
    targets: [(Rows, Option<Plan>); 2],
    precision: Precision,
}

impl Planned {
    pub fn new(gpu: &Gpu, mesh: &Mesh, accuracy: f64) -> Self {
        let session = gpu.session(largest(mesh.nodes.high.iter().copied()), !mesh.nodes.low.is_empty());
        let nodes = Rows::upload(&session, mesh.nodes.points(), &mesh.nodes.weights, |_| 0);
        let precision = Precision::new(&session, accuracy, 1, false);
        let targets = [nodes.clone(), nodes.alike(mesh.probes.points(), &[])].map(|targets| {
            let plan = nodes.plan(&targets, Sources::All, precision);
            (targets, plan)
        });
        Self { targets, precision }
    }

    pub fn cauchy(&self, charges: &[Complex64], at_probes: bool) -> Result<Vec<Complex64>> {
        let (nodes, (targets, plan)) = (&self.targets[0].0, &self.targets[usize::from(at_probes)]);
        let (session, format) = (&nodes.session, nodes.session.format);
        let sent = session.tabulate(charges.len(), 1, |j, row| row[0] = format.number(charges[j] * format.scale));
        let field = nodes.cauchy_by(plan.as_ref(), &sent, targets, self.precision);
        session.fetch([&field], |[field]| parallel::tabulate(charges.len(), |j| format.value(field[j])))
    }
}
