//! A map's invariants and harmonic functions. They are those of its region, and owe nothing to its circles.

use num_complex::Complex64;

use super::green::{GreensFunction, HarmonicMeasure};
use crate::Result;
use crate::circular::Solver;
use crate::circular::map::CircularMap;
use crate::geometry::Boundary;
use crate::numerics::Interval;
use crate::sums::Backend;

/// From what rounding lets most regions reach, to where a looser tolerance saves nothing.
const TOLERANCES: Interval<f64> = Interval { least: 1e-12, most: 1e-3 };

impl CircularMap {
    /// [`Solver::capacity`] of the map's region.
    ///
    /// This and the methods below solve on the CPU, to the larger of the map's tolerance and its error estimate, kept
    /// between 1e-12 and 1e-3. Their errors are those of the solver's methods.
    pub fn capacity(&self) -> Result<f64> {
        self.solver().capacity(self.region())
    }

    /// [`Solver::modulus`] of the map's region.
    pub fn modulus(&self) -> Result<f64> {
        self.solver().modulus(self.region())
    }

    /// [`Solver::conformal_radius`] at the map's [`alpha`](Self::alpha). Without holes it is 1/ω′(α).
    pub fn conformal_radius(&self) -> Result<f64> {
        self.solver().conformal_radius(self.region(), self.alpha().unwrap_or_default())
    }

    /// [`Solver::logarithmic_capacity`] of the map's region.
    pub fn logarithmic_capacity(&self) -> Result<f64> {
        self.solver().logarithmic_capacity(self.region())
    }

    /// [`Solver::harmonic_measure`] in the map's region.
    pub fn harmonic_measure(&self, boundary: Boundary) -> Result<HarmonicMeasure<'_>> {
        self.solver().harmonic_measure(self.region(), boundary)
    }

    /// [`Solver::greens_function`] of the map's region.
    pub fn greens_function(&self, pole: Complex64) -> Result<GreensFunction<'_>> {
        self.solver().greens_function(self.region(), pole)
    }

    /// [`Solver::greens_function_at_infinity`] of the map's region.
    pub fn greens_function_at_infinity(&self) -> Result<GreensFunction<'_>> {
        self.solver().greens_function_at_infinity(self.region())
    }

    pub(super) fn solver(&self) -> Solver {
        let tolerance = self.tolerance().max(self.error_estimate()).clamp(TOLERANCES.least, TOLERANCES.most);
        Solver::new().backend(Backend::Cpu).tolerance(tolerance)
    }
}
