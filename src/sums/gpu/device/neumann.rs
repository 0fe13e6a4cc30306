//! (Kx)_i = Σ_j w_j (x_j − x_i)/(node_j − node_i) on a device, for a batch of independent curves.
//!
//! The geometry is sent once; each product sends only the density and, for a long curve, the
//! expansions of its far field, Σ w_j x_j/(node_j − node_i) − x_i Σ w_j/(node_j − node_i).

use std::ops::Range;

use num_complex::Complex64;

use super::call::Call;
use super::device_job::{DeviceJob, Outputs, Terms};
use super::format::{CHARGE_BITS, NumberFormat, difference, inverse, largest, point, scale_to};
use super::part::KernelShape;
use super::shader::Shader;
use super::tiling::{LeafExpansion, Tiling};
use crate::Result;
use crate::sums::cpu::{Cpu, Patch, Plan};
use crate::sums::gpu::accelerator::Load;
use crate::sums::interface::{Kernel, Points, Sums};

impl<'a> Call<'a> {
    pub fn kernel(self, nodes: Points<'a>, weights: &'a [Complex64]) -> Result<Box<dyn Kernel + 'a>> {
        let format = NumberFormat::new(self.arithmetic, largest(nodes.high), !nodes.low.is_empty());
        let layout = KernelShape { shader: Shader::Neumann, format, vectors: 1, derivatives: false };
        let mut tiling = Tiling::new(self.longest_task(layout));
        let (mut trees, mut weight_patches) = (Vec::new(), Vec::new());
        for curve in nodes.ranges() {
            let (points, load) = (nodes.slice(curve.clone()), Load::of_pairs(curve.len(), curve.len()));
            if self.is_dense(load) && points.high.iter().all(|z| z.is_finite()) {
                tiling.add_dense(curve.clone(), curve);
            } else if let Some(plan) = Plan::of_points(points, points, self.plan_options(false)) {
                let patches = plan.charge_patches(points, &[&weights[curve.clone()]]);
                tiling.add_tree(&plan, &patches, curve.start);
                weight_patches.extend(patches);
                trees.push((curve, plan));
            } else {
                self.count_on_host(load);
                return Cpu.kernel(nodes, weights, self.accuracy);
            }
        }
        let weight_scale = scale_to(CHARGE_BITS, largest(weights));
        let table = format.table(nodes, &tiling.source_order, &[weights], &[weight_scale]);
        let job = DeviceJob::new(self, layout, tiling, table, nodes);
        Ok(Box::new(DeviceKernel { job, nodes, weights, trees, weight_patches, unit: format.scale / weight_scale }))
    }
}

struct DeviceKernel<'a> {
    job: DeviceJob<'a>,
    nodes: Points<'a>,
    weights: &'a [Complex64],
    /// The long curves.
    trees: Vec<(Range<usize>, Plan)>,
    weight_patches: Vec<Patch>,
    /// The true value of a shader's weight/distance of 1.
    unit: f64,
}

impl Kernel for DeviceKernel<'_> {
    fn apply(&mut self, density: &[f64]) -> Result<Vec<Complex64>> {
        // K ignores a constant, so each curve's density loses its mean and gets a scale of its own:
        // the shader's digits then all go to its variation.
        let mut density = density.to_vec();
        let mut scales = Vec::new();
        for curve in self.nodes.ranges() {
            let values = &mut density[curve];
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let scale = scale_to(0, values.iter().map(|value| (value - mean).abs()).fold(0.0, f64::max));
            values.iter_mut().for_each(|value| *value = (*value - mean) * scale);
            scales.push(scale);
        }
        let mut patches = Vec::new();
        for (curve, plan) in &self.trees {
            let charges: Vec<_> = curve.clone().map(|node| self.weights[node] * density[node]).collect();
            patches.extend(plan.charge_patches(self.nodes.slice(curve.clone()), &[&charges]));
        }
        let mut product = self.job.run(&Product { curves: self, density, patches })?.swap_remove(0);
        for (curve, scale) in self.nodes.ranges().zip(scales) {
            product[curve].iter_mut().for_each(|value| *value /= scale);
        }
        Ok(product)
    }

    fn apply_real(&mut self, density: &[f64], product: &mut [f64]) -> Result<()> {
        product.iter_mut().zip(self.apply(density)?).for_each(|(real, value)| *real = value.re);
        Ok(())
    }

    fn roughness(&self) -> f64 {
        0.0
    }
}

struct Product<'a> {
    curves: &'a DeviceKernel<'a>,
    density: Vec<f64>,
    patches: Vec<Patch>,
}

impl Terms for Product<'_> {
    fn units(&self) -> [f64; 4] {
        [self.curves.unit; 4]
    }

    fn coefficient(&self, leaf: &LeafExpansion, which: usize, power: usize) -> Complex64 {
        [&self.patches, &self.curves.weight_patches][which][leaf.patch].coefficients[power]
    }

    fn on_host(&self, target: usize, rows: &[Range<usize>], expansions: Outputs) -> Outputs {
        let DeviceKernel { job, nodes, weights, .. } = self.curves;
        let own = self.density[target];
        let mut sums = Outputs::default();
        sums[0] = expansions[0] - expansions[1] * own;
        for &source in rows.iter().flat_map(|rows| &job.tiling.source_order[rows.clone()]) {
            let inverse = inverse(difference(point(*nodes, source), point(*nodes, target)));
            sums[0] += weights[source] * inverse * (self.density[source] - own);
        }
        sums
    }

    fn density(&self) -> &[f64] {
        &self.density
    }
}
