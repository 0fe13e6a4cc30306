//! The result of a solve: its circles, its values and its inverse.
//!
//! With O the openings, u the inversion about α, and (c, R) the outer curve's circle in the solver's plane,
//!
//! ```text
//! ω(z) = O(z) + d(O(z))              for an unbounded region,
//! ω(z) = R/(u + d(u) − c)            for a bounded one, where u = O′(α)/(O(z) − O(α)).
//! ```
//!
//! The displacement d is Cauchy's formula on the nodes. *Local* functions leave out the openings and the caller's
//! coordinates: they map the opened region, in its frame, onto the image in its own frame, which is the unit disc or
//! else the region's frame.

mod ambiguity;
mod circular_map;
mod corner_derivative;
mod corners;
mod correspondence;
mod crowding;
mod cusp;
mod forward;
mod inverse;
#[cfg(feature = "gpu")]
mod on_device;
mod report;
mod request;
mod rotation;
mod second_derivative;
mod solution;
mod wanted;

pub use self::circular_map::CircularMap;
pub(crate) use self::circular_map::GRAIN;
pub(crate) use self::corner_derivative::NO_DIGIT;
pub use self::report::{Report, Sweep, SweepKind};
pub(crate) use self::solution::Solution;
pub(crate) use self::wanted::Wanted;
