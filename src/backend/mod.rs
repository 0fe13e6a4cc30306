//! Nodes that stay where the work on them is done: the interface that the solver steers, its implementations on the CPU
//! and on a GPU, and the choice between the two.

mod batching;
mod cpu;
mod description;
#[cfg_attr(not(feature = "gpu"), path = "absent.rs")]
mod engine;
#[cfg(feature = "gpu")]
pub(crate) mod gpu;
mod interface;
mod limits;
mod neighbourhood;
mod node_sums;
mod task;

pub(crate) use self::batching::needs_later_batches;
pub use self::description::Device;
pub(crate) use self::engine::Engine;
pub(crate) use self::interface::{Bearing, History, NodeBackend};
pub(crate) use self::node_sums::NodeSums;
pub(crate) use self::task::Task;

/// Opens and tests every GPU adapter, the preferred one first. Empty without the `gpu` feature.
///
/// ```no_run
/// for (index, device) in koebe::devices().iter().enumerate() {
///     println!("{index}: {device}");
/// }
/// ```
pub fn devices() -> Vec<Device> {
    Engine::devices()
}
