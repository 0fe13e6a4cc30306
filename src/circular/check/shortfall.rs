//! A tolerance that was not met: why, where, and the best that was reached.

use std::fmt;

use num_complex::Complex64;

use crate::circular::map::CircularMap;
use crate::geometry::Boundary;

/// What kept a solve from its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The region needs more nodes than [`Solver::max_nodes`](crate::Solver::max_nodes).
    NodeLimit,
    /// The iteration needs more sweeps than [`Solver::max_sweeps`](crate::Solver::max_sweeps).
    SweepLimit,
    /// A long channel shrinks a hole's image, or the gap between two, past what doubles hold.
    Crowding,
    /// A cusp or a slit could not be opened, as when it all but touches another curve.
    Cusp,
    /// Two stretches of the boundary nearly touch.
    NarrowGap,
    /// The tolerance is below the rounding errors of the arithmetic.
    Rounding,
    /// More nodes and sweeps stopped helping, for none of the other reasons.
    Stalled,
}

/// The content of [`Error::ToleranceNotMet`](crate::Error::ToleranceNotMet).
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
    pub(crate) cause: Cause,
    pub(crate) boundaries: Vec<Boundary>,
    pub(crate) place: Option<Complex64>,
    pub(crate) tolerance: f64,
    /// The limit that was reached, in words.
    pub(crate) limit: Option<String>,
    pub(crate) map: Option<CircularMap>,
}

impl Shortfall {
    /// The reason.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// The curves at fault, if the cause is local.
    pub fn boundaries(&self) -> &[Boundary] {
        &self.boundaries
    }

    /// Where in the region, if the cause is local.
    pub fn place(&self) -> Option<Complex64> {
        self.place
    }

    /// The best map found, with its own error estimate; `None` if not even a rough one could be had.
    pub fn map(&self) -> Option<&CircularMap> {
        self.map.as_ref()
    }

    /// As [`Self::map`], by value.
    pub fn into_map(self) -> Option<CircularMap> {
        self.map
    }
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.map.as_ref().map(CircularMap::error_estimate) {
            Some(error) if error > self.tolerance => {
                write!(f, "the tolerance {:e} was not met (the error estimate is {error:.1e}): ", self.tolerance)?;
            }
            Some(_) => write!(f, "the circles could not be told apart: ")?,
            None => write!(f, "no map was found: ")?,
        }
        let names: Vec<String> = self.boundaries.iter().map(Boundary::to_string).collect();
        let mut at = names.join(" and ");
        if let Some(place) = self.place {
            at += &format!(" near ({}, {})", short(place.re), short(place.im));
        }
        match self.cause {
            Cause::NodeLimit => write!(f, "the region needs too many nodes")?,
            Cause::SweepLimit => write!(f, "the iteration converges too slowly")?,
            Cause::Crowding => write!(
                f,
                "crowding shrinks the image of {at} past what doubles hold; cut the region at the channel that leads \
                 there, or move alpha towards it"
            )?,
            Cause::Cusp => {
                write!(f, "a cusp or a slit on {at} cannot be opened; give it more room, or some thickness")?
            }
            Cause::NarrowGap => {
                write!(f, "the gap at {at} is too narrow; widen it, close it, or loosen the tolerance")?
            }
            Cause::Rounding => write!(f, "rounding errors allow no more digits; loosen the tolerance")?,
            Cause::Stalled => write!(f, "more nodes do not reduce the error on {at}; loosen the tolerance")?,
        }
        self.limit.as_ref().map_or(Ok(()), |limit| write!(f, " ({limit})"))
    }
}

/// A coordinate to the digits that a reader needs to find the place.
fn short(x: f64) -> String {
    let rounded: f64 = format!("{x:.7e}").parse().unwrap_or(x);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}
