//! A solved flow, and its values at points.

use std::marker::PhantomData;
use std::sync::Arc;

use num_complex::Complex64;

use super::kutta::Edge;
use crate::circular::map::{CircularMap, GRAIN};
use crate::numerics::{Cache, DiscTree, parallel};
use crate::problems::circular_region::CircularRegion;
use crate::problems::laplace::ExpansionEvaluator;
use crate::{Error, Result};

/// A steady, incompressible, irrotational flow in a region, whose holes are the bodies.
///
/// ```
/// use koebe::{Complex64, Curve, FlowConditions, Region, Solver};
///
/// let cylinder = Region::unbounded([Curve::circle(Complex64::ZERO, 1.0)])?;
/// let map = Solver::new().solve(&cylinder)?;
/// let flow = FlowConditions::new().stream(1.0, 0.0).solve(&map)?;
/// let top = [Complex64::I];
/// assert!((flow.velocity(&top)[0] - 2.0).norm() < 1e-9);
/// assert!((flow.pressure_coefficient(&top)?[0] + 3.0).abs() < 1e-8);
/// # Ok::<(), koebe::Error>(())
/// ```
///
/// `M` is how it holds its map: by reference, or after [`into_owned`](Self::into_owned) by value.
#[derive(Clone, Debug)]
pub struct Flow<'a, M = &'a CircularMap> {
    pub(crate) field: Arc<FlowField>,
    pub(super) map: M,
    pub(super) borrow: PhantomData<&'a CircularMap>,
}

/// All of a flow that does not depend on how it holds its map.
#[derive(Debug)]
pub(crate) struct FlowField {
    pub(crate) image: CircularRegion,
    pub(super) function: ExpansionEvaluator,
    pub(super) unit: f64,
    /// The velocity at infinity.
    pub(super) stream: Complex64,
    pub(super) circulations: Vec<f64>,
    /// The vortices and sources.
    pub(crate) singularities: Vec<Complex64>,
    pub(super) singular_discs: Cache<DiscTree>,
    pub(super) error_estimate: f64,
    pub(super) skipped_by_kutta: Vec<usize>,
    pub(super) edges: Vec<Option<Edge>>,
    /// The points of `edges`, each with the radius that rounding blurs it by, in units of the frame.
    pub(super) edge_discs: DiscTree,
    /// The points of `edges`.
    pub(super) trailing_edges: Vec<Option<Complex64>>,
}

impl<M> Flow<'_, M> {
    /// The map that the flow was computed on.
    pub fn map(&self) -> M
    where
        M: Clone,
    {
        self.map.clone()
    }

    /// This flow with its own handle on the map, so that it may outlive the borrow.
    pub fn into_owned(self) -> Flow<'static, CircularMap> {
        Flow { map: self.field.image.map.clone(), field: self.field, borrow: PhantomData }
    }

    /// The clockwise circulation round each body.
    pub fn circulations(&self) -> &[f64] {
        &self.field.circulations
    }

    /// For each body, the point at which the Kutta condition holds, if it has one.
    pub fn trailing_edges(&self) -> &[Option<Complex64>] {
        &self.field.trailing_edges
    }

    /// The bodies on which [`FlowConditions::kutta`](crate::FlowConditions::kutta) found no trailing edge, in ascending
    /// order. They have no circulation, which is wrong for a wing or a flap with a rounded edge: warn of them, or name
    /// the edge with [`FlowConditions::trailing_edge`](crate::FlowConditions::trailing_edge).
    pub fn skipped_by_kutta(&self) -> &[usize] {
        &self.field.skipped_by_kutta
    }

    /// The estimated error of the complex potential and of each circulation over 2π, the map's error included.
    ///
    /// It is relative to the strength of the flow: the stream's speed times the size of the bodies together, or the
    /// largest given circulation or source over 2π, if that is larger. A velocity errs by about as much over the
    /// distance to the boundary, or to the nearest vortex or source. At 1 or more, no digit is assured.
    pub fn error_estimate(&self) -> f64 {
        self.field.error_estimate
    }

    /// The complex potential φ + iψ at each point; NaN outside the region.
    ///
    /// Circulations and vortices make φ many-valued, and sources ψ. This is one branch, whose cuts are the
    /// preimages of rays that run left from the circles and the singularities.
    pub fn potential(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.field.potential(points)
    }

    /// The velocity u + iv at each point; NaN outside the region.
    ///
    /// At a point vortex or source it is the velocity of all the rest of the flow, with which a free vortex would move.
    /// At a trailing edge it is 0, but at a cusp or a plate's end its finite limit. On a slit it is the velocity on the
    /// left side. Beside a corner about half of the map's digits hold. At a body's other convex corners it is infinite;
    /// there, and wherever no digit holds, the result is NaN.
    pub fn velocity(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.field.velocity(points)
    }

    /// The pressure coefficient 1 − |velocity|²/U² at each point, U being the stream's speed; NaN outside
    /// the region.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] without a stream. Pressure over density is then a constant less |velocity|²/2.
    pub fn pressure_coefficient(&self, points: &[Complex64]) -> Result<Vec<f64>> {
        self.field.pressure_coefficient(points)
    }
}

impl FlowField {
    pub(crate) fn potential(&self, points: &[Complex64]) -> Vec<Complex64> {
        let values = self.image.values(&self.function, points);
        values.iter().map(|value| Complex64::new(-value.im, value.re) * self.unit).collect()
    }

    pub(crate) fn velocity(&self, points: &[Complex64]) -> Vec<Complex64> {
        let (frame, discs) = (self.image.map.region().frame(), self.singular_discs());
        let mut velocities = self.image.derivatives(&self.function, points);
        let edge_of = |disc: usize| (0..self.edges.len()).filter(|&hole| self.edges[hole].is_some()).nth(disc);
        parallel::update(&mut velocities, GRAIN, |index, velocity| {
            let point = points[index];
            // On an edge the chain rule gives 0 · ∞.
            let edge = self.edge_discs.nearest(point / frame.scale, 0.0, None).and_then(|(disc, _)| edge_of(disc));
            *velocity = match (edge, discs.nearest(frame.to_local(point), 0.0, None)) {
                (Some(hole), _) => self.edge_velocity(hole),
                (None, Some((singularity, _))) => self.to_velocity(self.derivative_beside(singularity, point)),
                (None, None) => self.to_velocity(*velocity),
            };
        });
        velocities
    }

    /// u + iv from the derivative of F(ω(z)) for each unit of the region's frame.
    fn to_velocity(&self, derivative: Complex64) -> Complex64 {
        // Adding 0 turns −0 into 0.
        (derivative * Complex64::new(0.0, self.unit / self.image.map.region().frame().scale)).conj() + Complex64::ZERO
    }

    pub(super) fn edge_velocity(&self, hole: usize) -> Complex64 {
        let derivative = self.edges[hole].map(|edge| edge.derivative(self.image.circles[hole], &self.function));
        self.to_velocity(derivative.unwrap_or_default())
    }

    pub(crate) fn pressure_coefficient(&self, points: &[Complex64]) -> Result<Vec<f64>> {
        let speed = self.speed("the pressure coefficient")?;
        Ok(self.velocity(points).iter().map(|velocity| 1.0 - (velocity / speed).norm_sqr()).collect())
    }

    /// The stream's speed, for a `quantity` that is measured by it.
    pub(super) fn speed(&self, quantity: &str) -> Result<f64> {
        if self.stream == Complex64::ZERO {
            let message =
                format!("{quantity} is relative to the stream's dynamic pressure, and this flow has no stream");
            return Err(Error::NotApplicable(message));
        }
        Ok(self.stream.norm())
    }
}
