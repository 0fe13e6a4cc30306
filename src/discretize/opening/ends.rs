//! Placing branch points: one towards each end of a thin part, on a tip or inside something fat.

use std::collections::VecDeque;
use std::f64::consts::PI;

use num_complex::Complex64 as C;

use super::body::Body;
use super::opening::{BranchPoint, Cut};
use super::thinness::{ThinStretch, stretches};
use crate::geometry::{Curve, PieceParameter};
use crate::numerics::{DoubleDouble, gauss, length, unit};

/// An opening must save this many nodes. Fitted: `fat_curves_are_left_alone`.
const LEAST_SAVING: f64 = 400.0;
/// A tip is a short part of the curve that turns by this much. Fitted: `bent_and_branched_bodies_tend_to_their_slits`.
const TIP_TURN: f64 = 0.75 * PI - 1e-3;
/// A tip with a corner that turns by this much has its branch point on that corner. Fitted: `rectangles`.
const BLUNT: f64 = 0.25 * PI;
/// A tip is the body's far end if it is shorter than this share of the outline and as near to its middle, and the
/// stretch is longer. Fitted: `bent_and_branched_bodies_tend_to_their_slits`.
const FAR_END: f64 = 0.1;
/// A part is fat if a point fits this deep in it, as a share of the length to be opened; deeper is better. Fitted:
/// `a_thin_neck_costs_no_more_for_being_thinner`.
const DEPTHS: [f64; 4] = [1.0, 0.5, 0.25, 0.125];
/// A wedge goes on widening after its stretch ends, and is better opened from this many times as far. Fitted:
/// `the_joukowski_airfoil_in_every_form`.
const FLARE: f64 = 6.0;
/// Where an opening's strength is compared with the others', as shares of its cut. Fitted:
/// `many_close_slits_do_not_depend_on_their_order`.
const PROBES: [f64; 3] = [0.2, 0.5, 0.8];

/// An opening that would pay.
pub(super) struct Candidate {
    pub(super) cut: Cut,
    pub(super) saving: f64,
    /// The stretches of its whole curve.
    pub(super) stretches: usize,
    /// Parameters on both sides of the cut.
    pub(super) probes: Vec<PieceParameter>,
}

/// A shortest stretch that turns by [`TIP_TURN`].
#[derive(Clone, Copy)]
struct Tip {
    /// The chords that start at its first and last vertex. The last may count on past the curve's end.
    chords: [usize; 2],
    middle: f64,
    length: f64,
}

#[derive(Clone, Copy)]
struct End {
    branch: BranchPoint,
    position: f64,
    is_tip: bool,
}

/// Openings for the thin parts of a body. No two run through the same part.
pub(super) fn candidates(body: &Body, curve: usize) -> Vec<Candidate> {
    let (stretches, on_slit) = stretches(body, 0.25 * LEAST_SAVING);
    let tips = if stretches.is_empty() { Vec::new() } else { tips(body) };
    let (mut candidates, mut is_served) = (Vec::new(), vec![false; stretches.len()]);
    for (index, stretch) in stretches.iter().enumerate() {
        let [a, b] = stretch.across;
        let end = |way: [f64; 2]| end(body, (&tips, &on_slit), stretch, way);
        let Some((p, q)) = (!is_served[index]).then(|| end([a, b]).zip(end([b, a]))).flatten() else { continue };
        let serves = |&other: &usize| {
            let [a, b] = stretches[other].across;
            (body.way(a, p.position) < body.way(a, b)) != (body.way(a, q.position) < body.way(a, b))
        };
        let served: Vec<usize> = (0..stretches.len()).filter(serves).collect();
        let saving: f64 = served.iter().map(|&other| stretches[other].nodes).sum();
        // Two openings from tip to tip could leave a neck with no tip to open it by.
        let is_whole = p.is_tip && q.is_tip;
        if saving < LEAST_SAVING || served.iter().any(|&other| is_served[other]) || is_whole && !candidates.is_empty() {
            continue;
        }
        served.iter().for_each(|&other| is_served[other] = true);
        let (p, q) = if body.way(p.position, q.position) <= body.way(q.position, p.position) { (p, q) } else { (q, p) };
        let (tip, way) = (if p.is_tip { p } else { q }, body.way(p.position, q.position));
        let probes = PROBES
            .iter()
            .flat_map(|share| [-1.0, 1.0].map(|side| body.piece_parameter(tip.position + side * share * way)));
        candidates.push(Candidate {
            cut: Cut { curve, ends: [p.branch, q.branch] },
            saving,
            stretches: stretches.len(),
            probes: probes.collect(),
        });
        if is_whole {
            break;
        }
    }
    candidates
}

