//! A capacity or a radius, from a harmonic function that has only half of its digits.
//!
//! Let u be the exact function, and u + e the computed one, which misses the boundary values by the residual r. By Green's
//! identity, the computed charge is off by
//!
//! ```text
//! ∮ r ∂(u + e)/∂n ds − ∬ |∇e|².
//! ```
//!
//! The first term is integrated between the nodes, by two finer rules that must agree, and is taken off. The second is of the
//! second order. By Dirichlet's principle it is at most the energy of any function with the boundary values r. One that falls to 0
//! across a collar of width δ has the energy ∮ (r²/δ + δ r_s²/3) ds.
//!
//! If the sum of these bounds is too large, the solve goes on from that function to all the digits.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::dirichlet::potential;
use super::green::green;
use super::harmonic::Harmonic;
use crate::Result;
use crate::boundary::{Driver, Transform};
use crate::discretize::{Nodes, Rules};
use crate::numerics::{length, parallel};

// These four are fitted for speed alone, by `benches/potentials`.

/// With fewer curves, the correction costs about what it saves.
const FEWEST_CURVES: usize = 200;
/// The first function's tolerance, over the root of the result's.
const ROUGHNESS: f64 = 0.3;
/// The correction is tried if that is at least this many times the result's tolerance.
const LEAST_LOOSENESS: f64 = 300.0;
/// At corners the finer rules gain only three digits, so at most one curve in so many may have any.
const CURVES_A_CORNERED: usize = 10;

/// The share of the tolerance that the bounds may add up to, and the share for the curves that one rule alone has integrated.
/// They divide up the tolerance, and tune nothing.
const SHARE: f64 = 0.5;
const NEGLIGIBLE_SHARE: f64 = 0.2;
/// The factor on the collar's energy. Derived: a collar that bends or narrows takes up to twice the energy of a straight one, and
/// the computed flux in the first term has an error of its own that is as large as ∂e/∂n.
const COLLAR_FACTOR: f64 = 4.0;

/// What the field comes from.
#[derive(Clone, Copy)]
pub(super) enum Electrode {
    /// The last curve, at 0, with the others at 1.
    Outer,
    /// The pole of Green's function, or infinity.
    Pole(Option<Complex64>),
}

/// A capacity, a conformal radius or a logarithmic capacity, with its relative error and the function that it comes from.
pub(super) struct Energy {
    pub(super) value: f64,
    pub(super) error: f64,
    pub(super) function: Harmonic,
}

impl Energy {
    /// From a function that has all its digits.
    pub(super) fn with_function(driver: Driver, transform: &Transform, electrode: Electrode) -> Result<Self> {
        let (value, function) = match electrode {
            Electrode::Outer => {
                let last = transform.curves() - 1;
                let levels: Vec<f64> = (0..=last).map(|curve| f64::from(curve < last)).collect();
                let function = potential(driver, transform, "the capacity", &levels)?;
                (-function.charge(transform.region().boundary(last))?, function)
            }
            Electrode::Pole(pole) => {
                let name = if pole.is_some() { "the conformal radius" } else { "the logarithmic capacity" };
                let green = green(driver, transform, name, pole)?;
                (green.radius(), green.as_ref().clone())
            }
        };
        Ok(Self { value, error: function.error_estimate(), function })
    }

    /// At about half the cost where the curves are many and smooth. The function may then have only half its digits.
    pub(super) fn new(driver: Driver, transform: &Transform, electrode: Electrode) -> Result<Self> {
        let (tolerance, curves) = (driver.options.tolerance, transform.curves());
        let looseness = ROUGHNESS / tolerance.sqrt();
        let cornered = transform.opened().local().iter().filter(|curve| !curve.is_loop()).count();
        let pays = curves >= FEWEST_CURVES && looseness >= LEAST_LOOSENESS && cornered * CURVES_A_CORNERED <= curves;
        if !pays || driver.options.nodes.is_some() {
            return Self::with_function(driver, transform, electrode);
        }
        let rough = Self::with_function(driver.with_looseness(looseness), transform, electrode)?
            .corrected(electrode, tolerance)?;
        log::info!("a function to {:.1e} gives its energy to {:.1e}", rough.function.error_estimate(), rough.error);
        if rough.error <= SHARE * tolerance {
            return Ok(rough);
        }
        Self::with_function(driver.with_first_guess(rough.function.solution()), transform, electrode)
    }

