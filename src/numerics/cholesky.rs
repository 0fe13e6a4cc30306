//! Cholesky's factor L of a small symmetric matrix LLᵀ that is positive definite but for rounding.

use super::slices::{add_scaled, inner_product};

pub(crate) struct Cholesky {
    size: usize,
    /// L, row by row.
    lower: Vec<f64>,
}

impl Cholesky {
    /// `entry(i, j)` is read for j ≤ i. `guard` makes each pivot positive.
    pub(crate) fn new(size: usize, entry: impl Fn(usize, usize) -> f64, guard: impl Fn(f64) -> f64) -> Self {
        let mut lower = vec![0.0; size * size];
        for i in 0..size {
            for j in 0..=i {
                let rest = entry(i, j) - inner_product(&lower[i * size..][..j], &lower[j * size..][..j]);
                lower[i * size + j] = if i == j { guard(rest).sqrt() } else { rest / lower[j * size + j] };
            }
        }
        Self { size, lower }
    }

    /// Replaces `x` by L⁻¹x.
    pub(crate) fn forward(&self, x: &mut [f64]) {
        for i in 0..self.size {
            let row = &self.lower[i * self.size..];
            x[i] = (x[i] - inner_product(&row[..i], &x[..i])) / row[i];
        }
    }

    /// Replaces `x` by L⁻ᵀx.
    pub(crate) fn backward(&self, x: &mut [f64]) {
        for i in (0..self.size).rev() {
            let row = &self.lower[i * self.size..];
            x[i] /= row[i];
            let solved = x[i];
            add_scaled(&mut x[..i], -solved, row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_with_hilberts_matrix() {
        let factor = Cholesky::new(3, |i, j| 1.0 / (i + j + 1) as f64, |pivot| pivot);
        let mut x = [1.0, 0.0, 0.0];
        factor.forward(&mut x);
        factor.backward(&mut x);
        approx::assert_abs_diff_eq!(x[..], [9.0, -36.0, 30.0][..], epsilon = 1e-11);
    }
}
