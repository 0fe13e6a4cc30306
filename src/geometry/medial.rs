//! The medial axis of a bounded region: the centres of the largest discs that touch its boundary.
//!
//! Each disc is found by the shrinking-ball iteration (Ma, Bae and Choi, The Visual Computer 28, 2012).

use num_complex::Complex64 as C;

use super::region::{Location, Region};
use crate::numerics::{Circle, dot, length, unit};

// The constants are fitted; `tests/potential/alpha.rs` pins them.

/// The discs are tried at this many equal steps along the boundary: two to the width of a channel 1,000 widths long.
const SAMPLES: f64 = 4096.0;
/// A disc counts as empty if the boundary comes no nearer to its centre than this share of its radius.
const EMPTY: f64 = 0.99;
/// A disc settles in about five steps, unless it touches beside a corner.
const MAX_SHRINKINGS: usize = 30;

/// A disc in the region that touches its boundary twice.
#[derive(Clone, Copy)]
pub(crate) struct MedialDisc {
    pub(crate) disc: Circle,
    /// The indices of the curves that it touches.
    pub(crate) curves: [usize; 2],
}

impl Region {
    /// Discs along the medial axis, in the frame.
    pub(crate) fn medial_discs(&self) -> Vec<MedialDisc> {
        let chords = || (0..self.local().len()).flat_map(|index| self.chords(index));
        let step = chords().map(|chord| length(chord.b - chord.a)).sum::<f64>() / SAMPLES;
        let (mut discs, mut ahead) = (Vec::new(), 0.5 * step);
        for chord in chords() {
            let (piece, span) = (&self.local()[chord.curve].pieces()[chord.piece], length(chord.b - chord.a));
            let turn = if self.is_left_of(chord.curve) { C::I } else { -C::I };
            while ahead < span {
                let (point, derivative) = piece.eval(chord.s0 + (chord.s1 - chord.s0) * ahead / span);
                discs.extend(self.largest_disc(chord.curve, point, unit(derivative) * turn));
                ahead += step;
            }
            ahead -= span;
        }
        discs
    }

    /// Shrinks a disc that touches `curve` at `point` so that it passes through its nearest obstacle, until there is none.
    fn largest_disc(&self, curve: usize, point: C, inward: C) -> Option<MedialDisc> {
        let (mut radius, mut curves) = (self.bounds().size() / self.frame().scale, [curve; 2]);
        for _ in 0..MAX_SHRINKINGS {
            let center = point + radius * inward;
            let Some(obstacle) = self.nearest(center, EMPTY * radius, |_| true) else {
                let disc = Circle { center, radius };
                return matches!(self.locate(center), Location::Inside).then_some(MedialDisc { disc, curves });
            };
            radius = 0.5 * (obstacle.point - point).norm_sqr() / dot(obstacle.point - point, inward);
            curves[1] = obstacle.curve;
        }
        None
    }
}
