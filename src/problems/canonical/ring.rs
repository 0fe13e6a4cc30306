//! A rectangle with insulating holes.
//!
//! The rectangle of the outer curve alone is rolled up into half of a ring, with its shorter sides on the real axis, and
//! is reflected in that. The whole ring has no corners, and by symmetry its map onto a slit annulus keeps the axis. So that
//! map, unrolled, takes the first rectangle onto another in which the holes are slits.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::forms::{annulus, filled};
use super::rectangle::{Rectangle, within};
use super::slit::Slit;
use super::slit_map::SlitMap;
use crate::boundary::{Driver, slenderness};
use crate::circular::{Cause, Shortfall};
use crate::discretize::Limit;
use crate::geometry::{Boundary, Chord, Curve, Piece, Region};
use crate::numerics::{NOWHERE, distance_to_segment, length, parallel, projection};
use crate::{Error, Result};

const NAME: &str = "the map onto a rectangle with holes";
/// Derived: the two maps share the tolerance.
const MARGIN: f64 = 2.0;
/// From this many widths on, a failure is put down to a channel's length. Fitted, and pinned by
/// `a_channel_that_is_too_long_for_holes_says_so`.
const LONG: f64 = 30.0;
/// The time goes with the square of the length, and passes a minute here. It is a documented limit.
const LONGEST: f64 = 2500.0;
/// The SVG matrix of the reflection in the real axis.
const MIRROR: [f64; 6] = [1.0, 0.0, 0.0, -1.0, 0.0, 0.0];

pub(super) struct Ring {
    region: Region,
    plain: Rectangle,
    /// For the plain rectangle, and for the final one.
    rolls: [Roll; 2],
    annulus: SlitMap,
    pub(super) height: f64,
    pub(super) error: f64,
}

/// w → e^(rate (w − origin)).
#[derive(Clone, Copy)]
struct Roll {
    origin: f64,
    rate: Complex64,
}

impl Roll {
    fn new(height: f64, is_tall: bool) -> Self {
        if is_tall {
            Self { origin: 1.0, rate: (PI / height).into() }
        } else {
            Self { origin: 0.0, rate: PI * Complex64::I }
        }
    }

    fn up(self, w: Complex64) -> Complex64 {
        (self.rate * (w - self.origin)).exp()
    }

    /// The inverse, with its cut in the lower half-plane.
    fn down(self, point: Complex64) -> Complex64 {
        self.origin + ((-Complex64::I * point).ln() + FRAC_PI_2 * Complex64::I) / self.rate
    }
}

