//! The map at a cusp or a slit's tip p, where (ω(z) − ω(p))² ~ K(z − p).

use num_complex::Complex64;

use super::circular_map::CircularMap;
use crate::geometry::{Curve, PieceParameter};
use crate::numerics::{length, unit};

/// The step of a difference quotient along the opened curve, in pieces. Fitted:
/// `the_flow_leaves_a_joukowski_airfoil_at_its_finite_speed`.
const STEP: f64 = 1e-10;
/// That step where the curve is smooth, so that the errors on its two sides cancel. Fitted:
/// `the_flow_leaves_a_joukowski_airfoil_at_its_finite_speed`.
const STEP_ON_LOOP: f64 = 1e-6;
/// A wedge that is narrower than this, over that step, is a cusp. Fitted:
/// `the_flow_leaves_a_joukowski_airfoil_at_its_finite_speed`.
const CUSP_ANGLE: f64 = 1e-4;

impl CircularMap {
    /// K in local coordinates at a parameter of a curve; `None` if no cusp reaches into the region there.
    pub(crate) fn cusp_coefficient(&self, index: usize, t: f64) -> Option<Complex64> {
        let (plane, given, opened) =
            (&self.solution.plane, &self.region().local()[index], &self.opened().local()[index]);
        let (openings, tip) = (plane.openings.as_ref()?, plane.piece_parameter(index, t));
        let way = |curve: &Curve, [from, to]: [PieceParameter; 2]| {
            curve.short_way(from, to).unwrap_or_else(|| curve.precise(to) - curve.precise(from))
        };
        let step = if opened.is_loop() || tip.offset != 0.0 { STEP_ON_LOOP } else { STEP };
        let [(u, z), (other_u, other_z)] = [-step, step].map(|step| {
            let parameters = [tip, tip.advanced(step, opened.pieces().len())];
            (
                way(opened, parameters),
                way(given, parameters.map(|parameter| openings.close_parameter(index, parameter))),
            )
        });
        let is_opened = length(unit(z) - unit(other_z)) < CUSP_ANGLE && length(unit(u) + unit(other_u)) < CUSP_ANGLE;
        let derivative = is_opened.then(|| self.local_forward(opened.precise(tip), true)[1])?;
        Some(0.5 * derivative * derivative * (u * u / z + other_u * other_u / other_z))
    }
}
