//! How a curve's nodes sit in its parameter, and differentiation that uses it.
//!
//! Cauchy's formula gives a function's differential at each node to the accuracy of its values. But
//! the errors need not cancel along the curve, and in the next step's weights they would grow by a
//! factor of the node count. Differentiating the values has no such drift, but only half the digits.
//! So the first is corrected until Σ (g dφ + φ dg) = 0 for slowly varying test functions g, which
//! the quadrature integrates to full accuracy.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::numerics::{fourier, gauss};

/// On equal steps the test functions are the waves at least this many nodes long. Shorter ones
/// would alias, and errors that short do not grow. Fitted, and pinned by `tests/maps/paper.rs`.
pub(crate) const SHORTEST_WAVE: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Spacing {
    /// The order of each Gauss panel; empty for equal steps.
    pub(crate) panels: Vec<u8>,
    /// 1 if the weights point the way the nodes are numbered, else −1.
    pub(crate) orientation: f64,
    /// After thinning, the node that stands for each of the rule's; else empty.
    pub(crate) representatives: Vec<usize>,
}

impl Spacing {
    /// Corrects `steps`, the differentials of `values` in turns.
    pub(crate) fn reconcile(&self, values: &[f64], steps: &mut [f64]) {
        let thinned = &self.representatives;
        if thinned.is_empty() {
            let drift = self.drift(values, steps);
            steps.iter_mut().zip(drift).for_each(|(step, drift)| *step -= drift);
            return;
        }
        let mut shares = vec![0.0; steps.len()];
        thinned.iter().for_each(|&node| shares[node] += 1.0);
        let (all_values, all_steps): (Vec<f64>, Vec<f64>) =
            thinned.iter().map(|&node| (values[node], steps[node] / shares[node])).unzip();
        thinned.iter().zip(self.drift(&all_values, &all_steps)).for_each(|(&node, drift)| steps[node] -= drift);
    }

    /// Corrects the weights dζ/(2πi) of `points` in the same way. Corners must be gone: their weights
    /// are smaller than the rounding errors of this.
    pub(crate) fn reconcile_weights(&self, points: &[Complex64], weights: &mut [Complex64]) {
        let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|z| z - points[0]).map(|z| (z.re, z.im)).unzip();
        let (mut dx, mut dy): (Vec<f64>, Vec<f64>) = weights.iter().map(|w| (-w.im, w.re)).unzip();
        self.reconcile(&x, &mut dx);
        self.reconcile(&y, &mut dy);
        weights.iter_mut().zip(dx.into_iter().zip(dy)).for_each(|(w, (dx, dy))| *w = Complex64::new(dy, -dx));
    }

    /// The slowly varying part of the error in `steps`.
    fn drift(&self, values: &[f64], steps: &[f64]) -> Vec<f64> {
        if self.panels.is_empty() { self.drift_by_waves(values, steps) } else { self.drift_by_hats(values, steps) }
    }

    fn drift_by_waves(&self, values: &[f64], steps: &[f64]) -> Vec<f64> {
        let n = values.len();
        let spectrum = |samples: &[f64]| {
            let mut spectrum: Vec<Complex64> = samples.iter().map(|&x| x.into()).collect();
            fourier::analyse(&mut spectrum);
            spectrum
        };
        let mut drift = spectrum(steps);
        for (index, (drift, value)) in drift.iter_mut().zip(spectrum(values)).enumerate() {
            let k = fourier::frequency(index, n);
            let exact = value * Complex64::new(0.0, self.orientation * k as f64 / n as f64);
            *drift = if k.unsigned_abs() * SHORTEST_WAVE <= n { *drift - exact } else { Complex64::ZERO };
        }
        fourier::synthesise(&mut drift);
        drift.into_iter().map(|drift| drift.re).collect()
    }

    /// Hat b rises over panel b − 1 and falls over panel b.
    fn drift_by_hats(&self, values: &[f64], steps: &[f64]) -> Vec<f64> {
        let count = self.panels.len();
        let nodes = || {
            (self.panels.iter().enumerate()).flat_map(|(panel, &order)| {
                gauss::rule(order.into()).iter().map(move |&(x, w)| (panel, (panel + 1) % count, x, w))
            })
        };
        let (mut defects, mut masses) = (vec![0.0; count], vec![0.0; count]);
        for ((falling, rising, x, w), (value, step)) in nodes().zip(values.iter().zip(steps)) {
            let by_parts = self.orientation * value * w / TAU;
            defects[rising] += x * step + by_parts;
            defects[falling] += (1.0 - x) * step - by_parts;
            masses[rising] += x;
            masses[falling] += 1.0 - x;
        }
        nodes()
            .map(|(falling, rising, x, _)| {
                x * defects[rising] / masses[rising] + (1.0 - x) * defects[falling] / masses[falling]
            })
            .collect()
    }
}
