//! What every stage of a solve shares.

use std::sync::Arc;

use super::progress::{Callback, Monitor};
use crate::backend::Engine;

pub(crate) struct Context<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) monitor: &'a Monitor<'a>,
    pub(crate) controls: &'a Controls,
}

/// The settings that bound a solve's use of the machine. A map keeps its solver's, for the solves that its methods make.
#[derive(Clone, Default)]
pub(crate) struct Controls {
    pub(crate) max_nodes: Option<usize>,
    pub(crate) threads: Option<usize>,
    pub(crate) callback: Option<Arc<Callback>>,
}
