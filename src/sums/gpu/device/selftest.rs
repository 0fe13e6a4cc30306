//! Runs the real kernels, dense and through a tree, against plain sums in doubles.
//!
//! Drivers break the arithmetics silently, and differently in each kernel, so a test of the
//! operations alone would prove nothing.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::call::Call;
use super::format::{difference, inverse, point};
use crate::Result;
use crate::sums::gpu::arithmetic::Arithmetic;
use crate::sums::interface::{Curves, Points, Series};

/// Nodes along the curve: several tiles, and not a whole number of them.
const NODES: usize = 200;
/// Further nodes that crowd towards a corner, from 1e-17 to 1e-26 of it.
const CROWDED_NODES: i32 = 10;
/// Leaves so small that even this sum has a far field.
const LEAF_SIZE: usize = 8;

/// The error that an arithmetic is trusted to stay below, relative to the sum of the terms'
/// magnitudes: a few times the largest in the tests.
pub(super) fn promise(arithmetic: Arithmetic) -> f64 {
    match arithmetic {
        Arithmetic::F32 => 2e-6,
        Arithmetic::Extended => 1e-13,
        Arithmetic::F64 => 1e-14,
    }
}

/// The largest error of the call's arithmetic, or why it cannot be trusted.
pub(super) fn run(call: Call) -> Result<f64, String> {
    let dense = Call { dense_terms: f64::INFINITY, ..call };
    let tree = Call { dense_terms: 0.0, leaf_size: LEAF_SIZE, ..call };
    let mut error = Worst(0.0);
    let host_work = call.count(|counters| counters.host_work);
    for call in [dense, tree] {
        pairs(call, &mut error).and_then(|()| series(call, &mut error)).map_err(|error| error.to_string())?;
    }
    // The host makes good a result that is not finite, which here would hide a broken shader.
    if call.count(|counters| counters.host_work) > host_work {
        return Err("the shaders refused ordinary points, or gave results that are not finite".into());
    }
    let (error, allowed) = (error.0, promise(call.arithmetic));
    if error <= allowed { Ok(error) } else { Err(format!("the error is {error:.0e}, and {allowed:.0e} is allowed")) }
}

struct Worst(f64);

impl Worst {
    /// Compares each of `results` with the sum of its target's `terms`.
    fn check<T: Iterator<Item = Complex64>>(&mut self, results: &[Complex64], terms: impl Fn(usize) -> T) {
        for (target, result) in results.iter().enumerate() {
            let (sum, size) =
                terms(target).fold((Complex64::ZERO, 0.0), |(sum, size), z| (sum + z, size + z.l1_norm()));
            self.0 = self.0.max((result - sum).l1_norm() / size);
        }
    }
}

fn curve() -> Vec<Complex64> {
    let at = |t: f64| Complex64::new(0.3, -0.2) + Complex64::from_polar(1.0 + 0.2 * (3.0 * t).cos(), t);
    (0..NODES).map(|j| at(TAU * j as f64 / NODES as f64)).collect()
}

fn pairs(call: Call, error: &mut Worst) -> Result<()> {
    let mut high = curve();
    let mut low = vec![Complex64::ZERO; NODES];
    let mut weights: Vec<_> = (0..NODES).map(|j| high[(j + 1) % NODES] - high[j]).collect();
    for k in 0..CROWDED_NODES {
        let offset = Complex64::from_polar(10f64.powi(-17 - k), k.into());
        high.push(Complex64::new(0.7, 1.3));
        low.push(offset);
        weights.push(offset);
    }
    let (nodes, count) = (Points { high: &high, low: &low, curves: Curves::One }, high.len());
    let density: Vec<_> = (0..count).map(|j| (j as f64).sin()).collect();
    let weighted: Vec<_> = weights.iter().zip(&density).map(|(weight, density)| weight * density).collect();
    let inverses: Vec<_> =
        (0..count * count).map(|at| inverse(difference(point(nodes, at % count), point(nodes, at / count)))).collect();
    let row = |target: usize| inverses[target * count..][..count].iter();

    let charges: [&[Complex64]; 3] = [&weights, &weighted, &high];
    for (values, charges) in call.cauchy(nodes, &charges, nodes)?.iter().zip(charges) {
        error.check(values, |i| row(i).zip(charges).map(|(inverse, charge)| charge * inverse));
    }
    for (field, charges) in call.cauchy_with_derivatives(nodes, &charges[..2], nodes)?.iter().zip(charges) {
        error.check(&field.values, |i| row(i).zip(charges).map(|(inverse, charge)| charge * inverse));
        error.check(&field.derivatives, |i| row(i).zip(charges).map(|(inverse, charge)| charge * inverse * inverse));
    }
    let product = call.kernel(nodes, &weights)?.apply(&density)?;
    let (weights, density) = (&weights, &density);
    error.check(&product, |i| {
        row(i).enumerate().map(move |(j, inverse)| weights[j] * inverse * (density[j] - density[i]))
    });
    Ok(())
}

fn series(call: Call, error: &mut Worst) -> Result<()> {
    let targets = curve();
    let series: Vec<_> = (targets.iter().step_by(NODES / 8))
        .map(|node| Series {
            center: node * 1.1,
            radius: 0.04,
            coefficients: (0..7).map(|k| Complex64::from_polar(0.5f64.powi(k), f64::from(k) + node.re)).collect(),
        })
        .collect();
    let terms = |target: usize, derivative: bool| {
        let target = targets[target];
        series.iter().flat_map(move |Series { center, radius, coefficients }| {
            (1..).zip(coefficients).map(move |(k, a)| {
                let term = a * (radius / (target - center)).powi(k);
                if derivative { term * f64::from(k) / (center - target) } else { term }
            })
        })
    };
    let field = call.series(&series, targets[..].into())?;
    error.check(&field.values, |target| terms(target, false));
    error.check(&field.derivatives, |target| terms(target, true));
    Ok(())
}