    fn corrected(self, electrode: Electrode, tolerance: f64) -> Result<Self> {
        let Self { value, function, .. } = self;
        // The function's value on the holes, and what the errors of its energy are relative to.
        let (level, energy) = if matches!(electrode, Electrode::Outer) { (1.0, value) } else { (0.0, TAU) };
        let (all, mut rules) = (0..function.transform().curves(), function.solution().mesh.rules());
        let mut found = integrals(&function, &mut rules, &all.clone().collect::<Vec<_>>(), [level, tolerance])?;
        // Where a whole integral is negligible, no second rule need confirm it.
        let mut errors: Vec<f64> = found.iter().map(|integrals| integrals.absolute).collect();
        let negligible = NEGLIGIBLE_SHARE * tolerance * energy / all.len() as f64;
        let notable: Vec<usize> = all.clone().filter(|&curve| errors[curve] > negligible).collect();
        for (&curve, finer) in notable.iter().zip(integrals(&function, &mut rules, &notable, [level, tolerance])?) {
            (errors[curve], found[curve]) = ((finer.first_order - found[curve].first_order).abs(), finer);
        }
        let misfit =
            |curve: usize| function.solution().effect_of_misfit(function.transform(), curve) * found[curve].flux;
        let error: f64 = all.map(|curve| errors[curve] + COLLAR_FACTOR * found[curve].collar + misfit(curve)).sum();
        let change = found.iter().map(|integrals| integrals.first_order).sum::<f64>() / energy;
        let change = if matches!(electrode, Electrode::Pole(Some(_))) { change } else { -change };
        Ok(Self { value: value * (1.0 + change), error: error / energy + change * change, function })
    }
}

/// What one rule finds on one curve.
#[derive(Clone, Copy, Default)]
struct Integrals {
    /// ∮ r ∂u/∂n ds, and the same of its size.
    first_order: f64,
    absolute: f64,
    /// ∮ |∂u/∂n| ds.
    flux: f64,
    /// ∮ (r²/δ + δ r_s²/3) ds, for a δ that is the rule's spacing, or half the way to the next curve if that is less.
    collar: f64,
}

/// Doubles the `rules` of some `curves`, and integrates by them. The function should have the `level` on the holes.
fn integrals(
    function: &Harmonic,
    rules: &mut Rules,
    curves: &[usize],
    [level, tolerance]: [f64; 2],
) -> Result<Vec<Integrals>> {
    if curves.is_empty() {
        return Ok(Vec::new());
    }
    let transform = function.transform();
    curves.iter().for_each(|&curve| rules.divide(curve, &transform.opened().local()[curve], &|_| true));
    let nodes = transform.mesh(rules.clone(), tolerance).nodes.select(curves.iter().copied());
    let samples = function.on_boundary(&nodes)?;
    Ok(parallel::map_items(&nodes.starts, |index| {
        let level = if curves[index] < transform.region().holes().len() { level } else { 0.0 };
        // Deep in a cusp of the region nothing is known, and no bound holds.
        let own: Vec<_> =
            samples[nodes.range(index)].iter().map(|sample| sample.unwrap_or((f64::NAN, f64::NAN))).collect();
        let mut sum = Integrals::default();
        for (j, narrowing) in narrowings(transform, curves[index], &nodes, index).into_iter().enumerate() {
            let ((value, flux), (next, _)) = (own[j], own[(j + 1) % own.len()]);
            sum.first_order += (value - level) * flux;
            sum.absolute += ((value - level) * flux).abs();
            sum.flux += flux.abs();
            sum.collar += narrowing * (value - level).powi(2) + (next - value).powi(2) / 3.0;
        }
        sum
    }))
}

/// The spacing over the collar's width, at each of the `nodes` with this `index`, which lie on `curve`.
fn narrowings(transform: &Transform, curve: usize, nodes: &Nodes, index: usize) -> Vec<f64> {
    let point_and_spacing = |j: usize| {
        (
            transform.uninverted(nodes.high[j]),
            TAU * length(nodes.weights[j]) / transform.inversion_stretch(nodes.high[j]),
        )
    };
    let (points, spacings): (Vec<Complex64>, Vec<f64>) = nodes.range(index).map(point_and_spacing).unzip();
    let (region, widest) = (transform.opened(), spacings.iter().copied().fold(0.0, f64::max));
    let narrowing = |(j, clearance): (usize, f64)| {
        let wanted = 2.0 * spacings[j];
        let nearest = (clearance < wanted).then(|| region.nearest(points[j], wanted, |chord| chord.curve != curve));
        nearest.flatten().map_or(1.0, |foot| wanted / foot.distance)
    };
    region.clearances(curve, &points, 2.0 * widest).into_iter().enumerate().map(narrowing).collect()
}
