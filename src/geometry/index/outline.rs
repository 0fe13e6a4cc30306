//! Curves cut into chords and indexed: nearest points, and on which side of a curve a point lies.

use num_complex::Complex64 as C;

use super::chord::{Chord, Foot, Span};
use super::cusps::Cutting;
use super::rectangles;
use super::rectangles::{Item, Node, Tree};
use crate::geometry::curve::{Curve, PieceParameter, Shape};
use crate::geometry::frame::Frame;
use crate::geometry::retrace::Retrace;
use crate::numerics::{Bounds, cross, crosses, gauss, length, parallel};

/// Chords in a leaf: testing four costs about as much as two more levels would, in a quarter of the memory. Fitted for
/// speed only.
const LEAF_CHORDS: usize = 4;

/// Gauss nodes on a curved chord, enough for its area to reach rounding. Fitted:
/// `symmetric_regions_have_their_centre_as_deep_point`.
const AREA_ORDER: usize = 8;

/// The fewest curves in a parallel job. Fitted for speed only.
const CURVES_A_JOB: usize = 8;

/// The two passes along a slit may be this many resolutions apart, as far as points that count as one. Derived: see
/// [`Bounds::repetition`].
const SLIT_WIDTH: f64 = 8.0;

impl Item for Chord {
    fn turned_bounds(&self, turn: C) -> Bounds {
        let (Bounds { min, max }, sag) = (Bounds::of([self.a * turn, self.b * turn]), C::new(self.sag, self.sag));
        Bounds { min: min - sag, max: max + sag }
    }

    fn stretch(&self) -> C {
        self.b - self.a
    }
}

/// Where a point lies with respect to a curve.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sidedness {
    pub(crate) inside: bool,
    /// Set whenever the point is within the reach asked for, and sometimes when it is a little farther.
    pub(crate) close: bool,
}

/// One curve in the frame, with its chords.
#[derive(Debug)]
pub(crate) struct Outline {
    pub(crate) curve: Curve,
    /// Three or more, so that two chords share at most one end.
    pub(crate) chords: Box<[Chord]>,
    pub(crate) tree: Tree<LEAF_CHORDS>,
    /// The distance below which points of the curve cannot be told apart, given the user's coordinates.
    pub(crate) resolution: f64,
    /// Positive for an anticlockwise curve.
    pub(crate) area: f64,
    /// For a slit, which has no area, it follows from the order of the branches.
    pub(crate) anticlockwise: bool,
    /// The chords that start at a cusp inside a piece.
    pub(crate) cusps: Box<[usize]>,
    /// Any other point inside a piece at which the derivative vanishes.
    pub(crate) stationary_point: Option<C>,
    pub(crate) retrace: Option<Box<Retrace>>,
}

impl Outline {
    fn new(index: usize, curve: Curve, resolution: f64) -> Self {
        let mut outline = Self::of_pieces(index, curve, resolution);
        outline.area = match outline.curve.pieces()[0].shape() {
            Shape::Ellipse(ellipse) => std::f64::consts::PI * ellipse.semi_axes[0] * ellipse.semi_axes[1],
            Shape::Fourier(series) => series.area(),
            _ => outline.moments().0,
        };
        outline.retrace = Retrace::new(&outline.curve, SLIT_WIDTH * resolution).map(Box::new);
        outline.anticlockwise = match outline.retrace.as_ref().filter(|retrace| !retrace.has_core) {
            Some(slit) => slit.junctions().first().is_some_and(|junction| junction.clockwise == Some(false)),
            None => outline.area > 0.0,
        };
        outline
    }

    /// The chords of pieces that need not join up.
    pub(crate) fn of_pieces(index: usize, curve: Curve, resolution: f64) -> Self {
        let mut cutting = Cutting::default();
        let depth = if curve.is_loop() { 3 } else { 3u32.saturating_sub(curve.pieces().len() as u32) };
        for (number, piece) in curve.pieces().iter().enumerate() {
            let whole = Chord { curve: index, piece: number, s0: 0.0, s1: 1.0, a: C::ZERO, b: C::ZERO, sag: 0.0 };
            cutting.add(piece, whole, depth, resolution);
        }
        Self::of_chords(curve, cutting, resolution)
    }

    fn of_chords(curve: Curve, Cutting { chords, cusps, stationary_point }: Cutting, resolution: f64) -> Self {
        let (tree, chords, cusps) = (Tree::new(&chords, 2.0 * resolution), chords.into(), cusps.into());
        Self {
            curve,
            chords,
            tree,
            resolution,
            area: 0.0,
            anticlockwise: false,
            cusps,
            stationary_point,
            retrace: None,
        }
    }

