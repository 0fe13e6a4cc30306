//! Gauss panels on a smooth stretch, halved until each is short beside its distance to the nearest singularity.
//!
//! With a singularity on the Bernstein ellipse ρ of a panel, n Gauss nodes err by ρ^(−2n) (Trefethen, *Approximation Theory and
//! Approximation Practice*, chapter 19). Singularities lie at or behind any other stretch of the boundary, at α, at a hole's inner
//! point, and at the complex zeros of the derivative, which make a curve bend.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::mesher::{Clearance, Gap, Mesher, TooMany, runs_back};
use super::rule::{Site, gauss_rate};
use crate::Result;
use crate::geometry::{Chord, Piece};
use crate::numerics::{gauss, length};

// These are fitted unless they say otherwise, and pinned by the close and the packed regions of `tests/maps/tolerance.rs`.

/// Nodes for each unit of length are fewest with a singularity 1.5 to 3 half-lengths from a panel's middle.
const MIN_REACH: f64 = 1.45;
/// A singularity farther than this many half-lengths would save no more nodes.
const MAX_REACH: f64 = 30.0;
/// A panel is sampled at this many equal intervals to see it bend.
const INTERVALS: usize = 4;
/// Half of the longest panel on a loop.
const LONGEST_ON_LOOP: f64 = 0.2;
/// The √2 of [`to_singularity`], with a margin.
const GATHERING: f64 = 0.9;
/// Panels far longer than a gap is wide hold waves that the gap does not damp, and that gather errors from sweep to
/// sweep. So their reach in widths is at most this power of the error allowed over rounding: 9 at a tolerance of 1e-10.
const GAP_EXPONENT: f64 = 0.22;
/// But the neck between two smooth curves, which is √g long, takes no more than about this many panels.
const NECK_PANELS: f64 = 80.0;
/// The most at any tolerance beside a curve with corners, where a gap can be a long channel.
const CHANNEL_WIDTHS: f64 = 9.0;
/// Derived: the parameter holds no shorter panel.
const SHORTEST: f64 = 1e-14;
/// Within one curve, a gap is narrower than this share of the way to the nearer joint.
const GAP_SHARE: f64 = 0.01;
/// The factor in front of e^(−L) in Gauss's error on the Cauchy kernel, with a margin.
const KERNEL_FACTOR: f64 = 20.0;
/// Derived: the error of a difference of two points of order 1.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The least distances to a singularity in a loop's parameter t, as the trapezoidal rule would feel them.
pub(super) struct Strips {
    /// To what lies on or behind other stretches of the boundary.
    pub(super) across: f64,
    /// To a zero of the derivative.
    pub(super) bend: f64,
}

/// Appends the sites for the parameters `from..to` of a piece.
pub(super) fn cover(
    mesher: &mut Mesher,
    index: usize,
    from: f64,
    to: f64,
    sites: &mut Vec<Site>,
) -> Result<Strips, TooMany> {
    let piece = &mesher.curve.pieces()[index];
    let is_loop = mesher.curve.is_loop();
    let mut strips = Strips { across: f64::INFINITY, bend: f64::INFINITY };
    let mut pending = if to > from { vec![(from, to)] } else { Vec::new() };
    while let Some((from, to)) = pending.pop() {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let shape = Stretch::of(piece, from, to);
        let own_reach = (shape.radius / (half * shape.speed)).min(MAX_REACH);
        // A whole loop looks straight to samples that fall a turn apart.
        if half < SHORTEST || (own_reach >= MIN_REACH && !(is_loop && half > LONGEST_ON_LOOP)) {
            let position = piece.point(middle);
            // On its own piece, only a stretch that runs back is another sheet.
            let other_sheet = |chord: &Chord| chord.piece != index || runs_back(chord.b - chord.a, shape.tangent);
            let within = if is_loop { 2.0 * mesher.size } else { own_reach * half * shape.speed };
            let clearance = mesher.clearance(position, shape.tangent, within, other_sheet);
            let distance = to_singularity(mesher, position, &shape, &clearance, other_sheet);
            let reach = own_reach.min(mesher.short_of_inner(position, distance) / (half * shape.speed));
            let digits = mesher.digits(position, 2.0 * half * shape.speed) + clearance.extra_digits;
            let order = (digits / gauss_rate(reach.max(MIN_REACH))).ceil().max(2.0) as usize;
            let from_end = !is_loop && from >= 0.5;
            let panel = || {
                gauss::rule(order).iter().map(|(x, w)| {
                    let s = if from_end { (1.0 - to) + 2.0 * half * (1.0 - x) } else { from + 2.0 * half * x };
                    Site { piece: index, from_end, s, weight: 2.0 * half * w, order: order as u8 }
                })
            };
            // Ripples too small to bend the samples still show when the rule integrates the Cauchy kernel.
            let resolved = || {
                let aside = Complex64::I * shape.tangent * (reach * half * shape.speed / length(shape.tangent));
                let nodes: Vec<_> = panel()
                    .map(|site| (site.point(mesher.curve).high, site.derivative(mesher.curve) * site.weight))
                    .collect();
                let allowed = KERNEL_FACTOR * (-digits).exp()
                    + ROUNDING * (1.0 + (length(position) + mesher.size) / length(aside));
                [position + aside, position - aside].into_iter().all(|pole| {
                    let integral: Complex64 = nodes.iter().map(|(z, dz)| dz / (z - pole)).sum();
                    let exact = ((position - pole) / (piece.point(from) - pole)).ln()
                        + ((piece.point(to) - pole) / (position - pole)).ln();
                    length(integral - exact) <= allowed
                })
            };
            if half < SHORTEST || (reach >= MIN_REACH && (piece.is_line() || resolved())) {
                // A piece's neighbours come near it at its ends without leaving a gap.
                let to_ends = length(position - piece.start()).min(length(position - piece.end()));
                let foot =
                    clearance.foot.filter(|foot| foot.curve != mesher.index || foot.distance < GAP_SHARE * to_ends);
                mesher.note(foot.map(|foot| Gap {
                    position,
                    width: foot.distance,
                    curves: [mesher.index, foot.curve],
                }));
                mesher.curve_mesh.isolated &=
                    distance <= clearance.distance || reach * half * shape.speed <= clearance.distance;
                mesher.admit(sites.len() + order)?;
                sites.extend(panel());
                strips.across = strips.across.min((TAU * distance / shape.speed).ln_1p());
                strips.bend = strips.bend.min(TAU * shape.radius / shape.speed);
                continue;
            }
        }
        pending.extend([(middle, to), (from, middle)]);
    }
    Ok(strips)
}

