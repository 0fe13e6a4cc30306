//! Capacities and radii: the numbers that a conformal map preserves.
//!
//! A capacity is the charge on the holes at potential 1. The two radii are the constant terms of Green's
//! function: G = −ln|z − α| + ln R + o(1) near α, and G = ln|z| − ln C + o(1) near infinity.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::energy::{Electrode, Energy};
use crate::boundary::{Data, Driver, Problem, Samples, Transform};
use crate::circular::Solver;
use crate::geometry::Region;
use crate::{Error, Result};

/// The matrix takes a solve for each hole, so that its time goes with their square: minutes, for this many.
/// It is a documented limit, and tunes nothing.
const MAX_MATRIX_HOLES: usize = 1000;

impl Solver {
    /// The capacity of a bounded region with holes: ∫|∇u|² for the harmonic u that is 1 on the holes
    /// and 0 on the outer curve. The tolerance bounds its relative error. With [`Self::nodes`] nothing does: [`Self::measure`] gives it with its error estimate.
    ///
    /// ```
    /// use koebe::{Complex64, Curve, Region, Solver};
    ///
    /// let circle = |radius| Curve::circle(Complex64::ZERO, radius);
    /// let ring = Region::bounded(circle(2.0), [circle(1.0)])?;
    /// assert!((Solver::new().capacity(&ring)? - std::f64::consts::TAU / 2.0_f64.ln()).abs() < 1e-9);
    /// assert!((Solver::new().modulus(&ring)? - 0.5).abs() < 1e-10);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for other regions, and as [`Self::dirichlet`].
    pub fn capacity(&self, region: &Region) -> Result<f64> {
        if region.outer().is_none() || region.holes().is_empty() {
            return Err(not_applicable("the capacity needs an outer curve and at least one hole", region));
        }
        energy(self, region, Electrode::Outer)
    }

    /// The q for which a region with two curves is conformally the annulus q < |w| < 1. Its error is absolute.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for any other number of curves, and as [`Self::dirichlet`].
    pub fn modulus(&self, region: &Region) -> Result<f64> {
        if region.local().len() != 2 {
            return Err(not_applicable("the modulus needs a region with two curves", region));
        }
        energy(self, region, Electrode::Outer).map(modulus)
    }

    /// The conformal radius of a bounded region at a point α: the R in Green's function −ln|z − α| + ln R + o(1).
    /// With holes it is also called the inner radius.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for an unbounded region, and as [`Self::greens_function`].
    pub fn conformal_radius(&self, region: &Region, alpha: Complex64) -> Result<f64> {
        if region.outer().is_none() {
            return Err(not_applicable("the conformal radius needs a bounded region", region));
        }
        energy(self, region, Electrode::Pole(Some(alpha)))
    }

    /// The logarithmic capacity, or transfinite diameter, of the holes of an unbounded region.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for a bounded region, and as [`Self::dirichlet`].
    pub fn logarithmic_capacity(&self, region: &Region) -> Result<f64> {
        if region.outer().is_some() {
            return Err(not_applicable("the logarithmic capacity needs an unbounded region", region));
        }
        energy(self, region, Electrode::Pole(None))
    }

    /// Maxwell's capacitance matrix for unit permittivity, row by row: entry (j, k) is the charge on hole j when hole k is
    /// at potential 1 and all other curves are at 0. Without an outer curve each row adds up to 0.
    ///
    /// It is symmetric, and an entry's error is at most the tolerance times the smaller of its two diagonal entries.
    ///
    /// ```
    /// use koebe::{Complex64, Curve, Region, Solver};
    ///
    /// let wires = Region::unbounded([-2.0, 2.0].map(|x| Curve::circle(Complex64::new(x, 0.0), 1.0)))?;
    /// let matrix = Solver::new().capacitance_matrix(&wires)?;
    /// assert!((matrix[0][1] + std::f64::consts::PI / 2.0_f64.acosh()).abs() < 1e-9);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for a region with only one curve, or with more than 1,000 holes; and as [`Self::dirichlet`].
    pub fn capacitance_matrix(&self, region: &Region) -> Result<Vec<Vec<f64>>> {
        check_matrix(region)?;
        self.drive(|driver| Ok(matrix(driver, &driver.transform(region, None)?)?.0))
    }
}

pub(super) fn check_matrix(region: &Region) -> Result<()> {
    if region.local().len() < 2 {
        return Err(not_applicable("a capacitance matrix needs at least two curves", region));
    }
    if region.holes().len() > MAX_MATRIX_HOLES {
        let need =
            format!("a capacitance matrix takes a solve for each hole, and is limited to {MAX_MATRIX_HOLES} holes");
        return Err(not_applicable(&need, region));
    }
    Ok(())
}

pub(super) fn modulus(capacity: f64) -> f64 {
    (-TAU / capacity).exp()
}

/// Maxwell's matrix, and its error.
pub(super) fn matrix(driver: Driver, transform: &Transform) -> Result<(Vec<Vec<f64>>, f64)> {
    let count = transform.region().holes().len();
    let data =
        |hole| -> Data { Box::new(move |mesh| Ok(Samples::of_constants(mesh, &|curve| f64::from(curve == hole)))) };
    let (mut columns, mut error) = (Vec::<Vec<f64>>::new(), 0.0_f64);
    let problem = Problem::dirichlet("the capacitance matrix", transform, (0..count).map(data).collect());
    driver.solve_each(problem, &mut |solution| {
        columns.push(solution.charges[..count].iter().map(|charge| -TAU * charge).collect());
        error = error.max(solution.error);
    })?;
    // A residual moves the charge on a hole by at most its size times twice that hole's own capacitance.
    let entry =
        |j: usize, k: usize| if (columns[j][j], j) < (columns[k][k], k) { columns[k][j] } else { columns[j][k] };
    // Where the true entry is 0 to the tolerance, the error may have the wrong sign.
    let row = |j: usize| (0..count).map(|k| if j == k { entry(j, j) } else { entry(j, k).min(0.0) }).collect();
    Ok(((0..count).map(row).collect(), error))
}

fn energy(solver: &Solver, region: &Region, electrode: Electrode) -> Result<f64> {
    solver.drive(|driver| Ok(Energy::new(driver, &driver.transform(region, None)?, electrode)?.value))
}

fn not_applicable(need: &str, region: &Region) -> Error {
    let (kind, holes) = (if region.outer().is_some() { "bounded" } else { "unbounded" }, region.holes().len());
    Error::NotApplicable(format!(
        "{need}; this one is {kind} and has {holes} hole{}",
        if holes == 1 { "" } else { "s" }
    ))
}
