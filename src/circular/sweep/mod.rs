//! The kinds of sweep: one pass that makes every curve rounder.

mod batch;
mod series;
mod tree;

pub(crate) use self::batch::batch_sweep;
pub(crate) use self::series::{MAX_DERIVATIVE, MIN_EXPLAINED, series_terms};
pub(crate) use self::tree::{Order, koebe_sweep, within};
