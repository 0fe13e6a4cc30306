//! Which panels are too coarse: for the data, before anything is solved, and for the solution afterwards.
//!
//! A rule resolves the data if it integrates d(γp) to 0 for the test functions p that it should: on a Gauss panel the two lowest
//! polynomials that vanish at its ends, and on equal steps every wave, each to the digits that its length leaves.
//!
//! The solution is judged by the tail of its expansion on each panel, in Legendre polynomials or in waves. If the coefficients
//! fall from A to t within the n that the nodes carry, a rule that is exact to degree 2n errs by about t²/A.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use super::data::{Samples, WITNESS_SHIFT};
use crate::discretize::Mesh;
use crate::numerics::{fourier, gauss, largest, length};

/// What differentiating the data leaves of rounding, as a share of the data. Fitted, and pinned by
/// `detail_that_the_curves_lack_gets_its_nodes`.
const ROUNDING: f64 = 2e-14;
/// Data that changes by more than this share of its scale within the rounding of a point has a jump. Derived: a square root
/// changes by 1e-7, and a cube root by 2e-5.
const JUMP: f64 = 1e-4;

/// The nodes of each of a curve's panels, counted along the curve. Equal steps are one panel.
fn panels(mesh: &Mesh, curve: usize) -> impl Iterator<Item = Range<usize>> {
    let (orders, count) = (&mesh.curves[curve].spacing.panels, mesh.nodes.range(curve).len());
    let lengths = orders.iter().map(|&order| usize::from(order)).chain(orders.is_empty().then_some(count));
    lengths.scan(0, |first, length| Some(std::mem::replace(first, *first + length)..*first))
}

/// The first nodes of the panels of `curve` on which the data has unresolved detail above `error` times its scale.
pub(super) fn coarse_for_data(mesh: &Mesh, samples: &Samples, curve: usize, error: f64) -> Vec<usize> {
    let (range, spacing) = (mesh.nodes.range(curve), &mesh.curves[curve].spacing);
    let change = |j: usize| spacing.orientation * TAU * samples.steps[j];
    // One probe may lie on a singularity itself.
    let noise = |j: usize| samples.noise_at(j).min(samples.noise_at(j.saturating_sub(1)));
    let is_coarse = |panel: &Range<usize>| {
        let nodes = range.start + panel.start..range.start + panel.end;
        let of_node =
            |j: usize| ROUNDING * samples.nodes[j].abs() + (mesh.parameter_rounding(curve, j) * change(j)).abs();
        let rounding = nodes.clone().map(|j| of_node(j) + noise(j)).fold(0.0, f64::max);
        let allowed = error * samples.scale + rounding;
        if spacing.panels.is_empty() {
            return !carries_waves(samples, nodes, &change, allowed / samples.scale);
        }
        let mut defects = [0.0; 2];
        for (j, (x, w)) in nodes.clone().zip(gauss::rule(panel.len())) {
            let (bump, derivative) = (x * (1.0 - x), 1.0 - 2.0 * x);
            let value = w * (samples.nodes[j] - samples.nodes[nodes.start]);
            defects[0] += bump * change(j) + derivative * value;
            defects[1] += bump * derivative * change(j) + (derivative * derivative - 2.0 * bump) * value;
        }
        // A root or a jump at the end of a panel hides from those, and shows against the values there.
        let before = if panel.start == 0 { range.end - 1 } else { nodes.start - 1 };
        let rise = || samples.witnesses[nodes.start] - samples.witnesses[before];
        let at_ends = if samples.is_arbitrary() { nodes.clone().map(change).sum::<f64>() - rise() } else { 0.0 };
        defects[0].hypot(defects[1]).max(at_ends.abs()) > allowed
    };
    panels(mesh, curve).filter(is_coarse).map(|panel| panel.start).collect()
}

