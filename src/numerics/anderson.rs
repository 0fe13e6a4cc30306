//! Anderson mixing for a fixed-point iteration x → g(x) (Anderson, J. ACM 12, 1965). The caller keeps the vectors.
//!
//! The next iterate is g − Σ c_k Δg_k, where the real c_k minimise ‖f − Σ c_k Δf_k‖, f = g(x) − x,
//! and Δ is the change from one iteration to the next.

use std::collections::VecDeque;

use super::cholesky::Cholesky;

/// Added to the unit diagonal of the normal equations, which are singular once steps repeat. Fitted:
/// `curves_that_are_not_circles_a_gap_of_1e_4_apart`.
const REGULARISATION: f64 = 1e-12;

/// The inner products of one Δf_k.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlaps {
    pub(crate) with_newest: f64,
    pub(crate) with_residual: f64,
}

#[derive(Default)]
pub(crate) struct Anderson {
    /// Row k holds the products of Δf_k with itself and the older ones.
    gram: VecDeque<Vec<f64>>,
}

impl Anderson {
    /// The c_k, from the `overlaps` of the changes that are kept, oldest first. The last is new since the last call.
    pub(crate) fn coefficients(&mut self, overlaps: &[Overlaps]) -> Vec<f64> {
        let n = overlaps.len();
        if n == 0 {
            return Vec::new();
        }
        if self.gram.len() == n {
            self.gram.pop_front();
            self.gram.iter_mut().for_each(|row| _ = row.remove(0));
        }
        self.gram.push_back(overlaps.iter().map(|overlaps| overlaps.with_newest).collect());
        // Cholesky's method on the normal equations, scaled to a unit diagonal.
        let scale: Vec<f64> = (0..n).map(|k| 1.0 / self.gram[k][k].sqrt().max(f64::MIN_POSITIVE.sqrt())).collect();
        let entry = |i: usize, j: usize| self.gram[i][j] * scale[i] * scale[j];
        let factor = Cholesky::new(n, entry, |pivot| pivot.max(0.0) + REGULARISATION);
        let mut x: Vec<f64> =
            overlaps.iter().zip(&scale).map(|(overlaps, scale)| overlaps.with_residual * scale).collect();
        factor.forward(&mut x);
        factor.backward(&mut x);
        x.iter().zip(scale).map(|(x, scale)| x * scale).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{add_scaled, inner_product};

    #[test]
    fn a_slow_linear_iteration_ends_in_few_steps() {
        const DEPTH: usize = 6;
        let rates = [0.99, -0.98, 0.9, 0.5];
        let less = |a: [f64; 4], b: [f64; 4]| -> [f64; 4] { std::array::from_fn(|i| a[i] - b[i]) };
        let (mut anderson, mut x, mut sweeps) = (Anderson::default(), [0.0; 4], Vec::new());
        for _ in 0..12 {
            let image = std::array::from_fn(|i| rates[i] * x[i] + 1.0);
            let residual = less(image, x);
            sweeps.push([residual, image]);
            let kept = sweeps[sweeps.len().saturating_sub(DEPTH + 1)..].windows(2);
            let changes: Vec<_> = kept.map(|pair| [0, 1].map(|part| less(pair[1][part], pair[0][part]))).collect();
            let overlaps = |[change, _]: &[[f64; 4]; 2]| Overlaps {
                with_newest: inner_product(change, &changes[changes.len() - 1][0]),
                with_residual: inner_product(change, &residual),
            };
            let coefficients = anderson.coefficients(&changes.iter().map(overlaps).collect::<Vec<_>>());
            x = image;
            changes.iter().zip(coefficients).for_each(|([_, change], c)| add_scaled(&mut x, -c, change));
        }
        approx::assert_abs_diff_eq!(x[..], rates.map(|rate| 1.0 / (1.0 - rate))[..], epsilon = 1e-8);
    }
}
