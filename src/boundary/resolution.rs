//! Whether the nodes resolve the data, judged before anything is solved.
//!
//! They do if their rule integrates d(γp) to 0, for the test functions p that it should: on a Gauss panel the two lowest
//! polynomials that vanish at its ends, and on equal steps every wave, each to the digits that its length leaves.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use super::problem::Samples;
use crate::discretize::Mesh;
use crate::numerics::{fourier, gauss, length};

/// What differentiating the data leaves of rounding, as a share of the data.
const ROUNDING: f64 = 2e-14;

/// The first nodes of the panels of `curve` on which the data has unresolved detail above `error`, counted along the curve.
pub(super) fn coarse_panels(mesh: &Mesh, samples: &Samples, curve: usize, error: f64) -> Vec<usize> {
    let (range, spacing) = (mesh.nodes.range(curve), &mesh.curves[curve].spacing);
    let allowed = |nodes: Range<usize>| {
        // One probe may lie on a singularity itself.
        let noise = |j: usize| samples.noise_at(j).min(samples.noise_at(j.saturating_sub(1)));
        let rounding = |j: usize| ROUNDING * samples.nodes[j].abs() + noise(j);
        error * samples.scale + nodes.map(rounding).fold(0.0, f64::max)
    };
    let change = |j: usize| spacing.orientation * TAU * samples.steps[j];
    if spacing.panels.is_empty() {
        let share = allowed(range.clone()) / samples.scale;
        let data = range.map(|j| Complex64::new(samples.nodes[j], change(j)) / samples.scale);
        return if carries_waves(data.collect(), share) { Vec::new() } else { vec![0] };
    }
    let (mut coarse, mut first) = (Vec::new(), range.start);
    for order in spacing.panels.iter().map(|&order| usize::from(order)) {
        let mut defects = [0.0; 2];
        for (j, (x, w)) in (first..).zip(gauss::rule(order)) {
            let (bump, slope, value) = (x * (1.0 - x), 1.0 - 2.0 * x, w * (samples.nodes[j] - samples.nodes[first]));
            defects[0] += bump * change(j) + slope * value;
            defects[1] += bump * slope * change(j) + (slope * slope - 2.0 * bump) * value;
        }
        let is_resolved = defects[0].hypot(defects[1]) <= allowed(first..first + order);
        if !is_resolved {
            coarse.push(first - range.start);
        }
        first += order;
    }
    coarse
}

/// `data` has γ + i dγ at equal steps. A wave n − k passes for the wave k, but has another derivative.
fn carries_waves(mut data: Vec<Complex64>, allowed: f64) -> bool {
    let count = data.len();
    fourier::analyse(&mut data);
    (0..count / 2).all(|k| {
        let (wave, mirrored, share) = (data[k], data[(count - k) % count].conj(), k as f64 / count as f64);
        let alias = length((wave - mirrored) + TAU * share * (wave + mirrored)) / (2.0 * TAU);
        alias <= allowed || alias <= allowed.powf(1.0 - share)
    })
}
