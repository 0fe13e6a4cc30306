//! The linear system on one mesh, and the check of its solution between the nodes.
//!
//! On curve j write e^(iθ_j) f = g + iφ, where g is known once the levels and charges are. With (Kf)_i the sum of
//! w_k (f_k − f_i)/(ζ_k − ζ_i) over the nodes of all curves, Cauchy's formula at a node has the two parts
//!
//! ```text
//! φ − Im[e^(iθ) Kf] + dg/2π = 0            g − Re[e^(iθ) Kf] = dφ/2π.
//! ```
//!
//! The first is Wegmann and Nasser's equation with the generalized Neumann kernel. The second adds up to 0 round each curve,
//! which is the equation for that curve's level or charge; and afterwards it gives the derivative. K acts on f as a whole, so
//! that across a narrow gap its integrand stays smooth.
//!
//! K does not see a constant. So where there are charges, all curves' data may be shifted by one, and in return the charges
//! add up to 0.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;

use super::data::{Samples, on_curves};
use super::equivalent::equivalent_circles;
use super::mirror::Mirror;
use super::preconditioner::Preconditioner;
use super::problem::Condition;
use super::solution::Solution;
use super::test_function::TestFunction;
use super::transform::Transform;
use crate::backend::NodeSums;
use crate::discretize::{Mesh, is_flat};
use crate::numerics::{Cache, Gmres, GmresParams, Interval, add_scaled, inner_product, length, parallel, worst, zeros};
use crate::sums::{Field, accuracy_for};
use crate::{Error, Result};

/// The doubles that the Krylov basis may hold (1.2 GB), and the bounds on its length. GMRES needs about L/w iterations in a
/// channel of length L and width w, and stalls if it restarts much sooner. Fitted, and pinned by
/// `two_wires_in_a_long_box_have_the_matrix_of_its_greens_function`.
const BASIS_BUDGET: usize = 150_000_000;
const RESTART: Interval<usize> = Interval { least: 30, most: 1000 };
/// Derived: several times what a channel of a thousand widths takes.
pub(super) const MAX_ITERATIONS: usize = 3000;
/// The residual gathers on at least one in this many nodes, so its norm overstates the largest entry. Fitted for speed alone.
const RESIDUAL_SPREAD: f64 = 300.0;
/// The residual at the nodes that rounding leaves, as a share of the largest value. Derived: two roundings.
const RESIDUAL_FLOOR: f64 = 4e-16;
/// The factor on the root of a gap's narrowness, beyond the safety that the problem has anyway. Fitted, and pinned by
/// `tests/sweep`.
const GAP_GAIN: f64 = 0.2;

/// φ at the nodes, and each curve's charge or level.
pub(super) struct Unknowns {
    pub(super) conjugate: Vec<f64>,
    pub(super) own: Vec<f64>,
}

/// What some unknowns make of the equations.
pub(super) struct Evaluation {
    /// g and dg/2π.
    data: Vec<[f64; 2]>,
    /// The left sides of the two parts.
    sides: Vec<[f64; 2]>,
    /// The mean of the second on each curve.
    means: Vec<f64>,
    /// The largest error of an equation.
    pub(super) residual: f64,
    /// Whether GMRES has used up its iterations on the way to it.
    pub(super) is_exhausted: bool,
}

pub(super) struct System<'a> {
    mesh: &'a Arc<Mesh>,
    sums: NodeSums<'a>,
    conditions: &'a [Condition],
    accuracy: f64,
    /// Σ w/(ζ − z) at the nodes, and at the probes.
    excess: [Vec<Complex64>; 2],
    /// Present if some curves have charges.
    preconditioner: Option<Preconditioner>,
    mirror: Option<Mirror>,
    tests: Vec<TestFunction>,
    /// The bytes that are free for the Krylov basis.
    spare: usize,
}

