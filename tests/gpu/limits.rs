//! Sums that pass a device's limits, real and artificial.

use koebe::Complex64 as C;
use koebe::internals::{GpuOptions, Series, Sums};

use crate::plain::{self, Cloud};
use crate::reference::{self, assert_within, random_cloud, series_lattice, wavy_curve};
use crate::{in_each_arithmetic, open};

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_million_sources_are_all_summed() {
    // The trapezoidal rule for Cauchy's integral is exact here: it gives 1 inside the curve.
    let (nodes, weights) = wavy_curve(C::ZERO, 1.0, 1_000_000);
    let targets = [C::ZERO, C::new(0.3, 0.4), C::new(-0.7, 0.1)];
    let gpu = open(GpuOptions::default());
    for (accuracy, allowed) in [(1e-4, 1e-6), (1e-15, 3e-14)] {
        let sums = gpu.cauchy(nodes[..].into(), &[&weights], targets[..].into(), accuracy).unwrap();
        sums[0].iter().for_each(|sum| assert_within((sum - 1.0).norm(), allowed, "a million sources"));
        let usage = gpu.take_usage();
        assert_eq!((usage.work(), usage.host_work()), (3_000_000, 0));
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn five_million_targets_are_all_reached() {
    let (sources, charges) = ([C::new(2.0, 0.5), C::new(-1.5, 3.0)], [C::ONE, C::new(0.5, -2.0)]);
    let targets = random_cloud(1, 5_000_000);
    let gpu = open(GpuOptions::default());
    let sums = gpu.cauchy(sources[..].into(), &[&charges], targets.points(), 1e-15).unwrap();
    let error = |(sum, z): (&C, &C)| (sum - charges[0] / (sources[0] - z) - charges[1] / (sources[1] - z)).l1_norm();
    assert_eq!(sums[0].iter().zip(&targets.high).map(error).filter(|&error| error < 5e-14).count(), 5_000_000);
    let usage = gpu.take_usage();
    assert_eq!((usage.work(), usage.host_work()), (10_000_000, 0));
    assert!(usage.round_trips() > 1, "the test should pass a buffer's limit: {usage:?}");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_series_too_long_for_a_shaders_loop_goes_to_the_host() {
    let gpu = open(GpuOptions::default());
    let targets: Vec<_> = (0..5).map(|j| C::cis(j.into())).collect();
    for (terms, by_shaders) in [(32_000, true), (70_000, false)] {
        let coefficients = (1..=terms).map(|k| C::from(f64::from(k).powi(-3))).collect();
        let series = [Series { center: C::ZERO, radius: 1.0, coefficients }];
        assert_within(reference::series(&gpu, &series, &targets, 1e-15), 1e-13, &format!("{terms} terms"));
        let usage = gpu.take_usage();
        assert_eq!((usage.work() == 5 * 32_000, usage.host_work() == 0), (by_shaders, by_shaders), "{usage:?}");
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn sums_are_right_within_tiny_limits() {
    let (points, few) = (random_cloud(1, 1500), random_cloud(2, 70));
    let charges = [3, 4, 5].map(|seed| random_cloud(seed, 1500).high);
    let charges = charges.each_ref().map(Vec::as_slice);
    let (nodes, weights) = wavy_curve(C::ZERO, 1.0, 1200);
    let nodes = Cloud { low: vec![C::new(1e-20, 0.0); 1200], high: nodes, starts: Vec::new() };
    let (series, targets) = series_lattice(8, 25, 16);
    // The device is opened with these limits, so wgpu would refuse any request beyond them.
    in_each_arithmetic(
        GpuOptions { buffer_bytes: Some(20_000), groups: Some(2), ..GpuOptions::default() },
        |gpu, accuracy| {
            let check = |error: f64, what: &str| {
                assert_within(error, accuracy, what);
                let usage = gpu.take_usage();
                assert!(usage.round_trips() > 1 && usage.host_work() == 0, "{what}: {usage:?}");
                usage
            };
            check(reference::cauchy(gpu, &points, &charges, &few, accuracy), "many sources");
            let usage = check(reference::cauchy(gpu, &few, &[&few.high], &points, accuracy), "many targets");
            assert!(usage.dispatches() >= 1500 / 64 / 2, "{usage:?}");
            check(reference::derivatives(gpu, &points, &charges[..2], &points, accuracy), "tree");
            check(reference::kernel(gpu, &nodes, &weights, &[0, 100, 1200], accuracy), "kernel");
            check(reference::series(gpu, &series, &targets, accuracy), "series");
        },
    );
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn work_grows_linearly_and_round_trips_do_not_grow() {
    let gpu = open(GpuOptions::default());
    let [small, large] = [10, 32].map(|side| {
        let (series, nodes) = series_lattice(side, 10, 32);
        gpu.series(&series, nodes[..].into(), 1e-5).unwrap();
        let of_series = gpu.take_usage();
        let charges = plain::points(&mut fastrand::Rng::with_seed(1), nodes.len());
        gpu.cauchy(nodes[..].into(), &[&charges], nodes[..].into(), 1e-5).unwrap();
        [of_series, gpu.take_usage()]
    });
    for (small, large) in small.iter().zip(&large) {
        assert_eq!((small.round_trips(), large.round_trips()), (1, 1));
        assert!(large.work() <= 13 * small.work(), "{small:?}, then {large:?}");
    }
}
