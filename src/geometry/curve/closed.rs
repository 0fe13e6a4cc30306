//! Closed curves and their constructors.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64 as C;

use super::conic::Ellipse;
use super::fourier_series::Fourier;
use super::piece::{Piece, Shape, bounds_of};
use super::sampling::Misfit;
use super::{path, sampling, spline};
use crate::Result;
use crate::geometry::frame::{Frame, MAX_MAGNITUDE};
use crate::geometry::region_error::{RegionError, RegionErrorKind as Kind};
use crate::numerics::{Bounds, NOWHERE};

/// Allows Fourier series up to the frequency 65,536. It is a limit on time and memory.
const MAX_CLOSURE_SAMPLES: usize = 1 << 18;

/// Pieces whose ends are this near, as a share of the curve's size, are meant to meet. The documentation promises it.
const JOINT_GAP: f64 = 1e-10;

/// A smaller jump of the tangent, in radians, is taken for the error of a series' derivative. Fitted:
/// `corners_are_the_joints_where_the_tangent_jumps`.
const MIN_CORNER: f64 = 1e-9;

const USE_PIECES: &str = "a curve with corners or cusps is made with from_pieces, with a joint at each";

/// A closed curve, in either orientation.
///
/// The constructors never fail. A fault is kept, and the [`Region`](crate::Region) that is given the curve reports it.
///
/// The parameter t runs over [0, 2π), from the start and in the direction given; piece i of k covers
/// [2πi/k, 2π(i + 1)/k].
///
/// ```
/// use koebe::{Complex64, Curve};
/// use std::f64::consts::PI;
///
/// let flower = Curve::from_fn(|t| Complex64::from_polar(1.0 + 0.2 * (5.0 * t).cos(), t));
/// assert!((flower.point(0.0) - 1.2).norm() < 1e-14);
///
/// let half_disc = Curve::path("M 1 0 A 1 1 0 0 1 -1 0 Z");
/// assert_eq!(half_disc.corners(), [0.0, PI]);
/// ```
#[derive(Clone, Debug)]
pub struct Curve {
    pieces: Result<Arc<[Piece]>, RegionError>,
    /// Where an airfoil's table puts its trailing edge: the parameters of the ends of its base, equal if it has none.
    pub(crate) trailing_edge: Option<[f64; 2]>,
}

impl Curve {
    /// A circle, anticlockwise from its rightmost point.
    pub fn circle(center: C, radius: f64) -> Self {
        Self::ellipse(center, [radius; 2], 0.0)
    }

    /// An ellipse whose first axis is turned by `angle` radians, anticlockwise from the end of that axis.
    pub fn ellipse(center: C, semi_axes: [f64; 2], angle: f64) -> Self {
        Self::build(|| {
            let ellipse = Ellipse::new(center, semi_axes, angle);
            let (piece, minor) = (Piece::closed(Shape::Ellipse(ellipse)), semi_axes[0].min(semi_axes[1]));
            piece.fault().map_or(Ok(()), Err)?;
            if minor <= 0.0 {
                let what = if semi_axes[0] == semi_axes[1] { "radius" } else { "semi-axis" };
                let fault = RegionError::new(Kind::ZeroSize, format!("has the {what} {minor}"));
                return Err(fault.at(center, 0.0).advising("it must be positive"));
            }
            check_size(ellipse.bounds())?;
            if minor <= ellipse.bounds().resolution() {
                let fault = RegionError::new(Kind::ZeroSize, "is too thin for its coordinates to resolve");
                return Err(fault.at(center, ellipse.bounds().size()));
            }
            Ok(vec![piece])
        })
    }

    /// The smooth curve through points at equal steps of its parameter, by trigonometric interpolation.
    pub fn samples(points: impl IntoIterator<Item = C>) -> Self {
        Self::build(|| from_series(sampling::interpolate(&distinct(points)?.0)))
    }

