//! Parameters of a curve that keep their relative accuracy beside its joints.

use std::f64::consts::TAU;

use num_complex::Complex64 as C;

use super::closed::Curve;
use crate::numerics::{DoubleDouble, gauss};

/// A parameter of a curve, measured from the nearer joint so that it can lie very near to any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PieceParameter {
    /// The piece that starts there, modulo their number.
    pub(crate) joint: usize,
    /// In pieces, up to a half either way. With a negative sign, even at 0, the piece parameter is on the piece before.
    pub(crate) offset: f64,
}

impl PieceParameter {
    pub(crate) fn on(piece: usize, s: f64) -> Self {
        Self::between(piece, [s, 1.0 - s])
    }

    /// The piece parameter at these parameter distances from a piece's start and from its end. On a loop either may be negative.
    pub(crate) fn between(piece: usize, [s, rest]: [f64; 2]) -> Self {
        if s <= rest {
            Self { joint: piece, offset: s + 0.0 }
        } else {
            Self { joint: piece + 1, offset: -(rest + 0.0) }
        }
    }

    /// The inverse of [`Self::between`], on a curve of `count` pieces.
    pub(crate) fn split(self, count: usize) -> (usize, [f64; 2]) {
        if self.offset.is_sign_negative() {
            ((self.joint + count - 1) % count, [1.0 + self.offset, -self.offset])
        } else {
            (self.joint % count, [self.offset, 1.0 - self.offset])
        }
    }

    /// How many pieces this lies after `origin`, the shorter way round; and whether that way passes the curve's start.
    pub(crate) fn after(self, origin: Self, count: usize) -> (f64, bool) {
        let (whole, part) = (self.joint as f64 - origin.joint as f64, self.offset - origin.offset);
        let laps = ((whole + part) / count as f64).round();
        (whole - laps * count as f64 + part, laps % 2.0 != 0.0)
    }

    /// The piece parameter `step` pieces on.
    pub(crate) fn advanced(self, step: f64, count: usize) -> Self {
        let (offset, whole) = (self.offset + step, (self.offset + step).round());
        Self { joint: (self.joint as f64 + whole).rem_euclid(count as f64) as usize, offset: offset - whole }
    }
}

impl Curve {
    /// The piece parameter of a finite parameter. Next to a corner the map magnifies rounding errors enormously, so a parameter
    /// within rounding of a joint means the joint.
    pub(crate) fn piece_parameter(&self, t: f64) -> PieceParameter {
        let position = (t / TAU).rem_euclid(1.0) * self.pieces().len() as f64;
        let (joint, offset) = (position.round(), position - position.round());
        PieceParameter {
            joint: joint as usize,
            offset: if offset.abs() <= 4.0 * f64::EPSILON * joint { 0.0 } else { offset },
        }
    }

    /// The parameter of a piece parameter, in [0, 2π).
    pub(crate) fn parameter(&self, parameter: PieceParameter) -> f64 {
        let (piece, [s, _]) = parameter.split(self.pieces().len());
        Some(TAU * (piece as f64 + s) / self.pieces().len() as f64).filter(|&t| t != TAU).unwrap_or(0.0)
    }

    /// The point, whose offset from a joint keeps all its digits.
    pub(crate) fn precise(&self, parameter: PieceParameter) -> DoubleDouble {
        let (index, [s, rest]) = parameter.split(self.pieces().len());
        let piece = &self.pieces()[index];
        match (self.is_loop(), s <= rest) {
            (true, _) => piece.point(parameter.offset).into(),
            (false, true) => DoubleDouble::sum(piece.start(), piece.offset_from_start(s)),
            (false, false) => DoubleDouble::sum(piece.end(), piece.offset_from_end(rest)),
        }
    }

    /// d/ds.
    pub(crate) fn derivative(&self, parameter: PieceParameter) -> C {
        let (index, [s, rest]) = parameter.split(self.pieces().len());
        let piece = &self.pieces()[index];
        match (self.is_loop(), s <= rest) {
            (true, _) => piece.derivative(parameter.offset),
            (false, true) => piece.derivative(s),
            (false, false) => piece.derivative_from_end(rest),
        }
    }

    /// The way from one piece parameter to a near one on the same piece, with an error that shrinks with their distance. `None`
    /// for other piece parameters, and from a joint, where [`Self::precise`] does as well.
    pub(crate) fn short_way(&self, from: PieceParameter, to: PieceParameter) -> Option<C> {
        /// The longest step, in pieces, and a rule that integrates a whole wave over it. Fitted:
        /// `the_joukowski_airfoil_in_every_form`.
        const LONGEST: f64 = 1.0 / 32.0;
        const ORDER: usize = 14;
        let count = self.pieces().len();
        let ((index, [s, _]), (step, _)) = (from.split(count), to.after(from, count));
        let is_within = self.is_loop() || from.offset != 0.0 && (0.0..=1.0).contains(&(s + step));
        let piece = &self.pieces()[index];
        let is_short = is_within && step.abs() <= LONGEST && piece.waves(s.min(s + step), s.max(s + step)) <= 1.0;
        let rate = |x: f64| piece.derivative(if self.is_loop() { from.offset } else { s } + step * x);
        is_short.then(|| gauss::rule(ORDER).iter().map(|&(x, weight)| rate(x) * (weight * step)).sum())
    }
}
