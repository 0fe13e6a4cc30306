//! Every conversion between a region and the plane in which its boundary problems are solved.
//!
//! A point z of the region goes to the frame of unit size, through the openings, and, if the region is bounded, through the
//! inversion about a centre. Its image in the solver's plane is called u.

use std::sync::Arc;

use num_complex::Complex64;

use crate::circular::{Context, Options, Shortfall, plane};
use crate::discretize::{Gap, Mesh, Plane, Rules};
use crate::geometry::{Foot, Location, PieceParameter, Region};
use crate::numerics::{Bounds, DoubleDouble, length};
use crate::{Error, Result};

/// A point within this many sizes of the boundary is on it, as it is for the map. It is a convention, and tunes nothing.
const ON_BOUNDARY: f64 = 1e-12;
/// The farthest point, in sizes of the region; beyond it, squares may overflow. Derived.
const HORIZON: f64 = 1e100;
/// What stands in for the image of the centre. Derived: so far out, a function differs from its limit by far less than rounding.
const FAR: f64 = 1e30;
/// Rounding a node moves the result by up to this much, over the width of the gap or the hole that it lies at. Fitted, and
/// pinned by `tiny_holes_and_narrow_gaps_keep_their_digits`.
const ROUNDING: f64 = 10.0 * f64::EPSILON;

#[derive(Clone, Debug)]
pub(crate) struct Transform {
    plane: Plane,
    /// How far each opened curve lies from where it should, as a share of its size; empty without openings.
    misfits: Arc<[f64]>,
}

impl Transform {
    /// A bounded region is inverted about `center`, a point inside it. Without one it is inverted where that distorts
    /// it least, whatever its own α.
    pub(super) fn new(
        context: &Context,
        options: &Options,
        region: &Region,
        center: Option<Complex64>,
    ) -> Result<Self> {
        let (plane, misfits) = plane(context, options, region).map_err(|error| match error {
            Error::ToleranceNotMet(shortfall) => {
                Shortfall { subject: Some("the solution".into()), ..*shortfall }.into()
            }
            other => other,
        })?;
        let plane = if center != region.alpha() && plane.alpha.is_some() {
            let center = center.unwrap_or_else(|| region.frame().to_user(region.deep_point()));
            Plane::new(region, plane.openings, Some(region.frame().to_local(center)))
        } else {
            plane
        };
        Ok(Self { plane, misfits: misfits.into() })
    }

    pub(crate) fn region(&self) -> &Region {
        &self.plane.given
    }

    /// The point of a bounded region that goes to infinity.
    pub(crate) fn center(&self) -> Option<Complex64> {
        self.plane.alpha.map(|alpha| self.region().frame().to_user(alpha))
    }

    pub(crate) fn curves(&self) -> usize {
        self.region().local().len()
    }

    /// Builds on all threads what the first point's thread would otherwise build while the others wait.
    pub(crate) fn prepare(&self) {
        self.plane.openings.iter().for_each(|openings| openings.prepare());
    }

    pub(super) fn plane(&self) -> &Plane {
        &self.plane
    }

    /// Rules for which each curve adds about its entry of `errors` to the error of a map of size 1. If they take more nodes than
    /// the `limit`, the error is the narrowest gap that was met.
    pub(super) fn rules(&self, errors: &[f64], limit: usize) -> Result<Rules, Option<Gap>> {
        Rules::adaptive(self.plane.opened(), self.plane.inversion, errors, limit).map_err(|too_many| too_many.gap)
    }

    pub(super) fn fixed_rules(&self, count: usize) -> Result<Rules> {
        Rules::fixed(self.plane.opened(), self.plane.inversion, count)
    }

    /// The nodes of these rules. They are double-doubles if rounding them would leave more than the residual `allowed`.
    pub(crate) fn mesh(&self, rules: Rules, allowed: f64) -> Mesh {
        let finest = ROUNDING / allowed;
        let is_tiny = |curve: usize| self.bounds(curve).size() < finest;
        let is_precise = rules.narrowest() < finest || (0..self.curves()).any(is_tiny);
        Mesh::with_precision(self.plane.opened(), self.plane.inversion, rules, is_precise)
    }

