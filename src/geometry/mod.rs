//! Curves, the regions that they bound, and the questions that the solver asks of them.
//!
//! A [`Curve`] is a chain of [`Piece`]s. A [`Region`] moves its curves into a [`Frame`] of unit size, cuts them into
//! nearly straight [`Chord`]s and indexes those, so that validation and every query take logarithmic time an item.

mod curve;
mod frame;
mod index;
mod medial;
mod outer_point;
mod region;
mod region_error;
mod retrace;
#[cfg(test)]
mod tests;
mod validate;

pub(crate) use self::curve::{
    Chain, Ellipse, EllipticArc, Fourier, MAX_CLOSURE_SAMPLES, PieceParameter, Polynomial, Shape, bounds_of,
    open_spline, parse_path,
};
pub use self::curve::{Curve, Piece};
pub(crate) use self::frame::Frame;
pub(crate) use self::index::{Chord, Foot, Outline, copies, nesting};
pub(crate) use self::medial::MedialDisc;
pub(crate) use self::region::Location;
pub use self::region::Region;
pub use self::region_error::{Boundary, RegionError, RegionErrorKind};
