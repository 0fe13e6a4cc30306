//! The sweep for near-circles, which needs no integral equation.
//!
//! For a curve with the fitted circle (c, r), let u = z − c, ρ = ln(|u|/r) (`height`) and
//! v = |d arg u|/2π (`share`). To first order in ρ its Koebe step is the series
//!
//! ```text
//! d(z) = Σ_{k≥2} a_k (r/(z − c))^(k−1),      a_k = −2r Σ_j ρ_j (u_j/|u_j|)^k v_j.
//! ```
//!
//! All curves' series are added at once. A series is analytic whatever its coefficients, so a rough
//! or missing one slows the iteration and never spoils the answer. But until the series have
//! converged, their last terms are a ripple that the nodes do not resolve, and a Koebe step on that
//! curve would turn it into an error. So a curve takes series only if they can finish the job.

use num_complex::Complex64;

use super::displace::displace;
use crate::Result;
use crate::boundary::Nodes;
use crate::numerics::{length, worst};
use crate::solver::circle_fit::CircleFit;
use crate::solver::context::Context;
use crate::sums::{Series, Sums, accuracy_for};

/// A series costs terms × nodes; past this many terms the integral equation is cheaper.
const MAX_TERMS: usize = 256;
/// Terms times the widest angle between nodes, in turns. At one half, modes alias.
const RESOLVED_TURNS: f64 = 0.47;
/// Terms times the largest |ρ|: inside the circle, term k grows by e^(k|ρ|).
const MAX_GROWTH: f64 = 1.5;
/// Trailing terms below this share of the largest wait for a later sweep.
const NEGLIGIBLE_TERM: f64 = 1e-3;
/// A series must account for this share of the mean square of ρ, or the curve needs a full step.
const MIN_EXPLAINED: f64 = 0.6;
/// A larger |d′| could fold the region.
const MAX_SLOPE: f64 = 0.6;
/// Beyond this |ρ| a curve is no near-circle.
const MAX_HEIGHT: f64 = 0.2;

/// Terms below this share of the departure allowed are left out.
const NEGLIGIBLE_SHARE: f64 = 0.1;

/// A curve's series, and how its terms fall.
pub(crate) struct Rounding {
    pub(crate) series: Series,
    /// The terms that it will take to reach the departure allowed, as a share of those that the nodes carry.
    pub(crate) demand: f64,
}

/// The series that makes `curve` round to within `allowed`, or `None` if its nodes cannot carry one.
/// Its neighbours will bring terms that fall by e^(−`decay`) each, or more slowly.
pub(crate) fn rounding_series(
    nodes: &Nodes,
    curve: usize,
    fit: &CircleFit,
    allowed: f64,
    decay: f64,
) -> Option<Rounding> {
    let (center, radius) = (fit.circle.center, fit.circle.radius);
    let max_height = fit.departure / radius;
    if max_height.is_nan() || max_height > MAX_HEIGHT {
        return None;
    }
    let n = nodes.range(curve).len();
    let mut terms = NodeTerms::with_capacity(n);
    let (mut widest, mut energy) = (0.0, 0.0);
    for j in nodes.range(curve) {
        let arm = nodes.high[j] - center;
        let distance = length(arm);
        let direction = arm / distance;
        // ln(x) = 2(x − 1)/(x + 1) to third order.
        let height = 2.0 * (distance - radius) / (distance + radius);
        let share = -(nodes.weights[j] * direction.conj()).re / distance;
        terms.push(direction, direction * (-2.0 * radius * height * share));
        widest = worst(widest, share);
        energy += share * height * height;
    }
    let carried = (RESOLVED_TURNS / widest).min(MAX_TERMS as f64);
    let mut coefficients: Vec<Complex64> = (2..=carried as usize).map(|_| terms.advance()).collect();
    let explained = coefficients.iter().map(Complex64::norm_sqr).sum::<f64>() / (2.0 * radius * radius);
    let largest = coefficients.iter().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt();
    let terms_above =
        |size: f64| coefficients.iter().rposition(|a| a.norm_sqr() > size * size).map_or(0, |last| last + 1);
    let leading = terms_above(NEGLIGIBLE_TERM * largest);
    let decay = decay.min(-NEGLIGIBLE_TERM.ln() / (leading as f64 - 0.5).max(1.0));
    let demand = (largest / allowed).ln() / decay / carried;
    let kept = leading.min(terms_above(NEGLIGIBLE_SHARE * allowed)).min((MAX_GROWTH / max_height) as usize);
    coefficients.truncate(kept);
    (explained >= MIN_EXPLAINED * energy)
        .then_some(Rounding { series: Series { center, radius, coefficients }, demand })
}

/// Moves all nodes by the sum of the `series`; false, with the nodes untouched, if that is unsafe.
pub(crate) fn series_sweep(context: &Context, nodes: &mut Nodes, series: &[Series], error: f64) -> Result<bool> {
    let size = |series: &Series| series.coefficients.iter().map(|a| length(*a)).sum::<f64>();
    let amplitude = series.iter().map(size).fold(0.0, f64::max);
    if amplitude == 0.0 {
        return Ok(true);
    }
    let field = context.sums.series(series, &nodes.high, accuracy_for(error, amplitude))?;
    let safe = field.derivatives.iter().all(|slope| slope.norm_sqr() <= MAX_SLOPE * MAX_SLOPE);
    if safe {
        displace(nodes, 0..nodes.curves(), &field);
    }
    Ok(safe)
}

const LANES: usize = 4;

/// The terms of a_k at each node, in blocks that the compiler can vectorise.
struct NodeTerms {
    /// Real and imaginary parts of the directions, then of the terms.
    blocks: Vec<[[f64; LANES]; 4]>,
    len: usize,
}

impl NodeTerms {
    fn with_capacity(nodes: usize) -> Self {
        Self { blocks: vec![[[0.0; LANES]; 4]; nodes.div_ceil(LANES)], len: 0 }
    }

    fn push(&mut self, direction: Complex64, term: Complex64) {
        for (part, value) in
            self.blocks[self.len / LANES].iter_mut().zip([direction.re, direction.im, term.re, term.im])
        {
            part[self.len % LANES] = value;
        }
        self.len += 1;
    }

    /// Steps from k to k + 1, and returns the new sum.
    fn advance(&mut self) -> Complex64 {
        let (mut sum_re, mut sum_im) = ([0.0; LANES], [0.0; LANES]);
        for [cos, sin, re, im] in &mut self.blocks {
            for i in 0..LANES {
                (re[i], im[i]) = (re[i] * cos[i] - im[i] * sin[i], re[i] * sin[i] + im[i] * cos[i]);
                sum_re[i] += re[i];
                sum_im[i] += im[i];
            }
        }
        Complex64::new(sum_re.iter().sum(), sum_im.iter().sum())
    }
}
