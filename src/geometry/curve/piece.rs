//! The smooth pieces that curves are made of.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64 as C;

use super::chain::Chain;
use super::conic::{Ellipse, EllipticArc};
use super::fourier_series::Fourier;
use super::polynomial::Polynomial;
use super::sampling;
use super::sampling::Misfit;
use crate::geometry::frame::{Frame, MAX_MAGNITUDE};
use crate::geometry::region_error::{RegionError, RegionErrorKind};
use crate::numerics::{Bounds, DoubleDouble, NOWHERE, cross, dot, fourier, linear, unit};

/// Allows Chebyshev series up to degree 4,096; a value costs time in proportion to the degree. It is a limit on time.
pub(crate) const MAX_CLOSURE_SAMPLES: usize = 1 << 14;

/// A smooth part of a curve, with a parameter s from 0 to 1. [`Curve::from_pieces`](super::Curve::from_pieces) joins
/// pieces, and a corner or a cusp may lie at each joint.
///
/// ```
/// use koebe::{Complex64, Curve, Piece, Region};
///
/// // A half disc with a wavy floor.
/// let (right, left) = (Complex64::new(1.0, 0.0), Complex64::new(-1.0, 0.0));
/// let floor = Piece::from_fn(|s| Complex64::new(2.0 * s - 1.0, 0.1 * (std::f64::consts::TAU * s).sin()));
/// let curve = Curve::from_pieces([Piece::arc(right, Complex64::I, left), floor]);
/// assert_eq!(curve.corners().len(), 2);
/// assert!(Region::bounded(curve, [])?.contains(Complex64::new(0.0, 0.5)));
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Piece {
    start: C,
    end: C,
    shape: Shape,
}

/// Open shapes are relative to the piece's ends, so that moving a piece costs none of its digits.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Line,
    Arc(EllipticArc),
    Polynomial(Polynomial),
    Chain(Arc<Chain>),
    Ellipse(Ellipse),
    Fourier(Arc<Fourier>),
    Faulty(RegionError),
}

impl Piece {
    /// The straight line from `start` to `end`.
    pub fn line(start: C, end: C) -> Self {
        Self::new(start, end, Shape::Line)
    }

    /// The circular arc from `start` through `through` to `end`; a line if the three lie on one.
    pub fn arc(start: C, through: C, end: C) -> Self {
        if !(start.is_finite() && through.is_finite() && end.is_finite()) {
            return Self::faulty(RegionError::not_finite());
        }
        let (bounds, first, second) = (Bounds::of([start, through, end]), through - start, end - through);
        let shorter = first.norm().min(second.norm());
        if cross(unit(first), unit(second)).abs() * shorter > bounds.rounding() {
            Self::new(start, end, Shape::Arc(EllipticArc::through(start, through, end)))
        } else if dot(unit(first), unit(second)) > 0.0 || shorter <= bounds.repetition() {
            Self::line(start, end)
        } else {
            let fault = RegionError::new(RegionErrorKind::Malformed, "has an arc that no single circle fits");
            let advice = "its ends must differ, and a middle point in line with them must lie between them";
            Self::faulty(fault.at(through, bounds.size()).advising(advice))
        }
    }

    /// The cubic Bézier curve with these control points. One with only two distinct points is a line.
    pub fn bezier(start: C, first: C, second: C, end: C) -> Self {
        if (first == start && (second == start || second == end)) || (first == end && second == end) {
            return Self::line(start, end);
        }
        Self::new(start, end, Shape::Polynomial(Polynomial::cubic([first - start, second - end])))
    }

    /// The piece that a smooth `function` traces for s in [0, 1]. Its derivative may vanish at the ends only.
    ///
    /// The function is sampled here, until its Chebyshev series has converged to rounding or to the function's noise.
    pub fn from_fn(function: impl Fn(f64) -> C) -> Self {
        // In this variable the Chebyshev series is a cosine series.
        let parameter = |turns: f64| (PI * turns).sin().powi(2);
        match sampling::periodic(&|turns| function(parameter(turns)), MAX_CLOSURE_SAMPLES) {
            Ok(fit) => {
                let (start, end) = (function(0.0), function(1.0));
                let terms = (1..).zip(&fit.series.modes).map(|(k, [a, b])| if k % 2 == 0 { a + b } else { -a - b });
                let coefficients = std::iter::once(C::ZERO).chain(terms).collect();
                let polynomial = Polynomial::from_chebyshev(end - start, coefficients, fit.noise);
                Self::new(start, end, Shape::Polynomial(polynomial))
            }
            Err(Misfit::NotFinite(turns)) => {
                let predicate =
                    format!("has a piece that is not finite, or beyond {MAX_MAGNITUDE:e}, at s = {}", parameter(turns));
                Self::faulty(RegionError::new(RegionErrorKind::NotFinite, predicate))
            }
            Err(Misfit::Rough { position, size }) => Self::faulty(
                RegionError::new(RegionErrorKind::NotSmooth, "has a piece that is not smooth")
                    .at(position, size)
                    .advising("split the piece there, or at an end choose a parameter in which it is smooth"),
            ),
        }
    }

