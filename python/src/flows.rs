//! Potential flow.

use std::path::PathBuf;

use koebe::{CircularMap, Complex64, FlowConditions, Plot};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::convert::{Array, unknown};
use crate::function::Function;
use crate::maps::Map;
use crate::pictures::Picture;
use crate::task::{self, Task};

type OwnedFlow = koebe::Flow<'static, CircularMap>;

#[pyclass(frozen, module = "koebe._native")]
pub struct Flow(OwnedFlow);

impl Flow {
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&OwnedFlow) -> koebe::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let flow = self.0.clone();
        task::run(py, move || work(&flow))
    }
}

#[pymethods]
impl Flow {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        py: Python,
        map: &Map,
        threads: Option<usize>,
        speed: f64,
        angle: f64,
        kutta: bool,
        circulations: Vec<(usize, f64)>,
        trailing_edges: Vec<(usize, f64)>,
        vortices: Vec<(Complex64, f64)>,
        sources: Vec<(Complex64, f64)>,
    ) -> PyResult<Self> {
        let (map, all) = (map.0.clone(), FlowConditions::new());
        let all = if speed == 0.0 { all } else { all.stream(speed, angle) };
        let all = if kutta { all.kutta() } else { all };
        let all = circulations.into_iter().fold(all, |all, (hole, value)| all.circulation(hole, value));
        let all = trailing_edges.into_iter().fold(all, |all, (hole, t)| all.trailing_edge(hole, t));
        let all = vortices.into_iter().fold(all, |all, (point, value)| all.vortex(point, value));
        let all = sources.into_iter().fold(all, |all, (point, value)| all.source(point, value));
        Task { threads, ..Task::new(py) }.run(move || Ok(Self(all.solve(&map)?.into_owned())))
    }

    fn circulations<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.0.circulations().to_vec().into_pyarray(py)
    }

    fn trailing_edges(&self) -> Vec<Option<Complex64>> {
        self.0.trailing_edges().to_vec()
    }

    fn skipped_by_kutta(&self) -> Vec<usize> {
        self.0.skipped_by_kutta().to_vec()
    }

    fn error_estimate(&self) -> f64 {
        self.0.error_estimate()
    }

    fn lift(&self, py: Python) -> PyResult<f64> {
        self.run(py, OwnedFlow::lift)
    }

    fn forces<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, Complex64>> {
        Ok(self.run(py, OwnedFlow::forces)?.into_pyarray(py))
    }

    fn function(&self, name: &str) -> PyResult<Function> {
        Ok(match name {
            "potential" => Function::of(&self.0, OwnedFlow::potential),
            "velocity" => Function::of(&self.0, OwnedFlow::velocity),
            "pressure" => Function::fallible(&self.0, OwnedFlow::pressure_coefficient),
            _ => return Err(unknown(name)),
        })
    }

    fn streamlines<'py>(
        &self,
        py: Python<'py>,
        lower_left: Complex64,
        upper_right: Complex64,
        count: usize,
    ) -> PyResult<Vec<Array<'py, Complex64>>> {
        let lines = self.run(py, move |flow| flow.streamlines(lower_left, upper_right, count))?;
        Ok(lines.into_iter().map(|line| line.into_pyarray(py)).collect())
    }

    fn surface_pressure<'py>(
        &self,
        py: Python<'py>,
        hole: usize,
        samples: usize,
    ) -> PyResult<(Array<'py, Complex64>, Array<'py, f64>)> {
        let (points, coefficients): (Vec<_>, Vec<_>) =
            self.run(py, move |flow| Ok(flow.surface_pressure(hole, samples)?.into_iter().unzip()))?;
        Ok((points.into_pyarray(py), coefficients.into_pyarray(py)))
    }

    fn save_surface_pressure(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.run(py, |flow| flow.save_surface_pressure(path))
    }

    fn picture(&self, py: Python, title: String) -> PyResult<Picture> {
        let flow = self.0.clone();
        Picture::draw(py, move || Plot::flow(&flow).title(&title).draw())
    }
}
