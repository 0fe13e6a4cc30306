//! The kinds of sweep: one pass that makes every curve rounder.

mod batch;
mod displace;
mod series;
mod tree;

pub(crate) use self::batch::batch_sweep;
pub(crate) use self::series::{MIN_EXPLAINED, series_sweep, series_terms};
pub(crate) use self::tree::{Order, follow, koebe_sweep, within};