/// The end of the body that the curve goes round between two positions.
fn end(body: &Body, (tips, on_slit): (&[Tip], &[bool]), stretch: &ThinStretch, [from, to]: [f64; 2]) -> Option<End> {
    let way = body.way(from, to);
    let cost = |tip: &Tip| (body.way(from, tip.middle) - 0.5 * way).abs() + tip.length;
    let within = tips.iter().filter(|tip| body.way(from, tip.middle) < way && tip.length <= 0.5 * way);
    // A cut from one slit's tip to another's could pass the solid part by, and leave it hanging by a point.
    let is_solid = |chord: usize| !on_slit[chord] && body.way(from, body.starts[chord]) + body.span(chord) < way;
    let needs_solid = stretch.is_slit && (0..body.len()).any(is_solid);
    let tip = within.filter(|tip| !(needs_solid && on_slit[tip.chords[0]])).min_by(|a, b| cost(a).total_cmp(&cost(b)));
    let is_far_end = tip.is_some_and(|tip| cost(tip) < FAR_END * way && stretch.length > FAR_END * way);
    let fat = |share: f64| fat_end(body, stretch.length, share, [from, to]);
    let shares = std::iter::successors(Some(1.0), |share| Some(share * DEPTHS[DEPTHS.len() - 1]));
    let mut shares = shares.take_while(|share| share * stretch.length > body.outline.resolution);
    let beyond_flare = || (!stretch.is_slit).then(|| fat_end(body, FLARE * stretch.length, 1.0, [from, to])).flatten();
    (if is_far_end { None } else { beyond_flare().or_else(|| fat(1.0)) })
        .or_else(|| tip_end(body, tip?))
        .or_else(|| shares.find_map(fat))
}

/// The nearest place between two positions that is fat beside a `share` of the way to it and of the `stretch`.
fn fat_end(body: &Body, stretch: f64, share: f64, [from, to]: [f64; 2]) -> Option<End> {
    let (count, half, origin) = (body.len(), 0.5 * body.way(from, to), body.frame(body.piece_parameter(from)).0);
    // Positions from both ends inwards, each with its distance along the curve.
    let step = |chord: usize| (0.5 * body.span(chord % count)).min(0.5 * stretch);
    let (first, last) = (body.chord_at(from), body.chord_at(to));
    let ahead = (1..=count).map(|k| body.starts[(first + k) % count] + step(first + k));
    let behind = (1..=count).map(|k| body.starts[(last + count - k) % count + 1] - step(last + count - k));
    let mut ahead = ahead.map(|at| (body.way(from, at), at)).take_while(|found| found.0 <= 2.0 * half).peekable();
    let mut behind = behind.map(|at| (body.way(at, to), at)).take_while(|found| found.0 <= 2.0 * half).peekable();
    let nearer = || match (ahead.peek(), behind.peek()) {
        (Some(a), Some(b)) if b.0 < a.0 => behind.next(),
        _ => ahead.next().or_else(|| behind.next()),
    };
    std::iter::from_fn(nearer).take_while(|found| found.0 <= half + stretch).find_map(|(_, position)| {
        let parameter = body.piece_parameter(position);
        let (point, tangent) = body.frame(parameter);
        let reach = share * stretch.max(length(point - origin));
        let center = |depth: f64| point + body.inward * tangent * (depth * reach);
        let fits = |&&depth: &&f64| body.holds_disc(center(depth), 0.5 * depth * reach);
        let depth = DEPTHS.iter().rev().take_while(fits).last()?;
        let end = End { branch: inside(parameter, center(*depth).into()), position, is_tip: false };
        body.holds_cone(point, center(DEPTHS[DEPTHS.len() - 1])).then_some(end)
    })
}

fn inside(parameter: PieceParameter, point: DoubleDouble) -> BranchPoint {
    BranchPoint { parameter, point, squared: [false; 2] }
}

fn tips(body: &Body) -> Vec<Tip> {
    let count = body.len();
    let position = |vertex: usize| body.starts[vertex % count] + (vertex / count) as f64 * body.perimeter();
    // A branch point on a junction or on the bend of a slit would lie on other stretches of the curve too.
    let is_shared = |&vertex: &usize| body.corners[vertex % count] >= BLUNT && body.is_passed_again(vertex % count);
    let shared: Vec<usize> = (0..2 * count).filter(is_shared).collect();
    // The vertices at which a tip may yet start, with the turning before each, which rises along them.
    let (mut tips, mut firsts, mut turned) = (Vec::new(), VecDeque::<(usize, f64)>::new(), 0.0);
    for last in 0..2 * count {
        firsts.truncate(firsts.partition_point(|first| first.1 < turned));
        firsts.push_back((last, turned));
        turned += body.turns[last % count];
        let first = firsts.drain(..firsts.partition_point(|first| turned - first.1 >= TIP_TURN)).next_back();
        let is_alone = |first: usize| {
            shared.partition_point(|&vertex| vertex < first) == shared.partition_point(|&vertex| vertex <= last)
        };
        if let Some((first, _)) = first.filter(|first| first.0 < count && is_alone(first.0)) {
            let (start, end) = (position(first), position(last));
            tips.push(Tip { chords: [first, last], middle: 0.5 * (start + end), length: end - start });
        }
    }
    tips
}

