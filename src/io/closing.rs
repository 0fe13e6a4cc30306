//! Where an outline closes: telling a real side from what rounded coordinates leave behind.

use num_complex::Complex64;

use super::table::MIN_POINTS;
use crate::geometry::Piece;
use crate::numerics::Bounds;

// These constants are fitted; `the_leavings_of_rounded_coordinates_are_removed` and
// `short_sides_that_are_meant_are_kept` pin them.

/// Points this close, relative to the curve's size, are one point: a few roundings of a double.
const SAME_POINT: f64 = 1e-12;

/// A gap this small is rounding whatever surrounds it: single precision leaves as much.
pub(super) const SINGLE_PRECISION: f64 = 1e-6;

/// The widest gap that may be rounding. Icons are written to 0.001 in a square of 16, and relative coordinates
/// add up several such errors on a curve a tenth of that size.
pub(super) const WIDEST_GAP: f64 = 2e-3;

/// Such a gap must also be this small beside the sides that meet at it, and beside the distance between them.
/// The second keeps the short end of a thin rectangle.
pub(super) const BESIDE_NEIGHBOURS: f64 = 0.1;

/// The cosine of the turn beyond which a side runs back along its neighbour (172°).
const DOUBLING_BACK: f64 = -0.99;

/// The longer side of the points' bounding box.
pub(super) fn extent(points: impl Iterator<Item = Complex64>) -> f64 {
    Bounds::of(points).size()
}

/// Drops each point that repeats the one before it.
pub(super) fn drop_repeats(points: &mut Vec<Complex64>) {
    let same = SAME_POINT * extent(points.iter().copied());
    points.dedup_by(|a, b| (*a - *b).norm() <= same);
}

/// Drops the last point if it stands for the first. Returns whether the list closed in this way, and the widest
/// gap beyond single precision that was taken for rounding.
pub(super) fn drop_closing_point(points: &mut Vec<Complex64>) -> (bool, Option<f64>) {
    let size = extent(points.iter().copied());
    let gap = |points: &[Complex64]| (points[0] - points[points.len() - 1]).norm();
    let mut closed = false;
    while points.len() > 1 && gap(points) <= SINGLE_PRECISION * size && !is_thin_side(points, size) {
        points.pop();
        closed = true;
    }
    if let [first, second, .., before, last] = points[..] {
        let (before, after) = (Piece::line(before, last), Piece::line(first, second));
        // A list that has closed already means its last point, unless that makes a spike.
        if is_rounding(&before, &after, size) && (!closed || doubles_back(&before, &after)) {
            let width = gap(points);
            points.pop();
            return (true, Some(width));
        }
    }
    (closed, None)
}

/// Whether the gap from the last point to the first is the end of a strip that is as thin all along.
fn is_thin_side(points: &[Complex64], size: f64) -> bool {
    let [first, second, .., before, last] = *points else {
        return points.len() == MIN_POINTS && points[0] != points[2];
    };
    let gap = (first - last).norm();
    gap > SAME_POINT * size && gap > BESIDE_NEIGHBOURS * (second - before).norm()
}

/// Closes a path, and takes out its spikes of no width. Returns whether a side had to be added.
pub(super) fn close_path(pieces: &mut Vec<Piece>) -> bool {
    let size = extent(pieces.iter().flat_map(|piece| [piece.start(), piece.point(0.5), piece.end()]));
    while let [first, .., before, last] = &pieces[..] {
        let is_short = last.is_line() && (last.end() - last.start()).norm() <= WIDEST_GAP * size;
        if !(is_short && is_rounding(before, first, size)) {
            break;
        }
        pieces.pop();
    }
    let mut kept: Vec<Piece> = Vec::with_capacity(pieces.len());
    for (index, piece) in pieces.iter().enumerate() {
        match (kept.last_mut(), pieces.get(index + 1)) {
            (Some(before), Some(after))
                if piece.is_line() && is_rounding(before, after, size) && doubles_back(before, after) =>
            {
                *before = before.with_ends(before.start(), after.start());
            }
            _ => kept.push(piece.clone()),
        }
    }
    *pieces = kept;
    let (Some(first), Some(last)) = (pieces.first(), pieces.last()) else { return false };
    let (start, end) = (first.start(), last.end());
    if start == end {
        return false;
    }
    let is_side = (start - end).norm() > SAME_POINT * size && !is_rounding(last, first, size);
    if is_side {
        pieces.push(Piece::line(end, start));
    } else {
        let moved = last.with_ends(last.start(), start);
        *pieces.last_mut().expect("the path has a last piece") = moved;
    }
    is_side
}

/// Whether the gap from the end of `before` to the start of `after` is only rounding.
fn is_rounding(before: &Piece, after: &Piece, size: f64) -> bool {
    let (end, start) = (before.end(), after.start());
    let (behind, ahead) = (before.point(2.0 / 3.0), after.point(1.0 / 3.0));
    let room = (behind - end).norm().min((ahead - start).norm()).min((ahead - behind).norm());
    (start - end).norm() <= (WIDEST_GAP * size).min(BESIDE_NEIGHBOURS * room)
}

/// Whether a line across that gap would run back along one of the two pieces.
fn doubles_back(before: &Piece, after: &Piece) -> bool {
    let gap = after.start() - before.end();
    [before.end_direction(), after.start_direction()]
        .iter()
        .any(|&side| (gap * side.conj()).re < DOUBLING_BACK * gap.norm())
}
