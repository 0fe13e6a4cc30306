//! Vectors on the device, and the buffers that they leave to later ones.

use std::sync::{Arc, Mutex, Weak};

use wgpu::{Buffer, BufferUsages};

use super::sync::lock;

/// No buffer is smaller, so that the many small vectors all suit each other's. Derived: a page.
const SMALLEST_BYTES: u64 = 1 << 12;
/// A vector takes a buffer of up to this many times its size. Fitted: it trades memory against new buffers.
const SLACK: u64 = 2;

pub(super) const STORAGE: BufferUsages =
    BufferUsages::STORAGE.union(BufferUsages::COPY_SRC).union(BufferUsages::COPY_DST);
pub(super) const TIMESTAMPS: BufferUsages = BufferUsages::QUERY_RESOLVE.union(BufferUsages::COPY_SRC);
pub(super) const READBACK: BufferUsages = BufferUsages::MAP_READ.union(BufferUsages::COPY_DST);

/// Some `Number`s or words on the device. Clones share them.
#[derive(Clone)]
pub(crate) struct Vector(Arc<Lease>);

struct Lease {
    /// `None` once the session has failed.
    buffer: Option<Buffer>,
    bytes: u64,
    pool: Weak<Mutex<Pool>>,
}

impl Vector {
    pub(super) fn new(buffer: Option<Buffer>, bytes: u64, pool: &Arc<Mutex<Pool>>) -> Self {
        Self(Arc::new(Lease { buffer, bytes, pool: Arc::downgrade(pool) }))
    }

    pub(super) fn buffer(&self) -> Option<&Buffer> {
        self.0.buffer.as_ref()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.0.bytes
    }

    /// Whether both are the same vector.
    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(pool) = self.pool.upgrade() {
            lock(&pool).recent.extend(self.buffer.take());
        }
    }
}

/// The buffers that no vector has.
#[derive(Default)]
pub(super) struct Pool {
    /// Those that kernels not yet submitted may read. The host's writes go before all of these, so it may not have them.
    recent: Vec<Buffer>,
    free: Vec<Buffer>,
    /// Those of the last session that this one has had no use for.
    inherited: Vec<Buffer>,
}

impl Pool {
    pub fn inheriting(inherited: Vec<Buffer>) -> Self {
        Self { inherited, ..Self::default() }
    }

    /// The size of a new buffer for so many `bytes`: up to an eighth more, so that it suits similar vectors too.
    pub fn size_for(bytes: u64) -> u64 {
        bytes.max(SMALLEST_BYTES).next_multiple_of((bytes.next_power_of_two() / 16).max(SMALLEST_BYTES))
    }

    pub fn take(&mut self, bytes: u64, usage: BufferUsages, for_host: bool) -> Option<Buffer> {
        let sizes = bytes..=SLACK * Self::size_for(bytes);
        [&mut self.recent, &mut self.free, &mut self.inherited].into_iter().skip(for_host.into()).find_map(|buffers| {
            let suits = |&i: &usize| sizes.contains(&buffers[i].size()) && buffers[i].usage() == usage;
            let best = (0..buffers.len()).filter(suits).min_by_key(|&i| buffers[i].size())?;
            Some(buffers.swap_remove(best))
        })
    }

    pub fn note_submission(&mut self) {
        self.free.append(&mut self.recent);
    }

    /// The buffers that the session has used.
    pub fn bequeath(&mut self) -> Vec<Buffer> {
        self.note_submission();
        std::mem::take(&mut self.free)
    }
}
