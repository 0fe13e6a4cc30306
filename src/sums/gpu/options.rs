//! The choices in opening a device.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::sums::arithmetic::Arithmetic;

/// How to open a device.
#[derive(Clone, Debug, Default)]
pub struct GpuOptions {
    /// A part of the adapter's name, or its index.
    pub adapter: Option<String>,
    /// The only arithmetic that may hold the nodes: extended or f64.
    pub arithmetic: Option<Arithmetic>,
    /// Another limit on the size of a buffer, if the device's is larger.
    pub buffer_bytes: Option<u64>,
    /// Another limit on the workgroups in a dispatch, if the device's is larger.
    pub groups: Option<u32>,
    /// Whether each dispatch is run alone and recorded, which is slow.
    pub profile: bool,
    /// Whether self-tests and timings are run even if an earlier process has left their results.
    pub retest: bool,
    /// For a device that is prepared beside the CPU's work: it compiles on one thread, and gives up once this is set.
    pub background: Option<Arc<AtomicBool>>,
    /// A limit on the size of a buffer that sessions go by, though the device has another.
    #[cfg(test)]
    pub believed_bytes: Option<u64>,
    /// Rewrites each shader's source.
    #[cfg(test)]
    pub sabotage: Option<fn(String) -> String>,
}
