//! The solver's work on nodes that stay on a GPU, and a finished map's evaluation there.

mod circles;
mod cost;
mod device;
mod device_nodes;
mod equation;
mod evaluation;
mod history;
mod mesh_sums;
mod moves;
mod parity;
mod quadtree;
mod rules;
mod shaders;
mod speeds;
mod tester;
#[cfg(test)]
mod tests;

pub use self::cost::{DEFAULT_CARD, SLOTS_A_SECOND, TERM_SLOTS};
pub(crate) use self::cost::{Workload, is_worth_opening};
pub use self::device::Gpu;
pub(crate) use self::device::{Setup, describe_all, open_hardware};
pub(crate) use self::device_nodes::DeviceNodes;
pub(crate) use self::evaluation::{DeviceMap, Query, Reading, Verdict};
pub(crate) use self::mesh_sums::MeshSums;
pub use self::shaders::shaders;
pub use self::speeds::Speeds;
