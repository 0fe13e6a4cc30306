//! Invariants and harmonic functions.

use std::sync::mpsc::channel;

use koebe::{Boundary, Complex64, Error, GreensFunction, HarmonicMeasure, Plot, Solver, internals};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::convert::{Array, Hole, boundary, unknown};
use crate::function::Function;
use crate::pictures::Picture;
use crate::regions::Region;
use crate::solvers::Settings;
use crate::task::{self, Task};
use crate::worker_pool::{self, Message};

/// The capacity, the modulus, the conformal radius and the logarithmic capacity; α; the matrix row by row; the estimate.
type InvariantFields<'py> = ([Option<f64>; 4], Option<Complex64>, Option<Array<'py, f64>>, f64);

#[pyfunction]
pub fn measure<'py>(
    py: Python<'py>,
    region: &Region,
    matrix: bool,
    settings: &Settings,
) -> PyResult<InvariantFields<'py>> {
    let (region, measure) = (region.0.clone(), if matrix { Solver::measure_with_matrix } else { Solver::measure });
    let found = settings.solve(py, move |solver| measure(solver, &region))?;
    let numbers = [found.capacity(), found.modulus(), found.conformal_radius(), found.logarithmic_capacity()];
    let matrix = found.capacitance_matrix().map(|rows| rows.concat().into_pyarray(py));
    Ok((numbers, found.alpha(), matrix, found.error_estimate()))
}

#[pyfunction]
pub fn invariant(py: Python, name: &str, region: &Region, settings: &Settings) -> PyResult<f64> {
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
pub fn conformal_radius(py: Python, region: &Region, alpha: Complex64, settings: &Settings) -> PyResult<f64> {
    let region = region.0.clone();
    settings.solve(py, move |solver| solver.conformal_radius(&region, alpha))
}

/// The entries, row by row.
#[pyfunction]
pub fn capacitance_matrix<'py>(py: Python<'py>, region: &Region, settings: &Settings) -> PyResult<Array<'py, f64>> {
    let region = region.0.clone();
    Ok(settings.solve(py, move |solver| solver.capacitance_matrix(&region))?.concat().into_pyarray(py))
}

#[pyclass(frozen, module = "koebe._native")]
pub struct Harmonic(Kind);

/// Harmonic measures and Green's functions have values of their own, which keep to their range.
enum Kind {
    Plain(koebe::Harmonic),
    Measure(HarmonicMeasure<'static>),
    Green(GreensFunction<'static>),
}

impl Harmonic {
    fn function(&self) -> &koebe::Harmonic {
        match &self.0 {
            Kind::Plain(function) => function,
            Kind::Measure(measure) => measure.as_ref(),
            Kind::Green(green) => green.as_ref(),
        }
    }
}

#[pymethods]
impl Harmonic {
    /// `values` takes an array of curves, with −1 for the outer one, and an array of points.
    #[staticmethod]
    fn dirichlet(region: &Region, values: &Bound<PyAny>, settings: &Settings) -> PyResult<Self> {
        let (region, task) = (region.0.clone(), Task { values: Some(values), ..settings.task(values.py()) });
        let mut ask = |curves: &[Boundary], points| {
            let (reply, answer) = channel();
            worker_pool::tell(Message::Values(curves.to_vec(), points, reply));
            answer.recv().map_err(|_| Error::Cancelled)
        };
        settings
            .solve_as(task, move |solver| internals::dirichlet_in_batches(solver, &region, &mut ask).map(Kind::Plain))
            .map(Self)
    }

    #[staticmethod]
    fn potential(py: Python, region: &Region, holes: Vec<f64>, outer: f64, settings: &Settings) -> PyResult<Self> {
        let region = region.0.clone();
        let level = move |curve| match curve {
            Boundary::Hole(hole) => holes.get(hole).copied().unwrap_or(f64::NAN),
            Boundary::Outer => outer,
        };
        settings.solve(py, move |solver| solver.potential(&region, level).map(Kind::Plain)).map(Self)
    }

    #[staticmethod]
    fn measure(py: Python, region: &Region, hole: Hole, settings: &Settings) -> PyResult<Self> {
        let region = region.0.clone();
        settings.solve(py, move |solver| solver.harmonic_measure(&region, boundary(hole))).map(Kind::Measure).map(Self)
    }

    #[staticmethod]
    fn green(py: Python, region: &Region, pole: Option<Complex64>, settings: &Settings) -> PyResult<Self> {
        let region = region.0.clone();
        let green = settings.solve(py, move |solver| match pole {
            Some(pole) => solver.greens_function(&region, pole),
            None => solver.greens_function_at_infinity(&region),
        })?;
        Ok(Self(Kind::Green(green)))
    }

    fn values(&self) -> Function {
        match &self.0 {
            Kind::Plain(function) => Function::of(function, koebe::Harmonic::eval),
            Kind::Measure(measure) => Function::of(measure, HarmonicMeasure::eval),
            Kind::Green(green) => Function::of(green, GreensFunction::eval),
        }
    }

    fn gradients(&self) -> Function {
        Function::of(self.function(), koebe::Harmonic::gradient)
    }

    fn charge(&self, py: Python, hole: Hole) -> PyResult<f64> {
        task::run_here(py, || self.function().charge(boundary(hole)))
    }

    fn error_estimate(&self) -> f64 {
        self.function().error_estimate()
    }

    fn measure_from_pole(&self, py: Python, hole: Hole, arc: Option<(f64, f64)>) -> PyResult<f64> {
        let Kind::Green(green) = &self.0 else { return Err(unknown("pole")) };
        let green = green.clone();
        match arc {
            Some((start, end)) => task::run(py, move || green.harmonic_measure_of_arc(boundary(hole), start..end)),
            None => task::run_here(py, || green.harmonic_measure(boundary(hole))),
        }
    }

    fn picture(&self, py: Python, title: String) -> PyResult<Picture> {
        let function = self.function().clone();
        Picture::draw(py, move || Plot::potential(&function).title(&title).draw())
    }
}
