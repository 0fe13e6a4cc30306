//! Runs a tiling on the device, checks the receipts, and adds up the results.
//!
//! A shader leaves out the pairs that are too close for its limbs and says so in its receipt. Those
//! pairs, and targets beyond its range, are computed here in doubles, so no input costs accuracy.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex64;
use rayon::prelude::*;

use super::call::Call;
use super::connection::{Reply, Request, TaskHeader};
use super::format::point;
use super::part::{KernelShape, Part};
use super::shader::{NONE, SEVERAL, TILE};
use super::tiling::{LeafExpansion, Task, Tiling};
use crate::Result;
use crate::sums::interface::Points;

/// The fewest tasks whose encoding or decoding is worth handing to another thread.
const TASKS_A_THREAD: usize = 64;

/// Up to four results for one target.
pub(super) type Outputs = [Complex64; 4];

/// What a job needs to know of the sum in one run.
pub(super) trait Terms: Sync {
    /// The true value of a shader's 1 in each output, and in the expansion of the same number.
    fn units(&self) -> [f64; 4];

    /// Coefficient `power` of expansion number `which` of a leaf.
    fn coefficient(&self, leaf: &LeafExpansion, which: usize, power: usize) -> Complex64;

    /// In doubles, the outputs at the caller's `target` from these rows and these values of the expansions.
    fn on_host(&self, target: usize, rows: &[Range<usize>], expansions: Outputs) -> Outputs;

    /// The scaled density at each of the caller's points, for the kernel that reads one.
    fn density(&self) -> &[f64] {
        &[]
    }
}

/// A part, with the input that is the same in every run.
struct Loaded {
    part: Part,
    /// Tells the device whether it still holds `lists` and `geometry`.
    identity: u64,
    header: TaskHeader,
    lists: Vec<u32>,
    geometry: Vec<u32>,
    /// The number of tasks in each dispatch.
    dispatches: Vec<u32>,
}

/// A sum that is ready to run, once or many times.
pub(super) struct DeviceJob<'a> {
    call: Call<'a>,
    layout: KernelShape,
    targets: Points<'a>,
    pub tiling: Tiling,
    parts: Vec<Loaded>,
}

impl<'a> DeviceJob<'a> {
    /// `table` holds the sources, in rows of `layout.source_size()`.
    pub fn new(call: Call<'a>, layout: KernelShape, tiling: Tiling, table: Vec<u32>, targets: Points<'a>) -> Self {
        let rows = table.len() / (layout.source_size() * layout.format.words());
        let parts = Part::split(&tiling, layout, rows, call.context.buffer_bytes);
        let mut job = Self { call, layout, targets, tiling, parts: Vec::new() };
        job.parts = parts.into_iter().map(|part| job.load(part, &table)).collect();
        job
    }

    fn load(&self, part: Part, table: &[u32]) -> Loaded {
        static IDENTITIES: AtomicU64 = AtomicU64::new(0);
        let (layout, format) = (self.layout, self.layout.format);
        let slot_size = format.place_size + usize::from(!part.expansions.is_empty());
        let first_slot = part.rows.len() * layout.source_size();
        let first_source_density = first_slot + part.slots * slot_size;
        let first_slot_density = first_source_density + layout.density_size(part.rows.len());
        let first_expansion = first_slot_density + layout.density_size(part.slots);

        let mut geometry = vec![0; first_source_density * format.words()];
        let (sources, mut slots) = geometry.split_at_mut(first_slot * format.words());
        let row_words = layout.source_size() * format.words();
        for (words, &row) in sources.chunks_exact_mut(row_words).zip(&part.rows) {
            words.copy_from_slice(&table[row * row_words..][..row_words]);
        }
        let slot_words = slot_size * format.words();
        let tiles: Vec<_> = (self.tasks(&part).iter())
            .filter_map(|task| Some((task, slots.split_off_mut(..task.targets.len() * slot_words)?)))
            .collect();
        tiles.into_par_iter().with_min_len(TASKS_A_THREAD).for_each(|(task, words)| {
            for (words, &target) in words.chunks_exact_mut(slot_words).zip(self.targets_of(task)) {
                let target = point(self.targets, target);
                if format.reaches(target[0]) {
                    format.put_place(target, words);
                    if let Some(expansion) = &task.expansion {
                        format.put(expansion.variable(target), words, format.place_size);
                    }
                }
            }
        });

        let header = TaskHeader {
            closest: format.closest,
            place_size: format.place_size as u32,
            source_size: layout.source_size() as u32,
            slot_size: slot_size as u32,
            outputs: layout.outputs() as u32,
            derivatives: layout.derivatives.into(),
            first_slot: first_slot as u32,
            first_source_density: first_source_density as u32,
            first_slot_density: first_slot_density as u32,
            ..TaskHeader::default()
        };
        let lists = part.lists(&self.tiling, layout, first_expansion);
        let identity = IDENTITIES.fetch_add(1, Ordering::Relaxed);
        Loaded { dispatches: self.dispatches(&part), part, identity, header, lists, geometry }
    }

    /// Groups the tasks so that no dispatch passes the limit on workgroups or wakes a watchdog.
    fn dispatches(&self, part: &Part) -> Vec<u32> {
        let most_terms = self.call.terms_a_dispatch();
        let (mut dispatches, mut terms) = (Vec::new(), 0.0);
        for task in self.tasks(part) {
            let more = (TILE * self.terms_of(task)) as f64;
            terms += more;
            match dispatches.last_mut() {
                Some(tasks) if *tasks < self.call.context.groups && terms <= most_terms => *tasks += 1,
                _ => {
                    dispatches.push(1);
                    terms = more;
                }
            }
        }
        dispatches
    }