impl Ring {
    /// The map and its slits. The `corners` are parameters of the outer curve.
    pub(super) fn new(driver: Driver, region: &Region, corners: [f64; 4]) -> Result<(Self, Vec<Slit>)> {
        let (tolerance, length) = (driver.options.tolerance, slenderness(region));
        if length > LONGEST {
            let limit = Some(Limit::Widths { length, most: LONGEST });
            return Err(Shortfall { limit, ..Shortfall::of(NAME, Cause::LongChannel, tolerance) }.into());
        }
        let plain = plain_rectangle(driver, region, corners)
            .map_err(|error| if length > LONG { of_region(error, region, length, tolerance) } else { error })?;
        let (holes, is_tall) = (region.holes().len(), plain.height > 1.0);
        let (roll, aspect) = (Roll::new(plain.height, is_tall), plain.height.max(plain.height.recip()));
        let images = parallel::map(holes, 1, |hole| carry(region, hole, &|z| roll.up(plain.forward(z, false)[0])));
        let (upper, lower): (Vec<Curve>, Vec<Curve>) = images.into_iter().map(Into::into).unzip();
        let [inner, outer] = [(-PI / aspect).exp(), 1.0].map(|radius| Curve::circle(Complex64::ZERO, radius));
        let ring = Region::bounded(outer, upper.into_iter().chain(lower).chain([inner]))
            .map_err(|error| of_region(error, region, length, tolerance))?;
        let mut angles = vec![Some(if is_tall { FRAC_PI_2 } else { 0.0 }); 2 * holes];
        angles.extend([None, None]);
        // The modulus is the ring's width or its reciprocal, so the thinner the ring, the more exact it has to be.
        let solve = |thinness: f64| -> Result<(SlitMap, f64, f64)> {
            let margin = MARGIN * thinness.max(1.0);
            let map = annulus(driver, &ring, 2 * holes, Some(Complex64::ONE), &angles, margin)
                .map_err(|error| of_region(error, region, length, tolerance))?;
            let width = map.solution.levels[2 * holes] - map.solution.levels[2 * holes + 1];
            let error = plain.error + map.solution.error * width.recip().max(1.0) / margin;
            Ok((map, width, error))
        };
        // Slits across a tall rectangle make it thinner than the plain one foretells, which the first solve shows.
        let (annulus, width, error) = match solve(aspect / PI)? {
            (_, width, error) if !driver.accepts(error) => solve(2.0 / width)?,
            first => first,
        };
        let height = if is_tall { PI / width } else { width / PI };
        let rolls = [roll, Roll::new(height, is_tall)];
        angles[holes..].fill(None);
        let unroll = |slit: Slit| {
            let mut ends = slit.ends.map(|end| rolls[1].down(end));
            ends.sort_by(|a, b| a.im.total_cmp(&b.im));
            Slit { ends, winding: None, ..slit }
        };
        let slits = annulus.slits(&angles).into_iter().map(unroll).collect();
        Ok((Self { region: region.clone(), plain, rolls, annulus, height, error }, slits))
    }

    pub(super) fn forward(&self, point: Complex64, derivative: bool) -> [Complex64; 2] {
        if !self.region.contains(point) {
            return [NOWHERE; 2];
        }
        let [plain, first] = self.plain.forward(point, derivative);
        let rolled = self.rolls[0].up(plain);
        let [image, second] = self.annulus.forward_from_nearest(rolled, derivative);
        [self.rolls[1].down(image), first * self.rolls[0].rate * rolled * second / (self.rolls[1].rate * image)]
    }

    pub(super) fn prepare_backward(&self) {
        self.plain.prepare_backward();
        self.annulus.prepare_backward();
    }

    pub(super) fn backward(&self, image: Complex64) -> Complex64 {
        let Some(image) = within(image, self.height, self.error) else { return NOWHERE };
        let mut plain = self.rolls[0].down(self.annulus.backward(self.rolls[1].up(image), true));
        // Sides go to sides exactly, and so corners to corners.
        let side = |x: f64, length: f64| [0.0, 1.0].into_iter().find(|&share| x == share * length);
        plain.re = side(image.re, 1.0).unwrap_or(plain.re.clamp(0.0, 1.0));
        plain.im = side(image.im, self.height)
            .map_or(plain.im.clamp(0.0, self.plain.height), |share| share * self.plain.height);
        self.plain.backward(plain)
    }
}

impl SlitMap {
    /// As [`Self::forward`], for a point that the errors of earlier maps may have put just outside.
    fn forward_from_nearest(&self, point: Complex64, derivative: bool) -> [Complex64; 2] {
        let (region, frame) = (self.transform.region(), self.transform.region().frame());
        let nearest =
            || region.nearest(frame.to_local(point), f64::INFINITY, |_| true).map(|foot| frame.to_user(foot.point));
        self.forward(if region.contains(point) { point } else { nearest().unwrap_or(point) }, derivative)
    }
}

/// The rectangle of the outer curve alone, smooth along the holes and within its share of the tolerance.
fn plain_rectangle(driver: Driver, region: &Region, corners: [f64; 4]) -> Result<Rectangle> {
    let chords = (0..region.holes().len()).flat_map(|hole| region.chords(hole));
    // A long side may pass a corner far closer than its ends do.
    let outer = &region.local()[region.holes().len()];
    let nearest =
        |chord: &Chord, t: f64| chord.foot(&region.local()[chord.curve].pieces()[chord.piece], outer.point(t)).point;
    let points = chords.flat_map(|chord| [chord.a, nearest(chord, corners[1]), nearest(chord, corners[3])]);
    let (points, whole): (Vec<Complex64>, _) = (points.map(|z| region.frame().to_user(z)).collect(), filled(region)?);
    let mut plain = Rectangle::new(driver, &whole, corners, MARGIN)?;
    let factor = plain.keep_smooth_at(&points);
    if MARGIN * plain.error > driver.options.tolerance && factor > 1.0 {
        plain = Rectangle::new(driver, &whole, corners, MARGIN * factor)?;
        plain.keep_smooth_at(&points);
    }
    Ok(plain)
}

