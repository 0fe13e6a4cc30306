//! The dispatches that wait for a submission, and the receipts that the device owes for them.

use bytemuck::bytes_of;
use wgpu::{BindGroup, ComputePipeline};

use super::job::Job;
use super::shader::SLOTS;

/// Two for each slot and one for lists that did not fit, in whole `Number`s.
pub(super) const RECEIPT_WORDS: usize = 2 * SLOTS + 4;

pub(super) struct Launch {
    pub pipeline: ComputePipeline,
    pub operands: BindGroup,
    pub groups: u32,
}

#[derive(Default)]
pub(super) struct Recording {
    /// Since the last submission.
    pub launches: Vec<Launch>,
    pub jobs: Vec<u8>,
    pub terms: f64,
    /// Since the last round trip.
    pub submissions: u32,
    items: u32,
    /// They are never cleared, so that a round trip that did not run cannot pass for one that did.
    receipts: Vec<u32>,
}

/// What the receipts of a round trip say.
pub(super) struct Audit {
    pub work: u64,
    /// The items that were not finished.
    pub missing: u32,
    /// Whether some list did not fit.
    pub spilled: bool,
}

impl Recording {
    /// Jobs lie `job_bytes` apart.
    pub fn push(&mut self, launch: Launch, job: Job, job_bytes: usize, terms: usize) {
        self.launches.push(launch);
        self.jobs.extend(bytes_of(&job));
        self.jobs.resize(self.launches.len() * job_bytes, 0);
        self.items = self.items.wrapping_add(job.end - job.first);
        self.terms += terms as f64;
    }

    pub fn note_submission(&mut self) {
        (self.terms, self.submissions) = (0.0, self.submissions + 1);
        self.launches.clear();
        self.jobs.clear();
    }

    pub fn audit(&mut self, receipts: &[u32]) -> Audit {
        let before = std::mem::replace(&mut self.receipts, receipts.to_vec());
        let gained = |word: usize| receipts[word].wrapping_sub(before.get(word).copied().unwrap_or(0));
        Audit {
            work: (0..SLOTS).map(|slot| u64::from(gained(2 * slot + 1))).sum(),
            missing: (0..SLOTS).fold(std::mem::take(&mut self.items), |left, slot| left.wrapping_sub(gained(2 * slot))),
            spilled: gained(2 * SLOTS) > 0,
        }
    }
}