/// Whether equal steps carry the data at these `nodes`, where it has this `change` over a step. A wave n − k passes for the wave k
/// at the nodes, but has another derivative, and other values between them.
fn carries_waves(samples: &Samples, nodes: Range<usize>, change: &dyn Fn(usize) -> f64, allowed: f64) -> bool {
    let (count, is_arbitrary) = (nodes.len(), samples.is_arbitrary());
    let other = |j: usize| if is_arbitrary { samples.witnesses[j] } else { change(j) };
    let mut data: Vec<Complex64> = nodes.map(|j| Complex64::new(samples.nodes[j], other(j)) / samples.scale).collect();
    fourier::analyse(&mut data);
    (0..=count / 2).all(|k| {
        let (mirrored, share) = (data[(count - k) % count].conj(), k as f64 / count as f64);
        let (wave, other) = (0.5 * (data[k] + mirrored), -0.5 * Complex64::I * (data[k] - mirrored));
        let alias = match is_arbitrary {
            true => length(other - wave * Complex64::cis(TAU * share * WITNESS_SHIFT)) / 2.0,
            false => length(other - wave * Complex64::new(0.0, TAU * share)) / TAU,
        };
        alias <= allowed || alias <= allowed.powf(1.0 - share)
    })
}

/// How much more the data changes from a `node` of this `curve` to the next than twice what its derivative accounts for.
fn unexplained_step(samples: &Samples, curve: Range<usize>, node: usize) -> f64 {
    let next = if node + 1 == curve.end { curve.start } else { node + 1 };
    let expected = TAU * (samples.steps[node].abs() + samples.steps[next].abs());
    (samples.nodes[next] - samples.nodes[node]).abs() - 2.0 * expected
}

/// A node at which a caller's data jumps by more than `error` times its scale. If the mesh `is_finest`, a step from one node to the
/// next counts; otherwise only one within the rounding of a point.
pub(super) fn find_jump(mesh: &Mesh, samples: &Samples, error: f64, is_finest: bool) -> Option<usize> {
    let steepest = samples.steepest?;
    if samples.noise_at(steepest) > JUMP.max(error) * samples.scale {
        return Some(steepest);
    }
    let jumps = |curve: usize, j: usize| {
        unexplained_step(samples, mesh.nodes.range(curve), j) > error * samples.scale + samples.noise_at(j)
    };
    (0..mesh.curves.len()).filter(|_| is_finest).find_map(|curve| mesh.nodes.range(curve).find(|&j| jumps(curve, j)))
}

/// The first nodes of the panels of `curve` whose rule errs by more than `error` on a function with these `values` at the nodes.
pub(super) fn coarse_for_solution(mesh: &Mesh, values: &[Complex64], curve: usize, error: f64) -> Vec<usize> {
    let (own, is_periodic) = (&values[mesh.nodes.range(curve)], mesh.curves[curve].spacing.panels.is_empty());
    let is_coarse = |panel: &Range<usize>| {
        let sizes = if is_periodic { wave_sizes(own) } else { legendre_sizes(&own[panel.clone()]) };
        // Symmetry may make every second coefficient vanish, so each is judged with its neighbour.
        let (amplitude, tail) = (sizes.iter().fold(0.0, |a: f64, &b| a.max(b)), sizes.iter().skip(1).rev().take(2));
        tail.fold(0.0, |a: f64, &b| a.max(b)).powi(2) > error * amplitude
    };
    panels(mesh, curve).filter(is_coarse).map(|panel| panel.start).collect()
}

/// The sizes of the Fourier coefficients of frequency 1, 2, … of `values` at equal steps.
fn wave_sizes(values: &[Complex64]) -> Vec<f64> {
    let (count, mut waves) = (values.len(), values.to_vec());
    fourier::analyse(&mut waves);
    (1..=count / 2).map(|k| largest([waves[k], waves[count - k]].into_iter())).collect()
}

/// The sizes of the Legendre coefficients of degree 1, 2, … of `values` at Gauss's nodes.
fn legendre_sizes(values: &[Complex64]) -> Vec<f64> {
    let mut coefficients = vec![Complex64::ZERO; values.len() - 1];
    for (value, (x, w)) in values.iter().zip(gauss::rule(values.len())) {
        let (x, mut lower, mut polynomial) = (2.0 * x - 1.0, 0.0, 1.0);
        for (k, coefficient) in (1..).map(f64::from).zip(&mut coefficients) {
            (lower, polynomial) = (polynomial, ((2.0 * k - 1.0) * x * polynomial - (k - 1.0) * lower) / k);
            *coefficient += (value - values[0]) * ((2.0 * k + 1.0) * w * polynomial);
        }
    }
    coefficients.into_iter().map(length).collect()
}
