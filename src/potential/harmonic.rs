//! Harmonic measure and Green's function.
//!
//! The harmonic measure of a part of the boundary, seen from the pole of Green's function G, is the
//! flux (1/2π) ∫ ∂G/∂n through it. So one solve gives either one curve's measure from every point,
//! or every curve's and every arc's measure from one point.

use std::f64::consts::{PI, TAU};
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::circular_region::CircularRegion;
use super::laplace::{Conditions, Pointwise, Potential};
use crate::geometry::Boundary;
use crate::map::CircularMap;
use crate::{Error, Result};

/// When the images of an arc's ends are nearer than this angle, the map's error may have swapped them.
const AMBIGUOUS_ANGLE: f64 = 0.1;

/// The harmonic function that is 1 on one boundary curve and 0 on the others: the chance that a random
/// walk from a point reaches that curve first.
///
/// ```
/// use koebe::{Boundary, Complex64, Curve, Region, Solver};
///
/// let circle = |radius| Curve::circle(Complex64::ZERO, radius);
/// let map = Solver::new().solve(&Region::bounded(circle(4.0), [circle(1.0)])?)?;
/// let measure = map.harmonic_measure(Boundary::Hole(0))?;
/// assert!((measure.eval(&[Complex64::new(0.0, 2.0)])[0] - 0.5).abs() < 1e-9);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HarmonicMeasure<'a> {
    image: CircularRegion,
    function: Arc<Pointwise>,
    map: PhantomData<&'a CircularMap>,
}

/// Green's function: positive and harmonic in the region, 0 on the boundary, and −ln|z − pole| + O(1)
/// near its pole (ln|z| + O(1) if that is at infinity).
///
/// ```
/// use koebe::{Boundary, Complex64, Curve, Region, Solver};
///
/// let disc = Region::bounded(Curve::circle(Complex64::ZERO, 1.0), [])?;
/// let map = Solver::new().solve(&disc)?;
/// let green = map.greens_function(Complex64::ZERO)?;
/// assert!((green.eval(&[Complex64::new(0.5, 0.0)])[0] - 2.0_f64.ln()).abs() < 1e-9);
/// let upper_half = green.harmonic_measure_of_arc(Boundary::Outer, 0.0..std::f64::consts::PI)?;
/// assert!((upper_half - 0.5).abs() < 1e-9);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GreensFunction<'a> {
    image: CircularRegion,
    pole: Option<Complex64>,
    function: Arc<Pointwise>,
    /// The flux out of each hole, over 2π.
    charges: Vec<f64>,
    map: PhantomData<&'a CircularMap>,
}

impl CircularMap {
    /// The harmonic measure of a boundary curve, as a function of the point. For the measures of many
    /// curves from one point, use [`GreensFunction::harmonic_measure`].
    ///
    /// # Errors
    ///
    /// If the region has no such curve; [`Error::NotConverged`] if circles are too small or too close.
    pub fn harmonic_measure(&self, boundary: Boundary) -> Result<HarmonicMeasure<'_>> {
        let (image, index) = (CircularRegion::new(self), self.region().index(boundary)?);
        // The solver holds the outer curve at 0, so its measure is found less 1.
        let outer = f64::from(boundary == Boundary::Outer);
        let levels = (0..image.circles.len()).map(|hole| f64::from(hole == index) - outer).collect();
        let conditions = Conditions::Levels { levels, total_charge: 0.0 };
        let mut function = image.solve(Complex64::ZERO, Vec::new(), conditions)?.function;
        function.constant += outer;
        Ok(HarmonicMeasure { image, function: Pointwise::real(function).into(), map: PhantomData })
    }

    /// Green's function with its pole at a point of the region.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if the pole is not inside the region; [`Error::NotConverged`] if circles
    /// are too small or too close.
    pub fn greens_function(&self, pole: Complex64) -> Result<GreensFunction<'_>> {
        let image = CircularRegion::new(self);
        let solution = image.green(Some(image.interior_images(&[pole], |_| "pole")?[0]))?;
        Ok(GreensFunction::new(image, Some(pole), solution))
    }

    /// Green's function of an unbounded region with its pole at infinity: the potential of the holes'
    /// equilibrium charge.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for a bounded region; [`Error::NotConverged`] if circles are too small or
    /// too close.
    pub fn greens_function_at_infinity(&self) -> Result<GreensFunction<'_>> {
        let image = CircularRegion::new(self);
        if image.bounded {
            return Err(Error::NotApplicable("a pole at infinity needs an unbounded region".into()));
        }
        let solution = image.green(None)?;
        Ok(GreensFunction::new(image, None, solution))
    }
}

