//! From what a drawing draws to the curves that it means.
//!
//! Loose lines whose ends meet are joined, a keyhole's bridge is taken out, and what is drawn twice is kept once.

mod area;
mod ends;
mod faces;
mod keyhole;
mod slits;

use kurbo::Affine;
use num_complex::Complex64;

use self::area::is_flat;
pub(super) use self::area::swept_area;
pub(super) use self::slits::make_slits;
use super::closing::close_path;
use super::drawing::{Drawing, DrawnCurve, Location, OpenLine};
use crate::geometry::{Curve, Piece, bounds_of, copies};
use crate::numerics::Bounds;

/// A transform that stretches a circle by less than this is a similarity, to rounding.
const ROUND: f64 = 4.0 * f64::EPSILON;

/// Something drawn, in the region's coordinates.
pub(super) enum Stroke {
    Closed(Curve),
    /// A line, and the curve that it stands for if it joins no others, as when a fill closes it.
    Open(Vec<Piece>, Option<Curve>),
}

/// What becomes of a path whose ends are apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Closure {
    /// A straight line closes it.
    Always,
    /// It is read as if closed, unless it joins other lines.
    IfAlone,
    Never,
}

impl Stroke {
    /// The image of the unit circle. The transform takes e^(it) to p e^(it) + q e^(−it), which has the semi-axes
    /// |p| + |q| and ||p| − |q||, the first at the angle (arg p + arg q)/2.
    pub fn ellipse(transform: Affine) -> Self {
        let [a, b, c, d, x, y] = transform.as_coeffs();
        let (u, v) = (Complex64::new(a, b), Complex64::new(c, d));
        let (p, q) = ((u - Complex64::I * v) / 2.0, (u + Complex64::I * v) / 2.0);
        let (long, short) = (p.norm() + q.norm(), (p.norm() - q.norm()).abs());
        Self::Closed(if long - short <= ROUND * long {
            Curve::circle(Complex64::new(x, y), long)
        } else {
            Curve::ellipse(Complex64::new(x, y), [long, short], (p.arg() + q.arg()) / 2.0)
        })
    }

    /// The image of a path: one stroke, or several if it is a keyhole.
    pub fn path(pieces: Vec<Piece>, transform: Affine, closure: Closure) -> Vec<Self> {
        let image =
            |pieces: &[Piece]| pieces.iter().map(|piece| piece.transformed(transform.as_coeffs())).collect::<Vec<_>>();
        let mut closed = pieces.clone();
        let was_open = close_path(&mut closed);
        let encloses = !is_flat(&closed);
        if encloses && (!was_open || closure == Closure::Always) {
            let loops = keyhole::loops(&closed).unwrap_or_else(|| vec![closed]);
            return loops.iter().map(|pieces| Self::Closed(Curve::from_pieces(image(pieces)))).collect();
        }
        let alone = (encloses && closure == Closure::IfAlone).then(|| Curve::from_pieces(image(&closed)));
        vec![Self::Open(image(&pieces), alone)]
    }
}

/// Adds the curves that the strokes make to the drawing, in the order of their first strokes, and the lines that
/// bound nothing to its open lines, unless they are to be `slits`.
pub(super) fn add_strokes(drawing: &mut Drawing, strokes: Vec<(Stroke, Location)>, slits: bool) {
    let mut curves: Vec<(usize, DrawnCurve)> = Vec::new();
    let (mut lines, mut positions) = (Vec::new(), Vec::new());
    for (position, (stroke, location)) in strokes.into_iter().enumerate() {
        match stroke {
            Stroke::Closed(curve) => curves.push((position, DrawnCurve { curve, location: location.name })),
            Stroke::Open(pieces, alone) => {
                lines.push(OpenLine { pieces, location });
                positions.push((position, alone));
            }
        }
    }
    let Joined { loops, loose } = join(&lines, &mut drawing.warnings);
    curves.extend(loops.into_iter().map(|Loop { first, pieces, location }| {
        (positions[first].0, DrawnCurve { curve: Curve::from_pieces(pieces), location })
    }));
    for ((line, (position, alone)), _) in lines.into_iter().zip(positions).zip(loose).filter(|&(_, is_loose)| is_loose)
    {
        match alone {
            Some(curve) => curves.push((position, DrawnCurve { curve, location: line.location.name })),
            None => drawing.open_lines.push(line),
        }
    }
    curves.sort_by_key(|&(position, _)| position);

    let is_copy = copies(&curves.iter().map(|(_, drawn)| drawn.curve.clone()).collect::<Vec<_>>());
    drawing
        .outlines
        .extend(curves.into_iter().zip(is_copy).filter(|(_, is_copy)| !is_copy).map(|((_, drawn), _)| drawn));
    if slits {
        make_slits(drawing);
    }
    drawing.warnings.extend(broken_outline(drawing));
}

/// Open lines, joined end to end.
pub(super) struct Loop {
    /// The index of the earliest of them.
    pub first: usize,
    pub pieces: Vec<Piece>,
    pub location: String,
}

pub(super) struct Joined {
    pub loops: Vec<Loop>,
    /// For each line, whether it is neither in a loop nor a repeat of another.
    pub loose: Vec<bool>,
}

/// The outline of each group of lines that hang together at their ends.
pub(super) fn join(lines: &[OpenLine], warnings: &mut Vec<String>) -> Joined {
    let graph = ends::Graph::new(lines);
    let mut loose = vec![false; lines.len()];
    graph.edges.iter().for_each(|edge| loose[edge.line] = true);
    let (mut loops, mut widest) = (Vec::new(), None::<ends::Gap>);
    for cycle in faces::outlines(&graph, lines) {
        let pieces: Vec<Piece> = cycle.iter().flat_map(|&half| graph.pieces(half, lines)).collect();
        if is_flat(&pieces) {
            continue;
        }
        for &half in &cycle {
            loose[graph.edges[half / 2].line] = false;
            widest =
                widest.into_iter().chain(graph.nodes[graph.start(half)].gap).max_by(|a, b| a.width.total_cmp(&b.width));
        }
        let first = graph.edges[cycle[0] / 2].line;
        let joined = if cycle.len() > 1 { format!(", joined to {} more", cycle.len() - 1) } else { String::new() };
        loops.push(Loop { first, pieces, location: format!("{}{joined}", lines[first].location.name) });
    }
    warnings.extend(widest.map(|ends::Gap { width, position }| {
        format!("lines were joined across gaps of up to {width:.1e}, the widest at {}", rounded(position))
    }));
    Joined { loops, loose }
}

/// A warning if the open lines reach round all curves, as an outline with a gap does.
fn broken_outline(drawing: &Drawing) -> Option<String> {
    let lines = drawing.open_lines.iter().map(|line| bounds_of(&line.pieces)).fold(Bounds::EMPTY, Bounds::union);
    let is_within = |drawn: &DrawnCurve| {
        let Bounds { min, max } = drawn.curve.bounds();
        lines.distance(min) == 0.0 && lines.distance(max) == 0.0
    };
    if drawing.open_lines.is_empty() || !drawing.outlines.iter().all(is_within) {
        return None;
    }
    let [one, other] = ends::Graph::new(&drawing.open_lines).broken_chain()?;
    Some(format!("the outline may have a gap: a chain of lines ends at {} and at {}", rounded(one), rounded(other)))
}

fn rounded(z: Complex64) -> String {
    format!("({}, {})", z.re as f32 + 0.0, z.im as f32 + 0.0)
}
