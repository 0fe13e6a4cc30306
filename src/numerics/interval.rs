//! The bounds of a tuning constant.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval<T> {
    pub(crate) least: T,
    pub(crate) most: T,
}
