//! Maps onto slit regions and rectangles.

use koebe::{Canonical, Complex64, Plot};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::convert::{Array, Hole, boundary, hole, unknown};
use crate::function::Function;
use crate::pictures::{Picture, Style};
use crate::regions::Region;
use crate::solvers::Settings;
use crate::task;

#[pyclass(frozen, module = "koebe._native")]
pub struct CanonicalMap(koebe::CanonicalMap);

#[pymethods]
impl CanonicalMap {
    /// The `points` are the zero, the ends or the corners.
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        py: Python,
        region: &Region,
        settings: &Settings,
        kind: &str,
        points: Vec<Complex64>,
        pole: Option<Complex64>,
        inner: usize,
        angle: Option<f64>,
        slit_angles: Vec<(Hole, f64)>,
    ) -> PyResult<Self> {
        let onto = match (kind, &points[..], angle) {
            ("parallel", [], _) => Canonical::parallel(0.0),
            ("circular", &[zero], _) => Canonical::circular(zero),
            ("radial", &[zero], _) => Canonical::radial(zero),
            ("spiral", &[zero], Some(angle)) => Canonical::spiral(zero, angle),
            ("disc", [], _) => Canonical::disc(),
            ("annulus", [], _) => Canonical::annulus(inner),
            ("half-plane", &[end], _) => Canonical::half_plane(end),
            ("strip", &[left, right], _) => Canonical::strip([left, right]),
            ("rectangle", &[a, b, c, d], _) => Canonical::rectangle([a, b, c, d]),
            _ => return Err(unknown(kind)),
        };
        let onto = angle.into_iter().fold(pole.into_iter().fold(onto, Canonical::pole), Canonical::angle);
        let onto = slit_angles.into_iter().fold(onto, |onto, (hole, angle)| onto.slit_angle(boundary(hole), angle));
        let region = region.0.clone();
        settings.solve(py, move |solver| solver.canonical(&region, &onto).map(Self))
    }

    /// For each slit its curve, its ends, and its points as a function of the share of its length.
    fn slits(&self) -> Vec<(Hole, [Complex64; 2], Function)> {
        let points = |slit: &koebe::Slit, shares: &[f64]| shares.iter().map(|&share| slit.point(share)).collect();
        let fields = |slit: &koebe::Slit| (hole(slit.boundary()), slit.ends(), Function::of(slit, points).ready());
        self.0.slits().iter().map(fields).collect()
    }

    fn inner_radius(&self) -> Option<f64> {
        self.0.inner_radius()
    }

    fn modulus(&self) -> Option<f64> {
        self.0.modulus()
    }

    fn alpha(&self) -> Option<Complex64> {
        self.0.alpha()
    }

    fn error_estimate(&self) -> f64 {
        self.0.error_estimate()
    }

    fn function(&self, name: &str) -> PyResult<Function> {
        Ok(match name {
            "eval" => Function::of(&self.0, koebe::CanonicalMap::eval),
            "derivative" => Function::of(&self.0, koebe::CanonicalMap::derivative),
            "inverse" => Function::of(&self.0, koebe::CanonicalMap::inverse),
            _ => return Err(unknown(name)),
        })
    }

    fn grid<'py>(&self, py: Python<'py>, columns: usize, rows: usize) -> PyResult<Array<'py, Complex64>> {
        let map = self.0.clone();
        Ok(task::run(py, move || map.grid(columns, rows))?.into_pyarray(py))
    }

    fn picture(&self, py: Python, grid: Option<&str>, inverse: bool, title: String) -> PyResult<Picture> {
        let (maps, style) = ([self.0.clone()], Style::new(grid, inverse, title)?);
        Picture::draw(py, move || style.draw(Plot::canonical(&maps)))
    }
}
