//! Invariants and harmonic functions.

use std::sync::mpsc::channel;

use koebe::{Boundary, Complex64, Error, GreensFunction, Plot, Solver, internals};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::convert::{Array, Hole, boundary, unknown};
use crate::crew::{self, Message};
use crate::function::Function;
use crate::pictures::Picture;
use crate::regions::Region;
use crate::solvers::Settings;
use crate::task::{self, Task};

#[pyfunction]
pub fn invariant<'py>(py: Python<'py>, name: &str, region: &Region, settings: Settings<'py>) -> PyResult<f64> {
    let measure = match name {
        "capacity" => Solver::capacity,
        "modulus" => Solver::modulus,
        "logarithmic_capacity" => Solver::logarithmic_capacity,
        _ => return Err(unknown(name)),
    };
    let region = region.0.clone();
    settings.solve(py, move |solver| measure(solver, &region))
}

#[pyfunction]
pub fn conformal_radius<'py>(
    py: Python<'py>,
    region: &Region,
    alpha: Complex64,
    settings: Settings<'py>,
) -> PyResult<f64> {
    let region = region.0.clone();
    settings.solve(py, move |solver| solver.conformal_radius(&region, alpha))
}

/// Row by row.
#[pyfunction]
pub fn capacitance_matrix<'py>(py: Python<'py>, region: &Region, settings: Settings<'py>) -> PyResult<Array<'py, f64>> {
    let region = region.0.clone();
    Ok(settings.solve(py, move |solver| solver.capacitance_matrix(&region))?.concat().into_pyarray(py))
}

#[pyclass(frozen, module = "koebe._native")]
pub struct Harmonic {
    function: koebe::Harmonic,
    green: Option<GreensFunction<'static>>,
}

impl Harmonic {
    fn plain(function: koebe::Harmonic) -> Self {
        Self { function, green: None }
    }
}

#[pymethods]
impl Harmonic {
    /// `values` takes an array of curves, with −1 for the outer one, and an array of points.
    #[staticmethod]
    fn dirichlet<'py>(region: &Region, values: &Bound<'py, PyAny>, settings: Settings<'py>) -> PyResult<Self> {
        let (region, task) = (region.0.clone(), Task { values: Some(values), ..settings.task(values.py()) });
        let mut ask = |curves: &[Boundary], points| {
            let (reply, answer) = channel();
            crew::tell(Message::Values(curves.to_vec(), points, reply));
            answer.recv().map_err(|_| Error::Cancelled)
        };
        settings
            .solve_as(task, move |solver| internals::dirichlet_in_batches(solver, &region, &mut ask).map(Self::plain))
    }

    #[staticmethod]
    fn potential<'py>(
        py: Python<'py>,
        region: &Region,
        holes: Vec<f64>,
        outer: f64,
        settings: Settings<'py>,
    ) -> PyResult<Self> {
        let region = region.0.clone();
        let level = move |curve| match curve {
            Boundary::Hole(hole) => holes.get(hole).copied().unwrap_or(f64::NAN),
            Boundary::Outer => outer,
        };
        settings.solve(py, move |solver| solver.potential(&region, level).map(Self::plain))
    }

    #[staticmethod]
    fn measure<'py>(py: Python<'py>, region: &Region, hole: Hole, settings: Settings<'py>) -> PyResult<Self> {
        let region = region.0.clone();
        settings.solve(py, move |solver| {
            Ok(Self::plain(solver.harmonic_measure(&region, boundary(hole))?.as_ref().clone()))
        })
    }

    #[staticmethod]
    fn green<'py>(
        py: Python<'py>,
        region: &Region,
        pole: Option<Complex64>,
        settings: Settings<'py>,
    ) -> PyResult<Self> {
        let region = region.0.clone();
        let green = settings.solve(py, move |solver| match pole {
            Some(pole) => solver.greens_function(&region, pole),
            None => solver.greens_function_at_infinity(&region),
        })?;
        Ok(Self { function: green.as_ref().clone(), green: Some(green) })
    }

    fn values(&self) -> Function {
        Function::of(&self.function, koebe::Harmonic::eval)
    }

    fn gradients(&self) -> Function {
        Function::of(&self.function, koebe::Harmonic::gradient)
    }

    fn charge(&self, py: Python, hole: Hole) -> PyResult<f64> {
        task::run_here(py, || self.function.charge(boundary(hole)))
    }

    fn error_estimate(&self) -> f64 {
        self.function.error_estimate()
    }

    fn measure_from_pole(&self, py: Python, hole: Hole, arc: Option<(f64, f64)>) -> PyResult<f64> {
        let green = self.green.clone().ok_or_else(|| unknown("pole"))?;
        match arc {
            Some((start, end)) => task::run(py, move || green.harmonic_measure_of_arc(boundary(hole), start..end)),
            None => task::run_here(py, || green.harmonic_measure(boundary(hole))),
        }
    }

    fn picture(&self, py: Python, title: String) -> PyResult<Picture> {
        let function = self.function.clone();
        Picture::draw(py, move || Plot::potential(&function).title(&title).draw())
    }
}
