//! The Schottky–Klein prime function of the unit disc less some discs (δ_j, r_j).
//!
//! Write ω(z, a) = (z − a) P(z, a), and z* = 1/z̄. Then P(z, a) is the conjugate of P(z*, a*), so it is enough to know
//! p = log P(z, a) and q = log P(z, a*) for z and a in the region. On the unit circle p = q̄; and on circle j the
//! transformation law reads
//!
//! ```text
//! p − q̄ = conj log(1 − āz) − log(z − a) − iψ_j + constant,
//! ```
//!
//! where log(z − δ_j) + iψ_j is, on that circle, 2πi times the integral of the first kind v_j. The real part is one boundary
//! problem for p − q, and the imaginary part another for p + q. The zero that P(z, a*) has at the reflection of a in the
//! nearest circle is divided out first, so that a may come as near to a circle as it likes.
//!
//! The function and its transformation law are in Crowdy, *Solving Problems in Multiply Connected Domains* (2020).

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use crate::boundary::{Condition, Data, Driver, Problem, Samples, Solution, Transform};
use crate::circular::map::{CircularMap, GRAIN};
use crate::circular::{Cause, Shortfall, Solver};
use crate::geometry::{Boundary, Curve, Region};
use crate::numerics::{Circle, DoubleDouble, NOWHERE, fourier, largest, length, parallel};
use crate::{Error, Result};

const NAME: &str = "the prime function";
/// Derived: the result has the errors of two solutions and their conjugates, each at z and at a.
const SAFETY: f64 = 8.0;
/// The errors of the integrals of the first kind come on top, and must be smooth enough to serve as data. Fitted, and pinned by
/// `tests/sweep`.
const INTEGRAL_SAFETY: f64 = 16.0;
/// The fewest and the most samples of a ψ. Derived: the most resolve a gap of 1e-6 radii.
const FEWEST_SAMPLES: usize = 32;
const MOST_SAMPLES: usize = 1 << 17;
/// Each circle takes a solve, so that the time goes with their square: minutes, for this many. It is a documented limit.
const MAX_CIRCLES: usize = 1000;

/// The Schottky–Klein prime function ω(z, a) of a circular region: the unit disc less some discs.
///
/// Making it takes a solve for each circle, and each `a` then takes two more. Both z and a may lie in the region, on its
/// boundary, or in its reflection in the unit circle. The tolerance bounds the relative error.
///
/// ```
/// use koebe::{Circle, Complex64, PrimeFunction};
///
/// let (q, z, a) = (0.3_f64, Complex64::new(0.2, 0.6), Complex64::new(-0.5, 0.1));
/// let prime = PrimeFunction::new(&[Circle { center: Complex64::ZERO, radius: q }])?;
/// let factor = |p: f64| (1.0 - p * z / a) * (1.0 - p * a / z) / (1.0 - p).powi(2);
/// let product: Complex64 = (1..20).map(|n| factor(q.powi(2 * n))).product();
/// assert!((prime.at(a)?.eval(&[z])[0] - (z - a) * product).norm() < 1e-10);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone)]
pub struct PrimeFunction(Arc<Shared>);

struct Shared {
    solver: Solver,
    transform: Transform,
    circles: Vec<Circle>,
    /// For each circle, ψ = Re Σ c_k e^(ikθ), from k = 1 on.
    integrals: Vec<Vec<Complex64>>,
    error: f64,
}

/// The prime function at one `a`, as a function of z. Cloning is cheap, and a point takes a few microseconds.
#[derive(Clone)]
pub struct PrimeSection {
    prime: PrimeFunction,
    a: Complex64,
    /// p − q and −i(p + q), but for constants and the zero.
    solutions: Arc<[Solution; 2]>,
    /// What p and q need added.
    constants: [Complex64; 2],
    zero: Option<Zero>,
}

/// (z − `position`)/(z − `center`), for the circle with this `index`.
#[derive(Clone, Copy)]
struct Zero {
    index: usize,
    position: Complex64,
    center: Complex64,
}

