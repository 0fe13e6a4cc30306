//! Pictures of maps, of their convergence, of flows and of potentials, as SVG and PNG.
//!
//! The constants of this folder are fitted by eye, and change only how a picture looks. `tests/plot` checks that lines
//! follow the exact map and that labels fit.

mod canonical;
mod canvas;
mod convergence;
mod drawn_path;
mod flow;
mod grid;
#[cfg(feature = "png")]
mod lettering;
mod map;
mod panel;
mod picture;
#[cfg(feature = "png")]
mod png;
mod potential;
mod scene;
mod sheet;
mod svg;
mod trace;

pub use self::grid::Grid;
pub use self::picture::Picture;
pub use self::sheet::{Layer, Sheet, sheets};
use crate::circular::map::CircularMap;
use crate::geometry::Region;
use crate::problems::{CanonicalMap, Flow, FlowField, Harmonic};
use crate::{Error, Result};

/// What to draw, and how. [`Plot::draw`] makes the [`Picture`].
///
/// ```
/// use koebe::{Complex64, Curve, Grid, Plot, Region, Solver};
///
/// let hole = Curve::circle(Complex64::new(1.0, 0.0), 0.4);
/// let region = Region::bounded(Curve::ellipse(Complex64::ZERO, [2.0, 1.0], 0.0), [hole])?;
/// let map = Solver::new().tolerance(1e-6).solve(&region)?;
/// let picture = Plot::map(&map).grid(Grid::Polar).inverse(true).title("An ellipse with a hole").draw()?;
/// assert!(picture.to_svg().contains("An ellipse with a hole"));
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a plot does nothing until it is drawn"]
pub struct Plot<'a> {
    subject: Subject<'a>,
    grid: Option<Grid>,
    inverse: bool,
    title: String,
}

#[derive(Clone, Copy, Debug)]
enum Subject<'a> {
    Map(&'a CircularMap),
    Canonical(&'a [CanonicalMap]),
    Convergence(&'a CircularMap),
    Flow(&'a FlowField),
    Potential(&'a Harmonic),
}

impl<'a> Plot<'a> {
    /// The region and its image side by side, with a grid carried from one to the other.
    pub fn map(map: &'a CircularMap) -> Self {
        Self::of(Subject::Map(map))
    }

    /// The region of one or more canonical maps, and the image of each. [`Self::grid`] applies, and for one map
    /// [`Self::inverse`] does.
    pub fn canonical(maps: &'a [CanonicalMap]) -> Self {
        Self::of(Subject::Canonical(maps))
    }

    /// The step of each sweep that made the map, on a logarithmic scale.
    pub fn convergence(map: &'a CircularMap) -> Self {
        Self::of(Subject::Convergence(map))
    }

    /// The streamlines of a flow, and the bodies in it.
    pub fn flow<M>(flow: &'a Flow<'a, M>) -> Self {
        Self::of(Subject::Flow(&flow.field))
    }

    /// The equipotentials and field lines of a [`Harmonic`] function, a harmonic measure or a Green's function.
    pub fn potential(function: &'a impl AsRef<Harmonic>) -> Self {
        Self::of(Subject::Potential(function.as_ref()))
    }

    fn of(subject: Subject<'a>) -> Self {
        Self { subject, grid: None, inverse: false, title: String::new() }
    }

    /// The grid of a [`Plot::map`]. By default it is polar when it is laid in the unit disc, and otherwise rectangular.
    pub fn grid(mut self, grid: Grid) -> Self {
        self.grid = Some(grid);
        self
    }

    /// Whether the grid of a [`Plot::map`] is laid on the image and carried back. By default it is laid on the region.
    pub fn inverse(mut self, inverse: bool) -> Self {
        self.inverse = inverse;
        self
    }

    /// A line of plain text above the picture.
    pub fn title(mut self, title: &str) -> Self {
        self.title = title.into();
        self
    }

    /// Computes the picture.
    ///
    /// # Errors
    /// For an empty list of canonical maps, and as [`Flow::streamlines`].
    pub fn draw(&self) -> Result<Picture> {
        let canvas = match self.subject {
            Subject::Map(map) => {
                let in_disc = self.inverse && map.alpha().is_some();
                let grid = self.grid.unwrap_or(if in_disc { Grid::Polar } else { Grid::Rectangular });
                map::draw(map, grid, self.inverse)
            }
            Subject::Canonical([]) => return Err(Error::InvalidInput("there is no map to draw".into())),
            Subject::Canonical(maps) => canonical::draw(maps, self.grid.unwrap_or(Grid::Rectangular), self.inverse),
            Subject::Convergence(map) => convergence::draw(map),
            Subject::Flow(flow) => flow::draw(flow)?,
            Subject::Potential(function) => potential::draw(function),
        };
        Ok(Picture::new(canvas.titled(&self.title)))
    }
}

/// A region alone, with its α if it has one.
pub fn draw_region(region: &Region, title: &str) -> Picture {
    let scene = flow::scene_round(region, &[]);
    let mut canvas = canvas::Canvas::new(scene.panel.axes.extent());
    scene.draw(&mut canvas, "Region", |_| {}, &[scene::Marks::solid("alpha", region.alpha())]);
    Picture::new(canvas.titled(title))
}
