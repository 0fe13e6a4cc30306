//! DXF's splines: rational B-splines, or points to be fitted.
//!
//! Each span between two knots is a rational Bézier curve, whose control points are values of the spline's blossom.

use num_complex::Complex64;

use super::records::Record;
use crate::geometry::{Curve, EllipticArc, Piece, Shape, open_spline};
use crate::io::closing::{drop_closing_point, drop_repeats};
use crate::io::drawing::Budget;
use crate::io::read_error::ReadError;
use crate::io::table::MIN_POINTS;
use crate::numerics::unit;

/// CAD programs stop at about half this; a span's cost grows with its cube. It is a limit on time.
const MAX_DEGREE: usize = 25;

/// A conic whose middle weight is nearer to 1 is nearly a parabola, and its centre is too far away to compute with.
/// Fitted: `splines_follow_their_knots`.
const MAX_ARC_WEIGHT: f64 = 1.0 - 1e-6;

/// What a value of a span costs, in bytes of the drawing's budget: parsing as many takes as long. Fitted:
/// `blocks_and_collections_have_the_same_limits`.
const BYTES_A_VALUE: usize = 4;

/// A control point times its weight, and the weight.
type Weighted = (Complex64, f64);

pub(super) fn pieces(record: &Record, is_closed: bool, budget: &mut Budget) -> Result<Vec<Piece>, ReadError> {
    let (points, knots, mut weights) = (record.points(10)?, record.numbers(40)?, record.numbers(41)?);
    if points.is_empty() {
        return fitted(record, is_closed);
    }
    let degree = record.number_or(71, 3.0)? as usize;
    if !(1..=MAX_DEGREE).contains(&degree) || points.len() <= degree {
        let limits = format!("from 1 to {MAX_DEGREE}, and below the number of control points, {}", points.len());
        return Err(record.fault(&format!("its degree is {degree}, but must be {limits}")));
    }
    if knots.len() != points.len() + degree + 1 || !knots.is_sorted() {
        return Err(record.fault(&format!("it needs {} knots in rising order", points.len() + degree + 1)));
    }
    if weights.is_empty() {
        weights = vec![1.0; points.len()];
    }
    if weights.len() != points.len() || weights.iter().any(|&weight| weight <= 0.0) {
        return Err(record.fault("it needs a weight above 0 for each control point"));
    }
    let mut pieces = Vec::new();
    for first in (0..points.len() - degree).filter(|&first| knots[first + degree] < knots[first + degree + 1]) {
        // Offsets from a point of the span keep the digits that a far origin would take.
        let (origin, range) = (points[first], first..=first + degree);
        let controls: Vec<Weighted> =
            range.map(|i| (points[i] - origin, weights[i] / weights[first])).map(|(z, w)| (z * w, w)).collect();
        let bezier: Vec<Weighted> = (0..=degree).map(|k| blossom(controls.clone(), &knots[first..], k)).collect();
        let (piece, values) = span(&bezier, controls.iter().all(|control| control.1 == 1.0));
        budget.spend(BYTES_A_VALUE * degree * values, 0, "spline")?;
        if piece.fault().is_some() {
            return Err(record.fault("its weights are too uneven, or its numbers out of range"));
        }
        let start = pieces.last().map_or(origin + piece.start(), Piece::end);
        if (origin + piece.start() - start).norm() > piece.with_ends(start, origin + piece.end()).bounds().repetition()
        {
            return Err(record.fault("it jumps at a repeated knot"));
        }
        pieces.push(piece.with_ends(start, origin + piece.end()));
    }
    Ok(pieces)
}

fn between(a: Weighted, b: Weighted, share: f64) -> Weighted {
    (a.0 * (1.0 - share) + b.0 * share, a.1 * (1.0 - share) + b.1 * share)
}

/// De Boor's scheme with the span's end for `k` of its arguments and its start for the others: Bézier point `k`.
fn blossom(mut controls: Vec<Weighted>, knots: &[f64], k: usize) -> Weighted {
    let degree = controls.len() - 1;
    for level in 1..=degree {
        let argument = knots[degree + usize::from(level <= k)];
        for i in (level..=degree).rev() {
            let share = (argument - knots[i]) / (knots[i + degree + 1 - level] - knots[i]);
            controls[i] = between(controls[i - 1], controls[i], share);
        }
    }
    controls[degree]
}

/// A rational Bézier curve as a piece, and how many of its values that took. Lines, cubics and arcs are exact; all else
/// is a series, good to rounding.
fn span(bezier: &[Weighted], is_polynomial: bool) -> (Piece, usize) {
    let points: Vec<Complex64> = bezier.iter().map(|&(z, weight)| z / weight).collect();
    let middle_weight = || bezier[1].1 / (bezier[0].1 * bezier[2].1).sqrt();
    let piece = match points[..] {
        [start, end] => Piece::line(start, end),
        [start, control, end] if is_polynomial => {
            Piece::bezier(start, start + (control - start) / 1.5, end + (control - end) / 1.5, end)
        }
        [start, first, second, end] if is_polynomial => Piece::bezier(start, first, second, end),
        // The middle weight is the cosine of half the angle that the arc sweeps.
        [start, control, end] if middle_weight() < MAX_ARC_WEIGHT => {
            let (cos, chord) = (middle_weight(), end - start);
            let sin_squared = (1.0 - cos) * (1.0 + cos);
            let across = (start + end - 2.0 * control) * (cos / sin_squared);
            Piece::new(start, end, Shape::Arc(EllipticArc::new(chord, chord / sin_squared.sqrt(), across, cos.acos())))
        }
        _ => {
            let values = std::cell::Cell::new(0);
            let piece = Piece::from_fn(|s| {
                values.set(values.get() + 1);
                let mut level = bezier.to_vec();
                for count in (1..level.len()).rev() {
                    (0..count).for_each(|i| level[i] = between(level[i], level[i + 1], s));
                }
                level[0].0 / level[0].1
            });
            return (piece, values.get());
        }
    };
    (piece, 0)
}

/// The cubic that CAD programs lay through fit points: knots by chord length, and ends that have the tangents given or
/// no curvature.
fn fitted(record: &Record, is_closed: bool) -> Result<Vec<Piece>, ReadError> {
    let mut points = record.points(11)?;
    drop_repeats(&mut points);
    if is_closed && points.len() >= MIN_POINTS {
        drop_closing_point(&mut points);
        let curve = Curve::spline(points, &[]);
        return curve
            .fault()
            .map_or_else(|| Ok(curve.pieces().to_vec()), |fault| Err(record.fault(&format!("it {fault}"))));
    }
    if points.len() < 2 {
        return Err(record.fault("it has no control points, and too few fit points"));
    }
    let tangents = [record.point_or_zero(12)?, record.point_or_zero(13)?];
    Ok(open_spline(&points, tangents.map(|tangent| (tangent != Complex64::ZERO).then(|| unit(tangent)))))
}
