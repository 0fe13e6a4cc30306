//! Curves cut into chords and indexed: nearest points, and on which side of a curve a point lies.

use num_complex::Complex64 as C;

use super::chord::{Chord, Foot, Span};
use super::rectangles;
use super::rectangles::{Item, Node, Tree};
use crate::geometry::curve::{Curve, Shape};
use crate::geometry::frame::Frame;
use crate::numerics::{Bounds, cross, gauss, length, parallel};

/// Chords in a leaf: testing four costs about as much as two more levels would, in a quarter of the memory.
const LEAF_CHORDS: usize = 4;

/// Gauss nodes on a curved chord, enough for its area to reach rounding.
const AREA_ORDER: usize = 8;

/// Fewer curves are indexed faster than a job is handed over.
const CURVES_A_JOB: usize = 8;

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
    /// A point inside a piece at which the derivative vanishes.
    pub(crate) stationary_point: Option<C>,
}

impl Outline {
    fn new(index: usize, curve: Curve, resolution: f64) -> Self {
        let (mut chords, mut stationary_point) = (Vec::new(), None);
        let depth = if curve.is_loop() { 3 } else { 3u32.saturating_sub(curve.pieces().len() as u32) };
        for (number, piece) in curve.pieces().iter().enumerate() {
            // Measuring a whole series costs much and tells nothing, so it starts in parts of a few periods.
            let parts = (1 + piece.waves(0.0, 1.0) as usize / 16).next_power_of_two();
            for part in 0..parts {
                let [s0, s1] = [part, part + 1].map(|end| end as f64 / parts as f64);
                let chord = Chord { curve: index, piece: number, s0, s1, a: C::ZERO, b: C::ZERO, sag: 0.0 };
                let found = Span::new(piece, chord, resolution).cut(depth.saturating_sub(parts.ilog2()), &mut chords);
                stationary_point = stationary_point.or(found);
            }
        }
        let tree = Tree::new(&chords, 2.0 * resolution);
        let mut outline = Self { curve, chords: chords.into(), tree, resolution, area: 0.0, stationary_point };
        outline.area = match outline.curve.pieces()[0].shape() {
            Shape::Ellipse(ellipse) => std::f64::consts::PI * ellipse.semi_axes[0] * ellipse.semi_axes[1],
            Shape::Fourier(series) => series.area(),
            _ => outline.moments().0,
        };
        outline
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
        let chord = self.chords[chord];
        Span::new(&self.curve.pieces()[chord.piece], chord, self.resolution)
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

    /// Flips the side for each crossing of the ray from `p` to the right. A run of the curve that stays clear of `p`
    /// crosses it as often, modulo 2, as the segment between its ends.
    fn count_crossings(&self, node: Node<'_, LEAF_CHORDS>, p: C, reach: f64, side: &mut Sidedness) {
        let crosses = |a: C, b: C| (a.im > p.im) != (b.im > p.im) && (cross(b - a, p - a) > 0.0) == (b.im > a.im);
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
        let mut places: Vec<(C, usize)> = (0..all.len()).map(|index| (rectangle(index).center(), index)).collect();
        rectangles::arrange(&mut places);
        let order: Vec<usize> = places.into_iter().map(|(_, index)| index).collect();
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
