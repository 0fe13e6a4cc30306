//! Curves and their pieces.

use std::cell::RefCell;

use koebe::{Complex64, internals};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::convert::{Array, Points, unknown};
use crate::function::Function;
use crate::task;

/// A curve of more points, pieces or characters than this is worth giving up the GIL for. A guess; it affects only speed.
const LARGE: usize = 10_000;

#[pyclass(frozen, module = "koebe._native")]
pub struct Curve(pub koebe::Curve);

#[pyclass(frozen, module = "koebe._native")]
pub struct Piece(koebe::Piece);

fn build(py: Python, size: usize, make: impl FnOnce() -> koebe::Curve + Send + 'static) -> PyResult<Curve> {
    let work = || Ok(Curve(make()));
    if size > LARGE { task::run(py, work) } else { task::run_here(py, work) }
}

/// What `make` makes of a Python function, or else the first exception that the function raised.
fn sample<T>(function: &Bound<PyAny>, make: impl FnOnce(&dyn Fn(f64) -> Complex64) -> T) -> PyResult<T> {
    let failure = RefCell::new(None);
    let call = |t: f64| {
        let mut failure = failure.borrow_mut();
        if failure.is_none() {
            match function.call1((t,)).and_then(|point| point.extract()) {
                Ok(point) => return point,
                Err(error) => *failure = Some(error),
            }
        }
        // The library stops at the first value that is not finite.
        Complex64::new(f64::NAN, f64::NAN)
    };
    let made = task::run_here(function.py(), || Ok(make(&call)));
    failure.into_inner().map_or(made, Err)
}

#[pymethods]
impl Curve {
    #[staticmethod]
    fn circle(py: Python, center: Complex64, radius: f64) -> PyResult<Self> {
        build(py, 1, move || koebe::Curve::circle(center, radius))
    }

    #[staticmethod]
    fn ellipse(py: Python, center: Complex64, semi_axes: [f64; 2], angle: f64) -> PyResult<Self> {
        build(py, 1, move || koebe::Curve::ellipse(center, semi_axes, angle))
    }

    #[staticmethod]
    fn through(py: Python, kind: &str, points: Points) -> PyResult<Self> {
        let make: fn(Vec<Complex64>) -> koebe::Curve = match kind {
            "polygon" => koebe::Curve::polygon,
            "samples" => koebe::Curve::samples,
            "arcs" => koebe::Curve::arcs,
            "slit" => koebe::Curve::slit,
            _ => return Err(unknown(kind)),
        };
        let points = points.as_slice()?.to_vec();
        build(py, points.len(), move || make(points))
    }

    #[staticmethod]
    fn spline(py: Python, points: Points, corners: Vec<usize>) -> PyResult<Self> {
        let points = points.as_slice()?.to_vec();
        build(py, points.len(), move || koebe::Curve::spline(points, &corners))
    }

    #[staticmethod]
    fn path(py: Python, d: String, is_slit: bool) -> PyResult<Self> {
        build(py, d.len(), move || if is_slit { koebe::Curve::slit_path(&d) } else { koebe::Curve::path(&d) })
    }

    #[staticmethod]
    fn from_pieces(py: Python, pieces: Vec<PyRef<Piece>>, is_slit: bool) -> PyResult<Self> {
        let pieces: Vec<koebe::Piece> = pieces.iter().map(|piece| piece.0.clone()).collect();
        let make = if is_slit { koebe::Curve::slit_from_pieces } else { koebe::Curve::from_pieces };
        build(py, pieces.len(), move || make(pieces))
    }

    #[staticmethod]
    fn from_function(function: &Bound<PyAny>) -> PyResult<Self> {
        sample(function, |call| Self(koebe::Curve::from_fn(call)))
    }

    #[staticmethod]
    fn unpack(py: Python, text: &str) -> PyResult<Self> {
        task::run_here(py, || internals::unpack_curve(text).map(Self))
    }

    fn pack(&self, py: Python) -> PyResult<String> {
        task::run_here(py, || internals::pack_curve(&self.0))
    }

    fn check(&self, py: Python) -> PyResult<()> {
        task::run_here(py, || internals::check_curve(&self.0))
    }

    fn corners<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.0.corners().into_pyarray(py)
    }

    fn points(&self) -> Function {
        Function::of(&self.0, |curve, parameters: &[f64]| parameters.iter().map(|&t| curve.point(t)).collect()).ready()
    }
}

#[pymethods]
impl Piece {
    /// A line, an arc or a Bézier curve, by the number of points.
    #[staticmethod]
    fn through(py: Python, points: Vec<Complex64>) -> PyResult<Self> {
        task::run_here(py, || match points[..] {
            [start, end] => Ok(Self(koebe::Piece::line(start, end))),
            [start, through, end] => Ok(Self(koebe::Piece::arc(start, through, end))),
            [start, first, second, end] => Ok(Self(koebe::Piece::bezier(start, first, second, end))),
            _ => Err(koebe::Error::InvalidInput("a piece has two, three or four points".into())),
        })
    }

    #[staticmethod]
    fn from_function(function: &Bound<PyAny>) -> PyResult<Self> {
        sample(function, |call| Self(koebe::Piece::from_fn(call)))
    }

    fn points(&self) -> Function {
        Function::of(&self.0, |piece, parameters: &[f64]| parameters.iter().map(|&s| piece.point(s)).collect()).ready()
    }
}
