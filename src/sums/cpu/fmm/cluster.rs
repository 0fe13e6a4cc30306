//! Sets of points that are halved in space, and the circles round them.
//!
//! A cluster works on offsets from an anchor, as plain doubles. When it has shrunk so far that they lose their digits,
//! one of its own points becomes the anchor and the offsets are formed anew from both parts of the coordinates.

use std::ops::Range;

use num_complex::Complex64;

use crate::numerics::length;
use crate::sums::cpu::tile::tabulate;
use crate::sums::interface::Points;

/// The largest coordinate: squared distances must not overflow.
const FARTHEST: f64 = 1e152;
/// The least radius: squared distances must not underflow.
const LEAST_RADIUS: f64 = 1e-150;
/// The least radius relative to the coordinates, so that a lone far point's derivative does not underflow.
const LEAST_RELATIVE_RADIUS: f64 = 1e-40;
/// A cluster takes a new anchor when its size is this fraction of its offsets, half their digits.
const NEW_ANCHOR: f64 = 1e-8;
/// A cluster is halved only if it is this many times its points' rounding; otherwise its halves would be no smaller.
const RESOLVED: f64 = 16.0;
/// From this depth on, cuts go through the median and not the middle. Points spread over hundreds of decades would
/// otherwise make a tree too deep for a thread's stack. Corners graded to 1e-28 hardly get here.
const MEDIAN_DEPTH: u32 = 160;

/// The most points in a leaf that can be halved. It keeps every thread busy, and the rounding of long sums small.
pub(super) const LARGEST_LEAF: usize = 4096;

/// Whether a tree can hold a point with these coordinates. Never so if they are not finite.
pub(crate) fn in_range(point: &Complex64) -> bool {
    (point.re.abs() <= FARTHEST) & (point.im.abs() <= FARTHEST)
}

/// A circle whose centre is `center + low`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cover {
    pub center: Complex64,
    pub low: Complex64,
    pub radius: f64,
}

impl Cover {
    /// The centre of `other`, less this one's.
    #[inline]
    pub fn towards(&self, other: &Self) -> Complex64 {
        (other.center - self.center) + (other.low - self.low)
    }

    /// Point `index` of `points`, less the centre.
    #[inline]
    pub fn towards_point(&self, points: Points, index: u32) -> Complex64 {
        let low = points.low_at(index as usize);
        (points.high[index as usize] - self.center) + (low - self.low)
    }
}

/// A point of a cluster.
#[derive(Clone, Copy)]
pub(super) struct Member {
    offset: Complex64,
    pub index: u32,
}

/// The members' indices, in the order that halving has left them in.
pub(super) fn order(members: Vec<Member>) -> Vec<u32> {
    tabulate(members.len(), |place| members[place].index)
}

/// A rectangle along the axes.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    middle: Complex64,
    /// Half the width and half the height.
    half: Complex64,
}

impl Extent {
    fn of(members: &[Member]) -> Self {
        // Unlike `f64::min`, which minds NaN, these are single instructions.
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let most = |a: f64, b: f64| if a > b { a } else { b };
        let (mut lower, mut upper) = (members[0].offset, members[0].offset);
        for Member { offset, .. } in members {
            lower = Complex64::new(least(lower.re, offset.re), least(lower.im, offset.im));
            upper = Complex64::new(most(upper.re, offset.re), most(upper.im, offset.im));
        }
        Self { middle: (lower + upper) / 2.0, half: (upper - lower) / 2.0 }
    }

    fn size(&self) -> f64 {
        self.half.re.max(self.half.im)
    }

    /// A point's coordinate along the longer side.
    fn along_longer_side(self) -> impl Fn(Complex64) -> f64 {
        let wide = self.half.re >= self.half.im;
        move |point| if wide { point.re } else { point.im }
    }

    /// A lower bound on the distance to `point`, whatever low parts either has.
    pub fn distance(&self, point: Complex64) -> f64 {
        let offset = point - self.middle;
        let gap = Complex64::new((offset.re.abs() - self.half.re).max(0.0), (offset.im.abs() - self.half.im).max(0.0));
        length(gap) - 2.0 * f64::EPSILON * (point.l1_norm() + self.middle.l1_norm())
    }
}

/// How far a cluster's points lie apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spread {
    /// They are one point.
    Coincident,
    /// They differ only in the rounding of their low parts.
    Unresolved,
    /// They can be halved.
    Divisible,
}

