use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64 as C;

use super::plain::{Total, accuracies, on_threads, point, worst};
use crate::sums::cpu::lookup::SeriesLookup;
use crate::sums::cpu::{Cpu, Direct};
use crate::sums::interface::{Points, Series, Sums};

/// A disc whose coefficients are the powers of `base`, as far as they matter.
struct Geometric {
    center: C,
    radius: f64,
    base: C,
}

impl Geometric {
    fn series(&self, innermost: f64) -> Series {
        let terms = (1e-19_f64.ln() / (self.base.norm() / innermost).ln()) as usize;
        let coefficients =
            std::iter::successors(Some(self.base), |power| Some(power * self.base)).take(terms).collect();
        Series { center: self.center, radius: self.radius, coefficients }
    }

    fn rim(&self, count: usize, depth: f64) -> impl Iterator<Item = C> {
        (0..count).map(move |j| self.center + C::from_polar(depth * self.radius, TAU * j as f64 / count as f64))
    }
}

/// Each series sums to a simple pole: b r/(z − c − b r).
fn closed_form(discs: &[Geometric], targets: &[C]) -> Vec<(usize, [Total; 2])> {
    let at = |index: usize| {
        let mut totals = [Total::default(); 2];
        for disc in discs {
            let inverse = ((targets[index] - disc.center) - disc.base * disc.radius).inv();
            totals[0].add(disc.base * disc.radius * inverse);
            totals[1].add(-disc.base * disc.radius * inverse * inverse);
        }
        (index, totals)
    };
    (0..targets.len()).step_by(targets.len() / 700 + 1).map(at).collect()
}

fn check(sums: &dyn Sums, discs: &[Geometric], innermost: f64, targets: &[C], accuracies: impl Iterator<Item = f64>) {
    let expected = closed_form(discs, targets);
    // Series without coefficients count for nothing, even with a target at their centre.
    let empty = |index: usize| Series { center: targets[index], radius: 1.0, coefficients: Vec::new() };
    let series: Vec<_> = discs.iter().enumerate().flat_map(|(j, disc)| [empty(j), disc.series(innermost)]).collect();
    for accuracy in accuracies {
        let starts: Vec<usize> = (0..targets.len()).step_by(57).chain([targets.len()]).collect();
        let field = sums.series(&series, Points::on_curves(targets, &starts), accuracy).unwrap();
        let lookup = SeriesLookup::new(series.clone(), accuracy);
        let looked_up: (Vec<C>, Vec<C>) = targets.iter().map(|&z| lookup.at(z).into()).unzip();
        for (values, derivatives) in [(field.values, field.derivatives), looked_up] {
            let errors = [worst(&expected, 0, &values), worst(&expected, 1, &derivatives)];
            assert!(errors[0].max(errors[1]) <= accuracy, "{errors:?} at the accuracy {accuracy:e}");
        }
    }
}

/// Discs on a square grid that all but touch.
fn grid(rng: &mut Rng, side: usize) -> Vec<Geometric> {
    let center = |j: usize| C::new((j % side) as f64, (j / side) as f64);
    (0..side * side).map(|j| Geometric { center: center(j), radius: 0.4999, base: 0.4 * point(rng) }).collect()
}

#[test]
fn discs_that_nearly_touch() {
    let discs = grid(&mut Rng::with_seed(1), 12);
    let targets: Vec<C> = discs.iter().flat_map(|disc| disc.rim(50, 1.0).chain(disc.rim(7, 0.8))).collect();
    check(&Cpu, &discs, 0.8, &targets, accuracies());
    check(&Direct, &discs, 0.8, &targets[..999], [1e-14, 1e-5].into_iter());
}

#[test]
fn tiny_discs_round_a_large_one_with_thousands_of_terms() {
    let mut rng = Rng::with_seed(2);
    let large = Geometric { center: C::new(0.1, 0.2), radius: 1.0, base: C::from_polar(0.98, 1.0) };
    let tiny = |center| Geometric { center, radius: 1e-5, base: 0.5 * point(&mut rng) };
    let mut discs: Vec<_> = large.rim(200, 1.0 + 2e-5).map(tiny).collect();
    let mut targets: Vec<C> = discs.iter().flat_map(|disc| disc.rim(20, 1.0)).chain(large.rim(999, 1.0)).collect();
    targets.extend((1..150).map(|decade| C::from_polar(10_f64.powi(decade), decade.into())));
    discs.push(large);
    assert!(discs[200].series(1.0).coefficients.len() > 2000);
    // Where the large series alternates, its terms' magnitudes add up to a hundred times its value.
    check(&Cpu, &discs, 1.0, &targets, [1e-12, 1e-8, 1e-3].into_iter());
}

#[test]
fn discs_with_one_centre() {
    let mut rng = Rng::with_seed(3);
    let disc = |j: i32| Geometric { center: C::I, radius: 0.5_f64.powi(j), base: 0.5 * point(&mut rng) };
    let discs: Vec<_> = (0..30).map(disc).collect();
    let targets: Vec<C> = (0..30).flat_map(|ring| discs[0].rim(99, 1.2_f64.powi(ring))).collect();
    check(&Cpu, &discs, 1.0, &targets, accuracies());
}

#[test]
fn threads_change_no_bit() {
    let discs = grid(&mut Rng::with_seed(5), 50);
    let series: Vec<_> = discs.iter().map(|disc| disc.series(1.0)).collect();
    let targets: Vec<C> = discs.iter().flat_map(|disc| disc.rim(14, 1.0)).collect();
    let sum = || Cpu.series(&series, targets[..].into(), 1e-10).map(|field| (field.values, field.derivatives)).unwrap();
    assert!(on_threads(1, sum) == on_threads(3, sum));
}
