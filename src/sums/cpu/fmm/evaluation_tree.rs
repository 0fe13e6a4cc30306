//! A field made ready for any point: a quadtree whose leaves each hold a local expansion and a few near sources.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::far_field::{FarField, Local, Receiver, Workbench};
use crate::numerics::square::{self, is_finest, quarter_center};
use crate::numerics::{Circle, parallel};
use crate::sums::accuracy::WIDEST_RATIO;
use crate::sums::cpu::lanes::{LANES, Lanes, Quad};
use crate::sums::cpu::tally::tally;
use crate::sums::curve_tree::TreeCell;

/// The expansions take most of the memory, so each so many sources allow as many near ones again.
const LARGE: usize = 8_000_000;
/// Squares down to this depth are worked on side by side.
const FORK_DEPTH: usize = 6;

pub(crate) struct Leaf {
    pub local: Local,
    /// Its place in [`EvaluationTree::leaves`].
    pub number: usize,
}

enum Square {
    Leaf(Leaf),
    /// Lower left, lower right, upper left, upper right.
    Quarters(Box<[Square; 4]>),
}

pub(crate) struct EvaluationTree {
    pub cells: Vec<TreeCell>,
    /// The root's centre and half its side.
    center: Complex64,
    half: f64,
    root: Square,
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
        let mut root = chart((far, allowed), center, half, 0, &Local::start(), &mut far.workbench());
        number(&mut root, &mut 0);
        Self {
            cells: far.cells.to_vec(),
            center,
            half,
            root,
            outside: far.multipoles(0).quads.to_vec(),
            vectors: far.vectors,
        }
    }

    /// `None` outside the root.
    #[inline]
    pub fn leaf(&self, point: Complex64) -> Option<&Leaf> {
        let (mut square, mut center, mut half) = (&self.root, self.center, self.half);
        if !((point.re - center.re).abs() <= half && (point.im - center.im).abs() <= half) {
            return None;
        }
        loop {
            match square {
                Square::Leaf(leaf) => return Some(leaf),
                Square::Quarters(quarters) => {
                    let quarter = usize::from(point.re >= center.re) + 2 * usize::from(point.im >= center.im);
                    (square, center, half) = (&quarters[quarter], quarter_center(center, half, quarter), 0.5 * half);
                }
            }
        }
    }

    /// All leaves, depth first.
    pub fn leaves(&self) -> Vec<&Local> {
        let (mut leaves, mut stack) = (Vec::new(), vec![&self.root]);
        while let Some(square) = stack.pop() {
            match square {
                Square::Leaf(leaf) => leaves.push(&leaf.local),
                Square::Quarters(quarters) => stack.extend(quarters.iter().rev()),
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
            let [value, slope] = polynomial(simd, &self.outside[vector * length..][..length], inverse * radius);
            return [-value * inverse, (value + slope * inverse * radius) * inverse * inverse];
        };
        let length = quads.len() / self.vectors;
        let [value, slope] =
            polynomial(simd, &quads[vector * length..][..length], (high - circle.center + low) / circle.radius);
        [value, slope / circle.radius]
    }
}

fn number(square: &mut Square, next: &mut usize) {
    match square {
        Square::Leaf(leaf) => (leaf.number, *next) = (*next, *next + 1),
        Square::Quarters(quarters) => quarters.iter_mut().for_each(|quarter| number(quarter, next)),
    }
}

fn chart<'a>(
    (far, allowed): (&'a FarField, usize),
    center: Complex64,
    half: f64,
    depth: usize,
    parent: &Local,
    bench: &mut Workbench<'a>,
) -> Square {
    let circle = Circle { center, radius: square::radius(center, half) };
    let mut local = Local::start();
    let receiver = Receiver { circle, count: u32::MAX as usize, is_leaf: false, except: None };
    far.receive(receiver, parent, &mut local, bench);
    // Sources much larger than the square stay near to all its quarters.
    let near = local.near.iter().map(|&index| &far.cells[index as usize]);
    let cost: usize = near.filter(|cell| cell.cover.radius < 4.0 * half).map(|cell| cell.count as usize).sum();
    if cost <= allowed || is_finest(center, half, depth) {
        far.receive(Receiver { is_leaf: true, ..receiver }, parent, &mut local, bench);
        local.near.shrink_to_fit();
        return Square::Leaf(Leaf { local, number: 0 });
    }
    let quarter = |quarter, bench: &mut Workbench<'a>| {
        chart((far, allowed), quarter_center(center, half, quarter), 0.5 * half, depth + 1, &local, bench)
    };
    let pair = |first: usize, bench: &mut Workbench<'a>| [quarter(first, bench), quarter(first + 1, bench)];
    let ([a, b], [c, d]) = if depth < FORK_DEPTH {
        parallel::join(true, || pair(0, bench), || pair(2, &mut far.workbench()))
    } else {
        (pair(0, bench), pair(2, bench))
    };
    Square::Quarters(Box::new([a, b, c, d]))
}

/// The polynomial with these coefficients at `u`, and its derivative. Each lane sums every fourth term.
#[inline(always)]
fn polynomial<S: Simd>(simd: S, coefficients: &[Quad], u: Complex64) -> [Complex64; 2] {
    tally(|| coefficients.len() * LANES);
    let (square, zero) = (u * u, Lanes::zero(simd));
    let (cube, step) = (square * u, Lanes::splat(simd, square * square));
    let (mut value, mut slope) = (zero, zero);
    for quad in coefficients.iter().rev() {
        slope = slope.times_plus(step, value);
        value = value.times_plus(step, quad.load(simd));
    }
    let powers = Quad::of([Complex64::ONE, u, square, cube]).load(simd);
    let rates = Quad::of([Complex64::ZERO, Complex64::ONE, 2.0 * u, 3.0 * square]).load(simd);
    [value.times(powers).total(), value.times(rates).total() + slope.times(powers).total() * cube * LANES as f64]
}
