//! The sums that take the time: their interface, the CPU and the GPU behind it, and the choice between the two.

mod arguments;
mod backend;
mod cpu;
mod curve_tree;
mod engine;
mod gpu;
mod interface;
mod spectrum;
#[cfg(test)]
mod tests;

pub use self::backend::Backend;
pub(crate) use self::cpu::{ChargeLookup, SeriesLookup, analyse_curve, fit_circle};
pub use self::cpu::{Cpu, Direct};
pub(crate) use self::curve_tree::Member;
pub(crate) use self::engine::Engine;
pub use self::gpu::{Arithmetic, Device, DeviceUsage, devices};
pub(crate) use self::gpu::{Counters, Load};
#[cfg(feature = "gpu")]
pub use self::gpu::{Gpu, GpuOptions, Shader};
pub use self::interface::{Curves, Field, Kernel, Points, Series, Sums};
pub(crate) use self::interface::{FULL_ACCURACY, accuracy_for};
pub(crate) use self::spectrum::{CircleFit, MAX_TERMS, NEGLIGIBLE_TERM, RESOLVED_TURNS, Spectrum};
