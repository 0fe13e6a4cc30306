//! A shader with its operands, whose kernels can be recorded.

use std::ops::Range;

use wgpu::BindGroup;

use super::connection::Variant;
use super::job::Job;
use super::pool::Vector;
use super::recording::Launch;
use super::session::Session;
use super::shader::{GROUP, Shader};

/// What an item of a kernel that sums nothing is taken to cost.
const LIGHT_TERMS: usize = 64;

pub(crate) struct Stage<'a> {
    session: &'a Session,
    shader: &'static Shader,
    variant: Variant,
    group: Option<BindGroup>,
    /// DeviceNodes, so that no other vector gets their buffers.
    operands: Vec<Vector>,
    /// As [`Job::curves_at`] and the next two.
    pub(super) addresses: [u32; 3],
}

impl Session {
    /// Binds the `operands` of a shader, whose terms are in f32 if `single`.
    pub fn stage(&self, shader: &'static Shader, single: bool, operands: &[&Vector]) -> Stage<'_> {
        let (variant, group) = ((shader.name, self.format.arithmetic, single), self.group(operands));
        Stage {
            session: self,
            shader,
            variant,
            group,
            operands: operands.iter().copied().cloned().collect(),
            addresses: [0; 3],
        }
    }
}

impl Stage<'_> {
    /// Records a kernel that sums nothing, on so many `items`.
    pub fn run(&self, kernel: &'static str, items: usize, job: Job) {
        self.run_on(kernel, 0..items, LIGHT_TERMS, job);
    }

    /// Records a kernel on some `items`, each of which costs about so many `terms`.
    pub fn run_on(&self, kernel: &'static str, items: Range<usize>, terms: usize, job: Job) {
        let (session, connection, [curves_at, tiles_at, nodes_at]) =
            (self.session, &self.session.connection, self.addresses);
        if items.end > u32::MAX as usize / 2 {
            session.refuse();
        }
        let compile = || {
            Some((connection.pipeline(self.shader, self.variant, kernel, self.operands.len()), self.group.as_ref()?))
        };
        let Some((pipeline, operands)) = session.attempt(compile) else { return };
        let longest =
            GROUP * ((connection.terms_a_submission() / (GROUP * terms) as f64) as usize).clamp(1, connection.groups);
        for first in items.clone().step_by(longest) {
            let count = longest.min(items.end - first);
            let launch =
                Launch { pipeline: pipeline.clone(), operands: operands.clone(), groups: count.div_ceil(GROUP) as u32 };
            let (first, end, place) = (first as u32, (first + count) as u32, session.format.place as u32);
            session.record(launch, Job { first, end, place, curves_at, tiles_at, nodes_at, ..job }, count * terms);
        }
    }
}
