//! The circle nearest to a curve's nodes.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::boundary::Nodes;
use crate::numerics::{Circle, length, worst};

/// The departure that rounding alone leaves, relative to the coordinates.
const ROUNDING: f64 = 3.0 * f64::EPSILON;

/// A circle, and the nodes' greatest distance from it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CircleFit {
    pub(crate) circle: Circle,
    pub(crate) departure: f64,
}

impl CircleFit {
    /// The least-squares fit of |z − c|² = r², weighted by arc length. It is linear, and exact for a circle.
    pub(crate) fn of(nodes: &Nodes, curve: usize) -> Self {
        let points = &nodes.high[nodes.range(curve)];
        let weighted = || points.iter().zip(&nodes.weights[nodes.range(curve)]).map(|(z, w)| (*z, length(*w)));
        let (total, moment) =
            weighted().fold((0.0, Complex64::ZERO), |(t, m), (z, v)| (t + v, m + (z - points[0]) * v));
        let mean = points[0] + moment / total;
        let (mut first, mut spread, mut stretch, mut skew) = (Complex64::ZERO, 0.0, Complex64::ZERO, Complex64::ZERO);
        for (z, v) in weighted() {
            let u = z - mean;
            first += v * u;
            spread += v * u.norm_sqr();
            stretch += v * u * u;
            skew += v * u.norm_sqr() * u;
        }
        // `first` is only the rounding error of the mean, but that is what limits the centre.
        skew -= first * (spread / total);
        let shift = (skew * spread - stretch * skew.conj()) / (spread * spread - stretch.norm_sqr());
        let center = if shift.is_finite() { mean + shift } else { mean };
        let guess = length(points[0] - center);
        let radius = guess + weighted().map(|(z, v)| v * (length(z - center) - guess)).sum::<f64>() / total;
        let circle = Circle { center, radius };
        Self { circle, departure: points.iter().map(|z| circle.distance(*z).abs()).fold(0.0, worst) }
    }

    pub(crate) fn all(nodes: &Nodes) -> Vec<Self> {
        (0..nodes.curves()).into_par_iter().with_min_len(64).map(|curve| Self::of(nodes, curve)).collect()
    }

    /// The departure below which the nodes cannot be told from the circle.
    pub(crate) fn rounding(&self) -> f64 {
        ROUNDING * (length(self.circle.center) + self.circle.radius)
    }
}
