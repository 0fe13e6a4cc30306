//! An open wgpu device, and the wait for its results. Every failure becomes an error here.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::time::{Duration, Instant};

use wgpu::Features;

use super::adapter;
use super::kernels::{JOB_BYTES, Kernel, Kernels};
use super::options::GpuOptions;
use super::profile::{Dispatch, Profile};
use super::store::Store;
use super::sync::{lock, without_panic};
use crate::sums::usage::Counters;
use crate::{Error, Result};

/// The largest buffer used, whatever the device allows. Derived: shaders count words in 32 bits, and drivers bytes in 31.
const LARGEST_BUFFER_BYTES: u64 = 1 << 30;
/// Derived: the least that holds a session's jobs, and the self-test's vectors.
const SMALLEST_BUFFER_BYTES: u64 = 1 << 20;
/// The time that a submission is sized for. Derived: a twentieth of the two seconds that Windows allows, since
/// the speed was measured on one kernel.
const SUBMISSION_SECONDS: f64 = 0.1;
/// The time for a term that is assumed until it is measured: that of a weak card. Fitted: only the
/// self-test runs before then.
const SLOW_TERM_SECONDS: f64 = 2e-9;
/// A device that takes longer than this for each submission has hung. A software one does a whole trip in one.
/// Fitted: both are far beyond any honest wait.
const PATIENCE: Duration = Duration::from_secs(60);
const SOFTWARE_PATIENCE: Duration = Duration::from_secs(3600);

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
    pub(super) kernels: Kernels,
    pub store: Store,
    pub(super) profile: Option<Profile>,
    /// The threads that may compile at once.
    compilers: usize,
    /// As [`GpuOptions::background`].
    abandoned: Option<Arc<AtomicBool>>,
    /// The buffers that the last session has left.
    pub(super) spare: Mutex<Vec<wgpu::Buffer>>,
    /// Held from a request for results to their arrival, which another thread's wait could otherwise take.
    waiting: Mutex<()>,
    counters: Mutex<Counters>,
    /// The first error that wgpu reported since the last look.
    complaint: Arc<Mutex<Option<String>>>,
}

impl Connection {
    /// `sources` are those of all shaders, on which what is remembered of the device depends.
    pub fn open(adapter: &wgpu::Adapter, options: &GpuOptions, sources: &str) -> Result<Self> {
        let (name, info, offered) = (adapter::name(adapter), adapter.get_info(), adapter.limits());
        let refuse = |cause| Error::Device(format!("the GPU {name} cannot be opened: {cause}"));
        // The shaders keep to WebGPU's defaults. Only buffers may be larger, which makes for fewer parts.
        let mut limits = wgpu::Limits::defaults().or_worse_values_from(&offered);
        let [bound, needed] = [&offered, &wgpu::Limits::defaults()].map(|of| of.max_storage_buffers_per_shader_stage);
        if bound < needed {
            return Err(refuse(format!("it binds {bound} buffers to a shader, and {needed} are needed")));
        }
        let buffer_bytes = (offered.max_storage_buffer_binding_size.min(offered.max_buffer_size))
            .min(options.buffer_bytes.map_or(LARGEST_BUFFER_BYTES, |bytes| bytes.max(SMALLEST_BUFFER_BYTES)))
            / 16
            * 16;
        let groups = limits.max_compute_workgroups_per_dimension.min(options.groups.unwrap_or(u32::MAX).max(1));
        // With these as the device's own limits, wgpu refuses any request that passes them.
        limits.max_storage_buffer_binding_size = buffer_bytes;
        limits.max_buffer_size = buffer_bytes;
        limits.max_compute_workgroups_per_dimension = groups;
        limits.min_storage_buffer_offset_alignment = offered.min_storage_buffer_offset_alignment;
        let job_bytes = JOB_BYTES.next_multiple_of(limits.min_storage_buffer_offset_alignment as usize);
        let timestamps = if options.profile { Features::TIMESTAMP_QUERY } else { Features::empty() };
        let required_features = adapter.features() & (Features::SHADER_F64 | Features::PIPELINE_CACHE | timestamps);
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
        let store = Store::of(&info, sources);
        #[cfg(test)]
        let store = if options.sabotage.is_some() { Store::default() } else { store };
        #[cfg(test)]
        let buffer_bytes = options.believed_bytes.unwrap_or(buffer_bytes);
        // OpenGL has one context, which only one thread at a time may use.
        let is_serial = options.background.is_some() || info.backend == wgpu::Backend::Gl;
        Ok(Self {
            name,
            is_software: adapter::is_software(adapter),
            has_f64: required_features.contains(Features::SHADER_F64),
            buffer_bytes: buffer_bytes as usize,
            groups: groups as usize,
            job_bytes,
            term_seconds: OnceLock::new(),
            kernels: Kernels::new(&device, &store, options),
            store,
            profile: options.profile.then(|| Profile::new(&device)),
            compilers: if is_serial { 1 } else { rayon::current_num_threads() },
            abandoned: options.background.clone(),
            device,
            queue,
            spare: Mutex::default(),
            waiting: Mutex::default(),
            counters: Mutex::default(),
            complaint,
        })
    }

    /// Lets jobs run the kernels with these labels, which have passed a self-test.
    pub fn trust(&self, kernels: impl IntoIterator<Item = String>) {
        lock(&self.kernels.tested).extend(kernels);
    }

    /// Saves the driver's pipeline cache, if it has one.
    pub fn save_pipelines(&self) {
        // It is only a cache.
        _ = without_panic(|| {
            self.kernels.save(&self.store);
            Ok(())
        });
    }

    /// The labels of the kernels that have passed a self-test.
    #[cfg(test)]
    pub fn trusted(&self) -> Vec<String> {
        lock(&self.kernels.tested).iter().cloned().collect()
    }

    /// The labels of the kernels that have been compiled.
    #[cfg(test)]
    pub fn compiled(&self) -> Vec<String> {
        self.kernels.compiled()
    }

    /// Compiles those of the `kernels` that have no pipeline. Returns false if the device is no longer wanted.
    pub(super) fn compile<'a>(&self, kernels: impl Iterator<Item = &'a Kernel>) -> bool {
        let is_wanted = || !self.abandoned.as_ref().is_some_and(|flag| flag.load(Relaxed));
        self.kernels.compile(kernels, self.compilers, is_wanted);
        is_wanted()
    }

    /// The dispatches since the last call, if the device was opened to record them.
    pub fn take_dispatches(&self) -> Vec<Dispatch> {
        self.profile.as_ref().map(|profile| std::mem::take(&mut *lock(&profile.dispatches))).unwrap_or_default()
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

/// The error's message on one line.
fn text(error: impl Display) -> String {
    error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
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
