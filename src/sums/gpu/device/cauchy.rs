//! Σ_j q_j/(source_j − target), and its derivative, on a device.

use std::ops::Range;

use num_complex::Complex64;

use super::call::Call;
use super::format::{CHARGE_BITS, NumberFormat, difference, inverse, largest, point, scale_to, size};
use super::job::{Job, Outputs, Terms};
use super::part::KernelShape;
use super::shader::Shader;
use super::tiling::{LeafExpansion, Tiling};
use crate::Result;
use crate::sums::cpu::{Cpu, Plan};
use crate::sums::gpu::accelerator::Load;
use crate::sums::interface::{Field, Points, Sums};

impl Call<'_> {
    pub fn cauchy(self, sources: Points, charges: &[&[Complex64]], targets: Points) -> Result<Vec<Vec<Complex64>>> {
        match self.pairs(sources, charges, targets, false)? {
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
        let Some(outputs) = self.pairs(sources, charges, targets, true)? else {
            return Cpu.cauchy_with_derivatives(sources, charges, targets, self.accuracy);
        };
        let mut outputs = outputs.into_iter();
        Ok(std::iter::from_fn(|| Some(Field { values: outputs.next()?, derivatives: outputs.next()? })).collect())
    }

    /// The outputs, or `None` if there are points that no scale or tree can hold.
    fn pairs(
        self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        derivatives: bool,
    ) -> Result<Option<Vec<Vec<Complex64>>>> {
        let load = Load::of_pairs(sources.high.len(), targets.high.len());
        // Sources that huddle round the origin must not put all targets out of range.
        let nearest = targets.high.iter().map(|&z| size(z)).filter(|size| size.is_normal()).reduce(f64::min);
        let extent = largest(sources.high).max(nearest.unwrap_or(0.0));
        let format = NumberFormat::new(self.arithmetic, extent, !(sources.low.is_empty() && targets.low.is_empty()));
        let layout = KernelShape { shader: Shader::Cauchy, format, vectors: charges.len(), derivatives };

        let mut tiling = Tiling::new(self.longest_task(layout));
        let mut locals = Vec::new();
        if self.is_dense(load) && sources.high.iter().all(|z| z.is_finite()) {
            tiling.add_dense(0..sources.high.len(), 0..targets.high.len());
        } else if let Some(plan) = Plan::for_points(sources, targets, self.accuracy, derivatives, self.leaf_size) {
            tiling.add_tree(&plan, 0);
            locals = plan.cauchy_locals(sources, charges);
        } else {
            self.count_on_host(load);
            return Ok(None);
        }

        let scales: Vec<_> = charges.iter().map(|charges| scale_to(CHARGE_BITS, largest(charges))).collect();
        let table = format.table(sources, &tiling.source_order, charges, &scales);
        let job = Job::new(self, layout, tiling, table, targets);
        job.run(&Cauchy { layout, sources, order: &job.tiling.source_order, charges, scales, targets, locals })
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
    locals: Vec<Complex64>,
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
        let coefficients = &self.locals[leaf.first * self.charges.len() + vector * leaf.terms..];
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
