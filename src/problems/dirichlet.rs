//! The Dirichlet problem: the harmonic function with given values on the boundary.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::harmonic::Harmonic;
use crate::boundary::{Grid, Nystrom, Problem, Samples, Transform, Unknown};
use crate::circular::Solver;
use crate::discretize::Nodes;
use crate::geometry::{Boundary, Region};
use crate::{Error, Result};

/// By the maximum principle the residual bounds the error, but the probes may miss its peak; and it acts on a capacity
/// through the flux of both electrodes.
pub(super) const SAFETY: f64 = 2.0;
/// The central difference of order 8: the weights of the differences over 1, 2, 3 and 4 steps each way.
const STENCIL: [f64; 4] = [4.0 / 5.0, -1.0 / 5.0, 4.0 / 105.0, -1.0 / 280.0];
/// Its step, as a share of a node's leeway.
const STENCIL_STEP: f64 = 0.2;

/// The values at many points, each with its curve.
type Values<'a> = &'a mut (dyn FnMut(&[Boundary], Vec<Complex64>) -> Result<Vec<f64>> + Send);

impl Solver {
    /// The harmonic function with the boundary values that `values` gives, for a curve and a point of it. In an
    /// unbounded region it is the one that stays bounded. The tolerance is relative to the largest boundary value.
    ///
    /// The values must be continuous along each curve. Nodes are added where they have kinks or fine detail, but a
    /// spike that falls between all nodes is not seen.
    ///
    /// ```
    /// use koebe::{Complex64, Curve, Region, Solver};
    ///
    /// let disc = Region::bounded(Curve::circle(Complex64::ZERO, 1.0), [])?;
    /// let u = Solver::new().dirichlet(&disc, |_, z| z.re * z.re)?;
    /// // It is (1 + x² − y²)/2.
    /// let point = [Complex64::new(0.6, 0.0)];
    /// assert!((u.eval(&point)[0] - 0.68).abs() < 1e-10);
    /// assert!((u.gradient(&point)[0] - 0.6).norm() < 1e-9);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] for a value that is not finite; [`Error::NotConverged`] with the cause and its place, as
    /// for values that jump; and those of [`Self::solve`] for the options, the device, memory and cancelling.
    pub fn dirichlet(
        &self,
        region: &Region,
        mut values: impl FnMut(Boundary, Complex64) -> f64 + Send,
    ) -> Result<Harmonic> {
        self.arbitrary(region, &mut |curves, points| {
            Ok(curves.iter().zip(points).map(|(&curve, z)| values(curve, z)).collect())
        })
    }

    /// The same for a constant on each curve, as conductors have. [`Harmonic::charge`] gives their charges.
    ///
    /// ```
    /// use koebe::{Boundary, Complex64, Curve, Region, Solver};
    ///
    /// let wires = Region::unbounded([-2.0, 2.0].map(|x| Curve::circle(Complex64::new(x, 0.0), 1.0)))?;
    /// let u = Solver::new().potential(&wires, |curve| if curve == Boundary::Hole(0) { 1.0 } else { 0.0 })?;
    /// assert!((u.charge(Boundary::Hole(0))? - std::f64::consts::PI / 2.0_f64.acosh()).abs() < 1e-9);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Self::dirichlet`].
    pub fn potential(&self, region: &Region, level: impl FnMut(Boundary) -> f64) -> Result<Harmonic> {
        self.constant(region, (0..region.local().len()).map(|curve| region.boundary(curve)).map(level).collect())
    }

    fn constant(&self, region: &Region, levels: Vec<f64>) -> Result<Harmonic> {
        if let Some(curve) = levels.iter().position(|level| !level.is_finite()) {
            return Err(Error::InvalidInput(format!(
                "the potential of {} is {}",
                region.boundary(curve),
                levels[curve]
            )));
        }
        Ok(self.pose(|nystrom| nystrom.potential(nystrom.transform(region, None)?, "the potential", &levels))?.0)
    }

