//! What every format is read into: closed curves, each with its location in the file.

use num_complex::Complex64;

use super::read_error::ReadError;
use crate::geometry::{Curve, Piece};

// The numbers here are limits on time and memory, and change no result. `tests/files/limits.rs` tests them.

/// Ten times the largest region that has been solved.
pub(super) const MAX_CURVES: usize = 1_000_000;

/// The warnings kept from one file, where each of its curves may earn the same one.
pub(super) const MAX_WARNINGS: usize = 10;

/// Elements or entities in a file, and again after every reference is expanded.
pub(super) const MAX_NODES: usize = 4 * MAX_CURVES;

/// Groups, blocks and references within each other. Drawings have a few dozen at most.
pub(super) const MAX_DEPTH: usize = 200;

/// Bytes of data after every reference is expanded; about ten million pieces.
const MAX_EXPANDED_BYTES: usize = 128 << 20;

/// What a drawing has grown to, as references that multiply can make a small file endless.
#[derive(Default)]
pub(super) struct Budget {
    nodes: usize,
    bytes: usize,
}

impl Budget {
    /// Counts one more node. `curves` have been drawn so far, and `reference` is the format's word for what expands.
    pub fn spend(&mut self, bytes: usize, curves: usize, reference: &str) -> Result<(), ReadError> {
        self.nodes += 1;
        self.bytes += bytes;
        if self.nodes > MAX_NODES || self.bytes > MAX_EXPANDED_BYTES || curves > MAX_CURVES {
            let megabytes = MAX_EXPANDED_BYTES >> 20;
            return Err(ReadError::new(format!(
                "with each {reference} expanded, the drawing is past the limit of {MAX_CURVES} curves and lines, \
                 {MAX_NODES} nodes or {megabytes} MiB of data"
            )));
        }
        Ok(())
    }
}

/// Where a person finds something in a file.
pub(super) struct Location {
    pub name: String,
    /// 0 in a format that does not keep its lines.
    pub line: usize,
}

/// The warning of a drawing's open lines.
pub(super) const OPEN_LINE: &str = "an open line bounds no area and is left out";

/// A line whose ends are apart.
pub(super) struct OpenLine {
    /// One or more, each starting where the one before ends.
    pub pieces: Vec<Piece>,
    pub location: Location,
}

pub(super) struct DrawnCurve {
    pub curve: Curve,
    /// Where a person finds it in the file: `lines 5–9`, `<path id="lid"> on line 3`.
    pub location: String,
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
    /// The lines that are part of no outline.
    pub open_lines: Vec<OpenLine>,
    /// For each outline, the one that it is a hole in, if the file says so.
    pub parents: Option<Vec<Option<usize>>>,
    pub alpha: Option<Complex64>,
    pub may_be_degrees: bool,
    pub warnings: Vec<String>,
}

impl Drawing {
    pub fn new(meaning: Meaning) -> Self {
        Self {
            meaning,
            outlines: Vec::new(),
            open_lines: Vec::new(),
            parents: None,
            alpha: None,
            may_be_degrees: false,
            warnings: Vec::new(),
        }
    }

    /// Warns of something that occurs `count` times, first on `line`.
    pub fn warn_at(&mut self, line: usize, count: usize, warning: &str) {
        let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
        self.warnings.push(format!("line {line}{more}: {warning}"));
    }

    /// Refuses a drawing without a curve, with its warnings as the reasons.
    pub fn with_curves(self, refusal: &str) -> Result<Self, ReadError> {
        if !self.outlines.is_empty() {
            return Ok(self);
        }
        let reasons: String = self.warnings.iter().take(MAX_WARNINGS).map(|warning| format!("; {warning}")).collect();
        Err(ReadError::new(format!("{refusal}{reasons}")))
    }
}
