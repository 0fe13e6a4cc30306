//! The checks that curves bound a region: each is simple, no two meet, and the holes lie side by side inside.

mod contact;

use std::f64::consts::TAU;

use num_complex::Complex64 as C;
use rayon::prelude::*;

use self::contact::Contact;
use super::curve::{Curve, Shape};
use super::index::{Chord, Outline, Outlines};
use super::region_error::{Boundary, RegionError, RegionErrorKind as Kind};
use super::retrace::Retrace;
use crate::numerics::{dot, length};

/// The first fault, the same for any number of threads. The first `holes` curves are holes.
pub(crate) fn first_fault(outlines: &Outlines, holes: usize) -> Option<RegionError> {
    let all = &outlines.all;
    let report = |(fault, point): (RegionError, C), curves: &[usize]| {
        let size = curves.iter().map(|&index| all[index].bounds().size()).fold(f64::INFINITY, f64::min);
        let names: Vec<Boundary> = curves.iter().map(|&index| Boundary::of(index, holes)).collect();
        fault.of(names).at(outlines.frame.to_user(point), size * outlines.frame.scale)
    };
    let meeting = |i: usize, j: usize| common_fault(&all[i], &all[j]).map(|fault| report(fault, &[i, j]));
    let misplaced = |hole: usize| {
        let point = all[hole].chords[0].a;
        let (mut around, mut beside) = (Vec::new(), Vec::new());
        outlines.visit_around(point, 0.0, |index, outline| {
            if index != hole {
                let side = outline.side(point, outline.resolution);
                around.extend(side.inside.then_some(index));
                beside.extend(side.close.then_some(index));
            }
        });
        // Many copies of one curve lie neither in nor outside each other, and would all be compared.
        beside.sort_unstable();
        if let Some(fault) = beside.into_iter().find_map(|other| meeting(hole.min(other), hole.max(other))) {
            return Some(fault);
        }
        let (other, kind, predicate) = match around.into_iter().min() {
            Some(other) if other < holes => (other, Kind::NestedHoles, "lies inside"),
            None if holes < all.len() => {
                let swapped = all[hole].side(all[holes].chords[0].a, 0.0).inside;
                (holes, Kind::HoleOutside, if swapped { "surrounds" } else { "lies outside" })
            }
            _ => return None,
        };
        // One point speaks for the whole curve only if the two do not meet.
        meeting(hole.min(other), hole.max(other))
            .or_else(|| Some(report((RegionError::new(kind, predicate), point), &[hole, other])))
    };
    // Pairs come last: among many nested curves, every one would be a pair with every other.
    first_found(all.len(), &|index| own_fault(&all[index], index < holes).map(|fault| report(fault, &[index])))
        .or_else(|| first_found(holes, &misplaced))
        .or_else(|| outlines.find_pair(meeting))
}

fn first_found(count: usize, fault: &(dyn Fn(usize) -> Option<RegionError> + Sync)) -> Option<RegionError> {
    (0..count).into_par_iter().find_map_first(fault)
}

