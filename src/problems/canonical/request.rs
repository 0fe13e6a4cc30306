//! Which canonical region is wanted.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::boundary::check_interior;
use crate::geometry::{Boundary, Region};
use crate::{Error, Result};

/// A canonical region, and the points that normalise the map onto it. [`Solver::canonical`](crate::Solver::canonical)
/// finds the map.
///
/// Angles are in radians. That of a straight slit is measured anticlockwise from the real axis. That of a spiral is
/// measured from the ray that it crosses, so that 0 is radial and π/2 circular.
///
/// A point that is to lie on the outer curve may miss it by 1e-6 of the region's size.
#[derive(Clone, Debug)]
#[must_use]
pub struct Canonical {
    pub(super) form: Form,
    pub(super) pole: Option<Complex64>,
    angle: f64,
    slit_angles: Vec<(Boundary, f64)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    Straight,
    Spiral { zero: Complex64 },
    Disc,
    Annulus { inner: usize },
    HalfPlane { end: Complex64 },
    Strip { ends: [Complex64; 2] },
    Rectangle { corners: [Complex64; 4] },
}

impl Canonical {
    /// The plane with straight slits at this angle. The map is z + O(1/z), or with a [`pole`](Self::pole)
    /// 1/(z − pole) + O(z − pole).
    pub fn parallel(angle: f64) -> Self {
        Self::of(Form::Straight, angle)
    }

    /// The plane with slits along circles about 0. The map takes `zero` to 0, and is normalised as [`Self::spiral`] says.
    pub fn circular(zero: Complex64) -> Self {
        Self::spiral(zero, FRAC_PI_2)
    }

    /// The plane with slits along rays from 0. The map takes `zero` to 0, and is normalised as [`Self::spiral`] says.
    pub fn radial(zero: Complex64) -> Self {
        Self::spiral(zero, 0.0)
    }

    /// The plane with slits along logarithmic spirals. The map takes `zero` to 0, and is z + O(1), or has the residue 1 at
    /// its [`pole`](Self::pole).
    pub fn spiral(zero: Complex64, angle: f64) -> Self {
        Self::of(Form::Spiral { zero }, angle)
    }

    /// The unit disc with circular slits. The region's α goes to 0, with a positive derivative.
    pub fn disc() -> Self {
        Self::of(Form::Disc, FRAC_PI_2)
    }

    /// An annulus with circular slits. The outer curve goes to the unit circle, the hole `inner` to the inner one, and the
    /// region's α to the positive axis.
    pub fn annulus(inner: usize) -> Self {
        Self::of(Form::Annulus { inner }, FRAC_PI_2)
    }

    /// The upper half-plane with horizontal slits. The point `end` of the outer curve goes to infinity, and the region's
    /// α to i.
    pub fn half_plane(end: Complex64) -> Self {
        Self::of(Form::HalfPlane { end }, 0.0)
    }

    /// The strip 0 < Im w < 1 with horizontal slits. Two points of the outer curve go to −∞ and +∞, and the region's α to
    /// the imaginary axis.
    pub fn strip(ends: [Complex64; 2]) -> Self {
        Self::of(Form::Strip { ends }, 0.0)
    }

    /// The rectangle whose corners 0, 1, 1 + ih and ih are the images of four points, anticlockwise on the outer curve.
    /// The holes become vertical slits, so that h is the resistance in squares between the first side and the third, if the
    /// other sides and the holes insulate.
    pub fn rectangle(corners: [Complex64; 4]) -> Self {
        Self::of(Form::Rectangle { corners }, FRAC_PI_2)
    }

    /// The point that goes to infinity, for a plane with slits. A bounded region needs one.
    pub fn pole(self, pole: Complex64) -> Self {
        Self { pole: Some(pole), ..self }
    }

    /// The angle of every slit that has none of its own. A rectangle takes none.
    pub fn angle(self, angle: f64) -> Self {
        Self { angle, ..self }
    }

    /// The angle of one curve's slit.
    pub fn slit_angle(mut self, curve: Boundary, angle: f64) -> Self {
        self.slit_angles.push((curve, angle));
        self
    }

    fn of(form: Form, angle: f64) -> Self {
        Self { form, pole: None, angle, slit_angles: Vec::new() }
    }

    /// Each curve's angle, once the request is known to suit the region; `None` for a curve that is no slit.
    pub(super) fn angles(&self, region: &Region) -> Result<Vec<Option<f64>>> {
        let is_plane = matches!(self.form, Form::Straight | Form::Spiral { .. });
        let invalid = |message: &str| Err(Error::InvalidInput(message.into()));
        match (is_plane, self.pole, region.outer()) {
            (true, Some(pole), _) => check_interior(region, pole, "pole")?,
            (true, None, Some(_)) => return invalid("a bounded region needs a pole: the point that goes to infinity"),
            (false, Some(_), _) => return invalid("only a map onto the whole plane with slits has a pole"),
            (false, None, None) => {
                let message = "a disc, annulus, half-plane, strip or rectangle needs a region with an outer curve";
                return Err(Error::NotApplicable(message.into()));
            }
            _ => {}
        }
        let mut angles = vec![Some(self.angle); region.local().len()];
        if !is_plane {
            angles[region.holes().len()] = None;
        }
        match self.form {
            Form::Spiral { zero } if Some(zero) == self.pole => return invalid("the zero and the pole must differ"),
            Form::Spiral { zero } => check_interior(region, zero, "zero")?,
            Form::Annulus { inner } => angles[region.index(Boundary::Hole(inner))?] = None,
            Form::Rectangle { .. } if self.angle != FRAC_PI_2 || !self.slit_angles.is_empty() => {
                return invalid("a rectangle's slits are vertical, and take no angle");
            }
            _ => {}
        }
        for &(curve, angle) in &self.slit_angles {
            let Some(slot) = &mut angles[region.index(curve)?] else {
                return invalid(&format!("{curve} does not become a slit, and takes no angle"));
            };
            *slot = angle;
        }
        match std::iter::once(&self.angle).chain(angles.iter().flatten()).find(|angle| !angle.is_finite()) {
            Some(angle) => invalid(&format!("a slit's angle is {angle}")),
            None => Ok(angles),
        }
    }
}
