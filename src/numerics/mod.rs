//! General numerical tools, with no knowledge of regions or maps.

mod anderson;
mod bounds;
mod cache;
mod cholesky;
mod circle;
mod disc_tree;
mod double_double;
pub(crate) mod fourier;
pub(crate) mod gauss;
mod gmres;
mod hessenberg;
mod interval;
mod lu;
mod memory;
pub(crate) mod parallel;
mod planar;
mod slices;
pub(crate) mod square;

pub(crate) use self::anderson::{Anderson, Overlaps};
pub(crate) use self::bounds::Bounds;
pub(crate) use self::cache::Cache;
pub(crate) use self::cholesky::Cholesky;
pub use self::circle::Circle;
pub(crate) use self::circle::diameter;
pub(crate) use self::disc_tree::{DiscCell, DiscTree, bisect};
pub(crate) use self::double_double::DoubleDouble;
pub(crate) use self::gmres::{Gmres, GmresParams};
pub(crate) use self::interval::Interval;
pub(crate) use self::lu::Lu;
pub(crate) use self::memory::{available_memory, zeros};
pub(crate) use self::planar::{
    NOWHERE, cross, crosses, distance_to_segment, dot, length, linear, projection, root, unit,
};
pub(crate) use self::slices::{add_scaled, inner_product, largest, worst};
#[cfg(feature = "gpu")]
pub(crate) use self::{gmres::STALL_RATIO, hessenberg::Hessenberg};
