//! Pictures, as files and as outlines for matplotlib.

use std::path::PathBuf;
use std::sync::Arc;

use koebe::internals::{self, Layer, Sheet};
use koebe::{Complex64, Grid, Plot};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::convert::{Array, choose};
use crate::task;

#[pyclass(frozen, module = "koebe._native")]
pub struct Picture(Arc<koebe::Picture>);

/// How a map is drawn.
pub struct Style {
    grid: Option<Grid>,
    inverse: bool,
    title: String,
}

impl Style {
    pub fn new(grid: Option<&str>, inverse: bool, title: String) -> PyResult<Self> {
        let grids = [("rectangular", Grid::Rectangular), ("rect", Grid::Rectangular), ("polar", Grid::Polar)];
        Ok(Self { grid: grid.map(|name| choose("grid", name, &grids)).transpose()?, inverse, title })
    }

    pub fn draw(&self, plot: Plot) -> koebe::Result<koebe::Picture> {
        self.grid.into_iter().fold(plot, Plot::grid).inverse(self.inverse).title(&self.title).draw()
    }
}

/// The class, the two colours, the width, the lines and the circles.
type LayerFields<'py> = (&'static str, [&'static str; 2], f64, Vec<Array<'py, Complex64>>, Vec<(Complex64, f64)>);

/// The caption, the view and the layers.
type SheetFields<'py> = (String, [Complex64; 2], Vec<LayerFields<'py>>);

impl Picture {
    pub fn draw(py: Python, work: impl FnOnce() -> koebe::Result<koebe::Picture> + Send + 'static) -> PyResult<Self> {
        task::run(py, work).map(|picture| Self(Arc::new(picture)))
    }

    fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&koebe::Picture) -> koebe::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let picture = self.0.clone();
        task::run(py, move || work(&picture))
    }
}

#[pymethods]
impl Picture {
    fn to_svg(&self, py: Python) -> PyResult<String> {
        self.run(py, |picture| Ok(picture.to_svg()))
    }

    fn to_png(&self, py: Python) -> PyResult<Vec<u8>> {
        self.run(py, |picture| Ok(picture.to_png()))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.run(py, |picture| picture.save(path))
    }

    fn sheets<'py>(&self, py: Python<'py>) -> PyResult<Vec<SheetFields<'py>>> {
        let layer = |Layer { class, colours, width, lines, circles }| {
            (class, colours, width, lines.into_iter().map(|line| line.into_pyarray(py)).collect(), circles)
        };
        let sheet = |Sheet { caption, view, layers }| (caption, view, layers.into_iter().map(layer).collect());
        Ok(self.run(py, |picture| Ok(internals::sheets(picture)))?.into_iter().map(sheet).collect())
    }
}
