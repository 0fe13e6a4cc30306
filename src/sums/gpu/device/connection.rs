//! An open wgpu device, and one round trip to it. Every failure becomes an error here.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use bytemuck::{Pod, Zeroable, cast_slice};

use super::buffers::Buffers;
use super::gpu_options::GpuOptions;
use super::shader::Shader;
use super::{adapter, buffers};
use crate::sums::gpu::arithmetic::Arithmetic;
use crate::sums::gpu::usage::Counters;
use crate::{Error, Result};

/// The largest buffer used, whatever the device allows: larger ones would save few round trips.
const LARGEST_BUFFER_BYTES: u64 = 256 << 20;
/// The least that holds a tile with its expansions and some sources.
const SMALLEST_BUFFER_BYTES: u64 = 16 << 10;
/// A device that takes longer than this for each dispatch, which is sized to a fraction of a second, has hung.
const PATIENCE: Duration = Duration::from_secs(60);
/// The step from one stamp to the next: odd and large, so that an old receipt never passes for a new one.
const STAMP_STEP: u32 = 0x9e37_79b9;

/// `TaskHeader` in shaders/task.wgsl. Sizes and starts count `Number`s.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct TaskHeader {
    /// Zero, which the shader's compiler cannot know.
    pub zero: u32,
    /// Differs from one round trip to the next.
    pub stamp: u32,
    pub first_task: u32,
    pub closest: f32,
    pub place_size: u32,
    pub source_size: u32,
    pub slot_size: u32,
    pub outputs: u32,
    pub derivatives: u32,
    pub first_slot: u32,
    pub first_source_density: u32,
    pub first_slot_density: u32,
}

const HEADER_WORDS: usize = size_of::<TaskHeader>() / 4;

/// The input of one round trip.
pub(super) struct Request<'a> {
    pub arithmetic: Arithmetic,
    pub shader: Shader,
    /// Requests with one identity have the same `lists` and `geometry`, which are then not sent again.
    pub identity: u64,
    pub header: TaskHeader,
    pub lists: &'a [u32],
    pub geometry: &'a [u32],
    /// The numbers that follow `geometry`.
    pub changing: &'a [u32],
    /// The number of tasks in each dispatch.
    pub dispatches: &'a [u32],
    pub slots: usize,
    pub result_words: usize,
}

/// The output of one round trip.
pub(super) struct Reply {
    words: Vec<u32>,
    result_words: usize,
    stamp: u32,
    pub counters: Counters,
}

impl Reply {
    pub fn results(&self) -> &[u32] {
        &self.words[..self.result_words]
    }

    /// How many terms the slot's shader summed, and which source it left out.
    pub fn receipt(&self, slot: usize) -> (u32, u32) {
        let at = self.result_words + 2 * slot;
        (self.words[at].wrapping_sub(self.stamp), self.words[at + 1])
    }
}

/// What one round trip leaves for the next.
#[derive(Default)]
struct Session {
    pipelines: [[Option<wgpu::ComputePipeline>; 3]; 3],
    buffers: Option<Buffers>,
    stamp: u32,
}

pub(super) struct Connection {
    name: String,
    pub has_f64: bool,
    /// The size limit of a buffer.
    pub buffer_bytes: usize,
    /// The most workgroups in a dispatch.
    pub groups: u32,
    pub device: wgpu::Device,
    queue: wgpu::Queue,
    bindings: wgpu::BindGroupLayout,
    /// Never held across a call into rayon, where this thread could pick up a task that needs it.
    session: Mutex<Session>,
    /// The first error that wgpu reported since the last look.
    complaint: Arc<Mutex<Option<String>>>,
    #[cfg(test)]
    sabotage: Option<fn(String) -> String>,
}

impl Connection {
    pub fn open(adapter: &wgpu::Adapter, options: &GpuOptions) -> Result<Self> {
        let name = adapter::describe(adapter).name;
        let mut limits = adapter.limits();
        let buffer_bytes = (limits.max_storage_buffer_binding_size.min(limits.max_buffer_size))
            .min(options.buffer_bytes.map_or(LARGEST_BUFFER_BYTES, |bytes| bytes.max(SMALLEST_BUFFER_BYTES)))
            / 16
            * 16;
        let groups = limits.max_compute_workgroups_per_dimension.min(options.groups.unwrap_or(u32::MAX).max(1));
        // With these as the device's own limits, wgpu refuses any request that passes them.
        limits.max_storage_buffer_binding_size = buffer_bytes;
        limits.max_buffer_size = buffer_bytes;
        limits.max_compute_workgroups_per_dimension = groups;
        let required_features = adapter.features() & wgpu::Features::SHADER_F64;
        let descriptor = wgpu::DeviceDescriptor { required_features, required_limits: limits, ..Default::default() };
        let (device, queue) = without_panic(|| pollster::block_on(adapter.request_device(&descriptor)).map_err(text))
            .map_err(|cause| Error::Device(format!("the GPU {name} cannot be opened: {cause}")))?;

        // Without a handler, wgpu panics on validation errors and when memory runs out.
        let complaint = Arc::new(Mutex::new(None));
        let (on_error, on_loss) = (complaint.clone(), complaint.clone());
        device.on_uncaptured_error(Arc::new(move |error| _ = lock(&on_error).get_or_insert(text(error))));
        device.set_device_lost_callback(move |reason, message| {
            *lock(&on_loss) = Some(format!("the device was lost ({reason:?}) {message}").trim_end().into());
        });
        Ok(Self {
            name,
            has_f64: !required_features.is_empty(),
            buffer_bytes: buffer_bytes as usize,
            groups,
            bindings: buffers::bindings(&device),
            device,
            queue,
            session: Mutex::default(),
            complaint,
            #[cfg(test)]
            sabotage: options.sabotage,
        })
    }

