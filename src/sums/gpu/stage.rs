//! A shader with operands and job fields, all given by their names in the WGSL, from which kernels are recorded.

use std::ops::Range;

use super::kernels::{JOB_BYTES, Kernel};
use super::pool::Vector;
use super::profile::Dispatch;
use super::recording::Launch;
use super::session::Session;
use super::shader::{GROUP, Shader, Variant};

/// What an item of a kernel that sums nothing is taken to cost. Fitted: it affects only the size of submissions.
const LIGHT_TERMS: usize = 64;

/// Each kernel takes the operands and the fields that it uses, and it is a bug if one is missing.
#[derive(Clone)]
pub(crate) struct Stage<'a> {
    session: &'a Session,
    shader: &'static Shader,
    variant: Variant,
    /// They are kept here, so that no other vector gets their buffers.
    operands: Vec<(&'static str, Vector)>,
    /// Each field's name, its type and its bits.
    fields: Vec<((&'static str, &'static str), u32)>,
}

impl Session {
    /// A stage with no operands, whose terms are in full precision.
    pub fn stage(&self, shader: &'static Shader) -> Stage<'_> {
        let (arithmetic, crowded) = (self.format.arithmetic, self.format.crowded);
        let variant = Variant { arithmetic, crowded, single: false, vectors: 1, derivatives: false };
        Stage { session: self, shader, variant, operands: Vec::new(), fields: Vec::new() }.set("zero", 0_usize)
    }
}

impl Stage<'_> {
    /// Binds an operand, in place of any earlier one of this name.
    pub fn bind(mut self, name: &'static str, vector: &Vector) -> Self {
        self.operands.push((name, vector.clone()));
        self
    }

    /// Sets a `u32` of the job.
    pub fn set(mut self, name: &'static str, value: impl Into<usize>) -> Self {
        self.fields.push(((name, "u32"), value.into() as u32));
        self
    }

    /// Sets an `f32` of the job.
    pub fn set_real(mut self, name: &'static str, value: f64) -> Self {
        self.fields.push(((name, "f32"), (value as f32).to_bits()));
        self
    }

    /// Chooses whether terms are in f32.
    pub fn single(self, single: bool) -> Self {
        Self { variant: Variant { single, ..self.variant }, ..self }
    }

    /// Chooses the shaders' constants `VECTORS` and `DERIVATIVES`.
    pub fn summing(self, vectors: usize, derivatives: bool) -> Self {
        Self { variant: Variant { vectors, derivatives, ..self.variant }, ..self }
    }

    /// Records a kernel that sums nothing, on so many `items`.
    pub fn run(&self, kernel: &'static str, items: usize) {
        self.run_on(kernel, 0..items, LIGHT_TERMS);
    }

    /// Records a kernel on some `items`, each of which costs about so many `terms`.
    pub fn run_on(&self, name: &'static str, items: Range<usize>, terms: usize) {
        let (session, connection) = (self.session, &self.session.connection);
        if items.end > u32::MAX as usize / 2 {
            session.refuse("a kernel has more items than it can count");
        }
        let Some(kernel) = session.kernel(self.shader, name, self.variant) else { return };
        let Some(operands) = session.group(&kernel, &self.operands_of(&kernel)) else { return };
        let longest =
            GROUP * ((connection.terms_a_submission() / (GROUP * terms) as f64) as usize).clamp(1, connection.groups);
        for first in items.clone().step_by(longest) {
            let part = first..items.end.min(first + longest);
            let launch = Launch { kernel: kernel.clone(), operands: operands.clone(), items: part.len() };
            session.record(launch, &self.job_of(&kernel, &part), part.len() * terms);
            session.profile(|terms, seconds| {
                let (shader, variant, threads) = (self.shader, self.variant, part.len() as u64);
                Dispatch { shader, kernel: name, variant, threads, terms, seconds }
            });
        }
    }

    /// WebGPU forbids a buffer that is written to be bound a second time.
    fn operands_of(&self, kernel: &Kernel) -> Vec<&Vector> {
        let (label, wanted) = (&kernel.module.label, &kernel.module.operands);
        let find = |name| self.operands.iter().rfind(|entry| entry.0 == name).map(|entry| &entry.1);
        let vectors: Vec<&Vector> =
            wanted.iter().map(|one| find(one.name).unwrap_or_else(|| panic!("{label} lacks {}", one.name))).collect();
        for (operand, vector) in wanted.iter().zip(&vectors).filter(|(operand, _)| operand.is_written) {
            assert!(vectors.iter().filter(|other| other.is(vector)).count() == 1, "{label} aliases {}", operand.name);
        }
        vectors
    }

    fn job_of(&self, kernel: &Kernel, items: &Range<usize>) -> Vec<u32> {
        let (label, wanted) = (&kernel.module.label, &kernel.module.fields);
        assert!(size_of::<u32>() * wanted.len() <= JOB_BYTES, "{label} has too long a job");
        let range = [(("first", "u32"), items.start as u32), (("end", "u32"), items.end as u32)];
        let find = |field| self.fields.iter().chain(&range).rfind(|entry| entry.0 == field).map(|entry| entry.1);
        wanted.iter().map(|&field| find(field).unwrap_or_else(|| panic!("{label} lacks {field:?}"))).collect()
    }
}
