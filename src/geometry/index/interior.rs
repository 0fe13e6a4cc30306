//! Points far from the boundary, by branch and bound over squares: a clearance changes no faster than the point moves.

use std::collections::BinaryHeap;
use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64 as C;

use super::outline::Outline;
use crate::numerics::{Bounds, Interval, length, unit};

/// The search ends when no point can have this many times the best clearance. Fitted: `inner_points_are_deep`.
const GOOD_ENOUGH: f64 = 1.15;

/// The most squares that are split. Only thin shapes, and regions that are full of holes, need more. Fitted:
/// `thin_shapes_have_inner_points`.
const MAX_SQUARES: usize = 1000;

/// From how many places on the boundary a thin shape is probed. Fitted: `thin_shapes_have_inner_points`.
const PROBES: usize = 32;

/// As shares of the radius of a disc with a curve's area: the clearance that needs no search, and the least that a
/// short one may end with. Fitted: `inner_points_are_deep`.
const FAT: Interval<f64> = Interval { least: 0.5, most: 0.65 };
/// The steps of that search, as shares of the clearance so far. Fitted: `inner_points_are_deep`.
const CLIMBS: [f64; 4] = [0.5, 0.4, 0.25, 0.12];

/// Most holes are fat, and any point near their middle will do. This finds one from the chords alone, if there is one.
pub(crate) fn fat_middle(outline: &Outline) -> Option<C> {
    let radius = (outline.area.abs() / PI).sqrt();
    let with_clearance = |point: C| (outline.clearance(point, radius), point);
    let mut best = with_clearance(Bounds::of(outline.chords.iter().map(|chord| chord.a)).center());
    if !outline.side(best.1, 0.0).inside {
        return None;
    }
    for (share, turn) in CLIMBS.into_iter().zip([C::ONE, C::new(1.0, 1.0) / SQRT_2].into_iter().cycle()) {
        if best.0 < FAT.most * radius {
            let around = [C::ONE, C::I, -C::ONE, -C::I].map(|way| with_clearance(best.1 + share * best.0 * turn * way));
            best = around.into_iter().fold(best, |best, other| if other.0 > best.0 { other } else { best });
        }
    }
    (best.0 >= FAT.least * radius).then_some(best.1)
}

/// A point near the centre of the largest disc inside `outline`, where `clearance` is the signed distance to the
/// boundary. The centroid is preferred, so that symmetric shapes get their centre.
pub(crate) fn deepest(outline: &Outline, clearance: impl Fn(C) -> f64) -> C {
    let (bounds, centroid) = (outline.bounds(), centroid(outline));
    let first = (clearance(centroid), centroid);
    let mut best = first;
    // No disc inside has more area than the curve.
    let limit = (outline.area.abs() / PI).sqrt();
    let mut squares = vec![(bounds.center(), 0.5 * bounds.size())];
    // Positive doubles are ordered as their bits are.
    let mut queue = BinaryHeap::from([(limit.to_bits(), 0)]);
    let mut splits = 0;
    while let Some((bound, index)) = queue.pop().filter(|top| f64::from_bits(top.0) > GOOD_ENOUGH * best.0) {
        splits += 1;
        if splits > MAX_SQUARES {
            best = probe(outline, &clearance).fold(best, |best, other| if other.0 > best.0 { other } else { best });
            break;
        }
        let (center, half) = (squares[index].0, 0.5 * squares[index].1);
        for corner in [C::new(1.0, 1.0), C::new(-1.0, 1.0), C::new(-1.0, -1.0), C::new(1.0, -1.0)] {
            let point = center + half * corner;
            let depth = clearance(point);
            best = if depth > best.0 { (depth, point) } else { best };
            let reachable = (depth + SQRT_2 * half).min(f64::from_bits(bound));
            if reachable > 0.0 {
                queue.push((reachable.to_bits(), squares.len()));
                squares.push((point, half));
            }
        }
    }
    if GOOD_ENOUGH * first.0 >= best.0 { centroid } else { best.1 }
}

/// The centroid, without its rounding error where it is plainly the middle of the curve's box.
fn centroid(outline: &Outline) -> C {
    if let Some(ellipse) = outline.curve.conic() {
        return ellipse.center;
    }
    let (centroid, middle) = (outline.moments().1, Bounds::of(outline.chords.iter().map(|chord| chord.a)).center());
    if length(centroid - middle) <= outline.resolution { middle } else { centroid }
}

/// Points on inward normals at every scale, with their clearances: however thin the shape, some lie well inside.
fn probe(outline: &Outline, clearance: &impl Fn(C) -> f64) -> impl Iterator<Item = (f64, C)> {
    let size = outline.bounds().size();
    outline.chords.iter().step_by(outline.chords.len().div_ceil(PROBES)).flat_map(move |chord| {
        let (point, derivative) = outline.curve.pieces()[chord.piece].eval(0.5 * (chord.s0 + chord.s1));
        let inward = C::I * unit(derivative) * outline.area.signum();
        let steps = std::iter::successors(Some(size), |step| Some(0.5 * step));
        let mut settled = false;
        steps.take_while(|&step| step > 0.25 * outline.resolution).map_while(move |step| {
            let candidate = point + step * inward;
            let depth = (!settled).then(|| clearance(candidate))?;
            // A disc that touches the starting point only shrinks from here on.
            settled = depth > 0.9 * step;
            Some((depth, candidate))
        })
    })
}
