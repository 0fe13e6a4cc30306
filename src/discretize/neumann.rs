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

use super::nodes::CurveMut;
use super::spacing::Spacing;
use crate::Result;
use crate::numerics::{Gmres, GmresParams, Interval, add_scaled, inner_product, length};
use crate::sums::{Cpu, Curves, Kernel, Points, Sums, accuracy_for};

// These are fitted, and pinned by `tests/maps/corners.rs` and `tests/maps/tolerance.rs`.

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
/// Residuals below this share of the right-hand side are the rounding error of doubles.
pub(crate) const RESIDUAL_FLOOR: f64 = 2e-15;
/// Rough products are trusted to shrink a residual to this share without a check, and given up if they do not.
const ROUGH_GAIN: f64 = 1e-3;
/// Within this factor of the residual wanted, rounding may be what holds them up.
const ROUGH_SLACK: f64 = 10.0;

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
    /// Its nodes integrate the Cauchy kernel at those of all other curves.
    pub(crate) isolated: bool,
    /// It has taken a step before.
    pub(crate) nearly_round: bool,
}

impl Step<'_> {
    /// The norm of a residual that is small enough, on `count` nodes of a curve whose typical radius is `scale`.
    pub(crate) fn allowed_residual(&self, count: usize, scale: f64) -> f64 {
        self.error / scale * (count as f64 / RESIDUAL_SPREAD).sqrt().max(1.0)
    }

    pub(crate) fn max_iterations(&self) -> usize {
        if self.nearly_round { MAX_ROUND_ITERATIONS } else { MAX_ITERATIONS }
    }
}

/// Moves `curve` onto its circle. `poll` may end the work. Returns the GMRES iterations.
pub(crate) fn map_to_circle(poll: &dyn Fn() -> Result<()>, curve: CurveMut, step: &Step) -> Result<usize> {
    let (CurveMut { high, low, weights }, a) = (curve, step.inner);
    if step.nearly_round {
        step.spacing.reconcile_weights(high, weights);
    }
    // Measured from a typical radius, γ is as small as the curve is round, and needs as few digits.
    let scale = weights.iter().map(|w| length(*w)).sum::<f64>();
    let log_distance: Vec<f64> = high.iter().map(|z| (length(z - a) / scale).ln()).collect();
    // dζ/(ζ − a)/(2πi) = (dμ − i dγ)/2π, where μ = arg(ζ − a).
    let log_step: Vec<Complex64> = high.iter().zip(&*weights).map(|(z, w)| w / (z - a)).collect();
    let accuracy = accuracy_for(step.error / scale, log_distance.iter().fold(0.0, |max: f64, x| max.max(x.abs())));
    let lows: &[Complex64] = if low.iter().all(|low| *low == Complex64::ZERO) { &[] } else { low };
    let mut kernel = Cpu.kernel(Points { high, low: lows, curves: Curves::One }, weights, accuracy)?;
    let known = kernel.apply(&log_distance)?;
    let rhs: Vec<f64> = known.iter().zip(&log_step).map(|(k, step)| k.im + step.im).collect();
    let Solved { turn, found, iterations } =
        solve(&mut *kernel, &rhs, step.allowed_residual(rhs.len(), scale), step.max_iterations(), poll)?;
    drop(kernel);

    // Cauchy's formula at a gives f(∞) = 0, hence r; and f's term in 1/z gives c.
    let (nodes, f) = (0..high.len(), |j: usize| Complex64::new(log_distance[j], turn[j]));
    let log_radius =
        (nodes.clone().map(|j| log_step[j] * f(j)).sum::<Complex64>() / log_step.iter().sum::<Complex64>()).re;
    let center = a - nodes.clone().map(|j| weights[j] * (f(j) - log_radius)).sum::<Complex64>();
    let radius = scale * log_radius.exp();
    let mut turn_steps: Vec<f64> = nodes.map(|j| log_distance[j] - log_radius - known[j].re + found[j].im).collect();
    step.spacing.reconcile(&turn, &mut turn_steps);
    for (j, turn_step) in turn_steps.into_iter().enumerate() {
        let arm = high[j] - a;
        let new_arm = arm * Complex64::from_polar(radius / length(arm), -turn[j]);
        (high[j], weights[j]) = (center + new_arm, new_arm * (log_step[j].re - turn_step));
    }
    low.fill(Complex64::ZERO);
    Ok(iterations)
}

struct Solved {
    /// φ.
    turn: Vec<f64>,
    /// Kφ.
    found: Vec<Complex64>,
    iterations: usize,
}

/// Solves φ − Re Kφ = `rhs`. Where the real products are rough, GMRES runs again on the true residual. A system that
/// falls short needs no report here: the check of the finished map sees its error.
fn solve(
    kernel: &mut dyn Kernel,
    rhs: &[f64],
    allowed: f64,
    limit: usize,
    poll: &dyn Fn() -> Result<()>,
) -> Result<Solved> {
    let (count, norm) = (rhs.len(), |vector: &[f64]| inner_product(vector, vector).sqrt());
    let wanted = allowed.max(RESIDUAL_FLOOR * norm(rhs));
    let restart = (BASIS_BUDGET / count).clamp(RESTART_RANGE.least, RESTART_RANGE.most);
    let mut solved = Solved { turn: vec![0.0; count], found: vec![Complex64::ZERO; count], iterations: 0 };
    let (mut product, mut before, mut takes_real) = (vec![0.0; count], f64::INFINITY, true);
    loop {
        let residual: Vec<f64> = (0..count).map(|j| rhs[j] + (solved.found[j].re - solved.turn[j])).collect();
        let size = norm(&residual);
        if !(wanted < size && solved.iterations < limit) {
            return Ok(solved);
        }
        // An ill-conditioned system is too much for rough products.
        takes_real &= size < (ROUGH_GAIN * before).max(ROUGH_SLACK * wanted);
        let roughness = if takes_real { kernel.roughness() } else { 0.0 };
        let tolerance = wanted.max(roughness * size);
        let mut gmres =
            Gmres::new(residual, GmresParams { tolerance, restart, max_iterations: limit - solved.iterations });
        while let Some(density) = gmres.request() {
            poll()?;
            if takes_real {
                kernel.apply_real(density, &mut product)?;
            } else {
                product = kernel.apply(density)?.iter().map(|value| value.re).collect();
            }
            product.iter_mut().zip(density).for_each(|(product, x)| *product = x - *product);
            gmres.supply(&product);
        }
        let outcome = gmres.finish();
        add_scaled(&mut solved.turn, 1.0, &outcome.solution);
        (solved.found, before) = (kernel.apply(&solved.turn)?, size);
        solved.iterations += outcome.iterations;
        if roughness == 0.0 || ROUGH_GAIN * size <= wanted {
            return Ok(solved);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// (I − N)x on the clockwise curve whose points and derivatives `curve` gives.
    fn operator(curve: impl Fn(f64) -> (Complex64, Complex64), x: &[f64]) -> Vec<f64> {
        let n = x.len();
        let node = |j: usize| curve(TAU * j as f64 / n as f64);
        let (points, weights): (Vec<_>, Vec<_>) =
            (0..n).map(node).map(|(z, dz)| (z, dz / Complex64::new(0.0, n as f64))).unzip();
        let (starts, mut product) = ([0, n], vec![0.0; n]);
        Cpu.kernel(Points::on_curves(&points, &starts), &weights, 1e-15).unwrap().apply_real(x, &mut product).unwrap();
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
