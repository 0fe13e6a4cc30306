//! What each dispatch did, for the benchmarks.

use std::sync::Mutex;

use super::shader::{Shader, Variant};

/// One launch of a kernel.
#[derive(Clone, Debug)]
pub struct Dispatch {
    /// The shader that the kernel is in.
    pub shader: &'static Shader,
    /// The kernel's name.
    pub kernel: &'static str,
    /// The variant that it ran in.
    pub variant: Variant,
    /// Its items, each of which is a thread.
    pub threads: u64,
    /// The terms that it summed.
    pub terms: u64,
    /// Its time on the device, if that has timestamp queries.
    pub seconds: Option<f64>,
}

/// The state of a device on which each dispatch is a round trip of its own.
pub(super) struct Profile {
    pub dispatches: Mutex<Vec<Dispatch>>,
    /// The start and the end of a pass.
    pub timestamps: Option<wgpu::QuerySet>,
}

impl Profile {
    pub fn new(device: &wgpu::Device) -> Self {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let has_timestamps = device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        Self { dispatches: Mutex::default(), timestamps: has_timestamps.then(|| device.create_query_set(&descriptor)) }
    }
}
