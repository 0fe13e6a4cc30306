use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64 as C;

use super::plain;
use super::plain::{Cloud, accuracies, on_threads, point, points, scattered, worst};
use crate::sums::cpu::fmm::Plan;
use crate::sums::cpu::{Cpu, Direct};
use crate::sums::interface::{Points, Sums};

/// Enough points for a tree of several levels.
const COUNT: usize = 2500;
const SAMPLES: usize = 400;

/// Checks every number of charge vectors, with and without derivatives.
fn check(sums: &dyn Sums, sources: &Cloud, targets: &Cloud, accuracies: impl IntoIterator<Item = f64>) {
    let mut rng = Rng::with_seed(1);
    let count = sources.high.len();
    // Charges of one sign let truncation errors add up; one charge far above the rest lets none average out.
    let lopsided = (0..count).map(|j| if j == count / 2 { C::ONE } else { C::ZERO }).collect();
    let charges = [points(&mut rng, count), lopsided, vec![C::ONE; count]];
    let expected = charges.each_ref().map(|charges| plain::cauchy(sources, charges, targets, SAMPLES));
    let charges = charges.each_ref().map(Vec::as_slice);
    let (sources, targets) = (sources.points(), targets.points());
    for (turn, accuracy) in accuracies.into_iter().enumerate() {
        let values = sums.cauchy(sources, &charges[..3 - turn % 3], targets, accuracy).unwrap();
        assert_eq!(values.len(), 3 - turn % 3);
        let fields = sums.cauchy_with_derivatives(sources, &charges[..2 - turn % 2], targets, accuracy).unwrap();
        assert_eq!(fields.len(), 2 - turn % 2);
        let alone = values.iter().enumerate().map(|(k, values)| (k, 0, values));
        let both = fields.iter().enumerate().flat_map(|(k, f)| [(k, 0, &f.values), (k, 1, &f.derivatives)]);
        for (k, which, found) in alone.chain(both) {
            assert_eq!(found.len(), targets.high.len());
            let error = worst(&expected[k], which, found);
            assert!(error <= accuracy, "vector {k}, derivative {which}: {error:e} at the accuracy {accuracy:e}");
        }
    }
}

/// Checks a cloud on itself, and at a second one of its kind.
fn check_kind(mut cloud: impl FnMut(&mut Rng) -> Cloud) {
    let mut rng = Rng::with_seed(2);
    let (first, second) = (cloud(&mut rng), cloud(&mut rng));
    check(&Cpu, &first, &first, accuracies());
    check(&Cpu, &first, &second, accuracies());
}

fn uniform(rng: &mut Rng, count: usize) -> Cloud {
    points(rng, count).into_iter().collect()
}

fn corners(rng: &mut Rng, count: usize) -> Cloud {
    let corners = [C::new(1.0, 1.0), C::new(-0.7, 0.3), C::new(0.3, -0.9)];
    Cloud::from_offsets((0..count).map(|j| (corners[j % 3], scattered(rng, -28.0, -1.0))))
}

#[test]
fn direct_sums_of_every_small_size() {
    let mut rng = Rng::with_seed(3);
    for (sources, targets) in [(0, 5), (5, 0), (1, 1), (3, 15), (17, 16), (256, 17), (257, 33), (600, 3)] {
        let (sources, targets) = (corners(&mut rng, sources), corners(&mut rng, targets));
        let rounded = |cloud: &Cloud| cloud.high.iter().copied().collect::<Cloud>();
        for sources in [&sources, &rounded(&sources)] {
            check(&Direct, sources, &targets, [2e-15; 3]);
            check(&Direct, sources, &rounded(&targets), [2e-15; 3]);
        }
    }
}

#[test]
fn uniform_points() {
    check_kind(|rng| uniform(rng, COUNT));
}

