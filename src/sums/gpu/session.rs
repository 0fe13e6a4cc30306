//! One job's work on a device. Kernels are recorded, and run when a result is fetched: that is a round trip.
//!
//! Recording cannot fail. After a fault it does nothing, and the next fetch returns the error.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use bytemuck::{Pod, cast_slice};
use wgpu::{BindGroup, Buffer, BufferUsages};

use super::connection::{Connection, lock, without_panic};
use super::format::{Format, Number};
use super::job::Job;
use super::pool::{Pool, READBACK, STORAGE, Vector};
use super::recording::{Audit, Launch, RECEIPT_WORDS, Recording};
use crate::numerics::parallel;
use crate::sums::arithmetic::Arithmetic;
use crate::{Error, Result};

/// The most dispatches in one submission.
const MOST_LAUNCHES: usize = 1024;
/// The most sets of operands that are kept bound.
const MOST_GROUPS: usize = 1024;
/// The items that one thread converts at a time.
const UPLOAD_GRAIN: usize = 2048;
const TOO_LARGE: &str = "the job is too large for the GPU";

/// Whether a job failed only for its size, so that the device is still sound.
pub(crate) fn is_too_large(error: &Error) -> bool {
    matches!(error, Error::Device(cause) if cause == TOO_LARGE)
}

/// How sums are taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// Whether those that need few digits are in f32.
    pub has_single: bool,
    /// Whether even the smallest go through a tree, and the shortest curves are taken tile by tile.
    pub as_if_large: bool,
}

pub(crate) struct Session {
    pub connection: Arc<Connection>,
    pub format: Format,
    pub tuning: Tuning,
    /// As shaders/common/binomials.wgsl, once it is needed.
    pub(super) binomials: OnceLock<Vector>,
    /// The jobs, the receipts, and what stands for an operand that a kernel does not use.
    fixtures: OnceLock<([Vector; 3], Option<BindGroup>)>,
    /// Buffers return in the same roles from sweep to sweep, and binding them costs more than a dispatch does.
    groups: Mutex<HashMap<Vec<Buffer>, BindGroup>>,
    recording: Mutex<Recording>,
    pool: Arc<Mutex<Pool>>,
    failure: OnceLock<String>,
}

impl Session {
    pub fn new(connection: &Arc<Connection>, format: Format, tuning: Tuning) -> Arc<Self> {
        let pool = Arc::new(Mutex::new(Pool::inheriting(std::mem::take(&mut lock(&connection.spare)))));
        let (binomials, fixtures, groups, recording, failure) = Default::default();
        Arc::new(Self {
            connection: connection.clone(),
            format,
            tuning,
            binomials,
            fixtures,
            groups,
            recording,
            pool,
            failure,
        })
    }

    /// The most `Number`s in a vector.
    pub fn capacity(&self) -> usize {
        self.connection.buffer_bytes / size_of::<Number>()
    }

