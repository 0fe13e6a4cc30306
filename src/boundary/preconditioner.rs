//! An approximate answer to: which charges move the circles to given levels?
//!
//! Uniform charges q on the circles give the mean levels −Gq, where G_ij = −ln|c_i − c_j| and
//! G_ii = −ln r_i, corrected for a ground, which is the largest circle. The condition
//! number of G grows like the number of circles. But G⁻¹ is nearly local, like the Laplacian, so with the
//! circles in an order from coarse to fine G⁻¹ ≈ Σ_i f_i f_iᵀ, where f_i is the last column of the inverse
//! Cholesky factor for circle i and its nearest predecessors (Vecchia's approximation; see Schäfer, Katzfuss and Owhadi,
//! *Sparse Cholesky factorization by Kullback–Leibler minimization*, 2021).

use crate::numerics::{Cholesky, Circle, DiscTree, parallel};

/// The predecessors of each circle. With these, the iterations hardly grow with the number of circles. Fitted for speed alone, by
/// `benches/potentials`.
const NEIGHBOURS: usize = 24;
/// Derived: pivots are positive but for rounding.
const MIN_PIVOT: f64 = 1e-12;

pub(crate) struct Preconditioner {
    /// The circle that levels are measured from and that balances the charges.
    pub(crate) ground: usize,
    /// The circles that have charges.
    charged: Vec<usize>,
    /// The entries of each f_i.
    factors: Vec<Vec<(usize, f64)>>,
}

impl Preconditioner {
    /// For those of the `circles` that are `charged`.
    pub(crate) fn new(circles: &[Circle], charged: Vec<usize>) -> Self {
        // Among circles of like size a scrambled order is coarse to fine, whatever the order of the input.
        let mut order = charged.clone();
        order.sort_by_cached_key(|&j| (-(circles[j].radius.log(4.0).floor() as i32), scramble(j)));
        let ground = order.remove(0);
        let sorted: Vec<Circle> = order.iter().map(|&j| circles[j]).collect();
        let tree = DiscTree::new(&sorted);
        let energy = |a: Circle, b: Circle| {
            let separation = if a.center == b.center { a.radius.powi(2) } else { (a.center - b.center).norm_sqr() };
            let Circle { center, radius } = circles[ground];
            let grounded = (a.center - center).norm_sqr() * (b.center - center).norm_sqr() / radius.powi(2);
            0.5 * (grounded / separation).ln()
        };
        let factor = |rank: usize| {
            let mut group = predecessors(&tree, rank, sorted[rank]);
            group.push(rank);
            let column = last_inverse_column(group.len(), |i, j| energy(sorted[group[i]], sorted[group[j]]));
            group.iter().map(|&rank| order[rank]).zip(column).collect()
        };
        Self { ground, charged, factors: parallel::map(sorted.len(), 8, factor) }
    }

    /// Replaces each charged circle's entry of `levels` by its charge, so that the charges lower the circles by those levels.
    pub(crate) fn apply(&self, levels: &mut [f64]) {
        let mut charges = vec![0.0; levels.len()];
        for factor in &self.factors {
            let overlap: f64 = factor.iter().map(|&(j, entry)| entry * levels[j]).sum();
            factor.iter().for_each(|&(j, entry)| charges[j] += overlap * entry);
        }
        charges[self.ground] = -charges.iter().sum::<f64>();
        self.charged.iter().for_each(|&circle| levels[circle] = charges[circle]);
    }
}

/// Two rounds of multiplicative hashing.
fn scramble(index: usize) -> u64 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = (index as u64).wrapping_mul(GOLDEN);
    (mixed ^ (mixed >> 32)).wrapping_mul(GOLDEN)
}

/// The discs nearest to `circle` among those before `rank`.
fn predecessors(tree: &DiscTree, rank: usize, circle: Circle) -> Vec<usize> {
    let mut nearest: Vec<(f64, usize)> = Vec::new();
    tree.walk(circle.center, |cell| {
        let distance = cell.cover.distance(circle.center);
        let wanted = cell.first < rank && nearest.get(NEIGHBOURS - 1).is_none_or(|last| distance < last.0);
        if wanted && cell.is_leaf() {
            nearest.insert(nearest.partition_point(|other| other.0 <= distance), (distance, cell.first));
            nearest.truncate(NEIGHBOURS);
        }
        wanted
    });
    nearest.into_iter().map(|(_, index)| index).collect()
}

/// The last column of L⁻ᵀ, where LLᵀ is the matrix with these entries.
fn last_inverse_column(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut column = vec![0.0; size];
    column[size - 1] = 1.0;
    Cholesky::new(size, entry, |pivot| pivot.max(MIN_PIVOT)).backward(&mut column);
    column
}
