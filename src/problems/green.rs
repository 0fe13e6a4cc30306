//! Harmonic measure and Green's function.
//!
//! The harmonic measure of a part of the boundary, seen from the pole of Green's function G, is the
//! flux (1/2π) ∫ ∂G/∂n through it. So one solve gives either one curve's measure from every point,
//! or every curve's and every arc's measure from one point.

use std::f64::consts::TAU;
use std::marker::PhantomData;
use std::ops::Range;

use num_complex::Complex64;

use super::charges::Source;
use super::harmonic::Harmonic;
use crate::boundary::{Data, Driver, Problem, Samples, Transform, check_interior};
use crate::circular::Solver;
use crate::circular::map::CircularMap;
use crate::discretize::Mesh;
use crate::geometry::{Boundary, Region};
use crate::{Error, Result};

/// The harmonic function that is 1 on one boundary curve and 0 on the others: the chance that a random
/// walk from a point reaches that curve first.
///
/// ```
/// use koebe::{Boundary, Complex64, Curve, Region, Solver};
///
/// let circle = |radius| Curve::circle(Complex64::ZERO, radius);
/// let ring = Region::bounded(circle(4.0), [circle(1.0)])?;
/// let measure = Solver::new().harmonic_measure(&ring, Boundary::Hole(0))?;
/// assert!((measure.eval(&[Complex64::new(0.0, 2.0)])[0] - 0.5).abs() < 1e-9);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HarmonicMeasure<'a> {
    function: Harmonic,
    map: PhantomData<&'a CircularMap>,
}

/// Green's function: positive and harmonic in the region, 0 on the boundary, and −ln|z − pole| + O(1)
/// near its pole (ln|z| + O(1) if that is at infinity).
///
/// ```
/// use koebe::{Boundary, Complex64, Curve, Region, Solver};
///
/// let disc = Region::bounded(Curve::circle(Complex64::ZERO, 1.0), [])?;
/// let green = Solver::new().greens_function(&disc, Complex64::ZERO)?;
/// assert!((green.eval(&[Complex64::new(0.5, 0.0)])[0] - 2.0_f64.ln()).abs() < 1e-9);
/// let upper_half = green.harmonic_measure_of_arc(Boundary::Outer, 0.0..std::f64::consts::PI)?;
/// assert!((upper_half - 0.5).abs() < 1e-9);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GreensFunction<'a> {
    function: Harmonic,
    pole: Option<Complex64>,
    map: PhantomData<&'a CircularMap>,
}

impl Solver {
    /// The harmonic measure of a boundary curve, as a function of the point. For the measures of many
    /// curves from one point, use [`GreensFunction::harmonic_measure`].
    ///
    /// # Errors
    ///
    /// If the region has no such curve, and as [`Self::dirichlet`].
    pub fn harmonic_measure(&self, region: &Region, boundary: Boundary) -> Result<HarmonicMeasure<'static>> {
        region.index(boundary)?;
        let function = self.potential(region, |curve| f64::from(curve == boundary))?;
        Ok(HarmonicMeasure { function, map: PhantomData })
    }

    /// Green's function with its pole at a point of the region. Close to a pole that is close to the boundary, the
    /// rounding of their coordinates may be more than the tolerance.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if the pole is not inside the region, and as [`Self::dirichlet`].
    pub fn greens_function(&self, region: &Region, pole: Complex64) -> Result<GreensFunction<'static>> {
        self.drive(|driver| green(driver, &driver.transform(region, None)?, "Green's function", Some(pole)))
    }

    /// Green's function of an unbounded region with its pole at infinity: the potential of the holes'
    /// equilibrium charge.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for a bounded region, and as [`Self::dirichlet`].
    pub fn greens_function_at_infinity(&self, region: &Region) -> Result<GreensFunction<'static>> {
        if region.outer().is_some() {
            return Err(Error::NotApplicable("a pole at infinity needs an unbounded region".into()));
        }
        self.drive(|driver| green(driver, &driver.transform(region, None)?, "Green's function", None))
    }
}

