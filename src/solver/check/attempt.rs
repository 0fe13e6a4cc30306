//! The result of one set of nodes.

use super::estimate::Estimate;
use crate::boundary::{Mesh, Nodes};
use crate::solver::iterate::Stop;

/// The least error that cautious nodes leave in a gap, for each unit of its amplification.
const CAUTIOUS_NOISE: f64 = 3e-14;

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

    /// Whether a gap is at fault, and rounding errors alone would leave the tolerance within reach.
    pub(crate) fn may_gain_by_caution(&self, tolerance: f64) -> bool {
        let mut failed =
            self.estimate.curves.iter().zip(&self.mesh.curves).filter(|(curve, _)| curve.error > tolerance);
        let within_reach = self.estimate.curves.iter().all(|curve| CAUTIOUS_NOISE * curve.amplification < tolerance);
        within_reach && !self.is_collapsed() && failed.any(|(_, survey)| survey.close)
    }
}
