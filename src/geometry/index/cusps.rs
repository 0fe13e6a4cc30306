//! Cutting a piece into chords, round the cusps inside it.
//!
//! A piece that turns back within its resolution has a cusp, or a tip that doubles cannot tell from one. Halving would
//! leave a cloud of tiny chords there that all touch. So the piece is cut again, with the cusp treated as a joint.

use num_complex::Complex64 as C;

use super::chord::{Chord, Span};
use crate::geometry::curve::{Piece, Shape};
use crate::numerics::{dot, length, unit};

/// Chords of fewer resolutions than this belong to such a cloud. Fitted: `cusps_and_sharp_corners_are_valid`.
const TINY: f64 = 64.0;
/// The cosine between the directions on its two sides is below this if the piece turns back. Fitted:
/// `cusps_and_sharp_corners_are_valid`.
const TURNS_BACK: f64 = -0.5;

/// The chords of a curve's pieces so far.
#[derive(Default)]
pub(super) struct Cutting {
    pub(super) chords: Vec<Chord>,
    /// The chords that start at a cusp inside a piece.
    pub(super) cusps: Vec<usize>,
    /// Any other point inside a piece at which the derivative vanishes.
    pub(super) stationary_point: Option<C>,
}

impl Cutting {
    /// Appends 2^`depth` or more chords of the piece that `whole` names.
    pub(super) fn add(&mut self, piece: &Piece, whole: Chord, depth: u32, resolution: f64) {
        let first = self.chords.len();
        let mut found = self.cut(piece, whole, [false; 2], depth, resolution);
        let cusps = cusps(piece, &self.chords[first..], resolution);
        if let Some(&lowest) = cusps.first() {
            self.chords.truncate(first);
            found = None;
            // A loop's chords start at a cusp, which may lie ever so near to its own start.
            let (start, end) = if piece.is_loop() { (None, lowest + 1.0) } else { (Some(0.0), 1.0) };
            let ends: Vec<f64> = start.into_iter().chain(cusps).chain([end]).collect();
            for pair in ends.windows(2) {
                let at_cusps = [pair[0], pair[1]].map(|s| piece.is_loop() || 0.0 < s && s < 1.0);
                self.cusps.extend(at_cusps[0].then_some(self.chords.len()));
                let part = Chord { s0: pair[0], s1: pair[1], ..whole };
                found = found.or(self.cut(piece, part, at_cusps, depth.max(1), resolution));
            }
        }
        self.stationary_point = self.stationary_point.or(found);
    }

    fn cut(&mut self, piece: &Piece, part: Chord, cusps: [bool; 2], depth: u32, resolution: f64) -> Option<C> {
        // Measuring a whole series costs much and tells nothing, so it starts in parts of a few periods.
        let count = (1 + piece.waves(part.s0, part.s1) as usize / 16).next_power_of_two();
        let end = |k: usize| if k == count { part.s1 } else { part.s0 + (part.s1 - part.s0) * k as f64 / count as f64 };
        (0..count).fold(None, |found, k| {
            let (chord, cusps) =
                (Chord { s0: end(k), s1: end(k + 1), ..part }, [cusps[0] && k == 0, cusps[1] && k + 1 == count]);
            let span = Span::between_cusps(piece, chord, resolution, cusps);
            found.or(span.cut(depth.saturating_sub(count.ilog2()), &mut self.chords))
        })
    }
}

/// The parameters at which a piece with these chords turns back, ascending. Those of a loop lie between ±½.
fn cusps(piece: &Piece, chords: &[Chord], resolution: f64) -> Vec<f64> {
    let is_tiny = |chord: &Chord| length(chord.b - chord.a) + chord.sag < TINY * resolution;
    if matches!(piece.shape(), Shape::Line | Shape::Arc(_) | Shape::Ellipse(_)) || !chords.iter().any(is_tiny) {
        return Vec::new();
    }
    let mut long: Vec<Chord> = chords.iter().copied().filter(|chord| !is_tiny(chord)).collect();
    if let Some(&first) = long.first().filter(|_| piece.is_loop()) {
        long.push(Chord { s0: first.s0 + 1.0, ..first });
    }
    let cusp = |pair: &[Chord]| {
        let [before, after] = [pair[0], pair[1]].map(|chord| unit(chord.b - chord.a));
        let (mut low, mut high) = (pair[0].s1, pair[1].s0);
        (low < high && dot(before, after) < TURNS_BACK).then(|| {
            for _ in 0..f64::MANTISSA_DIGITS {
                let middle = 0.5 * (low + high);
                *(if dot(piece.derivative(middle), after - before) < 0.0 { &mut low } else { &mut high }) = middle;
            }
            if piece.is_loop() { high - high.round() } else { high }
        })
    };
    let mut cusps: Vec<f64> = long.windows(2).filter_map(cusp).collect();
    cusps.sort_by(f64::total_cmp);
    cusps
}
