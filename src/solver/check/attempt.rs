//! The result of one set of nodes.

use super::estimate::Estimate;
use crate::boundary::{Mesh, Nodes};
use crate::solver::iterate::Stop;

pub(crate) struct Attempt {
    pub(crate) mesh: Mesh,
    pub(crate) images: Nodes,
    pub(crate) estimate: Estimate,
    pub(crate) stop: Stop,
}

impl Attempt {
    pub(crate) fn is_collapsed(&self) -> bool {
        self.estimate.curves.iter().any(|curve| curve.collapsed)
    }
}
