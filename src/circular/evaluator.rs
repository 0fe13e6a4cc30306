//! Evaluating a map on a solver's back end.

use num_complex::Complex64;

use super::builder::Solver;
use crate::Result;
use crate::circular::map::{CircularMap, Wanted};

/// A map's evaluation methods on a [`Solver`]'s device and threads, where they can fail as a device can.
///
/// ```
/// # use koebe::{Complex64, Curve, Region, Solver};
/// # let region = Region::unbounded([Curve::ellipse(Complex64::ZERO, [2.0, 1.0], 0.0)])?;
/// let solver = Solver::new().threads(2);
/// let map = solver.solve(&region)?;
/// let images = solver.evaluator(&map).eval(&[Complex64::new(2.0, 0.0)])?;
/// assert!((images[0] - 1.5).norm() < 1e-9);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Evaluator<'a> {
    solver: &'a Solver,
    map: &'a CircularMap,
}

impl Solver {
    /// Evaluates `map` on this solver's back end and threads. The map's own methods use the CPU.
    pub fn evaluator<'a>(&'a self, map: &'a CircularMap) -> Evaluator<'a> {
        Evaluator { solver: self, map }
    }
}

impl Evaluator<'_> {
    /// As [`CircularMap::eval`].
    pub fn eval(&self, points: &[Complex64]) -> Result<Vec<Complex64>> {
        Ok(self.evaluate(points, Wanted::Values)?.0)
    }

    /// As [`CircularMap::derivative`].
    pub fn derivative(&self, points: &[Complex64]) -> Result<Vec<Complex64>> {
        Ok(self.eval_with_derivative(points)?.1)
    }

    /// As [`CircularMap::eval_with_derivative`].
    pub fn eval_with_derivative(&self, points: &[Complex64]) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        self.evaluate(points, Wanted::Derivatives)
    }

    /// As [`CircularMap::inverse`].
    pub fn inverse(&self, images: &[Complex64]) -> Result<Vec<Complex64>> {
        Ok(self.inverse_with_derivative(images)?.0)
    }

    /// As [`CircularMap::inverse_derivative`].
    pub fn inverse_derivative(&self, images: &[Complex64]) -> Result<Vec<Complex64>> {
        Ok(self.inverse_with_derivative(images)?.1)
    }

    /// As [`CircularMap::inverse_with_derivative`].
    pub fn inverse_with_derivative(&self, images: &[Complex64]) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        self.evaluate(images, Wanted::Inverse)
    }

    fn evaluate(&self, points: &[Complex64], wanted: Wanted) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        self.solver.run(|engine| self.map.evaluate_on(engine, points, wanted))
    }
}
