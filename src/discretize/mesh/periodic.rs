//! Nodes on a smooth loop: the trapezoidal rule, unless the need for nodes is local.
//!
//! With n nodes the rule errs by e^(−nδ), where δ is the distance from the real axis of the nearest
//! singularity in the parameter t ∈ [0, 2π) (Trefethen and Weideman, *The exponentially convergent trapezoidal rule*, 2014).

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::mesher::{Mesher, TooMany};
use super::panels;
use super::panels::Strips;
use super::rule::Rule;
use crate::Result;
use crate::numerics::{dot, fourier, length};
use crate::sums::{MAX_TERMS, RESOLVED_TURNS};

// These are fitted unless they say otherwise, and pinned by the smooth regions of `tests/maps/tolerance.rs`.

/// A smooth curve is isolated if its neighbours are this share of its size away.
const ISOLATION: f64 = 0.3;
const MIN_NODES: f64 = 16.0;
/// The derivative's error is some tens of times the map's, and on a loop a few nodes make that up.
const DERIVATIVE_DIGITS: f64 = 2.5;
/// The points at which a loop first looks for its neighbours.
const SAMPLE_POINTS: usize = 12;
/// A series sweep needs two nodes for each term, where Cauchy's formula needs one; but the terms
/// fall faster than the gap to the neighbours promises, as their singularities lie inside them.
const SERIES_FACTOR: f64 = 1.5;
/// Derived: the equal steps that carry the longest series.
const MANY_NODES: f64 = MAX_TERMS as f64 / RESOLVED_TURNS;
/// Past this many samples a loop's spectrum is not examined further: panels suit it better.
const MAX_SAMPLES: usize = 1 << 16;
/// Derived: coefficients below this share of the mean are rounding error.
const SPECTRUM_NOISE: f64 = 3e-15;

pub(super) fn rule(mesher: &mut Mesher) -> Result<Rule, TooMany> {
    // Only an ellipse is known not to come near itself.
    let is_ellipse = mesher.curve.as_ellipse().is_some();
    let samples = if is_ellipse { SAMPLE_POINTS } else { 2 * SAMPLE_POINTS };
    let (points, derivatives) = mesher.curve.pieces()[0].sample_loop(samples);
    let to_alpha = |z: &Complex64| mesher.alpha.map_or(f64::INFINITY, |alpha| length(z - alpha));
    let nearest = points.iter().min_by(|a, b| to_alpha(a).total_cmp(&to_alpha(b))).unwrap_or(&points[0]);
    let digits = mesher.digits(*nearest, mesher.size);
    let (own, bend) = own_nodes(mesher, digits + DERIVATIVE_DIGITS);
    let own = own.max(MIN_NODES);

    // Exact outside a circle. Neighbours beyond `within` would ask for no more nodes than the loop has anyway.
    let speeds: Vec<f64> = derivatives.iter().map(|derivative| length(*derivative) / TAU).collect();
    let within = speeds.iter().copied().fold(0.0, f64::max) * (SERIES_FACTOR * digits / own).exp_m1();
    let within = within.min(2.0 * mesher.size).max(1.01 * ISOLATION * mesher.size);
    let clearances = mesher.region.clearances(mesher.index, &points, within);
    let (mut width, mut room) = (f64::INFINITY, f64::INFINITY);
    for (j, clearance) in clearances.into_iter().enumerate() {
        let clearance = clearance.min(to_alpha(&points[j]));
        let across = if is_ellipse { f64::INFINITY } else { across(&points, &derivatives, j) };
        (width, room) = (width.min(clearance.min(across) / speeds[j]), room.min(clearance));
    }
    let mut strips = Strips { across: width.ln_1p(), bend };
    // A narrower strip could hide a narrower one still between the samples, and so could a loop with much detail.
    let mut panels = None;
    if strips.across < 0.8 * TAU / samples as f64
        || !is_ellipse && own.max(digits / bend) > (8 * samples) as f64
        || own > MANY_NODES
    {
        let mut sites = Vec::new();
        strips = panels::cover(mesher, 0, 0.0, 1.0, &mut sites)?;
        room = mesher.curve_mesh.narrowest.map_or(room, |gap| gap.width);
        panels = Some(sites);
    }
    mesher.curve_mesh.isolated |= room > ISOLATION * mesher.size;
    mesher.curve_mesh.may_batch = mesher.curve_mesh.isolated;
    let count = own.max(digits / strips.bend).max(SERIES_FACTOR * digits / strips.across);
    // Equal steps are worth some more nodes, and many more while they carry all the terms of a series.
    let worth = |sites: usize| (SERIES_FACTOR * sites as f64).max((2.0 * SERIES_FACTOR * sites as f64).min(MANY_NODES));
    match panels {
        Some(sites) if count > worth(sites.len()) => Ok(Rule::Sites(sites)),
        _ => {
            mesher.curve_mesh.close &= count > MANY_NODES;
            mesher.curve_mesh.may_batch |= count <= MANY_NODES;
            Ok(Rule::Uniform((count.ceil() as usize).min(usize::MAX / 2).next_multiple_of(4)))
        }
    }
}

/// The distance from point `j` to the nearest at which the loop runs the other way.
fn across(points: &[Complex64], derivatives: &[Complex64], j: usize) -> f64 {
    let square = |(point, &derivative): (&Complex64, &Complex64)| {
        if dot(derivative, derivatives[j]) < 0.0 { (point - points[j]).norm_sqr() } else { f64::INFINITY }
    };
    // Unlike `f64::min`, this needs no branch.
    points.iter().zip(derivatives).map(square).fold(f64::INFINITY, |a, b| if b < a { b } else { a }).sqrt()
}

/// The nodes that the loop would need if it were alone: those that integrate dζ/(ζ − a) for a point
/// a inside it; infinite if they are very many. And the strip that its bends leave.
fn own_nodes(mesher: &Mesher, digits: f64) -> (f64, f64) {
    let inner = mesher.inner.or(mesher.alpha).unwrap_or_default();
    if let Some([a, b]) = mesher.curve.as_ellipse() {
        return (digits / (a.min(b) / a.max(b)).atanh(), f64::INFINITY);
    }
    let chords = mesher.region.chords(mesher.index).len();
    let mut count = (4 * chords).max(128).next_power_of_two();
    // Far from the origin, a small curve's points hold fewer digits of its shape.
    let threshold = (-digits).exp().max(SPECTRUM_NOISE * (1.0 + length(inner) / mesher.size));
    while count <= MAX_SAMPLES {
        let (points, derivatives) = mesher.curve.pieces()[0].sample_loop(count);
        let mut spectrum: Vec<Complex64> = points
            .iter()
            .zip(&derivatives)
            .map(|(z, dz)| dz * (z - inner).conj() * (TAU * (z - inner).norm_sqr()).recip())
            .collect();
        fourier::analyse(&mut spectrum);
        let is_significant = |k: usize| spectrum[k].norm_sqr() > threshold * threshold;
        let highest = (1..=count / 2).rfind(|&k| is_significant(k) || is_significant(count - k)).unwrap_or(0);
        if 3 * highest < count {
            // Below the noise the spectrum goes on falling as it did above.
            let turn = |pair: &[Complex64]| (pair[1] - pair[0]).norm_sqr() / (pair[1] + pair[0]).norm_sqr();
            let sharpest = 2.0 * derivatives.windows(2).map(turn).fold(0.0, f64::max).sqrt();
            return (
                SERIES_FACTOR * highest as f64 * digits / -threshold.ln().min(-1.0),
                TAU / count as f64 / sharpest,
            );
        }
        count *= 2;
    }
    (f64::INFINITY, 0.0)
}
