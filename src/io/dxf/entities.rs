//! The geometry of DXF's entities. The numbers are their group codes.

use std::f64::consts::TAU;

use kurbo::Affine;
use num_complex::Complex64;

use super::records::{FLAGS, NEXT_AXIS, Record};
use super::spline;
use crate::geometry::Piece;
use crate::io::closing::extent;
use crate::io::drawing::{Budget, MAX_CURVES};
use crate::io::linework::{Closure, Stroke};
use crate::io::read_error::ReadError;

/// In a polyline's or a spline's flags.
const CLOSED: i64 = 1;

/// In a polyline's flags: its points are in the world's coordinates; it is a surface.
const SPATIAL: i64 = 8;
const MESH: i64 = 16 | 64;

/// In a vertex's flags: it steers a fitted spline, and is not on it.
const FRAME_VERTEX: i64 = 16;

/// A slope below this changes no length by more than rounding. Derived: the change is half its square.
const LEVEL: f64 = 1e-6;

/// An arc that falls short of a turn by less than this, in radians, is a whole one with 2π written to few digits.
/// Fitted: `every_way_to_draw_a_half_disc_gives_it_exactly`.
const WHOLE_TURN: f64 = 1e-4;

/// What an entity draws, or `None` if it is no line. A polyline's vertices are among the records `following` it.
pub(super) fn strokes(
    record: &Record,
    following: &[Record],
    transform: Affine,
    budget: &mut Budget,
) -> Result<Option<Vec<Stroke>>, ReadError> {
    let is_closed = || record.integer(FLAGS).map(|flags| flags & CLOSED != 0);
    let (pieces, frame, is_closed) = match record.kind {
        "LINE" => {
            let ends = [record.point(10)?, record.point(11)?];
            check_level(record, &ends, &[record.number_or(30, 0.0)?, record.number_or(31, 0.0)?])?;
            (vec![Piece::line(ends[0], ends[1])], Affine::IDENTITY, false)
        }
        "CIRCLE" | "ARC" => {
            let (center, radius) = (record.point(10)?, record.number(40)?);
            if radius < 0.0 {
                return Err(record.fault("its radius is negative"));
            }
            let angles = if record.kind == "ARC" { [record.number(50)?, record.number(51)?] } else { [0.0, 360.0] };
            let frame = plane(record)? * Affine::new([radius, 0.0, 0.0, radius, center.re, center.im]);
            return conic(record, transform * frame, angles.map(f64::to_radians)).map(Some);
        }
        "ELLIPSE" => {
            let (center, major) = (record.point(10)?, record.point(11)?);
            let minor = Complex64::I * major * record.number(40)? * plane(record)?.determinant();
            let frame = Affine::new([major.re, major.im, minor.re, minor.im, center.re, center.im]);
            return conic(record, transform * frame, [record.number_or(41, 0.0)?, record.number_or(42, TAU)?])
                .map(Some);
        }
        "LWPOLYLINE" => {
            let mut vertices: Vec<Vertex> =
                record.points(10)?.into_iter().map(|point| Vertex { point, bulge: 0.0 }).collect();
            let mut count = 0;
            for group in record.groups() {
                match group.code {
                    10 => count += 1,
                    42 if count > 0 => vertices[count - 1].bulge = group.number()?,
                    _ => {}
                }
            }
            (sides(&vertices, is_closed()?), plane(record)?, is_closed()?)
        }
        "POLYLINE" if record.integer(FLAGS)? & MESH == 0 => {
            let (mut vertices, mut heights) = (Vec::new(), Vec::new());
            for vertex in following.iter().take_while(|record| record.kind == "VERTEX") {
                if vertex.integer(FLAGS)? & FRAME_VERTEX == 0 {
                    vertices.push(Vertex { point: vertex.point(10)?, bulge: vertex.number_or(42, 0.0)? });
                    heights.push(vertex.number_or(30, 0.0)?);
                }
            }
            let is_spatial = record.integer(FLAGS)? & SPATIAL != 0;
            if is_spatial {
                check_level(record, &vertices.iter().map(|vertex| vertex.point).collect::<Vec<_>>(), &heights)?;
            }
            (sides(&vertices, is_closed()?), if is_spatial { Affine::IDENTITY } else { plane(record)? }, is_closed()?)
        }
        "SPLINE" => {
            for code in [10, 11] {
                check_level(record, &record.points(code)?, &record.numbers(code + 2 * NEXT_AXIS)?)?;
            }
            (spline::pieces(record, is_closed()?, budget)?, Affine::IDENTITY, is_closed()?)
        }
        _ => return Ok(None),
    };
    path(record, pieces, transform * frame, if is_closed { Closure::Always } else { Closure::Never }).map(Some)
}

