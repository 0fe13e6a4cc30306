//! What every format is read into: closed curves, each with its place in the file.

use num_complex::Complex64;

use crate::geometry::Curve;

/// Ten times the largest region that has been solved.
pub(super) const MAX_CURVES: usize = 1_000_000;

pub(super) struct DrawnCurve {
    pub curve: Curve,
    /// Where a person finds it in the file: `lines 5–9`, `<path id="lid"> on line 3`.
    pub place: String,
}

/// What a format's curves stand for, which decides the side when the caller does not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// Boundaries, with nothing said about the side.
    Curves,
    /// The edges of filled areas.
    Areas,
    /// Obstacles.
    Bodies,
}

/// One file's content.
pub(super) struct Drawing {
    pub meaning: Meaning,
    pub outlines: Vec<DrawnCurve>,
    /// For each outline, the one that it is a hole in, if the file says so.
    pub parents: Option<Vec<Option<usize>>>,
    pub alpha: Option<Complex64>,
    pub may_be_degrees: bool,
    pub warnings: Vec<String>,
}

impl Drawing {
    pub fn new(meaning: Meaning) -> Self {
        Self { meaning, outlines: Vec::new(), parents: None, alpha: None, may_be_degrees: false, warnings: Vec::new() }
    }
}
