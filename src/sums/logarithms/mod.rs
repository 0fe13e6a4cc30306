//! Sums of the logarithms that carry charges, at any points.

mod lookup;
mod tree;

pub(crate) use self::lookup::{LogarithmLookup, ORIGIN_RADIUS, reflect};
