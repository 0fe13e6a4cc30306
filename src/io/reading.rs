//! The choices that a reader takes, and its result.

use crate::geometry::{Boundary, Region};

/// How a list of points becomes a closed curve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CurveKind {
    /// Straight sides between the points. The default, except for airfoils.
    Polygon,
    /// A cubic spline through the points, with its corners found from the angles at which they turn.
    Spline,
    /// A smooth curve sampled at equal steps of its parameter, interpolated trigonometrically.
    Samples,
}

/// Which side of the outermost curves the region lies on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// Inside the outermost curve, and outside the curves within it.
    Inside,
    /// Outside all curves.
    Outside,
}

/// A region that was read from files, with where its curves came from and what the reader had to assume.
#[derive(Debug, Clone)]
pub struct Reading {
    pub(super) region: Region,
    pub(super) names: Names,
    pub(super) warnings: Vec<String>,
}

impl Reading {
    /// The region. Its holes are in the order of the files, and of the curves within each.
    pub fn region(&self) -> &Region {
        &self.region
    }

    /// The region alone.
    pub fn into_region(self) -> Region {
        self.region
    }

    /// What was assumed, changed or left out, one sentence each. Show them to the person who gave the files.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The file that holds a curve, and its place there if the file has several.
    pub fn source(&self, boundary: Boundary) -> Option<&str> {
        self.names.get(boundary)
    }
}

/// Where each curve of a region came from.
#[derive(Debug, Clone)]
pub(super) struct Names {
    pub outer: Option<String>,
    pub holes: Vec<String>,
}

impl Names {
    pub fn get(&self, boundary: Boundary) -> Option<&str> {
        match boundary {
            Boundary::Outer => self.outer.as_deref(),
            Boundary::Hole(index) => self.holes.get(index).map(String::as_str),
        }
    }
}
