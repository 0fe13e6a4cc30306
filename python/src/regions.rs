//! Regions, and reading them.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use koebe::{Boundary, Complex64, CurveKind, Error, Reader, Side, internals};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::convert::{Array, choose};
use crate::curves::Curve;
use crate::function::Function;
use crate::pictures::Picture;
use crate::task;
use crate::worker_pool::{self, Message};

#[pyclass(frozen, module = "koebe._native")]
pub struct Region(pub koebe::Region);

/// A file's name, and its content if Python has read it.
type Source<'py> = (PathBuf, Option<Bound<'py, pyo3::types::PyBytes>>);

/// A source that is opened when its turn comes, so that many do not use up the descriptors, and that ends with the call.
struct Stream {
    path: PathBuf,
    content: Option<Box<dyn Read + Send>>,
}

impl Stream {
    fn new((path, bytes): Source) -> Self {
        Self { path, content: bytes.map(|bytes| Box::new(Cursor::new(bytes.as_bytes().to_vec())) as _) }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        worker_pool::proceed().map_err(io::Error::other)?;
        match &mut self.content {
            Some(content) => content.read(buffer),
            None => self.content.insert(Box::new(File::open(&self.path)?)).read(buffer),
        }
    }
}

#[pymethods]
impl Region {
    #[new]
    fn new(py: Python, outer: Option<PyRef<Curve>>, holes: Vec<PyRef<Curve>>) -> PyResult<Self> {
        let outer = outer.map(|curve| curve.0.clone());
        let holes: Vec<koebe::Curve> = holes.iter().map(|curve| curve.0.clone()).collect();
        let make = || match outer {
            Some(outer) => koebe::Region::bounded(outer, holes),
            None => koebe::Region::unbounded(holes),
        };
        task::run(py, make).map(Self)
    }

    /// The region, and the source of each hole and then of the outer curve.
    #[staticmethod]
    fn read(
        py: Python,
        sources: Vec<Source>,
        curve: Option<&str>,
        side: Option<&str>,
        pick: Option<usize>,
        bodies: bool,
        slits: bool,
    ) -> PyResult<(Self, Vec<Option<String>>)> {
        let mut reader = pick.into_iter().fold(Reader::new().bodies(bodies).slits(slits), Reader::pick);
        if let Some(curve) = curve {
            let kinds =
                [("polygon", CurveKind::Polygon), ("spline", CurveKind::Spline), ("samples", CurveKind::Samples)];
            reader = reader.curve(choose("curve", curve, &kinds)?);
        }
        if let Some(side) = side {
            reader = reader.side(choose("side", side, &[("inside", Side::Inside), ("outside", Side::Outside)])?);
        }
        let streams: Vec<Stream> = sources.into_iter().map(Stream::new).collect();
        task::run(py, move || {
            let outcome = reader.read_from(streams.into_iter().map(|stream| (stream.path.clone(), stream)));
            let warnings = match &outcome {
                Ok(reading) => reading.warnings(),
                Err(Error::Read(error)) => error.warnings(),
                Err(_) => &[],
            };
            warnings.iter().for_each(|text| worker_pool::tell(Message::Warning(text.clone())));
            let reading = outcome?;
            let curves = (0..reading.region().holes().len()).map(Boundary::Hole).chain([Boundary::Outer]);
            let names = curves.map(|curve| reading.source(curve).map(str::to_owned)).collect();
            Ok((Self(reading.into_region()), names))
        })
    }

    #[staticmethod]
    fn from_json(py: Python, text: String) -> PyResult<Self> {
        task::run(py, move || koebe::Region::from_json(&text)).map(Self)
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        let region = self.0.clone();
        task::run(py, move || Ok(region.to_json()))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let region = self.0.clone();
        save(py, path, move || region.to_json().into_bytes())
    }

    fn with_alpha(&self, py: Python, alpha: Complex64) -> PyResult<Self> {
        let region = self.0.clone();
        task::run(py, move || region.with_alpha(alpha)).map(Self)
    }

    fn alpha(&self) -> Option<Complex64> {
        self.0.alpha()
    }

    fn outer(&self) -> Option<Curve> {
        self.0.outer().cloned().map(Curve)
    }

    fn holes(&self) -> Vec<Curve> {
        self.0.holes().iter().cloned().map(Curve).collect()
    }

    fn hole_count(&self) -> usize {
        self.0.holes().len()
    }

    fn indicator(&self) -> Function {
        Function::of(&self.0, |region, points| points.iter().map(|&z| f64::from(region.contains(z))).collect())
    }

    fn picture(&self, py: Python, title: String) -> PyResult<Picture> {
        let region = self.0.clone();
        Picture::draw(py, move || Ok(internals::draw_region(&region, &title)))
    }
}

/// Writes a file whole, unless the call is interrupted while its `content` is made.
pub fn save(py: Python, path: PathBuf, content: impl FnOnce() -> Vec<u8> + Send + 'static) -> PyResult<()> {
    task::run(py, move || {
        let bytes = content();
        worker_pool::proceed()?;
        internals::write_atomically(path, &bytes)
    })
}

#[pyfunction]
pub fn read_points<'py>(py: Python<'py>, source: Source) -> PyResult<Array<'py, Complex64>> {
    let stream = Stream::new(source);
    Ok(task::run(py, move || koebe::read_points_from(stream.path.clone(), stream))?.into_pyarray(py))
}
