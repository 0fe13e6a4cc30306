//! The adaptive fast multipole method. `docs/sums.md` describes the design.
//!
//! A [`Plan`] holds all that depends on the geometry alone: a tree over the sources, a tree over the targets, which
//! cells interact, and with how many terms. Every choice depends on the points and never on the threads, and each
//! expansion adds its parts in one order, so results are the same bit for bit on any number of threads.

mod cluster;
mod expansion;
mod forking;
mod orders;
mod passes;
mod plan;
mod source_tree;
mod target_tree;
mod translate;
#[cfg(any(test, feature = "gpu"))]
mod view;

pub(crate) use self::cluster::in_range;
pub(crate) use self::passes::Sources;
pub(crate) use self::plan::{LEAF_SIZE, Plan, SERIES_PAIRS};
#[cfg(feature = "gpu")]
pub(crate) use self::view::Leaf;
