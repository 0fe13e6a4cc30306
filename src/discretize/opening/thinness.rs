//! Where a body is thin, and how many nodes that would cost.

use std::f64::consts::PI;

use super::body::{Body, OVERLAP};
use crate::geometry::{Chord, Outline};
use crate::numerics::{Bounds, cross, dot, length, unit};

/// The nodes on one side for each thickness of its length; and of a wedge, times its angle.
const RIBBON_NODES: f64 = 8.0;
const WEDGE_NODES: f64 = 100.0;
/// Two sides face each other within this angle, whose cosine follows.
const WIDEST_WEDGE: f64 = 0.6;
const FACING: f64 = 0.8;
/// A thickness counts up to this share of the body's size. Beyond so many chords, their joints cost more than it does.
const THICKEST: f64 = 0.25;
const THICKEST_IN_CHORDS: f64 = 16.0;
/// Where along a chord the thickness is taken: off the middle, where a branch may start.
const PROBE: f64 = 0.43;
/// A ribbon ends at a turn of more than this.
const SHARP_TURN: f64 = 0.25 * PI;
/// A curve is fat if every chord passes its centre this share of its size away.
const FAT: f64 = 0.15;
/// An ellipse is fat down to this ratio of its axes.
const FAT_ELLIPSE: f64 = 0.1;

/// A stretch along one side of a thin part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ribbon {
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

/// The ribbons that cost `least` nodes or more, the costliest first; and for each chord, whether it lies on a slit.
pub(super) fn ribbons(body: &Body, least: f64) -> (Vec<Ribbon>, Vec<bool>) {
    let (count, size) = (body.len(), body.outline.bounds().size());
    let parts: Vec<Option<Ribbon>> = (0..count).map(|chord| of_chord(body, chord, size)).collect();
    let goes_on = |chord: usize| {
        parts[chord].is_some() && parts[(chord + count - 1) % count].is_some() && body.turns[chord].abs() < SHARP_TURN
    };
    let first = (0..count).find(|&chord| !goes_on(chord)).unwrap_or(0);
    let chords: Vec<usize> = (first..count).chain(0..first).collect();
    let join = |run: &[usize]| {
        let run = || run.iter().filter_map(|&chord| parts[chord]);
        let (length, nodes) =
            run().fold((0.0, 0.0), |(length, nodes), part| (length + part.length, nodes + part.nodes));
        Some(Ribbon { length, nodes, ..run().max_by(|a, b| a.nodes.total_cmp(&b.nodes))? })
    };
    let mut ribbons: Vec<Ribbon> =
        chords.chunk_by(|_, &next| goes_on(next)).filter_map(join).filter(|ribbon| ribbon.nodes >= least).collect();
    ribbons.sort_by(|a, b| b.nodes.total_cmp(&a.nodes));
    (ribbons, parts.iter().map(|part| part.is_some_and(|part| part.is_slit)).collect())
}

fn of_chord(body: &Body, index: usize, size: f64) -> Option<Ribbon> {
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
    let nodes = RIBBON_NODES * reach / thickness + wedges.sum::<f64>();
    // A wedge may have flared already.
    let across = [position, opposite.map_or(tip - forward * PROBE * reach, |foot| body.position(&foot))];
    (nodes > 0.0).then_some(Ribbon { across, length: span, nodes, is_slit: thickness <= overlap })
}
