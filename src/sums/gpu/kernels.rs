//! A device's kernels. Each is linked when a job first records it, and compiled when that job first submits it.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use wgpu::{BindGroupLayout, ComputePipeline, Device, PipelineCache};

use super::link::Module;
use super::options::GpuOptions;
use super::shader::{Shader, Variant};
use super::store::Store;
use super::sync::lock;

/// The most bytes of a job.
pub(super) const JOB_BYTES: usize = 64;
/// The name of the driver's pipeline cache in the [`Store`].
const PIPELINES: &str = "pipelines";

pub(super) struct Kernel {
    pub module: Module,
    /// The layout of its operands.
    pub layout: BindGroupLayout,
    pub pipeline: OnceLock<ComputePipeline>,
}

#[derive(Default)]
struct Linked {
    by_variant: HashMap<(&'static str, Variant), Arc<Kernel>>,
    /// Variants that differ in nothing that a kernel depends on share it.
    by_label: HashMap<String, Arc<Kernel>>,
    /// For each sequence of operands that are written or not.
    layouts: HashMap<Vec<bool>, BindGroupLayout>,
}

pub(super) struct Kernels {
    device: Device,
    /// The layout of the job and the receipts.
    pub shared_layout: BindGroupLayout,
    linked: Mutex<Linked>,
    /// The labels of those that have passed a self-test.
    pub tested: Mutex<HashSet<String>>,
    cache: Option<PipelineCache>,
    #[cfg(test)]
    sabotage: Option<fn(String) -> String>,
}

impl Kernels {
    pub fn new(device: &Device, store: &Store, _options: &GpuOptions) -> Self {
        Self {
            device: device.clone(),
            shared_layout: layout(device, &[false, true], true),
            linked: Mutex::default(),
            tested: Mutex::default(),
            cache: device.features().contains(wgpu::Features::PIPELINE_CACHE).then(|| open_cache(device, store)),
            #[cfg(test)]
            sabotage: _options.sabotage,
        }
    }

    pub fn get(&self, shader: &Shader, name: &'static str, variant: Variant) -> Arc<Kernel> {
        let Linked { by_variant, by_label, layouts } = &mut *lock(&self.linked);
        let link = || {
            let module = shader.link(name, variant);
            let access = module.operands.iter().map(|operand| operand.is_written).collect();
            let layout = layouts.entry(access).or_insert_with_key(|access| layout(&self.device, access, false)).clone();
            let entry = by_label.entry(module.label.clone());
            entry.or_insert_with(|| Arc::new(Kernel { module, layout, pipeline: OnceLock::new() })).clone()
        };
        by_variant.entry((name, variant)).or_insert_with(link).clone()
    }

    /// Compiles those of `kernels` that have no pipeline yet, side by side on so many `threads`, for as long as they are
    /// `wanted`. The threads are not rayon's: the caller holds a lock, and must not pick up another task meanwhile.
    pub fn compile<'a>(
        &self,
        kernels: impl Iterator<Item = &'a Kernel>,
        threads: usize,
        wanted: impl Fn() -> bool + Sync,
    ) {
        let mut labels = HashSet::new();
        let missing: Vec<&Kernel> =
            kernels.filter(|kernel| kernel.pipeline.get().is_none() && labels.insert(&kernel.module.label)).collect();
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(kernel) = missing.get(next.fetch_add(1, Relaxed)).filter(|_| wanted()) {
                kernel.pipeline.get_or_init(|| self.pipeline(kernel));
            }
        };
        std::thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            (1..threads.min(missing.len())).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
    }

    /// The labels of the kernels that have been compiled.
    #[cfg(test)]
    pub fn compiled(&self) -> Vec<String> {
        let kernels = lock(&self.linked).by_label.clone().into_iter();
        kernels.filter(|(_, kernel)| kernel.pipeline.get().is_some()).map(|(label, _)| label).collect()
    }

    pub fn save(&self, store: &Store) {
        if let Some(data) = self.cache.as_ref().and_then(PipelineCache::get_data) {
            store.write(PIPELINES, &data);
        }
    }

    fn pipeline(&self, kernel: &Kernel) -> ComputePipeline {
        let (label, source) = (Some(kernel.module.label.as_str()), kernel.module.source.clone());
        #[cfg(test)]
        let source = self.sabotage.unwrap_or(std::convert::identity)(source);
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&self.shared_layout), Some(&kernel.layout)],
            immediate_size: 0,
        });
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: self.cache.as_ref(),
        })
    }
}

/// wgpu has no safe way to a pipeline cache, and without one Mesa's compiler for AMD takes 0.6 s or more for all kernels.
#[allow(unsafe_code)]
fn open_cache(device: &Device, store: &Store) -> PipelineCache {
    let data = store.read(PIPELINES);
    let descriptor = wgpu::PipelineCacheDescriptor { label: None, data: data.as_deref(), fallback: true };
    // SAFETY: The data must come from `PipelineCache::get_data` on a like device. Only `Kernels::save` writes this file,
    // and the store returns it only if its hash shows it unchanged, and written for this device and driver.
    unsafe { device.create_pipeline_cache(&descriptor) }
}

/// The layout of storage buffers that are each `written` or not. If it `has_job`, that is the first.
fn layout(device: &Device, written: &[bool], has_job: bool) -> BindGroupLayout {
    let entry = |(binding, &is_written): (u32, &bool)| {
        let ty = wgpu::BufferBindingType::Storage { read_only: !is_written };
        let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset: has_job && binding == 0, min_binding_size: None };
        wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None }
    };
    let entries: Vec<_> = (0..).zip(written).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}
