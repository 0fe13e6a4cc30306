//! Splits a tiling into parts that each fit the device's buffers and take one round trip.
//!
//! A part's buffer of `Number`s holds its sources, then its targets (one slot for each target of
//! each task), and last what changes from run to run: densities and expansions.

use std::ops::Range;

use super::format::NumberFormat;
use super::shader::{Shader, TILE};
use super::tiling::{LeafExpansion, Task, Tiling};

/// The bytes of a range in the lists, and of a receipt.
const PAIR_BYTES: usize = 8;
/// The pairs of words that describe a task.
const TASK_PAIRS: usize = 3;
/// The most terms in a leaf's expansion.
const LONGEST_EXPANSION: usize = 64;

/// What a kernel reads and writes, counted in `Number`s.
#[derive(Clone, Copy, Debug)]
pub(super) struct KernelShape {
    pub shader: Shader,
    pub format: NumberFormat,
    /// The sums for each target: one for each vector of charges.
    pub vectors: usize,
    /// Whether each sum is followed by its derivative.
    pub derivatives: bool,
}

impl KernelShape {
    /// The results for each target.
    pub fn outputs(self) -> usize {
        self.vectors << usize::from(self.derivatives)
    }

    /// The size of a row in the table of sources. A series takes many rows of one `Number`.
    pub fn source_size(self) -> usize {
        if self.shader == Shader::Series { 1 } else { self.format.place_size + self.vectors }
    }

    /// The rows at the start of a range that are not terms: a series' centre and radius.
    pub fn range_head(self) -> usize {
        if self.shader == Shader::Series { self.format.place_size + 1 } else { 0 }
    }

    /// The expansions of each leaf.
    pub fn expansions(self) -> usize {
        if self.shader == Shader::Neumann { 2 } else { self.outputs() }
    }

    /// The size of the densities at so many points.
    pub fn density_size(self, points: usize) -> usize {
        if self.shader == Shader::Neumann { points.div_ceil(2) } else { 0 }
    }

    /// The most rows that one task can read through buffers of `budget` bytes.
    pub fn rows_within(self, budget: usize) -> usize {
        let fixed = self.task_bytes(TILE, 0) + self.expansion_bytes(LONGEST_EXPANSION);
        budget.saturating_sub(fixed) / (self.row_bytes() + PAIR_BYTES)
    }

    fn number_bytes(self) -> usize {
        4 * self.format.words()
    }

    fn row_bytes(self) -> usize {
        (self.source_size() + self.density_size(1)) * self.number_bytes()
    }

    fn expansion_bytes(self, terms: usize) -> usize {
        self.expansions() * terms * self.number_bytes()
    }

    fn task_bytes(self, slots: usize, ranges: usize) -> usize {
        let slot_size = self.format.place_size + 1 + self.density_size(1) + self.outputs();
        slots * (slot_size * self.number_bytes() + PAIR_BYTES) + (TASK_PAIRS + ranges) * PAIR_BYTES
    }
}

/// Consecutive tasks, and what they read.
#[derive(Debug, Default)]
pub(super) struct Part {
    pub tasks: Range<usize>,
    /// The rows of the table that it reads, in ascending order, so that ranges stay ranges.
    pub rows: Vec<usize>,
    /// The first slot of each task.
    pub first_slots: Vec<usize>,
    pub slots: usize,
    /// Its tasks' expansions, each once.
    pub expansions: Vec<LeafExpansion>,
}

impl Part {
    /// Parts whose input and output together take at most `budget` bytes.
    pub fn split(tiling: &Tiling, layout: KernelShape, table_rows: usize, budget: usize) -> Vec<Self> {
        let mut parts = Vec::new();
        let (mut part, mut bytes) = (Self::default(), 0);
        let mut taken = vec![false; table_rows];
        let mut next = 0;
        while let Some(task) = tiling.tasks.get(next) {
            let expansion = part.new_expansion(task);
            // Most ranges have been taken whole by a neighbouring task.
            let fresh: Vec<usize> = (tiling.ranges_of(task).iter())
                .filter(|&range| !taken[range.clone()].iter().fold(true, |all, &taken| all & taken))
                .flat_map(|range| range.clone().filter(|&row| !taken[row]))
                .collect();
            bytes += fresh.len() * layout.row_bytes()
                + layout.task_bytes(task.targets.len(), task.ranges.len())
                + layout.expansion_bytes(expansion.map_or(0, |expansion| expansion.terms));
            if bytes > budget && !part.tasks.is_empty() {
                part.rows.iter().for_each(|&row| taken[row] = false);
                parts.push(std::mem::replace(&mut part, Self { tasks: next..next, ..Self::default() }));
                bytes = 0;
                continue;
            }
            fresh.iter().for_each(|&row| taken[row] = true);
            part.rows.extend(fresh);
            part.expansions.extend(expansion);
            part.first_slots.push(part.slots);
            part.slots += task.targets.len();
            next += 1;
            part.tasks.end = next;
        }
        parts.extend((!part.tasks.is_empty()).then_some(part));
        parts.iter_mut().for_each(|part| part.rows.sort());
        parts
    }

    fn new_expansion(&self, task: &Task) -> Option<LeafExpansion> {
        task.expansion.filter(|new| self.expansions.last().is_none_or(|last| last.patch != new.patch))
    }

    /// The tasks as the shaders' `Task`, and then their ranges. The expansions start at `Number` `first_expansion`.
    pub fn lists(&self, tiling: &Tiling, layout: KernelShape, first_expansion: usize) -> Vec<u32> {
        let tasks = &tiling.tasks[self.tasks.clone()];
        let (mut heads, mut ranges) = (Vec::new(), Vec::new());
        let (mut expansion, mut coefficient) = (0, first_expansion);
        for (task, &first_slot) in tasks.iter().zip(&self.first_slots) {
            let first_range = TASK_PAIRS * tasks.len() + ranges.len() / 2;
            for range in tiling.ranges_of(task) {
                let start = self.rows.partition_point(|&row| row < range.start);
                ranges.extend([start, start + range.len()]);
            }
            if task.expansion.is_some_and(|own| own.patch != self.expansions[expansion].patch) {
                coefficient += layout.expansions() * self.expansions[expansion].terms;
                expansion += 1;
            }
            let terms = task.expansion.map_or(0, |own| own.terms);
            let end_range = first_range + task.ranges.len();
            heads.extend([first_slot, task.targets.len(), first_range, end_range, coefficient, terms]);
        }
        heads.into_iter().chain(ranges).map(|value| value as u32).collect()
    }
}
