//! The error of each sum on a device, against plain compensated sums.

use fastrand::Rng;
use koebe::Complex64 as C;
use koebe::internals::{Curves, Gpu, Points, Series, Sums};

use crate::plain::{self, Cloud, Total};

/// About how many targets are compared.
const SAMPLES: usize = 150;

fn samples(count: usize) -> impl Iterator<Item = usize> {
    (0..count).step_by(count / SAMPLES + 1).chain(count.checked_sub(1))
}

#[track_caller]
pub fn assert_within(error: f64, accuracy: f64, what: &str) {
    assert!(error <= accuracy, "{what}: the error is {error:e}, and {accuracy:e} is allowed");
}

pub fn random_cloud(seed: u64, count: usize) -> Cloud {
    plain::points(&mut Rng::with_seed(seed), count).into_iter().collect()
}

/// `count` nodes of a wavy curve, and their weights.
pub fn wavy_curve(center: C, radius: f64, count: usize) -> (Vec<C>, Vec<C>) {
    let node = |j: usize| {
        let turn = C::cis(std::f64::consts::TAU * j as f64 / count as f64);
        (center + radius * (turn + 0.15 * turn.powi(-3)), radius * (turn - 0.45 * turn.powi(-3)) / count as f64)
    };
    (0..count).map(node).unzip()
}

/// One series of `terms` decaying terms at each point of a square lattice, and `nodes` targets round each.
pub fn series_lattice(side: usize, terms: usize, nodes: usize) -> (Vec<Series>, Vec<C>) {
    let mut rng = Rng::with_seed(5);
    let centers = (0..side * side).map(|k| C::new((k % side) as f64, (k / side) as f64));
    let mut coefficients = || (0..terms).map(|k| plain::point(&mut rng) * 0.6_f64.powi(k as i32)).collect();
    let series = centers.clone().map(|center| Series { center, radius: 0.3, coefficients: coefficients() }).collect();
    (series, centers.flat_map(|center| wavy_curve(center, 0.3, nodes).0).collect())
}

pub fn cauchy(gpu: &Gpu, sources: &Cloud, charges: &[&[C]], targets: &Cloud, accuracy: f64) -> f64 {
    let found = gpu.cauchy(sources.points(), charges, targets.points(), accuracy).unwrap();
    assert_eq!(found.len(), charges.len());
    let error = |(found, charges): (&Vec<C>, &&[C])| {
        assert_eq!(found.len(), targets.high.len());
        plain::worst(&plain::cauchy(sources, charges, targets, SAMPLES), 0, found)
    };
    found.iter().zip(charges).map(error).fold(0.0, f64::max)
}

pub fn derivatives(gpu: &Gpu, sources: &Cloud, charges: &[&[C]], targets: &Cloud, accuracy: f64) -> f64 {
    let fields = gpu.cauchy_with_derivatives(sources.points(), charges, targets.points(), accuracy).unwrap();
    assert_eq!(fields.len(), charges.len());
    let errors = fields.iter().zip(charges).flat_map(|(field, charges)| {
        let expected = plain::cauchy(sources, charges, targets, SAMPLES);
        // A square has twice the relative error of its root.
        [plain::worst(&expected, 0, &field.values), plain::worst(&expected, 1, &field.derivatives) / 2.0]
    });
    errors.fold(0.0, f64::max)
}

/// The error in `found`, the kernel's product with `density`.
pub fn product(nodes: &Cloud, weights: &[C], starts: &[usize], density: &[f64], found: &[C]) -> f64 {
    assert_eq!(found.len(), density.len());
    let error = |i: usize| {
        let curve = starts.partition_point(|&start| start <= i);
        let mut total = Total::default();
        for j in (starts[curve - 1]..starts[curve]).filter(|&j| j != i) {
            total.add(weights[j] * (density[j] - density[i]) / nodes.difference(j, nodes, i));
        }
        total.error(found[i])
    };
    samples(density.len()).map(error).fold(0.0, f64::max)
}

pub fn kernel(gpu: &Gpu, nodes: &Cloud, weights: &[C], starts: &[usize], accuracy: f64) -> f64 {
    let density: Vec<_> = (0..weights.len()).map(|j| (j as f64).sin()).collect();
    let found = gpu
        .kernel(Points { curves: Curves::Starts(starts), ..nodes.points() }, weights, accuracy)
        .unwrap()
        .apply(&density)
        .unwrap();
    product(nodes, weights, starts, &density, &found)
}

pub fn series(gpu: &Gpu, series: &[Series], targets: &[C], accuracy: f64) -> f64 {
    let field = gpu.series(series, targets.into(), accuracy).unwrap();
    assert_eq!([field.values.len(), field.derivatives.len()], [targets.len(); 2]);
    let error = |i: usize| {
        let [mut value, mut derivative] = [Total::default(); 2];
        for Series { center, radius, coefficients } in series {
            let (inverse, mut power) = ((targets[i] - center).inv(), C::ONE);
            for (k, coefficient) in (1..).zip(coefficients) {
                power *= radius * inverse;
                value.add(coefficient * power);
                derivative.add(-coefficient * power * f64::from(k) * inverse);
            }
        }
        // The derivative's terms have one more factor 1/(z − center).
        value.error(field.values[i]).max(derivative.error(field.derivatives[i]) / 2.0)
    };
    samples(targets.len()).map(error).fold(0.0, f64::max)
}
