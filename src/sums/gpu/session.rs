//! One job's work on a device. Kernels are recorded, and run when a result is fetched: that is a round trip.
//!
//! Recording cannot fail. After a fault it does nothing, and the next fetch returns the error.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, OnceLock};

use bytemuck::{Pod, cast, cast_slice};
use wgpu::{BindGroup, BindGroupLayout, Buffer, BufferUsages};

use super::connection::Connection;
use super::format::{Format, Number};
use super::kernels::{JOB_BYTES, Kernel};
use super::pool::{Pool, READBACK, STORAGE, TIMESTAMPS, Vector};
use super::profile::Dispatch;
use super::recording::{Audit, Launch, RECEIPT_WORDS, Recording};
use super::shader::{GROUP, Shader, Variant};
use super::sync::{lock, without_panic};
use crate::numerics::parallel;
use crate::sums::arithmetic::Arithmetic;
use crate::sums::usage::Counters;
use crate::{Error, Result};

/// The most dispatches in one submission, the most sets of operands that are kept bound, and the items that one thread
/// converts at a time. All three are fitted, and affect only the host's speed and memory.
const MOST_LAUNCHES: usize = 1024;
const MOST_GROUPS: usize = 1024;
const UPLOAD_GRAIN: usize = 2048;

/// Why a session does nothing more.
#[derive(Debug)]
enum Fault {
    /// The job passes the limit that is named. The device is still sound.
    TooLarge(&'static str),
    Failed(String),
}

impl Fault {
    fn error(&self) -> Error {
        Error::Device(match self {
            Self::TooLarge(limit) => too_large(limit),
            Self::Failed(cause) => cause.clone(),
        })
    }
}

/// What is said of a job that passes a `limit`.
pub(crate) fn too_large(limit: &str) -> String {
    format!("the job is too large for the GPU: {limit}")
}

/// How sums are taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// Whether terms that need few digits are in f32.
    pub has_single: bool,
    /// Whether even the smallest go through a tree, and the shortest curves are taken tile by tile.
    pub as_if_large: bool,
}

pub(crate) struct Session {
    pub connection: Arc<Connection>,
    pub format: Format,
    pub tuning: Tuning,
    /// As shaders/common/binomials.wgsl in full precision and in f32, once they are needed.
    pub(super) binomials: [OnceLock<Vector>; 2],
    /// The jobs and the receipts.
    fixtures: OnceLock<([Vector; 2], Option<BindGroup>)>,
    /// Buffers return in the same roles from sweep to sweep, and binding them costs more than a dispatch does.
    groups: Mutex<HashMap<(BindGroupLayout, Vec<Buffer>), BindGroup>>,
    /// No lock here is held across a call into rayon, where this thread could pick up a task that needs it.
    recording: Mutex<Recording>,
    pool: Arc<Mutex<Pool>>,
    fault: OnceLock<Fault>,
    /// In a self-test, the labels of the kernels that it has run.
    trial: Option<Arc<Mutex<BTreeSet<String>>>>,
}

impl Session {
    /// A session that runs only kernels that have passed their self-test.
    pub fn new(connection: &Arc<Connection>, format: Format, tuning: Tuning) -> Arc<Self> {
        Self::start(connection, format, tuning, None)
    }

    /// In a self-test, the labels of the kernels that it runs are added to the `trial`.
    pub(super) fn start(
        connection: &Arc<Connection>,
        format: Format,
        tuning: Tuning,
        trial: Option<Arc<Mutex<BTreeSet<String>>>>,
    ) -> Arc<Self> {
        let pool = Arc::new(Mutex::new(Pool::inheriting(std::mem::take(&mut lock(&connection.spare)))));
        let ((binomials, fixtures, groups, recording, fault), connection) = (Default::default(), connection.clone());
        Arc::new(Self { connection, format, tuning, binomials, fixtures, groups, recording, pool, fault, trial })
    }

    /// The most `Number`s in a vector.
    pub fn capacity(&self) -> usize {
        self.connection.buffer_bytes / size_of::<Number>()
    }

    /// Ends the job, as one that passes this `limit` and that the CPU must take.
    pub fn refuse(&self, limit: &'static str) {
        self.fault.get_or_init(|| Fault::TooLarge(limit));
    }

