//! The error estimate: a check of the finished map against the original region.
//!
//! The map that callers evaluate is a rational function, analytic in the region and normalised,
//! whatever went wrong on the way. So it is the circular map exactly if it takes the true boundary
//! onto circles, and its error is the residual ||F(z) − c| − r| on the boundary times the problem's
//! sensitivity. At the nodes that residual is small by construction; it is measured between them,
//! where boundary values that are not those of an analytic function show twice over.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::Result;
use crate::backend::NodeBackend;
use crate::circular::iterate::{CurveRoundness, least_allowed, neighbours, roundness};
use crate::discretize::{Mesh, Nodes};
use crate::numerics::{Circle, DiscTree, length, parallel, worst};
use crate::sums::{Points, Series, accuracy_for};

// These are fitted, and pinned by `tests/maps/tolerance.rs`, which holds the estimate to the true error of exact maps.

/// The error along a circle is the residual's conjugate function, which can be somewhat larger.
const SAFETY: f64 = 2.0;
/// It is larger by this much for each factor e over which crowding spreads the residual's scales.
const CROWDING_SAFETY: f64 = 0.5;
/// That mean needs no more than every few nodes.
const CROWDING_STRIDE: usize = 3;
/// A gap that amplifies errors by less is taken to do so all round its curves.
const NARROW_AMPLIFICATION: f64 = 5.0;
/// Beyond that, a residual ρ shifts points along a gap of width h by this many times ∫ |ρ|/h ds/2π. It is twice
/// what makes the two agree for an even residual.
const GAP_FACTOR: f64 = 2.8;
/// A larger error is no small perturbation, and says only that no digit can be trusted.
const LINEAR_RANGE: f64 = 0.15;
/// The check's own errors, as a share of the error that it has to see.
const CHECK_MARGIN: f64 = 0.01;
/// The nodes of each curve at which the residuals' joint field is sampled, and how well.
const FIELD_SAMPLES: usize = 3;
const FIELD_ACCURACY: f64 = 1e-3;

pub(crate) struct Estimate {
    /// Relative to the image's size.
    pub(crate) error: f64,
    /// In the solver's plane, the outer curve's last.
    pub(crate) circles: Vec<Circle>,
    pub(crate) curves: Vec<CurveError>,
}

/// One curve's part in the estimate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CurveError {
    pub(crate) error: f64,
    /// The node after which the residual is largest.
    pub(crate) node: usize,
    pub(crate) amplification: f64,
    pub(crate) neighbour: Option<usize>,
    /// The radius as a share of the image's size.
    pub(crate) size: f64,
    /// Its circle cannot be told from a point, or from its neighbour.
    pub(crate) collapsed: bool,
}

impl Estimate {
    /// Checks the map that takes the mesh's `nodes` to `images`, finely enough to see errors of `tolerance`. It also
    /// gives those back.
    pub(crate) fn new<R: NodeBackend>(
        mesh: &Mesh,
        nodes: &R,
        images: R,
        bounded: bool,
        tolerance: f64,
    ) -> Result<(Nodes, Self)> {
        let fits = images.fits()?;
        let (tree, neighbours) = neighbours(&fits);
        let rounds = roundness(&fits, &neighbours, bounded, tolerance);
        let amplitude = images.largest_move(nodes, &vec![1.0; fits.len()])?;
        let displacements =
            nodes.probe(&images, &mesh.probes, accuracy_for(CHECK_MARGIN * least_allowed(&rounds), amplitude))?;
        let images = images.fetch()?;
        let (curves, dipoles) = check_curves(mesh, &images, &displacements, (&tree, &rounds), bounded);
        let local = curves.iter().map(|curve| curve.error).fold(0.0, worst);
        let error = if local.is_finite() { local + joint_field(nodes, dipoles, &rounds, bounded)? } else { local };
        let error = if error > LINEAR_RANGE { error.max(1.0) } else { error };
        Ok((images, Self { error, circles: fits.iter().map(|fit| fit.circle).collect(), curves }))
    }

    /// Adds what the opened curves' `misfits` do, so that the estimate is one for the region as given.
    pub(crate) fn allow_for(&mut self, misfits: &[f64]) {
        let error = |(curve, misfit): (&CurveError, &f64)| {
            2.0 * curve.size * misfit * curve.amplification.min(NARROW_AMPLIFICATION)
        };
        self.error += SAFETY * self.curves.iter().zip(misfits).map(error).fold(0.0, f64::max);
    }
}

