//! Each sum in each arithmetic, dense and through the tree, and the choice of arithmetic.

use koebe::internals::{Cpu, GpuOptions, Points, Sums};
use koebe::{Arithmetic, Complex64 as C};

use crate::common::distance;
use crate::plain::Cloud;
use crate::reference::{self, assert_within, random_cloud, series_lattice, wavy_curve};
use crate::{in_each_arithmetic, open};

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_adapter_passes_its_self_test_in_every_arithmetic_that_it_has() {
    let devices = koebe::devices();
    let device = devices.first().expect("there is no adapter");
    assert!(device.faults().is_empty(), "{device}");
    // Rounding cannot vanish, so a much smaller figure would mean that nothing was compared.
    assert!(device.accuracy(Arithmetic::F32).is_some_and(|error| error > 1e-8 && error < 1e-6), "{device}");
    assert!(device.accuracy(Arithmetic::Extended).is_some_and(|error| error > 1e-15 && error < 3e-14), "{device}");
    // On Mesa's software drivers Vulkan has f64, and GL stands in for the devices that lack it.
    if device.is_software() && device.name().starts_with("llvmpipe") {
        assert_eq!(device.accuracy(Arithmetic::F64).is_some(), device.name().ends_with("[vulkan]"), "{device}");
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn sums_are_right_with_sizes_of_none_one_and_just_off_a_tile() {
    in_each_arithmetic(GpuOptions::default(), |gpu, accuracy| {
        let sizes = [0, 1, 2, 63, 64, 65, 129];
        for (sources, targets) in sizes.into_iter().flat_map(|a| sizes.map(|b| (a, b))).chain([(4097, 3), (3, 4097)]) {
            let what = format!("{sources} sources, {targets} targets");
            let charges = [3, 4, 5].map(|seed| random_cloud(seed, sources).high);
            let charges = charges.each_ref().map(Vec::as_slice);
            let (some, few) = (&charges[..1 + (sources + targets) % 3], &charges[..1 + targets % 2]);
            let (sources, targets) = (random_cloud(1, sources), random_cloud(2, targets));
            assert_within(reference::cauchy(gpu, &sources, some, &targets, accuracy), accuracy, &what);
            assert_within(reference::derivatives(gpu, &sources, few, &targets, accuracy), accuracy, &what);
        }
        for nodes in sizes {
            let (curve, weights) = wavy_curve(C::ZERO, 1.0, nodes);
            let error = reference::kernel(gpu, &Cloud::from_iter(curve), &weights, &[0, nodes], accuracy);
            assert_within(error, accuracy, &format!("{nodes} nodes"));
            for (side, terms) in [(0, 1), (1, 0), (1, 1), (2, 65)] {
                let (series, targets) = (series_lattice(side, terms, 0).0, wavy_curve(C::ZERO, 0.4, nodes).0);
                assert_within(reference::series(gpu, &series, &targets, accuracy), accuracy, &format!("{terms} terms"));
            }
        }
        assert_eq!(gpu.take_usage().host_work(), 0);
    });
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn large_sums_go_through_the_tree_in_one_round_trip() {
    let (points, charges) = (random_cloud(1, 4000), [2, 3, 4].map(|seed| random_cloud(seed, 4000).high));
    let charges = charges.each_ref().map(Vec::as_slice);
    let (series, targets) = series_lattice(12, 30, 16);
    in_each_arithmetic(GpuOptions::default(), |gpu, accuracy| {
        assert_within(reference::cauchy(gpu, &points, &charges, &points, accuracy), accuracy, "values");
        assert_within(reference::derivatives(gpu, &points, &charges[..2], &points, accuracy), accuracy, "derivatives");
        let usage = gpu.take_usage();
        assert_eq!((usage.round_trips(), usage.host_work()), (2, 0));
        assert!(usage.work() < 2 * 4000 * 4000 / 3, "{usage:?}");

        assert_within(reference::series(gpu, &series, &targets, accuracy), accuracy, "series");
        let usage = gpu.take_usage();
        assert_eq!((usage.round_trips(), usage.host_work()), (1, 0));
        assert!(usage.work() < (144 * 30 * targets.len() / 4) as u64, "{usage:?}");
    });
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_batch_of_curves_takes_one_round_trip_a_product_and_sends_its_geometry_once() {
    // The curves overlap, so any pair across two of them would show.
    let (mut nodes, mut weights, mut starts) = (Cloud::default(), Vec::new(), vec![0]);
    for (k, count) in [100, 1500, 0, 37, 1100, 128].into_iter().enumerate() {
        let curve = wavy_curve(C::new(0.1 * k as f64, 0.0), 0.3_f64.powi(k as i32), count);
        nodes.high.extend(curve.0);
        weights.extend(curve.1);
        starts.push(weights.len());
    }
    // A variation far below the mean must keep its digits, as that of log|ζ − a| on a near-circle.
    let densities = [(0.0, 1.0), (3.0, 1e-9)]
        .map(|(mean, size)| (0..weights.len()).map(|j| mean + size * (j as f64).cos()).collect::<Vec<_>>());
    in_each_arithmetic(GpuOptions::default(), |gpu, accuracy| {
        let mut kernel = gpu.kernel(Points::on_curves(&nodes.high, &starts), &weights, accuracy).unwrap();
        let [first, second] = densities.each_ref().map(|density| {
            let found = kernel.apply(density).unwrap();
            assert_within(reference::product(&nodes, &weights, &starts, density, &found), accuracy, "batch");
            gpu.take_usage()
        });
        assert_eq!((first.round_trips(), second.round_trips(), second.host_work()), (1, 1, 0));
        assert!(2 * second.bytes_sent() < first.bytes_sent(), "{first:?}, then {second:?}");

        // Another sum overwrites the buffers, and the kernel must notice.
        gpu.cauchy(weights[..9].into(), &[&weights[..9]], nodes.points(), accuracy).unwrap();
        let mut real = vec![0.0; weights.len()];
        kernel.apply_real(&densities[0], &mut real).unwrap();
        let found: Vec<_> =
            kernel.apply(&densities[0]).unwrap().iter().zip(real).map(|(z, re)| C::new(re, z.im)).collect();
        assert_within(reference::product(&nodes, &weights, &starts, &densities[0], &found), accuracy, "real part");
    });
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_field_of_the_other_curves_is_the_cpus() {
    let (nodes, charges) = (series_lattice(5, 0, 130).1, random_cloud(1, 25 * 130).high);
    let starts: Vec<_> = (0..=25).map(|curve| 130 * curve).collect();
    let expected = Cpu.mutual(Points::on_curves(&nodes, &starts), &charges, 1e-15).unwrap();
    // The terms' magnitudes add up to less than this.
    let size = 1000.0;
    in_each_arithmetic(GpuOptions::default(), |gpu, accuracy| {
        let found = gpu.mutual(Points::on_curves(&nodes, &starts), &charges, accuracy).unwrap();
        assert_within(distance(&found.values, &expected.values), size * accuracy, "values");
        assert_within(distance(&found.derivatives, &expected.derivatives), size * accuracy, "derivatives");
        assert_eq!(gpu.take_usage().host_work(), 0);
    });
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn each_call_takes_the_cheapest_arithmetic_that_meets_its_accuracy() {
    let gpu = open(GpuOptions::default());
    let has_f64 = gpu.description().accuracy(Arithmetic::F64).is_some();
    let (points, charges) = (random_cloud(1, 1000), random_cloud(2, 1000).high);
    let (series, targets) = series_lattice(6, 30, 16);
    for digits in 2..=15 {
        let accuracy = 10_f64.powi(-digits);
        let reached = accuracy.max(if has_f64 { 1e-14 } else { 3e-14 });
        assert_within(reference::cauchy(&gpu, &points, &[&charges], &points, accuracy), reached, "Cauchy");
        let usage = gpu.take_usage();
        assert_eq!(usage.calls(Arithmetic::F32) == 1, digits <= 5, "{digits} digits: {usage:?}");
        assert!(digits < 14 || (usage.calls(Arithmetic::F64) == 1) == has_f64, "{digits} digits: {usage:?}");
        assert_within(reference::series(&gpu, &series, &targets, accuracy), reached, "series");
        gpu.take_usage();
    }

    // The 3000th power has 3000 times the error of its base, too much for f32 at five digits.
    let (mut series, _) = series_lattice(1, 0, 0);
    series[0].coefficients = (1..=3000).map(|k| C::from(f64::from(k > 2990))).collect();
    let targets: Vec<_> = (0..50).map(|j| C::from_polar(0.3, j.into())).collect();
    assert_within(reference::series(&gpu, &series, &targets, 1e-5), 1e-5, "high powers");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn threads_share_a_device_and_do_not_change_its_results() {
    use rayon::prelude::*;
    let gpu = open(GpuOptions::default());
    let (sources, targets) = (random_cloud(1, 5).high, random_cloud(2, 20_000).high);
    let sum = |k: usize| gpu.cauchy(sources[k..].into(), &[&sources[k..]], targets[..].into(), 1e-15).unwrap();
    let alone: Vec<_> = crate::plain::on_threads(1, || (0..4).map(sum).collect());
    let together: Vec<_> = crate::plain::on_threads(4, || (0..4).into_par_iter().map(sum).collect());
    assert!(alone == together);
}