    /// Ends the job, as one that the CPU must take.
    pub fn refuse(&self) {
        self.failure.get_or_init(|| TOO_LARGE.into());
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
        self.connection.count(|counters| counters.bytes_sent += size_of_val(values) as u64);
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
        let (vector, row_bytes) = (self.writable(count * width), width * size_of::<Number>());
        let bytes = (count * row_bytes) as u64;
        let staging = || self.connection.queue.write_buffer_with(vector.buffer()?, 0, bytes.try_into().ok()?);
        if let Some(mut view) = self.attempt(staging) {
            self.connection.count(|counters| counters.bytes_sent += bytes);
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

    pub fn blank(&self) -> &Vector {
        &self.fixtures().0[2]
    }

    /// The `operands` of a shader, bound.
    pub(super) fn group(&self, operands: &[&Vector]) -> Option<BindGroup> {
        self.attempt(|| {
            let buffers: Vec<Buffer> = operands.iter().map(|vector| vector.buffer().cloned()).collect::<Option<_>>()?;
            let mut groups = lock(&self.groups);
            if groups.len() == MOST_GROUPS {
                groups.clear();
            }
            let bind = |buffers: &Vec<Buffer>| {
                self.bind(buffers.len(), buffers.iter().map(Buffer::as_entire_binding).collect())
            };
            Some(groups.entry(buffers).or_insert_with_key(bind).clone())
        })
    }

    /// Records a dispatch of about so many `terms`, and submits what is recorded once that is enough.
    pub(super) fn record(&self, launch: Launch, job: Job, terms: usize) {
        let mut recording = lock(&self.recording);
        recording.push(launch, job, self.connection.job_bytes, terms);
        if recording.terms >= self.connection.terms_a_submission() || recording.launches.len() == MOST_LAUNCHES {
            self.submit(&mut recording, &[], None);
        }
    }

    /// Runs all that is recorded, checks the receipts, and shows `read` the `vectors`.
    pub fn fetch<const N: usize, T>(&self, vectors: [&Vector; N], read: impl FnOnce([&[Number]; N]) -> T) -> Result<T> {
        let (mut read, mut result) = (Some(read), None);
        self.fetch_all(&vectors, &mut |found| {
            result = read.take().map(|read| read(std::array::from_fn(|k| found[k])))
        })?;
        Ok(result.expect("the vectors have been read"))
    }

    /// [`Self::fetch`], compiled once for all its callers.
    fn fetch_all(&self, vectors: &[&Vector], read: &mut dyn FnMut(&[&[Number]])) -> Result<()> {
        let all: Vec<&Vector> = [&self.fixtures().0[1]].iter().chain(vectors).copied().collect();
        let bytes: u64 = all.iter().map(|vector| vector.bytes()).sum();
        let (readback, mut recording) = (self.allocate(bytes as usize, READBACK, false), lock(&self.recording));
        self.submit(&mut recording, &all, Some(&readback));
        let submissions = std::mem::take(&mut recording.submissions);
        let (Some(buffer), None) = (readback.buffer(), self.failure.get()) else {
            return Err(Error::Device(self.failure.get().cloned().unwrap_or_default()));
        };
        let view = self.connection.judge(without_panic(|| self.connection.map(buffer, bytes, submissions)));
        self.connection.count(|counters| (counters.round_trips += 1, counters.bytes_received += bytes));
        let outcome = view.and_then(|view| {
            let mut rest: &[Number] = cast_slice(&view);
            let mut take =
                |vector: &Vector| rest.split_off(..vector.bytes() as usize / size_of::<Number>()).unwrap_or_default();
            self.check(&mut recording, take(all[0]).as_flattened())?;
            drop(recording);
            read(&vectors.iter().copied().map(take).collect::<Vec<_>>());
            Ok(())
        });
        self.attempt(|| readback.buffer().map(Buffer::unmap));
        outcome.inspect_err(|error| _ = self.failure.get_or_init(|| error.to_string()))
    }

    /// Counts one sum.
    pub fn note_sum(&self, single: bool) {
        let arithmetic = if single { Arithmetic::F32 } else { self.format.arithmetic };
        self.connection.count(|counters| counters.calls[arithmetic as usize] += 1);
    }

    fn check(&self, recording: &mut Recording, receipts: &[u32]) -> Result<()> {
        let Audit { work, missing, spilled } = recording.audit(receipts);
        self.connection.count(|counters| counters.work += work);
        match (spilled, missing) {
            (true, _) => Err(Error::Device(TOO_LARGE.into())),
            (false, 0) => Ok(()),
            _ => Err(self.connection.failure(format!("its work was cut short, and {missing} items were not finished"))),
        }
    }

    /// `call`, unless the session has failed; a panic in wgpu makes it fail.
    pub(super) fn attempt<T>(&self, call: impl FnOnce() -> Option<T>) -> Option<T> {
        if self.failure.get().is_some() {
            return None;
        }
        without_panic(|| Ok(call())).unwrap_or_else(|cause| {
            _ = self.connection.judge::<()>(Err(cause)).map_err(|error| self.failure.set(error.to_string()));
            None
        })
    }

    fn allocate(&self, bytes: usize, usage: BufferUsages, for_host: bool) -> Vector {
        if bytes > self.connection.buffer_bytes {
            self.refuse();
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

    fn bind(&self, layout: usize, resources: Vec<wgpu::BindingResource>) -> BindGroup {
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        let layout = &self.connection.bindings[layout];
        self.connection.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    fn fixtures(&self) -> &([Vector; 3], Option<BindGroup>) {
        self.fixtures.get_or_init(|| {
            let jobs = self.allocate(MOST_LAUNCHES * self.connection.job_bytes, STORAGE, true);
            let receipts = self.upload(&[0_u32; RECEIPT_WORDS]);
            let group = self.attempt(|| {
                let job = wgpu::BufferBinding {
                    buffer: jobs.buffer()?,
                    offset: 0,
                    size: wgpu::BufferSize::new(size_of::<Job>() as u64),
                };
                Some(self.bind(0, vec![wgpu::BindingResource::Buffer(job), receipts.buffer()?.as_entire_binding()]))
            });
            ([jobs, receipts, self.vector(1)], group)
        })
    }

    /// Submits the launches, and then copies of `vectors` to `readback`.
    fn submit(&self, recording: &mut Recording, vectors: &[&Vector], readback: Option<&Vector>) {
        let ([jobs, ..], shared) = self.fixtures();
        self.write(jobs, 0, &recording.jobs);
        self.attempt(|| {
            let mut encoder = self.connection.device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            for (index, Launch { pipeline, operands, groups }) in recording.launches.iter().enumerate() {
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, shared.as_ref()?, &[(index * self.connection.job_bytes) as u32]);
                pass.set_bind_group(1, operands, &[]);
                pass.dispatch_workgroups(*groups, 1, 1);
            }
            drop(pass);
            let mut offset = 0;
            for vector in vectors {
                encoder.copy_buffer_to_buffer(vector.buffer()?, 0, readback?.buffer()?, offset, vector.bytes());
                offset += vector.bytes();
            }
            Some(self.connection.queue.submit([encoder.finish()]))
        });
        self.connection.count(|counters| counters.dispatches += recording.launches.len() as u64);
        recording.note_submission();
        lock(&self.pool).note_submission();
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.binomials.take();
        self.fixtures.take();
        if self.failure.get().is_none() {
            *lock(&self.connection.spare) = lock(&self.pool).bequeath();
        }
    }
}
