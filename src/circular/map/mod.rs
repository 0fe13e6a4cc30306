//! The result of a solve: its circles, its values and its inverse.

mod circular_map;
mod corner_derivative;
mod corners;
mod correspondence;
mod crowding;
mod cusp;
mod doubt;
mod forward;
mod inverse;
#[cfg(feature = "gpu")]
mod on_device;
mod report;
mod request;
mod second_derivative;
mod solution;
mod turning;
mod wanted;

pub use self::circular_map::CircularMap;
pub(crate) use self::circular_map::GRAIN;
pub(crate) use self::corner_derivative::NO_DIGIT;
pub use self::report::{Report, Sweep, SweepKind};
pub(crate) use self::solution::Solution;
pub(crate) use self::wanted::Wanted;