impl<'a> System<'a> {
    pub(super) fn new(
        mesh: &'a Arc<Mesh>,
        sums: NodeSums<'a>,
        conditions: &'a [Condition],
        samples: &Samples,
        accuracy: f64,
        spare: usize,
    ) -> Result<Self> {
        let excess = |at_probes| sums.cauchy(&mesh.nodes.weights, at_probes, accuracy);
        let charged: Vec<usize> =
            (0..conditions.len()).filter(|&curve| conditions[curve] == Condition::Value).collect();
        debug_assert!(charged.is_empty() || conditions.iter().all(|condition| condition.rotation() == Complex64::ONE));
        let preconditioner = (!charged.is_empty()).then(|| Preconditioner::new(&equivalent_circles(mesh), charged));
        let mirror = preconditioner.as_ref().and_then(|preconditioner| Mirror::of(mesh, preconditioner.ground));
        Ok(Self {
            mesh,
            tests: (0..conditions.len()).map(|curve| TestFunction::new(mesh, samples, curve)).collect(),
            excess: [excess(false)?, excess(true)?],
            sums,
            conditions,
            accuracy,
            preconditioner,
            mirror,
            spare,
        })
    }

    /// Zeros, or what a solution on other nodes has here.
    pub(super) fn start(&self, earlier: Option<&Solution>) -> Unknowns {
        let nodes = &self.mesh.nodes;
        let Some(earlier) = earlier else {
            return Unknowns { conjugate: zeros(nodes.len()), own: vec![0.0; nodes.curves()] };
        };
        earlier.prepare();
        let shift = self.preconditioner.as_ref().map_or(0.0, |preconditioner| earlier.levels[preconditioner.ground]);
        let own =
            |curve: usize| if self.is_charged(curve) { earlier.charges[curve] } else { earlier.levels[curve] - shift };
        Unknowns {
            conjugate: on_curves(nodes, |curve, j| {
                (self.rotation(curve) * earlier.at(nodes.position(j), false).1[0]).im
            }),
            own: (0..nodes.curves()).map(own).collect(),
        }
    }

    /// Corrects the `unknowns` until no equation errs by more than `goal`, or until that stops helping. `evaluation` is
    /// theirs. `iterate` is told of each product, and may end the work.
    pub(super) fn improve(
        &self,
        samples: &Samples,
        unknowns: &mut Unknowns,
        mut evaluation: Evaluation,
        goal: f64,
        iterate: &dyn Fn() -> Result<()>,
    ) -> Result<Evaluation> {
        let (mut left, mut before) = (MAX_ITERATIONS, f64::INFINITY);
        loop {
            let size = evaluation.data.iter().zip(&unknowns.conjugate).map(|([g, _], phi)| g.abs() + phi.abs());
            let goal = goal.max(RESIDUAL_FLOOR * size.fold(0.0, f64::max));
            if !(evaluation.residual > goal && evaluation.residual < 0.5 * before && left > 0) {
                return Ok(Evaluation { is_exhausted: left == 0, ..evaluation });
            }
            let rhs = self.equations(&evaluation);
            let norm = inner_product(&rhs, &rhs).sqrt();
            let wanted = goal * (rhs.len() as f64 / RESIDUAL_SPREAD).sqrt().max(1.0);
            // After a first run the residual has its final spread.
            let wanted = if before.is_finite() { 0.5 * goal * norm / evaluation.residual } else { wanted };
            let tolerance = wanted.min(0.5 * norm);
            before = evaluation.residual;
            drop(evaluation);
            let (bytes, restart) =
                (size_of_val(&rhs[..]), (BASIS_BUDGET / rhs.len()).clamp(RESTART.least, RESTART.most));
            let (mut gmres, mut products) =
                (Gmres::new(rhs, GmresParams { tolerance, restart, max_iterations: left }), 0);
            while let Some(vector) = gmres.request() {
                iterate()?;
                // A shorter cycle would fit, but would make the digits depend on the memory that other programs leave.
                products += 1;
                if bytes * restart.min(products) > self.spare {
                    return Err(Error::OutOfMemory { needed: (bytes * restart) as u64, available: self.spare as u64 });
                }
                let accuracy = accuracy_for(gmres.accuracy(), 1.0);
                let (direction, logarithms) = self.unpack(vector, accuracy);
                gmres.supply(&self.equations(&self.evaluate_with(None, &direction, logarithms, accuracy)?));
            }
            let outcome = gmres.finish();
            let correction = self.unpack(&outcome.solution, self.accuracy).0;
            add_scaled(&mut unknowns.conjugate, -1.0, &correction.conjugate);
            add_scaled(&mut unknowns.own, -1.0, &correction.own);
            left = left.saturating_sub(outcome.iterations);
            evaluation = self.evaluate(samples, unknowns)?;
            log::debug!("{} iterations leave a residual of {:.1e}", outcome.iterations, evaluation.residual);
        }
    }

