//! The Kutta condition: finding a body's trailing edge, at whose image F′ is to vanish.
//!
//! The map's derivative is infinite at a convex corner, so the flow leaves the corner at a finite speed
//! only if it stagnates at the corner's image. No circulation can do that for both corners of a blunt
//! edge; stagnating midway between their images treats them alike, and tends to the sharp condition as
//! the base shrinks.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use num_complex::Complex64;

use crate::Result;
use crate::geometry::{Curve, PieceParameter};
use crate::numerics::{Circle, dot, unit};
use crate::problems::circular_region::CircularRegion;
use crate::problems::laplace::ExpansionEvaluator;

/// Angles that differ by less than this are equal: a right angle stays one when its coordinates are rounded. Fitted:
/// `the_trailing_edge_is_the_sharpest_corner_that_faces_downstream`.
const ANGLE_RESOLUTION: f64 = 1e-3;
/// The outline turns by more than this round a trailing edge. The documentation promises it.
const EDGE_TURN: f64 = FRAC_PI_2 + ANGLE_RESOLUTION;
/// The outline turns by at least this at each corner of a blunt edge, and at no vertex that merely follows a curve.
/// Fitted: `the_flow_leaves_a_blunt_edge_from_the_middle_of_its_base`.
const CORNER_TURN: f64 = FRAC_PI_4;
/// The longest base of a blunt edge, in radii of the body's circle: 5 % of a thin body's chord. Fitted:
/// `the_flow_leaves_a_blunt_edge_from_the_middle_of_its_base`.
const MAX_BASE: f64 = 0.2;
/// Directions at a corner are those of secants over this share of a piece. Unlike tangents, they exist where the
/// derivative vanishes, and tell which way a cusp points. Fitted:
/// `the_flow_leaves_a_joukowski_airfoil_at_its_finite_speed`.
const SECANT: f64 = 1e-6;

/// Where the flow leaves a body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) point: Complex64,
    /// The angle of its image on the body's circle.
    pub(crate) angle: f64,
    /// At a cusp, the map's [coefficient](crate::CircularMap::cusp_coefficient) there.
    cusp: Option<Complex64>,
}

/// A convex corner, or two that make a blunt edge, in the order of the curve and in the region's frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tip {
    parameters: [f64; 2],
    point: Complex64,
    /// The directions of the curve before and after.
    directions: [Complex64; 2],
    turn: f64,
}

impl Edge {
    /// The edges at these tips, one or none for each body.
    pub(crate) fn from_tips(image: &CircularRegion, tips: &[Option<Tip>]) -> Result<Vec<Option<Self>>> {
        let mut edges = vec![None; tips.len()];
        let tips: Vec<(usize, Tip)> = tips.iter().enumerate().filter_map(|(hole, tip)| Some((hole, (*tip)?))).collect();
        if tips.is_empty() {
            return Ok(edges);
        }
        let positions: Vec<_> = tips.iter().flat_map(|&(hole, tip)| tip.parameters.map(|t| (hole, t))).collect();
        let ends = image.map.boundary_angles(&positions)?;
        let angles: Vec<f64> =
            ends.chunks(2).map(|pair| (Complex64::cis(pair[0]) + Complex64::cis(pair[1])).arg()).collect();
        let bases: Vec<Complex64> = (tips.iter().zip(&angles).filter(|((_, tip), _)| tip.is_blunt()))
            .map(|(&(hole, _), &angle)| {
                image.circles[hole].center + Complex64::from_polar(image.circles[hole].radius, angle)
            })
            .collect();
        let mut bases = image.preimages(&bases).0.into_iter();
        for ((hole, tip), angle) in tips.into_iter().zip(angles) {
            let base = if tip.is_blunt() { bases.next() } else { None };
            let point = base.unwrap_or_else(|| image.map.region().holes()[hole].point(tip.parameters[0]));
            let cusp = if tip.is_blunt() { None } else { image.map.cusp_coefficient(hole, tip.parameters[0]) };
            edges[hole] = Some(Self { point, angle, cusp });
        }
        Ok(edges)
    }

    /// The derivative at the edge of a `function` that stagnates at its image, for each unit of the region's frame. It
    /// is 0 but at a cusp, where the map's own derivative grows just as fast as the function's falls.
    pub(super) fn derivative(&self, circle: Circle, function: &ExpansionEvaluator) -> Complex64 {
        /// The step of a difference of fourth order, in radians. Derived: truncation and rounding are both about 1e-12
        /// or less there.
        const STEP: f64 = 2e-4;
        let Some(cusp) = self.cusp else { return Complex64::ZERO };
        let arm = Complex64::from_polar(circle.radius, self.angle);
        let rates =
            function.derivatives(&[-2.0, -1.0, 1.0, 2.0].map(|k| circle.center + arm * Complex64::cis(k * STEP)));
        let second = (8.0 * (rates[2] - rates[1]) - (rates[3] - rates[0])) / (12.0 * STEP * Complex64::I * arm);
        0.5 * second * cusp
    }
}

