//! The nodes next to a joint between two pieces.
//!
//! At a corner where the region's angle is π/λ the map goes as r^λ (Lehman, 1957). That is an entire function of
//! u = ln r, so the nodes are Gauss panels in u. What limits them is the corner's other side: across
//! a body of angle β it is a pole at Im u = ±β. The error allowed relative to r^λ grows towards the
//! tip, so the orders fall, and the panels end where the singularity is below the error.
//!
//! A joint with a continuous tangent is the same with λ = 2 (a jump in curvature) or 3 (a spline's knot).

use std::f64::consts::{E, LN_2, PI, TAU};

use num_complex::Complex64;

use super::mesher::{Mesher, THIN_DIGITS, orientation};
use super::rule::{Site, gauss_rate};
use crate::geometry::{Chord, Curve};
use crate::numerics::{gauss, length};

// These are fitted unless they say otherwise, and pinned by `tests/maps/corners.rs` and the cornered regions of
// `tests/maps/tolerance.rs`.

/// A body thinner than this angle is a cusp: its nodes, which go as 1/β, would have no end.
const CUSP_ANGLE: f64 = 2e-3;
/// Derived: tangents nearer than this differ only by rounding.
const SAME_DIRECTION: f64 = 1e-9;
/// For a rough map, a cusp is followed until it is as thin as this angle.
const CUSP_STAND_IN: f64 = 0.015;
/// The widest strip that is relied on, since the sides are not quite straight.
const WIDEST_STRIP: f64 = 0.8 * PI;
/// A panel's length in u for each unit of the strip's width, and at most.
const PANEL_SHAPE: f64 = 3.0;
const LONGEST_PANEL: f64 = 6.0;
/// The panels' least L, over ln(π/β): with fewer nodes a thin body's equation can be singular.
const MIN_DIGITS: f64 = 2.0;
/// A plain Gauss panel up to the joint is used alone up to this order.
const LONE_END_ORDER: usize = 14;
/// After panels in u, that panel has this order.
const LAST_END_ORDER: usize = 3;
/// ln of the factor in front of such a panel's error.
const END_DIGITS: f64 = 1.5;
/// Below this λ the tip is left out: a panel there would not resolve the two sides.
const SHARP: f64 = 0.75;
/// The nearest that a node comes to a corner, in the frame. Derived: [`DoubleDouble`](crate::numerics::DoubleDouble)
/// still holds five digits of that.
pub(super) const NEAREST: f64 = 1e-27;
/// The parameter at which a side's direction is its tangent's, and those at which its bending shows.
const TANGENT: f64 = 1e-20;
const BENDING: f64 = 2e-3;

/// One of a joint's two sides.
#[derive(Clone, Copy)]
struct Flank {
    /// The far end of the zone.
    end: Site,
    /// Distance goes as this power of the parameter: 2 or 3 where a Bézier curve starts from rest.
    power: f64,
}

pub(super) struct Corner {
    position: Complex64,
    /// The start of the next piece, then the end of the one before.
    sides: [Flank; 2],
    /// The zones' outer radius, and the least inner one.
    radius: f64,
    nearest: f64,
    /// The region's angle.
    angle: f64,
    strip: f64,
    /// The terms that are not analytic, as (size at the zone's end, power of r).
    singularities: [(f64, f64); 4],
    /// L at the zone's end; and for errors that have one sign all round the curve, so that they add up.
    digits: f64,
    whole_digits: f64,
}

