//! An open wgpu device, its pipelines, and the wait for its results. Every failure becomes an error here.

use std::collections::HashMap;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::time::{Duration, Instant};

use super::adapter;
use super::job::Job;
use super::options::GpuOptions;
use super::shader::{MOST_OPERANDS, Shader};
use crate::sums::arithmetic::Arithmetic;
use crate::sums::usage::Counters;
use crate::{Error, Result};

/// The largest buffer used, whatever the device allows: shaders count words in 32 bits, and drivers bytes in 31.
const LARGEST_BUFFER_BYTES: u64 = 1 << 30;
/// The least that holds a session's jobs, and the self-test's vectors.
const SMALLEST_BUFFER_BYTES: u64 = 1 << 20;
/// The time that a submission is sized for: a twentieth of the two seconds that Windows allows, since
/// the speed was measured on one kernel.
const SUBMISSION_SECONDS: f64 = 0.1;
/// The time for a term that is assumed until it is measured: that of a weak card.
const SLOW_TERM_SECONDS: f64 = 2e-9;
/// A device that takes longer than this for each submission has hung. A software one does a whole trip in one.
const PATIENCE: Duration = Duration::from_secs(60);
const SOFTWARE_PATIENCE: Duration = Duration::from_secs(3600);

/// A shader's name, its arithmetic, and whether its terms are in f32.
pub(super) type Variant = (&'static str, Arithmetic, bool);

#[derive(Default)]
struct Compiled {
    modules: HashMap<Variant, wgpu::ShaderModule>,
    pipelines: HashMap<(Variant, &'static str), wgpu::ComputePipeline>,
}

pub(crate) struct Connection {
    pub name: String,
    pub is_software: bool,
    pub has_f64: bool,
    /// The size limit of a vector.
    pub buffer_bytes: usize,
    /// The most workgroups in a dispatch.
    pub(super) groups: usize,
    /// The distance from one job to the next in their buffer.
    pub(super) job_bytes: usize,
    /// The device's time for one term, once it is measured.
    pub term_seconds: OnceLock<f64>,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    /// For the job and the receipts, and then for each number of operands from 1 on.
    pub(super) bindings: Vec<wgpu::BindGroupLayout>,
    /// No lock here is held across a call into rayon, where this thread could pick up a task that needs it.
    compiled: Mutex<Compiled>,
    /// The buffers that the last session has left.
    pub(super) spare: Mutex<Vec<wgpu::Buffer>>,
    /// DeviceNodes from a request for results to their arrival, which another thread's wait could otherwise take.
    waiting: Mutex<()>,
    counters: Mutex<Counters>,
    /// The first error that wgpu reported since the last look.
    complaint: Arc<Mutex<Option<String>>>,
    #[cfg(test)]
    sabotage: Option<fn(String) -> String>,
}

impl Connection {
    pub fn open(adapter: &wgpu::Adapter, options: &GpuOptions) -> Result<Self> {
        let name = adapter::name(adapter);
        let refuse = |cause| Error::Device(format!("the GPU {name} cannot be opened: {cause}"));
        let mut limits = adapter.limits();
        let (bound, needed) = (limits.max_storage_buffers_per_shader_stage as usize, MOST_OPERANDS + 2);
        if bound < needed {
            return Err(refuse(format!("it binds {bound} buffers to a shader, and {needed} are needed")));
        }
        let buffer_bytes = (limits.max_storage_buffer_binding_size.min(limits.max_buffer_size))
            .min(options.buffer_bytes.map_or(LARGEST_BUFFER_BYTES, |bytes| bytes.max(SMALLEST_BUFFER_BYTES)))
            / 16
            * 16;
        let groups = limits.max_compute_workgroups_per_dimension.min(options.groups.unwrap_or(u32::MAX).max(1));
        // With these as the device's own limits, wgpu refuses any request that passes them.
        limits.max_storage_buffer_binding_size = buffer_bytes;
        limits.max_buffer_size = buffer_bytes;
        limits.max_compute_workgroups_per_dimension = groups;
        let job_bytes = size_of::<Job>().next_multiple_of(limits.min_storage_buffer_offset_alignment as usize);
        let required_features = adapter.features() & wgpu::Features::SHADER_F64;
        let descriptor = wgpu::DeviceDescriptor { required_features, required_limits: limits, ..Default::default() };
        let (device, queue) =
            without_panic(|| pollster::block_on(adapter.request_device(&descriptor)).map_err(text)).map_err(refuse)?;

        // Without a handler, wgpu panics on validation errors and when memory runs out.
        let complaint = Arc::new(Mutex::new(None));
        let (on_error, on_loss) = (complaint.clone(), complaint.clone());
        device.on_uncaptured_error(Arc::new(move |error| _ = lock(&on_error).get_or_insert(text(error))));
        device.set_device_lost_callback(move |reason, message| {
            *lock(&on_loss) = Some(format!("the device was lost ({reason:?}) {message}").trim_end().into());
        });
        Ok(Self {
            name,
            is_software: adapter::is_software(adapter),
            has_f64: !required_features.is_empty(),
            buffer_bytes: buffer_bytes as usize,
            groups: groups as usize,
            job_bytes,
            term_seconds: OnceLock::new(),
            bindings: (0..=MOST_OPERANDS).map(|operands| bindings(&device, operands)).collect(),
            device,
            queue,
            compiled: Mutex::default(),
            spare: Mutex::default(),
            waiting: Mutex::default(),
            counters: Mutex::default(),
            complaint,
            #[cfg(test)]
            sabotage: options.sabotage,
        })
    }

    /// The error for this device's failing with `cause`.
    pub fn failure(&self, cause: impl Display) -> Error {
        Error::Device(format!("the GPU {} failed: {cause}", self.name))
    }

    pub fn count<T>(&self, change: impl FnOnce(&mut Counters) -> T) -> T {
        change(&mut lock(&self.counters))
    }

    /// Frees the device's memory. Every later request fails.
    pub fn close(&self) {
        self.leak();
        // It is being given up, so a further failure changes nothing.
        _ = without_panic(|| {
            lock(&self.spare).clear();
            self.device.destroy();
            Ok(())
        });
    }

    /// Keeps the queue from ever being dropped. That would wait without end for a device that has hung, and abort the
    /// process on any other error.
    fn leak(&self) {
        std::mem::forget((self.device.clone(), self.queue.clone()));
    }

    /// The most iterations that one item may take. Mesa's software drivers silently end all loops after about 63,500; on
    /// hardware a longer item would only risk the watchdog.
    pub fn longest_loop(&self) -> usize {
        if self.is_software { 55_000 } else { 1 << 20 }
    }

    /// The terms after which work is submitted, since a watchdog times each submission. A software device has none.
    pub(super) fn terms_a_submission(&self) -> f64 {
        let seconds = self.term_seconds.get().unwrap_or(&SLOW_TERM_SECONDS);
        if self.is_software { f64::INFINITY } else { SUBMISSION_SECONDS / seconds }
    }

    /// The `outcome` of some calls into wgpu, unless that has reported an error: then this is the cause, and whatever
    /// went wrong afterwards only its effect.
    pub(super) fn judge<T>(&self, outcome: Result<T, String>) -> Result<T> {
        lock(&self.complaint).take().map_or(outcome, Err).map_err(|cause| {
            self.leak();
            self.failure(cause)
        })
    }

    /// Waits for so many `submissions`, and maps the first `bytes` of `buffer`.
    pub(super) fn map(&self, buffer: &wgpu::Buffer, bytes: u64, submissions: u32) -> Result<wgpu::BufferView, String> {
        let (_waiting, (sender, receiver)) = (lock(&self.waiting), mpsc::channel());
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |mapped| _ = sender.send(mapped));
        // `wgpu::Device::poll` panics if the device is lost while it waits; the layer below returns an error.
        let core = self.device.as_core().ok_or("it is not a native device")?;
        wait(if self.is_software { SOFTWARE_PATIENCE } else { PATIENCE * submissions }, |timeout| {
            match core.poll(wgpu::wgt::PollType::Wait { submission_index: None, timeout: Some(timeout) }) {
                Ok(_) => Ok(true),
                Err(error) if matches!(error.to_poll_error(), Some(wgpu::PollError::Timeout)) => Ok(false),
                Err(error) => Err(text(error)),
            }
        })?;
        // Another thread's submission may have seen the work end, and be about to pass the news on.
        receiver.recv_timeout(PATIENCE).map_err(|_| "its results did not arrive")?.map_err(text)?;
        buffer.get_mapped_range(..bytes).map_err(text)
    }

    /// Compiles it at its first use.
    pub(super) fn pipeline(
        &self,
        shader: &Shader,
        variant: Variant,
        kernel: &'static str,
        operands: usize,
    ) -> wgpu::ComputePipeline {
        let Compiled { modules, pipelines } = &mut *lock(&self.compiled);
        let compile = || {
            let module = modules.entry(variant).or_insert_with(|| {
                let source = shader.source(variant.1, variant.2);
                #[cfg(test)]
                let source = self.sabotage.unwrap_or(std::convert::identity)(source);
                let source = wgpu::ShaderSource::Wgsl(source.into());
                self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(shader.name), source })
            });
            let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts: &[Some(&self.bindings[0]), Some(&self.bindings[operands])],
                immediate_size: 0,
            });
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(kernel),
                layout: Some(&layout),
                module,
                entry_point: Some(&format!("main_{kernel}")),
                compilation_options: Default::default(),
                cache: None,
            })
        };
        pipelines.entry((variant, kernel)).or_insert_with(compile).clone()
    }
}

