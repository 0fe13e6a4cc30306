//! The choices in opening a device.

use crate::sums::gpu::arithmetic::Arithmetic;

/// How to open a device.
#[derive(Clone, Debug, Default)]
pub struct GpuOptions {
    /// A part of the adapter's name, or its index.
    pub adapter: Option<String>,
    /// The one arithmetic to use, whatever accuracy a call asks for.
    pub arithmetic: Option<Arithmetic>,
    /// Another limit on the size of a buffer, if the device's is larger.
    pub buffer_bytes: Option<u64>,
    /// Another limit on the workgroups in a dispatch, if the device's is larger.
    pub groups: Option<u32>,
    /// Rewrites each shader's source.
    #[cfg(test)]
    pub sabotage: Option<fn(String) -> String>,
}