#[test]
fn clustered_points() {
    let centers = points(&mut Rng::with_seed(4), 7);
    check_kind(|rng| (0..COUNT).map(|j| centers[j % 7] + point(rng) * 0.01_f64.powi(j as i32 % 7 + 1)).collect());
}

#[test]
fn collinear_points() {
    for direction in [C::ONE, C::I, C::new(0.6, 0.6)] {
        check_kind(|rng| (0..COUNT).map(|_| direction * rng.f64()).collect());
    }
}

#[test]
fn coincident_points() {
    let places = points(&mut Rng::with_seed(5), 40);
    check_kind(|rng| (0..COUNT).map(|_| places[rng.usize(..40).min(rng.usize(..40))]).collect());
}

#[test]
fn points_that_differ_only_in_their_low_parts() {
    check_kind(|rng| corners(rng, COUNT));
}

#[test]
fn points_a_few_ulps_apart() {
    let step = |rng: &mut Rng| 1.0 + f64::from(rng.u8(..30)) * f64::EPSILON;
    check_kind(|rng| (0..COUNT).map(|_| C::new(step(rng), step(rng))).collect());
    let low = |rng: &mut Rng| (C::new(1.0, 1.0), C::new(step(rng), step(rng)) * 1e-17);
    check_kind(|rng| Cloud::from_offsets((0..COUNT).map(|_| low(rng))));
}

#[test]
fn halves_side_by_side_and_far_apart() {
    let mut rng = Rng::with_seed(6);
    for (count, shift) in [(200, 2.0), (9000, 2.0), (3000, 5.0), (3000, 1e4)] {
        let targets = (0..count).map(|_| point(&mut rng) + shift).collect();
        check(&Cpu, &uniform(&mut rng, count), &targets, [1e-14, 1e-4, 1e-9]);
    }
}

#[test]
fn lopsided_sums() {
    let mut rng = Rng::with_seed(7);
    for (sources, targets) in [(160, 20_000), (70_000, 1), (10_000, 160)] {
        check(&Cpu, &uniform(&mut rng, sources), &uniform(&mut rng, targets), [1e-14, 1e-6]);
    }
}

#[test]
fn targets_over_the_whole_range_of_doubles() {
    let mut rng = Rng::with_seed(8);
    let sources = (0..COUNT).map(|_| scattered(&mut rng, -100.0, 0.0)).collect();
    let targets = (0..4 * COUNT).map(|_| scattered(&mut rng, -100.0, 150.0)).collect();
    // A quarter of a thread's usual stack: the trees' depth must not follow the range.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(1 << 19).build().unwrap();
    pool.install(|| check(&Cpu, &sources, &targets, [1e-14, 1e-6]));
}

#[test]
fn many_copies_of_two_points_are_not_summed_pair_by_pair() {
    let count = 400_000;
    let places: Vec<C> = (0..count).map(|j| C::new(0.3, (j % 2) as f64)).collect();
    let sums = Cpu.cauchy(places[..].into(), &[&vec![C::ONE; count]], places[..].into(), 1e-14).unwrap();
    for (j, sum) in sums[0].iter().enumerate() {
        let expected = C::I * if j % 2 == 0 { -200_000.0 } else { 200_000.0 };
        assert!((sum - expected).norm() <= 2e-9, "{sum} at {j}");
    }
}

#[test]
fn roots_of_unity_match_their_closed_form() {
    // Σ_{j≠i} 1/(z_j − z_i) = −(n − 1)/(2 z_i); the nodes' own rounding, 1e-16 n² in all, limits the comparison.
    let n = 20_000;
    let roots: Vec<C> = (0..n).map(|j| C::cis(TAU * j as f64 / n as f64)).collect();
    let sums = Cpu.cauchy(roots[..].into(), &[&vec![C::ONE; n]], roots[..].into(), 1e-14).unwrap();
    for (sum, root) in sums[0].iter().zip(&roots) {
        assert!((sum + (n - 1) as f64 / (2.0 * root)).norm() <= 1e-16 * (n * n) as f64);
    }
}

