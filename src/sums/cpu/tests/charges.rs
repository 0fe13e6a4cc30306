use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64 as C;

use super::plain;
use super::plain::{Cloud, accuracies, on_threads, ovals, point, points, scattered, worst};
use crate::numerics::DoubleDouble;
use crate::sums::cpu::lookup::ChargeLookup;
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
fn a_point_that_is_not_finite_spoils_the_sum_at_once() {
    let mut rng = Rng::with_seed(9);
    let (good, charges) = (uniform(&mut rng, COUNT), points(&mut rng, COUNT));
    for point in [C::new(f64::NAN, 0.0), C::new(1.0, f64::INFINITY), C::new(-1e300, 1e300)] {
        let mut bad = Cloud { starts: vec![0, 99, COUNT], ..good.clone() };
        bad.high[7] = point;
        for (sources, targets) in [(&good, &bad), (&bad, &good)] {
            let sums = Cpu.cauchy(sources.points(), &[&charges], targets.points(), 1e-13).unwrap();
            assert!(sums[0].iter().all(|sum| sum.is_nan()));
        }
    }
}

#[test]
fn points_on_curves() {
    check_kind(|rng| ovals(rng, 6));
}

#[test]
fn each_curve_can_leave_itself_out() {
    let mut rng = Rng::with_seed(11);
    let cloud = ovals(&mut rng, 5);
    let charges = points(&mut rng, cloud.high.len());
    for sums in [&Cpu as &dyn Sums, &Direct] {
        let field = sums.mutual(cloud.points(), &charges, 1e-13).unwrap();
        for own in cloud.starts.windows(2).map(|ends| ends[0]..ends[1]) {
            let mut others = charges.clone();
            others[own.clone()].fill(C::ZERO);
            let mut expected = plain::cauchy(&cloud, &others, &cloud, 100);
            expected.retain(|(index, _)| own.contains(index));
            assert!(worst(&expected, 0, &field.values).max(worst(&expected, 1, &field.derivatives)) <= 1e-13);
        }
    }
}

#[test]
fn a_lookup_gives_the_sum_at_any_point() {
    let mut rng = Rng::with_seed(12);
    let cloud = ovals(&mut rng, 7);
    let charges = [points(&mut rng, cloud.high.len()), vec![C::ONE; cloud.high.len()]];
    let anywhere = (0..600).map(|_| C::new(3.0, 3.0) + scattered(&mut rng, 0.0, 3.0)).collect();
    for (targets, accuracy) in [(&cloud, 1e-14), (&anywhere, 1e-14), (&anywhere, 1e-6)] {
        let lookup = ChargeLookup::new(cloud.points(), &[&charges[0], &charges[1]], accuracy);
        for (vector, charges) in charges.iter().enumerate() {
            for (i, totals) in plain::cauchy(&cloud, charges, targets, SAMPLES) {
                let point =
                    DoubleDouble { high: targets.high[i], low: targets.low.get(i).copied().unwrap_or_default() };
                let found = lookup.at::<2, true>(point)[vector];
                assert!(totals[0].error(found[0]).max(totals[1].error(found[1])) <= accuracy, "at {point:?}");
            }
        }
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