/// Some points, with the circle round their bounding box.
pub(super) struct Cluster<'a> {
    points: Points<'a>,
    pub members: &'a mut [Member],
    /// The first member's place among all.
    start: u32,
    depth: u32,
    anchor: Cover,
    bounds: Extent,
    pub circle: Cover,
    pub spread: Spread,
}

impl<'a> Cluster<'a> {
    /// The cluster of all `points`, kept in `members`, unless there are none or one is out of range.
    pub fn root(points: Points<'a>, members: &'a mut Vec<Member>) -> Option<Self> {
        let fit = |parts: &[Complex64]| parts.iter().fold(true, |all, part| all & in_range(part));
        if points.high.is_empty() || !fit(points.high) || !fit(points.low) {
            return None;
        }
        *members = tabulate(points.high.len(), |index| Member { offset: points.high[index], index: index as u32 });
        Some(Self::new(points, members, 0, 0, Cover { center: Complex64::ZERO, low: Complex64::ZERO, radius: 0.0 }))
    }

    fn new(points: Points<'a>, members: &'a mut [Member], start: u32, depth: u32, mut anchor: Cover) -> Self {
        let mut bounds = Extent::of(members);
        if bounds.size() <= NEW_ANCHOR * bounds.middle.l1_norm() {
            let first = members[0].index as usize;
            anchor.center = points.high[first];
            anchor.low = points.low_at(first);
            for member in members.iter_mut() {
                member.offset = anchor.towards_point(points, member.index);
            }
            bounds = Extent::of(members);
        }
        let rounding = 2.0 * f64::EPSILON * (bounds.middle.l1_norm() + anchor.low.l1_norm())
            + LEAST_RELATIVE_RADIUS * anchor.center.l1_norm()
            + LEAST_RADIUS;
        let spread = match bounds.size() {
            0.0 => Spread::Coincident,
            size if size > RESOLVED * rounding => Spread::Divisible,
            _ => Spread::Unresolved,
        };
        let (center, low) = two_sum(anchor.center, anchor.low + bounds.middle);
        let circle = Cover { center, low, radius: length(bounds.half) + rounding };
        Self { points, members, start, depth, anchor, bounds, circle, spread }
    }

    /// The members' places among all.
    pub fn range(&self) -> Range<u32> {
        self.start..self.start + self.members.len() as u32
    }

    /// The bounding box in the points' own coordinates.
    pub fn bounds(&self) -> Extent {
        Extent { middle: self.circle.center, half: self.bounds.half }
    }

    /// How many members lie on the emptier side of the middle.
    pub fn smaller_half(&self) -> usize {
        let along = self.bounds.along_longer_side();
        let count = self.members.iter().filter(|member| along(member.offset) < along(self.bounds.middle)).count();
        count.min(self.members.len() - count)
    }

    /// Cuts a divisible cluster across its longer side. Neither half is empty.
    #[inline(never)]
    pub fn halves(self) -> [Self; 2] {
        let along = self.bounds.along_longer_side();
        let mut count = self.members.len() / 2;
        if self.depth < MEDIAN_DEPTH {
            count = partition(self.members, |offset| along(offset) < along(self.bounds.middle));
        } else {
            self.members.select_nth_unstable_by(count, |a, b| along(a.offset).total_cmp(&along(b.offset)));
        }
        let (first, second) = self.members.split_at_mut(count);
        [
            Self::new(self.points, first, self.start, self.depth + 1, self.anchor),
            Self::new(self.points, second, self.start + count as u32, self.depth + 1, self.anchor),
        ]
    }
}

/// Moves the members that come `first` to the front, and counts them. Nodes arrive curve by curve, so the branches
/// are foreseeable and most members stay where they are.
fn partition(members: &mut [Member], first: impl Fn(Complex64) -> bool) -> usize {
    let mut count = 0;
    let mut rest = members.iter_mut();
    while let Some(front) = rest.next() {
        if !first(front.offset) {
            let Some(back) = rest.rfind(|back| first(back.offset)) else { break };
            std::mem::swap(front, back);
        }
        count += 1;
    }
    count
}

/// The rounded sum and what the rounding lost.
fn two_sum(a: Complex64, b: Complex64) -> (Complex64, Complex64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}
