//! Validated regions.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64 as C;

use super::curve::{Curve, PieceParameter};
use super::frame::Frame;
use super::index::{Chord, Foot, Outline, Outlines, deepest, fat_middle};
use super::region_error::{Boundary, RegionError, RegionErrorKind as Kind};
use super::validate::first_fault;
use crate::numerics::Bounds;
use crate::{Error, Result};

/// A point outside by this share of the region's size still counts as on the boundary. The documentation promises it.
const BOUNDARY_BAND: f64 = 1e-12;

/// A map may squeeze a point that is nearer to a curve than this share of the size to within rounding of it. Fitted:
/// `each_side_has_its_own_image`.
const BESIDE: f64 = 1e-9;

/// The spacings of doubles by which a computed point of a curve can miss it. Fitted:
/// `points_beside_the_boundary_are_told_apart`.
const BOUNDARY_ROUNDINGS: f64 = 4.0;

/// A connected open set whose boundary is one or more closed curves that do not meet. Cloning is cheap.
///
/// ```
/// use koebe::{Complex64, Curve, Region};
///
/// let z = Complex64::new;
/// let hole = Curve::polygon([z(0.5, -0.5), z(1.5, 0.0), z(0.5, 0.5)]);
/// let region = Region::bounded(Curve::ellipse(z(0.0, 0.0), [3.0, 2.0], 0.0), [hole])?.with_alpha(z(-1.0, 0.0))?;
/// assert!(region.contains(z(2.0, 0.0)));
/// assert!(!region.contains(z(1.0, 0.0)));
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone)]
pub struct Region {
    shared: Arc<Shared>,
    alpha: Option<C>,
    /// In the frame: where the solver puts α if there is none, in place of the deepest point.
    default_alpha: Option<C>,
}

/// Curves are indexed with the holes first, in the order given, and the outer curve last.
struct Shared {
    given: Vec<Curve>,
    local: Vec<Curve>,
    holes: usize,
    outlines: Outlines,
}

/// Where a point lies.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Location {
    Inside,
    /// On the boundary, or outside by no more than the rounding of the user's coordinates and [`BOUNDARY_BAND`].
    Near(Foot),
    Outside,
}

/// A point of the closed region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footing {
    /// Moved onto the boundary if it lay outside.
    pub(crate) point: C,
    /// The curve that it lies on.
    pub(crate) curve: Option<usize>,
    /// The curve and the piece parameter that it lies on or just beside, on the side that faces it.
    pub(crate) beside: Option<(usize, PieceParameter)>,
}

impl Region {
    /// The region inside `outer` and outside the `holes`.
    ///
    /// # Errors
    /// [`Error::Region`] if a curve is faulty, if curves meet, or if a hole lies outside `outer` or inside another.
    pub fn bounded(outer: Curve, holes: impl IntoIterator<Item = Curve>) -> Result<Self> {
        Self::new(Some(outer), holes.into_iter().collect())
    }

    /// The region outside one or more `holes`, with the point at infinity.
    ///
    /// # Errors
    /// [`Error::Region`] if there is no hole, if a curve is faulty, if curves meet, or if a hole lies inside another.
    pub fn unbounded(holes: impl IntoIterator<Item = Curve>) -> Result<Self> {
        Self::new(None, holes.into_iter().collect())
    }

    pub(crate) fn new(outer: Option<Curve>, holes: Vec<Curve>) -> Result<Self> {
        let region = Self::indexed(outer, holes, None)?;
        region.fault().map_or(Ok(region), |fault| Err(fault.into()))
    }

    pub(crate) fn fault(&self) -> Option<RegionError> {
        first_fault(&self.shared.outlines, self.shared.holes)
    }

    /// A region, not yet checked, with other curves in the place of this one's. They are in its frame, and stay there.
    pub(crate) fn with_curves(&self, mut curves: Vec<Curve>) -> Result<Self> {
        let outer = self.outer().and_then(|_| curves.pop());
        Self::indexed(outer, curves, Some(Frame::SAME))
    }

