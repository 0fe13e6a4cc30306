//! Quadtrees for evaluation at any point: a square is cut in four while too many sources are near to it.

use std::f64::consts::SQRT_2;

use num_complex::Complex64;

use super::circle::Circle;
use super::parallel;

/// Derived: a smaller square, relative to its coordinates, has no distinct points left.
const SMALLEST: f64 = 8.0 * f64::EPSILON;
/// Bounds the depth next to the origin, where no such limit holds. Derived: nodes come no nearer to a corner than 2^-this.
const MAX_DEPTH: usize = 100;
/// A source whose radius is this many times half a square's side stays near to all its quarters, and is no reason to cut
/// it. Fitted: it affects only speed and memory.
const LARGE_SOURCE: f64 = 4.0;
/// Squares down to this depth are worked on side by side. Fitted: it affects only speed.
const FORK_DEPTH: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Square {
    center: Complex64,
    /// Half its side.
    half: f64,
    depth: usize,
}

impl Square {
    pub fn root(center: Complex64, half: f64) -> Self {
        Self { center, half, depth: 0 }
    }

    /// A disc that covers it despite rounding.
    pub fn cover(self) -> Circle {
        Circle { center: self.center, radius: SQRT_2 * self.half + 2.0 * f64::EPSILON * self.center.l1_norm() }
    }

    /// Quarters 0 to 3 are the lower left, the lower right, the upper left and the upper right.
    #[inline]
    pub fn quarter(self, quarter: usize) -> Self {
        let offset = |bit: usize| if quarter & bit == 0 { -0.5 * self.half } else { 0.5 * self.half };
        Self {
            center: self.center + Complex64::new(offset(1), offset(2)),
            half: 0.5 * self.half,
            depth: self.depth + 1,
        }
    }

    /// Whether it is to be cut, with `near` sources of these radii and counts.
    fn is_cut(self, near: impl Iterator<Item = (f64, usize)>, allowed: usize) -> bool {
        let cost: usize = near.filter(|&(radius, _)| radius < LARGE_SOURCE * self.half).map(|(_, count)| count).sum();
        cost > allowed && !(self.half < SMALLEST * self.center.l1_norm() || self.depth == MAX_DEPTH)
    }
}

/// The sources that a quadtree is cut for.
pub(crate) trait NearSources: Sync {
    /// What a square passes on to its quarters.
    type Near: Sync;
    type Leaf: Send;
    /// Each thread has its own.
    type Scratch: Send;

    fn scratch(&self) -> Self::Scratch;

    /// What is near to the square with this `cover`, of all that is near to its `parent`.
    fn near(&self, cover: Circle, parent: &Self::Near, scratch: &mut Self::Scratch) -> Self::Near;

    /// The radius of each near source, and how many points it counts for.
    fn sizes(&self, near: &Self::Near) -> impl Iterator<Item = (f64, usize)>;

    /// What is kept of a square that is not cut.
    fn leaf(&self, cover: Circle, parent: &Self::Near, near: Self::Near, scratch: &mut Self::Scratch) -> Self::Leaf;
}

pub(crate) enum Quadtree<T> {
    Leaf(T),
    /// In the order of [`Square::quarter`].
    Quarters(Box<[Self; 4]>),
}

impl<T: Send> Quadtree<T> {
    /// Cuts the `root`, to which `all` sources are near, until no leaf has near sources that count more than `allowed`.
    pub fn grow<S: NearSources<Leaf = T>>(sources: &S, root: Square, all: &S::Near, allowed: usize) -> Self {
        Self::cut((sources, allowed), root, all, &mut sources.scratch())
    }

    fn cut<S: NearSources<Leaf = T>>(
        (sources, allowed): (&S, usize),
        square: Square,
        parent: &S::Near,
        scratch: &mut S::Scratch,
    ) -> Self {
        let near = sources.near(square.cover(), parent, scratch);
        if !square.is_cut(sources.sizes(&near), allowed) {
            return Self::Leaf(sources.leaf(square.cover(), parent, near, scratch));
        }
        let pair = |first: usize, scratch: &mut S::Scratch| {
            [first, first + 1].map(|quarter| Self::cut((sources, allowed), square.quarter(quarter), &near, scratch))
        };
        let ([a, b], [c, d]) = if square.depth < FORK_DEPTH {
            parallel::join(true, || pair(0, scratch), || pair(2, &mut sources.scratch()))
        } else {
            (pair(0, scratch), pair(2, scratch))
        };
        Self::Quarters(Box::new([a, b, c, d]))
    }

    /// The leaf that holds `point`; `None` outside the `root`.
    #[inline]
    pub fn leaf(&self, root: Square, point: Complex64) -> Option<&T> {
        let (mut branch, mut square) = (self, root);
        if !((point.re - root.center.re).abs() <= root.half && (point.im - root.center.im).abs() <= root.half) {
            return None;
        }
        loop {
            match branch {
                Self::Leaf(leaf) => return Some(leaf),
                Self::Quarters(quarters) => {
                    let quarter =
                        usize::from(point.re >= square.center.re) + 2 * usize::from(point.im >= square.center.im);
                    (branch, square) = (&quarters[quarter], square.quarter(quarter));
                }
            }
        }
    }
}
