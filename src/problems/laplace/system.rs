//! The linear system for the circles' poles.
//!
//! Each circle has the equations R_k = 0 of [`super::collocation`] for the unknowns −k a_k, and one more for
//! its charge if that is unknown: Re g = 0 at its stagnation point. Equations and
//! unknowns are in units of the error that the circle is allowed. The matrix is then the identity
//! plus the circles' effects on each other.

use num_complex::Complex64;

use super::collocation::{CircleTrace, Collocation};
use super::expansion::{Expansion, Pole};
use super::preconditioner::ChargePreconditioner;
use super::problem::Problem;
use super::reflections::Reflections;
use crate::numerics::{Circle, Gmres, GmresParams, Interval, inner_product};
use crate::sums::FULL_ACCURACY;

/// Where the collocation points start, in steps. It is irrational so that no point falls beside a
/// singularity that symmetry has put close to a circle.
const PHASE: f64 = 0.381_966_011_250_105;
/// The residual that a circle is allowed for each unit of rounding in its data. Fitted:
/// `rounding_is_not_mistaken_for_a_lack_of_terms`.
const ROUNDING_MARGIN: f64 = 8.0;
/// The accuracy of the sums that estimate rounding errors. Fitted: `rounding_is_not_mistaken_for_a_lack_of_terms`.
const ROUGH_ACCURACY: f64 = 1e-2;
/// The least unit of a circle's equations, relative to their terms: GMRES can do no better. Fitted:
/// `two_cylinders_have_their_capacity_however_close_or_unequal`.
const GMRES_FLOOR: f64 = 1e-13;
/// The share of the allowed error that is left to GMRES. Fitted:
/// `the_error_follows_the_tolerance_among_random_circles`.
const GMRES_SHARE: f64 = 0.1;
/// The most that one run of GMRES is asked for. Beyond it, rounding errors can stall it for a whole cycle. Fitted:
/// `two_cylinders_have_their_capacity_however_close_or_unequal`.
const MAX_REDUCTION: f64 = 1e13;
/// The most iterations: several times what the narrowest gap that the terms resolve takes. Fitted:
/// `two_cylinders_have_their_capacity_however_close_or_unequal`.
const MAX_ITERATIONS: usize = 1000;
/// The doubles that the Krylov basis may hold. It is a limit on memory: 400 MB.
const BASIS_BUDGET: usize = 50_000_000;
/// The bounds on the length of that basis. Fitted: `iterations_hardly_grow_until_stagnation_points_are_grouped`.
const RESTART: Interval<usize> = Interval { least: 20, most: 200 };

pub(crate) struct System<'a> {
    problem: &'a Problem<'a>,
    pub(crate) reflections: Reflections,
    preconditioner: ChargePreconditioner,
}

/// How far a function is from meeting the conditions.
pub(crate) struct Residual {
    pub(crate) traces: Vec<CircleTrace>,
    /// For each circle, its extra equation or 0.
    extra: Vec<f64>,
    allowed: Vec<f64>,
}

