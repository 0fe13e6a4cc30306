//! The choice between CPU and GPU.

use std::fmt;

use super::usage::DeviceUsage;

/// Where maps are computed and evaluated.
///
/// ```
/// use koebe::{Backend, Complex64, Curve, Region, Solver};
///
/// let region = Region::unbounded([Curve::ellipse(Complex64::ZERO, [3.0, 1.0], 0.0)])?;
/// let map = Solver::new().backend(Backend::Auto).solve(&region)?;
/// // So small a job is done before a GPU could be opened.
/// assert_eq!(map.report().device().backend(), Backend::Cpu);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU for the jobs that it would do faster, and the CPU for the rest.
    /// If the GPU fails, the work is finished on the CPU and [`DeviceUsage::dropped`] says why.
    #[default]
    Auto,
    /// The CPU. No graphics driver is loaded.
    Cpu,
    /// A GPU for every job, even a software one. If there is none, or it fails, that is an error. A job that is too
    /// large for it is done by the CPU, and [`DeviceUsage::dropped`] says so.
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

impl DeviceUsage {
    /// [`Backend::Gpu`] if shaders computed any sum, and otherwise [`Backend::Cpu`]. Jobs that proved too large for the
    /// device do not count.
    pub fn backend(&self) -> Backend {
        let has_left = self.counters.jobs_left > 0 && self.counters.jobs_done == 0;
        if self.counters.calls == [0; 3] || has_left { Backend::Cpu } else { Backend::Gpu }
    }
}
