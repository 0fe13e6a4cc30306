//! The linear system on one mesh, and the check of its solution between the nodes.
//!
//! On curve j write e^(iθ_j) f = g + iφ, where g is known once the levels and charges are. With (Kf)_i the sum of
//! w_k (f_k − f_i)/(ζ_k − ζ_i) over the nodes of all curves, Cauchy's formula at a node has the two parts
//!
//! ```text
//! φ − Im[e^(iθ) Kf] + dg/2π = 0            g − Re[e^(iθ) Kf] = dφ/2π.
//! ```
//!
//! The first is Nasser's equation with the generalized Neumann kernel. The second adds up to 0 round each curve, which
//! is the equation for that curve's level or charge; and afterwards it gives the derivative. K acts on f as a whole, so
//! that across a narrow gap its integrand stays smooth.

use std::sync::Arc;

use num_complex::Complex64;

use super::equivalent::equivalent_circles;
use super::mirror::Mirror;
use super::passes::has_met_rounding;
use super::preconditioner::Preconditioner;
use super::problem::{Samples, Unknown};
use super::solution::Solution;
use super::transform::Transform;
use crate::Result;
use crate::backend::NodeSums;
use crate::discretize::{Mesh, Rules, is_flat};
use crate::numerics::{Cache, Gmres, GmresParams, Interval, add_scaled, inner_product, parallel, worst, zeros};
use crate::sums::{Field, accuracy_for};

/// The doubles that the Krylov basis may hold (1.2 GB), and the bounds on its length. A long channel has as many slow
/// modes as it has widths, and a cycle that is too short for them stalls.
const BASIS_BUDGET: usize = 150_000_000;
pub(super) const RESTART: Interval<usize> = Interval { least: 30, most: 1000 };
/// Several times what a channel of a thousand widths takes.
const MAX_ITERATIONS: usize = 3000;
/// The residual gathers on at least one in this many nodes, so its norm overstates the largest entry.
const RESIDUAL_SPREAD: f64 = 300.0;
/// A product's accuracy, over the reduction that GMRES has yet to make: late ones matter little.
const PRODUCT_MARGIN: f64 = 0.3;
/// The residual that rounding leaves, as a share of the largest value.
const RESIDUAL_FLOOR: f64 = 4e-16;
/// The factor on the root of a gap's narrowness, beyond the safety that the problem has anyway.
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
}

pub(super) struct System<'a> {
    mesh: &'a Arc<Mesh>,
    rules: Arc<Rules>,
    sums: NodeSums<'a>,
    unknown: Unknown<'a>,
    accuracy: f64,
    /// Σ w/(ζ − z) at the nodes, and at the probes.
    excess: [Vec<Complex64>; 2],
    /// Present if the charges are unknown.
    preconditioner: Option<Preconditioner>,
    mirror: Option<Mirror>,
    restart: usize,
}

impl<'a> System<'a> {
    /// `spare` is the memory that the Krylov basis may take.
    pub(super) fn new(
        mesh: &'a Arc<Mesh>,
        rules: &Rules,
        sums: NodeSums<'a>,
        unknown: Unknown<'a>,
        accuracy: f64,
        spare: usize,
    ) -> Result<Self> {
        let excess = |at_probes| sums.cauchy(&mesh.nodes.weights, at_probes, accuracy);
        let preconditioner =
            matches!(unknown, Unknown::Charges).then(|| Preconditioner::new(&equivalent_circles(mesh)));
        let mirror = preconditioner.as_ref().and_then(|preconditioner| Mirror::of(mesh, preconditioner.ground));
        let restart =
            (BASIS_BUDGET.min(spare / size_of::<f64>()) / mesh.nodes.len()).clamp(RESTART.least, RESTART.most);
        Ok(Self {
            mesh,
            rules: rules.copy().into(),
            excess: [excess(false)?, excess(true)?],
            sums,
            unknown,
            accuracy,
            preconditioner,
            mirror,
            restart,
        })
    }

