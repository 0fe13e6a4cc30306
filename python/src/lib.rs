//! `koebe._native`: the library behind the Python package.
//!
//! The package's Python half gives the calls their names, defaults and documents, and checks the arguments' types. This
//! half takes flat arrays, and runs the library where Ctrl-C and other threads are not shut out.

mod canonical_maps;
mod convert;
mod curves;
mod errors;
mod flows;
mod forking;
mod function;
mod maps;
mod pictures;
mod potentials;
mod prime;
mod regions;
mod solvers;
mod task;
mod worker_pool;

#[pyo3::pymodule(gil_used = true)]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        canonical_maps::CanonicalMap, curves::Curve, curves::Piece, flows::Flow, function::Function, maps::Map,
        pictures::Picture, potentials::Harmonic, potentials::capacitance_matrix, potentials::conformal_radius,
        potentials::invariant, potentials::measure, prime::Prime, regions::Region, regions::read_points,
        solvers::Settings, solvers::devices,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::worker_pool::forward_log();
        crate::forking::initialize_statics(module)?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    /// Runs the command line, and returns its exit status.
    #[pyfunction]
    fn command(arguments: Vec<OsString>) -> u8 {
        koebe::internals::run_command(arguments)
    }
}