impl Residual {
    /// The circle with the largest residual, and the ratio of that to what it is allowed.
    pub(crate) fn worst(&self) -> Option<(usize, f64)> {
        let excess = |(j, trace): (usize, &CircleTrace)| {
            let finite = (trace.mean_square + self.extra[j]).is_finite();
            (j, if finite { trace.defect.max(self.extra[j].abs()) / self.allowed[j] } else { f64::INFINITY })
        };
        self.traces.iter().enumerate().map(excess).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The largest error in the conditions on F′, and the largest |F′|, on the circles.
    pub(crate) fn extremes(&self, circles: &[Circle]) -> [f64; 2] {
        (0..circles.len()).fold([0.0; 2], |[residual, steepest], j| {
            let CircleTrace { defect, peak, .. } = self.traces[j];
            [residual.max(defect.max(self.extra[j].abs()) / circles[j].radius), steepest.max(peak / circles[j].radius)]
        })
    }

    /// Whether a circle fails for lack of terms, which shows in its highest frequencies.
    pub(crate) fn is_unresolved(&self, circle: usize) -> bool {
        let CircleTrace { equations, defect, .. } = &self.traces[circle];
        let low: f64 = equations[..equations.len() / 2].iter().map(|equation| equation.norm()).sum();
        let high: f64 = equations[equations.len() / 2..].iter().map(|equation| equation.norm()).sum();
        *defect > self.allowed[circle] && high.max(defect - low) > 0.5 * self.allowed[circle]
    }

    /// The equations as one real vector, in the given units.
    fn pack(&self, probes: &[(usize, f64)], units: &[f64]) -> Vec<f64> {
        let mut vector: Vec<f64> = probes.iter().map(|&(j, _)| self.extra[j] / units[j]).collect();
        for (trace, unit) in self.traces.iter().zip(units) {
            vector.extend(trace.equations.iter().flat_map(|equation| [equation.re / unit, equation.im / unit]));
        }
        vector
    }
}

impl<'a> System<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        let reflections = Reflections::new(problem.circles, problem.singularities.iter().map(|s| s.0), problem.bounded);
        Self { problem, reflections, preconditioner: ChargePreconditioner::new(problem.circles, &problem.stagnation) }
    }

    /// The circles' poles, `forcing` times the problem's own terms, and the images of both.
    pub(crate) fn function(&self, mut poles: Vec<Pole>, forcing: f64) -> Expansion {
        let Problem { circles, bounded, linear, singularities, .. } = self.problem;
        poles.extend(singularities.iter().map(|&(center, charge)| Pole::point(center, forcing * charge)));
        for image in &self.reflections.images {
            let original = &poles[image.pole];
            let mirror = circles[image.mirror];
            let pole =
                if image.reflected { original.image(Circle::UNIT).image(mirror) } else { original.image(mirror) };
            poles[image.mirror].charge -= pole.charge;
            poles.push(pole);
        }
        Expansion { poles, constant: Complex64::ZERO, linear: forcing * linear, bounded: *bounded }
    }

    /// The residual that a circle is allowed in exact arithmetic.
    fn aim(&self, circle: usize) -> f64 {
        self.problem.tolerance * self.problem.circles[circle].radius
    }

    /// The residual at the points that start `phase` steps round each circle.
    fn residual(&self, poles: &[Pole], phase: f64) -> Residual {
        let Problem { circles, bounded, .. } = self.problem;
        let (grid, function) = (Collocation::new(circles, poles, phase, |_| false), self.function(poles.to_vec(), 1.0));
        let mut residual = self.evaluate(&grid, &function, FULL_ACCURACY);
        // A pole's field all but cancels that of its image; the effects of rounding their positions do not.
        let has_images = *bounded || !self.reflections.images.is_empty();
        let dephased = has_images.then(|| grid.traces(&function.dephased(), ROUGH_ACCURACY));
        let allowed = |(j, trace): (usize, &CircleTrace)| {
            let rounding = dephased.as_ref().map_or(0.0, |traces| traces[j].rounding).max(trace.rounding);
            self.aim(j) + ROUNDING_MARGIN * rounding
        };
        residual.allowed = residual.traces.iter().enumerate().map(allowed).collect();
        residual
    }

    /// Corrects the poles so that they meet the equations. Returns their residual between the collocation
    /// points, and the iterations taken.
    pub(crate) fn improve(&self, poles: &mut [Pole]) -> (Residual, usize) {
        let grid =
            Collocation::new(self.problem.circles, poles, PHASE, |circle| !self.reflections.holds_images[circle]);
        let mut residual = self.residual(poles, PHASE);
        let (mut iterations, finished) = self.correct(poles, &grid, &residual);
        if !finished {
            residual = self.residual(poles, PHASE);
            iterations += self.correct(poles, &grid, &residual).0;
        }
        // The rounding errors at the collocation points are now part of the solution.
        let mut between = self.residual(poles, PHASE + 0.5);
        between.allowed.iter_mut().zip(residual.allowed).for_each(|(allowed, before)| *allowed = allowed.max(before));
        (between, iterations)
    }

    /// One run of GMRES. Returns its iterations, and whether [`MAX_REDUCTION`] let it go all the way.
    fn correct(&self, poles: &mut [Pole], grid: &Collocation, residual: &Residual) -> (usize, bool) {
        // Rounded points make errors that are narrow or of high frequency, so they excuse none in GMRES.
        let unit = |(j, trace): (usize, &CircleTrace)| self.aim(j) + GMRES_FLOOR * trace.mean_square.sqrt();
        let units: Vec<f64> = residual.traces.iter().enumerate().map(unit).collect();
        let rhs = residual.pack(&self.problem.stagnation, &units);
        let norm = inner_product(&rhs, &rhs).sqrt();
        // A residual that is small in the mean can still be too large at one point, so always reduce it.
        let wanted = GMRES_SHARE * norm.min(1.0);
        let tolerance = wanted.max(norm / MAX_REDUCTION);
        let restart = (BASIS_BUDGET / rhs.len().max(1)).clamp(RESTART.least, RESTART.most);
        let mut gmres = Gmres::new(rhs, GmresParams { tolerance, restart, max_iterations: MAX_ITERATIONS });
        while let Some(vector) = gmres.request() {
            let accuracy = gmres.accuracy().max(FULL_ACCURACY);
            let function = self.function(self.unpack(vector, poles, &units), 0.0);
            gmres.supply(&self.evaluate(grid, &function, accuracy).pack(&self.problem.stagnation, &units));
        }
        let outcome = gmres.finish();
        let corrections = self.unpack(&outcome.solution, poles, &units);
        for (pole, correction) in poles.iter_mut().zip(corrections) {
            pole.charge -= correction.charge;
            pole.coefficients.iter_mut().zip(correction.coefficients).for_each(|(a, change)| *a -= change);
        }
        (outcome.iterations, tolerance == wanted)
    }

    /// The poles, shaped like `pattern`, that a vector of unknowns stands for.
    fn unpack(&self, vector: &[f64], pattern: &[Pole], units: &[f64]) -> Vec<Pole> {
        let (extra, rates) = vector.split_at(self.problem.stagnation.len());
        let mut charges = vec![0.0; pattern.len()];
        let mut changes: Vec<f64> =
            self.problem.stagnation.iter().zip(extra).map(|(&(j, _), x)| x * units[j]).collect();
        self.preconditioner.apply(&mut changes);
        self.problem.stagnation.iter().zip(changes).for_each(|(&(j, _), change)| charges[j] = change);
        let mut rates = rates.chunks_exact(2).map(|pair| Complex64::new(pair[0], pair[1]));
        let pole = |(j, like): (usize, &Pole)| {
            let terms = (1..=like.coefficients.len()).zip(&mut rates);
            let coefficients = terms.map(|(k, rate)| rate * (-units[j] / k as f64)).collect();
            Pole { charge: charges[j].into(), coefficients, ..*like }
        };
        pattern.iter().enumerate().map(pole).collect()
    }

    /// The residual, without what it is allowed.
    fn evaluate(&self, grid: &Collocation, function: &Expansion, accuracy: f64) -> Residual {
        let circles = self.problem.circles;
        let traces = grid.traces(function, accuracy);
        let offset = |&(j, angle): &(usize, f64)| Complex64::from_polar(circles[j].radius, angle);
        let points: Vec<Complex64> =
            self.problem.stagnation.iter().map(|probe| circles[probe.0].center + offset(probe)).collect();
        // Re Σ R_k e^(−ikθ): what a circle's other equations contribute at its probe.
        let ripple = |&(j, angle): &(usize, f64)| {
            let turn = Complex64::cis(-angle);
            traces[j].equations.iter().rev().fold(Complex64::ZERO, |sum, equation| (sum + equation) * turn).re
        };
        let mut extra = vec![0.0; circles.len()];
        if !points.is_empty() {
            let derivatives = function.partial_derivatives(points[..].into(), |_| true, accuracy).values;
            for (probe, derivative) in self.problem.stagnation.iter().zip(derivatives) {
                extra[probe.0] = (offset(probe) * derivative).re - ripple(probe);
            }
        }
        Residual { traces, extra, allowed: Vec::new() }
    }
}