    /// The point at the parameter `s` in [0, 1]. NaN if the piece is faulty.
    pub fn point(&self, s: f64) -> C {
        self.eval(s).0
    }

    pub(crate) fn new(start: C, end: C, shape: Shape) -> Self {
        Self { start, end, shape }
    }

    /// A periodic shape as a piece.
    pub(crate) fn closed(shape: Shape) -> Self {
        let open = Self::new(NOWHERE, NOWHERE, shape);
        let start = open.point(0.0);
        Self::new(start, start, open.shape)
    }

    fn faulty(fault: RegionError) -> Self {
        Self::new(NOWHERE, NOWHERE, Shape::Faulty(fault))
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.shape
    }

    pub(crate) fn start(&self) -> C {
        self.start
    }

    pub(crate) fn end(&self) -> C {
        self.end
    }

    pub(crate) fn is_line(&self) -> bool {
        matches!(self.shape, Shape::Line)
    }

    pub(crate) fn is_loop(&self) -> bool {
        match &self.shape {
            Shape::Chain(chain) => chain.closed,
            shape => matches!(shape, Shape::Ellipse(_) | Shape::Fourier(_)),
        }
    }

    /// The point and d/ds.
    pub(crate) fn eval(&self, s: f64) -> (C, C) {
        match &self.shape {
            Shape::Ellipse(ellipse) => ellipse.eval(s),
            Shape::Fourier(series) => series.eval(s),
            Shape::Chain(chain) if chain.closed && !s.is_nan() && !(0.0..=1.0).contains(&s) => self.eval(s - s.floor()),
            _ if s <= 0.5 => {
                let (offset, derivative) = self.leave(s, false);
                (self.start + offset, derivative)
            }
            _ => {
                let (offset, derivative) = self.leave(1.0 - s, true);
                (self.end + offset, -derivative)
            }
        }
    }

    /// A loop's point, which keeps the digits of its shape however small that is.
    pub(crate) fn precise(&self, s: f64) -> DoubleDouble {
        match &self.shape {
            Shape::Ellipse(ellipse) => ellipse.precise(s),
            Shape::Fourier(series) => DoubleDouble::sum(series.center, series.arm(s).0),
            _ => self.point(s).into(),
        }
    }

    /// The offset and its derivative after a parameter distance `s` from the start, or `backwards` from the end.
    fn leave(&self, s: f64, backwards: bool) -> (C, C) {
        let (chord, sign) = (self.end - self.start, if backwards { -1.0 } else { 1.0 });
        match &self.shape {
            Shape::Line => (sign * s * chord, sign * chord),
            Shape::Arc(arc) if backwards => arc.reversed().eval(s),
            Shape::Arc(arc) => arc.eval(s),
            Shape::Polynomial(polynomial) => polynomial.eval(chord, s, backwards),
            Shape::Chain(chain) => chain.leave(s, backwards),
            Shape::Ellipse(ellipse) => (ellipse.offset(sign * s), sign * ellipse.eval(sign * s).1),
            Shape::Fourier(series) => (series.offset(sign * s), sign * series.eval(sign * s).1),
            Shape::Faulty(_) => (NOWHERE, NOWHERE),
        }
    }

    /// d/ds.
    pub(crate) fn derivative(&self, s: f64) -> C {
        self.eval(s).1
    }

    /// point(s) − start, to full relative accuracy.
    pub(crate) fn offset_from_start(&self, s: f64) -> C {
        self.leave(s, false).0
    }

    /// point(1 − s) − end, to full relative accuracy.
    pub(crate) fn offset_from_end(&self, s: f64) -> C {
        self.leave(s, true).0
    }

    /// derivative(1 − s), to full relative accuracy.
    pub(crate) fn derivative_from_end(&self, s: f64) -> C {
        -self.leave(s, true).1
    }

    /// The unit tangent at the start, also where the derivative vanishes.
    pub(crate) fn start_direction(&self) -> C {
        self.direction(false)
    }

    /// The unit tangent at the end, also where the derivative vanishes.
    pub(crate) fn end_direction(&self) -> C {
        -self.direction(true)
    }

    fn direction(&self, backwards: bool) -> C {
        /// Far enough from the end for a handle that is only rounding not to count, and too near for any turning.
        /// Fitted: `a_repeated_control_point_keeps_its_direction_under_an_affine_map`.
        const JUST_INSIDE: f64 = 1e-12;
        unit(self.leave(JUST_INSIDE, backwards).1)
    }

    /// The points and d/ds of a loop at s = j/n.
    pub(crate) fn sample_loop(&self, n: usize) -> (Vec<C>, Vec<C>) {
        match &self.shape {
            Shape::Fourier(series) => series.sample(n),
            Shape::Ellipse(ellipse) => fourier::roots(n).iter().map(|&root| ellipse.at(root)).unzip(),
            _ => (0..n).map(|j| self.eval(j as f64 / n as f64)).unzip(),
        }
    }

