//! A harmonic function in a region: the real part of
//!
//! ```text
//! F(u) = f(u) + Σ q_k log(u − a_k) + log((u − a)/(u − p)) + constant
//! ```
//!
//! in the solver's plane. The charges q_k add up to 0. The third term belongs to a Green's function with the pole p.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use super::charges::{Charges, Source};
use crate::Result;
use crate::boundary::{Solution, Transform};
use crate::circular::map::GRAIN;
use crate::discretize::Nodes;
use crate::geometry::{Boundary, PieceParameter, Region};
use crate::numerics::{DoubleDouble, NOWHERE, length, parallel};
use crate::sums::NeutralCharges;

/// A step along a curve is short if it spans at most this share of its distance from the nearest charge. Derived: it then turns
/// about each charge by well under a half turn.
const SHORT_STEP: f64 = 0.5;
/// Derived: the halvings that take a parameter's step to rounding.
const MAX_HALVINGS: usize = 52;

/// A harmonic function in a region, as [`Solver::dirichlet`](crate::Solver::dirichlet) finds it. Cloning is cheap.
///
/// The first call that evaluates it builds an index. From then on a point takes a few microseconds however many holes
/// there are, on the CPU.
#[derive(Clone)]
pub struct Harmonic(Arc<Parts>);

struct Parts {
    transform: Transform,
    solution: Solution,
    charges: Charges,
    /// The function is `unit` times Re F.
    unit: f64,
}

impl Harmonic {
    pub(super) fn new(transform: Transform, solution: Solution, source: Option<Source>, unit: f64) -> Self {
        let positions = solution.mesh.curves.iter().map(|curve| curve.inner).collect();
        let charges = Charges { neutral: NeutralCharges::new(positions, solution.charges.clone()), source };
        Self(Arc::new(Parts { transform, solution, charges, unit }))
    }

    /// The value at each point, up to and on the boundary; NaN outside the region.
    pub fn eval(&self, points: &[Complex64]) -> Vec<f64> {
        self.0.transform.prepare();
        self.0.solution.prepare();
        self.0.charges.neutral.prepare();
        parallel::map(points.len(), GRAIN, |j| {
            self.0.transform.admit(points[j]).map_or(f64::NAN, |(u, _)| self.value(u))
        })
    }

    /// The gradient ∂/∂x + i ∂/∂y at each point; NaN outside the region, and where no digit of it holds.
    ///
    /// At a distance d from the boundary its error is about the values' error over d. On the boundary it has two or three digits
    /// fewer than the values. Beside a corner it loses one more for each factor of 10 by which the point comes nearer, so that at
    /// the tolerance 1e-10 it is NaN within about 1e-8 of the region's size from a re-entrant corner.
    pub fn gradient(&self, points: &[Complex64]) -> Vec<Complex64> {
        let Parts { transform, solution, unit, .. } = &*self.0;
        transform.prepare();
        solution.prepare();
        parallel::map(points.len(), GRAIN, |j| {
            let Some((u, stretch)) = transform.admit(points[j]) else { return NOWHERE };
            let derivative = self.derivative(u);
            if solution.has_a_digit(transform, u, stretch, derivative) {
                (derivative * stretch).conj() * unit
            } else {
                NOWHERE
            }
        })
    }

    /// The charge on a curve, for unit permittivity: the integral along it of the derivative out of the region.
    ///
    /// # Errors
    ///
    /// If the region has no such curve.
    pub fn charge(&self, boundary: Boundary) -> Result<f64> {
        Ok(-TAU * self.0.unit * self.0.charges.on(self.region().index(boundary)?))
    }

    /// The estimated error of the values, in the units of the tolerance.
    pub fn error_estimate(&self) -> f64 {
        self.0.solution.error
    }

    /// The region that it lives in.
    pub fn region(&self) -> &Region {
        self.0.transform.region()
    }

    /// The pole of a Green's function, unless it is at infinity.
    pub(crate) fn pole(&self) -> Option<Complex64> {
        let Parts { transform, charges, .. } = &*self.0;
        charges.pole().map(|pole| transform.back(pole.high)).or(transform.center().filter(|_| charges.source.is_some()))
    }

    pub(super) fn transform(&self) -> &Transform {
        &self.0.transform
    }

    pub(super) fn solution(&self) -> &Solution {
        &self.0.solution
    }

