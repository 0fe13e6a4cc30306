//! A point of the outer curve that goes to infinity, and the logarithm that takes it there.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::boundary::Transform;
use crate::geometry::{PieceParameter, Region};
use crate::numerics::{DoubleDouble, length};
use crate::{Error, Result};

/// The logarithm grows as 1 over the region's angle, so one that is smaller than this counts as a cusp. It is the
/// mesher's angle for a cusp.
const LEAST_ANGLE: f64 = 2e-3;
/// Derived from rounding: a point of the opened curve this near to the end tells no direction from it.
const SAME_POINT: f64 = 1e-13;
/// Derived from rounding: the parameter at which a side's direction is its tangent's, even where it starts from rest.
const TANGENT: f64 = 1e-20;
/// How far from the end it is taken to be itself. Derived: no function differs from its limit there.
const STAND_OFF: f64 = 1e-100;

/// log(z − end) over the region's angle there, in the opened region: its imaginary part steps by 1 at the end.
pub(super) struct End {
    /// In the solver's plane.
    pub(super) image: DoubleDouble,
    pub(super) parameter: PieceParameter,
    pub(super) strength: f64,
    /// In the opened region.
    point: Complex64,
    /// The direction into the region, on the branch of the `marks`; and that of α, on any.
    bisector: f64,
    to_alpha: f64,
    marks: Vec<Mark>,
}

/// A point of the opened curve, so many pieces after the end, with its direction from there continued along the curve.
struct Mark {
    position: f64,
    arm: Complex64,
    bearing: f64,
}

impl End {
    /// At this parameter of the outer curve.
    pub(super) fn new(transform: &Transform, t: f64) -> Result<Self> {
        let (opened, outer) = (transform.opened(), transform.curves() - 1);
        let (curve, parameter) = (&opened.local()[outer], transform.piece_parameter(outer, t));
        let (point, sign) = (curve.precise(parameter).high, if opened.is_left_of(outer) { 1.0 } else { -1.0 });
        let is_joint = !curve.is_loop() && parameter.offset == 0.0;
        let direction =
            |offset: f64| curve.derivative(if is_joint { PieceParameter { offset, ..parameter } } else { parameter });
        let angle = PI - sign * (direction(TANGENT) / direction(-TANGENT)).arg();
        if !(LEAST_ANGLE..TAU - LEAST_ANGLE).contains(&angle) {
            let z = transform.region().outer().map_or(point, |curve| curve.point(t));
            return Err(Error::InvalidInput(format!(
                "the outer curve has a cusp at ({:?}, {:?}), which cannot be an end or a corner; take a point beside it",
                z.re, z.im
            )));
        }
        let mark = |start: PieceParameter, z: Complex64| Mark {
            position: after(opened, parameter, start),
            arm: z - point,
            bearing: 0.0,
        };
        let mut marks: Vec<Mark> =
            opened.chords(outer).iter().map(|chord| mark(PieceParameter::on(chord.piece, chord.s0), chord.a)).collect();
        marks.retain(|mark| length(mark.arm) > SAME_POINT);
        marks.sort_by(|a, b| a.position.total_cmp(&b.position));
        let (mut arm, mut bearing) = (direction(TANGENT), direction(TANGENT).arg());
        let bisector = bearing + 0.5 * sign * angle;
        for mark in &mut marks {
            (arm, bearing) = (mark.arm, bearing + (mark.arm / arm).arg());
            mark.bearing = bearing;
        }
        let to_alpha = (transform.uninverted(transform.infinity()) - point).arg();
        Ok(Self {
            image: transform.at_parameter(outer, parameter),
            parameter,
            strength: angle.recip(),
            point,
            bisector,
            to_alpha,
            marks,
        })
    }

    /// The logarithm, less a constant, and its derivative in the plane. There z − end is (u − image)/u times a constant.
    pub(super) fn at(&self, transform: &Transform, u: DoubleDouble) -> [Complex64; 2] {
        let ratio = match u - self.image {
            Complex64::ZERO => Complex64::from_polar(STAND_OFF, self.bisector - self.to_alpha),
            apart => apart / u.high,
        };
        let turns = ((self.bearing(transform, u.high) - self.to_alpha - ratio.arg()) / TAU).round();
        let value = Complex64::new(ratio.norm().ln(), ratio.arg() + TAU * turns);
        [value, self.image.high / u.high / u.high * ratio.finv()].map(|part| part * self.strength)
    }

    /// The direction of a point from the end, to well within a half turn. The way from it to the nearest point of the curve
    /// stays inside.
    fn bearing(&self, transform: &Transform, u: Complex64) -> f64 {
        let foot =
            transform.foot(transform.curves() - 1, u).filter(|foot| length(foot.point - self.point) > SAME_POINT);
        let Some(foot) = foot else { return self.bisector };
        let position = after(transform.opened(), self.parameter, foot.piece_parameter());
        let mark = &self.marks[self.marks.partition_point(|mark| mark.position <= position).saturating_sub(1)];
        let arm = foot.point - self.point;
        mark.bearing + (arm / mark.arm).arg() + ((transform.uninverted(u) - self.point) / arm).arg()
    }
}

/// How many pieces of the outer curve a `parameter` lies after `origin`.
pub(super) fn after(region: &Region, origin: PieceParameter, parameter: PieceParameter) -> f64 {
    let count = region.local()[region.holes().len()].pieces().len();
    parameter.after(origin, count).0.rem_euclid(count as f64)
}
