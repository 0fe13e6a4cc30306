//! The Dirichlet problem: Δu = 0 in the region, with u given on its boundary.

use num_complex::Complex64;

use super::harmonic::Harmonic;
use crate::boundary::{Data, Driver, Problem, Samples, Transform};
use crate::circular::Solver;
use crate::geometry::{Boundary, Region};
use crate::{Error, Result};

/// How much a caller's values vary round a curve, over their scale. One wave varies by 4, and the rest is
/// a margin for the gradient. Fitted, and pinned by `a_harmonic_function_comes_back_with_its_gradient_and_its_charges`.
const VARIATION: f64 = 8.0;

/// The values at many points, each with its curve.
type Values<'a> = &'a mut (dyn FnMut(&[Boundary], Vec<Complex64>) -> Result<Vec<f64>> + Send);

impl Solver {
    /// The harmonic function with the boundary values that `values` gives, for a curve and a point of it. In an
    /// unbounded region it is the one that stays bounded. The tolerance is relative to the largest boundary value.
    ///
    /// The values must be continuous along each curve. Nodes are added where they have kinks, layers, roots or other
    /// detail, but a spike that falls between all nodes is not seen. Where they change by more than the tolerance over a few
    /// roundings of the point, as a square root does next to its zero, the function holds only to that change.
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
        dirichlet_in_batches(self, region, &mut |curves, points| {
            Ok(curves.iter().zip(points).map(|(&curve, z)| values(curve, z)).collect())
        })
    }

    /// The harmonic function that is constant on each curve, with the potential that `level` gives it, as on conductors.
    /// [`Harmonic::charge`] gives their charges. The tolerance is relative to the largest potential.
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
        let levels: Vec<f64> = (0..region.local().len()).map(|curve| region.boundary(curve)).map(level).collect();
        if let Some(curve) = levels.iter().position(|level| !level.is_finite()) {
            return Err(Error::InvalidInput(format!(
                "the potential of {} is {}",
                region.boundary(curve),
                levels[curve]
            )));
        }
        self.drive(|driver| potential(driver, &driver.transform(region, None)?, "the potential", &levels))
    }
}

/// [`Solver::dirichlet`] for a function that takes many points at once, returns a value for each, and may fail.
pub fn dirichlet_in_batches(solver: &Solver, region: &Region, values: Values) -> Result<Harmonic> {
    solver.drive(|driver| {
        // The first values choose the unit that all are measured in, so that no square overflows.
        let (transform, mut unit) = (driver.transform(region, None)?, None);
        let in_units = &mut |curves: &[Boundary], points: Vec<Complex64>| {
            let found = values(curves, points.clone())?;
            if let Some(j) = found.iter().position(|value| !value.is_finite()) {
                let (boundary, z, value) = (curves[j], points[j], found[j]);
                return Err(Error::InvalidInput(format!(
                    "the value on {boundary} at ({:?}, {:?}) is {value}",
                    z.re, z.im
                )));
            }
            let unit = *unit.get_or_insert_with(|| Samples::magnitude_of(&found));
            Ok(found.into_iter().map(|value| value / unit).collect())
        };
        let data: Data = Box::new(|mesh| Samples::of_values(&transform, mesh, in_units));
        let solution = driver.solve(Problem {
            variation: VARIATION,
            ..Problem::dirichlet("the harmonic function", &transform, vec![data])
        })?;
        Ok(Harmonic::new(transform, solution, None, unit.unwrap_or(1.0)))
    })
}

/// The harmonic function with these finite `levels` on the curves.
pub(super) fn potential(driver: Driver, transform: &Transform, name: &'static str, levels: &[f64]) -> Result<Harmonic> {
    let unit = Samples::magnitude_of(levels);
    let data: Data = Box::new(|mesh| Ok(Samples::of_constants(mesh, &|curve| levels[curve] / unit)));
    let solution = driver.solve(Problem::dirichlet(name, transform, vec![data]))?;
    Ok(Harmonic::new(transform.clone(), solution, None, unit))
}
