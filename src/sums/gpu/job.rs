//! What one dispatch is told.

use bytemuck::{Pod, Zeroable};

/// `Job` in shaders/common/job.wgsl. A stage fills in the fields down to `nodes_at`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Job {
    /// Zero, which the shader's compiler cannot know.
    pub zero: u32,
    /// The items.
    pub first: u32,
    pub end: u32,
    /// The `Number`s in a `Place`.
    pub place: u32,
    /// Where these parts of the index start.
    pub curves_at: u32,
    pub tiles_at: u32,
    pub nodes_at: u32,
    /// The level within the curves whose cells take part.
    pub level: u32,
    /// Of a sum: its vectors of charges, the length of an expansion, 1 if it has derivatives, and ln of the error of
    /// a truncation.
    pub vectors: u32,
    pub terms: u32,
    pub derivatives: u32,
    pub log_error: f32,
    /// Each kernel says what it takes in these.
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub d: u32,
    pub x: f32,
    pub y: f32,
    pub z: f32,
    pub w: f32,
}
