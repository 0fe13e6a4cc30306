//! The direction of √(z − p) along a curve, continued from where the curve passes p.
//!
//! On a slit nothing but the parameter tells the two sides apart, so this picks the root on and beside the boundary.

use num_complex::Complex64 as C;

use crate::geometry::{Outline, PieceParameter};
use crate::numerics::{DoubleDouble, dot, root, unit};

/// The cosine of the largest turn of the root between entries, 0.4. Derived: with [`AHEAD`] that stays below the right
/// angle at which the wrong sign would be nearer.
const MIN_COSINE: f64 = 0.92;
/// A point beside a tip lies ahead of its foot, by up to a right angle of the root. So an entry is turned this far
/// ahead. Fitted: `each_side_has_its_own_image`.
const AHEAD: f64 = 0.9;
/// Doubles hold no tip that is narrower than this, in pieces. Derived from the spacing of doubles.
const NARROWEST: f64 = 1e-15;

#[derive(Debug)]
pub(super) struct RootBranch {
    origin: PieceParameter,
    count: usize,
    /// By the pieces from the origin, up to half of them either way.
    entries: Box<[(f64, C)]>,
    /// The sign that the root gains in going once round.
    lap: f64,
    ahead: C,
}

impl RootBranch {
    /// `point` lies in the body or on it, nearest to the `origin`.
    pub(super) fn new(
        outline: &Outline,
        origin: PieceParameter,
        point: DoubleDouble,
        is_hole: bool,
        region_is_left: bool,
    ) -> Self {
        let (curve, count) = (&outline.curve, outline.curve.pieces().len());
        let (half, base) = (0.5 * count as f64, curve.precise(origin));
        let direction = |step: f64| {
            let parameter = origin.advanced(step, count);
            unit(root(
                curve.short_way(origin, parameter).map_or_else(|| curve.precise(parameter), |way| base + way) - point,
            ))
        };
        let mut steps: Vec<f64> = outline
            .chords
            .iter()
            .map(|chord| PieceParameter::on(chord.piece, chord.s0).after(origin, count).0)
            .collect();
        steps.retain(|step| (NARROWEST..half).contains(&step.abs()));
        steps.sort_by(f64::total_cmp);
        let (before, after) = steps.split_at(steps.partition_point(|&step| step < 0.0));

        // Once round, from just after the origin to just before it.
        let mut entries = Vec::with_capacity(steps.len() + 2);
        let mut last = (0.0, direction(0.0));
        for &step in after.iter().chain(&[half]) {
            continue_to(&mut entries, &mut last, step, &direction);
        }
        let (lap, forward) = (if is_hole { -1.0 } else { 1.0 }, entries.len());
        last = (-half, lap * last.1);
        entries.push(last);
        for &step in before.iter().chain(&[0.0]) {
            continue_to(&mut entries, &mut last, step, &direction);
        }
        entries.pop();
        entries.rotate_left(forward);
        Self { origin, count, entries: entries.into(), lap, ahead: C::cis(if region_is_left { AHEAD } else { -AHEAD }) }
    }

    /// Of ±`root`, the one that belongs to a point at or beside the `parameter`.
    pub(super) fn select(&self, parameter: PieceParameter, root: C) -> C {
        let (step, laps) = parameter.after(self.origin, self.count);
        // The entry on the far side: those nearer to a cusp may be noise.
        let reference = if step < 0.0 {
            self.entries[self.entries.partition_point(|entry| entry.0 <= step).max(1) - 1].1 * self.ahead.conj()
        } else {
            self.entries[self.entries.partition_point(|entry| entry.0 < step).min(self.entries.len() - 1)].1
                * self.ahead
        };
        root * dot(root, reference).signum() * if laps { self.lap } else { 1.0 }
    }
}

/// Adds entries from the `last` to `step`, halving where the root turns fast.
fn continue_to(entries: &mut Vec<(f64, C)>, last: &mut (f64, C), step: f64, direction: &dyn Fn(f64) -> C) {
    let next = direction(step);
    let (cosine, middle) = (dot(next, last.1), 0.5 * (last.0 + step));
    let is_known = next != C::ZERO && last.1 != C::ZERO;
    if is_known && cosine.abs() < MIN_COSINE && step - last.0 > NARROWEST * middle.abs().max(1.0) {
        continue_to(entries, last, middle, direction);
        return continue_to(entries, last, step, direction);
    }
    *last = (step, if next == C::ZERO { last.1 } else { next * cosine.signum() });
    entries.push(*last);
}
