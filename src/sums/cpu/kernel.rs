//! The boundary kernel of independent curves, (Kx)_i = Σ_{j≠i} w_j (x_j − x_i)/(node_j − node_i).
//!
//! Near terms keep the difference x_j − x_i, since w_j/(node_j − node_i) can be large. In the FMM's far field it is
//! not, and the sum is taken apart: that of the charges w x, less x_i times that of the charges w.

use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use super::arguments::check_length;
use super::dense::Matrix;
use super::direct::{Charges, Layer, add_layer};
use super::field::Strategy;
use super::fmm::{LEAF_SIZE, Plan, Sources};
use super::lanes::Quad;
use super::tile::{Output, PARALLEL_PAIRS, ZEROS, for_each_tile, tabulate};
use crate::Result;
use crate::numerics::NOWHERE;
use crate::sums::interface::{Kernel, Points};

/// The most nodes for which a stored matrix, over the dozen or two products of a solve, beats the FMM.
const LARGEST_MATRIX: usize = 768;
/// The most entries stored for all curves together: 128 MiB.
const MOST_ENTRIES: usize = 1 << 24;
/// Without a stored matrix, the most nodes for which the direct sum beats the FMM.
const LARGEST_DIRECT: usize = 200;

/// The kernel of some curves.
pub(super) struct CurveKernels<'a> {
    curves: Vec<CurveKernel<'a>>,
    nodes: usize,
    parallel: bool,
}

impl<'a> CurveKernels<'a> {
    pub fn new(nodes: Points<'a>, weights: &'a [Complex64], starts: &[usize], accuracy: f64, method: Strategy) -> Self {
        let mut entries = 0;
        let mut choose = |count: usize| {
            if count <= LARGEST_MATRIX && entries + count * count <= MOST_ENTRIES {
                entries += count * count;
                ProductMethod::Stored(None)
            } else if count <= LARGEST_DIRECT || method == Strategy::Direct {
                ProductMethod::Direct
            } else {
                ProductMethod::Unplanned { accuracy }
            }
        };
        let curve = |ends: &[usize]| {
            let range = ends[0]..ends[1];
            let product = choose(range.len());
            CurveKernel { nodes: nodes.slice(range.clone()), weights: &weights[range.clone()], range, product }
        };
        let curves: Vec<_> = starts.windows(2).map(curve).collect();
        let pairs: usize = curves.iter().map(|curve| curve.range.len() * curve.range.len().min(LARGEST_MATRIX)).sum();
        Self { parallel: curves.len() > 1 && pairs >= PARALLEL_PAIRS, curves, nodes: weights.len() }
    }

    /// Lets `apply` fill each curve's part of `product` from its part of `density`.
    fn for_each<T: Send>(
        &mut self,
        density: &[f64],
        mut product: &mut [T],
        apply: impl Fn(&mut CurveKernel, &[f64], &mut [T]) + Sync,
    ) -> Result<()> {
        check_length("density", density.len(), self.nodes)?;
        check_length("product", product.len(), self.nodes)?;
        let parts = self.curves.iter_mut().map(|curve| {
            let part = product.split_off_mut(..curve.range.len()).unwrap_or_default();
            (&density[curve.range.clone()], curve, part)
        });
        if self.parallel {
            parts.collect::<Vec<_>>().into_par_iter().for_each(|(density, curve, part)| apply(curve, density, part));
        } else {
            parts.for_each(|(density, curve, part)| apply(curve, density, part));
        }
        Ok(())
    }
}

impl Kernel for CurveKernels<'_> {
    fn apply(&mut self, density: &[f64]) -> Result<Vec<Complex64>> {
        let mut product = vec![Complex64::ZERO; self.nodes];
        self.for_each(density, &mut product, |curve, density, part| part.copy_from_slice(&curve.sum(density, false)))?;
        Ok(product)
    }

    fn apply_real(&mut self, density: &[f64], product: &mut [f64]) -> Result<()> {
        self.for_each(density, product, |curve, density, part| match &mut curve.product {
            ProductMethod::Stored(matrix) => {
                matrix.get_or_insert_with(|| Matrix::new(curve.nodes, curve.weights)).apply(density, part);
            }
            _ => part.iter_mut().zip(curve.sum(density, true)).for_each(|(entry, sum)| *entry = sum.re),
        })
    }
}

/// How a curve's products are made. What they share is prepared by the first.
enum ProductMethod {
    /// The real part by a matrix, the whole directly.
    Stored(Option<Matrix>),
    Direct,
    Unplanned {
        accuracy: f64,
    },
    /// By the FMM, with the far field of the weights at each node.
    Planned(Box<Plan>, Vec<Complex64>),
}

struct CurveKernel<'a> {
    range: Range<usize>,
    nodes: Points<'a>,
    weights: &'a [Complex64],
    product: ProductMethod,
}

impl CurveKernel<'_> {
    /// Kx. With `real`, only the real parts are right.
    fn sum(&mut self, density: &[f64], real: bool) -> Vec<Complex64> {
        if let ProductMethod::Unplanned { accuracy } = self.product {
            let Some(plan) = Plan::for_points(self.nodes, self.nodes, accuracy, false, LEAF_SIZE) else {
                return vec![NOWHERE; density.len()];
            };
            let far_weights = self.far_weights(&plan);
            self.product = ProductMethod::Planned(Box::new(plan), far_weights);
        }
        let layer = Layer { nodes: self.nodes, weights: self.weights, density };
        let output = Output::zeros(density.len());
        if let ProductMethod::Planned(plan, far_weights) = &self.product {
            planned_sum(layer, plan, far_weights, real, &output);
        } else {
            for_each_tile(self.nodes, density.len(), &|tile| {
                let mut sums = ZEROS;
                add_layer(layer, tile, &tile.gather(density), real, &mut sums);
                output.scatter(tile, &sums);
            });
        }
        output.finish()
    }

    fn far_weights(&self, plan: &Plan) -> Vec<Complex64> {
        let output = Output::zeros(self.weights.len());
        plan.far_field(Sources::Charges(Charges { points: self.nodes, vectors: &[self.weights] }), &|leaf| {
            leaf.for_each_tile(self.nodes, |tile| {
                let mut sums = [ZEROS];
                leaf.add_far(tile, &mut sums);
                output.scatter(tile, &sums[0]);
            });
        });
        output.finish()
    }
}

fn planned_sum(layer: Layer, plan: &Plan, far_weights: &[Complex64], real: bool, output: &Output) {
    // K takes constants to zero, so a large constant in the density need cost no digits.
    let base = layer.density[0];
    let charges = tabulate(layer.density.len(), |j| layer.weights[j] * (layer.density[j] - base));
    plan.far_field(Sources::Charges(Charges { points: layer.nodes, vectors: &[&charges] }), &|leaf| {
        let nodes = Points { high: &leaf.gather_near(layer.nodes.high), low: &leaf.gather_near(layer.nodes.low) };
        let near =
            Layer { nodes, weights: &leaf.gather_near(layer.weights), density: &leaf.gather_near(layer.density) };
        leaf.for_each_tile(layer.nodes, |tile| {
            let mut sums = [ZEROS];
            leaf.add_far(tile, &mut sums);
            add_layer(near, tile, &tile.gather(layer.density), real, &mut sums[0]);
            for (lane, &index) in tile.indices().iter().enumerate() {
                output.set(index, Quad::get(&sums[0], lane) - far_weights[index] * (layer.density[index] - base));
            }
        });
    });
}