/// An `error` in the ring, as one of the `region` as given, which is a channel of this `length` in widths.
fn of_region(error: Error, region: &Region, length: f64, tolerance: f64) -> Error {
    let (cause, curves, residual) = match &error {
        Error::ToleranceNotMet(shortfall) => (shortfall.cause(), shortfall.boundaries(), shortfall.residual()),
        Error::Region(fault) => (Cause::Crowding, fault.boundaries(), None),
        _ => return error,
    };
    // The ring's holes are the region's, their reflections, and its inner circle, which is a side of the outer curve.
    let holes = region.holes().len();
    let given = |&curve: &Boundary| match curve {
        Boundary::Hole(hole) if hole < 2 * holes => Boundary::Hole(hole % holes),
        _ => Boundary::Outer,
    };
    let cause = if length > LONG && cause != Cause::NodeLimit { Cause::LongChannel } else { cause };
    let limit = if let Error::ToleranceNotMet(shortfall) = &error { shortfall.limit } else { None };
    Shortfall { residual, limit, ..Shortfall::of(NAME, cause, tolerance).on(curves.iter().map(given)) }.into()
}

/// A hole's image under `map`, and the reflection of that.
fn carry(region: &Region, hole: usize, map: &dyn Fn(Complex64) -> Complex64) -> [Curve; 2] {
    let curve = &region.holes()[hole];
    if curve.is_loop() {
        return [Curve::from_fn(|t| map(curve.point(t))), Curve::from_fn(|t| map(curve.point(t)).conj())];
    }
    let (has_slits, band) = (region.outline(hole).retrace.is_some(), region.band() * region.frame().scale);
    let pieces = if has_slits { split_at_joints(curve.pieces(), band) } else { curve.pieces().to_vec() };
    let mut images: Vec<Piece> = Vec::new();
    for piece in &pieces {
        // The two sides of a slit must stay the same curve.
        let runs_back =
            |other: &Piece| [0.0, 0.5, 1.0].iter().all(|&s| length(piece.point(s) - other.point(1.0 - s)) <= band);
        let twin = pieces[..if has_slits { images.len() } else { 0 }].iter().rposition(runs_back);
        images.push(twin.map_or_else(|| Piece::from_fn(|s| map(piece.point(s))), |twin| images[twin].reversed()));
    }
    [
        Curve::from_pieces(images.iter().cloned()),
        Curve::from_pieces(images.iter().map(|piece| piece.transformed(MIRROR))),
    ]
}

/// A curve's `pieces`, with each line cut at every joint that lies on it, so that the sides of a slit have the same pieces.
fn split_at_joints(pieces: &[Piece], band: f64) -> Vec<Piece> {
    let split = |piece: &Piece| {
        let (start, end) = (piece.start(), piece.end());
        if !piece.is_line() {
            return vec![piece.clone()];
        }
        let is_within = |z: &Complex64| {
            distance_to_segment(*z, start, end) <= band && length(z - start).min(length(z - end)) > band
        };
        let mut joints: Vec<Complex64> =
            pieces.iter().map(Piece::start).filter(is_within).chain([start, end]).collect();
        joints.sort_by(|a, b| projection(*a, start, end).total_cmp(&projection(*b, start, end)));
        joints.dedup_by(|a, b| length(*a - *b) <= band);
        joints.windows(2).map(|ends| Piece::line(ends[0], ends[1])).collect()
    };
    pieces.iter().flat_map(split).collect()
}