impl Zero {
    fn at(self, z: DoubleDouble) -> [Complex64; 2] {
        let inverse = (z - self.center.into()).inv();
        [(z - self.position.into()) * inverse, (self.position - self.center) * inverse * inverse]
    }
}

impl CircularMap {
    /// The prime function of a bounded map's circles, on the CPU and to the tolerance that [`Self::capacity`] has.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for an unbounded region, and as [`PrimeFunction::new`].
    pub fn prime_function(&self) -> Result<PrimeFunction> {
        if self.region().outer().is_none() {
            return Err(Error::NotApplicable("the prime function needs the circles of a bounded region".into()));
        }
        PrimeFunction::with_solver(self.circles(), self.solver())
    }
}

impl PrimeFunction {
    /// The prime function of the unit disc less these discs, with the settings of [`Solver::new`].
    ///
    /// # Errors
    ///
    /// [`Error::Region`] if circles meet or leave the unit disc; [`Error::NotApplicable`] for more than 1,000; and as
    /// [`Solver::dirichlet`].
    pub fn new(circles: &[Circle]) -> Result<Self> {
        Self::with_solver(circles, Solver::new())
    }

    /// The prime function of the unit disc less these discs, with a `solver` that it keeps for each `a`.
    ///
    /// # Errors
    ///
    /// As [`Self::new`].
    pub fn with_solver(circles: &[Circle], solver: Solver) -> Result<Self> {
        if circles.len() > MAX_CIRCLES {
            return Err(Error::NotApplicable(format!(
                "the prime function takes a solve for each circle, and is limited to {MAX_CIRCLES}; there are {}",
                circles.len()
            )));
        }
        let curve = |circle: &Circle| Curve::circle(circle.center, circle.radius);
        let region = Region::bounded(curve(&Circle::UNIT), circles.iter().map(curve))?;
        let (transform, (integrals, error)) = solver.drive(|driver| {
            let transform = driver.transform(&region, None)?;
            let integrals = first_kind(driver, &transform, circles)?;
            Ok((transform, integrals))
        })?;
        Ok(Self(Arc::new(Shared { solver, transform, circles: circles.to_vec(), integrals, error })))
    }

    /// The circles inside the unit circle.
    pub fn circles(&self) -> &[Circle] {
        &self.0.circles
    }

    /// The function ω(·, a) of z, for one `a`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if `a` lies neither in the closed region nor in its reflection, and as [`Solver::dirichlet`].
    pub fn at(&self, a: Complex64) -> Result<PrimeSection> {
        let (Shared { solver, transform, circles, .. }, inner) = (&*self.0, into_disc(a));
        let Some((position, _)) = transform.admit(inner).filter(|_| a.is_finite()) else {
            return Err(Error::InvalidInput(format!(
                "a = ({:?}, {:?}) lies neither in the circular region nor in its reflection in the unit circle",
                a.re, a.im
            )));
        };
        let nearness = |index: usize| circles[index].radius / length(inner - circles[index].center);
        let zero = (0..circles.len()).max_by(|&j, &k| nearness(j).total_cmp(&nearness(k))).map(|index| {
            let Circle { center, radius } = circles[index];
            Zero { index, position: center + radius * radius / (inner - center).conj(), center }
        });
        let [first, second] = solver.drive(|driver| {
            let data = |part: usize| -> Data {
                Box::new(move |mesh| {
                    Ok(Samples::of_analytic(mesh, &|curve, u| self.0.data(inner, zero, curve, u)[part]))
                })
            };
            let mut solutions = Vec::new();
            driver.solve_each(problem(transform, vec![data(0), data(1)], 2.0 * SAFETY), &mut |found| {
                solutions.push(found)
            })?;
            Ok(<[Solution; 2]>::try_from(solutions).ok().expect("the problem has two sets of data"))
        })?;
        let [difference, sum] = [&first, &second].map(|solution| solution.at(position, false).1[0]);
        let (own, level) =
            (0.5 * (difference + Complex64::I * sum), |solution: &Solution| solution.levels[circles.len()]);
        let constants = [-own, (Complex64::new(level(&first), level(&second)) - own).conj()];
        Ok(PrimeSection { prime: self.clone(), a, solutions: Arc::new([first, second]), constants, zero })
    }
}

