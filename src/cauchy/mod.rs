//! The sums on the CPU.

pub(crate) mod internals {}
