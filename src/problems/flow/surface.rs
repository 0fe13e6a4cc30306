//! The pressure along the bodies.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use super::field::{Flow, FlowField};
use crate::geometry::Boundary;
use crate::{Error, Result};

/// Far more points than any plot or quadrature needs; more would only exhaust the memory. It is a limit.
const MAX_SAMPLES: usize = 10_000_000;
/// Where the points start, in steps. Being irrational, it keeps them off the corners of a
/// symmetric body, where the suction is infinite.
const PHASE: f64 = 0.618_033_988_749_895;

impl<M> Flow<'_, M> {
    /// `samples` points anticlockwise round a body, each with its pressure coefficient.
    ///
    /// A body's trailing edge comes first, with the coefficient 1 unless it is a cusp. The points' images are equally
    /// spaced, which crowds them where the body is sharply curved.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] without a stream; [`Error::InvalidInput`] if there is no such body, or
    /// `samples` exceeds ten million.
    pub fn surface_pressure(&self, hole: usize, samples: usize) -> Result<Vec<(Complex64, f64)>> {
        self.field.surface_pressure(hole, samples)
    }
}

impl FlowField {
    pub(crate) fn surface_pressure(&self, hole: usize, samples: usize) -> Result<Vec<(Complex64, f64)>> {
        self.image.circle(Boundary::Hole(hole))?;
        if samples > MAX_SAMPLES {
            return Err(Error::InvalidInput(format!(
                "{samples} samples of a surface are more than the limit of {MAX_SAMPLES}"
            )));
        }
        self.surfaces(hole..hole + 1, samples)
    }

    pub(crate) fn surfaces(&self, holes: Range<usize>, samples: usize) -> Result<Vec<(Complex64, f64)>> {
        let speed = self.speed("the pressure coefficient")?;
        let edge = |hole: usize| self.edges[hole].filter(|_| samples > 0);
        let count = |hole: usize| samples - usize::from(edge(hole).is_some());
        let mut images = Vec::new();
        for hole in holes.clone() {
            let (circle, count) = (self.image.circles[hole], count(hole));
            let start = self.edges[hole].map_or(0.0, |edge| edge.angle);
            let angles = (0..count).map(|index| start + TAU * (index as f64 + PHASE) / count as f64);
            images.extend(angles.map(|angle| circle.center + Complex64::from_polar(circle.radius, angle)));
        }
        let (rates, (points, derivatives)) = (self.function.derivatives(&images), self.image.preimages(&images));
        let speeds =
            rates.iter().zip(derivatives).map(|(rate, derivative)| rate.norm() * (self.unit / derivative.norm()));
        let mut rows = points.into_iter().zip(speeds.map(|local| 1.0 - (local / speed).powi(2)));
        let mut surfaces = Vec::with_capacity(holes.len() * samples);
        for hole in holes {
            surfaces.extend(edge(hole).map(|edge| (edge.point, 1.0 - (self.edge_velocity(hole) / speed).norm_sqr())));
            surfaces.extend(rows.by_ref().take(count(hole)));
        }
        Ok(surfaces)
    }
}
