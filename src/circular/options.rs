//! What the caller asks of a solve.

use crate::geometry::Region;
use crate::{Error, Result};

// These are documented defaults and limits, and tune nothing.

const DEFAULT_TOLERANCE: f64 = 1e-10;
const DEFAULT_MAX_SWEEPS: usize = 500;
/// The default limit on nodes. It ends within minutes the solves that a thin part would make endless.
const DEFAULT_MAX_NODES: usize = 500_000;
/// What each piece of each curve adds to that limit.
const NODES_A_PIECE: usize = 500;
/// Nodes that the caller asks for are only kept from exhausting memory: these take about 10 GiB.
const MAX_FIXED_NODES: usize = 20_000_000;
/// Fewer nodes cannot go round a curve.
const MIN_NODES: usize = 4;

/// The iteration that finds the map. Both give the same map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One sweep of Koebe's steps, then series sweeps with Anderson mixing: near-linear in the
    /// number of holes.
    #[default]
    Fast,
    /// Koebe's iteration as in Nasser's paper: quadratic in the number of holes.
    Classic,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) tolerance: f64,
    pub(crate) nodes: Option<usize>,
    pub(crate) method: Method,
    pub(crate) max_nodes: Option<usize>,
    pub(crate) max_sweeps: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: DEFAULT_TOLERANCE,
            nodes: None,
            method: Method::Fast,
            max_nodes: None,
            max_sweeps: DEFAULT_MAX_SWEEPS,
        }
    }
}

impl Options {
    pub(crate) fn node_limit(&self, region: &Region) -> usize {
        let pieces: usize = region.local().iter().map(|curve| curve.pieces().len()).sum();
        let default = DEFAULT_MAX_NODES + NODES_A_PIECE * pieces;
        self.max_nodes.unwrap_or(if self.nodes.is_some() { default.max(MAX_FIXED_NODES) } else { default })
    }

    /// Refuses `count` nodes on each curve if they pass the limit.
    pub(crate) fn check_fixed(&self, region: &Region, count: usize) -> Result<()> {
        let (curves, limit) = (region.local().len(), self.node_limit(region));
        if count.saturating_mul(curves) <= limit {
            return Ok(());
        }
        Err(Error::InvalidInput(format!(
            "{count} nodes on each of {curves} curves exceed the limit of {limit} nodes; give fewer, or raise the limit"
        )))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let fault = if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            format!("the tolerance must lie between 0 and 1, such as 1e-10, but is {}", self.tolerance)
        } else if let Some(nodes) = self.nodes.filter(|&nodes| nodes < MIN_NODES) {
            format!("a curve needs at least {MIN_NODES} nodes, but {nodes} were asked for")
        } else if self.max_sweeps == 0 || self.max_nodes == Some(0) {
            "the limits on nodes and sweeps must be at least 1".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::InvalidInput(fault))
    }
}
