//! Whether two nearly straight parts of curves meet, decided on the true curves down to their resolution.
//!
//! Parts are halved until their chords' bounds separate them. Parts that run side by side would need to be halved
//! until their sag is below the gap; instead the gap itself, a smooth function, is sampled.

use num_complex::Complex64 as C;

use crate::geometry::index::{Chord, Span};
use crate::numerics::{cross, distance_to_segment, dot, length};

/// Parts are compared by their gap once their slopes and the angle between them are below this. Fitted:
/// `narrow_gaps_are_valid_and_tangency_is_not`.
const PARALLEL_SLOPE: f64 = 0.1;

/// Their speeds must also be even to this factor. A part is a polynomial of low degree in its parameter, and only then
/// nearly one in the distance along it. Fitted: `a_bezier_curve_with_uneven_handles_is_judged_by_its_true_gap`.
const EVEN_SPEED: f64 = 1.5;

/// Where the gap is sampled: unevenly, so that no ripple looks constant. Fitted:
/// `narrow_gaps_are_valid_and_tangency_is_not`.
const GAP_SAMPLES: [f64; 5] = [0.0, 0.21, 0.48, 0.77, 1.0];

/// The sides of a cusp are taken as one from where they are this many resolutions apart. Fitted:
/// `cusps_and_sharp_corners_are_valid`.
const THIN: f64 = 4.0;

/// Where two parts meet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    pub(crate) point: C,
    /// The piece and its parameter, on each part.
    pub(crate) parameters: [(usize, f64); 2],
}

impl Contact {
    fn near(point: C, parts: [&Span; 2]) -> Self {
        let feet = parts.map(|part| part.chord.foot(part.piece, point));
        Self { point: feet[0].point, parameters: feet.map(|foot| (foot.piece, foot.s)) }
    }
}

/// A lower bound of the distance between two parts, and a point at which their segments are nearest.
pub(crate) fn separation(one: &Chord, other: &Chord) -> (f64, C) {
    let heights = |of: &Chord, over: &Chord| [of.a, of.b].map(|p| cross(over.b - over.a, p - over.a));
    let ([h0, h1], [k0, k1]) = (heights(one, other), heights(other, one));
    let ends = [(one.a, other), (one.b, other), (other.a, one), (other.b, one)];
    let mut best = (f64::INFINITY, one.a);
    let crossing = (h0 * h1 < 0.0 && k0 * k1 < 0.0).then(|| (one.a + (one.b - one.a) * (h0 / (h0 - h1)), other));
    // The crossing is measured like the ends, because for collinear segments the signs above are only rounding.
    for (p, chord) in ends.into_iter().chain(crossing) {
        let distance = distance_to_segment(p, chord.a, chord.b);
        best = if distance < best.0 { (distance, p) } else { best };
    }
    (best.0 - one.sag - other.sag, best.1)
}

/// A point where two parts with no common end come within their resolution of each other.
pub(crate) fn between(one: &Span, other: &Span) -> Option<Contact> {
    let resolution = one.resolution.max(other.resolution);
    let (clearance, point) = separation(&one.chord, &other.chord);
    if clearance > resolution {
        return None;
    }
    let unsplittable = |part: &Span| part.chord.s1 - part.chord.s0 <= 2.0 * f64::EPSILON;
    let [sag, other_sag] = [one, other].map(|part| if unsplittable(part) { 0.0 } else { part.chord.sag });
    if sag.max(other_sag) <= 0.25 * resolution {
        return Some(Contact::near(point, [one, other]));
    }
    match gap(one, other, resolution) {
        Verdict::Open => None,
        Verdict::Closed(point) => Some(Contact::near(point, [one, other])),
        Verdict::Unknown if sag >= other_sag => one.halves().iter().find_map(|half| between(half, other)),
        Verdict::Unknown => other.halves().iter().find_map(|half| between(one, half)),
    }
}

enum Verdict {
    Open,
    Closed(C),
    Unknown,
}

/// Judges parallel parts by the gap between them, where they are abreast.
fn gap(one: &Span, other: &Span, resolution: f64) -> Verdict {
    let (origin, direction) = (one.chord.a, (one.chord.b - one.chord.a) / one.length());
    let smooth = |part: &Span| {
        part.slope <= PARALLEL_SLOPE
            && part.has_even_speed(EVEN_SPEED)
            && part.piece.waves(part.chord.s0, part.chord.s1) <= 1.0
    };
    let [from, to] = [other.chord.a, other.chord.b].map(|p| dot(p - origin, direction));
    let (low, high) = (from.min(to).max(0.0), from.max(to).min(one.length()));
    let parallel = cross(direction, other.chord.b - other.chord.a).abs() <= PARALLEL_SLOPE * other.length();
    if !(smooth(one) && smooth(other) && parallel && low < high) {
        return Verdict::Unknown;
    }
    let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
    for share in GAP_SAMPLES {
        let station = origin + direction * (low + (high - low) * share);
        let [p, q] = [one, other].map(|part| part.chord.abreast(part.piece, station, direction).1);
        let gap = cross(direction, q - p);
        if gap.abs() <= 2.0 * resolution {
            return Verdict::Closed(p);
        }
        (least, most) = (least.min(gap), most.max(gap));
    }
    // A quartic leaves the range of these five samples by at most (Λ − 1)/2 of that range, Λ = 1.9 being their Lebesgue constant.
    if least.max(-most) - (most - least) > resolution { Verdict::Open } else { Verdict::Unknown }
}

/// Whether the shorter of two parts that meet at `before`'s end lies along the other.
pub(crate) fn is_spike(before: &Span, after: &Span) -> bool {
    let (back, forth) = (before.chord.a - before.chord.b, after.chord.b - after.chord.a);
    let (short, long) = if before.length() <= after.length() { (before, after) } else { (after, before) };
    let lies_along = |share: f64| {
        let point = short.piece.point(short.chord.s0 + (short.chord.s1 - short.chord.s0) * share);
        is_on(point, long, THIN)
    };
    cross(back, forth).abs() < dot(back, forth) && GAP_SAMPLES.into_iter().all(lies_along)
}

fn is_on(p: C, part: &Span, resolutions: f64) -> bool {
    part.chord.foot(part.piece, p).distance <= resolutions * part.resolution
}

/// A point other than their joint, `before`'s end, where two parts meet. The tip of a cusp does not count.
pub(crate) fn beside_joint(mut before: Span, mut after: Span) -> Option<Contact> {
    loop {
        let (back, forth) = (before.chord.a - before.chord.b, after.chord.b - after.chord.a);
        let opening = cross(back, forth).abs().atan2(dot(back, forth));
        if opening > before.slope.atan() + after.slope.atan() {
            return None;
        }
        // The longer gives up its far half, which has no common end with the other.
        let (near, far, other, tip) = if length(back) >= length(forth) {
            let [far, near] = before.halves();
            before = near;
            (near, far, after, near.chord.a)
        } else {
            let [near, far] = after.halves();
            after = near;
            (near, far, before, near.chord.b)
        };
        if is_on(tip, &other, THIN) || near.chord.s1 - near.chord.s0 <= 2.0 * f64::EPSILON {
            let middle = near.piece.point(0.5 * (near.chord.s0 + near.chord.s1));
            return (!is_on(middle, &other, 2.0 * THIN)).then(|| Contact::near(tip, [&near, &other]));
        }
        if let Some(contact) = between(&far, &other) {
            return Some(contact);
        }
    }
}
