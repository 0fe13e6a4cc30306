//! What the crate's own binary, tests and benchmarks need. Not part of the API: any release may change it.

pub use crate::io::{check_writable, io_error, write_atomically};
pub use crate::potential::{Effort, Measures, canonical, measure};
#[cfg(feature = "gpu")]
pub use crate::resident::gpu::{Gpu, shaders};
#[cfg(feature = "gpu")]
pub use crate::sums::gpu::{GpuOptions, Shader};
pub use crate::sums::{Cpu, Curves, Direct, Field, Kernel, Points, Series, Sums, count_terms};
#[cfg(feature = "gpu")]
use crate::{Backend, Solver, resident::Engine};

/// A solver that gives every job to `gpu`.
#[cfg(feature = "gpu")]
pub fn solver_on(gpu: Gpu) -> Solver {
    Solver::new().with_engine(Engine::on(Backend::Gpu, gpu))
}

/// What the `solver`'s device does during `work`.
#[cfg(feature = "gpu")]
pub fn usage_of(solver: &Solver, work: impl FnOnce()) -> crate::DeviceUsage {
    let before = solver.run(|engine| Ok(engine.counters())).unwrap_or_default();
    work();
    solver.run(|engine| Ok(engine.usage_since(before))).unwrap_or_default()
}
