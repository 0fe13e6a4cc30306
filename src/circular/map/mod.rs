//! The result of a solve: its circles, its values and its inverse.

mod circular_map;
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
mod solution;
mod turning;
mod wanted;

pub use self::circular_map::CircularMap;
pub(crate) use self::circular_map::GRAIN;
pub use self::report::{Report, Sweep, SweepKind};
pub(crate) use self::solution::Solution;
pub(crate) use self::wanted::Wanted;
