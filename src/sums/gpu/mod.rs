//! The sums through shaders. Without the `gpu` feature, only the types that describe a device remain.

mod accelerator;
mod arithmetic;
#[cfg_attr(not(feature = "gpu"), path = "absent.rs")]
mod device;
mod usage;

pub use self::accelerator::Device;
pub(crate) use self::accelerator::{Accelerator, Load};
pub use self::arithmetic::Arithmetic;
#[cfg(feature = "gpu")]
pub use self::device::{Gpu, GpuOptions, Shader};
pub(crate) use self::device::{open, open_hardware};
pub(crate) use self::usage::Counters;
pub use self::usage::DeviceUsage;

/// Opens and tests every GPU adapter, the preferred one first. Empty without the `gpu` feature.
///
/// ```no_run
/// for (index, device) in koebe::devices().iter().enumerate() {
///     println!("{index}: {device}");
/// }
/// ```
pub fn devices() -> Vec<Device> {
    device::survey()
}
