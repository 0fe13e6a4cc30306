//! A field made ready for any point: a quadtree whose leaves each hold a local expansion and a few near sources.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::far_field::{FarField, Local, TargetCell, Workspace};
use crate::numerics::Circle;
use crate::numerics::square::{NearSources, Quadtree, Square};
use crate::sums::accuracy::WIDEST_RATIO;
use crate::sums::cpu::lanes::{LANES, Lanes, Quad};
use crate::sums::cpu::tally::tally;
use crate::sums::curve_tree::TreeCell;

/// The expansions take most of the memory, so each so many sources allow as many near ones again. Fitted: it trades
/// speed against memory.
const LARGE: usize = 8_000_000;

pub(crate) struct Leaf {
    pub local: Local,
    /// Its index in [`EvaluationTree::leaves`].
    pub number: usize,
}

pub(crate) struct EvaluationTree {
    pub cells: Vec<TreeCell>,
    root: Square,
    squares: Quadtree<Leaf>,
    /// The multipole expansions of all sources, which serve outside the root.
    outside: Vec<Quad>,
    vectors: usize,
}

impl EvaluationTree {
    /// Covers the plane, or only the square round `domain`. A square is cut while its near sources count more than `near`.
    pub fn new(far: &FarField, domain: Option<Circle>, near: usize) -> Self {
        let cover = far.cells[0].cover;
        let Circle { center, radius: half } = domain.unwrap_or(Circle { radius: cover.radius / WIDEST_RATIO, ..cover });
        let allowed = near * (1 + far.cells[0].count as usize / LARGE);
        let root = Square::root(center, half);
        let mut squares = Quadtree::grow(&far, root, &Local::start(), allowed);
        number(&mut squares, &mut 0);
        Self {
            cells: far.cells.to_vec(),
            root,
            squares,
            outside: far.multipoles(0).quads.to_vec(),
            vectors: far.vectors,
        }
    }

    /// `None` outside the root.
    #[inline]
    pub fn leaf(&self, point: Complex64) -> Option<&Leaf> {
        self.squares.leaf(self.root, point)
    }

    /// All leaves, depth first.
    pub fn leaves(&self) -> Vec<&Local> {
        let (mut leaves, mut stack) = (Vec::new(), vec![&self.squares]);
        while let Some(square) = stack.pop() {
            match square {
                Quadtree::Leaf(leaf) => leaves.push(&leaf.local),
                Quadtree::Quarters(quarters) => stack.extend(quarters.iter().rev()),
            }
        }
        leaves
    }

    /// The field of one `vector` at the point `high + low`, less that of the `leaf`'s near sources; and its derivative.
    #[inline(always)]
    pub fn far<S: Simd>(
        &self,
        simd: S,
        leaf: Option<&Local>,
        vector: usize,
        [high, low]: [Complex64; 2],
    ) -> [Complex64; 2] {
        let Some(Local { circle, quads, .. }) = leaf else {
            // −Σ a_k r^k/(z − c)^(k+1) is −P(u)/(z − c), with u = r/(z − c).
            let (Circle { center, radius }, length) = (self.cells[0].cover, self.outside.len() / self.vectors);
            let inverse = (high - center + low).inv();
            let [value, derivative] = polynomial(simd, &self.outside[vector * length..][..length], inverse * radius);
            return [-value * inverse, (value + derivative * inverse * radius) * inverse * inverse];
        };
        let length = quads.len() / self.vectors;
        let [value, derivative] =
            polynomial(simd, &quads[vector * length..][..length], (high - circle.center + low) / circle.radius);
        [value, derivative / circle.radius]
    }
}

fn number(square: &mut Quadtree<Leaf>, next: &mut usize) {
    match square {
        Quadtree::Leaf(leaf) => (leaf.number, *next) = (*next, *next + 1),
        Quadtree::Quarters(quarters) => quarters.iter_mut().for_each(|quarter| number(quarter, next)),
    }
}

impl<'a> NearSources for &'a FarField<'a> {
    type Near = Local;
    type Leaf = Leaf;
    type Scratch = Workspace<'a>;

    fn scratch(&self) -> Workspace<'a> {
        self.workspace()
    }

    fn near(&self, cover: Circle, parent: &Local, workspace: &mut Workspace<'a>) -> Local {
        let mut local = Local::start();
        self.receive(target(cover, false), parent, &mut local, workspace);
        local
    }

    fn sizes(&self, local: &Local) -> impl Iterator<Item = (f64, usize)> {
        local.near.iter().map(|&index| &self.cells[index as usize]).map(|cell| (cell.cover.radius, cell.count as usize))
    }

    fn leaf(&self, cover: Circle, parent: &Local, mut local: Local, workspace: &mut Workspace<'a>) -> Leaf {
        self.receive(target(cover, true), parent, &mut local, workspace);
        local.near.shrink_to_fit();
        Leaf { local, number: 0 }
    }
}

/// A square, in which any number of points may be asked for.
fn target(circle: Circle, is_leaf: bool) -> TargetCell {
    TargetCell { circle, count: u32::MAX as usize, is_leaf, except: None }
}

/// The polynomial with these coefficients at `u`, and its derivative. Each lane sums every fourth term.
#[inline(always)]
fn polynomial<S: Simd>(simd: S, coefficients: &[Quad], u: Complex64) -> [Complex64; 2] {
    tally(|| coefficients.len() * LANES);
    let (square, zero) = (u * u, Lanes::zero(simd));
    let (cube, step) = (square * u, Lanes::splat(simd, square * square));
    let (mut value, mut derivative) = (zero, zero);
    for quad in coefficients.iter().rev() {
        derivative = derivative.times_plus(step, value);
        value = value.times_plus(step, quad.load(simd));
    }
    let powers = Quad::of([Complex64::ONE, u, square, cube]).load(simd);
    let rates = Quad::of([Complex64::ZERO, Complex64::ONE, 2.0 * u, 3.0 * square]).load(simd);
    [value.times(powers).total(), value.times(rates).total() + derivative.times(powers).total() * cube * LANES as f64]
}