/// How a stretch of a piece runs.
struct Stretch {
    /// The derivative at its middle, and the largest in size.
    tangent: Complex64,
    speed: f64,
    /// The length over which the derivative changes by its own size; for a circle, the radius.
    radius: f64,
}

impl Stretch {
    fn of(piece: &Piece, from: f64, to: f64) -> Self {
        let step = (to - from) / INTERVALS as f64;
        let derivatives: [Complex64; INTERVALS + 1] = std::array::from_fn(|k| piece.derivative(from + step * k as f64));
        let speed = derivatives.iter().map(|d| length(*d)).fold(0.0, f64::max);
        let bend = derivatives.windows(2).map(|pair| length((pair[1] / pair[0]).ln())).fold(0.0, f64::max);
        Self { tangent: derivatives[INTERVALS / 2], speed, radius: speed * step / bend }
    }
}

/// The distance to the map's nearest singularity. It may be at a neighbour's joint; but across a
/// gap g to a smooth stretch it lies inside, where the reflections in two circles gather, √(2gr) away
/// for their reduced radius r.
fn to_singularity(
    mesher: &Mesher,
    position: Complex64,
    shape: &Stretch,
    clearance: &Clearance,
    own: impl Fn(&Chord) -> bool,
) -> f64 {
    let Some(foot) = clearance.foot.as_ref().filter(|foot| foot.curve != mesher.index) else {
        return clearance.distance;
    };
    let neighbour = &mesher.region.local()[foot.curve];
    // Its bends nearby count too, as far as the singularity could lie.
    let piece = &neighbour.pieces()[foot.piece];
    let to_joint = if neighbour.is_loop() {
        f64::INFINITY
    } else {
        length(position - piece.start()).min(length(position - piece.end()))
    };
    if to_joint <= 1.5 * foot.distance {
        return foot.distance;
    }
    let span = (foot.distance * mesher.size).sqrt().min(LONGEST_ON_LOOP * length(piece.derivative(foot.s)))
        / length(piece.derivative(foot.s));
    let [from, to] =
        [foot.s - span, foot.s + span].map(|s| if neighbour.is_loop() { s } else { s.clamp(1e-3, 1.0 - 1e-3) });
    let reduced = 1.0 / (1.0 / shape.radius + 1.0 / Stretch::of(piece, from, to).radius);
    let damped = (mesher.error / f64::EPSILON).powf(GAP_EXPONENT);
    let widths = match mesher.curve_mesh.margin {
        None => f64::INFINITY,
        Some(_) if neighbour.is_loop() => damped.max((mesher.size / foot.distance).sqrt() / NECK_PANELS),
        Some(_) => damped.min(CHANNEL_WIDTHS),
    };
    let depth =
        (GATHERING * (foot.distance * reduced.min(0.5 * mesher.size)).sqrt()).min(to_joint).min(widths * foot.distance);
    if depth <= foot.distance {
        return foot.distance;
    }
    // A short chord marks a bend, which has singularities of its own.
    let is_third = |chord: &Chord| {
        if chord.curve == foot.curve {
            chord.piece != foot.piece || length(chord.b - chord.a) < depth
        } else {
            chord.curve != mesher.index || own(chord)
        }
    };
    let depth = mesher.alpha.map_or(depth, |alpha| depth.min(length(position - alpha)));
    mesher.region.nearest(position, depth, is_third).map_or(depth, |third| third.distance)
}
