//! Rotating a bounded map's disc, so that a point of the outer curve goes to 1.
//!
//! ω = R/(F − c) is divided by a number e of modulus 1 when the solver's plane is multiplied by e. So that plane is
//! rotated, with all that lies in it, and evaluation needs no change.

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::solution::Solution;
use crate::Result;
use crate::discretize::Nodes;
use crate::geometry::Boundary;
use crate::numerics::{DoubleDouble, unit};

impl CircularMap {
    /// The point of the outer curve that goes to 1, if the map is from [`Solver::solve_to_one`](crate::Solver::solve_to_one).
    pub fn to_one(&self) -> Option<Complex64> {
        self.to_one
    }

    /// The map that takes the outer curve's point at `t` to 1. The error of that point's image adds to every other.
    pub(crate) fn turned(&self, t: f64, tolerance: f64) -> Result<Self> {
        let turn = Complex64::cis(self.boundary_correspondence(Boundary::Outer, &[t])?[0]);
        let Solution { mut plane, mut nodes, mut images, mut circles } = self.solution().clone();
        let before = plane.inversion.residue.unwrap_or(Complex64::ONE);
        plane.inversion.residue = Some(before * turn);
        // Next to a corner even the rounding of that product would show.
        let exact = DoubleDouble::from(before).inv().times(before * turn);
        [&mut nodes, &mut images].into_iter().for_each(|nodes| multiply(nodes, exact));
        circles.iter_mut().for_each(|circle| circle.center *= unit(exact.high));
        let solution = Solution { plane, nodes, images, circles };
        let mut map = Self::new(solution, 2.0 * self.error_estimate, tolerance, self.report().clone());
        map.controls = self.controls.clone();
        map.to_one = self.region().outer().map(|curve| curve.point(t));
        Ok(map)
    }
}

fn multiply(nodes: &mut Nodes, factor: DoubleDouble) {
    for j in 0..nodes.len() {
        let product = nodes.position(j).times(factor.high) + nodes.high[j] * factor.low;
        (nodes.high[j], nodes.weights[j]) = (product.high, nodes.weights[j] * factor.high);
        if let Some(low) = nodes.low.get_mut(j) {
            *low = product.low;
        }
    }
}