    /// The `outcome` of this session's job; or `None` if the job was too large, and the CPU must take it.
    pub fn conclude<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        if let (Err(Error::Device(_)), Some(&Fault::TooLarge(limit))) = (&outcome, self.fault.get()) {
            self.count(|counters| (counters.jobs_left, counters.limit_passed) = (counters.jobs_left + 1, limit));
            return Ok(None);
        }
        outcome.map(Some).inspect(|_| self.count(|counters| counters.jobs_done += 1))
    }

    fn count(&self, change: impl FnOnce(&mut Counters)) {
        if self.trial.is_none() {
            self.connection.count(change);
        }
    }

    /// A vector for kernels to write. It holds anything until they do.
    pub fn vector(&self, numbers: usize) -> Vector {
        self.allocate(numbers * size_of::<Number>(), STORAGE, false)
    }

    /// A vector that the host may write to before any kernel has it.
    pub fn writable(&self, numbers: usize) -> Vector {
        self.allocate(numbers * size_of::<Number>(), STORAGE, true)
    }

    pub fn write<T: Pod>(&self, vector: &Vector, first: usize, values: &[T]) {
        self.count(|counters| counters.bytes_sent += size_of_val(values) as u64);
        let offset = (first * size_of::<T>()) as u64;
        self.attempt(|| {
            vector.buffer().map(|buffer| self.connection.queue.write_buffer(buffer, offset, cast_slice(values)))
        });
    }

    pub fn upload<T: Pod>(&self, values: &[T]) -> Vector {
        let vector = self.writable(size_of_val(values).div_ceil(size_of::<Number>()));
        self.write(&vector, 0, values);
        vector
    }

    /// A vector of `count` rows of `width` numbers, which `fill` writes on any thread.
    pub fn tabulate(&self, count: usize, width: usize, fill: impl Fn(usize, &mut [Number]) + Sync) -> Vector {
        self.tabulate_in(self.writable(count * width), count, width, fill)
    }

    /// As [`Self::tabulate`], at the start of a `vector` that is [`Self::writable`].
    pub fn tabulate_in(
        &self,
        vector: Vector,
        count: usize,
        width: usize,
        fill: impl Fn(usize, &mut [Number]) + Sync,
    ) -> Vector {
        let row_bytes = width * size_of::<Number>();
        let bytes = (count * row_bytes) as u64;
        let staging = || self.connection.queue.write_buffer_with(vector.buffer()?, 0, bytes.try_into().ok()?);
        if let Some(mut view) = self.attempt(staging) {
            self.count(|counters| counters.bytes_sent += bytes);
            let mut rest = view.slice(..);
            let parts = parallel::runs(count, UPLOAD_GRAIN).map(|run| (rest.split_off(..run.len() * row_bytes), run));
            parallel::map_parts(parts, |(part, run)| {
                let mut numbers = vec![Number::default(); run.len() * width];
                run.zip(numbers.chunks_exact_mut(width)).for_each(|(index, row)| fill(index, row));
                part.map(|mut part| part.copy_from_slice(cast_slice(&numbers)))
            });
            // Dropping it queues the copy.
            self.attempt(|| {
                drop(view);
                Some(())
            });
        }
        vector
    }

    /// A kernel that this session may run.
    pub(super) fn kernel(&self, shader: &Shader, name: &'static str, variant: Variant) -> Option<Arc<Kernel>> {
        let kernel = self.attempt(|| Some(self.connection.kernels.get(shader, name, variant)))?;
        let label = &kernel.module.label;
        match &self.trial {
            Some(kernels) => _ = lock(kernels).insert(label.clone()),
            None if lock(&self.connection.kernels.tested).contains(label) => {}
            None => self.fail(self.connection.failure(format!("no self-test has run its kernel {label}"))),
        }
        Some(kernel)
    }

    /// The `operands` of a kernel, bound.
    pub(super) fn group(&self, kernel: &Kernel, operands: &[&Vector]) -> Option<BindGroup> {
        self.attempt(|| {
            let buffers: Vec<Buffer> = operands.iter().map(|vector| vector.buffer().cloned()).collect::<Option<_>>()?;
            let mut groups = lock(&self.groups);
            if groups.len() == MOST_GROUPS {
                groups.clear();
            }
            let bind = |(layout, buffers): &(_, Vec<Buffer>)| {
                self.bind(layout, buffers.iter().map(Buffer::as_entire_binding).collect())
            };
            Some(groups.entry((kernel.layout.clone(), buffers)).or_insert_with_key(bind).clone())
        })
    }

    /// Records a dispatch of about so many `terms`, and submits what is recorded once that is enough.
    pub(super) fn record(&self, launch: Launch, job: &[u32], terms: usize) {
        let mut recording = lock(&self.recording);
        recording.push(launch, job, self.connection.job_bytes, terms);
        let is_full =
            recording.terms >= self.connection.terms_a_submission() || recording.launches.len() == MOST_LAUNCHES;
        if is_full && !self.is_profiled() {
            self.submit(&mut recording, &[], None);
        }
    }

    fn is_profiled(&self) -> bool {
        self.connection.profile.is_some() && self.trial.is_none()
    }

    /// On a device that records its dispatches, runs the last one, and describes it by its terms and seconds.
    pub(super) fn profile(&self, describe: impl FnOnce(u64, Option<f64>) -> Dispatch) {
        let Some(profile) = self.connection.profile.as_ref().filter(|_| self.is_profiled()) else { return };
        let before = self.connection.count(|counters| counters.work());
        let stamps = profile.timestamps.as_ref().map(|_| self.allocate(size_of::<Number>(), TIMESTAMPS, false));
        let ticks = self.fetch_all(&Vec::from_iter(&stamps), |found| {
            found.first().map(|stamps| cast::<_, [u64; 2]>(stamps[0])).map(|[start, end]| end.saturating_sub(start))
        });
        let period = 1e-9 * f64::from(self.connection.queue.get_timestamp_period());
        if let Ok(ticks) = ticks {
            let terms = self.connection.count(|counters| (counters.round_trips -= 1, counters.work() - before).1);
            lock(&profile.dispatches).push(describe(terms, ticks.map(|ticks| ticks as f64 * period)));
        }
    }

    /// Runs all that is recorded, checks the receipts, and shows `read` the `vectors`.
    pub fn fetch<const N: usize, T>(&self, vectors: [&Vector; N], read: impl FnOnce([&[Number]; N]) -> T) -> Result<T> {
        self.fetch_all(&vectors, |found| read(std::array::from_fn(|k| found[k])))
    }

    /// As [`Self::fetch`], for any number of vectors. Together they must fit one buffer.
    pub fn fetch_all<T>(&self, vectors: &[&Vector], read: impl FnOnce(&[&[Number]]) -> T) -> Result<T> {
        let (mut read, mut result) = (Some(read), None);
        self.round_trip(vectors, &mut |found| result = read.take().map(|read| read(found)))?;
        Ok(result.expect("the vectors have been read"))
    }

    /// [`Self::fetch_all`], compiled once for all its callers.
    fn round_trip(&self, vectors: &[&Vector], read: &mut dyn FnMut(&[&[Number]])) -> Result<()> {
        let all: Vec<&Vector> = [&self.fixtures().0[1]].iter().chain(vectors).copied().collect();
        let bytes: u64 = all.iter().map(|vector| vector.bytes()).sum();
        let (readback, mut recording) = (self.allocate(bytes as usize, READBACK, false), lock(&self.recording));
        self.submit(&mut recording, &all, Some(&readback));
        let submissions = std::mem::take(&mut recording.submissions);
        if let (Some(buffer), None) = (readback.buffer(), self.fault.get()) {
            let view = self.connection.judge(without_panic(|| self.connection.map(buffer, bytes, submissions)));
            self.count(|counters| _ = (counters.round_trips += 1, counters.bytes_received += bytes));
            if let Ok(view) = view.map_err(|error| self.fail(error)) {
                let mut rest: &[Number] = cast_slice(&view);
                let mut take = |vector: &Vector| {
                    rest.split_off(..vector.bytes() as usize / size_of::<Number>()).unwrap_or_default()
                };
                self.check(&mut recording, take(all[0]).as_flattened());
                drop(recording);
                if self.fault.get().is_none() {
                    read(&vectors.iter().copied().map(take).collect::<Vec<_>>());
                }
            }
            self.attempt(|| readback.buffer().map(Buffer::unmap));
        }
        self.fault.get().map_or(Ok(()), |fault| Err(fault.error()))
    }

    /// Counts one sum.
    pub fn note_sum(&self, single: bool) {
        let arithmetic = if single { Arithmetic::F32 } else { self.format.arithmetic };
        self.count(|counters| counters.calls[arithmetic as usize] += 1);
    }

    fn check(&self, recording: &mut Recording, receipts: &[u32]) {
        let Audit { work: [full, single], missing, spilled } = recording.audit(receipts);
        self.count(|counters| {
            counters.terms[self.format.arithmetic as usize] += full;
            counters.terms[Arithmetic::F32 as usize] += single;
        });
        if spilled {
            self.refuse("a cell of its tree has more neighbours than a list can hold");
        } else if missing > 0 {
            self.fail(
                self.connection.failure(format!("its work was cut short, and {missing} items were not finished")),
            );
        }
    }

    fn fail(&self, error: Error) {
        self.fault.get_or_init(|| Fault::Failed(error.to_string()));
    }

    /// `call`, unless the session has failed; a panic in wgpu makes it fail.
    fn attempt<T>(&self, call: impl FnOnce() -> Option<T>) -> Option<T> {
        if self.fault.get().is_some() {
            return None;
        }
        without_panic(|| Ok(call())).unwrap_or_else(|cause| {
            _ = self.connection.judge::<()>(Err(cause)).map_err(|error| self.fail(error));
            None
        })
    }

    fn allocate(&self, bytes: usize, usage: BufferUsages, for_host: bool) -> Vector {
        if bytes > self.connection.buffer_bytes {
            self.refuse("a vector that cannot be cut passes the limit on a buffer");
        }
        let (bytes, limit) = (bytes as u64, self.connection.buffer_bytes as u64);
        let descriptor = wgpu::BufferDescriptor {
            label: None,
            size: Pool::size_for(bytes).min(limit),
            usage,
            mapped_at_creation: false,
        };
        let found = lock(&self.pool).take(bytes, usage, for_host);
        Vector::new(
            found.or_else(|| self.attempt(|| Some(self.connection.device.create_buffer(&descriptor)))),
            bytes,
            &self.pool,
        )
    }

    fn bind(&self, layout: &BindGroupLayout, resources: Vec<wgpu::BindingResource>) -> BindGroup {
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        self.connection.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    fn fixtures(&self) -> &([Vector; 2], Option<BindGroup>) {
        self.fixtures.get_or_init(|| {
            let jobs = self.allocate(MOST_LAUNCHES * self.connection.job_bytes, STORAGE, true);
            let receipts = self.upload(&[0_u32; RECEIPT_WORDS]);
            let group = self.attempt(|| {
                let job = wgpu::BufferBinding {
                    buffer: jobs.buffer()?,
                    offset: 0,
                    size: wgpu::BufferSize::new(JOB_BYTES as u64),
                };
                Some(self.bind(
                    &self.connection.kernels.shared_layout,
                    vec![wgpu::BindingResource::Buffer(job), receipts.buffer()?.as_entire_binding()],
                ))
            });
            ([jobs, receipts], group)
        })
    }

    /// Submits the launches, and then copies of `vectors` to `readback`.
    fn submit(&self, recording: &mut Recording, vectors: &[&Vector], readback: Option<&Vector>) {
        let ([jobs, _], shared) = self.fixtures();
        let kernels = recording.launches.iter().map(|launch| &*launch.kernel);
        if self.attempt(|| Some(self.connection.compile(kernels))) == Some(false) {
            self.fail(self.connection.failure("it is no longer wanted"));
        }
        self.write(jobs, 0, &recording.jobs);
        self.attempt(|| {
            let stamps =
                vectors.iter().filter_map(|vector| vector.buffer()).find(|buffer| buffer.usage() == TIMESTAMPS);
            let queries = stamps.and(self.connection.profile.as_ref()).and_then(|profile| profile.timestamps.as_ref());
            let timestamp_writes = queries.map(|query_set| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            });
            let mut encoder = self.connection.device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
            for (index, Launch { kernel, operands, items }) in recording.launches.iter().enumerate() {
                pass.set_pipeline(kernel.pipeline.get()?);
                pass.set_bind_group(0, shared.as_ref()?, &[(index * self.connection.job_bytes) as u32]);
                pass.set_bind_group(1, operands, &[]);
                pass.dispatch_workgroups(items.div_ceil(GROUP) as u32, 1, 1);
            }
            drop(pass);
            if let Some((queries, stamps)) = queries.zip(stamps) {
                encoder.resolve_query_set(queries, 0..2, stamps, 0);
            }
            let mut offset = 0;
            for vector in vectors {
                encoder.copy_buffer_to_buffer(vector.buffer()?, 0, readback?.buffer()?, offset, vector.bytes());
                offset += vector.bytes();
            }
            Some(self.connection.queue.submit([encoder.finish()]))
        });
        self.count(|counters| counters.dispatches += recording.launches.len() as u64);
        recording.note_submission();
        lock(&self.pool).note_submission();
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.binomials = Default::default();
        self.fixtures.take();
        if self.fault.get().is_none() {
            *lock(&self.connection.spare) = lock(&self.pool).bequeath();
        }
    }
}
