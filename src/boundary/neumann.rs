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

use super::nodes::Nodes;
use super::spacing::Spacing;
use crate::Result;
use crate::numerics::{Gmres, GmresParams, Interval, inner_product, length};
use crate::sums::{Kernel, Sums, accuracy_for};

/// Corners and long curves spread the spectrum, so that short cycles would stall; this many numbers
/// (320 MB) bound the basis of a very long curve.
const BASIS_BUDGET: usize = 40_000_000;
const RESTART_RANGE: Interval<usize> = Interval { least: 30, most: 300 };
/// A corner of one degree needs about 300.
const MAX_ITERATIONS: usize = 1000;
/// A near-circle needs about 10, unless crowding has spoilt it.
const MAX_ROUND_ITERATIONS: usize = 50;
/// The residual gathers on at least one in this many nodes, so its norm overstates the largest entry.
const RESIDUAL_SPREAD: f64 = 1000.0;
/// Residuals below this share of the right-hand side are rounding error.
const RESIDUAL_FLOOR: f64 = 2e-15;

/// A curve that takes its Koebe step.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub(crate) curve: usize,
    /// A point inside it.
    pub(crate) inner: Complex64,
    pub(crate) spacing: &'a Spacing,
    /// The error allowed in its nodes.
    pub(crate) error: f64,
    /// The outer curve goes last: it may squeeze holes past what doubles hold, so they go before it.
    pub(crate) last: bool,
    /// It has taken a step before.
    pub(crate) nearly_round: bool,
}

