//! Puts each shader together from an arithmetic and a kernel.

use crate::sums::gpu::arithmetic::Arithmetic;

/// Targets in a workgroup, and sources in its shared memory: a multiple of every vendor's SIMD width.
pub(super) const TILE: usize = 64;
/// In a receipt: the shader left out no source.
pub(super) const NONE: u32 = u32::MAX;
/// In a receipt: the shader left out more than it can name.
pub(super) const SEVERAL: u32 = u32::MAX - 1;

/// One of the three kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shader {
    /// [`Sums::cauchy`](crate::sums::Sums::cauchy).
    Cauchy,
    /// [`Sums::kernel`](crate::sums::Sums::kernel).
    Neumann,
    /// [`Sums::series`](crate::sums::Sums::series).
    Series,
}

impl Shader {
    /// All of them.
    pub const ALL: [Self; 3] = [Self::Cauchy, Self::Neumann, Self::Series];

    /// The WGSL of this kernel in `arithmetic`. Its entry point is `main`.
    pub fn source(self, arithmetic: Arithmetic) -> String {
        const LIMBS: &str = include_str!("../../../../shaders/limbs.wgsl");
        const PAIRS: &str = include_str!("../../../../shaders/pairs.wgsl");
        let numbers = match arithmetic {
            Arithmetic::F32 => [include_str!("../../../../shaders/f32.wgsl"), LIMBS],
            Arithmetic::Extended => [include_str!("../../../../shaders/extended.wgsl"), LIMBS],
            Arithmetic::F64 => [include_str!("../../../../shaders/f64.wgsl"), ""],
        };
        let kernel = match self {
            Self::Cauchy => [include_str!("../../../../shaders/cauchy.wgsl"), PAIRS],
            Self::Neumann => [include_str!("../../../../shaders/neumann.wgsl"), PAIRS],
            Self::Series => [include_str!("../../../../shaders/series.wgsl"), ""],
        };
        let constants = format!("const TILE = {TILE}u;\nconst NONE = {NONE}u;\nconst SEVERAL = {SEVERAL}u;\n");
        [numbers, [&constants, include_str!("../../../../shaders/task.wgsl")], kernel].concat().join("\n")
    }
}