    /// The curve that a smooth `function` of period 2π traces.
    ///
    /// The function is sampled here, at t in [0, 2π), until its Fourier series has converged to rounding or to the
    /// function's noise. It may have cusps that reach into the region; a corner needs [`Curve::from_pieces`].
    pub fn from_fn(function: impl Fn(f64) -> C) -> Self {
        Self::build(|| match sampling::periodic(&|turns| function(TAU * turns), MAX_CLOSURE_SAMPLES) {
            Ok(fit) => from_series(fit.series),
            Err(Misfit::NotFinite(turns)) => Err(RegionError::new(
                Kind::NotFinite,
                format!("is not finite, or beyond {MAX_MAGNITUDE:e}, at t = {}", TAU * turns),
            )),
            Err(Misfit::Rough { position, size }) => {
                let start = function(0.0);
                let gap = (function(TAU * (1.0 - 4.0 * f64::EPSILON)) - start).norm();
                Err(if gap > JOINT_GAP * size + Bounds::of([start]).repetition() {
                    RegionError::new(Kind::NotClosed, format!("misses its start by {gap:.1e}"))
                        .at(start, size)
                        .advising("t runs from 0 to 2π, and from_pieces joins open pieces")
                } else {
                    RegionError::new(Kind::NotSmooth, "is not smooth").at(position, size).advising(USE_PIECES)
                })
            }
        })
    }

    /// The polygon with these vertices. Repeated vertices and a closing one are ignored.
    pub fn polygon(vertices: impl IntoIterator<Item = C>) -> Self {
        Self::build(|| {
            let (vertices, _) = distinct(vertices)?;
            Ok((0..vertices.len()).map(|i| Piece::line(vertices[i], vertices[(i + 1) % vertices.len()])).collect())
        })
    }

    /// Circular arcs, from the points: a corner, a point on the arc, the next corner, and so on. The last arc ends at
    /// the first corner. An arc whose three points lie on a line is that line.
    pub fn arcs(points: impl IntoIterator<Item = C>) -> Self {
        Self::build(|| {
            let (points, bounds) = checked(points)?;
            let closing = points.len() % 2 == 1 && (points[points.len() - 1] - points[0]).norm() <= bounds.repetition();
            let count = points.len() - usize::from(closing);
            if count % 2 == 1 || count < 4 {
                let fault = RegionError::new(Kind::Malformed, format!("has {count} points"));
                return Err(fault.advising("give two or more arcs, each as a corner and a point on the arc"));
            }
            join((0..count).step_by(2).map(|i| Piece::arc(points[i], points[i + 1], points[(i + 2) % count])).collect())
        })
    }

    /// The cubic spline through the points, twice differentiable but at the points whose indices are in `corners`.
    ///
    /// Its knots are spaced by chord length; it is periodic without corners, and has the not-a-knot condition at each.
    /// One piece joins each point to the next. Repeated points and a closing one are ignored.
    pub fn spline(points: impl IntoIterator<Item = C>, corners: &[usize]) -> Self {
        Self::build(|| {
            let (points, new_index) = distinct(points)?;
            let mut is_corner = vec![false; points.len()];
            for &corner in corners {
                let Some(&index) = new_index.get(corner) else {
                    let predicate = format!("has a corner at index {corner}, but only {} points", new_index.len());
                    return Err(RegionError::new(Kind::Malformed, predicate).advising("indices count from 0"));
                };
                is_corner[index] = true;
            }
            Ok(spline::pieces(&points, &is_corner))
        })
    }

    /// One closed SVG path of lines, Bézier curves and elliptic arcs, with its coordinates as written.
    pub fn path(d: &str) -> Self {
        Self::build(|| join(path::single_loop(d)?))
    }

    /// Pieces in order, each starting where the one before ends, and the first where the last ends.
    /// Pieces of no length are ignored.
    pub fn from_pieces(pieces: impl IntoIterator<Item = Piece>) -> Self {
        Self::build(|| join(pieces.into_iter().collect()))
    }

