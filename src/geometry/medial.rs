//! Points midway between the walls of a bounded region: the centres of the largest discs that touch its boundary.

use num_complex::Complex64 as C;

use super::region::{Location, Region};
use crate::numerics::{dot, length, unit};

/// The discs are tried at this many equal steps along the boundary: two to the width of a channel 1,000 widths long.
const PLACES: f64 = 4096.0;

/// A disc counts as empty if the boundary comes no nearer to its centre than this share of its radius.
const EMPTY: f64 = 0.99;

/// A disc settles in about five steps, unless it touches beside a corner.
const MAX_SHRINKINGS: usize = 30;

impl Region {
    /// Points along the medial axis, in the frame.
    pub(crate) fn medial_points(&self) -> Vec<C> {
        let chords = || (0..self.local().len()).flat_map(|index| self.chords(index));
        let step = chords().map(|chord| length(chord.b - chord.a)).sum::<f64>() / PLACES;
        let (mut points, mut ahead) = (Vec::new(), 0.5 * step);
        for chord in chords() {
            let (piece, span) = (&self.local()[chord.curve].pieces()[chord.piece], length(chord.b - chord.a));
            let region_is_left = self.is_left_of(chord.curve);
            while ahead < span {
                let (point, derivative) = piece.eval(chord.s0 + (chord.s1 - chord.s0) * ahead / span);
                points.extend(self.largest_disc(point, unit(derivative) * if region_is_left { C::I } else { -C::I }));
                ahead += step;
            }
            ahead -= span;
        }
        points
    }

    /// Shrinks a disc that touches at `point` so that it passes through its nearest obstacle, until there is none.
    fn largest_disc(&self, point: C, inward: C) -> Option<C> {
        let mut radius = self.bounds().size() / self.frame().scale;
        for _ in 0..MAX_SHRINKINGS {
            let center = point + radius * inward;
            let Some(obstacle) = self.nearest(center, EMPTY * radius, |_| true) else {
                return matches!(self.locate(center), Location::Inside).then_some(center);
            };
            radius = 0.5 * (obstacle.point - point).norm_sqr() / dot(obstacle.point - point, inward);
        }
        None
    }
}
