//! The boundary kernel of a curve, (Kx)_i = Σ_{j≠i} w_j (x_j − x_i)/(node_j − node_i).
//!
//! Near terms keep the difference x_j − x_i, since w_j/(node_j − node_i) can be large. In the FMM's far field it is
//! not, and the sum is taken apart: that of the charges w x, less x_i times that of the charges w.

use std::ops::Range;

use num_complex::Complex64;

use super::dense::{Matrix, SingleMatrix};
use super::direct::{Charges, LayerDensity, add_layer};
use super::fmm::{Descent, FarField, Local, Sources, add_locals, cut_all, near_ranges};
use super::lanes::Quad;
use super::summation::Strategy;
use super::tally::tally;
use super::tile::{Output, Tile, Values, ZEROS, for_each_tile, tiles};
use crate::Result;
use crate::numerics::NOWHERE;
use crate::sums::accuracy::Accuracy;
use crate::sums::arguments::check_length;
use crate::sums::curve_tree::{Member, TreeCell, grow};
use crate::sums::interface::{Kernel, Points};

/// The most nodes for which a stored matrix of doubles beats the FMM. Fitted for speed.
const LARGEST_MATRIX: usize = 280;
/// The most for which one in single precision does, over the dozen or two products of GMRES. Fitted for speed.
const LARGEST_SINGLE_MATRIX: usize = 1400;
/// What the matrix in single precision may be off by. Fitted: `circles_match_their_closed_form`.
const SINGLE_ERROR: f64 = 1e-6;

/// What the curve's products share is prepared by the first that needs it.
pub(super) struct CurveKernel<'a> {
    nodes: Points<'a>,
    weights: &'a [Complex64],
    /// Set if products use the FMM.
    by_tree: Option<Accuracy>,
    matrix: Option<Matrix>,
    single: Option<SingleMatrix>,
    /// With the far field of the weights at each node.
    tree: Option<(Vec<TreeCell>, Vec<Complex64>)>,
}

impl Kernel for CurveKernel<'_> {
    fn apply(&mut self, density: &[f64]) -> Result<Vec<Complex64>> {
        check_length("density", density.len(), self.weights.len())?;
        let Some(matrix) = &self.matrix else { return Ok(self.sum(density, false)) };
        tally(|| density.len().pow(2));
        let mut parts = vec![0.0; 2 * density.len()];
        let (re, im) = parts.split_at_mut(density.len());
        matrix.apply(false, density, re);
        matrix.apply(true, density, im);
        Ok(re.iter().zip(im).map(|(&re, &mut im)| Complex64::new(re, im)).collect())
    }

    fn apply_real(&mut self, density: &[f64], product: &mut [f64]) -> Result<()> {
        check_length("density", density.len(), self.weights.len())?;
        check_length("product", product.len(), self.weights.len())?;
        tally(|| if self.matrix.is_some() || self.roughness() > 0.0 { density.len().pow(2) } else { 0 });
        if let Some(matrix) = &self.matrix {
            matrix.apply(false, density, product);
        } else if self.roughness() > 0.0 {
            self.single.get_or_insert_with(|| SingleMatrix::new(self.nodes, self.weights)).apply(density, product);
        } else {
            product.iter_mut().zip(self.sum(density, true)).for_each(|(entry, sum)| *entry = sum.re);
        }
        Ok(())
    }

    fn roughness(&self) -> f64 {
        if self.by_tree.is_some() && self.weights.len() <= LARGEST_SINGLE_MATRIX { SINGLE_ERROR } else { 0.0 }
    }
}

impl<'a> CurveKernel<'a> {
    pub fn new(nodes: Points<'a>, weights: &'a [Complex64], accuracy: f64, strategy: Strategy) -> Self {
        let (nodes, is_short) = (nodes.slice(0..weights.len()), weights.len() <= LARGEST_MATRIX);
        let by_tree = (!is_short && strategy == Strategy::Cheapest).then(|| Accuracy::new(accuracy, false));
        Self {
            nodes,
            weights,
            by_tree,
            matrix: is_short.then(|| Matrix::new(nodes, weights)),
            single: None,
            tree: None,
        }
    }

    /// Kx. With `real`, only the real parts are right.
    fn sum(&mut self, density: &[f64], real: bool) -> Vec<Complex64> {
        let (layer, output) =
            (LayerDensity { nodes: self.nodes, weights: self.weights, density }, Output::zeros(density.len()));
        let Some(accuracy) = self.by_tree else {
            for_each_tile(self.nodes, density.len(), &|tile| {
                let mut sums = ZEROS;
                add_layer(layer, tile, &tile.gather(density, Complex64::ZERO), real, &mut sums);
                output.store(tile, &sums);
            });
            return output.finish();
        };
        if self.tree.is_none() {
            self.tree = self.build_tree(accuracy);
        }
        let Some((cells, far_weights)) = &self.tree else { return vec![NOWHERE; density.len()] };
        // K takes constants to zero, so a large constant in the density need cost no digits.
        let base = density[0];
        let charges: Vec<Complex64> = self.weights.iter().zip(density).map(|(weight, x)| weight * (x - base)).collect();
        self.far_sums(cells, &charges, accuracy, &|tile, local, mut sums| {
            let own = tile.gather(density, Complex64::ZERO);
            near_ranges(cells, &local.near)
                .for_each(|range| add_layer(layer.slice(range), tile, &own, real, &mut sums));
            for (lane, j) in tile.range.clone().enumerate() {
                let sum = Quad::get(&sums, lane) - far_weights[j] * (density[j] - base);
                Quad::set(&mut sums, lane, sum);
            }
            output.store(tile, &sums);
        });
        output.finish()
    }

    /// `None` if some node is not finite.
    fn build_tree(&self, accuracy: Accuracy) -> Option<(Vec<TreeCell>, Vec<Complex64>)> {
        let mut members = Some(Member::of_curves(self.nodes)).filter(|members| members[0].is_in_range())?;
        cut_all(&mut members);
        let (cells, output) = (grow(&mut members, self.nodes), Output::zeros(self.weights.len()));
        self.far_sums(&cells, self.weights, accuracy, &|tile, _, sums| output.store(tile, &sums));
        Some((cells, output.finish()))
    }

    /// Hands the far field of `charges` to `visit`, tile by tile.
    fn far_sums(
        &self,
        cells: &[TreeCell],
        charges: &[Complex64],
        accuracy: Accuracy,
        visit: &(dyn Fn(&Tile, &Local, Values) + Sync),
    ) {
        let vectors = [charges];
        let far = FarField::new(cells, Sources::Charges(Charges { points: self.nodes, vectors: &vectors }), accuracy);
        let visit = |range: Range<usize>, local: &Local| {
            tiles(self.nodes, range, |tile| {
                let mut sums = [ZEROS];
                add_locals(&local.circle, &local.quads, local.length(), tile, &mut sums);
                visit(tile, local, sums[0]);
            });
        };
        Descent { far: &far, targets: cells, others_only: false, visit: &visit }.run();
    }
}
