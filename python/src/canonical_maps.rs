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

/// The attributes of `koebe._canonical.Request`.
#[derive(FromPyObject)]
pub struct Request {
    kind: String,
    /// The zero, the ends or the corners.
    points: Vec<Complex64>,
    pole: Option<Complex64>,
    inner: usize,
    angle: Option<f64>,
    slit_angles: Vec<(Hole, f64)>,
}

impl Request {
    fn build(self) -> PyResult<Canonical> {
        let onto = match (self.kind.as_str(), &self.points[..], self.angle) {
            ("parallel", [], _) => Canonical::parallel(0.0),
            ("circular", &[zero], _) => Canonical::circular(zero),
            ("radial", &[zero], _) => Canonical::radial(zero),
            ("spiral", &[zero], Some(angle)) => Canonical::spiral(zero, angle),
            ("disc", [], _) => Canonical::disc(),
            ("annulus", [], _) => Canonical::annulus(self.inner),
            ("half-plane", &[end], _) => Canonical::half_plane(end),
            ("strip", &[left, right], _) => Canonical::strip([left, right]),
            ("rectangle", &[a, b, c, d], _) => Canonical::rectangle([a, b, c, d]),
            _ => return Err(unknown(&self.kind)),
        };
        let onto = self.angle.into_iter().fold(self.pole.into_iter().fold(onto, Canonical::pole), Canonical::angle);
        Ok(self.slit_angles.into_iter().fold(onto, |onto, (hole, angle)| onto.slit_angle(boundary(hole), angle)))
    }
}

#[pymethods]
impl CanonicalMap {
    #[new]
    fn new<'py>(py: Python<'py>, region: &Region, request: Request, settings: Settings<'py>) -> PyResult<Self> {
        let (region, onto) = (region.0.clone(), request.build()?);
        settings.solve(py, move |solver| solver.canonical(&region, &onto).map(Self))
    }

    /// Each with its points as a function of the share of its length.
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
