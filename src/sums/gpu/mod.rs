//! Vectors that stay on a GPU, and the sums and solves on them. `docs/gpu.md` describes the design.
//!
//! A [`Connection`] is an open device. A [`Session`] records one job's kernels on it, and runs them when a result is
//! fetched. A [`NodeSet`] has the nodes of some curves, in parts that are each one buffer of [`Rows`]. `cauchy` and
//! `series` sum over a whole set; `multipole`, `neumann` and `gmres` work on one part.

pub(crate) mod adapter;
mod cauchy;
mod connection;
mod format;
mod gmres;
mod kernels;
mod layout;
mod link;
mod multipole;
mod neumann;
mod node_set;
mod options;
mod pool;
mod precision;
mod profile;
mod recording;
mod rows;
pub(crate) mod selftest;
mod series;
mod session;
mod shader;
mod stage;
mod store;
mod sync;
mod system;
mod totals;
mod trial;

pub(crate) use self::cauchy::{CauchySum, FLAT_MARK};
pub(crate) use self::connection::Connection;
pub(crate) use self::format::{Format, Number, promise};
pub(crate) use self::gmres::{Operator, gmres};
pub(crate) use self::layout::Tree;
pub use self::link::Module;
pub(crate) use self::multipole::{MOST_VISITS, Plan, Sources};
pub(crate) use self::neumann::NeumannKernel;
pub(crate) use self::node_set::{NodeSet, even_runs};
pub use self::options::GpuOptions;
pub(crate) use self::pool::Vector;
pub(crate) use self::precision::Precision;
pub use self::profile::Dispatch;
pub(crate) use self::rows::Rows;
pub(crate) use self::series::Discs;
pub(crate) use self::session::{Session, Tuning, too_large};
pub(crate) use self::shader::{NONE, all_sources};
pub use self::shader::{Shader, Variant};
pub(crate) use self::stage::Stage;
pub(crate) use self::sync::{lock, without_panic};
pub(crate) use self::system::Demand;
pub(crate) use self::trial::Trial;

/// The shaders of this layer.
pub(crate) const SHADERS: [&Shader; 10] = [
    &layout::LAYOUT,
    &totals::TOTALS,
    &multipole::COVERS,
    &multipole::LISTS,
    &multipole::UPWARD,
    &multipole::DOWNWARD,
    &cauchy::CAUCHY,
    &series::SERIES,
    &neumann::NEUMANN,
    &gmres::KRYLOV,
];
