//! A curve seen from the side away from the region, with positions along it by length.

use std::f64::consts::PI;

use num_complex::Complex64 as C;

use crate::geometry::{Chord, Foot, Outline, PieceParameter};
use crate::numerics::{length, unit};

/// Tangents nearer than this to folding back do not tell on which side the body lies. Fitted:
/// `the_joukowski_airfoil_in_every_form`.
const FOLD: f64 = 1e-6;

/// Up to this many resolutions from the curve, a point counts as in the body. Fitted: `ellipses_straight_and_bent`.
const SHALLOWEST: f64 = 1000.0;

/// The two sides of a slit may lie this many resolutions apart, either way. Derived: twice the width within which
/// validation finds a slit.
pub(super) const OVERLAP: f64 = 16.0;

pub(super) struct Body<'a> {
    pub(super) outline: &'a Outline,
    is_hole: bool,
    /// Turns a tangent towards the body.
    pub(super) inward: C,
    /// The position at which each chord starts, and last the perimeter.
    pub(super) starts: Vec<f64>,
    /// How far the chords turn towards the body at each one's start.
    pub(super) turns: Vec<f64>,
    /// How far the curve's own tangent turns there, which is 0 but at joints and cusps.
    pub(super) corners: Vec<f64>,
}

impl<'a> Body<'a> {
    pub(super) fn new(outline: &'a Outline, is_hole: bool, region_is_left: bool) -> Self {
        let (chords, pieces, sign) = (&outline.chords, outline.curve.pieces(), if region_is_left { -1.0 } else { 1.0 });
        let mut starts = vec![0.0];
        chords.iter().for_each(|chord| starts.push(starts[starts.len() - 1] + length(chord.b - chord.a)));
        let vertex = |index: usize| {
            let (before, after) = (&chords[(index + chords.len() - 1) % chords.len()], &chords[index]);
            let turn = sign * ((after.b - after.a) * (before.b - before.a).conj()).arg();
            let mut corner = if outline.cusps.contains(&index) {
                PI
            } else if after.s0 == 0.0 && !outline.curve.is_loop() {
                sign * (pieces[after.piece].start_direction() * pieces[before.piece].end_direction().conj()).arg()
            } else {
                return (turn, 0.0);
            };
            if PI - corner.abs() < FOLD {
                corner = if outline.is_inside_ahead_of(index) == is_hole { -PI } else { PI };
            }
            // Chords may cross beside a sharp corner.
            (if corner.abs() > 0.5 * PI { turn.abs().copysign(corner) } else { turn }, corner)
        };
        let (turns, corners) = (0..chords.len()).map(vertex).unzip();
        Self { outline, is_hole, inward: C::new(0.0, sign), starts, turns, corners }
    }

    pub(super) fn len(&self) -> usize {
        self.turns.len()
    }

    pub(super) fn perimeter(&self) -> f64 {
        self.starts[self.len()]
    }

    pub(super) fn span(&self, chord: usize) -> f64 {
        self.starts[chord + 1] - self.starts[chord]
    }

    /// How far one goes on from one position to another.
    pub(super) fn way(&self, from: f64, to: f64) -> f64 {
        (to - from).rem_euclid(self.perimeter())
    }

    pub(super) fn chord_at(&self, position: f64) -> usize {
        self.starts[1..self.len()].partition_point(|&start| start <= self.way(0.0, position))
    }

    pub(super) fn piece_parameter(&self, position: f64) -> PieceParameter {
        let index = self.chord_at(position);
        let (chord, share) =
            (&self.outline.chords[index], (self.way(0.0, position) - self.starts[index]) / self.span(index));
        PieceParameter::on(chord.piece, chord.s0 + (chord.s1 - chord.s0) * share.min(1.0))
    }

    pub(super) fn position(&self, foot: &Foot) -> f64 {
        let (index, s) = self.outline.chord_at(foot.piece_parameter());
        let chord = &self.outline.chords[index];
        self.starts[index] + self.span(index) * (s - chord.s0) / (chord.s1 - chord.s0)
    }

    /// The curve's point at a piece parameter, and its unit tangent.
    pub(super) fn frame(&self, parameter: PieceParameter) -> (C, C) {
        (self.outline.curve.precise(parameter).high, unit(self.outline.curve.derivative(parameter)))
    }

    /// Whether the curve comes through the joint at a chord's start another time.
    pub(super) fn is_passed_again(&self, vertex: usize) -> bool {
        let chords = &self.outline.chords;
        let (corner, before) = (chords[vertex], chords[(vertex + self.len() - 1) % self.len()]);
        let is_other = |chord: &Chord| chord.piece != corner.piece && chord.piece != before.piece;
        self.outline.nearest(corner.a, OVERLAP * self.outline.resolution, &is_other).is_some()
    }

    /// Whether the body widens all the way from a point of its curve to an `end`, with no region between.
    pub(super) fn holds_cone(&self, apex: C, end: C) -> bool {
        let ways = std::iter::successors(Some(end - apex), |way| Some(way / 3.0));
        let mut ways = ways.take_while(|&way| length(way) > SHALLOWEST * self.outline.resolution);
        ways.all(|way| self.holds_disc(apex + way, 0.5 * length(way)))
    }

    pub(super) fn holds_disc(&self, center: C, radius: f64) -> bool {
        self.outline.side(center, 0.0).inside == self.is_hole
            && self.outline.nearest(center, radius, &|_| true).is_none()
    }
}
