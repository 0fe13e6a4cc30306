//! Points and charges at the ends of the range: crowded, distant, shifted, scaled, and not finite.

use fastrand::Rng;
use koebe::Complex64 as C;
use koebe::internals::{GpuOptions, Series, Sums};

use crate::in_each_arithmetic;
use crate::plain::{self, Cloud};
use crate::reference::{self, assert_within, random_cloud, series_lattice};

/// Nodes on both sides of two corners, at distances that fall geometrically to `nearest`, and their weights.
fn graded(count: usize, nearest: f64) -> (Cloud, Vec<C>) {
    let sides =
        [(C::new(0.7, -0.9), 0.3), (C::new(0.7, -0.9), 1.9), (C::new(-1.0, 0.6), 0.1), (C::new(-1.0, 0.6), 5.0)];
    let offsets = sides.into_iter().flat_map(|(corner, angle)| {
        (1..=count).map(move |j| (corner, C::from_polar(0.5 * nearest.powf(j as f64 / count as f64), angle)))
    });
    (Cloud::from_offsets(offsets.clone()), offsets.map(|(_, offset)| offset * 64.0 / count as f64).collect())
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn nodes_crowded_at_corners_keep_their_relative_accuracy() {
    in_each_arithmetic(GpuOptions::default(), |gpu, accuracy| {
        // Down to neighbours 1e-28 apart the shaders do all the work; beyond, the host must step in.
        for (count, nearest, by_shaders) in [(60, 2e-28, true), (400, 2e-27, true), (60, 1e-45, false)] {
            let what = format!("{count} nodes a side, to {nearest:e}");
            let (nodes, weights) = graded(count, nearest);
            assert_within(reference::derivatives(gpu, &nodes, &[&weights], &nodes, accuracy), accuracy, &what);
            assert_within(reference::kernel(gpu, &nodes, &weights, &[0, 4 * count], accuracy), accuracy, &what);
            assert!(!by_shaders || gpu.take_usage().host_work() == 0, "{what}");
        }
    });
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_target_a_hair_from_a_source_gets_its_huge_term_and_one_upon_it_does_not() {
    let mut sources = random_cloud(1, 100);
    sources.high[..3].copy_from_slice(&[C::ZERO, C::ONE, C::ONE]);
    let charges = random_cloud(2, 100).high;
    in_each_arithmetic(GpuOptions::default(), |gpu, accuracy| {
        for hair in [0.0, 1e-18, 1e-27, 1e-30, 1e-60] {
            let what = format!("a hair of {hair:e}");
            let nudged = Cloud { low: vec![C::new(0.0, hair); 100], ..sources.clone() };
            let beside = Cloud::from_iter([C::new(hair, 0.0), C::new(1.0, hair)]);
            for targets in [nudged, beside] {
                assert_within(reference::derivatives(gpu, &sources, &[&charges], &targets, accuracy), accuracy, &what);
            }
        }
    });
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn scale_shift_and_distance_cost_no_accuracy() {
    let mut rng = Rng::with_seed(3);
    let distant: Cloud = (0..1500).map(|k| plain::scattered(&mut rng, -1.0, [2.0, 12.0, 150.0][k % 3])).collect();
    let spread: Vec<_> = (0..100).map(|_| plain::scattered(&mut rng, -40.0, 0.0)).collect();
    let (series, near) = series_lattice(2, 12, 30);
    let outside: Vec<_> = distant.high.iter().copied().filter(|z| z.norm() > 3.0 && z.norm() < 1e100).collect();
    in_each_arithmetic(GpuOptions::default(), |gpu, accuracy| {
        for (shift, scale) in [(0.0, 1e100), (0.0, 1e-100), (100.0, 1.0), (1e6, 1.0), (1.0, 1e-10)] {
            let what = format!("shift {shift:e}, scale {scale:e}");
            let moved = |z: &C| C::new(shift, -shift) + scale * z;
            let points: Cloud = random_cloud(1, 100).high.iter().map(moved).collect();
            let charges: Vec<_> = spread.iter().map(|charge| charge * scale).collect();
            assert_within(reference::derivatives(gpu, &points, &[&charges], &points, accuracy), accuracy, &what);
            let series: Vec<_> = (series.iter())
                .map(|old| Series { center: moved(&old.center), radius: scale * old.radius, ..old.clone() })
                .collect();
            let targets: Vec<_> = near.iter().map(moved).collect();
            assert_within(reference::series(gpu, &series, &targets, accuracy), accuracy, &what);
            assert_eq!(gpu.take_usage().host_work(), 0, "{what}");
        }
        for count in [50, 1500] {
            let (sources, charges) = (random_cloud(1, count), random_cloud(2, count).high);
            assert_within(reference::derivatives(gpu, &sources, &[&charges], &distant, accuracy), accuracy, "distant");
        }
        assert_within(reference::series(gpu, &series, &outside, accuracy), accuracy, "distant from series");
    });
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_series_keeps_terms_whose_coefficients_are_too_small_for_f32() {
    // At 0.8 of the radius every term has size one, while the coefficients fall to 1e-58.
    let coefficients = (1..=600).map(|k| C::from_polar(0.8_f64.powi(k), f64::from(k * k))).collect();
    let series = [Series { center: C::ONE, radius: 0.5, coefficients }];
    let targets: Vec<_> = (0..20).map(|j| C::ONE + C::from_polar(0.4, j.into())).collect();
    in_each_arithmetic(GpuOptions::default(), |gpu, _| {
        assert_within(reference::series(gpu, &series, &targets, 1e-15), 1e-13, "600 terms");
    });
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_point_that_is_not_finite_spoils_only_what_depends_on_it() {
    let (good, bad) = ([C::ZERO, C::I], [C::new(f64::NAN, 0.0), C::new(2.0, 0.0), C::new(0.0, f64::INFINITY)]);
    in_each_arithmetic(GpuOptions::default(), |gpu, accuracy| {
        let sums = gpu.cauchy(good[..].into(), &[&[C::ONE; 2]], bad[..].into(), accuracy).unwrap();
        assert!(sums[0][0].is_nan() && sums[0][2].is_nan(), "{sums:?}");
        assert_within((sums[0][1] - C::new(-0.9, -0.2)).norm(), accuracy, "the finite target");
        for (sources, charges) in [(&bad[..2], &good[..]), (&good[..], &bad[..2])] {
            let sums = gpu.cauchy(sources.into(), &[charges], [C::ONE][..].into(), accuracy).unwrap();
            assert!(sums[0][0].is_nan(), "{sums:?}");
        }
    });
}
