//! What a map is made of.

use crate::discretize::{Nodes, Plane};
use crate::numerics::Circle;

/// A circular map in the solver's plane.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) plane: Plane,
    pub(crate) nodes: Nodes,
    pub(crate) images: Nodes,
    /// The outer curve's last.
    pub(crate) circles: Vec<Circle>,
}
