//! The library's errors as the exceptions of `koebe._errors`.

use koebe::{Boundary, Cause, Error, RegionError};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::convert::{Hole, hole, snake_case};

pub fn module(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("koebe._errors").map(Bound::unbind))?.bind(py))
}

pub fn exception(py: Python, error: Error) -> PyErr {
    build(py, error).unwrap_or_else(|failure| failure)
}

fn holes(boundaries: &[Boundary]) -> Vec<Hole> {
    boundaries.iter().copied().map(hole).collect()
}

/// The remedy in Python's keywords, which the library does not know.
fn advice(error: &Error) -> &'static str {
    match error {
        Error::ToleranceNotMet(shortfall) if shortfall.cause() == Cause::NodeLimit => "; set it with max_nodes",
        Error::ToleranceNotMet(shortfall) if shortfall.cause() == Cause::SweepLimit => "; set it with max_sweeps",
        Error::Read(error) if error.separate_regions().is_some() => {
            "\nchoose one with pick=NUMBER, or the region around them all with side='outside'"
        }
        Error::Device(_) => "; see koebe.devices(), or use backend='cpu'",
        _ => "",
    }
}

fn build(py: Python, error: Error) -> PyResult<PyErr> {
    let (errors, residual, message) = (module(py)?, error.residual(), format!("{error}{}", advice(&error)));
    let of_region = |fault: &RegionError| {
        errors
            .call_method1("RegionError", (&message, snake_case(fault.kind()), holes(fault.boundaries()), fault.place()))
    };
    let instance = match error {
        Error::Region(fault) => of_region(&fault)?,
        Error::Read(fault) => match fault.region_error() {
            Some(fault) => of_region(fault)?,
            None => errors.call_method1("ReadError", (message, fault.file(), fault.line()))?,
        },
        Error::ToleranceNotMet(shortfall) => {
            let (cause, curves, place) = (shortfall.cause(), holes(shortfall.boundaries()), shortfall.place());
            let fields = (message, snake_case(cause), py.None(), residual, curves, place);
            errors.call_method1("ToleranceNotMet", fields)?
        }
        Error::NotConverged(_) => {
            errors.call_method1("ToleranceNotMet", (message, "not_converged", py.None(), residual))?
        }
        Error::Device(_) => errors.call_method1("DeviceError", (message,))?,
        Error::Io { path, source, .. } => {
            return Ok(match source.raw_os_error().filter(|_| cfg!(unix)) {
                // Python picks the subclass by the number.
                Some(number) => {
                    let words: String = py.import("os")?.call_method1("strerror", (number,))?.extract()?;
                    PyOSError::new_err((number, words, path.into_os_string()))
                }
                None if source.kind() == std::io::ErrorKind::InvalidInput => PyValueError::new_err(message),
                None => std::io::Error::new(source.kind(), message).into(),
            });
        }
        Error::InvalidInput(_) | Error::NotApplicable(_) => return Ok(PyValueError::new_err(message)),
        Error::OutOfMemory { .. } => return Ok(PyMemoryError::new_err(message)),
        _ => return Ok(PyRuntimeError::new_err(message)),
    };
    Ok(PyErr::from_value(instance))
}
