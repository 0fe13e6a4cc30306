//! Gaussian elimination with partial pivoting, for a small matrix and many right-hand sides.

use super::slices::{add_scaled, inner_product};

pub(crate) struct Lu {
    /// L below the diagonal and U on and above it, each row with its index in the matrix.
    rows: Vec<(usize, Vec<f64>)>,
}

impl Lu {
    /// `None` if the matrix is singular.
    pub(crate) fn new(rows: Vec<Vec<f64>>) -> Option<Self> {
        let mut rows: Vec<(usize, Vec<f64>)> = rows.into_iter().enumerate().collect();
        for k in 0..rows.len() {
            let pivot = (k..rows.len()).max_by(|&a, &b| rows[a].1[k].abs().total_cmp(&rows[b].1[k].abs()))?;
            rows.swap(k, pivot);
            let ((_, upper), below) = rows[k..].split_first_mut().filter(|((_, upper), _)| upper[k].is_normal())?;
            for (_, row) in below {
                let factor = row[k] / upper[k];
                row[k] = factor;
                add_scaled(&mut row[k + 1..], -factor, &upper[k + 1..]);
            }
        }
        Some(Self { rows })
    }

    pub(crate) fn solve(&self, rhs: &[f64]) -> Vec<f64> {
        let mut x = Vec::with_capacity(rhs.len());
        for (index, row) in &self.rows {
            x.push(rhs[*index] - inner_product(&row[..x.len()], &x));
        }
        for (k, (_, row)) in self.rows.iter().enumerate().rev() {
            x[k] = (x[k] - inner_product(&row[k + 1..], &x[k + 1..])) / row[k];
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_what_needs_pivoting_and_refuses_what_is_singular() {
        let lu = Lu::new(vec![vec![0.0, 2.0, 1.0], vec![1.0, 1.0, 0.0], vec![4.0, 0.0, 1.0]]).unwrap();
        approx::assert_abs_diff_eq!(lu.solve(&[7.0, 3.0, 7.0])[..], [1.0, 2.0, 3.0][..], epsilon = 1e-14);
        assert!(Lu::new(vec![vec![1.0, 2.0], vec![2.0, 4.0]]).is_none());
    }
}