    /// The index of the chord that a piece parameter lies on, and the parameter there.
    pub(crate) fn chord_at(&self, parameter: PieceParameter) -> (usize, f64) {
        let (piece, [s, _]) = parameter.split(self.curve.pieces().len());
        let s = if self.curve.is_loop() { s - (s - self.chords[0].s0).floor() } else { s };
        (self.chords.partition_point(|chord| (chord.piece, chord.s0) <= (piece, s)).max(1) - 1, s)
    }

    /// The open stretch from one piece parameter on to another; `None` if it has no length.
    pub(crate) fn stretch(&self, from: PieceParameter, to: PieceParameter) -> Option<Self> {
        let ((first, s0), (last, s1), count) = (self.chord_at(from), self.chord_at(to), self.chords.len());
        let last = if (last, s1) < (first, s0) { last + count } else { last };
        let trimmed = |index: usize| {
            let chord = self.chords[index % count];
            let part = Chord {
                s0: if index == first { s0 } else { chord.s0 },
                s1: if index == last { s1 } else { chord.s1 },
                ..chord
            };
            let is_whole = first < index && index < last;
            if is_whole { chord } else { Span::new(&self.curve.pieces()[chord.piece], part, self.resolution).chord }
        };
        let chords: Vec<Chord> =
            (first..=last).map(trimmed).filter(|chord| chord.s0 < chord.s1 && chord.a != chord.b).collect();
        (!chords.is_empty())
            .then(|| Self::of_chords(self.curve.clone(), Cutting { chords, ..Cutting::default() }, self.resolution))
    }

    /// Whether the chords cross the ray from `p` to the right an odd number of times. See [`crosses`].
    pub(crate) fn crosses_ray(&self, p: C) -> bool {
        let mut side = Sidedness::default();
        self.count_crossings(self.tree.root(), p, 0.0, &mut side);
        side.inside
    }

    /// The signed area, and the centroid.
    pub(crate) fn moments(&self) -> (f64, C) {
        let (origin, mut area, mut moment) = (self.chords[0].a, 0.0, C::ZERO);
        for chord in &self.chords {
            let (piece, width) = (&self.curve.pieces()[chord.piece], chord.s1 - chord.s0);
            for (x, weight) in gauss::rule(if piece.is_line() { 1 } else { AREA_ORDER }) {
                let (point, derivative) = piece.eval(chord.s0 + width * x);
                let sector = 0.5 * weight * width * cross(point - origin, derivative);
                area += sector;
                moment += sector * (2.0 / 3.0) * (point - origin);
            }
        }
        (area, origin + moment / area)
    }

    /// A box round the curve.
    pub(crate) fn bounds(&self) -> Bounds {
        self.chords.iter().map(|chord| chord.turned_bounds(C::ONE)).fold(Bounds::EMPTY, Bounds::union)
    }

