//! The sums that take the time: their interface, the CPU and the GPU behind it, and the choice between the two.

mod backend;
mod cpu;
mod engine;
mod gpu;
mod interface;
#[cfg(test)]
mod tests;

pub use self::backend::Backend;
pub use self::cpu::{Cpu, Direct};
pub(crate) use self::engine::Engine;
pub(crate) use self::gpu::Counters;
pub use self::gpu::{Arithmetic, Device, DeviceUsage, devices};
#[cfg(feature = "gpu")]
pub use self::gpu::{Gpu, GpuOptions, Shader};
pub(crate) use self::interface::{FULL_ACCURACY, accuracy_for};
pub use self::interface::{Field, Kernel, Points, Series, Sums};
