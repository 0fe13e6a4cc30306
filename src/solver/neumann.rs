//! One curve's map onto a circle, from the integral equation with the generalized Neumann kernel.
//!
//! Let ψ(z) = z + O(1/z) take the outside of the curve ζ onto that of the circle (c, r), and let a
//! be a point inside the curve. Then f = log((z − a)/(ψ − c)) is analytic outside and vanishes at
//! infinity. On the curve, f = γ − ln r + iφ with γ = ln|ζ − a| (`log_distance`) and φ (`turn`)
//! unknown. With K of [`Kernel`], Cauchy's formula at a node reads Kf + df/(2πi) = f. Its imaginary
//! part is the paper's (I − N)φ = −Mγ, halved, and its real part gives φ's differential:
//!
//! ```text
//! φ − Re Kφ = Im Kγ − dγ/2π            dφ/2π = γ − ln r − Re Kγ + Im Kφ
//! ```
//!
//! An outer curve comes here inverted by z → 1/(z − α). That turns the paper's kernel for bounded
//! regions, with its factor A(s)/A(t), into this one, entry for entry.

use num_complex::Complex64;

use super::context::Context;
use super::layout::Layout;
use super::nodes::Nodes;
use crate::Result;
use crate::geometry::length;
use crate::numerics::gmres::{Gmres, GmresParams, dot};
use crate::sums::{Kernel, Sums};

/// Corners and long curves spread the spectrum, so that short cycles would stall; this many numbers
/// (320 MB) bound the basis of a very long curve.
const BASIS_BUDGET: usize = 40_000_000;
const RESTART_RANGE: (usize, usize) = (30, 300);
/// A corner of one degree needs about 300.
const MAX_ITERATIONS: usize = 1500;
/// Residuals below this share of the right-hand side are rounding error.
const RESIDUAL_FLOOR: f64 = 4e-16;

/// A curve that takes its Koebe step.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub(crate) curve: usize,
    /// A point inside it.
    pub(crate) inner: Complex64,
    pub(crate) layout: &'a Layout,
    /// The error allowed in its nodes.
    pub(crate) error: f64,
    /// The outer curve goes last: it may squeeze holes past what doubles hold, so they go before it.
    pub(crate) last: bool,
}

/// Moves each of the independent `curves` onto its own circle; `steps` describes them in their
/// order. Returns the GMRES iterations, summed.
pub(crate) fn map_to_circles(context: &Context, curves: &mut Nodes, steps: &[Step]) -> Result<usize> {
    let n = curves.len();
    let mut log_distance = Vec::with_capacity(n);
    // dζ/(ζ − a)/(2πi) = (dμ − i dγ)/2π, where μ = arg(ζ − a).
    let mut log_step = Vec::with_capacity(n);
    let mut scales = Vec::with_capacity(steps.len());
    for (curve, Step { inner: a, .. }) in steps.iter().enumerate() {
        // Measured from a typical radius, γ is as small as the curve is round, and needs as few digits.
        let scale = curves.weights[curves.range(curve)].iter().map(|w| length(*w)).sum::<f64>();
        scales.push(scale);
        for j in curves.range(curve) {
            let arm = curves.high[j] - a;
            log_distance.push((length(arm) / scale).ln());
            log_step.push(curves.weights[j] / arm);
        }
    }
    let error = steps.iter().zip(&scales).map(|(step, scale)| step.error / scale).fold(f64::INFINITY, f64::min);
    let amplitude = log_distance.iter().fold(0.0, |max: f64, x| max.max(x.abs()));
    let mut kernel =
        context.sums.kernel(curves.points(), &curves.weights, &curves.starts, context.accuracy(error, amplitude))?;
    let known = kernel.apply(&log_distance)?;
    let rhs: Vec<f64> = known.iter().zip(&log_step).map(|(k, step)| k.im + step.im).collect();
    let (turn, iterations) = solve(context, kernel.as_mut(), &curves.starts, &rhs, error)?;
    let found = kernel.apply(&turn)?;
    drop(kernel);

    for (curve, Step { inner: a, layout, .. }) in steps.iter().enumerate() {
        let range = curves.range(curve);
        // Cauchy's formula at a gives f(∞) = 0, hence r; and f's term in 1/z gives c.
        let f = |j: usize| Complex64::new(log_distance[j], turn[j]);
        let winding: Complex64 = log_step[range.clone()].iter().sum();
        let log_radius = (range.clone().map(|j| log_step[j] * f(j)).sum::<Complex64>() / winding).re;
        let center = a - range.clone().map(|j| curves.weights[j] * (f(j) - log_radius)).sum::<Complex64>();
        let radius = scales[curve] * log_radius.exp();
        let mut turn_steps: Vec<f64> =
            range.clone().map(|j| log_distance[j] - log_radius - known[j].re + found[j].im).collect();
        layout.reconcile(&turn[range.clone()], &mut turn_steps);
        for (j, turn_step) in range.zip(turn_steps) {
            let arm = curves.high[j] - a;
            let new_arm = arm * Complex64::from_polar(radius / length(arm), -turn[j]);

            curves.high[j] = center + new_arm;
            curves.weights[j] = new_arm * (log_step[j].re - turn_step);
        }
    }
    curves.low.fill(Complex64::ZERO);
    Ok(iterations)
}

/// Solves φ − Re Kφ = `rhs` on all curves in step, so that they share each product.
fn solve(
    context: &Context,
    kernel: &mut dyn Kernel,
    starts: &[usize],
    rhs: &[f64],
    error: f64,
) -> Result<(Vec<f64>, usize)> {
    let mut systems: Vec<Gmres> = (starts.windows(2))
        .map(|ends| {
            let rhs = &rhs[ends[0]..ends[1]];
            let tolerance = error.max(RESIDUAL_FLOOR * dot(rhs, rhs).sqrt());
            let restart = (BASIS_BUDGET / rhs.len()).clamp(RESTART_RANGE.0, RESTART_RANGE.1);
            Gmres::new(rhs.to_vec(), GmresParams { tolerance, restart, max_iterations: MAX_ITERATIONS })
        })
        .collect();
    let (mut density, mut product) = (vec![0.0; rhs.len()], vec![0.0; rhs.len()]);
    while systems.iter().any(|system| system.request().is_some()) {
        context.monitor.poll()?;
        for (system, &start) in systems.iter().zip(starts) {
            let vector = system.request().unwrap_or_default();
            density[start..start + vector.len()].copy_from_slice(vector);
        }
        kernel.apply_real(&density, &mut product)?;
        product.iter_mut().zip(&density).for_each(|(product, x)| *product = x - *product);
        for (system, ends) in systems.iter_mut().zip(starts.windows(2)) {
            if system.request().is_some() {
                system.supply(&product[ends[0]..ends[1]]);
            }
        }
    }
    // A system that fell short needs no report here: the check of the finished map sees its error.
    let outcomes: Vec<_> = systems.into_iter().map(Gmres::finish).collect();
    let iterations = outcomes.iter().map(|outcome| outcome.iterations).sum();
    Ok((outcomes.into_iter().flat_map(|outcome| outcome.solution).collect(), iterations))
}