impl Tip {
    /// The point of a body with the parameter `t`, be it a corner or not.
    pub(crate) fn at(t: f64) -> Self {
        Self { parameters: [t; 2], ..Self::default() }
    }

    fn is_blunt(&self) -> bool {
        self.parameters[0] != self.parameters[1]
    }

    /// The sharpest tip that points `downstream`, and of equally sharp ones the farthest that way. If an
    /// airfoil's table states the edge, only tips beside it count, and without one the stated edge stands.
    pub(crate) fn find(image: &CircularRegion, hole: usize, downstream: Complex64) -> Option<Self> {
        let along = |vector: Complex64| (vector * downstream.conj()).re;
        let corners = convex_corners(image, hole);
        let blunt = (0..corners.len()).filter(|_| corners.len() > 1).filter_map(|index| {
            let (a, b) = (corners[index], corners[(index + 1) % corners.len()]);
            ((a.point - b.point).norm() <= MAX_BASE * image.circles[hole].radius).then_some(Tip {
                parameters: [a.parameters[0], b.parameters[0]],
                point: 0.5 * (a.point + b.point),
                directions: [a.directions[0], b.directions[1]],
                turn: a.turn + b.turn,
            })
        });
        let faces_downstream = |tip: &Tip| along(tip.directions[0] - tip.directions[1]) > ANGLE_RESOLUTION;
        let mut tips: Vec<Tip> = corners.iter().copied().chain(blunt).filter(faces_downstream).collect();
        let stated = Self::stated(&image.map.region().local()[hole], downstream);
        if let Some(stated) = stated {
            let is_beside = |tip: &Tip| (tip.point - stated.point).norm() <= MAX_BASE * image.circles[hole].radius;
            // One corner of a base is no edge, however sharp.
            tips.retain(|tip| is_beside(tip) && (tip.is_blunt() || !stated.is_blunt()));
        }
        let sharpest = tips.iter().map(|tip| tip.turn).fold(0.0, f64::max);
        tips.retain(|tip| tip.turn > EDGE_TURN.max(sharpest - ANGLE_RESOLUTION));
        tips.into_iter().max_by(|a, b| along(a.point).total_cmp(&along(b.point))).or(stated)
    }

    /// The edge that the curve's table states, unless it lies on the body's upstream side.
    fn stated(curve: &Curve, downstream: Complex64) -> Option<Self> {
        let parameters = curve.trailing_edge?;
        let point = 0.5 * (curve.point(parameters[0]) + curve.point(parameters[1]));
        (dot(point - curve.bounds().center(), downstream) > 0.0).then_some(Self {
            parameters,
            point,
            ..Self::default()
        })
    }
}

/// The corners and cusps at which the outline turns inwards by at least [`CORNER_TURN`], in the region's frame.
fn convex_corners(image: &CircularRegion, hole: usize) -> Vec<Tip> {
    let region = image.map.region();
    let (outline, orientation) = (region.outline(hole), if region.anticlockwise(hole) { 1.0 } else { -1.0 });
    let (curve, count) = (&outline.curve, outline.curve.pieces().len());
    let corner = |t: f64| {
        let (parameter, chord) =
            (curve.piece_parameter(t), outline.chord_at(curve.piece_parameter(t).advanced(SECANT, count)).0);
        let directions = [-SECANT, SECANT].map(|step| {
            let other = parameter.advanced(step, count);
            unit(curve.short_way(parameter, other).unwrap_or_else(|| curve.precise(other) - curve.precise(parameter)))
                * step.signum()
        });
        let mut turn = orientation * (directions[1] * directions[0].conj()).arg();
        if PI - turn.abs() < ANGLE_RESOLUTION {
            // The two sides of a slit do not tell which way it turns.
            turn = if outline.is_inside_ahead_of(chord) { -PI } else { turn.abs() };
        }
        Tip { parameters: [t; 2], point: curve.precise(parameter).high, directions, turn }
    };
    let cusps = outline
        .cusps
        .iter()
        .map(|&cusp| curve.parameter(PieceParameter::on(outline.chords[cusp].piece, outline.chords[cusp].s0)));
    let mut parameters: Vec<f64> = curve.corners().into_iter().chain(cusps).collect();
    parameters.sort_by(f64::total_cmp);
    parameters.into_iter().map(corner).filter(|corner| corner.turn >= CORNER_TURN).collect()
}
