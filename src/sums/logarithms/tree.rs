//! Sums of many logarithms, Σ q_j Log(w − c_j) and Σ q̄_j Log(1 − c̄_j w), by a tree code (Barnes and Hut, 1986).
//!
//! Far from a cell with centre C, radius R and total charge Q,
//!
//! ```text
//! Σ q_j log(w − c_j) = Q log(w − C) − Σ_k M_k (R/(w − C))^k,    M_k = Σ q_j ((c_j − C)/R)^k / k.
//! ```

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::numerics::{Circle, DiscCell, DiscTree, parallel};

/// A cell's expansion is used where its ratio is below this. This and the next are fitted for speed alone.
const MAX_RATIO: f64 = 0.4;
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
    fn new(cover: Circle, mut charges: Vec<(Complex64, Complex64)>, terms: usize) -> Self {
        charges.sort_by(|a, b| a.0.im.total_cmp(&b.0.im));
        let mut moments = vec![Complex64::ZERO; terms];
        let mut below = vec![Complex64::ZERO];
        for (index, &(position, charge)) in charges.iter().enumerate() {
            let ratio = (position - cover.center) / cover.radius.max(f64::MIN_POSITIVE);
            let mut term = charge;
            for moment in &mut moments {
                term *= ratio;
                *moment += term;
            }
            below.push(below[index] + charge);
        }
        moments.iter_mut().zip(1..).for_each(|(moment, k)| *moment /= f64::from(k));
        Self { moments, heights: charges.iter().map(|(position, _)| position.im).collect(), below }
    }

    fn total(&self) -> Complex64 {
        self.below[self.heights.len()]
    }

    /// The sum of the charges at this height or below.
    fn up_to(&self, height: f64) -> Complex64 {
        self.below[self.heights.partition_point(|&other| other <= height)]
    }

    fn series(&self, ratio: Complex64) -> Complex64 {
        // Even and odd terms apart, so that the two chains of multiplications overlap.
        let (square, mut odd, mut even) = (ratio * ratio, Complex64::ZERO, Complex64::ZERO);
        for pair in self.moments.chunks_exact(2).rev() {
            (odd, even) = (odd * square + pair[0], even * square + pair[1]);
        }
        odd * ratio + even * square
    }
}

/// The principal logarithm, without the cost of `hypot` where the square is in range.
pub(super) fn ln(z: Complex64) -> Complex64 {
    if z.norm_sqr().is_normal() { Complex64::new(0.5 * z.norm_sqr().ln(), z.arg()) } else { z.ln() }
}

/// The charge if it lies to the right of the way's start and the way rises past it; its opposite if the way falls past it.
pub(super) fn crossing((position, charge): (Complex64, Complex64), [from, to]: [Complex64; 2]) -> Complex64 {
    if position.re > from.re {
        charge * (f64::from(position.im <= to.im) - f64::from(position.im <= from.im))
    } else {
        Complex64::ZERO
    }
}

/// Complex charges at fixed positions.
pub(crate) struct Logarithms {
    charges: Vec<(Complex64, Complex64)>,
    tree: DiscTree,
    multipoles: Vec<Option<Multipole>>,
}

impl Logarithms {
    /// From pairs of position and charge.
    pub(crate) fn new(charges: impl Iterator<Item = (Complex64, Complex64)>, accuracy: f64) -> Self {
        let terms = ((accuracy.ln() / MAX_RATIO.ln()) as usize + 1).next_multiple_of(2);
        let charges: Vec<_> = charges.filter(|&(_, charge)| charge != Complex64::ZERO).collect();
        let tree =
            DiscTree::new(&charges.iter().map(|&(center, _)| Circle { center, radius: 0.0 }).collect::<Vec<_>>());
        let expand = |cell: &DiscCell| {
            let members = tree.members(cell);
            (members.len() >= MIN_CHARGES)
                .then(|| Multipole::new(cell.cover, members.iter().map(|&j| charges[j]).collect(), terms))
        };
        let multipoles = parallel::map(tree.cells().len(), 64, |index| expand(&tree.cells()[index]));
        Self { charges, tree, multipoles }
    }

    /// Σ q_j Log(w − c_j), each logarithm with its cut to the left.
    pub(crate) fn direct(&self, w: Complex64) -> Complex64 {
        let mut sum = Complex64::ZERO;
        self.tree.walk(w, |cell| {
            let offset = w - cell.cover.center;
            if cell.is_leaf() {
                sum += self.charges[cell.first].1 * ln(offset);
            }
            let Some(multipole) = self.expansion(cell, cell.cover.radius, offset) else { return true };
            sum -= multipole.series(cell.cover.radius / offset);
            if offset.re >= 0.0 {
                sum += multipole.total() * ln(offset);
            } else {
                // The cuts pass here: Log(w − c) is Log(c − w) + iπ above c, and that less 2πi below.
                let below = multipole.up_to(w.im);
                sum += multipole.total() * ln(-offset) + Complex64::new(0.0, PI) * (2.0 * below - multipole.total());
            }
            false
        });
        sum
    }

    /// Σ q̄_j Log(1 − c̄_j w), for `w` and the charges in the unit disc, where it has no cuts.
    pub(crate) fn reflected(&self, w: Complex64) -> Complex64 {
        let mut sum = Complex64::ZERO;
        self.tree.walk(w, |cell| {
            let (offset, radius) = (1.0 - cell.cover.center * w.conj(), cell.cover.radius * w.conj());
            if cell.is_leaf() {
                sum += self.charges[cell.first].1 * ln(offset);
            }
            let Some(multipole) = self.expansion(cell, radius.norm_sqr().sqrt(), offset) else { return true };
            sum += multipole.total() * ln(offset) - multipole.series(radius / offset);
            false
        });
        sum.conj()
    }

    /// The sum of [`crossing`] over all charges.
    pub(crate) fn crossed(&self, way: [Complex64; 2]) -> Complex64 {
        let (mut sum, low, high) = (Complex64::ZERO, way[0].im.min(way[1].im), way[0].im.max(way[1].im));
        self.tree.walk(way[0], |cell| {
            let (center, reach) =
                (cell.cover.center, cell.cover.radius * (1.0 + 1e-9) + f64::EPSILON * cell.cover.center.l1_norm());
            if cell.is_leaf() {
                sum += crossing(self.charges[cell.first], way);
            } else if center.im + reach < low || center.im - reach > high || center.re + reach < way[0].re {
                return false;
            } else if let Some(multipole) = self.multipoles[cell.id].as_ref().filter(|_| center.re - reach > way[0].re)
            {
                sum += multipole.up_to(way[1].im) - multipole.up_to(way[0].im);
                return false;
            }
            true
        });
        sum
    }

    fn expansion(&self, cell: &DiscCell, radius: f64, offset: Complex64) -> Option<&Multipole> {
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
        let logarithms = Logarithms::new(charges.iter().copied(), 1e-15);
        for w in (0..200).map(|_| point()).chain([Complex64::ZERO, -Complex64::ONE]) {
            let direct: Complex64 = charges.iter().map(|(c, q)| q * (w - c).ln()).sum();
            let reflected: Complex64 = charges.iter().map(|(c, q)| q.conj() * (1.0 - c.conj() * w).ln()).sum();
            assert!((logarithms.direct(w) - direct).norm() < 1e-12, "at {w}");
            assert!((logarithms.reflected(w) - reflected).norm() < 1e-12, "at {w}");
        }
    }
}
