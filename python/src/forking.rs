//! What keeps a forked process from waiting for a thread that stayed in its parent.

use std::path::Path;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use koebe::Complex64;
use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::panic::PanicException;
use pyo3::prelude::*;

use crate::errors;

/// Fills, at import, the statics that PyO3 and NumPy's bindings would fill on first use. They give up the GIL while they
/// hold such a static's lock, so another thread can fork just then.
///
/// The derived `FromPyObject` and `IntoPyObject` make a static of each field's name, and so are not used in this crate.
pub fn initialize_statics(module: &Bound<PyModule>) -> PyResult<()> {
    let py = module.py();
    // Refusing an argument takes one too.
    module.call_method1("read_points", (0,)).ok();
    errors::module(py)?;
    py.get_type::<PanicException>();
    vec![0.0].into_pyarray(py).readonly();
    Path::new("").into_pyobject(py)?;
    0.0_f64.into_pyobject(py)?.extract::<Complex64>().map(drop)
}

/// How many claims there are on the graphics drivers, and the process that made them.
static CLAIMS: AtomicUsize = AtomicUsize::new(0);
static CLAIMANT: AtomicU32 = AtomicU32::new(0);

/// The right to load the graphics drivers, whose threads and locks do not survive a fork. A process that is forked while
/// a claim exists can never make one.
pub struct DriverClaim(());

impl DriverClaim {
    /// `None` in such a process. Holding the GIL keeps a fork from coming between the two statics.
    pub fn new(_: Python) -> Option<Self> {
        if CLAIMS.load(Relaxed) > 0 && CLAIMANT.load(Relaxed) != std::process::id() {
            return None;
        }
        CLAIMANT.store(std::process::id(), Relaxed);
        CLAIMS.fetch_add(1, Relaxed);
        Some(Self(()))
    }

    /// Makes the claim last as long as the process, as loaded drivers do.
    pub fn keep(self) {
        std::mem::forget(self);
    }
}

impl Drop for DriverClaim {
    fn drop(&mut self) {
        CLAIMS.fetch_sub(1, Relaxed);
    }
}