    /// Zeros, or what a solution on other nodes has here.
    pub(super) fn start(&self, earlier: Option<&Solution>) -> Unknowns {
        let nodes = &self.mesh.nodes;
        let mut conjugate = zeros(nodes.len());
        let Some(earlier) = earlier else { return Unknowns { conjugate, own: vec![0.0; nodes.curves()] } };
        earlier.prepare();
        parallel::by_runs(&mut conjugate, &nodes.starts, |curve, conjugate| {
            for (value, j) in conjugate.iter_mut().zip(nodes.range(curve)) {
                *value = (self.unknown.turn(curve) * earlier.at(nodes.place(j), false).1[0]).im;
            }
        });
        Unknowns {
            conjugate,
            own: if self.preconditioner.is_some() { &earlier.charges } else { &earlier.levels }.clone(),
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
                return Ok(evaluation);
            }
            let rhs = self.equations(&evaluation);
            let norm = inner_product(&rhs, &rhs).sqrt();
            let wanted = goal * (rhs.len() as f64 / RESIDUAL_SPREAD).sqrt().max(1.0);
            // After a first run the residual has its final spread.
            let wanted = if before.is_finite() { 0.5 * goal * norm / evaluation.residual } else { wanted };
            let tolerance = wanted.min(0.5 * norm);
            before = evaluation.residual;
            drop(evaluation);
            let mut gmres = Gmres::new(rhs, GmresParams { tolerance, restart: self.restart, max_iterations: left });
            let mut residuals = Vec::new();
            while let Some(vector) = gmres.request() {
                iterate()?;
                // A cycle ends with the product of the whole solution.
                residuals.push(gmres.residual());
                let is_whole = residuals.len() % (self.restart + 1) == 0;
                let accuracy = accuracy_for(PRODUCT_MARGIN * tolerance, if is_whole { norm } else { gmres.residual() });
                let (direction, logarithms) = self.unpack(vector, accuracy);
                gmres.supply(&self.equations(&self.evaluate_with(None, &direction, logarithms, accuracy)?));
                if has_met_rounding(&residuals) {
                    gmres.stop();
                }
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
        let data = self.on_curves(&|curve, j| {
            let [value, step] = samples.map_or([0.0; 2], |samples| [samples.nodes[j], samples.steps[j]]);
            match &logarithms {
                Some(field) => [value - field.values[j].re, step + (field.derivatives[j] * nodes.weights[j]).im],
                None => [value + unknowns.own[curve], step],
            }
        });
        drop(logarithms);
        let turned = |j: usize| Complex64::new(data[j][0], unknowns.conjugate[j]);
        let charges = self.on_curves(&|curve, j| self.unknown.turn(curve).conj() * turned(j) * nodes.weights[j]);
        let sums = self.sums.cauchy(&charges, false, accuracy)?;
        let sides = self.on_curves(&|curve, j| {
            let side = turned(j) * (1.0 + self.excess[0][j]) - self.unknown.turn(curve) * sums[j];
            [side.im + data[j][1], side.re]
        });
        let (means, largest): (Vec<f64>, Vec<f64>) = parallel::map_items(&nodes.starts, |curve| {
            let sides = &sides[nodes.range(curve)];
            let (sum, most) = sides.iter().fold((0.0, 0.0), |(sum, most), [im, re]| (sum + re, worst(most, im.abs())));
            (sum / sides.len() as f64, most)
        })
        .into_iter()
        .unzip();
        let shared = self.shared(&means);
        let residual = means.iter().map(|mean| (mean - shared).abs()).chain(largest).fold(0.0, worst);
        Ok(Evaluation { data, sides, means, residual })
    }

    /// The function that the `unknowns` stand for, with no error estimate yet.
    pub(super) fn solution(&self, unknowns: &Unknowns, evaluation: &Evaluation) -> Solution {
        let (Evaluation { data, sides, means, .. }, zeros) = (evaluation, vec![0.0; unknowns.own.len()]);
        let (back, shared) = (|curve: usize| self.unknown.turn(curve).conj(), self.shared(means));
        let (charges, levels) = match self.unknown {
            Unknown::Charges => (unknowns.own.clone(), vec![-shared; zeros.len()]),
            Unknown::Levels(_) => (zeros, unknowns.own.clone()),
        };
        Solution {
            mesh: self.mesh.clone(),
            rules: self.rules.clone(),
            values: self
                .on_curves(&|curve, j| back(curve) * Complex64::new(data[j][0] - shared, unknowns.conjugate[j])),
            slopes: self.on_curves(&|curve, j| back(curve) * Complex64::new(sides[j][1] - means[curve], -data[j][1])),
            charges,
            levels,
            error: f64::INFINITY,
            accuracy: self.accuracy,
            index: Cache::default(),
        }
    }

    /// By how much the function that callers evaluate misses the boundary condition at each probe. It is analytic
    /// whatever went wrong on the way, so this is all of its error.
    pub(super) fn check(&self, samples: &Samples, unknowns: &Unknowns, solution: &Solution) -> Result<Vec<f64>> {
        let sums = self.sums.cauchy(&solution.weighted(), true, self.accuracy)?;
        let logarithms = self.logarithms(unknowns, true, self.accuracy);
        Ok(self.on_curves(&|curve, j| {
            if is_flat(self.excess[1][j]) {
                return if samples.is_arbitrary { samples.nodes[j] - samples.probes[j] } else { 0.0 };
            }
            let value = (self.unknown.turn(curve) * sums[j] / (1.0 + self.excess[1][j])).re;
            value + logarithms.as_ref().map_or(0.0, |field| field.values[j].re)
                - (samples.probes[j] + solution.levels[curve])
        }))
    }

    /// How much more than its residual a curve can move the result. Where the levels are unknown the conjugate function
    /// is wanted too, and a residual in a gap drives a flux through it, which goes with the root of its narrowness.
    pub(super) fn amplification(&self, transform: &Transform, curve: usize) -> f64 {
        let gap =
            self.mesh.curves[curve].narrowest.filter(|gap| self.preconditioner.is_none() && gap.curves[1] != curve);
        gap.map_or(1.0, |gap| {
            let [own, other] = gap.curves.map(|curve| transform.bounds(curve).size());
            (GAP_GAIN * (own.min(other) / gap.width).sqrt()).max(1.0)
        })
    }

    fn logarithms(&self, unknowns: &Unknowns, at_probes: bool, accuracy: f64) -> Option<Field> {
        self.preconditioner.as_ref().map(|_| self.sums.logarithms(&unknowns.own, at_probes, accuracy))
    }

    /// The constant that the data has to give up where the charges are unknown. K does not see it.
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
        let own: Vec<f64> = own.iter().enumerate().map(|(curve, entry)| entry / self.weight(curve)).collect();
        let own = match &self.preconditioner {
            Some(preconditioner) => preconditioner.charges(&own),
            None => own,
        };
        let mut unknowns = Unknowns { conjugate: conjugate.to_vec(), own };
        let logarithms = self.logarithms(&unknowns, false, accuracy);
        if let Some((mirror, field)) = self.mirror.as_ref().zip(logarithms.as_ref()) {
            mirror.reflect(self.mesh, &unknowns.own, &field.derivatives, &mut unknowns.conjugate);
        }
        (unknowns, logarithms)
    }

    /// The array of `entry(curve, node)`.
    fn on_curves<T: Send + bytemuck::Zeroable>(&self, entry: &(impl Fn(usize, usize) -> T + Sync)) -> Vec<T> {
        let (nodes, mut array) = (&self.mesh.nodes, zeros(self.mesh.nodes.len()));
        parallel::by_runs(&mut array, &nodes.starts, |curve, entries| {
            entries.iter_mut().zip(nodes.range(curve)).for_each(|(slot, j)| *slot = entry(curve, j));
        });
        array
    }
}
