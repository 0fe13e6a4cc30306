//! The dispatches that wait for a submission, and the receipts that the device owes for them.

use std::sync::Arc;

use wgpu::BindGroup;

use super::kernels::Kernel;
use super::shader::{SLOT_WORDS, SLOTS, SPILL_WORD, WORK_WORDS};

pub(super) const RECEIPT_WORDS: usize = SLOTS * SLOT_WORDS;

pub(super) struct Launch {
    pub kernel: Arc<Kernel>,
    pub operands: BindGroup,
    pub items: usize,
}

#[derive(Default)]
pub(super) struct Recording {
    /// The launches since the last submission, the words of their jobs, and about how many terms they take.
    pub launches: Vec<Launch>,
    pub jobs: Vec<u32>,
    pub terms: f64,
    /// The submissions and the items since the last round trip.
    pub submissions: u32,
    items: u32,
    /// They are never cleared, so that a round trip that did not run cannot pass for one that did.
    receipts: Vec<u32>,
}

/// What the receipts of a round trip say.
pub(super) struct Audit {
    /// The terms in full precision, and in f32.
    pub work: [u64; 2],
    /// The items that were not finished.
    pub missing: u32,
    /// Whether some list did not fit.
    pub spilled: bool,
}

impl Recording {
    /// Jobs lie `job_bytes` apart.
    pub fn push(&mut self, launch: Launch, job: &[u32], job_bytes: usize, terms: usize) {
        self.items = self.items.wrapping_add(launch.items as u32);
        self.launches.push(launch);
        self.jobs.extend(job);
        self.jobs.resize(self.launches.len() * job_bytes / size_of::<u32>(), 0);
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
        let in_slots = |word: usize| (word..RECEIPT_WORDS).step_by(SLOT_WORDS).map(gained);
        Audit {
            work: WORK_WORDS.map(|word| in_slots(word).map(u64::from).sum()),
            missing: in_slots(0).fold(std::mem::take(&mut self.items), u32::wrapping_sub),
            spilled: gained(SPILL_WORD) > 0,
        }
    }
}