/// Green's function with its pole at this point, or at infinity: a [`Source`], plus the function that cancels its boundary values.
pub(super) fn green(
    driver: Driver,
    transform: &Transform,
    name: &'static str,
    pole: Option<Complex64>,
) -> Result<GreensFunction<'static>> {
    pole.map_or(Ok(()), |pole| check_interior(transform.region(), pole, "pole"))?;
    let (image, curve) = (transform.finite_image(pole), transform.curves() - 1);
    let source = |mesh: &Mesh| Source { curve, position: mesh.curves[curve].inner, pole: image };
    let data: Data = Box::new(|mesh| {
        let mut samples = Samples::of_analytic(mesh, &|_, u| {
            let (value, derivative) = source(mesh).at(u);
            [(-value).into(), -derivative]
        });
        image.inspect(|&pole| samples.allow_for_rounding(transform, mesh, &[(pole, 1.0)]));
        Ok(samples)
    });
    // From afar, the unit charge is shared by the curves on the rim of a crowd.
    let variation = if pole.is_some() { 1.0 } else { (transform.curves() as f64).sqrt().recip() };
    let solution = driver.solve(Problem { variation, ..Problem::dirichlet(name, transform, vec![data]) })?;
    let source = Some(source(&solution.mesh));
    Ok(GreensFunction { function: Harmonic::new(transform.clone(), solution, source, 1.0), pole, map: PhantomData })
}

impl HarmonicMeasure<'_> {
    /// Frees the function from the lifetime of the map that it came from.
    pub fn into_owned(self) -> HarmonicMeasure<'static> {
        HarmonicMeasure { function: self.function, map: PhantomData }
    }

    /// The measure seen from each point; NaN outside the region.
    pub fn eval(&self, points: &[Complex64]) -> Vec<f64> {
        self.function.eval(points).into_iter().map(|value| value.clamp(0.0, 1.0)).collect()
    }

    /// The gradient ∂/∂x + i ∂/∂y at each point, with the digits of [`Harmonic::gradient`]; NaN outside the region.
    pub fn gradient(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.function.gradient(points)
    }
}

impl AsRef<Harmonic> for HarmonicMeasure<'_> {
    fn as_ref(&self) -> &Harmonic {
        &self.function
    }
}

impl AsRef<Harmonic> for GreensFunction<'_> {
    fn as_ref(&self) -> &Harmonic {
        &self.function
    }
}

impl GreensFunction<'_> {
    /// Frees the function from the lifetime of the map that it came from.
    pub fn into_owned(self) -> GreensFunction<'static> {
        GreensFunction { function: self.function, pole: self.pole, map: PhantomData }
    }

    /// The value at each point; infinite at the pole, and NaN outside the region.
    pub fn eval(&self, points: &[Complex64]) -> Vec<f64> {
        let value = |(value, &point): (f64, &Complex64)| {
            if Some(point) == self.pole { f64::INFINITY } else { value.clamp(0.0, f64::INFINITY) }
        };
        self.function.eval(points).into_iter().zip(points).map(value).collect()
    }

    /// The gradient ∂/∂x + i ∂/∂y at each point other than the pole, with the digits of [`Harmonic::gradient`]; NaN outside the region.
    pub fn gradient(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.function.gradient(points)
    }

    /// The harmonic measure of a boundary curve, seen from the pole.
    ///
    /// # Errors
    ///
    /// If the region has no such curve.
    pub fn harmonic_measure(&self, boundary: Boundary) -> Result<f64> {
        Ok((-self.function.charge(boundary)? / TAU).clamp(0.0, 1.0))
    }

    /// The harmonic measure, seen from the pole, of the part of a boundary curve with parameters in `arc`.
    /// The range may run past 2π to go through the curve's start.
    ///
    /// # Errors
    ///
    /// If the region has no such curve, or if the range is reversed or longer than 2π.
    pub fn harmonic_measure_of_arc(&self, boundary: Boundary, arc: Range<f64>) -> Result<f64> {
        let (curve, length) = (self.function.region().index(boundary)?, arc.end - arc.start);
        if !(0.0..=TAU + f64::EPSILON * (TAU + arc.end.abs())).contains(&length) || !length.is_finite() {
            return Err(Error::InvalidInput(format!("an arc needs start ≤ end ≤ start + 2π, but is {arc:?}")));
        }
        Ok((self.function.growth(curve, arc.start, arc.end).abs() / TAU).clamp(0.0, 1.0))
    }

    /// The conformal radius at the pole, or the logarithmic capacity if that is at infinity.
    pub(super) fn radius(&self) -> f64 {
        let (transform, regular) = (self.function.transform(), self.function.regular_part());
        let scale = transform.region().frame().scale;
        match self.pole.filter(|_| self.pole != transform.center()).and_then(|pole| transform.admit(pole)) {
            Some((_, stretch)) => regular.exp() / stretch.norm(),
            None => scale * if self.pole.is_some() { regular } else { -regular }.exp(),
        }
    }
}
