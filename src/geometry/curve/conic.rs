//! Ellipses and their arcs.
//!
//! An arc that sweeps the angle 2h leaves its start by sin(hs) · (A cos(h − hs) − B sin(h − hs)), where A is the
//! ellipse's diameter parallel to the chord and B its conjugate, on the side away from the arc. The centre does not
//! appear, so a nearly straight arc is as accurate as a line.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64 as C;

use crate::numerics::{Bounds, DoubleDouble, cross, dot, length, unit};

#[derive(Clone, Copy, Debug)]
pub(crate) struct EllipticArc {
    /// A.
    pub(crate) along: C,
    /// B.
    pub(crate) across: C,
    /// h, between 0 and π.
    pub(crate) half_sweep: f64,
    /// What rounding leaves between the formula's end and the piece's; it is spread along the arc.
    slack: C,
}

impl EllipticArc {
    pub(crate) fn new(chord: C, along: C, across: C, half_sweep: f64) -> Self {
        Self { along, across, half_sweep, slack: chord - along * half_sweep.sin() }
    }

    /// The circular arc through three points that are not collinear.
    pub(crate) fn through(start: C, middle: C, end: C) -> Self {
        let (first, second) = (unit(middle - start), unit(end - middle));
        let sine = cross(first, second);
        let along = (end - start) / sine.abs();
        Self::new(end - start, along, C::I * along * sine.signum(), sine.abs().atan2(dot(first, second)))
    }

    /// The arc of an SVG path, with positive `radii` and its chord known to within `rounding`.
    pub(crate) fn from_svg(chord: C, rounding: f64, radii: [f64; 2], axis: C, large: bool, increasing: bool) -> Self {
        let turned = chord * axis.conj();
        let on_unit_circle = C::new(turned.re / radii[0], turned.im / radii[1]);
        let sine = 0.5 * on_unit_circle.norm();
        // The centre moves with the root of 1 − sine, so rounding alone would cost a half ellipse half its digits.
        let error_bound = 2.0 * (f64::EPSILON + rounding / chord.norm());
        let (growth, angle) = if sine >= 1.0 - error_bound { (sine, 0.5 * PI) } else { (1.0, sine.asin()) };
        let diameter = |z: C| 2.0 * growth * axis * C::new(z.re * radii[0], z.im * radii[1]);
        let direction = unit(on_unit_circle);
        let across = diameter(if increasing { C::I } else { -C::I } * direction);
        Self::new(chord, diameter(direction), across, if large { PI - angle } else { angle })
    }

    pub(crate) fn reversed(&self) -> Self {
        Self { along: -self.along, slack: -self.slack, ..*self }
    }

    /// The offset from the start, and the derivative.
    pub(crate) fn eval(&self, s: f64) -> (C, C) {
        let (sin, cos) = (self.half_sweep * s).sin_cos();
        let (rest_sin, rest_cos) = (self.half_sweep * (1.0 - s)).sin_cos();
        let offset = sin * (self.along * rest_cos - self.across * rest_sin);
        let tangent = self.along * (cos * rest_cos + sin * rest_sin) + self.across * (sin * rest_cos - cos * rest_sin);
        (offset + self.slack * s, self.half_sweep * tangent + self.slack)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ellipse {
    pub(crate) center: C,
    pub(crate) semi_axes: [f64; 2],
    pub(crate) angle: f64,
    /// The direction of the first axis.
    axis: C,
}

impl Ellipse {
    pub(crate) fn new(center: C, semi_axes: [f64; 2], angle: f64) -> Self {
        Self { center, semi_axes, angle, axis: C::cis(angle) }
    }

    fn stretch(&self, x: f64, y: f64) -> C {
        self.axis * C::new(self.semi_axes[0] * x, self.semi_axes[1] * y)
    }

    /// The point and its derivative after `s` turns.
    pub(crate) fn eval(&self, s: f64) -> (C, C) {
        self.at(C::cis(TAU * if s > 0.5 { s - 1.0 } else { s }))
    }

    /// The point and the derivative at the parameter that belongs to a point of the unit circle.
    pub(crate) fn at(&self, C { re: cos, im: sin }: C) -> (C, C) {
        (self.center + self.stretch(cos, sin), TAU * self.stretch(-sin, cos))
    }

    /// A point near the parameter `s` that lies on the ellipse to about 32 digits.
    pub(crate) fn precise(&self, s: f64) -> DoubleDouble {
        let (turn, axis) = (DoubleDouble::unit(C::cis(TAU * s)), DoubleDouble::unit(self.axis));
        let stretched = turn.stretched(self.semi_axes);
        stretched.times(axis.high) + stretched.high * axis.low + self.center
    }

    /// The offset from the start after `s` turns, of either sign.
    pub(crate) fn offset(&self, s: f64) -> C {
        let (sin, cos) = (PI * s).sin_cos();
        2.0 * sin * self.stretch(-sin, cos)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let (first, second) = (self.stretch(1.0, 0.0), self.stretch(0.0, 1.0));
        let half = C::new(first.re.hypot(second.re), first.im.hypot(second.im));
        Bounds { min: self.center - half, max: self.center + half }
    }

    /// Negative inside and positive outside, and in size no more than the distance from `p` to the ellipse.
    pub(crate) fn level(&self, p: C) -> f64 {
        let ([a, b], turned) = (self.semi_axes, (p - self.center) * self.axis.conj());
        (length(C::new(turned.re * b, turned.im * a)) - a * b) / a.max(b)
    }
}
