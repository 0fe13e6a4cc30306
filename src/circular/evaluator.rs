//! Evaluating a map on a solver's back end.

use num_complex::Complex64;

use super::builder::Solver;
use crate::Result;
use crate::circular::map::{CircularMap, Wanted};

/// A map's evaluation methods on a [`Solver`]'s device and threads. Each fails with
/// [`Error::Device`](crate::Error::Device) if a GPU was asked for and is missing or fails.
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
    /// ω at each point; NaN outside. See [`CircularMap::eval`].
    pub fn eval(&self, points: &[Complex64]) -> Result<Vec<Complex64>> {
        Ok(self.evaluate(points, Wanted::Values)?.0)
    }

    /// ω′ at each point; NaN outside. See [`CircularMap::derivative`].
    pub fn derivative(&self, points: &[Complex64]) -> Result<Vec<Complex64>> {
        Ok(self.eval_with_derivative(points)?.1)
    }

    /// ω and ω′ at each point, in one pass; NaN outside. See [`CircularMap::eval_with_derivative`].
    pub fn eval_with_derivative(&self, points: &[Complex64]) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        self.evaluate(points, Wanted::Derivatives)
    }

    /// ω⁻¹ at each point of the image; NaN outside. See [`CircularMap::inverse`].
    pub fn inverse(&self, images: &[Complex64]) -> Result<Vec<Complex64>> {
        Ok(self.inverse_with_derivative(images)?.0)
    }

    /// (ω⁻¹)′ at each point of the image; NaN outside. See [`CircularMap::inverse_derivative`].
    pub fn inverse_derivative(&self, images: &[Complex64]) -> Result<Vec<Complex64>> {
        Ok(self.inverse_with_derivative(images)?.1)
    }

    /// ω⁻¹ and (ω⁻¹)′ at each point of the image, in one pass; NaN outside. See [`CircularMap::inverse_with_derivative`].
    pub fn inverse_with_derivative(&self, images: &[Complex64]) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        self.evaluate(images, Wanted::Inverse)
    }

    fn evaluate(&self, points: &[Complex64], wanted: Wanted) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        self.solver.run(|engine| self.map.evaluate_on(engine, points, wanted))
    }
}