fn tip_end(body: &Body, tip: &Tip) -> Option<End> {
    let (count, curve) = (body.len(), &body.outline.curve);
    let most = |measure: &dyn Fn(usize) -> f64| {
        (tip.chords[0]..=tip.chords[1]).map(|vertex| vertex % count).max_by(|&a, &b| measure(a).total_cmp(&measure(b)))
    };
    let before = |vertex: usize| (vertex + count - 1) % count;
    let corner = most(&|vertex| body.corners[vertex]).filter(|&vertex| body.corners[vertex] >= BLUNT);
    let vertex =
        corner.or_else(|| most(&|vertex| body.turns[vertex] / (body.span(vertex) + body.span(before(vertex)))))?;
    let chord = &body.outline.chords[vertex];
    let (parameter, is_joint) = (PieceParameter::on(chord.piece, chord.s0), chord.s0 == 0.0 && !curve.is_loop());
    let is_inside = |branch: &BranchPoint| body.holds_cone(curve.precise(branch.parameter).high, branch.point.high);
    let halfway = || {
        let [ahead, behind] = [chord, &body.outline.chords[before(vertex)]].map(|chord| unit(chord.b - chord.a));
        let inward = body.inward * unit(ahead + behind);
        let depths = std::iter::successors(Some(0.5 * tip.length / TIP_TURN), |depth| Some(0.5 * depth));
        depths.map(|depth| inside(parameter, curve.precise(parameter) + depth * inward)).find(is_inside)
    };
    let branch = match (is_joint, corner) {
        (true, Some(_)) => {
            BranchPoint { parameter, point: curve.precise(parameter), squared: squared(curve, parameter.joint) }
        }
        (true, None) => halfway()?,
        (false, _) => focus(curve, parameter).filter(is_inside).or_else(halfway)?,
    };
    Some(End { branch, position: body.starts[vertex], is_tip: true })
}

/// Whether the pieces before and after a joint leave it as an odd power of their parameter.
fn squared(curve: &Curve, joint: usize) -> [bool; 2] {
    /// Near enough for the lowest power to rule, unless that is only rounding. Fitted:
    /// `the_joukowski_airfoil_in_every_form`.
    const NEAR: f64 = 1e-10;
    [-NEAR, NEAR].map(|offset| {
        let parameter = PieceParameter { joint, offset };
        let way = curve.precise(parameter) - curve.precise(PieceParameter { joint, offset: 0.0 });
        (NEAR * curve.derivative(parameter).norm() / way.norm()).round() % 2.0 == 1.0
    })
}

/// The point inside a rounded tip at which the curve's derivative, continued to complex parameters, vanishes: an
/// ellipse's focus. With the branch point there, the image has no trace of the tip.
fn focus(curve: &Curve, near: PieceParameter) -> Option<BranchPoint> {
    /// The derivative is interpolated at this many points, over so little of a period and of a piece that the result
    /// holds to rounding. Fitted: `ellipses_straight_and_bent`.
    const POINTS: usize = 16;
    const MOST_WAVES: f64 = 0.35;
    const WIDEST: f64 = 1.0 / 16.0;
    const STEPS: usize = 12;
    let count = curve.pieces().len();
    let (index, [s, rest]) = near.split(count);
    let mut width = if curve.is_loop() { WIDEST } else { WIDEST.min(s).min(rest) };
    while curve.pieces()[index].waves(s - width, s + width) > MOST_WAVES {
        width *= 0.5;
    }
    let nodes: [f64; POINTS] = std::array::from_fn(|j| (PI * (j as f64 + 0.5) / POINTS as f64).cos());
    let mut terms = nodes.map(|x| curve.derivative(near.advanced(width * x, count)));
    for order in 1..POINTS {
        (order..POINTS).rev().for_each(|j| terms[j] = (terms[j] - terms[j - 1]) / (nodes[j] - nodes[j - order]));
    }
    let rate = |x: C| {
        let horner = |(value, derivative): (C, C), j: usize| {
            (value * (x - nodes[j]) + terms[j], derivative * (x - nodes[j]) + value)
        };
        (0..POINTS).rev().fold((C::ZERO, C::ZERO), horner)
    };
    let newton = |x: C| x - rate(x).0 / rate(x).1;
    let x = (0..STEPS).fold(C::ZERO, |x, _| newton(x));
    (length(x) < 1.0 && length(newton(x) - x) < 1e-9).then(|| {
        // A root within rounding of the piece parameter leaves it as it is, for the sake of a tip that is given exactly.
        let along = if (width * x.re).abs() < 4.0 * f64::EPSILON { 0.0 } else { x.re };
        let (parameter, way) = (near.advanced(width * along, count), x - along);
        let rule = gauss::rule(POINTS / 2).iter();
        let offset: C = rule.map(|&(t, weight)| rate(along + t * way).0 * (weight * width * way)).sum();
        inside(parameter, curve.precise(parameter) + offset)
    })
}
