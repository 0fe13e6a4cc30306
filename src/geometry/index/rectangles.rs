//! Balanced trees of turned rectangles over runs of items.
//!
//! The rectangles follow the items' directions, so long thin things that lie side by side on a slant stay apart.

use std::ops::Range;

use num_complex::Complex64 as C;

use crate::numerics::{Bounds, dot, parallel};

/// Runs of at least this many items are worth a task of their own. Fitted for speed only.
const PARALLEL_ITEMS: usize = 256;

/// Something that a rectangle can be fitted round.
pub(crate) trait Item: Sync {
    /// Its box after multiplication by the unit number `turn`.
    fn turned_bounds(&self, turn: C) -> Bounds;

    /// A vector along it, as long as it is.
    fn stretch(&self) -> C;
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rectangle {
    /// The unit number that turns it parallel to the axes.
    turn: C,
    /// After turning.
    center: C,
    /// Half the width and height.
    half: C,
}

impl Rectangle {
    /// The smallest of the rectangles that are upright, along the longest item, or along the whole run.
    fn around(items: &[impl Item], margin: f64) -> Self {
        let (mut longest, mut total) = (C::ZERO, C::ZERO);
        for stretch in items.iter().map(Item::stretch) {
            longest = if stretch.norm_sqr() > longest.norm_sqr() { stretch } else { longest };
            total += stretch;
        }
        let along = |direction: C| {
            let turn = direction.conj() / direction.norm_sqr().sqrt();
            let bounds = items.iter().map(|item| item.turned_bounds(turn)).fold(Bounds::EMPTY, Bounds::union);
            Self { turn, center: bounds.center(), half: 0.5 * (bounds.max - bounds.min) + C::new(margin, margin) }
        };
        let slanted = [longest, total].into_iter().filter(|direction| direction.norm_sqr().is_normal()).map(along);
        slanted.fold(along(C::ONE), |best, other| if other.area() < best.area() { other } else { best })
    }

    fn area(&self) -> f64 {
        self.half.re * self.half.im
    }

    pub(crate) fn center(&self) -> C {
        self.center * self.turn.conj()
    }

    /// By how much `p` lies beyond the sides, along each axis.
    fn excess(&self, p: C) -> C {
        let offset = p * self.turn - self.center;
        C::new(offset.re.abs(), offset.im.abs()) - self.half
    }

    pub(crate) fn holds(&self, p: C, margin: f64) -> bool {
        let excess = self.excess(p);
        (excess.re <= margin) & (excess.im <= margin)
    }

    fn squared_distance(&self, p: C) -> f64 {
        let excess = self.excess(p);
        C::new(excess.re.max(0.0), excess.im.max(0.0)).norm_sqr()
    }

    fn overlaps(&self, other: &Self) -> bool {
        let reaches = |from: &Self, to: &Self| {
            let Bounds { min, max } = from.turned_bounds(to.turn);
            let (low, high) = (to.center - to.half, to.center + to.half);
            min.re <= high.re && min.im <= high.im && low.re <= max.re && low.im <= max.im
        };
        reaches(self, other) && reaches(other, self)
    }
}

impl Item for Rectangle {
    fn turned_bounds(&self, turn: C) -> Bounds {
        let turn = turn * self.turn.conj();
        let (cos, sin) = (turn.re.abs(), turn.im.abs());
        let half = C::new(dot(self.half, C::new(cos, sin)), dot(self.half, C::new(sin, cos)));
        Bounds { min: self.center * turn - half, max: self.center * turn + half }
    }

    fn stretch(&self) -> C {
        2.0 * self.turn.conj() * if self.half.re >= self.half.im { self.half.re.into() } else { C::I * self.half.im }
    }
}

/// The rectangles round all items, then round the first half and its parts, then round the second; down to `LEAF`.
#[derive(Debug)]
pub(crate) struct Tree<const LEAF: usize> {
    rectangles: Box<[Rectangle]>,
    items: usize,
}

impl<const LEAF: usize> Tree<LEAF> {
    /// The tree over one or more items, each rectangle widened by `margin`.
    pub(crate) fn new(items: &[impl Item], margin: f64) -> Self {
        let mut rectangles = vec![Rectangle::default(); 2 * items.len().div_ceil(LEAF) - 1].into_boxed_slice();
        Self::fill(&mut rectangles, items, margin);
        Self { rectangles, items: items.len() }
    }

    fn fill(rectangles: &mut [Rectangle], items: &[impl Item], margin: f64) {
        rectangles[0] = Rectangle::around(items, margin);
        if items.len() > LEAF {
            let leaves = items.len().div_ceil(LEAF) / 2;
            let (left, right) = rectangles[1..].split_at_mut(2 * leaves - 1);
            let (first, second) = items.split_at(leaves * LEAF);
            parallel::join(
                items.len() >= PARALLEL_ITEMS,
                || Self::fill(left, first, margin),
                || Self::fill(right, second, margin),
            );
        }
    }