    pub(super) fn evaluate(&self, samples: &Samples, unknowns: &Unknowns) -> Result<Evaluation> {
        self.evaluate_with(Some(samples), unknowns, self.logarithms(unknowns, false, self.accuracy), self.accuracy)
    }

    /// Without `samples` the data is 0. The `logarithms` are those of the unknowns.
    fn evaluate_with(
        &self,
        samples: Option<&Samples>,
        unknowns: &Unknowns,
        logarithms: Option<Field>,
        accuracy: f64,
    ) -> Result<Evaluation> {
        let nodes = &self.mesh.nodes;
        let data = on_curves(nodes, |curve, j| {
            let [value, step] = samples.map_or([0.0; 2], |samples| [samples.nodes[j], samples.steps[j]]);
            let value = if self.is_charged(curve) { value } else { value + unknowns.own[curve] };
            logarithms.as_ref().map_or([value, step], |field| {
                [value - field.values[j].re, step + (field.derivatives[j] * nodes.weights[j]).im]
            })
        });
        drop(logarithms);
        let rotated = |j: usize| Complex64::new(data[j][0], unknowns.conjugate[j]);
        let charges = on_curves(nodes, |curve, j| self.rotation(curve).conj() * rotated(j) * nodes.weights[j]);
        let sums = self.sums.cauchy(&charges, false, accuracy)?;
        let sides = on_curves(nodes, |curve, j| {
            let side = rotated(j) * (1.0 + self.excess[0][j]) - self.rotation(curve) * sums[j];
            [side.im + data[j][1], side.re]
        });
        let (means, largest): (Vec<f64>, Vec<f64>) = parallel::map_items(&nodes.starts, |curve| {
            let (sides, conjugate) = (&sides[nodes.range(curve)], &unknowns.conjugate[nodes.range(curve)]);
            (self.tests[curve].mean(sides, conjugate), sides.iter().fold(0.0, |most, [im, _]| worst(most, im.abs())))
        })
        .into_iter()
        .unzip();
        let shared = self.shared(&means);
        let residual = means.iter().map(|mean| (mean - shared).abs()).chain(largest).fold(0.0, worst);
        Ok(Evaluation { data, sides, means, residual, is_exhausted: false })
    }

    /// The function that the `unknowns` stand for, with its residuals but with no error estimate yet.
    ///
    /// The residuals are those of the function that callers evaluate. It is analytic whatever went wrong on the way, so they are
    /// all of its error.
    pub(super) fn solution(&self, samples: &Samples, unknowns: &Unknowns, evaluation: &Evaluation) -> Result<Solution> {
        let (Evaluation { data, sides, means, .. }, nodes) = (evaluation, &self.mesh.nodes);
        let (back, shared) = (|curve: usize| self.rotation(curve).conj(), self.shared(means));
        let level = |curve: usize| if self.is_charged(curve) { -shared } else { unknowns.own[curve] - shared };
        let solution = Solution {
            mesh: self.mesh.clone(),
            values: on_curves(nodes, |curve, j| {
                back(curve) * Complex64::new(data[j][0] - shared, unknowns.conjugate[j])
            }),
            differentials: on_curves(nodes, |curve, j| {
                back(curve) * Complex64::new(sides[j][1] - means[curve], -data[j][1])
            }),
            charges: self.charges(unknowns),
            levels: (0..nodes.curves()).map(level).collect(),
            residuals: Vec::new(),
            scale: samples.scale,
            error: f64::INFINITY,
            accuracy: self.accuracy,
            interpolant: Cache::default(),
            derivative_error: Cache::default(),
        };
        let sums = self.sums.cauchy(&solution.weighted(), true, self.accuracy)?;
        let logarithms = self.logarithms(unknowns, true, self.accuracy);
        let residuals = on_curves(nodes, |curve, j| {
            if is_flat(self.excess[1][j]) {
                return if samples.is_arbitrary() { (samples.nodes[j] - samples.probes[j]).abs() } else { 0.0 };
            }
            let value = (self.rotation(curve) * sums[j] / (1.0 + self.excess[1][j])).re;
            let logarithm = logarithms.as_ref().map_or(0.0, |field| field.values[j].re);
            (value + logarithm - (samples.probes[j] + solution.levels[curve])).abs()
        });
        Ok(Solution { residuals, ..solution })
    }