    /// A region that was valid in this `frame`, whatever today's checks and choice of frame would say.
    pub(crate) fn trusted(outer: Option<Curve>, holes: Vec<Curve>, alpha: Option<C>, frame: Frame) -> Result<Self> {
        Ok(Self { alpha, ..Self::indexed(outer, holes, Some(frame))? })
    }

    fn indexed(outer: Option<Curve>, mut given: Vec<Curve>, frame: Option<Frame>) -> Result<Self> {
        let holes = given.len();
        given.extend(outer);
        if given.is_empty() {
            return Err(RegionError::new(Kind::Empty, "a region needs an outer curve or at least one hole").into());
        }
        if let Some((index, fault)) = given.iter().enumerate().find_map(|(i, curve)| Some((i, curve.fault()?))) {
            return Err(fault.clone().of([Boundary::of(index, holes)]).into());
        }
        let outlines = Outlines::new(&given, frame);
        let local = outlines.all.iter().map(|outline| outline.curve.clone()).collect();
        Ok(Self { shared: Arc::new(Shared { given, local, holes, outlines }), alpha: None, default_alpha: None })
    }

    /// This bounded region with a given α, the point that its map takes to 0.
    ///
    /// # Errors
    /// [`Error::Region`] if the region is unbounded, or `alpha` is not inside it.
    pub fn with_alpha(&self, alpha: C) -> Result<Self> {
        let fault = |lead| RegionError::new(Kind::Alpha, "").led_by(lead);
        if self.outer().is_none() {
            let advice = "the map of an unbounded region takes infinity to infinity";
            return Err(fault("alpha is for bounded regions only").advising(advice).into());
        }
        if !alpha.is_finite() {
            return Err(fault("alpha is not finite").into());
        }
        let p = self.frame().to_local(alpha);
        let (lead, index) = match (self.nearest(p, self.band(), |_| true), self.sides(p, 0.0).0) {
            (Some(foot), _) => ("alpha lies on", foot.curve),
            (None, Some(index)) if index < self.shared.holes => ("alpha lies inside", index),
            (None, Some(index)) => ("alpha lies outside", index),
            (None, None) => return Ok(Self { alpha: Some(alpha), ..self.clone() }),
        };
        let advice = "choose a point inside the region, or leave alpha out to have one chosen";
        Err(fault(lead).of([self.boundary(index)]).at(alpha, 0.0).advising(advice).into())
    }

    /// α, if one was given.
    pub fn alpha(&self) -> Option<C> {
        self.alpha
    }

    /// The outer curve of a bounded region.
    pub fn outer(&self) -> Option<&Curve> {
        self.shared.given.get(self.shared.holes)
    }

    /// The holes, in the order given.
    pub fn holes(&self) -> &[Curve] {
        &self.shared.given[..self.shared.holes]
    }

    /// Whether a point lies in the region or, to within rounding, on its boundary: whether its map has a value there.
    pub fn contains(&self, point: C) -> bool {
        // A huge point of a tiny region overflows in the frame.
        let far = point.is_finite() && !self.frame().to_local(point).is_finite() && self.outer().is_none();
        far || !matches!(self.locate(self.frame().to_local(point)), Location::Outside)
    }

    pub(crate) fn frame(&self) -> Frame {
        self.shared.outlines.frame
    }

    /// The box round samples of all curves, in the user's coordinates. It gives a scale; [`Self::enclosure`] is a bound.
    pub(crate) fn bounds(&self) -> Bounds {
        self.shared.outlines.bounds
    }

    /// A box that is sure to hold all curves, in the user's coordinates. It is computed at each call.
    pub(crate) fn enclosure(&self) -> Bounds {
        let outlines = &self.shared.outlines;
        let Bounds { min, max } = outlines.all.iter().map(Outline::bounds).fold(Bounds::EMPTY, Bounds::union);
        Bounds { min: self.frame().to_user(min), max: self.frame().to_user(max) }
    }