    pub(crate) fn root(&self) -> Node<'_, LEAF> {
        Node { rectangles: &self.rectangles, start: 0, end: self.items }
    }
}

/// Orders `items` so that each run of a tree with single leaves lies together in the plane.
pub(crate) fn arrange<T: Send>(items: &mut [(C, T)]) {
    if items.len() > 2 {
        let Bounds { min, max } = Bounds::of(items.iter().map(|item| item.0));
        let key = |z: C| if max.re - min.re >= max.im - min.im { (z.re, z.im) } else { (z.im, z.re) };
        let count = items.len();
        items.select_nth_unstable_by(count / 2, |a, b| {
            let (a, b) = (key(a.0), key(b.0));
            a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))
        });
        let (first, second) = items.split_at_mut(count / 2);
        parallel::join(count >= PARALLEL_ITEMS, || arrange(first), || arrange(second));
    }
}

/// The first search's find or else the second's, whichever thread is faster.
fn either<T: Send>(
    items: usize,
    first: impl FnOnce() -> Option<T> + Send,
    second: impl FnOnce() -> Option<T> + Send,
) -> Option<T> {
    if items < PARALLEL_ITEMS {
        return first().or_else(second);
    }
    let (first, second) = parallel::join(true, first, second);
    first.or(second)
}

/// A run of items and its subtree.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a, const LEAF: usize> {
    rectangles: &'a [Rectangle],
    start: usize,
    end: usize,
}

impl<'a, const LEAF: usize> Node<'a, LEAF> {
    pub(crate) fn rectangle(self) -> &'a Rectangle {
        &self.rectangles[0]
    }

    pub(crate) fn items(self) -> Range<usize> {
        self.start..self.end
    }

    pub(crate) fn children(self) -> Option<[Self; 2]> {
        let leaves = (self.end - self.start).div_ceil(LEAF) / 2;
        let middle = self.start + leaves * LEAF;
        (leaves > 0).then(|| {
            [
                Self { rectangles: &self.rectangles[1..], end: middle, ..self },
                Self { rectangles: &self.rectangles[2 * leaves..], start: middle, ..self },
            ]
        })
    }

    /// Visits the items whose leaves hold `p` when widened by `margin`.
    pub(crate) fn visit_at(self, p: C, margin: f64, visit: &mut impl FnMut(usize)) {
        let Some(children) = self.children() else {
            return self.items().for_each(visit);
        };
        for child in children {
            if child.rectangle().holds(p, margin) {
                child.visit_at(p, margin, visit);
            }
        }
    }

    /// Visits the leaves within `reach` of `p`, the nearer first. A visit may lower the reach.
    pub(crate) fn visit_near(self, p: C, reach: &mut f64, visit: &mut dyn FnMut(Range<usize>, &mut f64)) {
        let Some([left, right]) = self.children() else {
            return visit(self.items(), reach);
        };
        let [left, right] = [left, right].map(|child| (child.rectangle().squared_distance(p), child));
        for (squared_distance, child) in if left.0 <= right.0 { [left, right] } else { [right, left] } {
            if squared_distance <= *reach * *reach {
                child.visit_near(p, reach, visit);
            }
        }
    }

    /// The first find of `test` on the pairs i < j of this run's items whose leaves overlap.
    pub(crate) fn find_within<T: Send>(self, test: &(impl Fn(usize, usize) -> Option<T> + Sync)) -> Option<T> {
        let Some([left, right]) = self.children() else {
            return self.items().find_map(|i| (i + 1..self.end).find_map(|j| test(i, j)));
        };
        either(self.items().len(), || left.find_within(test), || right.find_within(test))
            .or_else(|| left.find_across(right, test))
    }

    /// The first find of `test` on the pairs of an item here and one of `other` whose leaves overlap.
    pub(crate) fn find_across<T: Send>(
        self,
        other: Self,
        test: &(impl Fn(usize, usize) -> Option<T> + Sync),
    ) -> Option<T> {
        if !self.rectangle().overlaps(other.rectangle()) {
            return None;
        }
        let size = |node: Self| node.rectangle().half.norm_sqr();
        let pairs = match (self.children(), other.children()) {
            (None, None) => return self.items().find_map(|i| other.items().find_map(|j| test(i, j))),
            (Some(halves), Some(_)) if size(self) >= size(other) => halves.map(|half| (half, other)),
            (_, Some(halves)) => halves.map(|half| (self, half)),
            (Some(halves), None) => halves.map(|half| (half, other)),
        };
        let [first, second] = pairs.map(|(one, other)| move || one.find_across(other, test));
        either(self.items().len().min(other.items().len()), first, second)
    }
}
