//! The spline through an airfoil's points: a round nose, and surfaces that keep apart.

use num_complex::Complex64;

use super::layout::{is_selig, levelled};
use crate::Error;
use crate::geometry::{Curve, Piece, Region};
use crate::io::closing::extent;
use crate::io::corners::{self, SHARP_TURN};
use crate::numerics::distance_to_segment;

/// The part of the chord in which only a knife edge counts as a corner. Fitted:
/// `coarse_noses_are_smooth_and_trailing_edges_are_corners`.
const NOSE: f64 = 0.1;

/// Each round mends one crossing. Published tables need up to three. Fitted:
/// `a_spline_that_would_cross_itself_still_passes_through_the_table`.
const MAX_ROUNDS: usize = 32;

/// Unmarks the corners at the nose, where a coarse table of a thin section turns as a polygon would.
pub(crate) fn round_nose(points: &[Complex64], corners: &mut [bool]) {
    let points = if is_selig(points) { points.to_vec() } else { levelled(points) };
    let front = points.iter().map(|z| z.re).fold(f64::MAX, f64::min);
    let reach = front + NOSE * extent(points.iter().copied());
    for ((corner, z), turn) in corners.iter_mut().zip(&points).zip(corners::turns(&points)) {
        *corner &= z.re > reach || turn.abs() >= SHARP_TURN;
    }
}

/// The spline drawn towards the polygon of its points where it crosses itself, and the first such position. `None` if it
/// does not cross, or if the polygon does too.
///
/// A spline's direction at a corner is extrapolated, so the two sides of a thin edge may leave it in the wrong order.
/// The pieces at a crossing therefore first leave their corners along their chords, and only then become straight.
pub(crate) fn untangled(spline: &Curve) -> Option<(Curve, Complex64)> {
    let first = crossing(spline)?;
    let mut pieces = spline.pieces().to_vec();
    if crossing(&Curve::polygon(pieces.iter().map(Piece::start))).is_some() {
        return None;
    }
    let mut corners = vec![false; pieces.len()];
    spline.corners().into_iter().for_each(|t| corners[spline.piece_at(t).0] = true);
    let (mut position, mut is_aimed) = (first, vec![false; pieces.len()]);
    for _ in 0..MAX_ROUNDS {
        for (index, piece) in pieces.iter_mut().enumerate().filter(|(_, piece)| may_pass(piece, position)) {
            let (start, end) = (piece.start(), piece.end());
            let aims = [corners[index], corners[(index + 1) % corners.len()]];
            *piece = if std::mem::replace(&mut is_aimed[index], true) || aims == [false; 2] {
                Piece::line(start, end)
            } else {
                let derivative = |side: usize| if aims[side] { end - start } else { piece.derivative(side as f64) };
                Piece::bezier(start, start + derivative(0) / 3.0, end - derivative(1) / 3.0, end)
            };
        }
        let curve = Curve::from_pieces(pieces.iter().cloned());
        let Some(next) = crossing(&curve) else { return Some((curve, first)) };
        position = next;
    }
    Some((Curve::polygon(pieces.iter().map(Piece::start)), first))
}

fn crossing(curve: &Curve) -> Option<Complex64> {
    match Region::unbounded([curve.clone()]) {
        Err(Error::Region(fault)) if curve.fault().is_none() => fault.place(),
        _ => None,
    }
}

/// Whether `position` is no farther from the chord of a cubic piece than its control points are.
fn may_pass(piece: &Piece, position: Complex64) -> bool {
    let (start, end) = (piece.start(), piece.end());
    let distance = |point| distance_to_segment(point, start, end);
    let controls = [start + piece.derivative(0.0) / 3.0, end - piece.derivative(1.0) / 3.0];
    distance(position) <= distance(controls[0]).max(distance(controls[1])) + piece.bounds().repetition()
}
