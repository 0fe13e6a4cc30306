//! GMRES for (I − A)x = b on every curve of a set at once. One system over several curves is a set with one long curve.
//!
//! The method is Saad and Schultz's, SIAM J. Sci. Stat. Comput. 7 (1986).
//! The vectors stay on the device, which takes several of Arnoldi's steps in a round trip. The host reads their
//! overlaps, solves the small problems, and decides how many more to take. Many systems take their products in f32,
//! and start again from the true residual; one alone would spend more on the round trips than that saves.

use std::ops::Range;

use num_complex::Complex64;

use super::format::Number;
use super::pool::Vector;
use super::rows::Rows;
use super::shader::Shader;
use super::system::{Demand, System};
use crate::Result;
use crate::numerics::Interval;

/// The `Number`s of a basis, two vectors in each, and the iterations in a cycle. Fitted: they trade memory
/// against restarts, and `a_square_in_a_square_has_its_exact_modulus` needs a long cycle.
const BASIS_BUDGET: usize = 1 << 22;
const RESTARTS: Interval<usize> = Interval { least: 29, most: 299 };
/// With products in f32 a cycle is no longer than this. Fitted: it affects only speed.
const ROUGH_RESTART: usize = 11;

pub(super) const KRYLOV: Shader = Shader {
    kernels: &["overlap", "project", "combine"],
    text: include_str!("../../../shaders/krylov.wgsl"),
    integers: &[],
    reals: &[],
};

/// Real vectors are the first parts of a `Number` for each node.
pub(crate) trait Operator {
    /// x, which starts as 0.
    fn solution(&self) -> &Vector;

    /// Puts b − (I − A)x into `residual`.
    fn residual(&self, residual: &Vector);

    /// Puts A times the first vector into the second, in f32 if `rough`. It passes over the curves for which the third
    /// has no greater number than `iteration`.
    fn apply(&self, vectors: [&Vector; 3], iteration: usize, rough: bool);

    /// Learns that x has changed on the curves for which `changed` is not 0.
    fn update(&self, changed: &Vector);

    /// What the host must read of the device to know a curve's demand.
    fn scales(&self) -> &Vector;

    fn demand(&self, scales: &[Number], curve: usize, rhs_norm: f64) -> Demand;
}

/// Solves the systems, and returns their iterations. The first round trip takes `guess` of them. A system that falls
/// short needs no report here: the check of the finished map sees its error.
pub(crate) fn gmres(
    rows: &Rows,
    operator: &impl Operator,
    guess: usize,
    poll: &dyn Fn() -> Result<()>,
) -> Result<usize> {
    let (mut systems, mut ahead) = (vec![System::default(); rows.layout.curves()], guess);
    let mut rough = systems.len() > 1 && rows.session.tuning.has_single;
    while systems.iter().any(|system| !system.is_solved) {
        let cycle = Cycle::new(rows, rough);
        operator.residual(&cycle.latest[0]);
        for system in &mut systems {
            system.is_running = !system.is_solved;
            system.hessenberg.start(0.0);
        }
        // A later cycle first asks only for its residual, which may be small enough.
        let mut block = 0..(1 + std::mem::take(&mut ahead)).min(cycle.restart + 1);
        while !block.is_empty() {
            poll()?;
            let columns = cycle.extend(operator, &systems, block.clone(), rough);
            rough &= !cycle.read(operator, &mut systems, &columns, block.clone(), rough)?;
            block = block.end..(block.end + further(&systems)).min(cycle.restart + 1);
        }
        cycle.finish(operator, &mut systems);
    }
    Ok(systems.iter().map(|system| system.iterations).sum())
}

/// The iterations of the next round trip: what half of the running systems still need, or one alone with one to spare.
fn further(systems: &[System]) -> usize {
    let mut outlooks: Vec<usize> = systems.iter().filter(|system| system.is_running).map(System::outlook).collect();
    let middle = outlooks.len() / 2;
    if outlooks.is_empty() { 0 } else { *outlooks.select_nth_unstable(middle).1 + usize::from(systems.len() == 1) }
}

/// The `Number`s that so many real vectors take at a node.
fn pairs(vectors: usize) -> usize {
    vectors.div_ceil(2)
}

/// The vectors of shaders/krylov.wgsl, from one start to the next.
struct Cycle<'a> {
    rows: &'a Rows,
    restart: usize,
    basis: Vector,
    /// In turn the newest vector of the basis, and its product.
    latest: [Vector; 2],
    partials: Vector,
    totals: Vector,
}

impl<'a> Cycle<'a> {
    fn new(rows: &'a Rows, rough: bool) -> Self {
        let nodes = rows.layout.nodes();
        let wanted =
            if rough { ROUGH_RESTART } else { (2 * BASIS_BUDGET / nodes).clamp(RESTARTS.least, RESTARTS.most) };
        let restart = wanted.min((2 * (rows.session.capacity() / nodes)).max(RESTARTS.least / 2) - 1);
        let width = pairs(restart + 1);
        let (partials, totals) = (rows.per_tile(width + 1), rows.per_curve(width + 1));
        Self {
            rows,
            restart,
            basis: rows.per_node(width),
            latest: [rows.per_node(1), rows.per_node(1)],
            partials,
            totals,
        }
    }

