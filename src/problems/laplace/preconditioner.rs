//! A preconditioner for the Kutta conditions: roughly the charges that change the speeds at the stagnation points by
//! given amounts.
//!
//! By the circle theorem, a charge q at c adds 2q Re[(w − c_j)/(w − c)] to (w − c_j)F′ at a point w of circle j. That falls
//! off so slowly that among many bodies the long waves of the charges act far more strongly than one charge does on its
//! own circle. So the bodies are put in groups, and the equations for the groups' means are solved exactly.

use num_complex::Complex64;

use crate::numerics::{Circle, DiscCell, DiscTree, Lu, length, parallel};

/// The most groups; their matrix takes some 30 ms to factor. Fitted:
/// `iterations_hardly_grow_until_stagnation_points_are_grouped`.
const MOST_GROUPS: usize = 512;
/// From this many of its radii away, a group acts as one charge. Fitted:
/// `iterations_hardly_grow_until_stagnation_points_are_grouped`.
const FAR: f64 = 4.0;

pub(super) struct ChargePreconditioner {
    /// Indices into the stagnation points.
    groups: Vec<Vec<usize>>,
    /// `None` if the groups' equations are singular, where GMRES has to do without.
    factors: Option<Lu>,
}

impl ChargePreconditioner {
    /// `stagnation` has the index of a circle and an angle on it.
    pub(super) fn new(circles: &[Circle], stagnation: &[(usize, f64)]) -> Self {
        let bodies: Vec<Circle> = stagnation.iter().map(|&(circle, _)| circles[circle]).collect();
        let (tree, size) = (DiscTree::new(&bodies), bodies.len().div_ceil(MOST_GROUPS));
        let mut cells: Vec<&DiscCell> = Vec::new();
        tree.walk(Complex64::ZERO, |cell| {
            let is_group = tree.members(cell).len() <= size;
            cells.extend(is_group.then(|| &tree.cells()[cell.id]));
            !is_group
        });
        let effect = |on: usize, cell: &DiscCell| {
            let arm = Complex64::from_polar(bodies[on].radius, stagnation[on].1);
            let from = |position: Complex64| 2.0 * (arm / (bodies[on].center + arm - position)).re;
            if length(bodies[on].center - cell.cover.center) > FAR * cell.cover.radius {
                return tree.members(cell).len() as f64 * from(cell.cover.center);
            }
            tree.members(cell).iter().map(|&other| if other == on { 1.0 } else { from(bodies[other].center) }).sum()
        };
        let row = |group: usize| {
            let members = tree.members(cells[group]);
            cells
                .iter()
                .map(|cell| members.iter().map(|&on| effect(on, cell)).sum::<f64>() / members.len() as f64)
                .collect()
        };
        let factors = Lu::new(parallel::map(cells.len(), 16, row));
        Self { groups: cells.iter().map(|cell| tree.members(cell).to_vec()).collect(), factors }
    }

    /// Turns a change of (w − c)F′ at each stagnation point into a charge.
    pub(super) fn apply(&self, rates: &mut [f64]) {
        let Some(factors) = &self.factors else { return };
        let mean = |group: &Vec<usize>| group.iter().map(|&body| rates[body]).sum::<f64>() / group.len() as f64;
        let means: Vec<f64> = self.groups.iter().map(mean).collect();
        for ((group, mean), charge) in self.groups.iter().zip(&means).zip(factors.solve(&means)) {
            group.iter().for_each(|&body| rates[body] += charge - mean);
        }
    }
}
