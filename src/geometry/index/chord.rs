//! Nearly straight parts of curves, with bounds on how far the true curve strays from them.
//!
//! A conic's bounds are exact. Any other part is compared with the cubic that has its ends and end derivatives: the
//! cubic lies in the hull of its control points, and what a series adds to it is sampled at about four points a period.

use kurbo::{CubicBez, ParamCurve, ParamCurveDeriv, Point};
use num_complex::Complex64 as C;

use crate::geometry::curve::{Piece, PieceParameter, Shape};
use crate::numerics::{cross, distance_to_segment, dot, length, projection};

/// The steepest slope of a curve over its chord. A circle gets 16 chords, and two in a row turn by under 90°. Derived
/// from that.
const MAX_SLOPE: f64 = 0.4;

/// The most that a series' derivative may differ from the cubic's, relatively. Keeps ripples out of a chord. Fitted:
/// `chords_join_up_and_hold_their_curve`.
const MAX_RIPPLE: f64 = 0.03;

/// Inside a piece, a speed below this share of the chord's mean is a sign of a stationary point. Fitted:
/// `vanishing_derivatives_are_refused`.
const MIN_SPEED: f64 = 1e-3;

/// A part that is still not straight when it is this many resolutions long holds a stationary point. Fitted:
/// `vanishing_derivatives_are_refused`.
const SHORTEST: f64 = 4.0;

/// A hook at the end of a piece that is up to this many resolutions long is ignored. Fitted:
/// `cusps_and_sharp_corners_are_valid`.
const HOOK: f64 = 32.0;

/// Samples of a series lie at most this share of its shortest period apart. Between them it exceeds them by at most
/// the factor 1/cos(π × spacing). Derived (Ehlich and Zeller, Math. Z. 86, 1964).
const SAMPLE_SPACING: f64 = 0.265;
const SAMPLE_MARGIN: f64 = 1.5;

/// The part of a piece between two parameters, over whose straight chord the curve is a graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chord {
    /// The curve's index.
    pub(crate) curve: usize,
    pub(crate) piece: usize,
    pub(crate) s0: f64,
    pub(crate) s1: f64,
    /// The point at `s0`.
    pub(crate) a: C,
    /// The point at `s1`.
    pub(crate) b: C,
    /// No point of the part is farther from the segment ab.
    pub(crate) sag: f64,
}

/// The nearest point of a curve to some point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    /// The curve's index.
    pub(crate) curve: usize,
    pub(crate) piece: usize,
    pub(crate) s: f64,
    pub(crate) point: C,
    pub(crate) distance: f64,
}

impl Foot {
    pub(crate) fn piece_parameter(&self) -> PieceParameter {
        PieceParameter::on(self.piece, self.s)
    }

    /// The foot of `p`, or `p` itself if that is on the curve to rounding, since next to a corner even an ulp shows.
    pub(crate) fn or_rounded(&self, p: C) -> C {
        /// Fitted: `rounded_boundary_points_next_to_a_corner_come_back`.
        const ROUNDING: f64 = 32.0 * f64::EPSILON;
        if self.distance <= ROUNDING * p.l1_norm().max(1.0) { p } else { self.point }
    }
}

impl Chord {
    /// No more than the distance from `p` to the curve.
    pub(crate) fn clearance(&self, p: C) -> f64 {
        distance_to_segment(p, self.a, self.b) - self.sag
    }

    /// The nearest point to `p` on this part of `piece`.
    pub(crate) fn foot(&self, piece: &Piece, p: C) -> Foot {
        let (s, point) = self.descend(piece, p, |point, derivative| {
            let speed = length(derivative);
            (dot(point - p, derivative) / speed, speed)
        });
        // Seen from beyond its centre of curvature the part has a farthest point, and the search may pass it by.
        let candidates = [(s, point), (self.s0, self.a), (self.s1, self.b)];
        let nearer = |best: (f64, C), other: (f64, C)| {
            if (other.1 - p).norm_sqr() < (best.1 - p).norm_sqr() * (1.0 - 4.0 * f64::EPSILON) { other } else { best }
        };
        let (s, point) = candidates.into_iter().fold(candidates[0], nearer);
        Foot { curve: self.curve, piece: self.piece, s, point, distance: length(point - p) }
    }

    /// The point of this part that is level with `p` in a `direction` near the chord's, or else the nearer end.
    pub(crate) fn abreast(&self, piece: &Piece, p: C, direction: C) -> (f64, C) {
        let direction = direction * dot(direction, self.b - self.a).signum();
        self.descend(piece, p, |point, derivative| (dot(point - p, direction), dot(derivative, direction)))
    }