    pub(super) fn misfit(&self, curve: usize) -> f64 {
        self.misfits.get(curve).copied().unwrap_or(0.0)
    }

    /// The box round an opened curve.
    pub(super) fn bounds(&self, curve: usize) -> Bounds {
        Bounds::of(self.plane.opened().chords(curve).iter().map(|chord| chord.a))
    }

    /// The size of a curve's image in a map of size 1. Rules take the function to vary by that much along it.
    pub(super) fn prominence(&self, curve: usize) -> f64 {
        let (bounds, opened) = (self.bounds(curve), self.plane.opened());
        let reach = match self.plane.inversion.alpha {
            Some(alpha) => length(bounds.center() - alpha),
            None => opened.bounds().size() / opened.frame().scale,
        };
        (bounds.size() / reach).min(1.0)
    }

    /// The u of a point of the closed region, and du/dz there; `None` for other points.
    pub(crate) fn admit(&self, point: Complex64) -> Option<(DoubleDouble, Complex64)> {
        let (frame, inversion) = (self.region().frame(), self.plane.inversion);
        let z = frame.to_local(point);
        // A huge point of a tiny region overflows in the frame.
        let z = if point.is_finite() && z.l1_norm() > HORIZON { HORIZON * Complex64::cis(z.arg()) } else { z };
        let opened = self.plane.open(z)?;
        let u = inversion.precise_point(opened.point);
        let u = if self.or_infinity(u.high) == u.high { u } else { self.infinity().into() };
        Some((u, inversion.derivative(u.high) * opened.derivative.unwrap_or(Complex64::ONE) / frame.scale))
    }

    /// The u of a point of the region; `None` for the centre, whose u is infinite, and for no point.
    pub(crate) fn finite_image(&self, point: Option<Complex64>) -> Option<DoubleDouble> {
        Some(self.admit(point.filter(|_| point != self.center())?)?.0)
    }

    /// The u of a curve's point at the parameter `t`.
    pub(crate) fn on_curve(&self, curve: usize, t: f64) -> DoubleDouble {
        self.at_parameter(curve, self.plane.piece_parameter(curve, t))
    }

    /// The u of an opened curve's point at a piece parameter.
    pub(crate) fn at_parameter(&self, curve: usize, parameter: PieceParameter) -> DoubleDouble {
        self.plane.inversion.precise_point(self.plane.opened().local()[curve].precise(parameter))
    }

    /// The region's point that goes to `u`.
    pub(crate) fn back(&self, u: Complex64) -> Complex64 {
        self.back_with_derivative(u).0
    }

    /// The region's point that goes to `u`, and du/dz there.
    pub(crate) fn back_with_derivative(&self, u: Complex64) -> (Complex64, Complex64) {
        let (frame, (z, opening)) = (self.region().frame(), self.plane.close(self.plane.inversion.back(u)));
        (frame.to_user(z), self.plane.inversion.derivative(u) * opening.unwrap_or(Complex64::ONE) / frame.scale)
    }

    /// |du/dz| of the inversion alone, in the frame.
    pub(crate) fn inversion_stretch(&self, u: Complex64) -> f64 {
        self.plane.inversion.derivative(u).norm()
    }

    /// How far rounding may have moved a node at `u`.
    pub(crate) fn blur(&self, u: Complex64) -> f64 {
        f64::EPSILON * (length(u) + length(self.plane.inversion.derivative(u)))
    }

    /// The region that the nodes are placed on.
    pub(crate) fn opened(&self) -> &Region {
        self.plane.opened()
    }

    /// The piece parameter of an opened curve for a parameter of the curve as given.
    pub(crate) fn piece_parameter(&self, curve: usize, t: f64) -> PieceParameter {
        self.plane.piece_parameter(curve, t)
    }

