//! What every stage of a solve shares.

use super::progress::Monitor;
use crate::backend::Engine;

pub(crate) struct Context<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) monitor: &'a Monitor<'a>,
}
