//! The parameter of an opened curve.
//!
//! From a branch point on a joint, the image goes as the root of the piece's parameter s. So it gets a parameter σ with
//! s ~ σ² there, in which it is smooth again. A slit of two pieces then closes up to one smooth loop.

use std::f64::consts::FRAC_PI_2;

use super::opening::Opening;
use crate::geometry::PieceParameter;

/// How the parameters of one curve and its image correspond.
#[derive(Clone, Copy)]
pub(super) struct Reparametrisation<'a> {
    pub(super) openings: &'a [Opening],
    /// The pieces of the curve.
    pub(super) count: usize,
    /// Whether they become one loop, of which each covers an equal share.
    pub(super) merges: bool,
}

impl Reparametrisation<'_> {
    /// Whether the parameter is squared at a piece's start and at its end.
    fn squared(&self, piece: usize) -> [bool; 2] {
        let ends = || self.openings.iter().flat_map(|opening| &opening.cut.ends);
        let at = |joint: usize, side: usize| {
            ends().any(|end| end.squared[side] && end.parameter.joint % self.count == joint)
        };
        [at(piece, 1), at((piece + 1) % self.count, 0)]
    }

    /// The curve's piece parameter for one of the image.
    pub(super) fn back(&self, image: PieceParameter) -> PieceParameter {
        let PieceParameter { joint, offset } = match self.merges {
            true => PieceParameter { joint: 0, offset: 0.0 }.advanced(image.offset * self.count as f64, self.count),
            false => image,
        };
        let (piece, [s, rest]) = PieceParameter { joint, offset }.split(self.count);
        let distances = match self.squared(piece) {
            [false, false] => return PieceParameter { joint, offset },
            [true, false] => [s * s, rest * (1.0 + s)],
            [false, true] => [s * (1.0 + rest), rest * rest],
            [true, true] => [s, rest].map(|distance| (FRAC_PI_2 * distance).sin().powi(2)),
        };
        PieceParameter::between(piece, distances)
    }

    /// The inverse of [`Self::back`].
    pub(super) fn forward(&self, parameter: PieceParameter) -> PieceParameter {
        let (piece, [s, rest]) = parameter.split(self.count);
        let [s, rest] = match self.squared(piece) {
            [false, false] => [s, rest],
            [true, false] => [s.sqrt(), rest / (1.0 + s.sqrt())],
            [false, true] => [s / (1.0 + rest.sqrt()), rest.sqrt()],
            [true, true] => [s.sqrt().atan2(rest.sqrt()), rest.sqrt().atan2(s.sqrt())].map(|angle| angle / FRAC_PI_2),
        };
        if !self.merges {
            return PieceParameter::between(piece, [s, rest]);
        }
        PieceParameter::between(
            0,
            [piece as f64 + s, (self.count - 1 - piece) as f64 + rest].map(|part| part / self.count as f64),
        )
    }
}
