//! Capacities and radii: the numbers that a conformal map preserves, read off its circles.
//!
//! The capacity is 2π times the holes' total charge. The two radii are the constant terms of Green's
//! function: G = −ln|z − α| + ln R + o(1) near α, and G = ln|z| − ln C + o(1) near infinity.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::circular_region::CircularRegion;
use super::laplace::{Conditions, Potential};
use crate::geometry::Boundary;
use crate::map::CircularMap;
use crate::numerics::Circle;
use crate::solver::Solver;
use crate::sums::Backend;
use crate::{Error, Result};

impl CircularMap {
    /// The capacity of a bounded region with holes: ∫|∇u|² for the harmonic u that is 1 on the holes
    /// and 0 on the outer curve.
    ///
    /// ```
    /// use koebe::{Complex64, Curve, Region, Solver};
    ///
    /// let circle = |radius| Curve::circle(Complex64::ZERO, radius);
    /// let map = Solver::new().solve(&Region::bounded(circle(2.0), [circle(1.0)])?)?;
    /// assert!((map.capacity()? - std::f64::consts::TAU / 2.0_f64.ln()).abs() < 1e-8);
    /// assert!((map.modulus()? - 0.5).abs() < 1e-9);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for other regions. This and the other invariants give
    /// [`Error::NotConverged`] when the circles are too small or too close to carry the digits asked for.
    /// If the solver's own α is to blame, this and [`modulus`](Self::modulus) first solve the region again on the CPU,
    /// as [`Solver::move_alpha`] does.
    pub fn capacity(&self) -> Result<f64> {
        self.at_any_alpha(capacity)
    }

    /// The q for which a region with two curves is conformally the annulus q < |w| < 1.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for any other number of curves.
    pub fn modulus(&self) -> Result<f64> {
        self.at_any_alpha(modulus)
    }

    /// The conformal radius of a bounded region at [`alpha`](Self::alpha): the R in Green's function
    /// −ln|z − α| + ln R + o(1). Without holes it is 1/ω′(α); with holes it is also called the inner radius.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for an unbounded region.
    pub fn conformal_radius(&self) -> Result<f64> {
        let image = CircularRegion::new(self);
        let Some(alpha) = self.alpha() else {
            return Err(not_applicable("the conformal radius needs a bounded region", &image));
        };
        let mut solution = image.green(Some(Complex64::ZERO))?;
        check_energy(&image, &solution, TAU, "conformal radius")?;
        // The pole at 0 has no reflection, so taking it away leaves the regular part.
        solution.function.poles.remove(image.circles.len());
        Ok(solution.function.values(&[Complex64::ZERO])[0].re.exp() / self.derivative(&[alpha])[0].norm())
    }

    /// The logarithmic capacity, or transfinite diameter, of the holes of an unbounded region.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for a bounded region.
    pub fn logarithmic_capacity(&self) -> Result<f64> {
        let image = CircularRegion::new(self);
        if image.bounded {
            return Err(not_applicable("the logarithmic capacity needs an unbounded region", &image));
        }
        let solution = image.green(None)?;
        check_energy(&image, &solution, TAU, "logarithmic capacity")?;
        Ok(image.scale * (-solution.function.constant.re).exp())
    }

    /// An invariant that does not depend on α.
    fn at_any_alpha(&self, invariant: fn(&Self) -> Result<f64>) -> Result<f64> {
        let outcome = invariant(self);
        if !matches!(outcome, Err(Error::NotConverged(_))) {
            return outcome;
        }
        let moved = Solver::new().backend(Backend::Cpu).tolerance(self.tolerance()).move_alpha(self)?;
        moved.map_or(outcome, |map| invariant(&map))
    }
}

/// The capacity, the modulus, the conformal radius and the logarithmic capacity, from this map's circles alone and
/// to a `tolerance` that may be looser than its own.
pub fn invariants(map: &CircularMap, tolerance: f64) -> [Result<f64>; 4] {
    let (solution, report) = (|| map.solution().clone(), map.report().clone());
    let looser =
        (tolerance > map.tolerance()).then(|| CircularMap::new(solution(), map.error_estimate(), tolerance, report));
    let map = looser.as_ref().unwrap_or(map);
    [capacity(map), modulus(map), map.conformal_radius(), map.logarithmic_capacity()]
}

fn capacity(map: &CircularMap) -> Result<f64> {
    let image = CircularRegion::new(map);
    if !image.bounded || image.circles.is_empty() {
        return Err(not_applicable("the capacity needs an outer curve and at least one hole", &image));
    }
    if image.circles.len() == 1 {
        return Ok(TAU / ring_width(&image)?);
    }
    let conditions = Conditions::Levels { levels: vec![1.0; image.circles.len()], total_charge: 0.0 };
    let solution = image.solve(Complex64::ZERO, Vec::new(), conditions)?;
    let capacity = -TAU * solution.charges.iter().sum::<f64>();
    check_energy(&image, &solution, capacity, "capacity")?;
    Ok(capacity)
}

fn modulus(map: &CircularMap) -> Result<f64> {
    Ok((-ring_width(&CircularRegion::new(map))?).exp())
}

fn not_applicable(need: &str, image: &CircularRegion) -> Error {
    let (kind, holes) = (if image.bounded { "bounded" } else { "unbounded" }, image.circles.len());
    Error::NotApplicable(format!(
        "{need}; this one is {kind} and has {holes} hole{}",
        if holes == 1 { "" } else { "s" }
    ))
}

/// ln(1/q) for two circles, whose cosh is their inversive distance.
fn ring_width(image: &CircularRegion) -> Result<f64> {
    let (a, b) = match (image.bounded, &image.circles[..]) {
        (true, &[hole]) => (hole, Circle { center: Complex64::ZERO, radius: -1.0 }),
        (false, &[first, second]) => (first, second),
        _ => return Err(not_applicable("the modulus needs a region with two curves", image)),
    };
    // The outer circle's negative radius lets one formula serve both cases. Factored, it loses no
    // more than the gap does.
    let (distance, sum) = ((a.center - b.center).norm(), (a.radius + b.radius).abs());
    let excess = (distance - sum) * (distance + sum) / (2.0 * a.radius * b.radius);
    let width = 2.0 * (0.5 * excess).sqrt().asinh();
    let gap_rounding = 0.5 * f64::EPSILON * (a.center.norm() + b.center.norm() + sum) / (distance - sum).abs();
    check_rounding(image, gap_rounding * (0.5 * width).tanh() / width, 0, "modulus")?;
    Ok(width)
}

/// Refuses a quantity whose relative error is the error of the solution's energy over `unit`, if
/// rounding the circles alone spoils it.
fn check_energy(image: &CircularRegion, solution: &Potential, unit: f64, name: &str) -> Result<()> {
    let errors = &solution.energy_rounding;
    let worst = (0..errors.len()).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
    check_rounding(image, errors.iter().map(|error| error * error).sum::<f64>().sqrt() / unit, worst, name)
}

fn check_rounding(image: &CircularRegion, error: f64, hole: usize, name: &str) -> Result<()> {
    if error <= image.rounding_limit() {
        return Ok(());
    }
    Err(Error::not_converged(
        format!(
            "the {name} does not reach the tolerance {:.0e}: the circle of {} is so small or so close to another that \
         rounding it changes the result; loosen the tolerance{}",
            image.tolerance,
            Boundary::Hole(hole),
            if image.bounded { ", or choose an alpha nearer to that hole" } else { "" }
        ),
        error,
    ))
}
