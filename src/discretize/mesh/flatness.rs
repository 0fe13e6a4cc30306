//! How far from each joint a curve stays nearly straight.
//!
//! The map stretches most at a tip, where lengths go as their square root. A short side far from any tip is stretched
//! only as much as the whole straight run that it lies in.

use crate::geometry::Curve;
use crate::numerics::length;

/// A run is nearly straight while its turns, to either side, add up to less than this. Fitted, and pinned by
/// `tests/maps/corners.rs`.
const STRAIGHT_TURN: f64 = 0.5;

/// For each joint, the shorter of the runs before and after it; 0 at a real corner.
pub(super) fn flat_lengths(curve: &Curve) -> Vec<f64> {
    let (pieces, count) = (curve.pieces(), curve.pieces().len());
    // Each piece with the turn at its start, and along it.
    let steps: Vec<(f64, f64)> = (0..count)
        .map(|index| {
            let (before, piece) = (&pieces[(index + count - 1) % count], &pieces[index]);
            let (start, chord) = (piece.start_direction(), piece.end() - piece.start());
            let bend = length(chord / length(chord) - start) + length(chord / length(chord) - piece.end_direction());
            (length(chord), length(start - before.end_direction()) + bend)
        })
        .collect();
    let ahead = runs(count, |k| steps[k % count]);
    let behind = runs(count, |k| steps[count - 1 - k % count]);
    (0..count).map(|joint| ahead[joint].min(behind[(count - joint) % count])).collect()
}

/// For each start, the length of the steps from there on whose turns add up to less than [`STRAIGHT_TURN`].
fn runs(count: usize, step: impl Fn(usize) -> (f64, f64)) -> Vec<f64> {
    let (mut end, mut reach, mut turn) = (0, 0.0, 0.0);
    let run = |start: usize| {
        if end <= start {
            (end, reach, turn) = (start, 0.0, 0.0);
        }
        while end < start + count && turn + step(end).1 < STRAIGHT_TURN {
            (end, reach, turn) = (end + 1, reach + step(end).0, turn + step(end).1);
        }
        let run = reach;
        (reach, turn) = (reach - step(start).0, turn - step(start).1);
        run
    };
    (0..count).map(run).collect()
}
