//! A map's invariants and harmonic functions. They are those of its region, and owe nothing to its circles.

use num_complex::Complex64;

use super::green::{GreensFunction, HarmonicMeasure};
use crate::Result;
use crate::circular::Solver;
use crate::circular::map::CircularMap;
use crate::geometry::Boundary;
use crate::numerics::Interval;
use crate::sums::Backend;

/// From what rounding lets most regions reach, to where a looser tolerance saves nothing. It is a documented range.
const TOLERANCES: Interval<f64> = Interval { least: 1e-12, most: 1e-3 };

impl CircularMap {
    /// The capacity of the map's region, as [`Solver::capacity`] finds it.
    ///
    /// It is solved on the CPU, with the node limit, the threads and the progress callback of the solver that made the map. The
    /// tolerance is the larger of the map's tolerance and its error estimate, kept between 1e-12 and 1e-3.
    pub fn capacity(&self) -> Result<f64> {
        self.solver().capacity(self.region())
    }

    /// The modulus of the map's region: [`Solver::modulus`], with the settings that [`Self::capacity`] has.
    pub fn modulus(&self) -> Result<f64> {
        self.solver().modulus(self.region())
    }

    /// The conformal radius at the map's [`alpha`](Self::alpha), which without holes is 1/ω′(α): [`Solver::conformal_radius`], with
    /// the settings that [`Self::capacity`] has.
    pub fn conformal_radius(&self) -> Result<f64> {
        self.solver().conformal_radius(self.region(), self.alpha().unwrap_or_default())
    }

    /// The logarithmic capacity of the holes: [`Solver::logarithmic_capacity`], with the settings that [`Self::capacity`] has.
    pub fn logarithmic_capacity(&self) -> Result<f64> {
        self.solver().logarithmic_capacity(self.region())
    }

    /// The harmonic measure of one curve: [`Solver::harmonic_measure`], with the settings that [`Self::capacity`] has.
    pub fn harmonic_measure(&self, boundary: Boundary) -> Result<HarmonicMeasure<'_>> {
        self.solver().harmonic_measure(self.region(), boundary)
    }

    /// Green's function of the map's region: [`Solver::greens_function`], with the settings that [`Self::capacity`] has.
    pub fn greens_function(&self, pole: Complex64) -> Result<GreensFunction<'_>> {
        self.solver().greens_function(self.region(), pole)
    }

    /// Green's function with its pole at infinity: [`Solver::greens_function_at_infinity`], with the settings that
    /// [`Self::capacity`] has.
    pub fn greens_function_at_infinity(&self) -> Result<GreensFunction<'_>> {
        self.solver().greens_function_at_infinity(self.region())
    }

    pub(super) fn solver(&self) -> Solver {
        let tolerance = self.tolerance().max(self.error_estimate()).clamp(TOLERANCES.least, TOLERANCES.most);
        Solver::new().with_controls(self.controls.clone()).backend(Backend::Cpu).tolerance(tolerance)
    }
}