/// Why a curve is not simple and regular, and where.
fn own_fault(outline: &Outline, is_hole: bool) -> Option<(RegionError, C)> {
    /// Relative to the region; the squares of such a curve's finest details are still in range. Derived from the range
    /// of doubles.
    const MIN_RESOLUTION: f64 = 1e-75;
    let chords = &outline.chords;
    if outline.resolution < MIN_RESOLUTION || chords.len() < 3 {
        return Some((RegionError::new(Kind::ZeroSize, "is too small beside the other curves"), chords[0].a));
    }
    if outline.curve.conic().is_some() {
        return None;
    }
    // Ahead of a cusp that reaches into the region lies the region.
    let points_away = |&&cusp: &&usize| outline.is_inside_ahead_of(cusp) == is_hole;
    if let Some(point) = outline.stationary_point.or(outline.cusps.iter().find(points_away).map(|&cusp| chords[cusp].a))
    {
        let fault = RegionError::new(Kind::NotSmooth, "has a vanishing derivative");
        let advice = "a corner, or a cusp that points away from the region, must be a joint between two pieces";
        return Some((fault.advising(advice), point));
    }
    let Some(retrace) = &outline.retrace else { return simple_fault(outline) };
    if !(retrace.has_core || is_hole) {
        return Some((RegionError::new(Kind::Spike, "is a slit, and has no inside"), chords[0].a));
    }
    let region_is_left = outline.anticlockwise != is_hole;
    slit_fault(retrace, outline.resolution).or_else(|| {
        let junction = retrace.junctions().into_iter().find(|junction| junction.clockwise != Some(region_is_left))?;
        let fault = if retrace.has_core && junction.clockwise.is_some() {
            RegionError::new(Kind::Spike, "has a spike of zero width that points away from the region")
        } else {
            RegionError::new(Kind::SelfCrossing, "crosses itself where its slit branches")
                .advising("take the branches in turn, the same way round at every junction")
        };
        Some((fault, junction.point))
    })
}

fn spike(point: C) -> (RegionError, C) {
    let fault = RegionError::new(Kind::Spike, "doubles back in a spike of zero width");
    (fault.advising("a slit must come back over the same pieces"), point)
}

fn self_contact(contact: &Contact, outline: &Outline) -> (RegionError, C) {
    let predicate = if crosses(contact, [outline; 2]) { "crosses itself" } else { "touches itself" };
    (RegionError::new(Kind::SelfCrossing, predicate), contact.point)
}

fn on_one_arc(outline: &Outline, i: usize, j: usize) -> bool {
    let piece = outline.chords[i].piece;
    piece == outline.chords[j].piece && matches!(outline.curve.pieces()[piece].shape(), Shape::Arc(_))
}

/// Where a curve without slits meets itself.
fn simple_fault(outline: &Outline) -> Option<(RegionError, C)> {
    let chords = &outline.chords;
    let previous = |index: usize| (index + chords.len() - 1) % chords.len();
    // Chords turn by less than 45° between them, so only a joint that turns by more than 90° can fold back.
    let folds = |&index: &usize| {
        let (before, after) = (&chords[previous(index)], &chords[index]);
        (after.s0 == 0.0 || outline.cusps.contains(&index)) && dot(before.b - before.a, after.b - after.a) < 0.0
    };
    let joints = || (0..chords.len()).filter(folds).map(|index| (outline.span(previous(index)), outline.span(index)));
    if let Some((_, after)) = joints().find(|(before, after)| contact::is_spike(before, after)) {
        return Some(spike(after.chord.a));
    }
    let apart = |i: usize, j: usize| {
        let are_neighbours = previous(j) == i || previous(i) == j || on_one_arc(outline, i, j);
        if are_neighbours { None } else { chord_contact(outline, i, outline, j) }
    };
    let contact = joints()
        .find_map(|(before, after)| contact::beside_joint(before, after))
        .or_else(|| outline.tree.root().find_within(&apart))?;
    Some(self_contact(&contact, outline))
}