    /// The piece parameter of a curve as given, for one of the opened curve.
    pub(super) fn given_parameter(&self, curve: usize, opened: PieceParameter) -> PieceParameter {
        self.plane.given_parameter(curve, opened)
    }

    /// The point of the opened region that goes to `u`.
    pub(crate) fn uninverted(&self, u: Complex64) -> Complex64 {
        self.plane.inversion.back(u)
    }

    /// The point of an opened curve that is nearest to the one that goes to `u`.
    pub(crate) fn foot(&self, curve: usize, u: Complex64) -> Option<Foot> {
        self.opened().outline(curve).nearest(self.uninverted(u), f64::INFINITY, &|_| true)
    }

    /// du/ds at a piece parameter of an opened curve.
    pub(crate) fn tangent(&self, curve: usize, parameter: PieceParameter) -> Complex64 {
        self.opened().local()[curve].derivative(parameter)
            * self.plane.inversion.derivative(self.at_parameter(curve, parameter).high)
    }

    /// A u inside a curve.
    pub(crate) fn inner(&self, curve: usize) -> DoubleDouble {
        let is_hole = curve < self.region().holes().len();
        if is_hole { self.plane.inversion.point(self.opened().inner_point(curve)) } else { Complex64::ZERO }.into()
    }

    /// What stands in for the u of the centre, which is infinite.
    pub(crate) fn infinity(&self) -> Complex64 {
        FAR.into()
    }

    /// [`Self::infinity`] for a `u` of a bounded region that is as far or is not finite, and otherwise `u`.
    pub(crate) fn or_infinity(&self, u: Complex64) -> Complex64 {
        if self.plane.alpha.is_none() || u.l1_norm() < FAR { u } else { self.infinity() }
    }

    /// The point after a `step` from `u`, or the nearest to it that belongs to the region. The step is straight in the
    /// opened region, where the centre is a point like any other.
    pub(crate) fn moved(&self, u: Complex64, step: Complex64) -> Option<DoubleDouble> {
        let z = self.uninverted(u) + step.fdiv(self.plane.inversion.derivative(u));
        let foot = match self.opened().locate(z) {
            Location::Inside => return Some(self.or_infinity(self.plane.inversion.point(z)).into()),
            Location::Near(foot) => foot,
            Location::Outside => {
                (z.l1_norm() < HORIZON).then(|| self.opened().nearest(z, f64::INFINITY, |_| true))??
            }
        };
        Some(self.at_parameter(foot.curve, foot.piece_parameter()))
    }
}

/// The length over the width of a channel that has the outer curve's perimeter and area; 1 without an outer curve.
pub(crate) fn slenderness(region: &Region) -> f64 {
    let outer = region.holes().len();
    region.outer().map_or(1.0, |_| {
        let perimeter: f64 = region.chords(outer).iter().map(|chord| length(chord.b - chord.a)).sum();
        0.25 * perimeter * perimeter / region.outline(outer).area.abs()
    })
}

/// Refuses a point that is not inside the region and off its boundary; `name` says what it is.
pub(crate) fn check_interior(region: &Region, point: Complex64, name: &str) -> Result<()> {
    let local = region.frame().to_local(point);
    let fault = if !region.contains(point) {
        let nearest = local.is_finite().then(|| region.nearest(local, f64::INFINITY, |_| true)).flatten();
        match nearest.map(|foot| foot.curve) {
            Some(hole) if hole < region.holes().len() => format!("is not inside the region, but in hole {hole}"),
            _ => "is not inside the region".into(),
        }
    } else if local.l1_norm() > HORIZON {
        format!("is more than {HORIZON:e} times the region's size away")
    } else if region.nearest(local, ON_BOUNDARY, |_| true).is_some() {
        "is on the boundary: move it into the region".into()
    } else {
        return Ok(());
    };
    Err(Error::InvalidInput(format!("the {name} at ({:?}, {:?}) {fault}", point.re, point.im)))
}