#[test]
fn a_point_that_is_not_finite_spoils_only_what_it_enters() {
    let mut rng = Rng::with_seed(9);
    for count in [20, COUNT] {
        let (sources, charges) = (uniform(&mut rng, count), points(&mut rng, count));
        let mut targets = uniform(&mut rng, count);
        let bad = [C::new(f64::NAN, 0.0), C::new(1.0, f64::INFINITY), C::new(-1e300, 1e300)];
        targets.high[..3].copy_from_slice(&bad);
        let sums = Cpu.cauchy(sources.points(), &[&charges], targets.points(), 1e-13).unwrap().remove(0);
        assert!(sums[0].is_nan() && sums[1].is_nan() && sums[2] == C::ZERO);
        assert!(worst(&plain::cauchy(&sources, &charges, &targets, SAMPLES)[3..], 0, &sums) <= 1e-13);
        let sums = Cpu.cauchy(targets.points(), &[&charges], sources.points(), 1e-13).unwrap();
        assert!(sums[0].iter().all(|sum| sum.is_nan()));
    }
}

#[test]
fn arguments_that_do_not_fit_are_named() {
    let two = [C::ONE, C::I];
    let points = Points::from(&two[..]);
    let message = |sources, charges: &[&[C]]| Cpu.cauchy(sources, charges, points, 1e-9).unwrap_err().to_string();
    assert_eq!(message(points, &[]), "this sum takes 1 to 3 vectors of charges, not 0");
    assert_eq!(message(points, &[&two[..1]]), "the vector of charges has 1 entries for 2 points");
    assert_eq!(
        message(Points { low: &two[..1], ..points }, &[&two]),
        "the list of low parts has 1 entries for 2 points"
    );
    assert!(Cpu.cauchy_with_derivatives(points, &[&two[..]; 3], points, 1e-9).is_err());
}

#[test]
fn threads_change_no_bit() {
    let mut rng = Rng::with_seed(10);
    let (sources, charges) = (uniform(&mut rng, 40_000), points(&mut rng, 40_000));
    for targets in [3, 40, 40_000].map(|count| corners(&mut rng, count)).iter().chain([&sources]) {
        let sum = || Cpu.cauchy(sources.points(), &[&charges], targets.points(), 1e-13).unwrap();
        assert!(on_threads(1, sum) == on_threads(3, sum));
    }
}

#[test]
fn a_device_can_finish_the_sum_from_the_leaves() {
    let mut rng = Rng::with_seed(11);
    let (cloud, charges) = (corners(&mut rng, COUNT), points(&mut rng, COUNT));
    let plan = Plan::for_points(cloud.points(), cloud.points(), 1e-13, false, 128).unwrap();
    let locals = plan.cauchy_locals(cloud.points(), &[&vec![C::ONE; COUNT], &charges]);
    let (mut sums, mut rest) = (vec![C::ZERO; COUNT], &locals[..]);
    for leaf in plan.leaves() {
        let local = &rest.split_off(..2 * leaf.terms).unwrap()[leaf.terms..];
        for i in plan.target_order()[leaf.targets].iter().map(|&i| i as usize) {
            let u = ((cloud.high[i] - leaf.center) + (cloud.low[i] - leaf.center_low)) / leaf.scale;
            let near = leaf.near.iter().cloned().flatten().map(|place| plan.source_order()[place as usize] as usize);
            sums[i] = local.iter().rev().fold(C::ZERO, |sum, coefficient| sum * u + coefficient)
                + near.filter(|&j| j != i).map(|j| charges[j] / cloud.difference(j, &cloud, i)).sum::<C>();
        }
    }
    assert!(rest.is_empty());
    assert!(worst(&plain::cauchy(&cloud, &charges, &cloud, SAMPLES), 0, &sums) <= 1e-13);
}
