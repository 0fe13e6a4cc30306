//! The choices in opening a device.

use crate::sums::arithmetic::Arithmetic;

/// How to open a device.
#[derive(Clone, Debug, Default)]
pub struct GpuOptions {
    /// A part of the adapter's name, or its index.
    pub adapter: Option<String>,
    /// The arithmetic that holds the nodes, if not the best: extended or f64.
    pub arithmetic: Option<Arithmetic>,
    /// Another limit on the size of a buffer, if the device's is larger.
    pub buffer_bytes: Option<u64>,
    /// Another limit on the workgroups in a dispatch, if the device's is larger.
    pub groups: Option<u32>,
    /// Rewrites each shader's source.
    #[cfg(test)]
    pub sabotage: Option<fn(String) -> String>,
}
