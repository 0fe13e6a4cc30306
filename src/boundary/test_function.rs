//! The equation for a curve's level or charge, in weak form.
//!
//! The second part of Cauchy's formula gives dφ/2π + c at the nodes of a curve, and its level or charge must make c vanish. For any
//! continuous test function p, ∮ (p dφ + φ dp) = 0 tells c from dφ. Mostly p is 1. But where rounding makes the data noisy, as
//! next to the zero of a square root, p is 0: the noise would otherwise shift the solution on the whole curve.

use std::f64::consts::TAU;

use super::data::Samples;
use crate::discretize::Mesh;
use crate::numerics::gauss;

/// Data is noisy where rounding moves it by more than this share of its scale. Derived: less noise, in the mean over a thousand
/// nodes, is below the tightest tolerance that can be met.
const NOISY: f64 = 1e-11;

/// p and dp/2π at each node of one curve; empty if p is 1.
pub(super) struct TestFunction(Vec<[f64; 2]>);

impl TestFunction {
    /// It is linear on each panel, and 0 at the ends of those that have noise.
    pub(super) fn new(mesh: &Mesh, samples: &Samples, curve: usize) -> Self {
        let (spacing, mut nodes) = (&mesh.curves[curve].spacing, mesh.nodes.range(curve));
        let has_noise = |&order: &u8| {
            nodes.by_ref().take(order.into()).map(|j| samples.noise_at(j)).fold(0.0, f64::max) > NOISY * samples.scale
        };
        let is_noisy: Vec<bool> = spacing.panels.iter().filter(|_| samples.is_arbitrary()).map(has_noise).collect();
        let count = is_noisy.len();
        let at_start = |panel: usize| f64::from(!is_noisy[panel % count] && !is_noisy[(panel + count - 1) % count]);
        if (0..count).all(|panel| at_start(panel) == at_start(0)) {
            return Self(Vec::new());
        }
        let on_panel = |(panel, &order): (usize, &u8)| {
            let (start, rise) = (at_start(panel), at_start(panel + 1) - at_start(panel));
            gauss::rule(order.into()).iter().map(move |(x, w)| [start + rise * x, spacing.orientation * rise * w / TAU])
        };
        Self(spacing.panels.iter().enumerate().flat_map(on_panel).collect())
    }

    /// The c of a curve on which the two parts of Cauchy's formula have these `sides`, and φ is `conjugate`.
    pub(super) fn mean(&self, sides: &[[f64; 2]], conjugate: &[f64]) -> f64 {
        if self.0.is_empty() {
            return sides.iter().map(|[_, second]| second).sum::<f64>() / sides.len() as f64;
        }
        let terms = self.0.iter().zip(sides).zip(conjugate).map(|(([p, dp], [_, second]), phi)| p * second + dp * phi);
        terms.sum::<f64>() / self.0.iter().map(|[p, _]| p).sum::<f64>()
    }
}