/// Each curve's error, and the dipole that its residual acts as. `tree` holds the circles of the `rounds`.
fn check_curves(
    mesh: &Mesh,
    images: &Nodes,
    displacements: &[Complex64],
    (tree, rounds): (&DiscTree, &[CurveRoundness]),
    bounded: bool,
) -> (Vec<CurveError>, Vec<Series>) {
    let check = |curve: usize| {
        let CurveRoundness { fit, sensitivity, is_sound, .. } = rounds[curve];
        let Circle { center, radius } = fit.circle;
        let is_narrow = is_sound && sensitivity.amplification > NARROW_AMPLIFICATION;
        let range = images.range(curve);
        let (mut residual, mut in_gaps, mut node, mut dipole) = (fit.departure, 0.0, range.start, Complex64::ZERO);
        for j in range.clone() {
            // Where the denominator fails, the map is so flat that the node's image serves.
            let is_flat = displacements[j] == f64::INFINITY.into();
            let arm = if is_flat { images.high[j] - center } else { mesh.probes.high[j] - center + displacements[j] };
            let share = length(images.weights[j]);
            let height = length(arm) - radius;
            if worst(residual, height.abs()) > residual {
                (residual, node) = (worst(residual, height.abs()), j);
            }
            dipole += arm * arm * (height * share);
            if is_narrow && let Some((_, gap)) = tree.nearest(images.high[j], f64::INFINITY, Some(curve)) {
                let height = height.abs().max(fit.circle.distance(images.high[j]).abs());
                in_gaps += GAP_FACTOR * height * share / gap.max(sensitivity.gap.abs());
            }
        }
        // Where a corner's tip is left out, its image is known only to lie between two nodes.
        for &tip in &mesh.curves[curve].tips {
            let hole =
                0.25 * length(images.high[range.start + tip] - images.high[range.start + (tip + 1) % range.len()]);
            if hole > residual {
                (residual, node) = (hole, range.start + tip);
            }
        }
        let amplification = if is_sound { sensitivity.amplification } else { 1.0 };
        let amplified = (residual * amplification).min(worst(residual * NARROW_AMPLIFICATION, in_gaps));
        let error = CurveError {
            error: (SAFETY + CROWDING_SAFETY * crowding(mesh, images, curve, bounded, residual / radius))
                * (amplified + amplification * fit.rounding() / 3.0)
                * sensitivity.scale,
            node,
            amplification: sensitivity.amplification,
            neighbour: sensitivity.neighbour,
            size: radius * sensitivity.scale,
            collapsed: !is_sound || sensitivity.gap <= 0.0,
        };
        let dipole = Some(dipole * (2.0 / radius.powi(3))).filter(|dipole| is_sound && dipole.is_finite());
        (error, Series { center, radius, coefficients: dipole.into_iter().collect() })
    };
    parallel::map_items(&images.starts, check).into_iter().unzip()
}

/// The mean along a curve of ln(1/|ω′|), where the map shrinks it more than it does on the whole.
/// Shrinking below `resolution` cannot be seen.
fn crowding(mesh: &Mesh, images: &Nodes, curve: usize, bounded: bool, resolution: f64) -> f64 {
    let steps = || {
        images.range(curve).step_by(CROWDING_STRIDE).map(|j| {
            let inversion = if bounded { mesh.nodes.high[j].norm_sqr() } else { 1.0 };
            (length(mesh.nodes.weights[j]) / inversion, length(images.weights[j]))
        })
    };
    let (perimeter, circumference) = steps().fold((0.0, 0.0), |(a, b), (step, image)| (a + step, b + image));
    let shrinking = |(step, image): (f64, f64)| {
        (image * perimeter / (step * circumference)).max(resolution.max(f64::EPSILON)).min(1.0)
    };
    -steps()
        .map(|pair| (pair.0, shrinking(pair)))
        .filter(|pair| pair.1 < 1.0)
        .map(|(step, share)| step * f64::from((share as f32).ln()))
        .sum::<f64>()
        / perimeter
}

/// The error that the residuals of many curves add up to. Far from its curve, each acts as a dipole.
fn joint_field(
    nodes: &impl NodeBackend,
    mut dipoles: Vec<Series>,
    rounds: &[CurveRoundness],
    bounded: bool,
) -> Result<f64> {
    let curves: Vec<usize> = (0..rounds.len()).filter(|&curve| rounds[curve].is_sound).collect();
    if curves.is_empty() {
        return Ok(0.0);
    }
    let dipoles: Vec<Series> = curves.iter().map(|&curve| std::mem::take(&mut dipoles[curve])).collect();
    let turns: [Complex64; FIELD_SAMPLES] =
        std::array::from_fn(|k| Complex64::cis(TAU * k as f64 / FIELD_SAMPLES as f64));
    let samples: Vec<Complex64> = (curves.iter())
        .flat_map(|&curve| {
            let Circle { center, radius } = rounds[curve].fit.circle;
            turns.map(|turn| center + radius * turn)
        })
        .collect();
    let starts: Vec<usize> = (0..=samples.len()).step_by(FIELD_SAMPLES).collect();
    let field = nodes.sum_series(&dipoles, Points::on_curves(&samples, &starts), FIELD_ACCURACY)?;
    // A shift of the outer circle is normalised away.
    let shift = match field.last_chunk::<FIELD_SAMPLES>() {
        Some(outer) if bounded => outer.iter().sum::<Complex64>() / FIELD_SAMPLES as f64,
        _ => Complex64::ZERO,
    };
    let errors =
        field.iter().enumerate().map(|(k, value)| length(value - shift) * rounds[curves[k / FIELD_SAMPLES]].scale());
    Ok(errors.fold(0.0, worst))
}
