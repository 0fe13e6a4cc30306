//! A capacity or a radius, from a function that has only half of its digits.
//!
//! If a harmonic function u misses its boundary values by r, then by Green's identity its charge is off by ∮ r ∂u/∂n, less a
//! term of the second order in r. The integral is taken with two finer rules, between the nodes, and that term is bounded.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::harmonic::Harmonic;
use crate::boundary::{Nystrom, Transform};
use crate::discretize::Rules;
use crate::geometry::Region;
use crate::numerics::{length, parallel};
use crate::{Error, Result};

/// The first function's tolerance, over the root of the result's.
const ROUGHNESS: f64 = 0.6;
/// The share of the tolerance that the result may take.
const SHARE: f64 = 0.5;
/// The share that may go to all the integrals that one rule alone has found.
const NEGLIGIBLE_SHARE: f64 = 0.2;
/// A function is worth correcting if its tolerance is this many times the result's.
const LEAST_GAIN: f64 = 300.0;
/// At corners the finer rules gain only three digits, so at most one curve in so many may have any.
const CURVES_A_CORNERED: usize = 10;
/// A further try aims at this share of what the last one's error asks for.
const RETRY_SHARE: f64 = 0.3;
/// A wave as short as the nodes' spacing has 2π times its mean square as energy, for each node. The flux's own error does as
/// much again, and the rest is a margin.
const NODE_STIFFNESS: f64 = 4.0 * TAU;
/// The residuals on the two sides of a gap may have opposite signs.
const GAP_STIFFNESS: f64 = 2.0;

/// What the field comes from.
#[derive(Clone, Copy)]
pub(super) enum Electrode {
    /// At 0, with the holes at 1.
    Outer,
    /// The pole of Green's function, or infinity.
    Pole(Option<Complex64>),
}

impl Electrode {
    /// The function's value on the holes, and what its energy's errors are relative to, for this `value` of the result.
    pub(super) fn level_and_energy(self, value: f64) -> (f64, f64) {
        if matches!(self, Self::Outer) { (1.0, value) } else { (0.0, TAU) }
    }
}

/// A result, its relative error, and the function that it came from, which has an error of its own.
pub(super) struct Energy {
    pub(super) value: f64,
    pub(super) error: f64,
    pub(super) function: Harmonic,
}

impl Nystrom<'_> {
    /// The capacity between the last curve and the others, or else the conformal radius or the logarithmic capacity; and
    /// the function that it comes from.
    pub(super) fn with_function(&self, transform: Transform, electrode: Electrode) -> Result<(f64, Harmonic)> {
        match electrode {
            Electrode::Outer => {
                let last = transform.curves() - 1;
                let levels: Vec<f64> = (0..=last).map(|curve| f64::from(curve < last)).collect();
                let potential = self.potential(transform, "the capacity", &levels)?;
                Ok((-potential.charge(potential.region().boundary(last))?, potential))
            }
            Electrode::Pole(pole) => {
                let name = if pole.is_some() { "the conformal radius" } else { "the logarithmic capacity" };
                let green = self.green(transform, name, pole)?;
                Ok((green.radius(), green.as_ref().clone()))
            }
        }
    }

    /// The same, at about half the cost where the nodes are many. The function's tolerance is at most `roughest`.
    pub(super) fn energy(&self, region: &Region, electrode: Electrode, roughest: f64) -> Result<Energy> {
        let (transform, tolerance) = (self.transform(region, None)?, self.options.tolerance);
        let mut rough = roughest.min(ROUGHNESS * tolerance.sqrt());
        let cornered = transform.opened().local().iter().filter(|curve| !curve.is_loop()).count();
        while rough >= LEAST_GAIN * tolerance && cornered * CURVES_A_CORNERED <= transform.curves() {
            let energy = match self.roughly(rough, &|nystrom| nystrom.with_function(transform.clone(), electrode)) {
                // The message is to name the caller's tolerance.
                Err(Error::NotConverged(_)) => break,
                outcome => corrected(outcome?, electrode, tolerance)?,
            };
            log::info!("a function to {rough:.1e} gives its energy to {:.1e}", energy.error);
            if energy.error <= SHARE * tolerance {
                self.note_error(energy.error);
                return Ok(energy);
            }
            rough *= RETRY_SHARE * SHARE * tolerance / energy.error;
        }
        let (value, function) = self.with_function(transform, electrode)?;
        Ok(Energy { value, error: function.error_estimate(), function })
    }
}