    /// All curves in the frame, by index. What follows is in the frame too.
    pub(crate) fn local(&self) -> &[Curve] {
        &self.shared.local
    }

    pub(crate) fn anticlockwise(&self, index: usize) -> bool {
        self.shared.outlines.all[index].anticlockwise
    }

    /// Whether the region lies on the left of a curve as it is parametrised.
    pub(crate) fn is_left_of(&self, index: usize) -> bool {
        self.anticlockwise(index) == (index == self.shared.holes)
    }

    pub(crate) fn outline(&self, index: usize) -> &Outline {
        &self.shared.outlines.all[index]
    }

    pub(crate) fn has_slits(&self) -> bool {
        self.shared.outlines.all.iter().any(|outline| outline.retrace.is_some())
    }

    pub(crate) fn boundary(&self, index: usize) -> Boundary {
        Boundary::of(index, self.shared.holes)
    }

    pub(crate) fn index(&self, boundary: Boundary) -> Result<usize> {
        let holes = self.shared.holes;
        let message = match boundary {
            Boundary::Hole(index) if index < holes => return Ok(index),
            Boundary::Outer if self.outer().is_some() => return Ok(holes),
            Boundary::Hole(index) => format!("there is no hole {index}: the region has {holes}, counted from 0"),
            Boundary::Outer => "an unbounded region has no outer curve".into(),
        };
        Err(Error::InvalidInput(message))
    }

    /// A point well inside a curve. It is searched for at each call.
    pub(crate) fn inner_point(&self, index: usize) -> C {
        let outline = &self.shared.outlines.all[index];
        if let Some(ellipse) = outline.curve.conic() {
            return ellipse.center;
        }
        let depth = |p| signed(outline.nearest(p, f64::INFINITY, &|_| true), outline.side(p, 0.0).inside);
        fat_middle(outline).unwrap_or_else(|| deepest(outline, depth))
    }

    /// A point of a bounded region that is far from all its curves. Unless one was set, it is searched for at each call.
    pub(crate) fn deep_point(&self) -> C {
        if let Some(point) = self.default_alpha {
            return point;
        }
        let outer = &self.shared.outlines.all[self.shared.given.len() - 1];
        deepest(outer, |p| signed(self.nearest(p, f64::INFINITY, |_| true), self.sides(p, 0.0).0.is_none()))
    }

    /// This region with `point` for its [`deep_point`](Self::deep_point).
    pub(crate) fn with_default_alpha(&self, point: C) -> Self {
        Self { default_alpha: Some(point), ..self.clone() }
    }

    pub(crate) fn default_alpha(&self) -> Option<C> {
        self.default_alpha
    }

    /// A curve's nearly straight parts, in order.
    pub(crate) fn chords(&self, index: usize) -> &[Chord] {
        &self.shared.outlines.all[index].chords
    }

    /// The nearest point to `p` on the true curves, among the chords that `accept` takes, if nearer than `within`.
    pub(crate) fn nearest(&self, p: C, within: f64, accept: impl Fn(&Chord) -> bool) -> Option<Foot> {
        self.shared.outlines.nearest(p, within, &accept)
    }

    /// For each of `points`, no more than its distance to the curves other than `index`, and at most `within`.
    pub(crate) fn clearances(&self, index: usize, points: &[C], within: f64) -> Vec<f64> {
        let (bounds, mut clearances) = (Bounds::of(points.iter().copied()), vec![within; points.len()]);
        let reach = points.iter().map(|p| (p - bounds.center()).norm_sqr()).fold(0.0, f64::max).sqrt() + within;
        self.shared.outlines.visit_around(bounds.center(), reach, |other, outline| {
            if other != index {
                clearances
                    .iter_mut()
                    .zip(points)
                    .for_each(|(clearance, &p)| *clearance = outline.clearance(p, *clearance));
            }
        });
        clearances
    }

