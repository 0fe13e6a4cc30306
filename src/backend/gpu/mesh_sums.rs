//! A mesh on a device, with the plans of the Cauchy sums from its nodes.

use std::sync::Arc;

use num_complex::Complex64;

use crate::Result;
use crate::discretize::Mesh;
use crate::sums::gpu::{CauchySum, NodeSet, Session, Sources};

pub(crate) struct MeshSums {
    nodes: NodeSet,
    /// The sums at the nodes, and at the probes.
    sums: [CauchySum; 2],
}

impl MeshSums {
    pub fn new(session: &Arc<Session>, mesh: &Mesh, accuracy: f64) -> Self {
        let nodes = NodeSet::upload(session, mesh.nodes.points(), &mesh.nodes.weights, |_| 0);
        let sums = [&nodes, &nodes.alike(mesh.probes.points(), &[])]
            .map(|targets| CauchySum::new([&nodes, targets], Sources::All, accuracy, 1, false).planned());
        Self { nodes, sums }
    }

    /// Σ q/(ζ − z) over the nodes ζ, at each other node or at each probe; `None` if the mesh is too large for the device.
    pub fn cauchy(&self, charges: &[Complex64], at_probes: bool) -> Result<Option<Vec<Complex64>>> {
        let (session, format) = (self.nodes.session(), self.nodes.session().format);
        let sent = self.nodes.tabulate(|j| format.number(charges[j] * format.scale));
        let sums = self.sums[usize::from(at_probes)].sums(&sent);
        session.conclude(self.nodes.read(&sums, |number| format.value(number)))
    }
}
