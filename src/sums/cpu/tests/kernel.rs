use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64 as C;

use super::plain::{Cloud, Total, on_threads};
use crate::sums::cpu::{Cpu, Direct};
use crate::sums::interface::{Points, Sums};

/// The unit circle's nodes, and their weights dζ/(2πi).
fn circle(n: usize) -> (Vec<C>, Vec<C>) {
    (0..n).map(|j| C::cis(TAU * j as f64 / n as f64)).map(|node| (node, node / n as f64)).unzip()
}

#[test]
fn circles_match_their_closed_form() {
    // For x = Re ζ³ the integral is −conj(ζ³)/2, and the sum lacks the diagonal term x′/(i n).
    for n in [32, 0, 7, 129, 280, 281, 769, 1401, 5000] {
        let (nodes, weights) = circle(n);
        let density: Vec<f64> = nodes.iter().map(|node| node.powi(3).re).collect();
        for sums in [&Cpu as &dyn Sums, &Direct] {
            let ends = [0, nodes.len()];
            let mut kernel = sums.kernel(Points::on_curves(&nodes, &ends), &weights, 1e-15).unwrap();
            let mut real = vec![f64::NAN; n];
            kernel.apply_real(&density, &mut real).unwrap();
            for (i, whole) in kernel.apply(&density).unwrap().into_iter().enumerate() {
                let cube = nodes[i].powi(3);
                let expected = -cube.conj() / 2.0 - C::I * 3.0 * cube.im / n as f64;
                assert!((whole - expected).norm() <= 1e-14, "{whole} for {expected} with {n} nodes");
                assert!(
                    (real[i] - expected.re).abs() <= kernel.roughness().max(1e-14),
                    "{} for {expected} with {n} nodes",
                    real[i]
                );
            }
        }
    }
}

/// A thin triangle whose nodes close in on each corner geometrically, down to 1e-28, with their weights.
fn graded_triangle(per_half_side: usize) -> (Cloud, Vec<C>) {
    let corners = [C::new(1.0, 1.0), C::new(1.9, 1.1), C::new(1.8, 1.3)];
    let step = 28.0 * 10_f64.ln() / per_half_side as f64;
    let (mut offsets, mut weights) = (Vec::new(), Vec::new());
    for (corner, other, sign) in (0..3).flat_map(|k| [(k, (k + 1) % 3, 1.0), ((k + 1) % 3, k, -1.0)]) {
        for j in 0..per_half_side {
            let offset = (corners[other] - corners[corner]) * 0.5 * (-step * (j as f64 + 0.5)).exp();
            offsets.push((corners[corner], offset));
            weights.push(sign * step * offset / (TAU * C::I));
        }
    }
    (Cloud::from_offsets(offsets), weights)
}

#[test]
fn graded_corners_and_a_large_constant_cost_no_digits() {
    let mut rng = Rng::with_seed(1);
    for per_half_side in [45, 700] {
        let (nodes, weights) = graded_triangle(per_half_side);
        let density: Vec<f64> = weights.iter().map(|_| 1e6 + rng.f64()).collect();
        let mut kernel = Cpu.kernel(nodes.points().slice(0..weights.len()), &weights, 1e-14).unwrap();
        let whole = kernel.apply(&density).unwrap();
        let mut real = density.clone();
        kernel.apply_real(&density, &mut real).unwrap();
        for i in (0..weights.len()).step_by(7) {
            let mut total = Total::default();
            for j in (0..weights.len()).filter(|&j| j != i) {
                total.add(weights[j] * (density[j] - density[i]) / nodes.difference(j, &nodes, i));
            }
            let errors = [total.error(whole[i]), total.error(C::new(real[i], total.value().im))];
            assert!(errors[0].max(errors[1]) <= 1e-14, "{errors:?} at node {i} of {}", weights.len());
        }
    }
}

#[test]
fn threads_change_no_bit() {
    for (nodes, weights) in [64, 500, 20_000].map(circle) {
        let density: Vec<f64> = nodes.iter().map(|node| node.im.exp()).collect();
        let products = || {
            let ends = [0, nodes.len()];
            let mut kernel = Cpu.kernel(Points::on_curves(&nodes, &ends), &weights, 1e-13).unwrap();
            let mut real = density.clone();
            kernel.apply_real(&density, &mut real).unwrap();
            (real, kernel.apply(&density).unwrap())
        };
        assert!(on_threads(1, products) == on_threads(3, products));
    }
}

#[test]
fn bad_curves_neither_hang_nor_panic() {
    for (mut nodes, weights) in [50, 2000].map(circle) {
        nodes[1].re = f64::NAN;
        let density: Vec<f64> = weights.iter().map(|weight| weight.re).collect();
        let ends = [0, nodes.len()];
        let mut kernel = Cpu.kernel(Points::on_curves(&nodes, &ends), &weights, 1e-13).unwrap();
        assert!(kernel.apply(&density).unwrap().iter().all(|sum| sum.is_nan()));
        assert!(kernel.apply(&density[..9]).unwrap_err().to_string().starts_with("the density has 9 entries for"));
        for starts in [&[][..], &[0, 40], &[0, 40, 30, nodes.len()]] {
            assert!(Cpu.mutual(Points::on_curves(&nodes, starts), &weights, 1e-13).is_err());
        }
    }
}