    fn arbitrary(&self, region: &Region, values: Values) -> Result<Harmonic> {
        let solve = |nystrom: &Nystrom| {
            let (transform, mut unit) = (nystrom.transform(region, None)?, None);
            let data = &mut |_, grid: &Grid| sample(grid, values, &mut unit);
            let name = "the harmonic function";
            let problem = Problem { name, unknown: Unknown::Charges, count: 1, variation: 1.0, safety: SAFETY, data };
            let solution = nystrom.solve(&transform, problem)?;
            Ok(Harmonic::new(transform, solution, None, unit.unwrap_or(1.0)))
        };
        Ok(self.pose(solve)?.0)
    }
}

/// [`Solver::dirichlet`] for a function that takes many points at once, returns a value for each, and may fail.
pub fn dirichlet_in_batches(solver: &Solver, region: &Region, values: Values) -> Result<Harmonic> {
    solver.arbitrary(region, values)
}

impl Nystrom<'_> {
    /// The function with these finite `levels` on the curves.
    pub(super) fn potential(&self, transform: Transform, name: &str, levels: &[f64]) -> Result<Harmonic> {
        let unit = unit_of(levels);
        let data = &mut |_, grid: &Grid| Ok(Samples::of_constants(grid.mesh, &|curve| levels[curve] / unit));
        let problem = Problem { name, unknown: Unknown::Charges, count: 1, variation: 1.0, safety: SAFETY, data };
        let solution = self.solve(&transform, problem)?;
        Ok(Harmonic::new(transform, solution, None, unit))
    }
}

fn unit_of(values: &[f64]) -> f64 {
    Some(values.iter().fold(0.0, |most, value| value.abs().max(most))).filter(|most| most.is_normal()).unwrap_or(1.0)
}

/// The caller's function over a `unit`, which the first call chooses. It is only ever asked at points of the curves.
fn sample(Grid { transform, rules, mesh }: &Grid, values: Values, unit: &mut Option<f64>) -> Result<Samples> {
    let mut at = |nodes: &Nodes| -> Result<Vec<f64>> {
        let points = transform.points(nodes);
        let curves: Vec<Boundary> = (0..nodes.curves())
            .flat_map(|curve| nodes.range(curve).map(move |_| transform.region().boundary(curve)))
            .collect();
        let found = values(&curves, points.clone())?;
        if let Some(j) = found.iter().position(|value| !value.is_finite()) {
            let (boundary, z, value) = (curves[j], points[j], found[j]);
            return Err(Error::InvalidInput(format!("the value on {boundary} at ({:?}, {:?}) is {value}", z.re, z.im)));
        }
        let unit = *unit.get_or_insert_with(|| unit_of(&found));
        Ok(found.into_iter().map(|value| value / unit).collect())
    };
    let (nodes, probes, mut steps) = (at(&mesh.nodes)?, at(&mesh.probes)?, vec![0.0; mesh.nodes.len()]);
    for (distance, weight) in (1..).zip(STENCIL) {
        let mut shifted = |way: f64| at(&transform.mesh(rules.shifted(way * STENCIL_STEP * f64::from(distance))).nodes);
        for (step, (ahead, behind)) in steps.iter_mut().zip(shifted(1.0)?.into_iter().zip(shifted(-1.0)?)) {
            *step += weight * (ahead - behind);
        }
    }
    let leeways = rules.leeways();
    for (curve, curve_mesh) in mesh.curves.iter().enumerate() {
        let per_step = curve_mesh.spacing.orientation / (TAU * STENCIL_STEP);
        mesh.nodes.range(curve).for_each(|j| steps[j] *= per_step / leeways[j]);
    }
    let scale = unit_of(&nodes);
    Ok(Samples { nodes, steps, probes, noise: Vec::new(), scale, is_arbitrary: true })
}