/// What one rule finds on one curve.
#[derive(Clone, Copy, Default)]
struct Moments {
    /// ∮ r ∂u/∂n, and the same of its size.
    integral: f64,
    absolute: f64,
    /// ∮ |∂u/∂n|.
    flux: f64,
    mean_square: f64,
    peak: f64,
}

fn corrected((value, function): (f64, Harmonic), electrode: Electrode, tolerance: f64) -> Result<Energy> {
    let ((level, energy), all) = (electrode.level_and_energy(value), 0..function.transform().curves());
    let mut rules = function.solution().rules.copy();
    let mut found = moments(&function, &mut rules, &all.clone().collect::<Vec<_>>(), level)?;
    // Where a whole integral is negligible, no second rule need confirm it.
    let mut doubts: Vec<f64> = found.iter().map(|moments| moments.absolute).collect();
    let negligible = NEGLIGIBLE_SHARE * tolerance * energy / all.len() as f64;
    let doubted: Vec<usize> = all.clone().filter(|&curve| doubts[curve] > negligible).collect();
    for (&curve, finer) in doubted.iter().zip(moments(&function, &mut rules, &doubted, level)?) {
        (doubts[curve], found[curve]) = ((finer.integral - found[curve].integral).abs(), finer);
    }
    let error: f64 = all.map(|curve| doubts[curve] + remainder(&function, curve, found[curve])).sum();
    let change = found.iter().map(|moments| moments.integral).sum::<f64>() / energy;
    let change = if matches!(electrode, Electrode::Pole(Some(_))) { change } else { -change };
    Ok(Energy { value: value * (1.0 + change), error: error / energy + change * change, function })
}

/// Doubles the `rules` of some `curves`, and integrates by them. The function should have the `level` on the holes.
fn moments(function: &Harmonic, rules: &mut Rules, curves: &[usize], level: f64) -> Result<Vec<Moments>> {
    if curves.is_empty() {
        return Ok(Vec::new());
    }
    curves.iter().for_each(|&curve| rules.divide(curve, &|_| true));
    let nodes = function.transform().mesh(rules.copy()).nodes.select(curves.iter().copied());
    let samples = function.on_boundary(&nodes)?;
    Ok(parallel::map_items(&nodes.starts, |index| {
        let (own, is_hole) = (&samples[nodes.range(index)], curves[index] < function.region().holes().len());
        own.iter().flatten().fold(Moments::default(), |sum, &(value, flux)| {
            let residual = if is_hole { value - level } else { value };
            Moments {
                integral: sum.integral + residual * flux,
                absolute: sum.absolute + (residual * flux).abs(),
                flux: sum.flux + flux.abs(),
                mean_square: sum.mean_square + residual * residual / own.len() as f64,
                peak: sum.peak.max(residual.abs()),
            }
        })
    }))
}

/// More than what a curve adds to the energy's error besides its integral: the term of the second order, and the misfit of an
/// opened curve.
fn remainder(function: &Harmonic, curve: usize, Moments { flux, mean_square, peak, .. }: Moments) -> f64 {
    let (transform, solution) = (function.transform(), function.solution());
    let across = solution.mesh.curves[curve].narrowest.map_or(0.0, |gap| {
        let perimeter: f64 = transform.opened().chords(curve).iter().map(|chord| length(chord.b - chord.a)).sum();
        GAP_STIFFNESS * peak * peak * perimeter / gap.width
    });
    let along = NODE_STIFFNESS * mean_square * solution.mesh.nodes.range(curve).len() as f64;
    along + across + solution.effect_of_misfit(transform, curve) * flux
}
