//! Vectors that stay on a GPU, and the sums and solves on them. `docs/gpu.md` describes the design.
//!
//! A [`Connection`] is an open device. A [`Session`] records one job's kernels on it, and runs them when a result is
//! fetched. [`Rows`] are the nodes of some curves, on which `multipole`, `fields`, `layer` and `gmres` work.

pub(crate) mod adapter;
mod connection;
mod fields;
mod format;
mod gmres;
mod job;
mod layer;
mod layout;
mod multipole;
mod options;
mod pool;
mod recording;
mod rows;
pub(crate) mod selftest;
mod session;
mod shader;
mod stage;
mod system;
mod totals;

pub(crate) use self::connection::{Connection, without_panic};
pub(crate) use self::fields::{Discs, FLAT_MARK};
pub(crate) use self::format::{Format, Number, promise};
pub(crate) use self::gmres::{Operator, Product, gmres};
pub(crate) use self::job::Job;
pub(crate) use self::layer::Layer;
pub(crate) use self::layout::Tree;
pub(crate) use self::multipole::{MOST_VISITS, Plan, Precision, Sources};
pub use self::options::GpuOptions;
pub(crate) use self::pool::Vector;
pub(crate) use self::rows::Rows;
pub(crate) use self::session::{Session, Tuning, is_too_large};
pub use self::shader::Shader;
pub(crate) use self::shader::{NONE, include};
pub(crate) use self::system::Demand;

/// The shaders of this layer.
pub(crate) const SHADERS: [&Shader; 10] = [
    &layout::LAYOUT,
    &totals::TOTALS,
    &multipole::COVERS,
    &multipole::LISTS,
    &multipole::UPWARD,
    &multipole::DOWNWARD,
    &fields::CAUCHY,
    &fields::SERIES,
    &layer::NEUMANN,
    &gmres::KRYLOV,
];
