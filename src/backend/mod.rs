//! The choice between CPU and GPU.

mod engine;
mod usage;

use std::fmt;

pub(crate) use engine::Engine;
pub(crate) use usage::Counters;
pub use usage::{Arithmetic, Device, DeviceUsage, devices};

pub(crate) mod api {
    pub use super::{Arithmetic, Backend, Device, DeviceUsage, devices};
}

/// Where the sums are computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU for the sums that it is measured to do faster, and the CPU for the rest.
    /// If the GPU fails, the work is finished on the CPU and [`DeviceUsage::dropped`] says why.
    #[default]
    Auto,
    /// The CPU. No graphics driver is loaded.
    Cpu,
    /// A GPU for every sum, even a software one. If there is none, or it fails, that is an error.
    Gpu,
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Cpu => "cpu",
            Self::Gpu => "gpu",
        })
    }
}
