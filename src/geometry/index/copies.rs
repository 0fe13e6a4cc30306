//! Curves that are drawn more than once, from any start, in either direction and in any pieces.

use std::f64::consts::TAU;

use super::outline::{Outline, Outlines};
use crate::geometry::curve::Curve;

/// How far a copy may stray, as a share of the curve's size. Some programs round a fill's coordinates to 1/256 of a
/// point and its stroke's far more finely. Fitted: `an_outline_drawn_twice_is_one_and_a_thin_ring_is_two`.
const STRAY: f64 = 1e-3;

/// Curves this near, as a share of their size, coincide but for the rounding of printed coordinates. Fitted:
/// `an_outline_drawn_twice_is_one_and_a_thin_ring_is_two`.
const COINCIDENT: f64 = 1e-7;

/// The points of each curve, besides its chords' ends, that are compared with the other; a prime, so that they fall
/// unevenly on its pieces. Fitted: `an_outline_drawn_twice_is_one_and_a_thin_ring_is_two`.
const SAMPLES: u32 = 61;

/// For each curve, whether it repeats an earlier one. Two curves that bound a thin ring are not copies.
pub(crate) fn copies(curves: &[Curve]) -> Vec<bool> {
    let mut is_copy = vec![false; curves.len()];
    let (indices, sound): (Vec<usize>, Vec<Curve>) =
        curves.iter().cloned().enumerate().filter(|(_, curve)| curve.fault().is_none()).unzip();
    if sound.len() < 2 {
        return is_copy;
    }
    let outlines = Outlines::new(&sound, None);
    let sizes: Vec<f64> = outlines.all.iter().map(|outline| outline.bounds().size()).collect();
    for (first, (original, &size)) in outlines.all.iter().zip(&sizes).enumerate() {
        if is_copy[indices[first]] {
            continue;
        }
        outlines.visit_around(original.chords[0].a, STRAY * size, |second, other| {
            // The boxes include the sag of the chords, so they agree only roughly.
            if second > first && (0.5 * size..2.0 * size).contains(&sizes[second]) && !is_copy[indices[second]] {
                is_copy[indices[second]] = follows(original, other, size) && follows(other, original, size);
            }
        });
    }
    is_copy
}

/// Whether `one` keeps close to `other`, and touches or crosses it.
fn follows(one: &Outline, other: &Outline, size: f64) -> bool {
    let (mut inside, mut outside) = (false, false);
    let samples = (0..SAMPLES).map(|sample| one.curve.point(TAU * f64::from(sample) / f64::from(SAMPLES)));
    // Every bend, however narrow, has the end of a chord.
    for point in samples.chain(one.chords.iter().map(|chord| chord.a)) {
        let Some(foot) = other.nearest(point, STRAY * size, &|_| true) else { return false };
        let (touches, within) = (foot.distance <= COINCIDENT * size, other.side(point, 0.0).inside);
        inside |= touches || within;
        outside |= touches || !within;
    }
    inside && outside
}