    /// The parameter and point near `p` at which a function of point and derivative rises through zero, or the end
    /// towards which it would. The function also estimates its slope, which secants then replace.
    fn descend(&self, piece: &Piece, p: C, function: impl Fn(C, C) -> (f64, f64)) -> (f64, C) {
        /// Derived: enough for bisection to reach rounding.
        const MAX_STEPS: usize = 64;
        /// Stands in for an end, where the derivative may vanish. Fitted:
        /// `nearest_points_and_sides_agree_with_dense_samples`.
        const INSET: f64 = 1e-15;
        let width = self.s1 - self.s0;
        let mut s = self.s0 + width * projection(p, self.a, self.b);
        if piece.is_line() {
            return (s, piece.point(s));
        }
        let rounding = 2.0 * f64::EPSILON * (p.l1_norm() + self.a.l1_norm() + self.b.l1_norm());
        let (mut below, mut above, mut previous) = (None, None, None);
        let mut point = self.a;
        for _ in 0..MAX_STEPS {
            let derivative;
            (point, derivative) = piece.eval(s);
            let derivative =
                if derivative == C::ZERO { piece.derivative(s.clamp(INSET, 1.0 - INSET)) } else { derivative };
            let (value, estimate) = function(point, derivative);
            if value.abs() <= rounding || value.is_nan() {
                break;
            }
            *(if value < 0.0 { &mut below } else { &mut above }) = Some(s);
            let slope = previous.map_or(estimate, |(last, last_value): (f64, f64)| (value - last_value) / (s - last));
            let guess = if slope > 0.0 { s - value / slope } else { s - value.signum() * width };
            let next = match (below, above) {
                (Some(low), Some(high)) if !(low <= guess && guess <= high) => 0.5 * (low + high),
                _ => guess.clamp(self.s0, self.s1),
            };
            if (next - s).abs() <= f64::EPSILON * s {
                break;
            }
            (previous, s) = (Some((s, value)), next);
        }
        (s, point)
    }
}

/// A part of a piece, not yet known to be straight, with all that halving it needs.
#[derive(Clone, Copy)]
pub(crate) struct Span<'a> {
    pub(crate) piece: &'a Piece,
    pub(crate) chord: Chord,
    /// Bounds the curve's slope over the chord; infinite if the curve may not be a graph over it.
    pub(crate) slope: f64,
    /// The curve's resolution.
    pub(crate) resolution: f64,
    /// At both ends.
    derivatives: [C; 2],
    /// Whether the curve may come to rest at each end: at a joint, or at a cusp inside a piece.
    stops: [bool; 2],
}

impl<'a> Span<'a> {
    /// Measures the part of `piece` that the indices and parameters of `chord` name.
    pub(crate) fn new(piece: &'a Piece, chord: Chord, resolution: f64) -> Self {
        Self::between_cusps(piece, chord, resolution, [false; 2])
    }

    /// Measures a part of `piece` that may have a cusp at either end.
    pub(crate) fn between_cusps(piece: &'a Piece, chord: Chord, resolution: f64, cusps: [bool; 2]) -> Self {
        let ((a, first), (b, last)) = (piece.eval(chord.s0), piece.eval(chord.s1));
        let is_open = !piece.is_loop();
        let stops = [cusps[0] || is_open && chord.s0 == 0.0, cusps[1] || is_open && chord.s1 == 1.0];
        Self { piece, chord: Chord { a, b, ..chord }, slope: 0.0, resolution, derivatives: [first, last], stops }
            .measured()
    }

