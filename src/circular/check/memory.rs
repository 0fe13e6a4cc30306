//! The memory estimate of a circular map: a linear function of its nodes, its curves and its longest curve.
//!
//! The coefficients are fitted to the peaks that `benches/maps` prints, with a margin. They decide only whether a solve
//! is refused before it starts; `tests/memory.rs` checks that one too large is, and that a small one is not.

use crate::discretize::{Gap, Inversion, Rules};
use crate::geometry::Region;
use crate::numerics::available_memory;
use crate::{Error, Result};

/// Bytes for each node, at the peak, which comes while the map is checked.
const NODE_BYTES: usize = 215;
/// More for each node if any curve has joints: its double-double low parts, and its share of the quadrature rule.
const LOW_BYTES: usize = 172;
/// Bytes for each curve.
const CURVE_BYTES: usize = 1500;
/// More for each node of the longest curve, whose equation holds a Krylov basis and a few copies.
const LONGEST_BYTES: usize = 500;
/// Stacks, the allocator's arenas and the least Krylov basis.
const FIXED_BYTES: usize = 64 << 20;

/// Why some nodes cannot be had.
pub(super) enum Excess {
    Memory(Error),
    /// They pass the caller's limit, perhaps for the sake of this gap.
    Nodes(Option<Gap>),
}

/// The rules for these `errors`, if their nodes fit both the memory and the `limit`.
pub(super) fn rules_within(
    region: &Region,
    inversion: Inversion,
    errors: &[f64],
    limit: usize,
) -> Result<Rules, Excess> {
    let (memory, curves) = (available_memory(), errors.len());
    match Rules::adaptive(region, inversion, errors, limit.min(memory / NODE_BYTES)) {
        Ok(rules) => check_memory(region, rules.counts(), memory).map(|()| rules).map_err(Excess::Memory),
        Err(too_many) => {
            let counts = std::iter::repeat_n(too_many.needed.div_ceil(curves), curves);
            let short = check_memory(region, counts, memory).err().filter(|_| memory / NODE_BYTES < limit);
            Err(short.map_or(Excess::Nodes(too_many.gap), Excess::Memory))
        }
    }
}

/// Refuses curves with these `counts` of nodes if they need more than is `available`.
pub(super) fn check_memory(region: &Region, counts: impl Iterator<Item = usize>, available: usize) -> Result<()> {
    let node_bytes = NODE_BYTES + if region.local().iter().all(|curve| curve.is_loop()) { 0 } else { LOW_BYTES };
    let (nodes, longest) =
        counts.fold((0.0, 0.0_f64), |(sum, most), count| (sum + count as f64, most.max(count as f64)));
    let for_nodes =
        nodes * node_bytes as f64 + longest * LONGEST_BYTES as f64 + (region.local().len() * CURVE_BYTES) as f64;
    let needed = (for_nodes + for_nodes.min(FIXED_BYTES as f64)) as u64;
    if needed > available as u64 { Err(Error::OutOfMemory { needed, available: available as u64 }) } else { Ok(()) }
}
