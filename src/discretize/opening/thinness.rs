//! Where a body is thin, and how many nodes that would cost.

use std::f64::consts::PI;

use super::body::{Body, OVERLAP};
use crate::geometry::{Chord, Outline};
use crate::numerics::{Bounds, cross, dot, length, unit};

/// The nodes that one side of a thin body needs for each thickness of its length. Fitted: `fat_curves_are_left_alone`.
const STRETCH_NODES: f64 = 8.0;
/// A wedge's nodes times its angle. Fitted: `sliver_triangles`.
const WEDGE_NODES: f64 = 100.0;
/// The widest angle of a wedge. Fitted: `sliver_triangles`.
const WIDEST_WEDGE: f64 = 0.6;
/// Two sides face each other within the angle of this cosine. Derived: about that of [`WIDEST_WEDGE`].
const FACING: f64 = 0.8;
/// A thickness counts up to this share of the body's size. Fitted: `fat_curves_are_left_alone`.
const THICKEST: f64 = 0.25;
/// It also counts only up to this many chords: then their joints cost more nodes than it does. Fitted:
/// `fat_curves_are_left_alone`.
const THICKEST_IN_CHORDS: f64 = 16.0;
/// Where along a chord the thickness is taken: off the middle, where a branch may start. Fitted:
/// `logarithmic_capacities`.
const PROBE: f64 = 0.43;
/// A stretch ends at a turn of more than this. Fitted: `bent_and_branched_bodies_tend_to_their_slits`.
const SHARP_TURN: f64 = 0.25 * PI;
/// A curve is fat if every chord passes its centre this share of its size away. Fitted: `fat_curves_are_left_alone`.
const FAT: f64 = 0.15;
/// An ellipse is fat down to this ratio of its axes. Fitted: `fat_curves_are_left_alone`.
const FAT_ELLIPSE: f64 = 0.1;

/// A stretch along one side of a thin part.
#[derive(Clone, Copy, Debug)]
pub(super) struct ThinStretch {
    /// The positions of its costliest place, and of the place opposite. Each way between them holds one end of the body.
    pub(super) across: [f64; 2],
    pub(super) length: f64,
    pub(super) nodes: f64,
    /// It has no thickness.
    pub(super) is_slit: bool,
}

/// A quick test that most curves pass.
pub(super) fn is_fat(outline: &Outline) -> bool {
    if let Some([a, b]) = outline.curve.as_ellipse() {
        return a.min(b) >= FAT_ELLIPSE * a.max(b);
    }
    let bounds = Bounds::of(outline.chords.iter().map(|chord| chord.a));
    let (center, sign) = (bounds.center(), if outline.anticlockwise { 1.0 } else { -1.0 });
    let passes = |&Chord { a, b, .. }: &Chord| sign * cross(b - a, center - a) >= FAT * bounds.size() * length(b - a);
    outline.chords.iter().all(passes)
}

/// The stretches that cost `least` nodes or more, the costliest first; and for each chord, whether it lies on a slit.
pub(super) fn stretches(body: &Body, least: f64) -> (Vec<ThinStretch>, Vec<bool>) {
    let (count, size) = (body.len(), body.outline.bounds().size());
    let parts: Vec<Option<ThinStretch>> = (0..count).map(|chord| of_chord(body, chord, size)).collect();
    let goes_on = |chord: usize| {
        parts[chord].is_some() && parts[(chord + count - 1) % count].is_some() && body.turns[chord].abs() < SHARP_TURN
    };
    let first = (0..count).find(|&chord| !goes_on(chord)).unwrap_or(0);
    let chords: Vec<usize> = (first..count).chain(0..first).collect();
    let join = |run: &[usize]| {
        let run = || run.iter().filter_map(|&chord| parts[chord]);
        let (length, nodes) =
            run().fold((0.0, 0.0), |(length, nodes), part| (length + part.length, nodes + part.nodes));
        Some(ThinStretch { length, nodes, ..run().max_by(|a, b| a.nodes.total_cmp(&b.nodes))? })
    };
    let mut stretches: Vec<ThinStretch> =
        chords.chunk_by(|_, &next| goes_on(next)).filter_map(join).filter(|stretch| stretch.nodes >= least).collect();
    stretches.sort_by(|a, b| b.nodes.total_cmp(&a.nodes));
    (stretches, parts.iter().map(|part| part.is_some_and(|part| part.is_slit)).collect())
}

fn of_chord(body: &Body, index: usize, size: f64) -> Option<ThinStretch> {
    let (outline, span, next) = (body.outline, body.span(index), (index + 1) % body.len());
    let overlap = OVERLAP * outline.resolution;
    let angles = [index, next].map(|vertex| (PI - body.corners[vertex]).max(overlap / span));
    // At a wedge only what lies along its other side counts. `forward` leads away from its tip.
    let (tip, forward, other) = match angles[0] <= angles[1] {
        true => (body.starts[index], 1.0, (index + body.len() - 1) % body.len()),
        false => (body.starts[index + 1], -1.0, next),
    };
    let reach = if angles[0].min(angles[1]) < WIDEST_WEDGE { span.min(body.span(other)) } else { span };
    let position = tip + forward * PROBE * reach;
    let (point, tangent) = body.frame(body.piece_parameter(position));
    let faces = |chord: &Chord| {
        let piece = &outline.curve.pieces()[chord.piece];
        dot(chord.b - chord.a, tangent) < 0.0 && {
            let foot = chord.foot(piece, point);
            (foot.distance <= overlap || dot(foot.point - point, body.inward * tangent) >= FACING * foot.distance)
                && dot(unit(piece.derivative(foot.s)), tangent) < -FACING
        }
    };
    let opposite = outline.nearest(point, (THICKEST * size).min(THICKEST_IN_CHORDS * span), &faces);
    let thickness = opposite.map_or(f64::INFINITY, |foot| foot.distance.max(overlap));
    let wedges = angles.iter().filter(|&&angle| angle < WIDEST_WEDGE).map(|angle| WEDGE_NODES / angle);
    let nodes = STRETCH_NODES * reach / thickness + wedges.sum::<f64>();
    // A wedge may have flared already.
    let across = [position, opposite.map_or(tip - forward * PROBE * reach, |foot| body.position(&foot))];
    (nodes > 0.0).then_some(ThinStretch { across, length: span, nodes, is_slit: thickness <= overlap })
}