    /// How many periods of a series' highest term lie between two parameters; 0 for the other shapes.
    pub(crate) fn waves(&self, s0: f64, s1: f64) -> f64 {
        match &self.shape {
            Shape::Polynomial(polynomial) => polynomial.waves(s0, s1),
            Shape::Chain(chain) => chain.waves(s0, s1),
            Shape::Fourier(series) => series.modes.len() as f64 * (s1 - s0),
            _ => 0.0,
        }
    }

    /// Shows `visit` parameters between `s0` and `s1` that cut the interval into parts of at most `waves` periods. They
    /// crowd where a polynomial's periods are short, at its ends.
    pub(crate) fn resolve(&self, [s0, s1]: [f64; 2], waves: f64, visit: &mut impl FnMut(f64)) {
        let middle = 0.5 * (s0 + s1);
        if self.waves(s0, s1) > waves && s0 < middle && middle < s1 {
            visit(middle);
            self.resolve([s0, middle], waves, visit);
            self.resolve([middle, s1], waves, visit);
        }
    }

    /// The box round some of the piece's points. It gives a scale and is no bound; the chords' box is one.
    pub(crate) fn bounds(&self) -> Bounds {
        /// The samples for each period, and the most periods counted. Fitted: `verdicts_survive_scaling_and_shifting`.
        const SAMPLES: usize = 8;
        let count = SAMPLES * (1 + self.waves(0.0, 1.0).min(SAMPLES as f64) as usize);
        match &self.shape {
            Shape::Line => Bounds::of([self.start, self.end]),
            Shape::Ellipse(ellipse) => ellipse.bounds(),
            Shape::Fourier(series) => Bounds::of(series.sample(count).0),
            _ => Bounds::of((0..=count).map(|j| self.point(j as f64 / count as f64))),
        }
    }

    /// What is wrong with the piece's own data.
    pub(crate) fn fault(&self) -> Option<RegionError> {
        match &self.shape {
            Shape::Faulty(fault) => Some(fault.clone()),
            // Every number of a shape enters its derivative.
            _ if self.start.is_finite() && self.end.is_finite() && self.derivative(0.5).is_finite() => None,
            _ => Some(RegionError::not_finite()),
        }
    }

    /// This open piece between slightly different ends. A Bézier curve's inner control points move along.
    pub(crate) fn with_ends(&self, start: C, end: C) -> Self {
        self.mapped(start, end, |vector| vector)
    }

    /// This open piece, from its end to its start.
    pub(crate) fn reversed(&self) -> Self {
        let shape = match &self.shape {
            Shape::Arc(arc) => Shape::Arc(arc.reversed()),
            Shape::Polynomial(polynomial) => Shape::Polynomial(polynomial.reversed()),
            other => other.clone(),
        };
        Self::new(self.end, self.start, shape)
    }

    /// The image of an open piece under the SVG matrix `[a, b, c, d, e, f]`.
    pub(crate) fn transformed(&self, matrix: [f64; 6]) -> Self {
        let image = |z| linear(matrix, z) + C::new(matrix[4], matrix[5]);
        self.mapped(image(self.start), image(self.end), |vector| linear(matrix, vector))
    }

    pub(crate) fn to_local(&self, frame: Frame) -> Self {
        let shrink = |vector: C| vector / frame.scale;
        match &self.shape {
            Shape::Ellipse(Ellipse { center, semi_axes, angle, .. }) => {
                let semi_axes = semi_axes.map(|axis| axis / frame.scale);
                Self::closed(Shape::Ellipse(Ellipse::new(frame.to_local(*center), semi_axes, *angle)))
            }
            Shape::Fourier(series) => {
                Self::closed(Shape::Fourier(series.mapped(frame.to_local(series.center), shrink).into()))
            }
            Shape::Chain(_) => self.clone(),
            _ => self.mapped(frame.to_local(self.start), frame.to_local(self.end), shrink),
        }
    }

    /// An open piece between new ends, with its vectors under a real-linear `map`.
    fn mapped(&self, start: C, end: C, map: impl Fn(C) -> C) -> Self {
        debug_assert!(!self.is_loop());
        let shape = match &self.shape {
            Shape::Arc(arc) => {
                Shape::Arc(EllipticArc::new(end - start, map(arc.along), map(arc.across), arc.half_sweep))
            }
            Shape::Polynomial(polynomial) => Shape::Polynomial(polynomial.mapped(map)),
            other => other.clone(),
        };
        Self::new(start, end, shape)
    }
}

pub(crate) fn bounds_of(pieces: &[Piece]) -> Bounds {
    pieces.iter().map(Piece::bounds).fold(Bounds::EMPTY, Bounds::union)
}