    /// This part from its other end, as one of the `reversed` piece.
    pub(crate) fn reversed<'b>(&self, reversed: &'b Piece) -> Span<'b> {
        let chord = Chord { s0: 1.0 - self.chord.s1, s1: 1.0 - self.chord.s0, ..self.chord };
        Span::between_cusps(reversed, chord, self.resolution, [self.stops[1], self.stops[0]])
    }

    pub(crate) fn halves(&self) -> [Self; 2] {
        let (chord, [first, last]) = (self.chord, self.derivatives);
        let s = 0.5 * (chord.s0 + chord.s1);
        let (point, derivative) = self.piece.eval(s);
        let half = |chord, derivatives, stops| Self { chord, derivatives, stops, ..*self }.measured();
        [
            half(Chord { s1: s, b: point, ..chord }, [first, derivative], [self.stops[0], false]),
            half(Chord { s0: s, a: point, ..chord }, [derivative, last], [false, self.stops[1]]),
        ]
    }

    pub(crate) fn length(&self) -> f64 {
        length(self.chord.b - self.chord.a)
    }

    /// Whether the speed at both ends is within this `factor` of the mean speed along the chord.
    pub(crate) fn has_even_speed(&self, factor: f64) -> bool {
        let mean = self.length() / (self.chord.s1 - self.chord.s0);
        self.derivatives.iter().all(|&derivative| (mean / factor..=mean * factor).contains(&length(derivative)))
    }

    /// Appends the chords of this part, at least 2^`depth` of them. Returns a stationary point, if there is one.
    pub(crate) fn cut(&self, depth: u32, chords: &mut Vec<Chord>) -> Option<C> {
        let Chord { s0, s1, a, sag, .. } = self.chord;
        let straight = self.slope <= MAX_SLOPE && depth == 0;
        if straight || self.length() + sag <= SHORTEST * self.resolution || s1 - s0 <= 2.0 * f64::EPSILON {
            chords.push(self.chord);
            let conic = matches!(self.piece.shape(), Shape::Line | Shape::Arc(_) | Shape::Ellipse(_));
            return (self.slope > MAX_SLOPE && !conic).then_some(a);
        }
        let [first, second] = self.halves().map(|half| half.cut(depth.saturating_sub(1), chords));
        first.or(second)
    }

    fn measured(mut self) -> Self {
        let width = self.chord.s1 - self.chord.s0;
        (self.chord.sag, self.slope) = match self.piece.shape() {
            Shape::Line => (0.0, 0.0),
            Shape::Arc(arc) => self.measure_conic(arc.half_sweep * width),
            Shape::Ellipse(_) => self.measure_conic(std::f64::consts::PI * width),
            _ => self.measure_by_cubic(),
        };
        self
    }

    fn slope_of(&self, tangent: C) -> f64 {
        let chord = self.chord.b - self.chord.a;
        let forward = dot(chord, tangent);
        if forward > 0.0 { cross(chord, tangent).abs() / forward } else { f64::INFINITY }
    }

    fn measure_conic(&self, half_sweep: f64) -> (f64, f64) {
        let (Chord { s0, s1, a, b, .. }, [first, last]) = (self.chord, self.derivatives);
        if half_sweep > 1.0 {
            let middle = self.piece.derivative(0.5 * (s0 + s1));
            return ((s1 - s0) * (length(first) + length(middle) + length(last)), f64::INFINITY);
        }
        // From the chord's middle to the arc's. On a circle it is normal to the chord; affine maps preserve the rest.
        let rise = (first - last) * ((s1 - s0) * (0.5 * half_sweep).tan() / (4.0 * half_sweep));
        let slope = self.slope_of(first).max(self.slope_of(last));
        (if slope.is_finite() { cross(b - a, rise).abs() / self.length() } else { 2.0 * length(rise) }, slope)
    }

    fn measure_by_cubic(&self) -> (f64, f64) {
        let Chord { s0, s1, a, b, .. } = self.chord;
        let (chord, [first, last]) = (b - a, self.derivatives.map(|derivative| derivative * ((s1 - s0) / 3.0)));
        let mut slope: f64 = 0.0;
        let mut middle = chord;
        for (leg, stops) in [first, last].into_iter().zip(self.stops) {
            if !(stops && length(leg) <= HOOK * self.resolution) {
                let stalls = !stops && length(leg) < MIN_SPEED * length(chord);
                slope = slope.max(if stalls { f64::INFINITY } else { self.slope_of(leg) });
                middle -= leg;
            }
        }
        slope = slope.max(self.slope_of(middle));
        let controls = [first, chord - last];
        let sag = 0.75 * controls.into_iter().map(|p| distance_to_segment(p, C::ZERO, chord)).fold(0.0, f64::max);
        let waves = self.piece.waves(s0, s1);
        if waves == 0.0 {
            return (sag, slope);
        }
        let (stray, ripple) = self.departure_from_cubic(controls, waves);
        (sag + stray, if ripple <= MAX_RIPPLE { slope + ripple } else { f64::INFINITY })
    }

    /// How far a series strays from the cubic, and by what share its derivative does.
    fn departure_from_cubic(&self, controls: [C; 2], waves: f64) -> (f64, f64) {
        let Chord { s0, s1, a, b, .. } = self.chord;
        let [p0, p1, p2, p3] = [C::ZERO, controls[0], controls[1], b - a].map(|z| Point::new(z.re, z.im));
        let cubic = CubicBez::new(p0, p1, p2, p3);
        let complex = |p: Point| C::new(p.x, p.y);
        let count = 4 + (4.0 * waves) as usize;
        let (mut stray, mut ripple) = (0.0f64, 0.0f64);
        for x in (1..count).map(|j| j as f64 / count as f64) {
            let ((point, derivative), model) = (self.piece.eval(s0 + (s1 - s0) * x), complex(cubic.deriv().eval(x)));
            stray = stray.max((point - a - complex(cubic.eval(x))).norm_sqr());
            ripple = ripple.max((derivative * (s1 - s0) - model).norm_sqr() / model.norm_sqr());
        }
        // Equal steps are too long at the ends of a polynomial, and on the short links of a chain.
        let (step, mut hidden) = ((s1 - s0) / count as f64, 0.0f64);
        for start in (0..count).map(|j| s0 + step * j as f64) {
            self.piece.resolve([start, (start + step).min(s1)], SAMPLE_SPACING, &mut |s| {
                hidden = hidden.max((self.piece.point(s) - a - complex(cubic.eval((s - s0) / (s1 - s0)))).norm_sqr());
            });
        }
        let is_resolved = hidden.sqrt() <= SAMPLE_MARGIN * stray.sqrt() + self.resolution;
        let stray = if is_resolved { stray } else { hidden };
        (SAMPLE_MARGIN * stray.sqrt(), if is_resolved { SAMPLE_MARGIN * ripple.sqrt() } else { f64::INFINITY })
    }
}
