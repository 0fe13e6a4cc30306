//! What the crate's own binary, tests and benchmarks need. Not part of the API: any release may change it.

pub use crate::io::{check_writable, io_error, write_atomically};
pub use crate::sums::{Cpu, Curves, Direct, Field, Kernel, Points, Series, Sums};
#[cfg(feature = "gpu")]
pub use crate::sums::{Gpu, GpuOptions, Shader};
#[cfg(feature = "gpu")]
use crate::{Backend, Solver, sums::Engine};

/// A solver that gives every sum to `gpu`.
#[cfg(feature = "gpu")]
pub fn solver_on(gpu: Gpu) -> Solver {
    Solver::new().with_engine(Engine::on(Backend::Gpu, gpu))
}

/// A solver on the CPU that never uses the multipole method.
#[cfg(feature = "gpu")]
pub fn direct_solver() -> Solver {
    Solver::new().with_engine(Engine::direct())
}
