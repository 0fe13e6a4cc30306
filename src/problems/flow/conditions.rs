//! What drives a flow, and its translation into a Laplace problem.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::field::{Flow, FlowField};
use super::kutta::{Edge, Tip};
use crate::circular::map::CircularMap;
use crate::geometry::Boundary;
use crate::numerics::{Cache, Circle, DiscTree};
use crate::problems::circular_region::CircularRegion;
use crate::problems::laplace::ExpansionEvaluator;
use crate::{Error, Result};

/// In a bounded region the sources must cancel to this share of their sum of magnitudes: to rounding. Fitted:
/// `requests_that_do_not_apply_say_why`.
const SOURCE_BALANCE: f64 = 1e-13;
/// A point within this many roundings of a trailing edge is on it. Fitted:
/// `the_flow_leaves_a_joukowski_airfoil_at_its_finite_speed`.
const EDGE_ROUNDINGS: f64 = 4.0;

/// What is asked of one body.
#[derive(Clone, Copy, Debug)]
enum Body {
    Circulation(f64),
    /// The Kutta condition at this parameter of the curve.
    TrailingEdge(f64),
}

#[derive(Clone, Copy, Debug)]
enum Singularity {
    Vortex(f64),
    Source(f64),
}

impl Singularity {
    fn name(self) -> &'static str {
        match self {
            Self::Vortex(_) => "vortex",
            Self::Source(_) => "source",
        }
    }

    /// 2π times the charge of its logarithm.
    fn strength(self) -> Complex64 {
        match self {
            Self::Vortex(circulation) => circulation.into(),
            Self::Source(strength) => Complex64::new(0.0, -strength),
        }
    }
}

/// What drives a [`Flow`]: a stream, circulations, vortices and sources.
///
/// Bodies are the region's holes, by index. Circulations are clockwise positive, so that a positive one
/// lifts a body in a stream from the left. A body that nothing is said about has none.
///
/// ```
/// use koebe::{Complex64, Curve, FlowConditions, Region, Solver};
///
/// let wedge = Curve::polygon([(1.0, 0.0), (0.0, 0.2), (0.0, -0.2)].map(|(x, y)| Complex64::new(x, y)));
/// let map = Solver::new().tolerance(1e-6).solve(&Region::unbounded([wedge])?)?;
/// let flow = FlowConditions::new().stream(1.0, 5.0_f64.to_radians()).kutta().solve(&map)?;
/// assert_eq!(flow.trailing_edges(), [Some(Complex64::ONE)]);
/// assert!(flow.lift()? > 0.0);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct FlowConditions {
    /// Speed and angle.
    stream: Option<(f64, f64)>,
    kutta: bool,
    bodies: BTreeMap<usize, Body>,
    singularities: Vec<(Complex64, Singularity)>,
}

impl FlowConditions {
    /// Fluid at rest.
    pub fn new() -> Self {
        Self::default()
    }

    /// A uniform stream far away, moving at `angle` radians anticlockwise from the x-axis. The region
    /// must be unbounded.
    pub fn stream(mut self, speed: f64, angle: f64) -> Self {
        self.stream = Some((speed, angle));
        self
    }

    /// The circulation round a body, positive if clockwise. It replaces any earlier condition on that body.
    pub fn circulation(mut self, hole: usize, circulation: f64) -> Self {
        self.bodies.insert(hole, Body::Circulation(circulation));
        self
    }

    /// Finds the trailing edge of each body that has no condition of its own, and gives the body the
    /// circulation with which the flow leaves that edge smoothly.
    ///
    /// The edge is the sharpest of the corners that face downstream and are sharper than a right angle.
    /// Two corners joined by a base of at most 5 % of the chord count as one blunt edge, which the flow
    /// leaves from between them. An airfoil that a [`Reader`](crate::Reader) made has its edge where its table
    /// starts, however round or blunt. A body with no edge gets no circulation, and
    /// [`Flow::skipped_by_kutta`] lists it.
    pub fn kutta(mut self) -> Self {
        self.kutta = true;
        self
    }