/// For so many `operands`; with none, for the job and the receipts.
fn bindings(device: &wgpu::Device, operands: usize) -> wgpu::BindGroupLayout {
    let entry = |binding: u32| {
        let is_job = operands == 0 && binding == 0;
        let ty = wgpu::BufferBindingType::Storage { read_only: is_job };
        let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset: is_job, min_binding_size: None };
        wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None }
    };
    let entries: Vec<_> = (0..if operands == 0 { 2 } else { operands as u32 }).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

/// Calls `poll` with the time that is left, until it says that the work is done. GL ends every wait after 2 s.
fn wait(patience: Duration, mut poll: impl FnMut(Duration) -> Result<bool, String>) -> Result<(), String> {
    let start = Instant::now();
    while let Some(left) = patience.checked_sub(start.elapsed()) {
        if poll(left)? {
            return Ok(());
        }
    }
    Err(format!("it gave no answer in {} s", patience.as_secs()))
}

/// The last defence: wgpu's back ends still panic on some answers that they do not expect from a driver.
pub(crate) fn without_panic<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("wgpu gave up: {}", message.unwrap_or("no reason given")))
    })
}

/// The error's message on one line.
fn text(error: impl Display) -> String {
    error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_outlasts_the_drivers_own_but_not_its_deadline() {
        let mut answers = [false, false, true].into_iter();
        assert_eq!(wait(PATIENCE, |_| Ok(answers.next().unwrap())), Ok(()));
        assert_eq!(wait(PATIENCE, |_| Err("lost".into())), Err("lost".into()));
        assert!(wait(Duration::from_millis(1), |_| Ok(false)).unwrap_err().contains("no answer"));
    }
}
