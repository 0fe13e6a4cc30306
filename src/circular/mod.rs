//! Computing the circular map: nodes, sweeps, the error estimate and refinement.

mod alpha;
mod builder;
mod check;
mod context;
mod evaluator;
mod iterate;
pub(crate) mod map;
mod options;
mod progress;
mod shortfall;
mod sweep;
mod timer;

pub use self::builder::Solver;
pub(crate) use self::check::plane;
pub(crate) use self::context::Context;
pub use self::evaluator::Evaluator;
pub use self::options::Method;
pub(crate) use self::options::Options;
pub use self::progress::Progress;
pub use self::shortfall::Shortfall;
pub use crate::discretize::Cause;
