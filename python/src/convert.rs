//! Small values on their way between Python and the library.

use koebe::{Boundary, Complex64};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type Points<'py> = PyReadonlyArray1<'py, Complex64>;
pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// A boundary curve: the index of a hole, or `None` for the outer curve.
pub type Hole = Option<usize>;

pub fn boundary(hole: Hole) -> Boundary {
    hole.map_or(Boundary::Outer, Boundary::Hole)
}

pub fn hole(boundary: Boundary) -> Hole {
    if let Boundary::Hole(index) = boundary { Some(index) } else { None }
}

/// The one of the `choices` that `text` names.
pub fn choose<T: Copy>(option: &str, text: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(|(name, _)| format!("'{name}'")).collect();
        PyValueError::new_err(format!("{option} must be one of {}, not '{text}'", names.join(", ")))
    })
}

/// For a name that only the package's own Python half can have got wrong.
pub fn unknown(name: &str) -> PyErr {
    PyValueError::new_err(format!("'{name}' is not known here"))
}

/// A variant's name as Python spells it: `NodeLimit` becomes `node_limit`.
pub fn snake_case(variant: impl std::fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        name.extend((letter.is_uppercase() && !name.is_empty()).then_some('_'));
        name.push(letter.to_ascii_lowercase());
    }
    name
}
