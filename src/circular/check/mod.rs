//! The check of a finished map, and the passes of refinement that lead to one that holds.

mod attempt;
mod driver;
mod estimate;
mod memory;
mod plane;

pub(super) use self::driver::solve;
pub(crate) use self::plane::plane;