/// Moves each of the independent `curves` onto its own circle; `steps` describes them in their
/// order. `poll` may end the work. Returns the GMRES iterations, summed.
pub(crate) fn map_to_circles(
    sums: &dyn Sums,
    poll: &dyn Fn() -> Result<()>,
    curves: &mut Nodes,
    steps: &[Step],
) -> Result<usize> {
    let n = curves.len();
    let mut log_distance = Vec::with_capacity(n);
    // dζ/(ζ − a)/(2πi) = (dμ − i dγ)/2π, where μ = arg(ζ − a).
    let mut log_step = Vec::with_capacity(n);
    let mut scales = Vec::with_capacity(steps.len());
    for (curve, Step { inner: a, spacing, nearly_round, .. }) in steps.iter().enumerate() {
        if *nearly_round {
            let range = curves.range(curve);
            spacing.reconcile_weights(&curves.high[range.clone()], &mut curves.weights[range]);
        }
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
    let mut kernel = sums.kernel(curves.points(), &curves.weights, &curves.starts, accuracy_for(error, amplitude))?;
    let known = kernel.apply(&log_distance)?;
    let rhs: Vec<f64> = known.iter().zip(&log_step).map(|(k, step)| k.im + step.im).collect();
    let limit = if steps.iter().all(|step| step.nearly_round) { MAX_ROUND_ITERATIONS } else { MAX_ITERATIONS };
    let (turn, iterations) = solve(poll, kernel.as_mut(), &curves.starts, &rhs, error, limit)?;
    let found = kernel.apply(&turn)?;
    drop(kernel);

    for (curve, Step { inner: a, spacing, .. }) in steps.iter().enumerate() {
        let range = curves.range(curve);
        // Cauchy's formula at a gives f(∞) = 0, hence r; and f's term in 1/z gives c.
        let f = |j: usize| Complex64::new(log_distance[j], turn[j]);
        let winding: Complex64 = log_step[range.clone()].iter().sum();
        let log_radius = (range.clone().map(|j| log_step[j] * f(j)).sum::<Complex64>() / winding).re;
        let center = a - range.clone().map(|j| curves.weights[j] * (f(j) - log_radius)).sum::<Complex64>();
        let radius = scales[curve] * log_radius.exp();
        let mut turn_steps: Vec<f64> =
            range.clone().map(|j| log_distance[j] - log_radius - known[j].re + found[j].im).collect();
        spacing.reconcile(&turn[range.clone()], &mut turn_steps);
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
    poll: &dyn Fn() -> Result<()>,
    kernel: &mut dyn Kernel,
    starts: &[usize],
    rhs: &[f64],
    error: f64,
    max_iterations: usize,
) -> Result<(Vec<f64>, usize)> {
    let mut systems: Vec<Gmres> = (starts.windows(2))
        .map(|ends| {
            let rhs = &rhs[ends[0]..ends[1]];
            let tolerance = (error * (rhs.len() as f64 / RESIDUAL_SPREAD).sqrt().max(1.0))
                .max(RESIDUAL_FLOOR * inner_product(rhs, rhs).sqrt());
            let restart = (BASIS_BUDGET / rhs.len()).clamp(RESTART_RANGE.least, RESTART_RANGE.most);
            Gmres::new(rhs.to_vec(), GmresParams { tolerance, restart, max_iterations })
        })
        .collect();
    let (mut density, mut product) = (vec![0.0; rhs.len()], vec![0.0; rhs.len()]);
    while systems.iter().any(|system| system.request().is_some()) {
        poll()?;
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

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::sums::Cpu;

    /// (I − N)x on the clockwise curve whose points and derivatives `curve` gives.
    fn operator(curve: impl Fn(f64) -> (Complex64, Complex64), x: &[f64]) -> Vec<f64> {
        let n = x.len();
        let node = |j: usize| curve(TAU * j as f64 / n as f64);
        let (points, weights): (Vec<_>, Vec<_>) =
            (0..n).map(node).map(|(z, dz)| (z, dz / Complex64::new(0.0, n as f64))).unzip();
        let (starts, mut product) = ([0, n], vec![0.0; n]);
        Cpu.kernel(points[..].into(), &weights, &starts, 1e-15).unwrap().apply_real(x, &mut product).unwrap();
        x.iter().zip(product).map(|(x, kx)| 2.0 * (x - kx)).collect()
    }

    fn ellipse(b: f64) -> impl Fn(f64) -> (Complex64, Complex64) + Copy {
        move |t| (Complex64::new(t.cos(), -b * t.sin()), Complex64::new(-t.sin(), -b * t.cos()))
    }

    /// The paper: real eigenvalues in (0, 2], of which 2 is simple and the rest cluster at 1; for a
    /// circle the rest are 1. For an ellipse they are 1 ± q^k with q = (a − b)/(a + b).
    #[test]
    fn the_spectrum_is_the_papers() {
        let n = 128;
        for b in [1.0, 0.5] {
            let q: f64 = (1.0 - b) / (1.0 + b);
            for k in 0..n / 2 {
                for (phase, sign) in [(0.0, 1.0), (-TAU / 4.0, -1.0)] {
                    let wave: Vec<f64> = (0..n).map(|j| (TAU * (k * j % n) as f64 / n as f64 + phase).cos()).collect();
                    let eigenvalue = 1.0 + sign * q.powi(k);
                    let expected: Vec<f64> = wave.iter().map(|x| eigenvalue * x).collect();
                    approx::assert_abs_diff_eq!(operator(ellipse(b), &wave)[..], expected[..], epsilon = 1e-13);
                }
            }
        }
    }

    #[test]
    fn inversion_gives_the_papers_kernel_for_bounded_regions() {
        let (n, alpha) = (32, Complex64::new(0.2, 0.1));
        let outer = |t: f64| ellipse(-0.6)(t);
        let x: Vec<f64> = (0..n).map(|j| (j as f64).sin()).collect();
        let node = |j: usize| outer(TAU * j as f64 / n as f64);
        let kernel =
            |i: usize, j: usize| ((node(i).0 - alpha) / (node(j).0 - alpha) * node(j).1 / (node(j).0 - node(i).0)).im;
        let expected: Vec<f64> = (0..n)
            .map(|i| {
                2.0 * x[i]
                    - (0..n).filter(|&j| j != i).map(|j| 2.0 / n as f64 * kernel(i, j) * (x[j] - x[i])).sum::<f64>()
            })
            .collect();
        let inverted = |t: f64| ((outer(t).0 - alpha).inv(), -outer(t).1 / (outer(t).0 - alpha).powi(2));
        approx::assert_abs_diff_eq!(operator(inverted, &x)[..], expected[..], epsilon = 1e-13);
    }
}
