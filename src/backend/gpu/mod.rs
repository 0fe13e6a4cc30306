//! The solver's work on nodes that stay on a GPU, and a finished map's evaluation there.

mod chart;
mod circles;
mod cost;
mod device;
mod device_nodes;
mod equation;
mod history;
mod moves;
mod planned;
mod quadtree;
mod rules;
#[cfg(test)]
mod tests;
mod twins;

pub(crate) use self::chart::{Charts, Query, Reading, Verdict};
pub(crate) use self::cost::{Workload, is_worth_opening};
pub use self::device::Gpu;
pub(crate) use self::device::{open_hardware, survey};
pub(crate) use self::device_nodes::DeviceNodes;
pub(crate) use self::planned::Planned;
use crate::sums::gpu::{self, Shader};

/// Every shader.
pub fn shaders() -> impl Iterator<Item = &'static Shader> {
    let own = [
        &circles::CIRCLES,
        &circles::SPECTRA,
        &equation::EQUATION,
        &rules::SPACING,
        &moves::MOVES,
        &history::MIXING,
        &chart::CHART,
    ];
    gpu::SHADERS.into_iter().chain(own)
}
