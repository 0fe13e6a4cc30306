//! Where a solution's derivative has no digit left.
//!
//! Let r_j be the residual at the node ζ_j, h_j the spacing there, and d_j = max(|u − ζ_j|, h_j). The error is the harmonic
//! function with the boundary values r, so by Poisson's formula its gradient at u is about Σ r_j h_j/d_j². Next to the boundary f′ is
//! interpolated from the differentials of f, each of which errs by about r_j, and its error is about Σ r_j/d_j. Both are small
//! beside the gradient, except where the nodes crowd, as they do towards a corner.

use std::f64::consts::TAU;

use super::transform::Transform;
use crate::discretize::Mesh;
use crate::numerics::{Circle, DiscTree, DoubleDouble, length};

/// The factor in front of those sums, and the number of terms that add up in them next to a corner. Fitted, and pinned by
/// `a_gradient_beside_a_corner_is_right_or_nan`.
const GROWTH: f64 = 8.0;
const TERMS: f64 = 50.0;
/// A derivative has a digit if its error is below this share of it, or of the data's scale over the region's size.
const DIGIT: f64 = 0.1;
/// A node is listed if its term can reach this share of that typical derivative. The others are bounded together, and count only
/// where an opening magnifies them, next to the tip of a slit.
const LISTED: f64 = 1e-3;

/// A bound on the error of a solution's derivative.
pub(super) struct DerivativeError {
    /// The disc in which each listed node's term matters.
    discs: DiscTree,
    /// Its position, h_j, and r_j times [`GROWTH`].
    listed: Vec<(DoubleDouble, f64, f64)>,
    /// The largest term of the other nodes, in the opened region.
    others: f64,
    /// The data's scale over the region's size, in the region's frame.
    typical: f64,
}

impl DerivativeError {
    /// For a solution that leaves these `residuals` after the nodes, of data with this `scale`.
    pub(super) fn new(transform: &Transform, mesh: &Mesh, residuals: &[f64], scale: f64) -> Self {
        let region = transform.region();
        let typical = scale * region.frame().scale / region.bounds().size();
        let (mut discs, mut listed, mut others) = (Vec::new(), Vec::new(), 0.0_f64);
        for curve in 0..mesh.curves.len() {
            let range = mesh.nodes.range(curve);
            for (before, j) in std::iter::once(range.end - 1).chain(range.clone()).zip(range) {
                let (position, spacing) = (mesh.nodes.position(j), TAU * length(mesh.nodes.weights[j]));
                let residual = GROWTH * (residuals[before].max(residuals[j]) + f64::EPSILON * scale);
                let stretch = transform.inversion_stretch(position.high);
                if residual * stretch < LISTED * typical * spacing {
                    others = others.max(residual * stretch / spacing);
                    continue;
                }
                let reach = (TERMS * residual * stretch / (DIGIT * typical)).max(spacing);
                discs.push(Circle { center: position.high, radius: reach + 4.0 * transform.blur(position.high) });
                listed.push((position, spacing, residual));
            }
        }
        Self { discs: DiscTree::new(&discs), listed, others, typical }
    }

    /// Whether a `derivative` of this size in the solver's plane has a digit at `u`, where |du/dz| is `stretch`.
    /// `is_interpolated` tells whether f′ is interpolated there.
    pub(super) fn leaves_a_digit(
        &self,
        transform: &Transform,
        u: DoubleDouble,
        stretch: f64,
        derivative: f64,
        is_interpolated: &dyn Fn() -> bool,
    ) -> bool {
        let [mut harmonic, mut interpolated] = [self.others / transform.inversion_stretch(u.high); 2];
        self.discs.walk(u.high, |cell| {
            let is_within = cell.cover.distance(u.high) <= 0.0;
            if is_within && cell.is_leaf() {
                let (position, spacing, residual) = self.listed[cell.first];
                let distance = length(u - position).max(spacing);
                (harmonic, interpolated) =
                    (harmonic + residual * spacing / distance.powi(2), interpolated + residual / distance);
            }
            is_within
        });
        let allowed = DIGIT * derivative.max(self.typical / (stretch * transform.region().frame().scale));
        interpolated <= allowed || harmonic <= allowed && !is_interpolated()
    }
}
