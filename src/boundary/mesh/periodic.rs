//! Nodes on a smooth loop: the trapezoidal rule, unless the need for nodes is local.
//!
//! With n nodes the rule errs by e^(−nδ), where δ is the distance from the real axis of the nearest
//! singularity in the parameter t ∈ [0, 2π).

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::mesher::{Mesher, TooMany};
use super::panels;
use super::rule::Rule;
use crate::Result;
use crate::numerics::{fourier, length};

/// A smooth curve is isolated if its neighbours are this share of its size away.
const ISOLATION: f64 = 0.3;
const MIN_NODES: f64 = 16.0;
/// The derivative's error is some tens of times the map's, and on a loop a few nodes make that up.
const DERIVATIVE_DIGITS: f64 = 2.5;
/// Places at which a loop first looks for its neighbours.
const LOOKOUTS: usize = 12;
/// A series sweep needs two nodes for each term, where Cauchy's formula needs one; but the terms
/// fall faster than the gap to the neighbours promises, as their singularities lie inside them.
const SERIES_FACTOR: f64 = 1.5;
/// Past this many samples a loop's spectrum is not examined further: panels suit it better.
const MAX_SAMPLES: usize = 1 << 16;
/// Coefficients below this share of the mean are rounding error.
const SPECTRUM_NOISE: f64 = 3e-15;

pub(super) fn rule(mesher: &mut Mesher) -> Result<Rule, TooMany> {
    let piece = &mesher.curve.pieces()[0];
    let (points, derivatives) = piece.sample_loop(LOOKOUTS, 0.0);
    let digits = points.iter().map(|&z| mesher.digits(z, mesher.size)).fold(0.0, f64::max);
    let mut own = own_nodes(mesher, digits + DERIVATIVE_DIGITS);
    let (mut strip, mut room) = (f64::INFINITY, f64::INFINITY);
    for (&z, derivative) in points.iter().zip(derivatives) {
        // Exact outside a circle.
        let distance = mesher.clearance(z, derivative, 2.0 * mesher.size, |_| false).distance;
        strip = strip.min((TAU * distance / length(derivative)).ln_1p());
        room = room.min(distance);
    }
    // A narrower strip could hide a narrower one still between the lookouts; and only an ellipse
    // is known not to come near itself.
    let mut panels = None;
    if strip < 0.8 * TAU / LOOKOUTS as f64 || mesher.curve.as_ellipse().is_none() || !own.is_finite() {
        let mut sites = Vec::new();
        let strips = panels::cover(mesher, 0, 0.0, 1.0, &mut sites)?;
        strip = strip.min(strips.across);
        own = own.max(digits / strips.bend);
        room = room.min(mesher.survey.narrowest.map_or(room, |gap| gap.width));
        panels = Some(sites);
    }
    mesher.survey.isolated = room > ISOLATION * mesher.size;
    let count = own.max(SERIES_FACTOR * digits / strip).max(MIN_NODES);
    match panels {
        // Equal steps are worth some more nodes: they carry longer series.
        Some(sites) if count > SERIES_FACTOR * sites.len() as f64 => Ok(Rule::Sites(sites)),
        _ => Ok(Rule::Uniform((count.ceil() as usize).min(usize::MAX / 2).next_multiple_of(4))),
    }
}

/// The nodes that the loop would need if it were alone: those that integrate dζ/(ζ − a) for a point
/// a inside it. Infinite if they are very many.
fn own_nodes(mesher: &Mesher, digits: f64) -> f64 {
    let inner = mesher.inner.or(mesher.alpha).unwrap_or_default();
    if let Some([a, b]) = mesher.curve.as_ellipse() {
        return digits / (a.min(b) / a.max(b)).atanh();
    }
    let chords = mesher.region.chords(mesher.index).len();
    let mut count = (4 * chords).max(128).next_power_of_two();
    // Far from the origin, a small curve's points hold fewer digits of its shape.
    let threshold = (-digits).exp().max(SPECTRUM_NOISE * (1.0 + length(inner) / mesher.size));
    while count <= MAX_SAMPLES {
        let (points, derivatives) = mesher.curve.pieces()[0].sample_loop(count, 0.0);
        let mut spectrum: Vec<Complex64> =
            points.iter().zip(derivatives).map(|(z, dz)| dz / (TAU * (z - inner))).collect();
        fourier::analyse(&mut spectrum);
        let significant = (0..count).filter(|&k| length(spectrum[k]) > threshold);
        let highest = significant.map(|k| fourier::frequency(k, count).unsigned_abs()).max().unwrap_or(0);
        if 3 * highest < count {
            // Below the noise the spectrum goes on falling as it did above.
            return SERIES_FACTOR * highest as f64 * digits / -threshold.ln().min(-1.0);
        }
        count *= 2;
    }
    f64::INFINITY
}
