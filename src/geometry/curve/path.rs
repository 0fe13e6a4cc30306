//! SVG path data as pieces.

use num_complex::Complex64 as C;
use svgtypes::{PathParser, PathSegment};

use super::conic::EllipticArc;
use super::piece::{Piece, Shape, bounds_of};
use crate::Result;
use crate::geometry::region_error::{RegionError, RegionErrorKind as Kind};
use crate::numerics::Bounds;

/// What a path draws between two moves.
#[derive(Clone, Debug)]
pub(crate) struct Subpath {
    /// One or more, each with a length, and starting exactly where the one before ends.
    pub(crate) pieces: Vec<Piece>,
    /// Whether the last piece ends where the first starts: through a Z, or on its own to within rounding.
    pub(crate) closed: bool,
}

/// The subpaths of the path data `d`, or what is wrong with it.
pub(crate) fn parse_path(d: &str) -> Result<Vec<Subpath>, String> {
    let mut pen = Pen::default();
    for (index, segment) in PathParser::from(d).enumerate() {
        pen.draw(segment.map_err(|error| format!("segment {} cannot be read: {error}", index + 1))?);
        if pen.pieces.last().is_some_and(|piece| piece.fault().is_some()) {
            return Err(format!("segment {} has a number that is out of range", index + 1));
        }
    }
    pen.lift();
    Ok(pen.subpaths)
}

/// The one subpath that path data must hold.
pub(crate) fn single_subpath(d: &str) -> Result<Subpath, RegionError> {
    let malformed = |predicate: String| RegionError::new(Kind::Malformed, predicate);
    let subpaths = parse_path(d).map_err(|cause| malformed(format!("is a path whose {cause}")))?;
    match <[Subpath; 1]>::try_from(subpaths) {
        Ok([subpath]) => Ok(subpath),
        Err(subpaths) if subpaths.is_empty() => Err(malformed("is a path that draws nothing".into())),
        Err(subpaths) => {
            Err(malformed(format!("is a path with {} subpaths", subpaths.len())).advising("make each its own curve"))
        }
    }
}

/// The pieces of path data that hold one closed subpath.
pub(crate) fn single_loop(d: &str) -> Result<Vec<Piece>, RegionError> {
    match single_subpath(d)? {
        Subpath { pieces, closed: true } => Ok(pieces),
        Subpath { pieces, .. } => Err(RegionError::new(Kind::NotClosed, "is a path that stops short of its start")
            .at(pieces[pieces.len() - 1].end(), bounds_of(&pieces).size())
            .advising("end it with Z to close it with a line, or give it as a slit")),
    }
}

#[derive(Default)]
struct Pen {
    subpaths: Vec<Subpath>,
    pieces: Vec<Piece>,
    start: C,
    position: C,
    /// From the last segment's last control point to its end, if it was a cubic: S continues it.
    cubic_exit: C,
    /// The last control point of a quadratic, which the command T reflects.
    quadratic_exit: C,
}

impl Pen {
    fn draw(&mut self, segment: PathSegment) {
        let from = self.position;
        let point = |x: f64, y: f64| if segment.is_abs() { C::new(x, y) } else { from + C::new(x, y) };
        let (cubic_exit, quadratic_exit) = (self.cubic_exit, self.quadratic_exit);
        (self.cubic_exit, self.quadratic_exit) = (C::ZERO, C::ZERO);
        let piece = match segment {
            PathSegment::MoveTo { x, y, .. } => {
                self.lift();
                (self.start, self.position) = (point(x, y), point(x, y));
                return;
            }
            PathSegment::ClosePath { .. } => {
                self.pieces.push(Piece::line(from, self.start));
                self.position = self.start;
                return self.lift();
            }
            PathSegment::LineTo { x, y, .. } => Piece::line(from, point(x, y)),
            PathSegment::HorizontalLineTo { x, .. } => Piece::line(from, C::new(point(x, 0.0).re, from.im)),
            PathSegment::VerticalLineTo { y, .. } => Piece::line(from, C::new(from.re, point(0.0, y).im)),
            PathSegment::CurveTo { x1, y1, x2, y2, x, y, .. } => self.cubic(point(x1, y1), point(x2, y2), point(x, y)),
            PathSegment::SmoothCurveTo { x2, y2, x, y, .. } => {
                self.cubic(from + cubic_exit, point(x2, y2), point(x, y))
            }
            PathSegment::Quadratic { x1, y1, x, y, .. } => self.quadratic(point(x1, y1), point(x, y)),
            PathSegment::SmoothQuadratic { x, y, .. } => self.quadratic(from + quadratic_exit, point(x, y)),
            PathSegment::EllipticalArc { rx, ry, x_axis_rotation, large_arc, sweep, x, y, .. } => {
                let (to, radii, axis) = (point(x, y), [rx.abs(), ry.abs()], C::cis(x_axis_rotation.to_radians()));
                if to == from || radii.contains(&0.0) {
                    Piece::line(from, to)
                } else {
                    let rounding = Bounds::of([from, to]).rounding();
                    let arc = EllipticArc::from_svg(to - from, rounding, radii, axis, large_arc, sweep);
                    Piece::new(from, to, Shape::Arc(arc))
                }
            }
        };
        self.position = piece.end();
        self.pieces.push(piece);
    }

    fn cubic(&mut self, first: C, second: C, to: C) -> Piece {
        self.cubic_exit = to - second;
        Piece::bezier(self.position, first, second, to)
    }

    fn quadratic(&mut self, control: C, to: C) -> Piece {
        self.quadratic_exit = to - control;
        if control == self.position || control == to {
            return Piece::line(self.position, to);
        }
        let towards_control = |end: C| end + (control - end) * (2.0 / 3.0);
        Piece::bezier(self.position, towards_control(self.position), towards_control(to), to)
    }

    /// Ends the subpath, and drops its pieces that have no length.
    fn lift(&mut self) {
        let drawn = std::mem::take(&mut self.pieces);
        let repetition = bounds_of(&drawn).repetition();
        let closed = (self.position - self.start).norm() <= repetition;
        let mut pieces: Vec<Piece> = Vec::with_capacity(drawn.len());
        for piece in drawn.iter().filter(|piece| piece.bounds().size() > repetition) {
            pieces.push(piece.with_ends(pieces.last().map_or(self.start, Piece::end), piece.end()));
        }
        let Some(last) = pieces.last_mut() else { return };
        if closed {
            *last = last.with_ends(last.start(), self.start);
        }
        self.subpaths.push(Subpath { pieces, closed });
    }
}