impl Shared {
    /// Two analytic functions, with their derivatives in the plane, whose real parts on this curve are the real and the
    /// imaginary part of p − q̄, once the `zero` has been divided out.
    fn data(&self, a: Complex64, zero: Option<Zero>, curve: usize, position: DoubleDouble) -> [[Complex64; 2]; 2] {
        let (z, stretch) = precise_point(&self.transform, position);
        let logarithm = |[value, rate]: [Complex64; 2], base: Complex64| [(value / base).ln(), rate / value];
        let [mut plain, mut conjugated, mut integral] = [[Complex64::ZERO; 2]; 3];
        let add = |sum: &mut [Complex64; 2], [value, rate]: [Complex64; 2]| *sum = [sum[0] + value, sum[1] + rate];
        if let Some(zero) = zero.filter(|zero| zero.index != curve) {
            add(&mut conjugated, logarithm(zero.at(z), Complex64::ONE));
        }
        if let Some(&Circle { center, radius }) = self.circles.get(curve) {
            let (arm, base) = (z - center.into(), 1.0 - a.conj() * center);
            add(&mut conjugated, logarithm([base - a.conj() * arm, -a.conj()], base));
            if zero.is_none_or(|zero| zero.index != curve) {
                plain = logarithm([z - a.into(), Complex64::ONE], center - a).map(|part| -part);
            }
            let turn = arm / radius;
            let horner = |[sum, rate]: [Complex64; 2], term: &Complex64| [sum * turn + term, rate * turn + sum];
            let [sum, rate] = self.integrals[curve].iter().rev().fold([Complex64::ZERO; 2], horner);
            integral = [sum * turn, (sum + rate * turn) / radius];
        }
        let real = |k: usize| plain[k] + conjugated[k];
        let imaginary = |k: usize| -Complex64::I * (plain[k] - conjugated[k]) - integral[k];
        [[real(0), real(1) / stretch], [imaginary(0), imaginary(1) / stretch]]
    }
}

/// Each circle's ψ, and the error that they bring. The real part of log(z − δ) + f is constant on all circles, and ψ is Im f.
fn first_kind(driver: Driver, transform: &Transform, circles: &[Circle]) -> Result<(Vec<Vec<Complex64>>, f64)> {
    let data = |&Circle { center, .. }: &Circle| -> Data {
        Box::new(move |mesh| {
            Ok(Samples::of_analytic(mesh, &|_, u| {
                let (z, stretch) = precise_point(transform, u);
                let arm = z - center.into();
                [(-length(arm).ln()).into(), -(arm * stretch).inv()]
            }))
        })
    };
    let (tolerance, mut integrals, mut error) = (driver.options.tolerance, Vec::new(), 0.0_f64);
    driver.solve_each(problem(transform, circles.iter().map(data).collect(), INTEGRAL_SAFETY), &mut |solution| {
        integrals.push(series(transform, &solution, integrals.len(), tolerance / INTEGRAL_SAFETY));
        error = error.max(solution.error * SAFETY / INTEGRAL_SAFETY);
    })?;
    match integrals.iter().position(Option::is_none) {
        Some(hole) => Err(Shortfall::of(NAME, Cause::NarrowGap, tolerance).on([Boundary::Hole(hole)]).into()),
        None => Ok((integrals.into_iter().flatten().collect(), error)),
    }
}

/// The point of the disc that goes to `u`, and du/dz there. In a gap the data is so steep that a rounded point would spoil it.
fn precise_point(transform: &Transform, u: DoubleDouble) -> (DoubleDouble, Complex64) {
    // Circles need no openings, so that u = scale/(z − centre).
    let scale = transform.region().frame().scale;
    (u.inv().times(scale.into()) + transform.center().unwrap_or_default(), -u.high * u.high / scale)
}

