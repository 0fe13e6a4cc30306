//! The force on each body, by Blasius' theorem: X − iY = (iρ/2) ∮ (dW/dz)² dz = (iρ/2) ∮ (dW/dw)²/z′(w) dw.
//!
//! At a sharp corner the integrand is singular on the body, so the contour keeps clear of the circle:
//! at each angle it stands off by half the distance to the next circle or singularity. Each of its
//! straight panels is about as long as it is far from all of them, so that one Gauss rule suits all.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::field::{Flow, FlowField};
use crate::circular::Shortfall;
use crate::discretize::Cause;
use crate::geometry::Boundary;
use crate::numerics::{Circle, DiscTree, gauss, parallel};
use crate::{Error, Result};

/// The contour's greatest height above a circle, in radii. It keeps the panels' chords clear of the circle. Fitted:
/// `a_vortex_or_a_source_attracts_a_cylinder_as_the_circle_theorem_says`.
const MAX_HEIGHT: f64 = 0.75;
/// The error of a panel's rule falls by at least this factor for each node. Fitted:
/// `two_cylinders_side_by_side_attract_each_other_as_their_dipoles_do`.
const GAIN_PER_NODE: f64 = 12.0;
/// The panels evaluated at a time, which bounds the memory. It changes no result.
const BATCH: usize = 1 << 17;

impl<M> Flow<'_, M> {
    /// The force X + iY on each body, for unit density and unit span. Dividing by U²/2 makes it relative
    /// to the dynamic pressure of a stream of speed U.
    ///
    /// Each call integrates anew, which takes about as long as solving for the flow.
    ///
    /// # Errors
    ///
    /// [`Error::NotConverged`] if a gap beside a body is too narrow for doubles, or the force overflows.
    pub fn forces(&self) -> Result<Vec<Complex64>> {
        self.field.forces().map_err(Error::into_released)
    }

    /// The total force on the bodies at right angles to the stream, over its dynamic pressure: a length.
    /// Dividing by a chord gives the lift coefficient.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] without a stream; with vortices or sources, those of [`Self::forces`].
    pub fn lift(&self) -> Result<f64> {
        self.field.lift().map_err(Error::into_released)
    }
}

impl FlowField {
    pub(crate) fn forces(&self) -> Result<Vec<Complex64>> {
        let circles = &self.image.circles;
        let obstacles = self.obstacles();
        let closed_gap =
            |body| Shortfall::of("the force", Cause::NarrowGap, self.image.tolerance).on([Boundary::Hole(body)]);
        let contours = parallel::map(circles.len(), 8, |body| self.contour(body, &obstacles).ok_or(body));
        let contours: Vec<_> = contours.into_iter().collect::<Result<_, _>>().map_err(closed_gap)?;
        let panels: Vec<(usize, Complex64, Complex64)> = (contours.iter().enumerate())
            .flat_map(|(body, contour)| contour.windows(2).map(move |ends| (body, ends[0], ends[1] - ends[0])))
            .collect();

        let rule = gauss::rule((-self.image.tolerance.ln() / GAIN_PER_NODE.ln()).ceil() as usize);
        let size = self.image.map.region().frame().scale;
        let mut integrals = vec![Complex64::ZERO; circles.len()];
        for batch in panels.chunks(BATCH) {
            let nodes: Vec<Complex64> =
                batch.iter().flat_map(|&(_, start, step)| rule.iter().map(move |(s, _)| start + s * step)).collect();
            let (rates, (_, derivatives)) = (self.function.derivatives(&nodes), self.image.preimages(&nodes));
            let weights = batch.iter().flat_map(|&(body, _, step)| rule.iter().map(move |(_, w)| (body, w * step)));
            for ((body, weight), (rate, derivative)) in weights.zip(rates.iter().zip(derivatives)) {
                integrals[body] += weight * rate * rate / (derivative / size);
            }
        }
        let force = |(body, integral): (usize, &Complex64)| {
            let force = (integral * Complex64::new(0.0, -0.5)).conj() * (self.unit / size) * self.unit;
            force.is_finite().then_some(force).ok_or_else(|| {
                Error::NotConverged(format!(
                    "the force on {} is beyond doubles: too large, or set by too narrow a gap",
                    Boundary::Hole(body)
                ))
            })
        };
        integrals.iter().enumerate().map(force).collect()
    }

    pub(crate) fn lift(&self) -> Result<f64> {
        let speed = self.speed("the lift")?;
        if self.singularities.is_empty() {
            // Kutta and Joukowski's theorem. Vortices and sources would bear a share of this force.
            return Ok(2.0 * self.circulations.iter().sum::<f64>() / speed);
        }
        let total: Complex64 = self.forces()?.iter().sum();
        Ok(2.0 * (total * (self.stream.conj() / speed)).im / speed / speed)
    }

    /// The circles, and then the images of the singularities.
    fn obstacles(&self) -> DiscTree {
        let singularities = &self.function.expansion.poles[self.image.circles.len()..][..self.singularities.len()];
        let points = singularities.iter().map(|pole| Circle { center: pole.center, radius: 0.0 });
        DiscTree::new(&self.image.circles.iter().copied().chain(points).collect::<Vec<_>>())
    }

    /// The distance from a point of a body's circle to any other circle or singularity, up to `limit`.
    fn clearance(&self, obstacles: &DiscTree, body: usize, point: Complex64, limit: f64) -> f64 {
        let limit = if self.image.bounded { limit.min(1.0 - point.norm()) } else { limit };
        obstacles.nearest(point, limit, Some(body)).map_or(limit, |(_, distance)| distance)
    }

    /// The vertices of a closed polygon, anticlockwise round one circle and nothing else. `None` if rounding has
    /// closed a gap beside the circle.
    fn contour(&self, body: usize, obstacles: &DiscTree) -> Option<Vec<Complex64>> {
        let Circle { center, radius } = self.image.circles[body];
        let (mut vertices, mut angle) = (Vec::new(), 0.0);
        while angle < TAU {
            let direction = Complex64::cis(angle);
            let foot = center + radius * direction;
            let height = 0.5 * self.clearance(obstacles, body, foot, 2.0 * MAX_HEIGHT * radius);
            vertices.push(foot + height * direction);
            angle += Some(height / (radius + 0.5 * height)).filter(|&step| step > TAU * f64::EPSILON)?;
        }
        vertices.push(vertices[0]);
        Some(vertices)
    }
}