impl Corner {
    /// The joint at the start of piece `joint`, from which the curve runs nearly straight for the length `flat`.
    pub(super) fn new(mesher: &Mesher, joint: usize, flat: f64) -> Self {
        let curve = mesher.curve;
        let count = curve.pieces().len();
        let position = curve.pieces()[joint].start();
        let ends = [(joint, false), ((joint + count - 1) % count, true)].map(|(piece, from_end)| Site {
            piece,
            from_end,
            s: 0.0,
            weight: 0.0,
            order: 0,
        });
        let touches = |chord: &Chord| {
            (chord.piece == ends[0].piece && chord.s0 == 0.0) || (chord.piece == ends[1].piece && chord.s1 == 1.0)
        };
        let at = |side: usize, s: f64| Site { s, ..ends[side] };
        let half_piece = |side: usize| length(at(side, 0.5).offset(curve));
        let within = mesher.short_of_inner(position, 2.0 * half_piece(0).min(half_piece(1)));
        let clearance = mesher.clearance(position, at(0, TANGENT).derivative(curve), within, |chord| !touches(chord));
        let mut radius = 0.5 * clearance.distance;

        let sign = orientation(mesher.region, mesher.index);
        let angle_between = |[a, b]: [Site; 2]| (sign * (b.offset(curve) / a.offset(curve)).arg()).rem_euclid(TAU);
        let zone_ends = |radius: f64| ends.map(|end| at_distance(curve, end, radius));
        let mut angle = angle_between([at(0, TANGENT), at(1, TANGENT)]);
        if angle.min(TAU - angle) < SAME_DIRECTION {
            // The tangents of a cusp do not tell on which side the region lies.
            angle = if angle_between(zone_ends(1e-2 * radius)) > PI { TAU } else { 0.0 };
        }
        let body = if TAU - angle < CUSP_ANGLE { CUSP_STAND_IN } else { TAU - angle };
        let powers = ends.map(|end| power(curve, Site { s: TANGENT, ..end }).round().max(1.0));
        // The zone must be a wedge: its sides may not close in, nor their speed stray from its power law.
        let is_wedge = |sites: [Site; 2]| {
            let steady = (0..2).all(|side| (power(curve, sites[side]) / powers[side] - 1.0).abs() < 0.25);
            steady && (TAU - angle < CUSP_ANGLE || angle < PI || TAU - angle_between(sites) > 0.7 * body)
        };
        while radius > NEAREST && !is_wedge(zone_ends(radius)) {
            radius *= 0.7;
        }
        let mut nearest = NEAREST;
        if TAU - angle < CUSP_ANGLE {
            nearest = radius;
            while nearest > NEAREST && (CUSP_STAND_IN..PI).contains(&(TAU - angle_between(zone_ends(0.5 * nearest)))) {
                nearest *= 0.5;
            }
        }
        // The panels beyond the zone measure from the piece's start, and must meet it exactly.
        let sites = zone_ends(radius).map(|site| Site { s: (1.0 - (1.0 - site.s)).max(f64::EPSILON), ..site });
        let sides = [0, 1].map(|side| Flank { end: sites[side], power: powers[side] });

        // A narrow corner of the region flattens the map, and a cusp more so the nearer one comes.
        let opening = if angle < 1.0 { angle.max(angle_between(sites)) } else { angle };
        let singularities = singularities(curve, sides, radius, angle, PI / opening);
        let strip = if TAU - angle < CUSP_ANGLE || angle < PI { body } else { body.min(TAU - angle_between(sites)) };
        // Cauchy's formula divides by the angle at the tip.
        let narrowness = (-angle.ln()).clamp(0.0, THIN_DIGITS);
        Self {
            position,
            sides,
            radius,
            angle,
            strip: strip.min(WIDEST_STRIP),
            singularities,
            nearest,
            whole_digits: mesher.digits(position, mesher.size),
            digits: mesher.digits(position, radius * radius / flat.max(radius)) + clearance.extra_digits + narrowness,
        }
    }

    /// The share of its piece that a side's zone covers.
    pub(super) fn reach(&self, before: bool) -> f64 {
        self.sides[usize::from(before)].end.s
    }

    pub(super) fn cusp(&self) -> Option<Complex64> {
        (TAU - self.angle < CUSP_ANGLE).then_some(self.position)
    }

    pub(super) fn leaves_out_tip(&self) -> bool {
        PI / self.angle < SHARP
    }

    /// The sites of one side, from the zone's end towards the joint.
    pub(super) fn zone(&self, before: bool) -> Vec<Site> {
        let Flank { end, power } = self.sides[usize::from(before)];
        let mut sites = Vec::new();
        let end_panel = |sites: &mut Vec<Site>, reach: f64, order: usize| {
            sites.extend(gauss::rule(order).iter().rev().map(|(x, w)| Site {
                s: reach * x,
                weight: reach * w,
                order: order as u8,
                ..end
            }));
        };
        // The nearest singularity lies at twice the zone's radius or farther.
        let smooth_order = |u: f64| {
            let reach = 2.0 * ((LN_2 - u) / power).exp() - 1.0;
            ((self.digits + u) / gauss_rate(reach)).ceil().max(power) as usize
        };
        let margin = if self.leaves_out_tip() { 0.0 } else { END_DIGITS };
        // Gauss nodes crowd towards a panel's end as 1/order², which is where its error sits.
        let suffices =
            |u: f64, order: usize| self.singular_digits(u - 2.0 * power * (order as f64).ln()) + margin <= 0.0;
        if !self.leaves_out_tip()
            && let Some(order) = (smooth_order(0.0)..=LONE_END_ORDER).find(|&order| suffices(0.0, order))
        {
            end_panel(&mut sites, end.s, order);
            return sites;
        }
        let last_order = if self.leaves_out_tip() { 1 } else { LAST_END_ORDER };
        let deepest = (self.nearest / self.radius).ln().min(-1.0);
        let mut depth = -1.0;
        while depth > deepest && !suffices(depth, last_order) {
            depth -= 0.25;
        }
        let panels = (-depth / (PANEL_SHAPE * self.strip).min(LONGEST_PANEL)).ceil();
        let width = -depth / panels;
        for panel in 0..panels as usize {
            let top = -width * panel as f64;
            let order = self.log_order(top, width);
            for (x, w) in gauss::rule(order) {
                let s = end.s * ((top - width * x) / power).exp();
                sites.push(Site { s, weight: s * w * width / power, order: order as u8, ..end });
            }
        }
        if !self.leaves_out_tip() {
            end_panel(&mut sites, end.s * (depth / power).exp(), smooth_order(depth).max(last_order));
        }
        sites
    }

