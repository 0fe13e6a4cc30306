//! The polygons, lines and points of the formats that maps come in, as curves.

use num_complex::Complex64;

use super::closing::extent;
use super::drawing::{Drawing, DrawnCurve, Location, Meaning, OpenLine};
use super::joining::join_points;
use super::linework::{self, Joined};
use super::read_error::ReadError;
use super::reading::CurveKind;
use super::table::MIN_POINTS;
use crate::geometry::{Curve, Piece};

/// How files name degrees: WGS 84 under two names, NAD83, ETRS89, and nothing.
const GEOGRAPHIC_SYSTEMS: [&str; 5] = ["CRS84", "4326", "4269", "4258", "null"];

/// A shape up to this size that lies at the origin is a drawing in the plane: in degrees, there is only sea there.
/// Fitted: `degrees_are_pointed_out`.
const SKETCH_SIZE: f64 = 10.0;

/// The points of a line.
pub(super) enum Path {
    Points(Vec<Complex64>),
    /// With arcs among them.
    Pieces(Vec<Piece>),
}

impl Path {
    pub fn into_pieces(self) -> Vec<Piece> {
        match self {
            Self::Points(points) => {
                points.windows(2).filter(|pair| pair[0] != pair[1]).map(|pair| Piece::line(pair[0], pair[1])).collect()
            }
            Self::Pieces(pieces) => pieces,
        }
    }

    fn is_closed(&self) -> bool {
        match self {
            Self::Points(points) => points.len() > MIN_POINTS && points.first() == points.last(),
            Self::Pieces(pieces) => pieces.last().is_some_and(|last| last.end() == pieces[0].start()),
        }
    }
}

pub(super) struct Features {
    kind: Option<CurveKind>,
    /// Whether open lines are slits.
    slits: bool,
    drawing: Drawing,
    parents: Vec<Option<usize>>,
    has_polygon: bool,
    points: usize,
}

impl Features {
    pub fn new(kind: Option<CurveKind>, slits: bool) -> Self {
        Self { kind, slits, drawing: Drawing::new(Meaning::Areas), parents: Vec::new(), has_polygon: false, points: 0 }
    }

    /// Adds a shell and its holes.
    pub fn polygon(&mut self, rings: Vec<Path>, location: &str) {
        if rings.iter().all(|ring| matches!(ring, Path::Points(points) if points.is_empty())) {
            return;
        }
        let (shell, count) = (self.drawing.outlines.len(), rings.len());
        self.has_polygon = true;
        for (index, ring) in rings.into_iter().enumerate() {
            self.ring(ring, within(location, "ring", index, count), (index > 0).then_some(shell));
        }
    }

    pub fn line(&mut self, path: Path, location: String) {
        if path.is_closed() {
            return self.ring(path, location, None);
        }
        let pieces = path.into_pieces();
        if pieces.is_empty() {
            return self.point();
        }
        self.drawing.open_lines.push(OpenLine { pieces, location: Location { name: location, line: 0 } });
    }

    pub fn point(&mut self) {
        self.points += 1;
    }

    fn ring(&mut self, path: Path, location: String, parent: Option<usize>) {
        let prefix = if location.is_empty() { String::new() } else { format!("{location}: ") };
        let warn = |warning| self.drawing.warnings.push(format!("{prefix}{warning}"));
        let curve = match path {
            // A ring that is no curve must not keep the file's other regions from being picked. Made a polygon, it is
            // refused when it is used.
            Path::Points(points) => {
                join_points(points.clone(), self.kind, false, warn).unwrap_or_else(|_| Curve::polygon(points))
            }
            Path::Pieces(pieces) => Curve::from_pieces(pieces),
        };
        self.drawing.outlines.push(DrawnCurve { curve, location });
        self.parents.push(parent);
    }

    /// The drawing. `system` is what the file says of its coordinates.
    pub fn finish(mut self, format: &str, system: Option<&str>) -> Result<Drawing, ReadError> {
        // Beside polygons, lines are roads and rivers. Without any, they are the shores.
        if !self.has_polygon {
            let lines = std::mem::take(&mut self.drawing.open_lines);
            let Joined { loops, loose } = linework::join(&lines, &mut self.drawing.warnings);
            for linework::Loop { pieces, location, .. } in loops {
                let vertices = || pieces.iter().chain(pieces.first()).map(Piece::start).collect();
                let path =
                    if pieces.iter().all(Piece::is_line) { Path::Points(vertices()) } else { Path::Pieces(pieces) };
                self.ring(path, location, None);
            }
            self.drawing.open_lines =
                lines.into_iter().zip(loose).filter_map(|(line, is_loose)| is_loose.then_some(line)).collect();
        }
        let Self { mut drawing, mut parents, points, .. } = self;
        if self.slits && !drawing.open_lines.is_empty() {
            linework::make_slits(&mut drawing);
            // No file says what a line lies in.
            parents.clear();
        }
        if drawing.outlines.is_empty() {
            return Err(ReadError::new(format!("there is no polygon and no closed line in this {format}")));
        }
        let skipped = points + drawing.open_lines.len();
        if skipped > 0 {
            drawing.warnings.push(format!("points and open lines bound no area, so {skipped} of them are left out"));
        }
        drawing.may_be_degrees = system.is_none_or(|name| GEOGRAPHIC_SYSTEMS.iter().any(|code| name.contains(code)));
        // With no ring declared a hole, an island may be a feature of its own, and nesting has to decide.
        drawing.parents = parents.iter().any(Option::is_some).then_some(parents);
        Ok(drawing)
    }
}

/// The location of one of `count` parts.
pub(super) fn within(location: &str, word: &str, index: usize, count: usize) -> String {
    if count == 1 {
        return location.to_owned();
    }
    format!("{location}{}{word} {}", if location.is_empty() { "" } else { ", " }, index + 1)
}

/// Warnings if these curves seem to be given in longitude and latitude.
pub(super) fn degrees_warnings(curves: &[&Curve]) -> Vec<String> {
    let ends: Vec<Complex64> =
        curves.iter().map(|curve| curve.bounds()).flat_map(|bounds| [bounds.min, bounds.max]).collect();
    let in_range = ends.iter().all(|z| z.re.abs() <= 360.0 && z.im.abs() <= 90.0);
    let size = extent(ends.iter().copied());
    let center = ends.iter().sum::<Complex64>() / ends.len() as f64;
    if !in_range || (center.norm() <= size && size <= SKETCH_SIZE) {
        return Vec::new();
    }
    let mut warnings = vec![format!(
        "the coordinates look like degrees and are taken as planar, which stretches the shape {:.2} times from east to \
         west; for the true shape, project them first (ogr2ogr -t_srs EPSG:3857)",
        1.0 / center.im.to_radians().cos().max(0.01)
    )];
    // A side along the whole edge of the map, as Antarctica has, does not wrap.
    let wraps = |piece: &&Piece| (180.0..360.0).contains(&(piece.end() - piece.start()).re.abs());
    warnings.extend(curves.iter().flat_map(|curve| curve.pieces()).find(wraps).map(|piece| {
        let (from, to) = (piece.start().re, piece.end().re);
        let seam = if from.min(to) < 0.0 { "the antimeridian at 180°" } else { "the meridian of 0°" };
        format!(
            "a side from longitude {from} to {to} seems to wrap across {seam}, but is taken the long way round; add 360 \
             to the lower longitudes, or project them"
        )
    }));
    warnings
}
