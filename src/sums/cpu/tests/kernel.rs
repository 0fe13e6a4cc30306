use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64 as C;

use super::plain::{Cloud, Total, on_threads};
use crate::sums::cpu::{Cpu, Direct};
use crate::sums::interface::Sums;

/// Unit circles with these numbers of nodes, all in one place: the nodes, the weights dζ/(2πi) and the starts.
fn circles(counts: &[usize]) -> (Vec<C>, Vec<C>, Vec<usize>) {
    let (mut nodes, mut weights, mut starts) = (Vec::new(), Vec::new(), vec![0]);
    for &n in counts {
        nodes.extend((0..n).map(|j| C::cis(TAU * j as f64 / n as f64)));
        weights.extend(nodes[weights.len()..].iter().map(|node| node / n as f64));
        starts.push(nodes.len());
    }
    (nodes, weights, starts)
}

#[test]
fn circles_match_their_closed_form() {
    // For x = Re ζ³ the integral is −conj(ζ³)/2, and the sum lacks the diagonal term x′/(i n).
    let counts = [32, 0, 7, 129, 768, 769, 5000];
    let (nodes, weights, starts) = circles(&counts);
    let density: Vec<f64> = nodes.iter().map(|node| node.powi(3).re).collect();
    for sums in [&Cpu as &dyn Sums, &Direct] {
        let mut kernel = sums.kernel(nodes[..].into(), &weights, &starts, 1e-15).unwrap();
        let mut real = vec![f64::NAN; nodes.len()];
        kernel.apply_real(&density, &mut real).unwrap();
        let whole = kernel.apply(&density).unwrap();
        for (&n, &start) in counts.iter().zip(&starts) {
            for i in start..start + n {
                let cube = nodes[i].powi(3);
                let expected = -cube.conj() / 2.0 - C::I * 3.0 * cube.im / n as f64;
                assert!((whole[i] - expected).norm() <= 1e-14, "{} for {expected} with {n} nodes", whole[i]);
                assert!((real[i] - expected.re).abs() <= 1e-14, "{} for {expected} with {n} nodes", real[i]);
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
    for per_half_side in [50, 700] {
        let (nodes, weights) = graded_triangle(per_half_side);
        let density: Vec<f64> = weights.iter().map(|_| 1e6 + rng.f64()).collect();
        let starts = [0, weights.len()];
        let mut kernel = Cpu.kernel(nodes.points(), &weights, &starts, 1e-14).unwrap();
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
    let (nodes, weights, starts) = circles(&[300, 20_000, 64, 500]);
    let density: Vec<f64> = nodes.iter().map(|node| node.im.exp()).collect();
    let products = || {
        let mut kernel = Cpu.kernel(nodes[..].into(), &weights, &starts, 1e-13).unwrap();
        let mut real = density.clone();
        kernel.apply_real(&density, &mut real).unwrap();
        (real, kernel.apply(&density).unwrap())
    };
    assert!(on_threads(1, products) == on_threads(3, products));
}

#[test]
fn bad_curves_neither_hang_nor_panic() {
    let (mut nodes, weights, starts) = circles(&[50, 2000, 50]);
    (nodes[1].re, nodes[99].im) = (f64::NAN, f64::INFINITY);
    let density: Vec<f64> = weights.iter().map(|weight| weight.re).collect();
    let mut kernel = Cpu.kernel(nodes[..].into(), &weights, &starts, 1e-13).unwrap();
    let product = kernel.apply(&density).unwrap();
    assert!(product[..2050].iter().all(|sum| sum.is_nan()) && product[2050..].iter().all(|sum| sum.is_finite()));
    assert_eq!(kernel.apply(&density[..9]).unwrap_err().to_string(), "the density has 9 entries for 2100 points");
    for starts in [&[][..], &[0, 50], &[0, 60, 50, 2100]] {
        assert!(Cpu.kernel(nodes[..].into(), &weights, starts, 1e-13).is_err());
    }
}
