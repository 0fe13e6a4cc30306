//! The sums that take the time, on the CPU and on vectors that stay on a GPU.

mod accuracy;
mod arguments;
mod arithmetic;
mod backend;
mod cpu;
mod curve_tree;
#[cfg(feature = "gpu")]
pub(crate) mod gpu;
mod interface;
mod logarithms;
mod spectrum;
mod usage;

pub use self::arithmetic::Arithmetic;
pub use self::backend::Backend;
pub(crate) use self::cpu::{ChargeLookup, FmmPlan, SeriesLookup, analyse_curve, fit_circle};
pub use self::cpu::{Cpu, Direct, count_terms};
pub(crate) use self::curve_tree::Member;
pub use self::interface::{Curves, Field, Kernel, Points, Series, Sums};
pub(crate) use self::interface::{FULL_ACCURACY, accuracy_for};
pub(crate) use self::logarithms::{LogarithmLookup, NeutralCharges, ORIGIN_RADIUS, reflect};
pub(crate) use self::spectrum::{CircleFit, MAX_TERMS, NEGLIGIBLE_TERM, RESOLVED_TURNS, Spectrum};
pub(crate) use self::usage::Counters;
pub use self::usage::DeviceUsage;
#[cfg(feature = "gpu")]
pub(crate) use self::{accuracy::WIDEST_RATIO, spectrum::MAX_HEIGHT};