    /// The value at other nodes of its curves, and the charge that each stands for; `None` deep in a cusp of the region.
    pub(super) fn on_boundary(&self, nodes: &Nodes) -> Result<Vec<Option<(f64, f64)>>> {
        let Parts { solution, charges, unit, .. } = &*self.0;
        let (analytic, logarithms) = (solution.on_boundary(nodes)?, charges.at_nodes(nodes, solution.accuracy));
        Ok(parallel::map(nodes.len(), GRAIN, |j| {
            analytic[j].map(|[value, derivative]| {
                let step = (derivative + logarithms.derivatives[j]) * nodes.weights[j];
                ((value.re + logarithms.values[j].re + self.constant()) * unit, TAU * step.re * unit)
            })
        }))
    }

    /// The gradient at one point, whether or not a digit of it holds.
    pub(super) fn gradient_at(&self, point: Complex64) -> Complex64 {
        self.0
            .transform
            .admit(point)
            .map_or(NOWHERE, |(u, stretch)| (self.derivative(u) * stretch).conj() * self.0.unit)
    }

    /// F′.
    fn derivative(&self, u: DoubleDouble) -> Complex64 {
        let (u, [_, derivative]) = self.0.solution.at(u, true);
        derivative + self.0.charges.derivative(u)
    }

    fn value(&self, position: DoubleDouble) -> f64 {
        let (u, [value, _]) = self.0.solution.at(position, false);
        (value.re + self.0.charges.value(u) + self.constant()) * self.0.unit
    }

    fn constant(&self) -> f64 {
        -self.0.solution.levels[0]
    }

    /// The limit of Re F + ln|u − p| at the pole, or of Re F − ln|u| if that is at infinity.
    pub(super) fn regular_part(&self) -> f64 {
        let Parts { solution, charges, .. } = &*self.0;
        self.constant()
            + charges.pole().map_or(0.0, |pole| solution.at(pole, false).1[0].re + charges.without_pole(pole))
    }

    /// Each node's position, its weight, and the growth of the conjugate function along that.
    pub(super) fn boundary_fluxes(&self) -> Vec<(Complex64, Complex64, f64)> {
        let Parts { solution, charges, unit, .. } = &*self.0;
        let nodes = &solution.mesh.nodes;
        parallel::map(nodes.len(), GRAIN, |j| {
            let step = solution.differentials[j] + charges.derivative(nodes.position(j)) * nodes.weights[j];
            (nodes.high[j], nodes.weights[j], TAU * step.re * unit)
        })
    }

    /// The growth of Im F along a curve, between two parameters that are at most a turn apart.
    pub(super) fn growth(&self, curve: usize, from: f64, to: f64) -> f64 {
        let Parts { transform, solution, charges, .. } = &*self.0;
        let (from, to) = (from.rem_euclid(TAU), from.rem_euclid(TAU) + (to - from));
        // The chords follow every bend of the curve.
        let given = &transform.region().local()[curve];
        let bends = transform
            .region()
            .chords(curve)
            .iter()
            .map(|chord| given.parameter(PieceParameter::on(chord.piece, chord.s0)));
        let bends = bends.clone().chain(bends.map(|t| t + TAU)).filter(|&t| from < t && t < to);
        let mut ahead: Vec<(f64, usize)> = bends.chain([to]).map(|t| (t, 0)).rev().collect();
        let start = transform.on_curve(curve, from);
        let (mut t, mut position, mut growth) = (from, start, 0.0);
        while let Some((next, halvings)) = ahead.pop() {
            let (middle, end) = (0.5 * (t + next), transform.on_curve(curve, next));
            let reach = length(end - position).max(length(transform.on_curve(curve, middle) - position));
            match charges.turn(position, end, reach / SHORT_STEP) {
                None if halvings < MAX_HALVINGS => ahead.extend([(next, halvings + 1), (middle, halvings + 1)]),
                turn => (t, position, growth) = (next, end, growth + turn.unwrap_or(f64::NAN)),
            }
        }
        let [(first, [before, _]), (last, [after, _])] = [start, position].map(|u| solution.at(u, false));
        let stand_ins = [(first, start), (position, last)].map(|(from, to)| charges.turn(from, to, 0.0).unwrap_or(0.0));
        growth + (after - before).im + stand_ins[0] + stand_ins[1]
    }
}

impl AsRef<Self> for Harmonic {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl fmt::Debug for Harmonic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Harmonic").field("region", self.region()))
            .field("error_estimate", &self.error_estimate())
            .finish_non_exhaustive()
    }
}
