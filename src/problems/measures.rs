//! All the invariants that a region has, with their error estimate.

use num_complex::Complex64;

use super::energy::{Electrode, Energy};
use super::harmonic::Harmonic;
use super::invariants::{check_matrix, matrix, modulus};
use crate::boundary::{Driver, Effort};
use crate::circular::Solver;
use crate::geometry::Region;
use crate::{Error, Result};

/// The conformal invariants of a region, as [`Solver::measure`] finds them, with an estimate of their error.
///
/// Each is `None` for a region to which it does not apply.
#[derive(Clone, Debug, Default)]
pub struct Invariants {
    capacity: Option<f64>,
    modulus: Option<f64>,
    conformal_radius: Option<f64>,
    logarithmic_capacity: Option<f64>,
    alpha: Option<Complex64>,
    matrix: Option<Vec<Vec<f64>>>,
    error_estimate: f64,
}

impl Invariants {
    /// The capacity between the outer curve and the holes of a bounded region that has some. See [`Solver::capacity`].
    pub fn capacity(&self) -> Option<f64> {
        self.capacity
    }

    /// The q for which a region with two curves is conformally the annulus q < |w| < 1.
    pub fn modulus(&self) -> Option<f64> {
        self.modulus
    }

    /// The conformal radius of a bounded region at [`Self::alpha`]. See [`Solver::conformal_radius`].
    pub fn conformal_radius(&self) -> Option<f64> {
        self.conformal_radius
    }

    /// The logarithmic capacity of the holes of an unbounded region.
    pub fn logarithmic_capacity(&self) -> Option<f64> {
        self.logarithmic_capacity
    }

    /// The point of a bounded region at which the conformal radius is taken: the region's own α, or else its deepest point.
    pub fn alpha(&self) -> Option<Complex64> {
        self.alpha
    }

    /// Maxwell's capacitance matrix row by row, if [`Solver::measure_with_matrix`] was asked. See [`Solver::capacitance_matrix`].
    pub fn capacitance_matrix(&self) -> Option<&[Vec<f64>]> {
        self.matrix.as_deref()
    }

    /// The largest estimated error of these numbers. It is absolute for the modulus, relative to the smaller of its two diagonal
    /// entries for an entry of the matrix, and relative for the others. With [`Solver::nodes`] it may exceed the tolerance, and 1
    /// or more means that no digit holds.
    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }
}

impl Solver {
    /// The invariants that apply to `region`, with their error estimate.
    ///
    /// ```
    /// use koebe::{Complex64, Curve, Region, Solver};
    ///
    /// let circle = |radius| Curve::circle(Complex64::ZERO, radius);
    /// let found = Solver::new().measure(&Region::bounded(circle(2.0), [circle(1.0)])?)?;
    /// assert!((found.modulus().unwrap() - 0.5).abs() < 1e-10 && found.error_estimate() < 1e-10);
    /// assert_eq!(found.logarithmic_capacity(), None);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ToleranceNotMet`] with the cause and its place; and those of [`Self::solve`] for the options, the device, memory
    /// and cancelling.
    pub fn measure(&self, region: &Region) -> Result<Invariants> {
        measure(self, region, region.alpha(), [false, false])?.0.into_result()
    }

    /// The invariants that apply to `region` and its capacitance matrix, with their error estimate.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] if [`Self::capacitance_matrix`] does not apply, and as [`Self::measure`].
    pub fn measure_with_matrix(&self, region: &Region) -> Result<Invariants> {
        measure(self, region, region.alpha(), [false, true])?.0.into_result()
    }
}

/// What `koebe measure` prints and draws. One result that falls short does not cost the others.
#[derive(Debug, Default)]
pub struct Measures {
    /// Those that have reached the tolerance.
    pub invariants: Invariants,
    /// The function that is 1 on the holes of a bounded region, if functions were asked for.
    pub condenser: Option<Harmonic>,
    /// Green's function with its pole at α or at infinity, if functions were asked for.
    pub green: Option<Harmonic>,
    /// Why the others have not.
    pub shortfalls: Vec<Error>,
}

impl Measures {
    fn into_result(self) -> Result<Invariants> {
        self.shortfalls.into_iter().next().map_or(Ok(self.invariants), Err)
    }

    /// Counts a result's `error` in the estimate, or notes its shortfall.
    fn admit<T>(&mut self, outcome: Result<T>, error: fn(&T) -> f64) -> Result<Option<T>> {
        match outcome {
            Ok(result) => {
                self.invariants.error_estimate = self.invariants.error_estimate.max(error(&result));
                return Ok(Some(result));
            }
            Err(shortfall @ Error::ToleranceNotMet(_)) => self.shortfalls.push(shortfall),
            Err(error) => return Err(error),
        }
        Ok(None)
    }
}

/// Measures `region` at `alpha`, or else at its deepest point. The two `functions` cost more where holes are many.
pub fn measure(
    solver: &Solver,
    region: &Region,
    alpha: Option<Complex64>,
    [functions, with_matrix]: [bool; 2],
) -> Result<(Measures, Effort)> {
    if with_matrix {
        check_matrix(region)?;
    }
    let (measures, effort) = solver.with_driver(|driver: Driver| {
        let (bounded, curves, transform) =
            (region.outer().is_some(), region.local().len(), driver.transform(region, None)?);
        let (mut measures, solve) = (Measures::default(), if functions { Energy::with_function } else { Energy::new });
        let alpha = alpha.or(transform.center());
        measures.invariants.alpha = alpha;
        if (curves == 2 || bounded && curves > 1)
            && let Some(energy) = measures.admit(solve(driver, &transform, Electrode::Outer), |energy| energy.error)?
        {
            measures.invariants.capacity = bounded.then_some(energy.value);
            measures.invariants.modulus = (curves == 2).then(|| modulus(energy.value));
            measures.condenser = (bounded && functions).then_some(energy.function);
        }
        if let Some(energy) =
            measures.admit(solve(driver, &transform, Electrode::Pole(alpha)), |energy| energy.error)?
        {
            measures.invariants.conformal_radius = bounded.then_some(energy.value);
            measures.invariants.logarithmic_capacity = (!bounded).then_some(energy.value);
            measures.green = functions.then_some(energy.function);
        }
        if with_matrix {
            measures.invariants.matrix =
                measures.admit(matrix(driver, &transform), |found| found.1)?.map(|found| found.0);
        }
        Ok(measures)
    })?;
    let error_estimate = measures.invariants.error_estimate;
    Ok((measures, Effort { error_estimate, ..effort }))
}