    /// Where the columns of basis vector `known` start, among those of a `block`.
    fn offset(&self, block: &Range<usize>, known: usize) -> usize {
        (block.start..known).map(|earlier| self.rows.layout.curves() * (pairs(earlier) + 1)).sum()
    }

    /// Adds a `block` of vectors to the bases of the running systems. Returns their columns.
    fn extend(&self, operator: &impl Operator, systems: &[System], block: Range<usize>, rough: bool) -> Vector {
        let (Self { rows, basis, latest, partials, totals, .. }, layout) = (self, &self.rows.layout);
        let until: Vec<u32> =
            systems.iter().map(|system| if system.is_running { block.end as u32 } else { 0 }).collect();
        let (until, columns) = (rows.session.upload(&until), rows.session.vector(self.offset(&block, block.end)));
        let stage = rows.stage(&KRYLOV).bind("basis", basis).bind("partials", partials).bind("totals", totals);
        let stage = stage.bind("until", &until).bind("columns", &columns).set("nodes", layout.nodes());
        let adder = rows.totals(partials, totals);
        for known in block.clone() {
            let (newest, next) = (&latest[(known + 1) % 2], &latest[known % 2]);
            if known > 0 {
                operator.apply([newest, next, &until], known, rough);
            }
            let stage =
                stage.clone().bind("next", next).set("known", known).set("first_column", self.offset(&block, known));
            // A second pass keeps the basis orthogonal down to the last digits.
            let passes = if rough || known == 0 { 1 } else { 2 };
            for pass in 1..=passes {
                let stage = stage.clone().set("is_second_pass", pass == 2).set("is_last_pass", pass == passes);
                stage.run("overlap", layout.tiles * (pairs(known) + 1));
                adder.run([pairs(known) + 1, 0], 0, pairs(known) + 1);
                stage.run_on("project", 0..layout.nodes(), 1 + known);
            }
        }
        columns
    }

    /// Hands the systems their `columns`. Returns whether `rough` products have failed any.
    fn read(
        &self,
        operator: &impl Operator,
        systems: &mut [System],
        columns: &Vector,
        block: Range<usize>,
        rough: bool,
    ) -> Result<bool> {
        let (session, format) = (&self.rows.session, self.rows.session.format);
        let vectors =
            Vec::from_iter([columns].into_iter().chain(systems[0].demand.is_none().then(|| operator.scales())));
        session.fetch_all(&vectors, |found| {
            let (columns, scales, mut has_failed) = (found[0], found[found.len() - 1], false);
            for known in block.clone() {
                let rows =
                    columns[self.offset(&block, known)..].chunks_exact(pairs(known) + 1).zip(&mut *systems).enumerate();
                for (curve, (row, system)) in rows.filter(|(_, (_, system))| system.is_running) {
                    let left = format.value(row[pairs(known)]).re;
                    if known == 0 {
                        let demand = system.demand.unwrap_or_else(|| operator.demand(scales, curve, left));
                        has_failed |= system.begin(left, demand, rough);
                    } else {
                        let overlaps = row.iter().map(|&number| format.value(number)).flat_map(|two| [two.re, two.im]);
                        system.advance(overlaps, left, rough, self.restart);
                    }
                }
            }
            has_failed
        })
    }

    /// Adds each system's best combination of its basis to the solution.
    fn finish(self, operator: &impl Operator, systems: &mut [System]) {
        let (session, nodes) = (&self.rows.session, self.rows.layout.nodes());
        let lengths: Vec<u32> = systems.iter().map(|system| system.hessenberg.len() as u32).collect();
        let width = pairs(lengths.iter().copied().max().unwrap_or(0) as usize);
        if width == 0 {
            return;
        }
        let mut coefficients = vec![Number::default(); systems.len() * width];
        for (system, row) in systems.iter_mut().zip(coefficients.chunks_exact_mut(width)) {
            let pair = |two: &[f64]| session.format.number(Complex64::new(two[0], two.get(1).copied().unwrap_or(0.0)));
            row.iter_mut().zip(system.hessenberg.solve().chunks(2)).for_each(|(number, two)| *number = pair(two));
        }
        let (lengths, coefficients) = (session.upload(&lengths), session.upload(&coefficients));
        let stage = self.rows.stage(&KRYLOV).bind("basis", &self.basis).bind("solution", operator.solution());
        let stage = stage.bind("until", &lengths).bind("coefficients", &coefficients);
        stage.set("nodes", nodes).set("width", width).run_on("combine", 0..nodes, width);
        operator.update(&lengths);
    }
}
