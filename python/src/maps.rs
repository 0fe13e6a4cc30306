//! The circular map.

use std::collections::BTreeMap;
use std::path::PathBuf;

use koebe::{CircularMap, Complex64, DeviceUsage, Error, Plot, Sweep};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::convert::{Array, Hole, Points, boundary, snake_case, unknown};
use crate::function::{Function, pairs};
use crate::pictures::{Picture, Style};
use crate::regions::{self, Region};
use crate::solvers::{Settings, by_arithmetic};
use crate::{errors, task, worker_pool};

/// The points that a device gets at a time: enough to fill it, and few enough that abandoned work soon ends. A guess,
/// which affects only speed.
const DEVICE_BATCH: usize = 1 << 20;

#[pyclass(frozen, module = "koebe._native")]
pub struct Map(pub CircularMap);

/// The fields of `koebe.DeviceUsage`, in order.
type UsageFields = (String, Option<String>, Option<String>, Counts, u64, u64, u64, u64, u64, u64, Counts);
/// A count for each arithmetic.
type Counts = BTreeMap<String, u64>;

fn usage_fields(usage: &DeviceUsage) -> UsageFields {
    (
        snake_case(usage.backend()),
        usage.adapter().map(Into::into),
        usage.dropped().map(Into::into),
        by_arithmetic(|kind| Some(usage.calls(kind))),
        usage.dispatches(),
        usage.round_trips(),
        usage.bytes_sent(),
        usage.bytes_received(),
        usage.work(),
        usage.host_work(),
        by_arithmetic(|kind| Some(usage.work_in(kind))),
    )
}

/// The kind, the step, the seconds, the GMRES iterations and the device.
type SweepFields = (String, f64, f64, usize, UsageFields);

#[pymethods]
impl Map {
    /// The map, or the best that was found together with the exception that says why it falls short.
    #[staticmethod]
    fn solve(
        py: Python,
        region: &Region,
        to_one: Option<Complex64>,
        settings: &Settings,
    ) -> PyResult<(Self, Option<PyErr>)> {
        let region = region.0.clone();
        let (map, failure) = settings.solve(py, move |solver| {
            let outcome = to_one.map_or_else(|| solver.solve(&region), |point| solver.solve_to_one(&region, point));
            if let Err(Error::ToleranceNotMet(shortfall)) = &outcome
                && let Some(best) = shortfall.map()
            {
                return Ok((best.clone(), outcome.err()));
            }
            Ok((outcome?, None))
        })?;
        Ok((Self(map), failure.map(|error| errors::exception(py, error))))
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        task::run(py, move || CircularMap::load(path)).map(Self)
    }

    #[staticmethod]
    fn from_bytes(py: Python, data: &[u8]) -> PyResult<Self> {
        let data = data.to_vec();
        task::run(py, move || CircularMap::from_bytes(&data)).map(Self)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let map = self.0.clone();
        regions::save(py, path, move || map.to_bytes())
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        let map = self.0.clone();
        task::run(py, move || Ok(map.to_bytes()))
    }

    fn circles<'py>(&self, py: Python<'py>) -> (Array<'py, Complex64>, Array<'py, f64>) {
        let (centers, radii): (Vec<_>, Vec<_>) = self.0.circles().iter().map(|it| (it.center, it.radius)).unzip();
        (centers.into_pyarray(py), radii.into_pyarray(py))
    }

    fn region(&self) -> Region {
        Region(self.0.region().clone())
    }

    fn alpha(&self) -> Option<Complex64> {
        self.0.alpha()
    }

    fn alpha_was_moved(&self) -> bool {
        self.0.alpha_was_moved()
    }

    fn to_one(&self) -> Option<Complex64> {
        self.0.to_one()
    }

    fn error_estimate(&self) -> f64 {
        self.0.error_estimate()
    }

    fn unresolved_holes(&self) -> Vec<usize> {
        self.0.unresolved_holes()
    }

    fn tolerance(&self) -> f64 {
        self.0.tolerance()
    }

    fn crowding(&self, py: Python) -> PyResult<Option<Complex64>> {
        let map = self.0.clone();
        task::run(py, move || Ok(map.crowding()))
    }

    fn report(&self) -> (Vec<SweepFields>, usize, f64, UsageFields) {
        let fields = |sweep: &Sweep| {
            let device = usage_fields(sweep.device());
            (sweep.kind().to_string(), sweep.step(), sweep.seconds(), sweep.gmres_iterations(), device)
        };
        let report = self.0.report();
        (report.sweeps().iter().map(fields).collect(), report.nodes(), report.seconds(), usage_fields(report.device()))
    }

    fn function(&self, name: &str) -> PyResult<Function> {
        Ok(match name {
            "eval" => Function::of(&self.0, CircularMap::eval),
            "derivative" => Function::of(&self.0, CircularMap::derivative),
            "eval_with_derivative" => Function::of(&self.0, |map, z| pairs(map.eval_with_derivative(z))),
            "inverse" => Function::of(&self.0, CircularMap::inverse),
            "inverse_derivative" => Function::of(&self.0, CircularMap::inverse_derivative),
            "inverse_with_derivative" => Function::of(&self.0, |map, w| pairs(map.inverse_with_derivative(w))),
            _ => return Err(unknown(name)),
        })
    }

    /// What [`Self::function`] gives, on the settings' back end.
    fn evaluate_on<'py>(
        &self,
        py: Python<'py>,
        name: String,
        points: Points,
        settings: &Settings,
    ) -> PyResult<Array<'py, Complex64>> {
        let (map, points) = (self.0.clone(), points.as_slice()?.to_vec());
        let values = settings.solve(py, move |solver| {
            let (evaluator, mut values) = (solver.evaluator(&map), Vec::new());
            for batch in points.chunks(DEVICE_BATCH) {
                worker_pool::proceed()?;
                values.extend(match name.as_str() {
                    "eval" => evaluator.eval(batch)?,
                    "derivative" => evaluator.derivative(batch)?,
                    "eval_with_derivative" => pairs(evaluator.eval_with_derivative(batch)?).into_flattened(),
                    "inverse" => evaluator.inverse(batch)?,
                    "inverse_derivative" => evaluator.inverse_derivative(batch)?,
                    "inverse_with_derivative" => pairs(evaluator.inverse_with_derivative(batch)?).into_flattened(),
                    _ => return Ok(Err(name)),
                });
            }
            Ok(Ok(values))
        })?;
        Ok(values.map_err(|name| unknown(&name))?.into_pyarray(py))
    }

    fn correspondence(&self, hole: Hole, is_inverse: bool) -> Function {
        let apply = if is_inverse {
            CircularMap::inverse_boundary_correspondence
        } else {
            CircularMap::boundary_correspondence
        };
        Function::fallible(&self.0, move |map, numbers| apply(map, boundary(hole), numbers))
    }

    fn prevertices<'py>(&self, py: Python<'py>, hole: Hole) -> PyResult<Array<'py, Complex64>> {
        let map = self.0.clone();
        Ok(task::run(py, move || map.prevertices(boundary(hole)))?.into_pyarray(py))
    }

    fn picture(&self, py: Python, grid: Option<&str>, inverse: bool, title: String) -> PyResult<Picture> {
        let (map, style) = (self.0.clone(), Style::new(grid, inverse, title)?);
        Picture::draw(py, move || style.draw(Plot::map(&map)))
    }

    fn convergence(&self, py: Python, title: String) -> PyResult<Picture> {
        let map = self.0.clone();
        Picture::draw(py, move || Plot::convergence(&map).title(&title).draw())
    }
}
