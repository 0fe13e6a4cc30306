//! A seeded sweep of the boundary solver: plain regions, through every potential and canonical form, at every decade of the
//! tolerance from 1e-2 to 1e-11. None may be refused, and none may miss its tolerance.
//!
//! Results are held to exact values where there are any, and else to the solution at 1e-12. `KOEBE_SWEEP=40 cargo test --test sweep`
//! takes 40 regions for each problem in place of 2, and `KOEBE_SWEEP=17..18` takes the one with the seed 17.

mod problems;
mod regions;

use koebe::{Complex64, Result, Solver};

const TOLERANCES: [f64; 10] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11];
/// The reference is the first of these that can be had. It judges only tolerances that are ten times looser.
const REFERENCES: [f64; 2] = [1e-12, 1e-11];

/// One number of a result.
struct Number {
    value: Complex64,
    /// What its error is relative to.
    scale: f64,
    exact: Option<Complex64>,
}

impl Number {
    fn new(value: impl Into<Complex64>, scale: f64) -> Self {
        Self { value: value.into(), scale, exact: None }
    }

    fn exact(value: impl Into<Complex64>, exact: impl Into<Complex64>, scale: f64) -> Self {
        Self { exact: Some(exact.into()), ..Self::new(value, scale) }
    }
}

/// A problem on one region, which can be solved to any tolerance.
type Case = Box<dyn Fn(Solver) -> Result<Vec<Number>>>;

fn seeds() -> std::ops::Range<u64> {
    let setting = std::env::var("KOEBE_SWEEP").unwrap_or("2".into());
    let (first, end) = setting.split_once("..").unwrap_or(("0", &setting));
    first.parse().unwrap()..end.parse().unwrap()
}

fn sweep(name: &str, make: fn(&mut fastrand::Rng) -> Case) {
    let (mut faults, mut largest) = (Vec::new(), 0.0_f64);
    for seed in seeds() {
        let case = make(&mut fastrand::Rng::with_seed(
            name.bytes().fold(seed, |sum, byte| sum.wrapping_mul(31) + u64::from(byte)),
        ));
        let solve = |tolerance: f64| case(Solver::new().threads(1).tolerance(tolerance));
        let reference = REFERENCES.into_iter().find_map(|tolerance| Some((tolerance, solve(tolerance).ok()?)));
        for tolerance in TOLERANCES {
            let numbers = match solve(tolerance) {
                Ok(numbers) => numbers,
                Err(error) => {
                    faults.push(format!("seed {seed} is refused: {error}"));
                    continue;
                }
            };
            let reference = reference.as_ref().filter(|reference| reference.0 < 0.2 * tolerance);
            let share = |(index, number): (usize, &Number)| {
                let right =
                    number.exact.or(reference.map(|reference| reference.1[index].value)).unwrap_or(number.value);
                ((number.value - right).norm() / (number.scale * tolerance), index)
            };
            let (share, index) =
                numbers.iter().enumerate().map(share).max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap();
            largest = largest.max(share);
            if share.is_nan() || share > 1.0 {
                faults.push(format!("seed {seed} at {tolerance:e}: number {index} errs by {share:.2} tolerances"));
            }
        }
    }
    println!("{name}: {} cases, and the largest error is {largest:.2} tolerances", seeds().count() * TOLERANCES.len());
    assert!(faults.is_empty(), "{name}:\n{}", faults.join("\n"));
}

macro_rules! sweeps {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            sweep(stringify!($name), problems::$name);
        }
    )*};
}

sweeps!(
    invariants, matrix, dirichlet, potential, green, parallel, spiral, disc, annulus, half_plane, strip, rectangle,
    prime
);
