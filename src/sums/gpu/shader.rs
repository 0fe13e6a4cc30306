//! Puts each shader together from an arithmetic, the common parts and its own kernels.

use std::fmt::Write;

use crate::sums::arithmetic::Arithmetic;

/// The invocations in a workgroup: a multiple of every vendor's SIMD width.
pub(super) const GROUP: usize = 64;
/// Receipts are counted in so many places, so that workgroups seldom wait for each other.
pub(super) const SLOTS: usize = 32;
/// The most operands of a shader. With the job and the receipts, a device must bind two more.
pub(super) const MOST_OPERANDS: usize = 10;
/// The longest expansion.
pub(super) const MOST_TERMS: usize = 64;
/// The lengths of the records in shaders/common.
pub(super) const CELL_WORDS: usize = 7;
pub(super) const CURVE_WORDS: usize = 6;
pub(super) const RECORD_WORDS: usize = 7;
/// In place of an index.
pub(crate) const NONE: u32 = u32::MAX;

/// The files in shaders/common, but for those that every shader has.
pub(crate) mod include {
    pub const BINOMIALS: &str = include_str!("../../../shaders/common/binomials.wgsl");
    pub const COVER: &str = include_str!("../../../shaders/common/cover.wgsl");
    pub const GATHER: &str = include_str!("../../../shaders/common/gather.wgsl");
    pub const LOCAL: &str = include_str!("../../../shaders/common/local.wgsl");
    pub const PAIR: &str = include_str!("../../../shaders/common/pair.wgsl");
    pub const POWERS: &str = include_str!("../../../shaders/common/powers.wgsl");
    pub const SOURCES: &str = include_str!("../../../shaders/common/sources.wgsl");
    pub const SURVEY: &str = include_str!("../../../shaders/common/survey.wgsl");
}

/// Some kernels that share their operands.
#[derive(Debug)]
pub struct Shader {
    /// That of its file.
    pub name: &'static str,
    /// The functions that become entry points, each under the name `main_` and its own.
    pub kernels: &'static [&'static str],
    /// Its own file, and the common ones that it needs.
    pub(crate) parts: &'static [&'static str],
    pub(crate) integers: &'static [(&'static str, usize)],
    pub(crate) reals: &'static [(&'static str, f64)],
}

impl Shader {
    /// The WGSL for nodes in `arithmetic`, which is extended or f64. The terms of sums are in f32 if `single`.
    pub fn source(&self, arithmetic: Arithmetic, single: bool) -> String {
        let common = [
            match arithmetic {
                Arithmetic::F64 => include_str!("../../../shaders/numbers/f64.wgsl"),
                _ => include_str!("../../../shaders/numbers/extended.wgsl"),
            },
            include_str!("../../../shaders/numbers/functions.wgsl"),
            match single {
                true => include_str!("../../../shaders/numbers/single.wgsl"),
                false => include_str!("../../../shaders/numbers/full.wgsl"),
            },
            include_str!("../../../shaders/common/job.wgsl"),
            include_str!("../../../shaders/common/curves.wgsl"),
        ];
        let mut source = [&common, self.parts].concat().join("\n");
        let shared = [
            ("GROUP", GROUP),
            ("SLOTS", SLOTS),
            ("MOST_TERMS", MOST_TERMS),
            ("CELL_WORDS", CELL_WORDS),
            ("CURVE_WORDS", CURVE_WORDS),
            ("RECORD_WORDS", RECORD_WORDS),
            ("NONE", NONE as usize),
            ("SEVERAL", NONE as usize),
        ];
        // Writing to a string cannot fail.
        shared.iter().chain(self.integers).for_each(|(name, value)| _ = writeln!(source, "const {name} = {value}u;"));
        self.reals.iter().for_each(|(name, value)| _ = writeln!(source, "const {name} = {value:e};"));
        for kernel in self.kernels {
            _ = writeln!(
                source,
                "@compute @workgroup_size(GROUP) fn main_{kernel}(@builtin(global_invocation_id) id: vec3<u32>) {{\n\
                     if begin(id.x) {{ {kernel}(job.first + id.x); sign_off(id.x); }}\n\
                 }}"
            );
        }
        source
    }
}
