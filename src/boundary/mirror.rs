//! The images of many charges in a large round curve, as part of the preconditioner.
//!
//! Charges near such a curve and their images in it all but cancel. Without this, GMRES needs an iteration for each wave along it.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::discretize::Mesh;
use crate::numerics::{Bounds, length};

/// With fewer charges GMRES is fast anyway, and the error of the images' integral would slow it. This and the next are fitted for
/// speed alone, by `benches/potentials`.
const FEWEST_CURVES: usize = 40;
/// Of a round curve's distances from the centre of its box, the least over the greatest.
const ROUNDNESS: f64 = 0.8;

pub(super) struct Mirror {
    pub(super) curve: usize,
}

impl Mirror {
    /// `None` if it would not help.
    pub(super) fn of(mesh: &Mesh, curve: usize) -> Option<Self> {
        let nodes = &mesh.nodes.high[mesh.nodes.range(curve)];
        let center = Bounds::of(nodes.iter().copied()).center();
        let radii = || nodes.iter().map(|node| length(node - center));
        let is_round = radii().fold(f64::INFINITY, f64::min) >= ROUNDNESS * radii().fold(0.0, f64::max);
        (is_round && mesh.curves.len() >= FEWEST_CURVES).then_some(Self { curve })
    }

    /// Adds to φ what the other curves' charges make of it on a circle: the imaginary part of their logarithms, less its
    /// mean. `derivatives` has that of all logarithms at the nodes, the mirror's own `charge` included.
    pub(super) fn reflect(&self, mesh: &Mesh, charge: f64, derivatives: &[Complex64], conjugate: &mut [f64]) {
        let (nodes, curve_mesh) = (&mesh.nodes, &mesh.curves[self.curve]);
        let (mut image, mut sum, mut total) = (0.0, 0.0, 0.0);
        for j in nodes.range(self.curve) {
            let others = derivatives[j] - charge / (nodes.high[j] - curve_mesh.inner);
            let (step, weight) =
                (curve_mesh.spacing.orientation * TAU * (others * nodes.weights[j]).re, length(nodes.weights[j]));
            conjugate[j] += image + 0.5 * step;
            (sum, total, image) = (sum + weight * (image + 0.5 * step), total + weight, image + step);
        }
        conjugate[nodes.range(self.curve)].iter_mut().for_each(|value| *value -= sum / total);
    }
}