    /// A slit along the open polyline through two or more points: a hole of no width. See [`Self::slit_from_pieces`].
    ///
    /// ```
    /// use koebe::{Complex64, Curve, Region, Solver};
    ///
    /// let plate = Curve::slit([Complex64::new(-2.0, 0.0), Complex64::new(2.0, 0.0)]);
    /// let map = Solver::new().solve(&Region::unbounded([plate])?)?;
    /// assert!((map.circles()[0].radius - 1.0).abs() < 1e-10);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    pub fn slit(points: impl IntoIterator<Item = C>) -> Self {
        Self::build(|| out_and_back(checked(points)?.0.windows(2).map(|ends| Piece::line(ends[0], ends[1])).collect()))
    }

    /// A slit along one open SVG path. See [`Self::slit_from_pieces`].
    pub fn slit_path(d: &str) -> Self {
        Self::build(|| out_and_back(path::single_subpath(d)?.pieces))
    }

    /// A slit along pieces, each starting where the one before ends.
    ///
    /// The parameter runs out along its left side for t up to π, and back along its right side. A branched slit, or one
    /// attached to a curve, is any closed curve that goes out and comes back the same way.
    pub fn slit_from_pieces(pieces: impl IntoIterator<Item = Piece>) -> Self {
        Self::build(|| out_and_back(pieces.into_iter().collect()))
    }

    /// The point at the parameter `t`, which is taken modulo 2π. NaN if the curve is faulty.
    pub fn point(&self, t: f64) -> C {
        let pieces = self.pieces();
        if pieces.is_empty() || !t.is_finite() {
            return NOWHERE;
        }
        let (piece, s) = self.piece_at(t);
        pieces[piece].point(s)
    }

    /// The parameters of the joints at which the tangent jumps, ascending.
    pub fn corners(&self) -> Vec<f64> {
        self.corner_joints().map(|joint| TAU * (joint as f64 / self.pieces().len() as f64)).collect()
    }

    /// The indices of the pieces that start at a corner.
    pub(crate) fn corner_joints(&self) -> impl Iterator<Item = usize> {
        let pieces = if self.is_loop() { &[] } else { self.pieces() };
        (0..pieces.len()).filter(move |&index| {
            let (before, after) = (&pieces[(index + pieces.len() - 1) % pieces.len()], &pieces[index]);
            let rounding = |bounds: Bounds| 2.0 * bounds.rounding() / bounds.size();
            let jump = (after.start_direction() - before.end_direction()).norm();
            jump > MIN_CORNER && jump > rounding(before.bounds()) + rounding(after.bounds())
        })
    }

    fn build(pieces: impl FnOnce() -> Result<Vec<Piece>, RegionError>) -> Self {
        Self { pieces: pieces().map(Arc::from), trailing_edge: None }
    }

    pub(crate) fn fourier(series: Fourier) -> Self {
        Self::build(|| from_series(series))
    }

    /// Pieces that once made a valid curve. They are refused only if doubles cannot compute with them.
    pub(crate) fn trusted(pieces: Vec<Piece>) -> Self {
        Self::build(|| {
            pieces.iter().find_map(Piece::fault).map_or(Ok(()), Err)?;
            let bounds = bounds_of(&pieces);
            let in_range = bounds.size() > 0.0 && bounds.rounding() <= f64::EPSILON * MAX_MAGNITUDE;
            if in_range { Ok(pieces) } else { Err(RegionError::not_finite()) }
        })
    }

    pub(crate) fn fault(&self) -> Option<&RegionError> {
        self.pieces.as_ref().err()
    }

    /// None if the curve is faulty. A smooth loop is one piece.
    pub(crate) fn pieces(&self) -> &[Piece] {
        self.pieces.as_deref().unwrap_or_default()
    }

    /// The piece that the finite parameter `t` falls on, and its own parameter there. The `t` of a joint gives s = 0.
    pub(crate) fn piece_at(&self, t: f64) -> (usize, f64) {
        let count = self.pieces().len();
        let position = (t / TAU).rem_euclid(1.0) * count as f64;
        let position = if (position - position.round()).abs() <= 2.0 * f64::EPSILON * position {
            position.round()
        } else {
            position
        };
        (position as usize % count, position.fract())
    }

    /// Whether the curve is one periodic piece with no joint.
    pub(crate) fn is_loop(&self) -> bool {
        self.pieces().first().is_some_and(Piece::is_loop)
    }

    pub(crate) fn conic(&self) -> Option<&Ellipse> {
        match self.pieces().first()?.shape() {
            Shape::Ellipse(ellipse) => Some(ellipse),
            _ => None,
        }
    }

    /// The semi-axes of a circle or an ellipse.
    pub(crate) fn as_ellipse(&self) -> Option<[f64; 2]> {
        self.conic().map(|ellipse| ellipse.semi_axes)
    }

    /// The box round samples of the curve: close to the true one, but not always round it.
    pub(crate) fn bounds(&self) -> Bounds {
        bounds_of(self.pieces())
    }

    pub(crate) fn to_local(&self, frame: Frame) -> Self {
        let pieces = self.pieces.clone().map(|pieces| pieces.iter().map(|piece| piece.to_local(frame)).collect());
        Self { pieces, ..*self }
    }
}

