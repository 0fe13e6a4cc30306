//! What every stage of a solve shares.

use super::progress::Monitor;
use crate::sums::Engine;

pub(crate) struct Context<'a> {
    pub(crate) sums: &'a Engine,
    pub(crate) monitor: &'a Monitor<'a>,
}
