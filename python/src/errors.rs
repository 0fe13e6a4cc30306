//! The library's errors as the exceptions of `koebe._errors`.

use koebe::{Boundary, Cause, Error, RegionError};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::convert::{Hole, hole, snake_case};

/// The library's advice names Rust's functions and the command line's options. These are Python's words for them.
const TRANSLATIONS: [(&str, &str); 5] = [
    ("--pick NUMBER", "pick=NUMBER"),
    ("with --outside", "with side='outside'"),
    ("::from_fn", ".from_function"),
    ("Curve::", "Curve."),
    ("Piece::", "Piece."),
];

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

fn build(py: Python, error: Error) -> PyResult<PyErr> {
    let (errors, residual) = (module(py)?, error.residual());
    let message = TRANSLATIONS.iter().fold(error.to_string(), |text, (rust, python)| text.replace(rust, python));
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
            let advice = match cause {
                Cause::NodeLimit => "; set it with max_nodes",
                Cause::SweepLimit => "; set it with max_sweeps",
                _ => "",
            };
            let fields = (message + advice, snake_case(cause), py.None(), residual, curves, place);
            errors.call_method1("ToleranceNotMet", fields)?
        }
        Error::NotConverged(_) => {
            errors.call_method1("ToleranceNotMet", (message, "not_converged", py.None(), residual))?
        }
        Error::Device(_) => {
            errors.call_method1("DeviceError", (message + "; see koebe.devices(), or use backend='cpu'",))?
        }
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