    /// Each output at every target.
    pub fn run(&self, sum: &impl Terms) -> Result<Vec<Vec<Complex64>>> {
        let mut outputs = vec![vec![Complex64::ZERO; self.targets.high.len()]; self.layout.outputs()];
        for loaded in &self.parts {
            let part = &loaded.part;
            let reply = self.call.context.run(&Request {
                arithmetic: self.layout.format.arithmetic,
                shader: self.layout.shader,
                identity: loaded.identity,
                header: loaded.header,
                lists: &loaded.lists,
                geometry: &loaded.geometry,
                changing: &self.changing(part, sum),
                dispatches: &loaded.dispatches,
                slots: part.slots,
                result_words: part.slots * self.layout.outputs() * self.layout.format.words(),
            })?;
            let tiles: Vec<_> = (self.tasks(part).par_iter().zip(&part.first_slots).with_min_len(TASKS_A_THREAD))
                .map(|(task, &first_slot)| self.read(task, first_slot, part, &reply, sum))
                .collect::<Result<_>>()?;
            let mut counters = reply.counters;
            for (task, (values, host_work)) in self.tasks(part).iter().zip(tiles) {
                for (&target, values) in self.targets_of(task).iter().zip(values) {
                    outputs.iter_mut().zip(values).for_each(|(output, value)| output[target] += value);
                }
                counters.work += (task.targets.len() * self.terms_of(task)) as u64;
                counters.host_work += host_work as u64;
            }
            self.call.count(|total| *total += counters);
        }
        self.call.count(|total| total.calls[self.call.arithmetic as usize] += u64::from(!self.parts.is_empty()));
        Ok(outputs)
    }

    /// The densities and the expansions.
    fn changing(&self, part: &Part, sum: &impl Terms) -> Vec<u32> {
        let (format, units) = (self.layout.format, sum.units());
        let mut numbers = Vec::new();
        if let density @ [_, ..] = sum.density() {
            let sources = part.rows.iter().map(|&row| density[self.tiling.source_order[row]]);
            let slots = self.tasks(part).iter().flat_map(|task| self.targets_of(task)).map(|&target| density[target]);
            for reals in [sources.collect::<Vec<_>>(), slots.collect()] {
                numbers.extend(reals.chunks(2).map(|two| Complex64::new(two[0], two[two.len() - 1])));
            }
        }
        for leaf in &part.expansions {
            for (which, unit) in units.iter().enumerate().take(self.layout.expansions()) {
                numbers.extend((0..leaf.terms).map(|power| sum.coefficient(leaf, which, power) / unit));
            }
        }
        let mut words = vec![0; numbers.len() * format.words()];
        numbers.into_iter().enumerate().for_each(|(index, z)| format.put(z, &mut words, index));
        words
    }

    /// A task's outputs for each of its targets, and how many terms had to be computed here.
    fn read(
        &self,
        task: &Task,
        first_slot: usize,
        part: &Part,
        reply: &Reply,
        sum: &impl Terms,
    ) -> Result<(Vec<Outputs>, usize)> {
        let (layout, units, terms) = (self.layout, sum.units(), self.terms_of(task));
        let (mut values, mut host_work) = (Vec::with_capacity(TILE), 0);
        for (slot, &target) in (first_slot..).zip(self.targets_of(task)) {
            let (summed, left_out) = reply.receipt(slot);
            let row = part.rows.get(left_out as usize);
            if summed as usize != terms || (row.is_none() && left_out != NONE && left_out != SEVERAL) {
                return Err(self
                    .call
                    .context
                    .failure(format_args!("a dispatch was cut short: a target has no receipt for its {terms} terms")));
            }
            let mut outputs = Outputs::default();
            for (output, value) in outputs.iter_mut().enumerate().take(layout.outputs()) {
                *value = layout.format.get(reply.results(), slot * layout.outputs() + output) * units[output];
            }
            let usable = layout.format.reaches(self.targets.high[target]) && outputs.iter().all(|z| z.is_finite());
            if left_out == SEVERAL || !usable {
                outputs = sum.on_host(target, self.tiling.ranges_of(task), self.expand(task, target, sum));
                host_work += terms;
            } else if let Some(&row) = row {
                let pair = sum.on_host(target, std::slice::from_ref(&(row..row + 1)), Outputs::default());
                outputs.iter_mut().zip(pair).for_each(|(output, term)| *output += term);
                // Nearly always the source is the target itself, and adds nothing.
                host_work += usize::from(pair != Outputs::default());
            }
            values.push(outputs);
        }
        Ok((values, host_work))
    }

    /// The task's expansions at `target`, in doubles.
    fn expand(&self, task: &Task, target: usize, sum: &impl Terms) -> Outputs {
        let mut values = Outputs::default();
        if let Some(leaf) = &task.expansion {
            let variable = leaf.variable(point(self.targets, target));
            for (which, value) in values.iter_mut().enumerate().take(self.layout.expansions()) {
                (0..leaf.terms)
                    .rev()
                    .for_each(|power| *value = *value * variable + sum.coefficient(leaf, which, power));
            }
        }
        values
    }

    fn tasks(&self, part: &Part) -> &[Task] {
        &self.tiling.tasks[part.tasks.clone()]
    }

    fn targets_of(&self, task: &Task) -> &[usize] {
        &self.tiling.target_order[task.targets.clone()]
    }

    /// The terms that a shader sums for each target of `task`.
    fn terms_of(&self, task: &Task) -> usize {
        let near: usize = self.tiling.ranges_of(task).iter().map(|range| range.len() - self.layout.range_head()).sum();
        near + task.expansion.map_or(0, |leaf| leaf.terms * self.layout.expansions())
    }
}
