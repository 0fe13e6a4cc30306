//! The result of a solve: its circles, its values and its inverse.

mod bulk;
mod circular_map;
mod correspondence;
mod crowding;
mod doubt;
mod forward;
mod inverse;
mod report;
mod solution;

pub use self::circular_map::CircularMap;
pub(crate) use self::circular_map::GRAIN;
pub use self::report::{Report, Sweep, SweepKind};
pub(crate) use self::solution::Solution;