    pub(crate) fn span(&self, chord: usize) -> Span<'_> {
        let cusps = [chord, (chord + 1) % self.chords.len()].map(|start| self.cusps.contains(&start));
        let chord = self.chords[chord];
        Span::between_cusps(&self.curve.pieces()[chord.piece], chord, self.resolution, cusps)
    }

    /// The nearest point to `p` on the chords that `accept` takes, if it is nearer than `within`.
    pub(crate) fn nearest(&self, p: C, mut within: f64, accept: &impl Fn(&Chord) -> bool) -> Option<Foot> {
        let mut best = None;
        self.tree.root().visit_near(p, &mut within, &mut |leaf, reach| {
            // The likeliest chord goes first, and its foot then rules out most of the others.
            let mut candidates = [(f64::INFINITY, 0); LEAF_CHORDS];
            candidates.iter_mut().zip(leaf).for_each(|(slot, index)| *slot = (self.chords[index].clearance(p), index));
            candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for (clearance, index) in candidates {
                let chord = &self.chords[index];
                if clearance < *reach && accept(chord) {
                    let foot = chord.foot(&self.curve.pieces()[chord.piece], p);
                    if foot.distance < *reach {
                        (best, *reach) = (Some(foot), foot.distance);
                    }
                }
            }
        });
        best
    }

    /// No more than the distance from `p` to the curve, and short of it by at most twice a chord's sag; or `within`.
    pub(crate) fn clearance(&self, p: C, mut within: f64) -> f64 {
        if !self.tree.root().rectangle().holds(p, within) {
            return within;
        }
        self.tree.root().visit_near(p, &mut within, &mut |leaf, reach| {
            *reach = self.chords[leaf].iter().map(|chord| chord.clearance(p).max(0.0)).fold(*reach, f64::min);
        });
        within
    }

    pub(crate) fn side(&self, p: C, reach: f64) -> Sidedness {
        if let Some(ellipse) = self.curve.conic() {
            let level = ellipse.level(p);
            return Sidedness { inside: level < 0.0, close: level.abs() <= reach };
        }
        let mut side = Sidedness::default();
        self.count_crossings(self.tree.root(), p, reach, &mut side);
        side
    }

    /// Whether the curve's inside lies just ahead of the cusp at which a chord starts.
    pub(crate) fn is_inside_ahead_of(&self, chord: usize) -> bool {
        /// In resolutions: clear of the cusp's own blur, and short of any other curve that could be mapped. Fitted:
        /// `cusps_and_sharp_corners_are_valid`.
        const AHEAD: f64 = 100.0;
        let Chord { a, b, .. } = self.chords[chord];
        self.side(a - (b - a) * (AHEAD * self.resolution / length(b - a)), 0.0).inside
    }

    /// Flips the side for each crossing of the ray from `p` to the right. A run of the curve that stays clear of `p`
    /// crosses it as often, modulo 2, as the segment between its ends.
    fn count_crossings(&self, node: Node<'_, LEAF_CHORDS>, p: C, reach: f64, side: &mut Sidedness) {
        let crosses = |a: C, b: C| crosses(p, a, b);
        let chords = &self.chords[node.items()];
        if !node.rectangle().holds(p, reach) {
            side.inside ^= crosses(chords[0].a, chords[chords.len() - 1].b);
        } else if let Some(children) = node.children() {
            children.into_iter().for_each(|child| self.count_crossings(child, p, reach, side));
        } else {
            for chord @ &Chord { a, b, .. } in chords {
                if chord.clearance(p) > reach + self.resolution {
                    side.inside ^= crosses(a, b);
                } else {
                    // The detour through the curve's point abreast of p passes p on the same side as the curve.
                    let (_, via) = chord.abreast(&self.curve.pieces()[chord.piece], p, (b - a) / length(b - a));
                    side.inside ^= crosses(a, via) ^ crosses(via, b);
                    side.close |= length(via - p) <= 2.0 * reach;
                }
            }
        }
    }
}

/// One or more curves in a common frame.
#[derive(Debug)]
pub(crate) struct Outlines {
    pub(crate) frame: Frame,
    /// Round all curves, in the user's coordinates.
    pub(crate) bounds: Bounds,
    pub(crate) all: Vec<Outline>,
    /// The curves' indices, in the order of the tree's items.
    order: Vec<usize>,
    tree: Tree<1>,
}

impl Outlines {
    /// Indexes curves that have no fault, in the `frame` given if they fit it, and otherwise in one of their own.
    pub(crate) fn new(curves: &[Curve], frame: Option<Frame>) -> Self {
        let boxes: Vec<Bounds> = parallel::map(curves.len(), CURVES_A_JOB, |index| curves[index].bounds());
        let bounds = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let frame = frame.filter(|frame| frame.fits(bounds)).unwrap_or_else(|| Frame::around(bounds));
        let outline = |i: usize| Outline::new(i, curves[i].to_local(frame), boxes[i].resolution() / frame.scale);
        let all: Vec<Outline> = parallel::map(curves.len(), CURVES_A_JOB, outline);
        let rectangle = |index: usize| *all[index].tree.root().rectangle();
        let mut centers: Vec<(C, usize)> = (0..all.len()).map(|index| (rectangle(index).center(), index)).collect();
        rectangles::arrange(&mut centers);
        let order: Vec<usize> = centers.into_iter().map(|(_, index)| index).collect();
        let tree = Tree::new(&order.iter().map(|&index| rectangle(index)).collect::<Vec<_>>(), 0.0);
        Self { frame, bounds, all, order, tree }
    }

    pub(crate) fn nearest(&self, p: C, mut within: f64, accept: &impl Fn(&Chord) -> bool) -> Option<Foot> {
        let mut best = None;
        self.tree.root().visit_near(p, &mut within, &mut |leaf, reach| {
            if let Some(foot) = self.all[self.order[leaf.start]].nearest(p, *reach, accept) {
                (best, *reach) = (Some(foot), foot.distance);
            }
        });
        best
    }

    /// Visits at least those curves that `p` is inside or within `reach` of, with their indices.
    pub(crate) fn visit_around(&self, p: C, reach: f64, mut visit: impl FnMut(usize, &Outline)) {
        self.tree.root().visit_at(p, reach, &mut |item| visit(self.order[item], &self.all[self.order[item]]));
    }

    /// The first find of `test` on the pairs of curves, i < j, that may meet.
    pub(crate) fn find_pair<T: Send>(&self, test: impl Fn(usize, usize) -> Option<T> + Sync) -> Option<T> {
        self.tree.root().find_within(&|i, j| test(self.order[i].min(self.order[j]), self.order[i].max(self.order[j])))
    }
}
