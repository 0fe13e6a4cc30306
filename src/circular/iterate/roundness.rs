//! How near the curves are to circles, and how near they have to be.
//!
//! A departure δ on one curve adds about δ × [`Sensitivity::factor`] to the map's error.

use super::sensitivity::Sensitivity;
use crate::numerics::worst;
use crate::sums::CircleFit;

/// However loose the tolerance, a curve must be round to this share of its radius and of its gap. Fitted:
/// `smooth_close_and_cornered_regions_at_every_tolerance`.
const ROUGHEST: f64 = 1e-3;
/// In a gap that amplifies errors by more than this, the nodes' errors gather over many sweeps. Fitted:
/// `curves_that_are_not_circles_a_gap_of_1e_4_apart`.
const VERY_NARROW: f64 = 30.0;
/// The departures in such a gap get only this share of their part of the tolerance. Fitted:
/// `curves_that_are_not_circles_a_gap_of_1e_4_apart`.
const VERY_NARROW_SHARE: f64 = 0.2;
/// A curve whose radius is not this many times its rounding error has collapsed. Fitted: `shortfalls::crowding`.
const COLLAPSE: f64 = 100.0;
/// A tiny curve whose departure exceeds this share of its radius is mostly error. Fitted:
/// `a_hole_that_crowding_shrinks_below_the_tolerance_still_gets_its_circle`.
const SCRAMBLED: f64 = 0.7;
/// Such a curve is tiny if its departure is below this share of the image's size. Fitted:
/// `a_hole_that_crowding_shrinks_below_the_tolerance_still_gets_its_circle`.
const TINY: f64 = 1e-3;
/// Departures within this factor of rounding error may be nothing else. Fitted: `shortfalls::rounding`.
const NEAR_ROUNDING: f64 = 30.0;
/// When series make no progress, the curves whose errors are within this factor of the largest become hard. Fitted:
/// `curves_that_disturb_each_other_fall_back_on_koebe_steps`.
const SUSPECT: f64 = 30.0;

/// One curve's departure from its circle, and the departure that it is allowed.
#[derive(Clone, Copy)]
pub(crate) struct CurveRoundness {
    pub(crate) fit: CircleFit,
    pub(crate) sensitivity: Sensitivity,
    /// The departure that is good enough.
    pub(crate) allowed: f64,
    /// False for a curve that crowding has squeezed to the size of its errors: no step can mend it.
    pub(crate) is_sound: bool,
}

impl CurveRoundness {
    /// The departure as a share of the image's size, if the curve has yet to become round.
    pub(crate) fn error(&self) -> Option<f64> {
        (self.is_sound && self.fit.departure > self.allowed).then_some(self.fit.departure * self.sensitivity.scale)
    }

    /// Allows no departure that would add more than `tolerance` to the map's error, unless it is rounding.
    pub(crate) fn tighten(&mut self, tolerance: f64) {
        let share = if self.sensitivity.amplification > VERY_NARROW { VERY_NARROW_SHARE } else { 1.0 };
        self.allowed = self.allowed.min(share * tolerance / self.sensitivity.factor()).max(self.fit.rounding());
    }

    /// What turns a length near it into a share of the image's size; 0 if it does not count.
    pub(crate) fn scale(&self) -> f64 {
        if self.is_sound { self.sensitivity.scale } else { 0.0 }
    }

    pub(crate) fn is_near_rounding(&self) -> bool {
        self.error().is_none() || self.fit.departure <= NEAR_ROUNDING * self.fit.rounding()
    }
}

/// The roundness of each curve. `tolerance` is what the departures may add to the map's error.
pub(crate) fn roundness(
    fits: &[CircleFit],
    neighbours: &[Option<usize>],
    bounded: bool,
    tolerance: f64,
) -> Vec<CurveRoundness> {
    let curve = |(&fit, sensitivity): (&CircleFit, Sensitivity)| {
        let CircleFit { circle, departure } = fit;
        let scrambled = departure > SCRAMBLED * circle.radius && departure * sensitivity.scale < TINY;
        let room = circle.radius.min(sensitivity.gap.abs().max(departure));
        let is_sound = circle.radius > COLLAPSE * fit.rounding() && !scrambled;
        let mut curve = CurveRoundness { fit, sensitivity, allowed: ROUGHEST * room, is_sound };
        curve.tighten(tolerance);
        curve
    };
    fits.iter().zip(Sensitivity::all(fits, neighbours, bounded)).map(curve).collect()
}

pub(crate) fn least_allowed(curves: &[CurveRoundness]) -> f64 {
    curves.iter().filter(|curve| curve.is_sound).map(|curve| curve.allowed).fold(f64::INFINITY, f64::min)
}

/// The largest error of an unfinished curve; `None` if all are round.
pub(crate) fn largest_error(curves: &[CurveRoundness]) -> Option<f64> {
    curves.iter().filter_map(CurveRoundness::error).reduce(worst)
}

/// Marks the curves whose errors are near the largest.
pub(crate) fn mark_worst(curves: &[CurveRoundness], marks: &mut [bool]) {
    let threshold = largest_error(curves).unwrap_or(0.0) / SUSPECT;
    marks
        .iter_mut()
        .zip(curves)
        .for_each(|(mark, curve)| *mark |= curve.error().is_some_and(|error| error >= threshold));
}
