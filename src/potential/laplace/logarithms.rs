//! Sums of many logarithms, Σ q_j Log(w − c_j) and Σ q̄_j Log(1 − c̄_j w), by a tree code.
//!
//! Far from a cell with centre C, radius R and total charge Q,
//!
//! ```text
//! Σ q_j log(w − c_j) = Q log(w − C) − Σ_k M_k (R/(w − C))^k,    M_k = Σ q_j ((c_j − C)/R)^k / k.
//! ```

use std::f64::consts::PI;

use num_complex::Complex64;
use rayon::prelude::*;

use super::tree::{Cell, CellTree};
use crate::Circle;

/// A cell's expansion is used where its ratio is below this.
const MAX_RATIO: f64 = 0.4;
/// The terms that bring `MAX_RATIO` down to rounding.
const TERMS: usize = 37;
/// Fewer charges than this are summed faster one by one.
const MIN_CHARGES: usize = 5;

struct Multipole {
    moments: Vec<Complex64>,
    /// The charges' heights, ascending.
    heights: Vec<f64>,
    /// The sums of the first 0, 1, 2, … charges in that order.
    below: Vec<Complex64>,
}

impl Multipole {
    fn new(cover: Circle, mut charges: Vec<(Complex64, Complex64)>) -> Self {
        charges.sort_by(|a, b| a.0.im.total_cmp(&b.0.im));
        let mut moments = vec![Complex64::ZERO; TERMS];
        let mut below = vec![Complex64::ZERO];
        for (index, &(place, charge)) in charges.iter().enumerate() {
            let ratio = (place - cover.center) / cover.radius.max(f64::MIN_POSITIVE);
            let mut term = charge;
            for moment in &mut moments {
                term *= ratio;
                *moment += term;
            }
            below.push(below[index] + charge);
        }
        moments.iter_mut().zip(1..).for_each(|(moment, k)| *moment /= f64::from(k));
        Self { moments, heights: charges.iter().map(|(place, _)| place.im).collect(), below }
    }

    fn total(&self) -> Complex64 {
        self.below[self.heights.len()]
    }

    fn series(&self, ratio: Complex64) -> Complex64 {
        let terms = (2.0 * f64::EPSILON.ln() / ratio.norm_sqr().ln()) as usize + 1;
        self.moments[..terms.min(TERMS)].iter().rev().fold(Complex64::ZERO, |sum, moment| (sum + moment) * ratio)
    }
}

/// Complex charges at fixed places.
pub(super) struct Logarithms {
    charges: Vec<(Complex64, Complex64)>,
    tree: CellTree,
    multipoles: Vec<Option<Multipole>>,
}

impl Logarithms {
    /// From pairs of place and charge.
    pub(super) fn new(charges: impl Iterator<Item = (Complex64, Complex64)>) -> Self {
        let charges: Vec<_> = charges.filter(|&(_, charge)| charge != Complex64::ZERO).collect();
        let tree =
            CellTree::new(&charges.iter().map(|&(center, _)| Circle { center, radius: 0.0 }).collect::<Vec<_>>());
        let expand = |cell: &Cell| {
            let members = tree.members(cell);
            (members.len() >= MIN_CHARGES)
                .then(|| Multipole::new(cell.cover, members.iter().map(|&j| charges[j]).collect()))
        };
        let multipoles = tree.cells().par_iter().map(expand).collect();
        Self { charges, tree, multipoles }
    }

    /// Σ q_j Log(w − c_j), each logarithm with its cut to the left.
    pub(super) fn direct(&self, w: Complex64) -> Complex64 {
        let mut sum = Complex64::ZERO;
        self.tree.walk(w, |cell| {
            let offset = w - cell.cover.center;
            if cell.is_leaf() {
                sum += self.charges[cell.first].1 * offset.ln();
            }
            let Some(multipole) = self.expansion(cell, cell.cover.radius, offset) else { return true };
            sum -= multipole.series(cell.cover.radius / offset);
            if offset.re >= 0.0 {
                sum += multipole.total() * offset.ln();
            } else {
                // The cuts pass here: Log(w − c) is Log(c − w) + iπ above c, and that less 2πi below.
                let below = multipole.below[multipole.heights.partition_point(|&height| height <= w.im)];
                sum += multipole.total() * (-offset).ln() + Complex64::new(0.0, PI) * (2.0 * below - multipole.total());
            }
            false
        });
        sum
    }

    /// Σ q̄_j Log(1 − c̄_j w), for `w` and the charges in the unit disc, where it has no cuts.
    pub(super) fn reflected(&self, w: Complex64) -> Complex64 {
        let mut sum = Complex64::ZERO;
        self.tree.walk(w, |cell| {
            let (offset, radius) = (1.0 - cell.cover.center * w.conj(), cell.cover.radius * w.conj());
            if cell.is_leaf() {
                sum += self.charges[cell.first].1 * offset.ln();
            }
            let Some(multipole) = self.expansion(cell, radius.norm_sqr().sqrt(), offset) else { return true };
            sum += multipole.total() * offset.ln() - multipole.series(radius / offset);
            false
        });
        sum.conj()
    }

    fn expansion(&self, cell: &Cell, radius: f64, offset: Complex64) -> Option<&Multipole> {
        self.multipoles[cell.id].as_ref().filter(|_| radius * radius < MAX_RATIO * MAX_RATIO * offset.norm_sqr())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_sum_of_principal_values() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut point = || Complex64::from_polar(rng.f64().powi(3), 2.0 * PI * rng.f64());
        let mut charges: Vec<_> = (0..600).map(|_| (point(), point())).collect();
        charges.extend([charges[0]; 9]);
        let logarithms = Logarithms::new(charges.iter().copied());
        for w in (0..200).map(|_| point()).chain([Complex64::ZERO, -Complex64::ONE]) {
            let direct: Complex64 = charges.iter().map(|(c, q)| q * (w - c).ln()).sum();
            let reflected: Complex64 = charges.iter().map(|(c, q)| q.conj() * (1.0 - c.conj() * w).ln()).sum();
            assert!((logarithms.direct(w) - direct).norm() < 1e-12, "at {w}");
            assert!((logarithms.reflected(w) - reflected).norm() < 1e-12, "at {w}");
        }
    }
}