impl CircularRegion {
    /// Green's function with its pole at this image point, or at infinity.
    pub(crate) fn green(&self, pole: Option<Complex64>) -> Result<Potential> {
        let singularities = pole.iter().map(|&w| (w, -Complex64::ONE)).collect();
        let conditions = Conditions::Levels { levels: vec![0.0; self.circles.len()], total_charge: 1.0 };
        self.solve(Complex64::ZERO, singularities, conditions)
    }

    fn gradients(&self, function: &Pointwise, points: &[Complex64]) -> Vec<Complex64> {
        self.derivatives(function, Complex64::ONE, points).iter().map(Complex64::conj).collect()
    }
}

impl HarmonicMeasure<'_> {
    /// The same function with its own share of the map, which it may then outlive.
    pub fn into_owned(self) -> HarmonicMeasure<'static> {
        HarmonicMeasure { image: self.image, function: self.function, map: PhantomData }
    }

    /// The measure seen from each point; NaN outside the region.
    pub fn eval(&self, points: &[Complex64]) -> Vec<f64> {
        self.image.values(&self.function, points).iter().map(|value| value.re.clamp(0.0, 1.0)).collect()
    }

    /// The gradient ∂/∂x + i ∂/∂y at each point; NaN outside the region.
    pub fn gradient(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.image.gradients(&self.function, points)
    }
}

impl GreensFunction<'_> {
    fn new(image: CircularRegion, pole: Option<Complex64>, Potential { function, charges, .. }: Potential) -> Self {
        Self { image, pole, function: Pointwise::real(function).into(), charges, map: PhantomData }
    }

    /// The same function with its own share of the map, which it may then outlive.
    pub fn into_owned(self) -> GreensFunction<'static> {
        GreensFunction {
            image: self.image,
            pole: self.pole,
            function: self.function,
            charges: self.charges,
            map: PhantomData,
        }
    }

    /// The value at each point; infinite at the pole, and NaN outside the region.
    pub fn eval(&self, points: &[Complex64]) -> Vec<f64> {
        let value = |(value, &point): (Complex64, &Complex64)| {
            if Some(point) == self.pole { f64::INFINITY } else { value.re.clamp(0.0, f64::INFINITY) }
        };
        self.image.values(&self.function, points).into_iter().zip(points).map(value).collect()
    }

    /// The gradient ∂/∂x + i ∂/∂y at each point other than the pole; NaN outside the region.
    pub fn gradient(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.image.gradients(&self.function, points)
    }

    /// The harmonic measure of a boundary curve, seen from the pole.
    ///
    /// # Errors
    ///
    /// If the region has no such curve.
    pub fn harmonic_measure(&self, boundary: Boundary) -> Result<f64> {
        let charges = &self.charges;
        let hole = charges.get(self.image.map.region().index(boundary)?);
        Ok(hole.copied().unwrap_or_else(|| 1.0 - charges.iter().sum::<f64>()).clamp(0.0, 1.0))
    }

    /// The harmonic measure, seen from the pole, of the part of a boundary curve with parameters in `arc`.
    /// The range may run past 2π to go through the curve's start.
    ///
    /// # Errors
    ///
    /// If the region has no such curve, or if the range is reversed or longer than 2π.
    pub fn harmonic_measure_of_arc(&self, boundary: Boundary, arc: Range<f64>) -> Result<f64> {
        let (map, circle, length) = (&self.image.map, self.image.circle(boundary)?, arc.end - arc.start);
        if !(0.0..=TAU + f64::EPSILON * (TAU + arc.end.abs())).contains(&length) || !length.is_finite() {
            return Err(Error::InvalidInput(format!("an arc needs start ≤ end ≤ start + 2π, but is {arc:?}")));
        }
        let mut ends = map.boundary_correspondence(boundary, &[arc.start, arc.end].map(|t| t.rem_euclid(TAU)))?;
        if !map.region().anticlockwise(map.region().index(boundary)?) {
            ends.reverse();
        }
        let mut span = (ends[1] - ends[0] + AMBIGUOUS_ANGLE).rem_euclid(TAU) - AMBIGUOUS_ANGLE;
        if span < AMBIGUOUS_ANGLE {
            // The image is next to nothing or next to all of the circle; the opposite point tells which.
            let opposite = map.any_parameters(boundary, &[(ends[0] + PI).rem_euclid(TAU)], false)?[0];
            span += if (opposite - arc.start).rem_euclid(TAU) < length { TAU } else { 0.0 };
        }
        let outwards = self.function.expansion.flux(circle, ends[0], span) / TAU;
        Ok((if boundary == Boundary::Outer { -outwards } else { outwards }).clamp(0.0, 1.0))
    }
}
