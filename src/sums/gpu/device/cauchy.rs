//! Σ_j q_j/(source_j − target), and its derivative, on a device.

use std::ops::Range;

use num_complex::Complex64;

use super::call::Call;
use super::device_job::{DeviceJob, Outputs, Terms};
use super::format::{CHARGE_BITS, NumberFormat, difference, inverse, largest, point, scale_to, size};
use super::part::KernelShape;
use super::shader::Shader;
use super::tiling::{LeafExpansion, Tiling};
use crate::Result;
use crate::sums::cpu::{Cpu, Patch, Plan, PlanOptions};
use crate::sums::gpu::accelerator::Load;
use crate::sums::interface::{Field, Points, Sums};

impl Call<'_> {
    pub fn cauchy(self, sources: Points, charges: &[&[Complex64]], targets: Points) -> Result<Vec<Vec<Complex64>>> {
        match self.pairs(sources, charges, targets, self.plan_options(false))? {
            Some(outputs) => Ok(outputs),
            None => Cpu.cauchy(sources, charges, targets, self.accuracy),
        }
    }

    pub fn cauchy_with_derivatives(
        self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
    ) -> Result<Vec<Field>> {
        let Some(outputs) = self.pairs(sources, charges, targets, self.plan_options(true))? else {
            return Cpu.cauchy_with_derivatives(sources, charges, targets, self.accuracy);
        };
        let mut outputs = outputs.into_iter();
        Ok(std::iter::from_fn(|| Some(Field { values: outputs.next()?, derivatives: outputs.next()? })).collect())
    }

    pub fn mutual(self, nodes: Points, charges: &[Complex64]) -> Result<Field> {
        match self.pairs(nodes, &[charges], nodes, PlanOptions { others_only: true, ..self.plan_options(true) })? {
            Some(mut outputs) => Ok(Field { derivatives: outputs.swap_remove(1), values: outputs.swap_remove(0) }),
            None => Cpu.mutual(nodes, charges, self.accuracy),
        }
    }

    /// The outputs, or `None` if there are points that no scale or tree can hold.
    fn pairs(
        self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        options: PlanOptions,
    ) -> Result<Option<Vec<Vec<Complex64>>>> {
        let derivatives = options.derivatives;
        let load = Load::of_pairs(sources.high.len(), targets.high.len());
        // Sources that huddle round the origin must not put all targets out of range.
        let nearest = targets.high.iter().map(|&z| size(z)).filter(|size| size.is_normal()).reduce(f64::min);
        let extent = largest(sources.high).max(nearest.unwrap_or(0.0));
        let format = NumberFormat::new(self.arithmetic, extent, !(sources.low.is_empty() && targets.low.is_empty()));
        let layout = KernelShape { shader: Shader::Cauchy, format, vectors: charges.len(), derivatives };

        let mut tiling = Tiling::new(self.longest_task(layout));
        let mut patches = Vec::new();
        if !options.others_only && self.is_dense(load) && sources.high.iter().all(|z| z.is_finite()) {
            tiling.add_dense(0..sources.high.len(), 0..targets.high.len());
        } else if let Some(plan) = Plan::of_points(sources, targets, options) {
            patches = plan.charge_patches(sources, charges);
            tiling.add_tree(&plan, &patches, 0);
        } else {
            self.count_on_host(load);
            return Ok(None);
        }

        let scales: Vec<_> = charges.iter().map(|charges| scale_to(CHARGE_BITS, largest(charges))).collect();
        let table = format.table(sources, &tiling.source_order, charges, &scales);
        let job = DeviceJob::new(self, layout, tiling, table, targets);
        job.run(&Cauchy { layout, sources, order: &job.tiling.source_order, charges, scales, targets, patches })
            .map(Some)
    }
}

struct Cauchy<'a> {
    layout: KernelShape,
    sources: Points<'a>,
    order: &'a [usize],
    charges: &'a [&'a [Complex64]],
    scales: Vec<f64>,
    targets: Points<'a>,
    patches: Vec<Patch>,
}

impl Cauchy<'_> {
    /// The vector of charges that an output belongs to, and whether it is a derivative.
    fn meaning(&self, output: usize) -> (usize, bool) {
        if self.layout.derivatives { (output / 2, output % 2 == 1) } else { (output, false) }
    }
}

impl Terms for Cauchy<'_> {
    fn units(&self) -> [f64; 4] {
        let length = self.layout.format.scale;
        std::array::from_fn(|output| {
            let (vector, derivative) = self.meaning(output);
            length / self.scales.get(vector).unwrap_or(&1.0) * if derivative { length } else { 1.0 }
        })
    }

    fn coefficient(&self, leaf: &LeafExpansion, which: usize, power: usize) -> Complex64 {
        let (vector, derivative) = self.meaning(which);
        let coefficients = &self.patches[leaf.patch].coefficients[vector * leaf.terms..];
        if derivative { leaf.differentiated(coefficients, power) } else { coefficients[power] }
    }

    fn on_host(&self, target: usize, rows: &[Range<usize>], mut sums: Outputs) -> Outputs {
        for &source in rows.iter().flat_map(|rows| &self.order[rows.clone()]) {
            let inverse = inverse(difference(point(self.sources, source), point(self.targets, target)));
            for (output, sum) in sums.iter_mut().enumerate().take(self.layout.outputs()) {
                let (vector, derivative) = self.meaning(output);
                let term = self.charges[vector][source] * inverse;
                *sum += if derivative { term * inverse } else { term };
            }
        }
        sums
    }
}