    /// How much more than its residual a curve can move the result. Where no values are given the conjugate function is wanted
    /// too, and a residual in a gap drives a flux through it, which goes with the root of its narrowness.
    pub(super) fn amplification(&self, transform: &Transform, curve: usize) -> f64 {
        let gap = self.mesh.curves[curve].narrowest.filter(|gap| !self.is_charged(curve) && gap.curves[1] != curve);
        gap.map_or(1.0, |gap| {
            let [own, other] = gap.curves.map(|curve| transform.bounds(curve).size());
            (GAP_GAIN * (own.min(other) / gap.width).sqrt()).max(1.0)
        })
    }

    /// The residual that one rounding leaves in a `solution`: that of its values, and that of its nodes times its derivative.
    pub(super) fn rounding(&self, transform: &Transform, solution: &Solution) -> f64 {
        let nodes = &self.mesh.nodes;
        let levels = parallel::map_items(&nodes.starts, |curve| {
            let level = |j: usize| {
                // A node without a low part is rounded relative to the plane's origin too.
                let in_plane =
                    if nodes.position(j).low == Complex64::ZERO { transform.blur(nodes.high[j]) } else { 0.0 };
                let blur = TAU * self.mesh.parameter_rounding(curve, j) + in_plane / length(nodes.weights[j]);
                f64::EPSILON * (solution.scale + length(solution.values[j])) + blur * length(solution.differentials[j])
            };
            nodes.range(curve).map(level).fold(0.0, f64::max)
        });
        levels.into_iter().fold(0.0, f64::max)
    }

    fn rotation(&self, curve: usize) -> Complex64 {
        self.conditions[curve].rotation()
    }

    fn is_charged(&self, curve: usize) -> bool {
        self.conditions[curve] == Condition::Value
    }

    fn charges(&self, unknowns: &Unknowns) -> Vec<f64> {
        unknowns.own.iter().enumerate().map(|(curve, &own)| if self.is_charged(curve) { own } else { 0.0 }).collect()
    }

    fn logarithms(&self, unknowns: &Unknowns, at_probes: bool, accuracy: f64) -> Option<Field> {
        self.preconditioner.as_ref().map(|_| self.sums.logarithms(&self.charges(unknowns), at_probes, accuracy))
    }

    /// The constant by which all data is shifted where there are charges.
    fn shared(&self, means: &[f64]) -> f64 {
        self.preconditioner.as_ref().map_or(0.0, |preconditioner| means[preconditioner.ground])
    }

    /// A curve's own equation weighs as much as one at each of its nodes.
    fn weight(&self, curve: usize) -> f64 {
        (self.mesh.nodes.range(curve).len() as f64).sqrt()
    }

    fn equations(&self, Evaluation { sides, means, .. }: &Evaluation) -> Vec<f64> {
        let shared = self.shared(means);
        parallel::tabulate(sides.len() + means.len(), |row| match row.checked_sub(sides.len()) {
            None => sides[row][0],
            Some(curve) => (means[curve] - shared) * self.weight(curve),
        })
    }

    /// The unknowns that a vector of GMRES stands for, and their logarithms.
    fn unpack(&self, vector: &[f64], accuracy: f64) -> (Unknowns, Option<Field>) {
        let (conjugate, own) = vector.split_at(self.mesh.nodes.len());
        let mut own: Vec<f64> = own.iter().enumerate().map(|(curve, entry)| entry / self.weight(curve)).collect();
        self.preconditioner.iter().for_each(|preconditioner| preconditioner.apply(&mut own));
        let mut unknowns = Unknowns { conjugate: conjugate.to_vec(), own };
        let logarithms = self.logarithms(&unknowns, false, accuracy);
        if let Some((mirror, field)) = self.mirror.as_ref().zip(logarithms.as_ref()) {
            mirror.reflect(self.mesh, unknowns.own[mirror.curve], &field.derivatives, &mut unknowns.conjugate);
        }
        (unknowns, logarithms)
    }
}
