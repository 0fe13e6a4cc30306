//! A tolerance that was not met: why, where, and the best that was reached.

use std::fmt;

use num_complex::Complex64;

use crate::Error;
use crate::circular::map::CircularMap;
use crate::discretize::{Cause, Diagnosis, Evidence, Limit, Plane};
use crate::error::RESIDUAL_MARK;
use crate::geometry::Boundary;

/// Why a solve missed its tolerance, and where: the content of [`Error::ToleranceNotMet`].
///
/// ```
/// # use koebe::{Cause, Complex64, Curve, Error, Region, Solver};
/// let region = Region::unbounded([Curve::ellipse(Complex64::ZERO, [2.0, 1.0], 0.0)])?;
/// let Err(Error::ToleranceNotMet(shortfall)) = Solver::new().tolerance(1e-20).solve(&region) else { panic!() };
/// assert_eq!(shortfall.cause(), Cause::Rounding);
/// assert!(shortfall.into_map().unwrap().error_estimate() < 1e-14);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Shortfall {
    /// What was to be computed, such as "the capacity"; `None` for the circular map.
    pub(crate) subject: Option<String>,
    /// Whether it is a circular map, or rests on one.
    pub(crate) depends_on_alpha: bool,
    pub(crate) cause: Cause,
    pub(crate) boundaries: Vec<Boundary>,
    pub(crate) place: Option<Complex64>,
    pub(crate) tolerance: f64,
    pub(crate) limit: Option<Limit>,
    /// The least error reached, if there is no map to hold it.
    pub(crate) residual: Option<f64>,
    pub(crate) map: Option<CircularMap>,
}

impl Shortfall {
    /// A shortfall of the circular map that has no place.
    pub(crate) fn new(cause: Cause, tolerance: f64) -> Self {
        let boundaries = Vec::new();
        Self {
            subject: None,
            depends_on_alpha: true,
            cause,
            boundaries,
            place: None,
            tolerance,
            limit: None,
            residual: None,
            map: None,
        }
    }

    /// A shortfall of another `subject`, such as "the capacity".
    pub(crate) fn of(subject: impl Into<String>, cause: Cause, tolerance: f64) -> Self {
        Self { subject: Some(subject.into()), depends_on_alpha: false, ..Self::new(cause, tolerance) }
    }

    /// The shortfall that the `evidence` from a solve in this `plane` points to.
    pub(crate) fn diagnosed(evidence: &Evidence, plane: &Plane, tolerance: f64) -> Self {
        let (Diagnosis(cause, mut curves, point), region) = (evidence.diagnose(), &plane.given);
        curves.sort_unstable();
        curves.dedup();
        let place = point.map(|point| region.frame().to_user(plane.close(point).0));
        let boundaries = curves.into_iter().map(|curve| region.boundary(curve));
        Self { place, limit: evidence.limit, ..Self::new(cause, tolerance).on(boundaries) }
    }

    pub(crate) fn on(self, boundaries: impl IntoIterator<Item = Boundary>) -> Self {
        Self { boundaries: boundaries.into_iter().collect(), ..self }
    }

    pub(crate) fn at(self, place: Complex64) -> Self {
        Self { place: Some(place), ..self }
    }

    pub(crate) fn with_residual(self, residual: f64) -> Self {
        Self { residual: residual.is_finite().then_some(residual), ..self }
    }

    /// What kept the solve from its tolerance.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// The curves at fault, if the cause is local.
    pub fn boundaries(&self) -> &[Boundary] {
        &self.boundaries
    }

    /// The point of the region at which the fault shows, if the cause is local.
    pub fn place(&self) -> Option<Complex64> {
        self.place
    }

    /// The best circular map found, with its own error estimate. `None` if not even a rough one could be had, or if the solve
    /// was not for a circular map.
    pub fn map(&self) -> Option<&CircularMap> {
        self.map.as_ref()
    }

    /// Takes out the best circular map found, which [`Self::map`] only lends.
    pub fn into_map(self) -> Option<CircularMap> {
        self.map
    }

    pub(crate) fn residual(&self) -> Option<f64> {
        self.map.as_ref().map(CircularMap::error_estimate).or(self.residual)
    }
}

impl From<Shortfall> for Error {
    fn from(shortfall: Shortfall) -> Self {
        Self::ToleranceNotMet(Box::new(shortfall))
    }
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.subject, self.residual()) {
            (Some(subject), _) => write!(f, "{subject} does not reach the tolerance {:e}: ", self.tolerance)?,
            (None, Some(error)) if error > self.tolerance => {
                write!(f, "the tolerance {:e} was not met (the error estimate is {error:.1e}): ", self.tolerance)?;
            }
            (None, Some(_)) => write!(f, "the circles could not be told apart: ")?,
            (None, None) => write!(f, "no map was found: ")?,
        }
        let names: Vec<String> = self.boundaries.iter().map(Boundary::to_string).collect();
        let mut at = if names.is_empty() { "the region".into() } else { names.join(" and ") };
        if let Some(place) = self.place {
            at += &format!(" near ({}, {})", short(place.re), short(place.im));
        }
        match self.cause {
            Cause::NodeLimit => write!(f, "the region needs too many nodes")?,
            Cause::SweepLimit => write!(f, "the iteration converges too slowly")?,
            Cause::Crowding => write!(
                f,
                "crowding shrinks the image of {at} past what doubles hold; cut the region at the channel that leads \
                 there{}",
                if self.depends_on_alpha { ", or move alpha towards it" } else { "" }
            )?,
            Cause::Cusp => {
                write!(f, "a cusp or a slit on {at} cannot be opened; give it more room, or some thickness")?
            }
            Cause::NarrowGap => {
                write!(f, "the gap at {at} is too narrow; widen it, close it, or loosen the tolerance")?
            }
            Cause::Rounding => write!(f, "rounding errors allow no more digits; loosen the tolerance")?,
            Cause::Stalled => write!(f, "more nodes do not reduce the error on {at}; loosen the tolerance")?,
            Cause::Discontinuity => write!(f, "the boundary values jump on {at}, and they must be continuous")?,
            Cause::RoughData => write!(f, "the boundary values are too rough on {at}")?,
            Cause::IterationLimit => write!(f, "GMRES converges too slowly, as it does in a very long channel")?,
            Cause::LongChannel => write!(f, "the channel is too long; loosen the tolerance, or cut it")?,
        }
        self.limit.map_or(Ok(()), |limit| write!(f, " ({limit})"))?;
        self.residual.map_or(Ok(()), |residual| write!(f, "{RESIDUAL_MARK}{residual:.1e}"))
    }
}

/// A coordinate to the digits that a reader needs to find the place.
fn short(x: f64) -> String {
    let rounded: f64 = format!("{x:.7e}").parse().unwrap_or(x);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}
