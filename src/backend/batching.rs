//! Which curves with corners may take their Koebe steps together.

use num_complex::Complex64;

use crate::discretize::Mesh;

/// The most that a curve may turn into its hole from one node to the next, in radians. Derived: at such a corner the other
/// curves' part of the derivative grows as r^(−this/π), which is by less than 3 down to the nearest node.
const WIDEST_CONCAVE_TURN: f64 = 0.05;

/// Whether a curve, such as a convex polygon, can take its first step in a batch, but only if it takes all later ones so
/// too.
pub(crate) fn needs_later_batches(mesh: &Mesh, curve: usize) -> bool {
    let own = &mesh.curves[curve];
    let has_corners = !own.may_batch && !own.spacing.panels.is_empty();
    has_corners && !own.close && own.cusp.is_none() && is_convex(&mesh.nodes.weights[mesh.nodes.range(curve)])
}

/// Whether a closed curve with these weights, which follow its tangent, turns only one way.
fn is_convex(weights: &[Complex64]) -> bool {
    let mut has_turned = [false; 2];
    for (before, after) in weights.iter().zip(weights.iter().cycle().skip(1)) {
        let turn = after * before.conj();
        has_turned[usize::from(turn.im > 0.0)] |= turn.im.abs() > WIDEST_CONCAVE_TURN * turn.re;
    }
    has_turned != [true; 2]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_re_entrant_corner_is_found_in_either_orientation() {
        for sign in [1.0, -1.0] {
            let sides = |quarters: &[f64]| -> Vec<Complex64> {
                quarters.iter().map(|k| Complex64::cis(sign * k * std::f64::consts::FRAC_PI_2)).collect()
            };
            assert!(is_convex(&sides(&[0.0, 0.0, 1.0, 2.0, 1.99, 3.0])));
            assert!(is_convex(&sides(&[0.0, 1.9, 2.1])));
            assert!(!is_convex(&sides(&[0.0, 1.0, 2.0, 1.0, 2.0, 3.0])));
        }
    }
}
