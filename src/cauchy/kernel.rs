//! The boundary kernel of independent curves, (Kx)_i = Σ_{j≠i} w_j (x_j − x_i)/(node_j − node_i).

use num_complex::Complex64;

use super::dense::Matrix;
use super::direct::{Layer, add_layer};
use super::tile::{Output, ZEROS, for_each_tile};
use crate::Result;
use crate::sums::{Kernel, Points};

pub(super) struct Curves<'a> {
    nodes: Points<'a>,
    weights: &'a [Complex64],
    starts: &'a [usize],
    matrices: Vec<Option<Matrix>>,
}

impl<'a> Curves<'a> {
    pub fn new(nodes: Points<'a>, weights: &'a [Complex64], starts: &'a [usize]) -> Self {
        let matrix =
            |c: &[usize]| (c[1] - c[0] <= 1024).then(|| Matrix::new(nodes.slice(c[0]..c[1]), &weights[c[0]..c[1]]));
        Self { nodes, weights, starts, matrices: starts.windows(2).map(matrix).collect() }
    }

    fn product(&self, c: &[usize], density: &[f64], real: bool) -> Vec<Complex64> {
        let range = c[0]..c[1];
        let nodes = self.nodes.slice(range.clone());
        let layer = Layer { nodes, weights: &self.weights[range.clone()], density: &density[range.clone()] };
        let output = Output::zeros(range.len());
        for_each_tile(nodes, range.len(), &|tile| {
            let mut sums = ZEROS;
            add_layer(layer, tile, &tile.gather(layer.density), real, &mut sums);
            output.scatter(tile, &sums);
        });
        output.finish()
    }
}

impl Kernel for Curves<'_> {
    fn apply(&mut self, density: &[f64]) -> Result<Vec<Complex64>> {
        Ok(self.starts.windows(2).flat_map(|c| self.product(c, density, false)).collect())
    }

    fn apply_real(&mut self, density: &[f64], product: &mut [f64]) -> Result<()> {
        for (c, matrix) in self.starts.windows(2).zip(&self.matrices) {
            let product = &mut product[c[0]..c[1]];
            match matrix {
                Some(matrix) => matrix.apply(&density[c[0]..c[1]], product),
                None => product.iter_mut().zip(self.product(c, density, true)).for_each(|(to, sum)| *to = sum.re),
            }
        }
        Ok(())
    }
}