    /// ln of the singular terms at u = ln(r/radius), over the error allowed.
    fn singular_digits(&self, u: f64) -> f64 {
        self.digits + self.singularities.iter().map(|(size, power)| size * (power * u).exp()).sum::<f64>().ln()
    }

    /// The order of the panel from u = `top` down to `top − width`.
    fn log_order(&self, top: f64, width: f64) -> usize {
        // The equation of a thin body amplifies errors by π/β.
        let thinness = (PI / self.strip).ln();
        let across = (self.singular_digits(top - 0.2 * width).max(MIN_DIGITS) + thinness)
            / (2.0 * (2.0 * self.strip / width).asinh());
        let digits = self.digits + (PI / self.angle).min(1.0) * top;
        let beyond = digits
            / gauss_rate(1.0 + 2.0 * (LN_2 - top) / width).max(2.0 * (2.0 * self.strip / width).asinh().min(1.0));
        // Gauss's rule errs on e^u by about (e·width/8n)^2n.
        let integrates_exp = |&n: &usize| {
            2.0 * n as f64 * (8.0 * n as f64 / (E * width)).ln() + 0.5 * width >= digits.max(self.whole_digits + top)
        };
        let least = across.max(beyond).ceil().max(2.0) as usize;
        (least..gauss::MAX_ORDER).find(integrates_exp).unwrap_or(gauss::MAX_ORDER)
    }
}

/// The map's terms that are not analytic at a joint: from the jumps in direction, in curvature and in
/// its derivative, and a bound on the rest. `exponent` is the power of r in the first.
fn singularities(curve: &Curve, sides: [Flank; 2], radius: f64, angle: f64, exponent: f64) -> [(f64, f64); 4] {
    // A side's direction from the joint turns by κr/2 + κ′r²/6.
    let [after, before] = sides.map(|Flank { end, .. }| {
        let turn = |s: f64| {
            let offset = Site { s, ..end }.offset(curve);
            (length(offset) / radius, (offset / Site { s: TANGENT, ..end }.offset(curve)).arg())
        };
        let ((near, a), (far, b)) = (turn(BENDING * end.s), turn(2.0 * BENDING * end.s));
        let second = (b / far - a / near) / (far - near);
        (a / near - second * near, second, turn(end.s).1.abs())
    });
    let regular = sides.iter().all(|side| side.power == 1.0);
    [
        ((PI - angle).abs().min(1.0), exponent),
        (
            if regular { (after.0 + before.0).abs().min(1.0) } else { 1.0 },
            exponent + if regular { 1.0 } else { 1.0 / 3.0 },
        ),
        ((after.1 - before.1).abs().min(1.0), exponent + 2.0),
        (0.1 * (after.2 + before.2), exponent + 3.0),
    ]
}

/// The local exponent of distance against parameter.
fn power(curve: &Curve, site: Site) -> f64 {
    site.s * site.derivative(curve).norm() / site.offset(curve).norm()
}

/// The site at `distance` from the joint, within the nearer half of its piece.
fn at_distance(curve: &Curve, end: Site, distance: f64) -> Site {
    const STEPS: usize = 6;
    let mut site = Site { s: 0.5, ..end };
    for _ in 0..STEPS {
        let ratio = distance / length(site.offset(curve));
        site.s = (site.s * ratio.powf(1.0 / power(curve, site).clamp(1.0, 3.0))).min(0.5);
    }
    site
}
