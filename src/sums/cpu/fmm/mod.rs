//! The fast multipole method (Greengard and Rokhlin, J. Comput. Phys. 73, 1987) for Cauchy sums
//! Σ_j q_j/(s_j − t) with points on curves. `docs/sums.md` describes the design.
//!
//! Every choice depends on the points and never on the threads, and each expansion adds its parts in one order, so
//! results are the same bit for bit on any number of threads.

mod descent;
mod evaluation_tree;
mod far_field;
mod leaves;
mod orders;
mod point_expansions;
mod translate;

pub(crate) use self::descent::{Descent, near_ranges};
pub(crate) use self::evaluation_tree::{EvaluationTree, Leaf};
pub(crate) use self::far_field::{FarField, Local, Sources};
pub(crate) use self::leaves::{SERIES_PAIRS, cut_all, cut_long, cut_near, series_members};
pub(crate) use self::point_expansions::add_locals;
