//! The sums through shaders. Without the `gpu` feature, only the types that describe a device remain.

#[cfg_attr(not(feature = "gpu"), path = "absent.rs")]
mod device;
mod interface;
mod usage;

pub(crate) use device::{open, open_hardware};
pub(crate) use interface::{Accelerator, Load};
pub use interface::{Arithmetic, Device};
pub(crate) use usage::Counters;
pub use usage::DeviceUsage;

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

#[cfg(feature = "gpu")]
pub(crate) mod internals {
    pub use super::device::{Gpu, Options, Shader};
    use crate::backend::Engine;
    use crate::{Backend, Solver};

    /// A solver that gives every sum to `gpu`.
    pub fn solver_on(gpu: Gpu) -> Solver {
        Solver::new().with_engine(Engine::on(Backend::Gpu, gpu))
    }

    /// A solver on the CPU that never uses the multipole method.
    pub fn direct_solver() -> Solver {
        Solver::new().with_engine(Engine::direct())
    }
}
