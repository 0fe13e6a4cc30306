//! Work that is written once, for nodes on either back end.

use super::interface::NodeBackend;
use crate::Result;

pub(crate) trait Task {
    type Output;

    /// It may be run again, on the CPU, if a device fails.
    fn run<R: NodeBackend>(&mut self, nodes: &R) -> Result<Self::Output>;
}
