//! Curves, the regions that they bound, and the questions that the solver asks of them.
//!
//! A [`Curve`] is a chain of [`Piece`]s. A [`Region`] moves its curves into a [`Frame`] of unit size, cuts them into
//! nearly straight [`Chord`]s and indexes those, so that validation and every query take logarithmic time an item.

mod chord;
mod conic;
mod contact;
mod curve;
mod error;
mod fit;
mod interior;
mod json;
mod nesting;
mod outline;
mod path;
mod piece;
mod plane;
mod polynomial;
mod region;
mod series;
mod spline;
mod tree;
mod validate;

pub(crate) use chord::{Chord, Foot};
pub(crate) use nesting::nesting;
pub(crate) use path::parse_path;
pub(crate) use plane::{Bounds, NOWHERE, cross, distance_to_segment, dot, length};
pub(crate) use region::Location;

pub use curve::Curve;
pub use error::{Boundary, RegionError, RegionErrorKind};
pub use piece::Piece;
pub use region::Region;

#[cfg(test)]
mod tests;