/// Where the edges of a curve with slits meet, other than at their junctions.
fn slit_fault(retrace: &Retrace, resolution: f64) -> Option<(RegionError, C)> {
    if let [edge] = &retrace.edges[..]
        && edge.piece.is_line()
    {
        return None;
    }
    let pieces = retrace.edges.iter().map(|edge| edge.piece.clone()).collect();
    let outline = Outline::of_pieces(0, Curve::trusted(pieces), resolution);
    let junction = |chord: usize, end: usize| {
        let Chord { piece, s0, s1, .. } = outline.chords[chord];
        [s0 == 0.0, s1 == 1.0][end].then(|| retrace.edges[piece].ends[end])
    };
    let fault = |i: usize, j: usize| {
        let is_shared = |&[a, b]: &[usize; 2]| junction(i, a).is_some() && junction(i, a) == junction(j, b);
        let Some(ends) = [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().find(is_shared) else {
            let follow = i.abs_diff(j) == 1 && outline.chords[i].piece == outline.chords[j].piece;
            let contact =
                (!follow && !on_one_arc(&outline, i, j)).then(|| chord_contact(&outline, i, &outline, j))??;
            return Some(self_contact(&contact, &outline));
        };
        let spans = [i, j].map(|chord| outline.span(chord));
        let reversed = spans.map(|span| span.piece.reversed());
        let before = if ends[0] == 1 { spans[0] } else { spans[0].reversed(&reversed[0]) };
        let after = if ends[1] == 0 { spans[1] } else { spans[1].reversed(&reversed[1]) };
        if dot(before.chord.b - before.chord.a, after.chord.b - after.chord.a) >= 0.0 {
            None
        } else if contact::is_spike(&before, &after) {
            Some(spike(after.chord.a))
        } else {
            let point = contact::beside_joint(before, after)?.point;
            Some((RegionError::new(Kind::SelfCrossing, "touches itself"), point))
        }
    };
    outline.tree.root().find_within(&fault)
}

/// How and where two curves meet.
fn common_fault(one: &Outline, other: &Outline) -> Option<(RegionError, C)> {
    let contact = one.tree.root().find_across(other.tree.root(), &|i, j| chord_contact(one, i, other, j))?;
    let fault = if crosses(&contact, [one, other]) {
        RegionError::new(Kind::Crossing, "crosses")
    } else {
        RegionError::new(Kind::Touching, "touches").advising("curves need a gap between them, however narrow")
    };
    Some((fault, contact.point))
}

fn chord_contact(one: &Outline, i: usize, other: &Outline, j: usize) -> Option<Contact> {
    // Most pairs end here, before their spans cost any evaluation of the curves.
    if contact::separation(&one.chords[i], &other.chords[j]).0 > one.resolution.max(other.resolution) {
        return None;
    }
    contact::between(&one.span(i), &other.span(j))
}

/// Whether the second curve passes from one side of the first to the other: then their four branches alternate.
fn crosses(contact: &Contact, outlines: [&Outline; 2]) -> bool {
    /// How far the shortest branch is followed, as a share of a piece. Fitted: `self_crossings_are_found_and_placed`.
    const STEP: f64 = 1e-3;
    /// Derived: the bits of a double.
    const BISECTIONS: usize = 52;
    let branch = |which: usize, step: f64| {
        let (curve, (piece, s)) = (&outlines[which].curve, contact.parameters[which]);
        curve.point(TAU * (piece as f64 + s + step) / curve.pieces().len() as f64) - contact.point
    };
    let lengths = [(0, -STEP), (0, STEP), (1, -STEP), (1, STEP)].map(|(which, step)| length(branch(which, step)));
    let radius = lengths.into_iter().fold(f64::INFINITY, f64::min);
    // Tangent branches are in their true order only on a common circle.
    let on_circle = |which: usize, full_step: f64| {
        let (mut step, mut change) = (0.0, full_step);
        for _ in 0..BISECTIONS {
            change *= 0.5;
            step += if length(branch(which, step + change)) < radius { change } else { 0.0 };
        }
        branch(which, step)
    };
    let [first, second] = [0, 1].map(|which| [-STEP, STEP].map(|step| on_circle(which, step)));
    let angle_error = 4.0 * outlines[0].resolution.max(outlines[1].resolution) / radius;
    let angle = |branch: C| (branch * first[0].conj()).arg().rem_euclid(TAU);
    let (divide, [p, q]) = (angle(first[1]), second.map(angle));
    angle_error < p.min(q)
        && p.min(q) < divide - angle_error
        && divide + angle_error < p.max(q)
        && p.max(q) < TAU - angle_error
}