    /// Gives a body the circulation with which the flow leaves it at the parameter `t` of its curve, be
    /// that a corner or not. It replaces any earlier condition on that body.
    pub fn trailing_edge(mut self, hole: usize, t: f64) -> Self {
        self.bodies.insert(hole, Body::TrailingEdge(t));
        self
    }

    /// Adds a point vortex, held in place. A positive `circulation` turns **clockwise**, as for bodies: alone, a vortex
    /// at 0 gives the velocity −iΓ/(2πx) at x > 0.
    pub fn vortex(mut self, position: Complex64, circulation: f64) -> Self {
        self.singularities.push((position, Singularity::Vortex(circulation)));
        self
    }

    /// Adds a point source that gives out `strength` units of area in unit time; a sink if negative. In a
    /// bounded region the strengths must add up to 0.
    pub fn source(mut self, position: Complex64, strength: f64) -> Self {
        self.singularities.push((position, Singularity::Source(strength)));
        self
    }

    /// The flow in a map's region, to the map's tolerance.
    ///
    /// # Errors
    ///
    /// - [`Error::NotApplicable`]: a stream or unbalanced sources in a bounded region;
    ///   [`kutta`](Self::kutta) with no stream, or with no trailing edge on any body.
    /// - [`Error::InvalidInput`]: a number that is not finite, a negative speed, a body that does not
    ///   exist, a vortex or a source outside the region.
    /// - [`Error::NotConverged`]: circles too small or too close.
    pub fn solve<'a>(&self, map: &'a CircularMap) -> Result<Flow<'a>> {
        let field = self.field(map).map_err(Error::into_released)?;
        Ok(Flow { field: field.into(), map, borrow: std::marker::PhantomData })
    }

    fn field(&self, map: &CircularMap) -> Result<FlowField> {
        let image = CircularRegion::new(map);
        self.check(&image)?;
        let stream = self.stream.map_or(Complex64::ZERO, |(speed, angle)| Complex64::from_polar(speed, angle));
        let edges = self.edges(&image, stream)?;
        let positions: Vec<Complex64> = self.singularities.iter().map(|&(position, _)| position).collect();
        let images = image.interior_images(&positions, |index| self.singularities[index].1.name())?;

        let given = |hole| if let Some(&Body::Circulation(value)) = self.bodies.get(&hole) { value } else { 0.0 };
        let mut circulations: Vec<f64> = (0..image.circles.len()).map(given).collect();
        let strengths = self.singularities.iter().map(|(_, singularity)| singularity.strength());
        let largest = strengths.clone().map(Complex64::norm).chain(circulations.iter().map(|value| value.abs()));
        let unit = (largest.fold(0.0, f64::max) / TAU).max(stream.norm() * image.scale).max(f64::MIN_POSITIVE);
        if !(TAU * unit).is_finite() {
            return Err(Error::InvalidInput("the stream's speed times the region's size overflows".into()));
        }
        let linear = -Complex64::I * stream.conj() * image.scale / unit;
        let singularities: Vec<_> = images.into_iter().zip(strengths.map(|strength| strength / (TAU * unit))).collect();
        let charges = circulations.iter().map(|circulation| circulation / (TAU * unit)).collect();
        let stagnation =
            edges.iter().enumerate().filter_map(|(hole, edge)| Some((hole, edge.as_ref()?.angle))).collect();
        let solution = image.solve(linear, singularities.clone(), charges, stagnation)?;
        let error_estimate = image.error_estimate(&solution, &singularities);
        let is_skipped = |hole: &usize| self.kutta && edges[*hole].is_none() && !self.bodies.contains_key(hole);
        let skipped_by_kutta = (0..edges.len()).filter(is_skipped).collect();

        for hole in (0..edges.len()).filter(|&hole| edges[hole].is_some()) {
            circulations[hole] = TAU * unit * solution.charges[hole];
        }
        // Undoes the circular region's shift and scale, so that far away W is the stream and logarithms of z alone.
        let mut function = solution.function;
        let total_charge: Complex64 = function.poles.iter().map(|pole| pole.charge).sum();
        function.constant += linear * (image.origin / image.scale) + total_charge * image.scale.ln();
        let trailing_edges = edges.iter().map(|edge| edge.map(|edge| edge.point)).collect();
        let size = map.region().frame().scale;
        let disc = |edge: &Edge| {
            let center = edge.point / size;
            Circle { center, radius: EDGE_ROUNDINGS * f64::EPSILON * (1.0 + center.norm()) }
        };
        let edge_discs = DiscTree::new(&edges.iter().flatten().map(disc).collect::<Vec<_>>());
        Ok(FlowField {
            image,
            function: ExpansionEvaluator::new(function),
            edge_discs,
            singular_discs: Cache::default(),
            error_estimate,
            skipped_by_kutta,
            unit,
            stream,
            circulations,
            singularities: positions,
            edges,
            trailing_edges,
        })
    }

    fn check(&self, image: &CircularRegion) -> Result<()> {
        let invalid = |message: String| Err(Error::InvalidInput(message));
        if let Some((speed, angle)) = self.stream {
            if !(speed >= 0.0 && speed.is_finite() && angle.is_finite()) {
                return invalid(format!(
                    "a stream needs a finite speed ≥ 0 and a finite angle, not {speed} and {angle}"
                ));
            }
            if image.bounded {
                let message = "a uniform stream needs an unbounded region, and this one has an outer curve";
                return Err(Error::NotApplicable(message.into()));
            }
        }
        for (&hole, &body) in &self.bodies {
            image.circle(Boundary::Hole(hole))?;
            let (name, value) = match body {
                Body::Circulation(value) => ("circulation", value),
                Body::TrailingEdge(t) => ("trailing edge's parameter", t),
            };
            if !value.is_finite() {
                return invalid(format!("the {name} on {} is {value}", Boundary::Hole(hole)));
            }
        }
        if let Some((position, kind)) = self.singularities.iter().find(|(_, kind)| !kind.strength().is_finite()) {
            return invalid(format!(
                "the strength of the {} at ({:?}, {:?}) is not finite",
                kind.name(),
                position.re,
                position.im
            ));
        }
        let sources = self.singularities.iter().map(|(_, singularity)| -singularity.strength().im);
        let (net, gross) = sources.fold((0.0, 0.0), |(net, gross), strength| (net + strength, gross + strength.abs()));
        if image.bounded && net.abs() > SOURCE_BALANCE * gross {
            return Err(Error::NotApplicable(format!(
                "in a bounded region the sinks must take all that the sources give, but their strengths add up to {net:?}"
            )));
        }
        Ok(())
    }

    /// Each body's trailing edge, given or found.
    fn edges(&self, image: &CircularRegion, stream: Complex64) -> Result<Vec<Option<Edge>>> {
        if self.kutta && stream == Complex64::ZERO {
            let message = "finding trailing edges needs a stream, to tell which way is downstream";
            return Err(Error::NotApplicable(message.into()));
        }
        let tip = |hole: usize| match self.bodies.get(&hole) {
            Some(&Body::TrailingEdge(t)) => Some(Tip::at(t)),
            None if self.kutta => Tip::find(image, hole, stream / stream.norm()),
            _ => None,
        };
        let tips: Vec<Option<Tip>> = (0..image.circles.len()).map(tip).collect();
        if self.kutta && self.bodies.len() < tips.len() && tips.iter().all(Option::is_none) {
            let message = "the Kutta condition needs a sharp trailing edge, and no body has a corner that faces \
                           downstream and is sharper than a right angle";
            return Err(Error::NotApplicable(message.into()));
        }
        Edge::from_tips(image, &tips)
    }
}
