//! Gauss panels on a smooth stretch, halved until each is short beside its distance to trouble.
//!
//! Trouble is any other stretch of the boundary, α, a hole's inner point, and the complex zeros of
//! the derivative, which make a curve bend.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::rule::{Site, gauss_rate};
use super::{Gap, Mesher, TooMany};
use crate::geometry::{Chord, length};
use crate::numerics::gauss;

/// Nodes for each unit of length are fewest with trouble 1.5 to 3 half-lengths from a panel's middle.
const MIN_REACH: f64 = 1.45;
/// Trouble farther than this many half-lengths would save no more nodes.
const MAX_REACH: f64 = 30.0;
/// A panel is sampled at this many equal intervals to see it bend.
const INTERVALS: usize = 4;
/// The parameter holds no shorter panel.
const SHORTEST: f64 = 1e-14;
/// Within one curve, a gap is narrower than this share of the way to the nearer joint.
const GAP_SHARE: f64 = 0.01;
/// The error of a difference of two points of order 1.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Appends the sites for the parameters `from..to` of a piece. Returns the least distance to another
/// stretch of the boundary in units of a loop's parameter t, as the trapezoidal rule would feel it.
pub(super) fn cover(
    mesher: &mut Mesher,
    index: usize,
    from: f64,
    to: f64,
    sites: &mut Vec<Site>,
) -> Result<f64, TooMany> {
    let piece = &mesher.curve.pieces()[index];
    let mut strip = f64::INFINITY;
    let mut pending = if to - from > SHORTEST { vec![(from, to)] } else { Vec::new() };
    while let Some((from, to)) = pending.pop() {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let derivatives: [Complex64; INTERVALS + 1] =
            std::array::from_fn(|k| piece.derivative(from + (to - from) * k as f64 / INTERVALS as f64));
        let speed = derivatives.iter().map(|d| length(*d)).fold(0.0, f64::max);
        let bend = derivatives.windows(2).map(|pair| length((pair[1] / pair[0]).ln())).fold(0.0, f64::max);
        let own_reach = (2.0 / (INTERVALS as f64 * bend)).min(MAX_REACH);
        // A whole loop looks straight to samples that fall a turn apart.
        let too_long = own_reach < MIN_REACH || (mesher.curve.is_loop() && half > 0.2);
        if !too_long || half < SHORTEST {
            let (place, tangent) = (piece.point(middle), derivatives[INTERVALS / 2]);
            // On its own piece, only a stretch that runs back is another sheet.
            let other_sheet = |chord: &Chord| {
                chord.piece != index
                    || ((chord.b - chord.a) * tangent.conj()).re < -0.3 * length((chord.b - chord.a) * tangent)
            };
            let within = if mesher.curve.is_loop() { 2.0 * mesher.size } else { own_reach * half * speed };
            let (distance, gap) = mesher.clearance(place, within, other_sheet);
            let reach = own_reach.min(mesher.short_of_inner(place, distance) / (half * speed));
            let digits = mesher.digits(place, 2.0 * half * speed);
            let order = (digits / gauss_rate(reach.max(MIN_REACH))).ceil().max(2.0) as usize;
            let nodes = || gauss::rule(order).iter().map(|(x, w)| (from + 2.0 * half * x, 2.0 * half * w));
            // Ripples too small to bend the samples still show in the integral of the derivative.
            let resolved = || {
                let integral: Complex64 = nodes().map(|(s, weight)| piece.derivative(s) * weight).sum();
                let allowed = 2.0 * half * speed * (-digits).exp() + ROUNDING * (length(place) + mesher.size);
                length(integral - (piece.point(to) - piece.point(from))) <= allowed
            };
            if half < SHORTEST || (reach >= MIN_REACH && resolved()) {
                // A piece's neighbours come near it at its ends without leaving a gap.
                let to_ends = length(place - piece.start()).min(length(place - piece.end()));
                let is_gap = |gap: &Gap| gap.curves[0] != gap.curves[1] || gap.width < GAP_SHARE * to_ends;
                mesher.note(gap.filter(is_gap));
                mesher.spend(order)?;
                sites.extend(nodes().map(|(s, weight)| Site {
                    piece: index,
                    from_end: false,
                    s,
                    weight,
                    order: order as u8,
                }));
                strip = strip.min((TAU * distance / speed).ln_1p());
                continue;
            }
        }
        pending.extend([(middle, to), (from, middle)]);
    }
    Ok(strip)
}
