//! Which side of a slit, or of a body too thin for doubles, a point belongs to.

use std::cell::RefCell;

use num_complex::Complex64 as C;

use super::chord::{Chord, Foot};
use super::outline::Outline;
use crate::numerics::{dot, unit};

impl Outline {
    /// Of the feet of `p` that are as near as `nearest`, the one that has the point on the region's side. A point on
    /// the curve belongs to the left of the earliest pass. `rounding` is that of its two coordinates.
    pub(crate) fn facing(&self, p: C, nearest: Foot, region_is_left: bool, rounding: C) -> Foot {
        let (feet, uncertainty) = (RefCell::new(Vec::new()), rounding.l1_norm());
        let collect = |chord: &Chord| {
            let piece = &self.curve.pieces()[chord.piece];
            let foot = chord.foot(piece, p);
            let tangent = Some(piece.derivative(foot.s)).filter(|&rate| dot(rate, chord.b - chord.a) > 0.0);
            if foot.distance <= nearest.distance + uncertainty {
                feet.borrow_mut().push((foot, C::I * unit(tangent.unwrap_or(chord.b - chord.a))));
            }
            false
        };
        self.nearest(p, nearest.distance + uncertainty + self.resolution, &collect);
        let feet = feet.into_inner();
        let earliest = feet.iter().min_by(|(a, _), (b, _)| a.piece.cmp(&b.piece).then(a.s.total_cmp(&b.s)));
        let Some(&(first, left)) = earliest else { return nearest };
        // Across a level line only one coordinate's rounding counts.
        let is_line = self.curve.pieces()[first.piece].is_line();
        let error_bound = if is_line { dot(C::new(left.re.abs(), left.im.abs()), rounding) } else { uncertainty };
        let is_on = first.distance <= uncertainty && dot(p - first.point, left).abs() <= error_bound;
        let score = |&(foot, normal): &(Foot, C)| {
            dot(if is_on { left } else { p - foot.point }, if region_is_left { normal } else { -normal })
        };
        feet.iter().max_by(|a, b| score(a).total_cmp(&score(b))).map_or(nearest, |&(foot, _)| foot)
    }
}