    pub(crate) fn locate(&self, p: C) -> Location {
        if !p.is_finite() {
            return Location::Outside;
        }
        let (excluded_by, close) = self.sides(p, self.band());
        let within = if excluded_by.is_some() { self.band() } else { self.rounding(p) };
        let foot = if close { self.nearest(p, within, |_| true) } else { None };
        foot.map_or(if excluded_by.is_some() { Location::Outside } else { Location::Inside }, Location::Near)
    }

    /// Where a point lies, and on which side of a slit or a very thin body. `None` outside the region.
    pub(crate) fn footing(&self, p: C) -> Option<Footing> {
        let (excluded_by, close) = p.is_finite().then(|| self.sides(p, self.beside()))?;
        let within = if excluded_by.is_some() { self.band() } else { self.beside() };
        let Some(nearest) = close.then(|| self.nearest(p, within, |_| true)).flatten() else {
            return excluded_by.is_none().then_some(Footing { point: p, curve: None, beside: None });
        };
        let (index, Frame { origin, scale }) = (nearest.curve, self.frame());
        let piece = &self.local()[index].pieces()[nearest.piece];
        let ends = if piece.is_line() { Bounds::of([piece.start(), piece.end()]) } else { piece.bounds() };
        let largest = |low: f64, high: f64, origin: f64| high.max(-low) + (origin / scale).abs();
        let sizes = C::new(largest(ends.min.re, ends.max.re, origin.re), largest(ends.min.im, ends.max.im, origin.im));
        let foot = self.outline(index).facing(
            p,
            nearest,
            self.is_left_of(index),
            0.5 * BOUNDARY_ROUNDINGS * f64::EPSILON * sizes,
        );
        let is_on = excluded_by.is_some() || foot.distance < self.rounding(p);
        let point = if is_on { foot.or_rounded(p) } else { p };
        Some(Footing { point, curve: is_on.then_some(index), beside: Some((index, foot.piece_parameter())) })
    }

    /// How near a point must be for its [`Footing`] to name its side.
    pub(crate) fn beside(&self) -> f64 {
        self.band().max(BESIDE * self.bounds().size() / self.frame().scale)
    }

    /// How far inside a point may lie and count as on the boundary.
    fn rounding(&self, p: C) -> f64 {
        BOUNDARY_ROUNDINGS * f64::EPSILON * p.l1_norm().max(self.bounds().size() / self.frame().scale)
    }

    /// How far outside a point may lie and count as on the boundary.
    pub(crate) fn band(&self) -> f64 {
        (BOUNDARY_BAND * self.bounds().size() + BOUNDARY_ROUNDINGS * self.bounds().rounding()) / self.frame().scale
    }

    /// The curve on whose wrong side `p` lies, if any, and whether some curve may be within `reach`.
    fn sides(&self, p: C, reach: f64) -> (Option<usize>, bool) {
        let holes = self.shared.holes;
        let (mut hole, mut enclosed, mut close) = (None, self.outer().is_none(), false);
        self.shared.outlines.visit_around(p, reach, |index, outline| {
            let side = outline.side(p, reach);
            close |= side.close;
            enclosed |= side.inside;
            hole = hole.or((side.inside && index < holes).then_some(index));
        });
        (hole.or((!enclosed).then_some(holes)), close)
    }
}

/// The distance to `foot`, negative outside.
fn signed(foot: Option<Foot>, inside: bool) -> f64 {
    foot.map_or(f64::NEG_INFINITY, |foot| if inside { foot.distance } else { -foot.distance })
}

impl fmt::Debug for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("Region");
        summary.field("bounded", &self.outer().is_some()).field("holes", &self.shared.holes);
        summary.field("alpha", &self.alpha).finish_non_exhaustive()
    }
}
