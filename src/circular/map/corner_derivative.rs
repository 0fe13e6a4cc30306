//! The map's derivative beside a corner.
//!
//! At a corner p where the region's angle is π/λ,
//!
//! ```text
//! ω′(z) = C (z − p)^(λ − 1) (1 + o(1))
//! ```
//!
//! (Lehman, Pacific J. Math. 7, 1957). The nodes resolve ω to an absolute error ε, so at the distance r the
//! interpolated ω′ has a relative error of about ε/(r|ω′|), which grows without bound towards p. The power law's error
//! falls towards p. So it takes over at the radius where the two agree best, and their disagreement there estimates
//! its error. All this is in the opened region, where the tips of slits and cusps are smooth.

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::corners::{Corner, Corners};
use crate::discretize::OpenedPoint;
use crate::numerics::{DoubleDouble, NOWHERE, length, unit, worst};

// The constants are fitted; `tests/maps/derivatives.rs` pins them.

/// No digit holds at this relative error.
pub(crate) const NO_DIGIT: f64 = 0.1;
/// A bound on the error of the interpolated ω′ at the distance r from a corner, in units of ε/r.
const INTERPOLATION_ERROR: f64 = 10.0;
/// The search for the best radius ends after this many halvings without a gain.
const PATIENCE: usize = 4;
/// The openings' derivative exceeds this only near a branch point.
const NEAR_BRANCH_POINT: f64 = 3.0;
/// It exceeds this only on one.
const ON_BRANCH_POINT: f64 = 1e12;
/// The relative error of a computed point.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// At a re-entrant corner, where ω′ is infinite, its value at this distance stands in.
const BESIDE_CORNER: f64 = 1e-32;

impl CircularMap {
    #[inline]
    fn corners(&self) -> &Corners {
        self.indices.corners.get_or_build(|| Corners::of(self.opened(), self.solution.plane.inversion.alpha))
    }

    /// ω′ at an admitted point, as a map from the opened region, given its `interpolated` value. NaN if its error
    /// leaves no digit, either of the value or of the derivative's ordinary size.
    #[inline]
    pub(super) fn checked_derivative(&self, z: OpenedPoint, interpolated: Complex64) -> Complex64 {
        let factor = z.derivative.map_or(1.0, length);
        if factor > ON_BRANCH_POINT {
            return interpolated;
        }
        let (derivative, error) = self.beside_corner(z.point, interpolated, 0.0);
        let is_lost = error > NO_DIGIT && error * factor * length(derivative) > NO_DIGIT * self.image_size;
        if is_lost || !derivative.is_finite() { NOWHERE } else { derivative }
    }

    /// ω′ at a point of the opened region, given its `interpolated` value, and the relative error that a corner adds.
    /// That includes the effect of an `image_error`, if the point was found from its image.
    #[inline]
    pub(super) fn beside_corner(&self, z: DoubleDouble, interpolated: Complex64, image_error: f64) -> (Complex64, f64) {
        let corners = self.corners();
        // The interpolated value errs by less than `noise`/r, and the power law by about r/reach.
        let noise = INTERPOLATION_ERROR * self.image_error() / length(interpolated);
        let within = |reach: f64| (noise * reach).sqrt().min(reach);
        let nearest = corners.nearest(z.high, within(corners.reach));
        let Some((corner, _)) = nearest.filter(|&(corner, distance)| distance < within(corner.reach)) else {
            return (interpolated, 0.0);
        };
        let offset = z - corner.point.into();
        let &(radius, error) = corner.zone.get_or_build(|| self.power_law_zone(corner));
        let (derivative, error) = if length(offset) < radius {
            let direction = if offset.norm_sqr().is_normal() { unit(offset) } else { corner.rays[0] };
            let is_infinite = offset == Complex64::ZERO && corner.exponent < 0.0;
            (
                self.power_law(corner, radius * direction)(if is_infinite {
                    BESIDE_CORNER * direction
                } else {
                    offset
                }),
                error,
            )
        } else {
            (interpolated, 0.0)
        };
        if image_error == 0.0 {
            return (derivative, error);
        }
        // The true point may be so much nearer to the corner; no double tells it apart from one within rounding.
        let (distance, shift) = (length(offset), image_error / length(derivative) + ROUNDING * z.high.l1_norm());
        let logarithm = if shift < distance { -(-shift / distance).ln_1p() } else { -f64::EPSILON.ln() };
        (derivative, error + corner.exponent.abs() * logarithm)
    }

    /// Whether an admitted point is a corner at which ω′ is infinite.
    pub(super) fn is_reentrant_corner(&self, z: OpenedPoint) -> bool {
        let corner = z.curve.and_then(|_| self.corners().nearest(z.point.high, f64::MIN_POSITIVE));
        corner.is_some_and(|(corner, _)| corner.exponent < 0.0 && z.point == corner.point.into())
    }

    /// Whether an admitted point is within a few roundings of a tip that was opened. Neither its distance from the tip
    /// nor its side is known then.
    pub(super) fn is_at_tip(&self, z: OpenedPoint) -> bool {
        z.curve.and(z.derivative).is_some_and(|derivative| {
            let shift = length(derivative) * ROUNDING * z.point.high.l1_norm().max(1.0);
            length(derivative) > ON_BRANCH_POINT || self.change_of_openings(z.point.high, derivative, shift) > NO_DIGIT
        })
    }

    /// The relative change of the openings' `derivative` when a point of the opened region moves by `shift`.
    pub(super) fn change_of_openings(&self, z: Complex64, derivative: Complex64, shift: f64) -> f64 {
        let moved = (length(derivative) > NEAR_BRANCH_POINT).then(|| self.solution.plane.close(z + shift).1).flatten();
        moved.map_or(0.0, |moved| length(derivative / moved - 1.0))
    }

    /// ω′ as a function of the offset from a corner: the power law through the interpolated value at the offset `from`.
    fn power_law(&self, corner: &Corner, from: Complex64) -> impl Fn(Complex64) -> Complex64 + use<> {
        let z = self.bring_into_region(corner.point + from);
        let (derivative, from, exponent) = (self.local_forward(z.into(), true)[1], z - corner.point, corner.exponent);
        move |offset| {
            derivative * Complex64::from_polar((offset / from).norm().powf(exponent), exponent * (offset / from).arg())
        }
    }

    /// The radius at which the power laws through neighbouring values agree best, and how well.
    fn power_law_zone(&self, corner: &Corner) -> (f64, f64) {
        let laws = |radius: f64| corner.rays.map(|ray| self.power_law(corner, radius * ray));
        let (mut radius, mut outer) = (corner.reach, laws(corner.reach));
        let (mut best, mut idle) = ((radius, f64::INFINITY), 0);
        let mut least = (true, f64::INFINITY);
        while idle < PATIENCE && radius > f64::EPSILON * corner.reach {
            let (inner, at) = (laws(0.5 * radius), radius * corner.rays[0]);
            let reference = outer[0](at);
            let spread = outer.iter().chain(&inner).map(|law| length(law(at) / reference - 1.0)).fold(0.0, worst);
            // If the law's error falls as r^μ with μ = min(λ, 1), one halving shows the share 1 − 2^(−μ) of it.
            let error = spread / (1.0 - 0.5_f64.powf(1.0 + corner.exponent.min(0.0)));
            // Among radii that leave no digit, the absolute error decides.
            let rank = if error <= NO_DIGIT { (false, error) } else { (true, error * length(reference)) };
            (best, least, idle) = if rank < least { ((radius, error), rank, 0) } else { (best, least, idle + 1) };
            (radius, outer) = (0.5 * radius, inner);
        }
        best
    }
}
