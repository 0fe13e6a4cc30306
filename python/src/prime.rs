//! The Schottky–Klein prime function.

use koebe::{Circle, Complex64, Error, PrimeFunction, PrimeSection};
use pyo3::prelude::*;

use crate::function::Function;
use crate::solvers::Settings;
use crate::worker_pool;

#[pyclass(frozen, module = "koebe._native")]
pub struct Prime(PrimeFunction);

#[pymethods]
impl Prime {
    #[new]
    fn new(py: Python, circles: Vec<(Complex64, f64)>, settings: &Settings) -> PyResult<Self> {
        let circles: Vec<Circle> = circles.into_iter().map(|(center, radius)| Circle { center, radius }).collect();
        let solver = settings.solver(py);
        settings.task(py).run(move || PrimeFunction::with_solver(&circles, solver).map(Self))
    }

    /// The values and the derivatives of ω(·, a), and their estimated error.
    fn at(&self, py: Python, a: Complex64, settings: &Settings) -> PyResult<([Function; 2], f64)> {
        let prime = self.0.clone();
        let section = settings.task(py).run(move || {
            loop {
                match prime.at(a) {
                    // Calls share the function's solver, whose callback may have spoken for another that was cancelled.
                    Err(Error::Cancelled) => worker_pool::proceed()?,
                    outcome => return outcome,
                }
            }
        })?;
        let functions = [PrimeSection::eval, PrimeSection::derivative].map(|apply| Function::of(&section, apply));
        Ok((functions, section.error_estimate()))
    }
}