fn path(
    record: &Record,
    mut pieces: Vec<Piece>,
    transform: Affine,
    closure: Closure,
) -> Result<Vec<Stroke>, ReadError> {
    if pieces.iter().any(|piece| piece.fault().is_some()) || !transform.is_finite() {
        return Err(record.fault("its numbers are out of range"));
    }
    pieces.retain(|piece| piece.bounds().size() > piece.bounds().repetition());
    Ok(if pieces.is_empty() { Vec::new() } else { Stroke::path(pieces, transform, closure) })
}

/// The image of the unit circle's arc that runs anticlockwise between two angles.
fn conic(record: &Record, transform: Affine, [from, to]: [f64; 2]) -> Result<Vec<Stroke>, ReadError> {
    let sweep = (to - from).rem_euclid(TAU);
    if from == to || transform.as_coeffs()[..4] == [0.0; 4] {
        Ok(Vec::new())
    } else if (to - from).abs() > 0.5 * TAU && sweep.min(TAU - sweep) < WHOLE_TURN {
        Ok(vec![Stroke::ellipse(transform)])
    } else {
        let [start, middle, end] = [0.0, 0.5, 1.0].map(|share| Complex64::cis(from + share * sweep));
        path(record, vec![Piece::arc(start, middle, end)], transform, Closure::Never)
    }
}

struct Vertex {
    point: Complex64,
    /// The tangent of a quarter of the angle through which the side from here turns anticlockwise.
    bulge: f64,
}

fn sides(vertices: &[Vertex], is_closed: bool) -> Vec<Piece> {
    let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| is_closed));
    let side = |(from, to): (&Vertex, &Vertex)| {
        let (start, end) = (from.point, to.point);
        let middle = 0.5 * (start + end - Complex64::I * from.bulge * (end - start));
        if from.bulge == 0.0 { Piece::line(start, end) } else { Piece::arc(start, middle, end) }
    };
    vertices.iter().zip(ends).map(side).collect()
}

/// From the entity's own coordinates to the world's. One that faces down, as mirroring leaves it, has its x reversed.
fn plane(record: &Record) -> Result<Affine, ReadError> {
    let (tilt, up) = (record.point_or_zero(210)?.norm(), record.number_or(230, 1.0)?);
    if tilt > LEVEL * up.abs() {
        return Err(not_level(record));
    }
    Ok(if up < 0.0 { Affine::FLIP_X } else { Affine::IDENTITY })
}

fn check_level(record: &Record, points: &[Complex64], heights: &[f64]) -> Result<(), ReadError> {
    let rise = extent(heights.iter().map(Complex64::from));
    if rise > 0.0 && rise > LEVEL * extent(points.iter().copied()) { Err(not_level(record)) } else { Ok(()) }
}

fn not_level(record: &Record) -> ReadError {
    record.fault("it is not parallel to the xy plane; turn or flatten the drawing into that plane")
}

/// From the coordinates of the `block` to those around the `insert`, for each copy in its rows and columns.
pub(super) fn placements(insert: &Record, block: &Record) -> Result<impl Iterator<Item = Affine> + use<>, ReadError> {
    let shift = |z: Complex64| Affine::translate((z.re, z.im));
    let outer =
        plane(insert)? * shift(insert.point_or_zero(10)?) * Affine::rotate(insert.number_or(50, 0.0)?.to_radians());
    let scale = Affine::scale_non_uniform(insert.number_or(41, 1.0)?, insert.number_or(42, 1.0)?);
    let inner = scale * shift(-block.point_or_zero(10)?);
    let (columns, rows) = (insert.integer(70)?.max(1), insert.integer(71)?.max(1));
    if columns.saturating_mul(rows) > MAX_CURVES as i64 {
        return Err(insert.fault(&format!("its rows and columns are past the limit of {MAX_CURVES} copies")));
    }
    let (width, height) = (insert.number_or(44, 0.0)?, insert.number_or(45, 0.0)?);
    let cells =
        (0..rows).flat_map(move |row| (0..columns).map(move |column| (column as f64 * width, row as f64 * height)));
    Ok(cells.map(move |cell| outer * Affine::translate(cell) * inner))
}
