//! The map on the boundary: a curve's parameter against the angle on its circle.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::circular_map::{CircularMap, GRAIN};
use crate::geometry::Boundary;
use crate::numerics::{Circle, parallel};
use crate::{Error, Result};

impl CircularMap {
    /// The images of the curve's corners, in the order of [`Curve::corners`](crate::Curve::corners).
    ///
    /// ```
    /// # use koebe::{Boundary, Complex64, Curve, Region, Solver};
    /// let c = Complex64::new;
    /// let diamond = Curve::polygon([c(1.0, 0.0), c(0.0, 1.0), c(-1.0, 0.0), c(0.0, -1.0)]);
    /// let map = Solver::new().solve(&Region::bounded(diamond, [])?.with_alpha(c(0.0, 0.0))?)?;
    /// assert!((map.prevertices(Boundary::Outer)?[1] - c(0.0, 1.0)).norm() < 1e-10);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the region has no such curve.
    pub fn prevertices(&self, boundary: Boundary) -> Result<Vec<Complex64>> {
        let index = self.region().index(boundary)?;
        let parameters: Vec<_> = self.region().local()[index].corners().into_iter().map(|t| (index, t)).collect();
        let images = self.boundary_images(&parameters);
        Ok(images.into_iter().map(|w| self.to_image(w)).collect())
    }

    /// For each parameter of the curve (see [`Curve::point`](crate::Curve::point)), the angle in [0, 2π) of that point's
    /// image about the centre of its circle.
    ///
    /// # Errors
    ///
    /// If the region has no such curve, or a parameter is not finite.
    pub fn boundary_correspondence(&self, boundary: Boundary, parameters: &[f64]) -> Result<Vec<f64>> {
        let index = self.region().index(boundary)?;
        check_finite("parameter", parameters)?;
        self.boundary_angles(&parameters.iter().map(|&t| (index, t)).collect::<Vec<_>>())
    }

    /// For each pair of a curve's index and a parameter, the angle of that point's image on its circle.
    pub(crate) fn boundary_angles(&self, parameters: &[(usize, f64)]) -> Result<Vec<f64>> {
        let images = self.boundary_images(parameters);
        Ok(images
            .iter()
            .zip(parameters)
            .map(|(w, &(index, _))| wrap((w - self.local_circle(index).center).arg()))
            .collect())
    }

    /// The inverse of [`Self::boundary_correspondence`]: for each angle, the parameter in [0, 2π).
    /// It is NaN where [`Self::inverse`] is.
    ///
    /// # Errors
    ///
    /// If the region has no such curve, or an angle is not finite.
    pub fn inverse_boundary_correspondence(&self, boundary: Boundary, angles: &[f64]) -> Result<Vec<f64>> {
        self.any_parameters(boundary, angles, true)
    }

    /// The parameter for each angle. Where it cannot be trusted it is NaN if `trusted_only`, and else the best found.
    pub(crate) fn any_parameters(&self, boundary: Boundary, angles: &[f64], trusted_only: bool) -> Result<Vec<f64>> {
        let index = self.region().index(boundary)?;
        check_finite("angle", angles)?;
        let Circle { center, radius } = self.local_circle(index);
        let images: Vec<Complex64> =
            angles.iter().map(|&angle| center + Complex64::from_polar(radius, angle)).collect();
        let parameter = |z: Complex64| {
            let foot =
                z.is_finite().then(|| self.opened().nearest(z, f64::INFINITY, |chord| chord.curve == index)).flatten();
            foot.map_or(f64::NAN, |foot| self.solution.plane.parameter(index, foot.piece_parameter()))
        };
        self.prepare_backward();
        Ok(parallel::map(images.len(), GRAIN, |j| parameter(self.local_backward(images[j], trusted_only).opened[0])))
    }

    pub(super) fn local_circle(&self, index: usize) -> Circle {
        self.local_circles.get(index).copied().unwrap_or(Circle::UNIT)
    }

    /// The local image for each pair of a curve's index and a parameter.
    pub(super) fn boundary_images(&self, parameters: &[(usize, f64)]) -> Vec<Complex64> {
        self.prepare_forward();
        let image = |(index, t): (usize, f64)| {
            self.local_forward(
                self.opened().local()[index].precise(self.solution.plane.piece_parameter(index, t)),
                false,
            )[0]
        };
        parallel::map(parameters.len(), GRAIN, |index| image(parameters[index]))
    }
}

fn wrap(angle: f64) -> f64 {
    let wrapped = angle.rem_euclid(TAU);
    if wrapped < TAU { wrapped } else { 0.0 }
}

fn check_finite(name: &str, values: &[f64]) -> Result<()> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(Error::InvalidInput(format!("{name} {index} is {}, not a finite number", values[index]))),
        None => Ok(()),
    }
}
