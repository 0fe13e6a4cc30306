//! The small least-squares problem of GMRES, kept triangular by Givens rotations as its columns arrive.

use super::slices::add_scaled;

/// Thousands of small problems would spend their time on growing.
const USUAL_COLUMNS: usize = 7;

#[derive(Clone, Debug, Default)]
pub(crate) struct Hessenberg {
    /// The columns after rotation, back to back: column k has k + 1 entries.
    columns: Vec<f64>,
    rotations: Vec<(f64, f64)>,
    rotated_rhs: Vec<f64>,
}

impl Hessenberg {
    /// Starts again, from a residual of this `norm`.
    pub(crate) fn start(&mut self, norm: f64) {
        self.columns.clear();
        self.rotations.clear();
        self.rotated_rhs.clear();
        self.columns.reserve(USUAL_COLUMNS * (USUAL_COLUMNS + 1) / 2);
        self.rotations.reserve(USUAL_COLUMNS);
        self.rotated_rhs.reserve(USUAL_COLUMNS + 1);
        self.rotated_rhs.push(norm);
    }

    /// The columns so far.
    pub(crate) fn len(&self) -> usize {
        self.rotations.len()
    }

    /// Takes a product's `overlaps` with the basis, and the signed length of what is `left` of it. False, with nothing
    /// changed, if that would make the problem singular.
    pub(crate) fn push(&mut self, overlaps: impl Iterator<Item = f64>, left: f64) -> bool {
        let (start, last) = (self.columns.len(), self.len());
        self.columns.extend(overlaps);
        let column = &mut self.columns[start..];
        for (row, &(cos, sin)) in self.rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            column[row] = cos * upper + sin * lower;
            column[row + 1] = cos * lower - sin * upper;
        }
        let pivot = (column[last].powi(2) + left.powi(2)).sqrt();
        if !pivot.is_normal() {
            self.columns.truncate(start);
            return false;
        }
        let (cos, sin) = (column[last] / pivot, left / pivot);
        column[last] = pivot;
        self.rotations.push((cos, sin));
        self.rotated_rhs.push(-sin * self.rotated_rhs[last]);
        self.rotated_rhs[last] *= cos;
        true
    }

    /// The norm of the residual that the best combination leaves.
    pub(crate) fn residual(&self) -> f64 {
        self.rotated_rhs[self.len()].abs()
    }

    /// The coefficients of that combination. The problem must be started again afterwards.
    pub(crate) fn solve(&mut self) -> &[f64] {
        for index in (0..self.len()).rev() {
            let column = &self.columns[index * (index + 1) / 2..][..=index];
            let coefficient = self.rotated_rhs[index] / column[index];
            add_scaled(&mut self.rotated_rhs[..index], -coefficient, column);
            self.rotated_rhs[index] = coefficient;
        }
        &self.rotated_rhs[..self.len()]
    }
}