fn check_size(bounds: Bounds) -> Result<(), RegionError> {
    /// Fewer distinguishable steps across a curve leave no shape. Fitted: `malformed_curves_say_what_is_wrong`.
    const MIN_STEPS: f64 = 16.0;
    let size = bounds.size();
    if !size.is_finite() || bounds.rounding() > f64::EPSILON * MAX_MAGNITUDE {
        return Err(RegionError::new(Kind::NotFinite, format!("has coordinates beyond {MAX_MAGNITUDE:e}")));
    }
    let predicate = if size == 0.0 {
        "has zero size".into()
    } else if size < 1.0 / MAX_MAGNITUDE || size <= MIN_STEPS * bounds.repetition() {
        format!("has the size {size:.1e}, too small for its coordinates to resolve,")
    } else {
        return Ok(());
    };
    Err(RegionError::new(Kind::ZeroSize, predicate).at(bounds.center(), 0.0))
}

fn from_series(series: Fourier) -> Result<Vec<Piece>, RegionError> {
    let piece = Piece::closed(Shape::Fourier(series.into()));
    piece.fault().map_or(Ok(()), Err)?;
    check_size(piece.bounds())?;
    Ok(vec![piece])
}

/// The points, if they are finite and spread out, and their box.
fn checked(points: impl IntoIterator<Item = C>) -> Result<(Vec<C>, Bounds), RegionError> {
    let points: Vec<C> = points.into_iter().collect();
    if points.is_empty() {
        return Err(RegionError::new(Kind::Malformed, "has no points"));
    }
    if let Some(index) = points.iter().position(|point| !point.is_finite()) {
        return Err(RegionError::new(Kind::NotFinite, format!("has a point that is not finite, at index {index}")));
    }
    let bounds = Bounds::of(points.iter().copied());
    check_size(bounds)?;
    Ok((points, bounds))
}

/// Three or more points without those that repeat the one before or close the list, and the new index of each.
fn distinct(points: impl IntoIterator<Item = C>) -> Result<(Vec<C>, Vec<usize>), RegionError> {
    let (points, bounds) = checked(points)?;
    let repeats = |a: C, b: C| (a - b).norm() <= bounds.repetition();
    let (mut kept, mut new_index) = (vec![points[0]], Vec::with_capacity(points.len()));
    for point in points {
        if !repeats(point, kept[kept.len() - 1]) {
            kept.push(point);
        }
        new_index.push(kept.len() - 1);
    }
    while kept.len() > 1 && repeats(kept[kept.len() - 1], kept[0]) {
        kept.pop();
    }
    if kept.len() < 3 {
        let fault = RegionError::new(Kind::Malformed, "has only two distinct points");
        return Err(fault.advising("a closed curve needs three or more, and a line is given as a slit"));
    }
    new_index.iter_mut().filter(|index| **index >= kept.len()).for_each(|index| *index = 0);
    Ok((kept, new_index))
}

fn out_and_back(out: Vec<Piece>) -> Result<Vec<Piece>, RegionError> {
    let joined = join(out.iter().cloned().chain(out.iter().rev().map(Piece::reversed)).collect())?;
    let out = &joined[..joined.len().div_ceil(2)];
    Ok(out.iter().cloned().chain(out.iter().rev().map(Piece::reversed)).collect())
}

/// The pieces that have a length, each made to end exactly where the next starts.
fn join(mut pieces: Vec<Piece>) -> Result<Vec<Piece>, RegionError> {
    if pieces.is_empty() {
        return Err(RegionError::new(Kind::Malformed, "has no pieces"));
    }
    pieces.iter().find_map(Piece::fault).map_or(Ok(()), Err)?;
    let bounds = bounds_of(&pieces);
    check_size(bounds)?;
    for (index, piece) in pieces.iter().enumerate() {
        let next = (index + 1) % pieces.len();
        let gap = (pieces[next].start() - piece.end()).norm();
        if gap > JOINT_GAP * bounds.size() + bounds.repetition() {
            let predicate =
                format!("has a gap of {gap:.1e} from the end of piece {index} to the start of piece {next}");
            return Err(RegionError::new(Kind::NotClosed, predicate).at(piece.end(), bounds.size()));
        }
    }
    pieces.retain(|piece| piece.bounds().size() > bounds.repetition());
    if pieces.is_empty() {
        return Err(RegionError::new(Kind::ZeroSize, "has no piece long enough for its coordinates to resolve"));
    }
    let next_starts = pieces.iter().cycle().skip(1).map(Piece::start);
    Ok(pieces.iter().zip(next_starts).map(|(piece, end)| piece.with_ends(piece.start(), end)).collect())
}
