//! The check of a finished map, the finer nodes that may follow, and the cause of a shortfall.

mod attempt;
mod diagnosis;
mod estimate;
mod memory;
mod passes;
mod plane;
mod refinement;
mod shortfall;

pub(crate) use self::plane::plane;
pub(crate) use self::refinement::Refinement;
pub use self::shortfall::{Cause, Shortfall};