/// The problem in which the real part is known on each circle, but for a constant.
fn problem<'a>(transform: &'a Transform, data: Vec<Data<'a>>, safety: f64) -> Problem<'a> {
    let conditions = vec![Condition::Level { rotation: Complex64::ONE }; transform.curves()];
    Problem { name: NAME, transform, conditions, data, variation: 1.0, safety }
}

/// The Fourier series of Im f on a circle, cut off where the rest has a root mean square of less than a quarter of `least`.
fn series(transform: &Transform, solution: &Solution, hole: usize, least: f64) -> Option<Vec<Complex64>> {
    let counts = std::iter::successors(Some(FEWEST_SAMPLES), |count| Some(2 * count));
    counts.take_while(|&count| count <= MOST_SAMPLES).find_map(|count| {
        let sample =
            |j: usize| solution.at(transform.on_curve(hole, TAU * j as f64 / count as f64), false).1[0].im.into();
        let mut terms: Vec<Complex64> = parallel::map(count, GRAIN, sample);
        fourier::analyse(&mut terms);
        // The solution's own error makes a floor, on which the terms no longer fall.
        (largest(terms[count / 4..count / 2].iter().copied()) * (count as f64).sqrt() <= least).then(|| {
            let mut rest = 0.0;
            let is_needed = |&k: &usize| {
                rest += 2.0 * terms[k].norm_sqr();
                rest.sqrt() > 0.25 * least
            };
            let last = (1..count / 2).rev().find(is_needed).unwrap_or(0);
            terms[1..=last].iter().map(|term| 2.0 * term).collect()
        })
    })
}

fn into_disc(z: Complex64) -> Complex64 {
    if z.norm_sqr() > 1.0 { z.conj().finv() } else { z }
}

impl PrimeSection {
    /// ω(z, a) at each point z; NaN for one that is neither in the closed region nor in its reflection.
    pub fn eval(&self, points: &[Complex64]) -> Vec<Complex64> {
        parallel::map(points.len(), GRAIN, |j| self.at(points[j], false)[0])
    }

    /// ∂ω/∂z at each point z. On and beside a circle it has two or three digits fewer than ω.
    pub fn derivative(&self, points: &[Complex64]) -> Vec<Complex64> {
        parallel::map(points.len(), GRAIN, |j| self.at(points[j], true)[1])
    }

    /// The estimated relative error of the values.
    pub fn error_estimate(&self) -> f64 {
        self.prime.0.error + 0.5 * self.solutions[0].error.max(self.solutions[1].error)
    }

    fn at(&self, z: Complex64, derivative: bool) -> [Complex64; 2] {
        let inner = into_disc(z);
        let Some((position, stretch)) = self.prime.0.transform.admit(inner).filter(|_| z.is_finite()) else {
            return [NOWHERE; 2];
        };
        let [difference, sum] = self.solutions.each_ref().map(|solution| solution.at(position, derivative).1);
        let (is_reflected, is_across) = (inner != z, (inner != z) != (into_disc(self.a) != self.a));
        let half = |k: usize| 0.5 * (Complex64::I * sum[k] + if is_across { -difference[k] } else { difference[k] });
        let [factor, factor_rate] =
            self.zero.filter(|_| is_across).map_or([Complex64::ONE, Complex64::ZERO], |zero| zero.at(inner.into()));
        let growth = (half(0) + self.constants[usize::from(is_across)]).exp();
        let (value, rate) = (factor * growth, (factor_rate + factor * half(1) * stretch) * growth);
        let (value, rate) = if is_reflected { (value.conj(), -(rate * inner * inner).conj()) } else { (value, rate) };
        [(z - self.a) * value, value + (z - self.a) * rate]
    }
}

impl fmt::Debug for PrimeFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrimeFunction").field("circles", &self.0.circles).finish_non_exhaustive()
    }
}

impl fmt::Debug for PrimeSection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrimeSection").field("prime", &self.prime).field("a", &self.a).finish_non_exhaustive()
    }
}