    /// The error for this device's failing with `cause`.
    pub fn failure(&self, cause: impl Display) -> Error {
        Error::Device(format!("the GPU {} failed: {cause}", self.name))
    }

    /// Frees the device's memory. Every later request fails.
    pub fn close(&self) {
        self.leak();
        let mut session = lock(&self.session);
        // It is being given up, so a further failure changes nothing.
        _ = without_panic(|| {
            session.buffers = None;
            self.device.destroy();
            Ok(())
        });
    }

    /// Keeps the queue from ever being dropped. That would wait without end for a device that has hung, and abort the
    /// process on any other error.
    fn leak(&self) {
        std::mem::forget((self.device.clone(), self.queue.clone()));
    }

    pub fn run(&self, request: &Request) -> Result<Reply> {
        let mut session = lock(&self.session);
        let outcome = without_panic(|| self.round_trip(&mut session, request));
        // What wgpu reported is the cause, and whatever went wrong afterwards only its effect.
        lock(&self.complaint).take().map_or(outcome, Err).map_err(|cause| {
            session.buffers = None;
            self.leak();
            self.failure(cause)
        })
    }

    fn round_trip(&self, session: &mut Session, request: &Request) -> Result<Reply, String> {
        session.stamp = session.stamp.wrapping_add(STAMP_STEP);
        let pipeline = session.pipelines[request.arithmetic as usize][request.shader as usize]
            .get_or_insert_with(|| self.compile(request.shader, request.arithmetic));
        let number_words = request.geometry.len() + request.changing.len();
        let bytes = [HEADER_WORDS + request.lists.len(), number_words, request.result_words, 2 * request.slots]
            .map(|n| 4 * n as u64);
        let limit = self.buffer_bytes as u64;
        let buffers = Buffers::reserve(session.buffers.take(), &self.device, &self.bindings, bytes, limit);
        let buffers = session.buffers.insert(buffers);
        let [input, numbers, results, receipts] = &buffers.storage;

        let mut bytes_sent = 0;
        let mut send = |buffer: &wgpu::Buffer, first_word: usize, words: &[u32]| {
            self.queue.write_buffer(buffer, 4 * first_word as u64, cast_slice(words));
            bytes_sent += size_of_val(words) as u64;
        };
        if buffers.resident.replace(request.identity) != Some(request.identity) {
            send(input, HEADER_WORDS, request.lists);
            send(numbers, 0, request.geometry);
        }
        send(numbers, request.geometry.len(), request.changing);

        // A watchdog times each submission, so each dispatch has its own; only the last is waited for.
        let mut header = TaskHeader { stamp: session.stamp, ..request.header };
        for (index, &tasks) in request.dispatches.iter().enumerate() {
            send(input, 0, cast_slice(&[header]));
            header.first_task += tasks;
            let mut encoder = self.device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &buffers.group, &[]);
            pass.dispatch_workgroups(tasks, 1, 1);
            drop(pass);
            if index + 1 == request.dispatches.len() {
                encoder.copy_buffer_to_buffer(results, 0, &buffers.readback, 0, bytes[2]);
                encoder.copy_buffer_to_buffer(receipts, 0, &buffers.readback, bytes[2], bytes[3]);
            }
            self.queue.submit([encoder.finish()]);
        }

        let (dispatches, bytes_received) = (request.dispatches.len() as u32, bytes[2] + bytes[3]);
        let words = self.fetch(&buffers.readback, bytes_received, PATIENCE * dispatches)?;
        let dispatches = dispatches.into();
        let counters = Counters { dispatches, round_trips: 1, bytes_sent, bytes_received, ..Counters::default() };
        Ok(Reply { words, result_words: request.result_words, stamp: session.stamp, counters })
    }

    /// Waits for the device, and reads the first `bytes` of `buffer`.
    fn fetch(&self, buffer: &wgpu::Buffer, bytes: u64, patience: Duration) -> Result<Vec<u32>, String> {
        let (sender, receiver) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |mapped| _ = sender.send(mapped));
        // `wgpu::Device::poll` panics if the device is lost while it waits; the layer below returns an error.
        let core = self.device.as_core().ok_or("it is not a native device")?;
        wait(patience, |timeout| {
            match core.poll(wgpu::wgt::PollType::Wait { submission_index: None, timeout: Some(timeout) }) {
                Ok(_) => Ok(true),
                Err(error) if matches!(error.to_poll_error(), Some(wgpu::PollError::Timeout)) => Ok(false),
                Err(error) => Err(text(error)),
            }
        })?;
        receiver.try_recv().map_err(|_| "its results did not arrive")?.map_err(text)?;
        let mut words = vec![0; bytes as usize / 4];
        bytemuck::cast_slice_mut(&mut words).copy_from_slice(&buffer.get_mapped_range(..bytes).map_err(text)?);
        buffer.unmap();
        Ok(words)
    }

    fn compile(&self, shader: Shader, arithmetic: Arithmetic) -> wgpu::ComputePipeline {
        let source = shader.source(arithmetic);
        #[cfg(test)]
        let source = self.sabotage.unwrap_or(std::convert::identity)(source);
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let module = self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&self.bindings)],
            immediate_size: 0,
        });
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(&format!("{shader:?} in {arithmetic}")),
            layout: Some(&layout),
            module: &module,
            entry_point: Some("main"),
            // The kernels write their tiles before they read them.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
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

/// The last defence: wgpu's back ends still panic on some answers that they do not expect from a driver.
pub(super) fn without_panic<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("wgpu gave up: {}", message.unwrap_or("no reason given")))
    })
}

/// The error's message on one line.
fn text(error: impl Display) -> String {
    error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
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
