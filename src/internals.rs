//! What the crate's own binary, Python package, tests and benchmarks need. Not part of the API: any release may
//! change it.

#[cfg(feature = "gpu")]
pub use crate::backend::gpu::{DEFAULT_CARD, Gpu, SLOTS_A_SECOND, Speeds, TERM_SLOTS, shaders};
#[cfg(feature = "cli")]
pub use crate::cli::run as run_command;
pub use crate::io::{check_curve, check_writable, io_error, pack_curve, unpack_curve, write_atomically};
pub use crate::plot::{Layer, Sheet, draw_region, sheets};
pub use crate::problems::{Effort, Measures, canonical, dirichlet_in_batches, measure};
#[cfg(feature = "gpu")]
pub use crate::sums::gpu::{Dispatch, GpuOptions, Module, Shader, Variant};
pub use crate::sums::{Cpu, Curves, Direct, Field, Kernel, Points, Series, Sums, count_terms};
use crate::{DeviceUsage, Solver};

/// Does `work` on this thread alone. Evaluation within it starts no pool and wakes none.
pub fn serially<T>(work: impl FnOnce() -> T) -> T {
    crate::numerics::parallel::serially(work)
}

/// A solver that gives every job to `gpu`.
#[cfg(feature = "gpu")]
pub fn solver_on(gpu: Gpu) -> Solver {
    Solver::new().with_engine(crate::backend::Engine::on(crate::Backend::Gpu, gpu))
}

/// What the `solver`'s device does during `work`.
pub fn usage_of(solver: &Solver, work: impl FnOnce()) -> DeviceUsage {
    let before = solver.run(|engine| Ok(engine.counters())).unwrap_or_default();
    work();
    solver.run(|engine| Ok(engine.usage_since(before))).unwrap_or_default()
}
