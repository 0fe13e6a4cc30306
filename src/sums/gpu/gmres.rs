//! GMRES for (I − A)x = b on every curve of a set at once. One system over several curves is a set with one long curve.
//!
//! The vectors stay on the device, which takes several of Arnoldi's steps in a round trip. The host reads their
//! overlaps, solves the small problems, and decides how many more to take. Many systems take their products in f32,
//! and start again from the true residual; one alone would spend more on the round trips than that saves.

use num_complex::Complex64;

use super::format::Number;
use super::job::Job;
use super::pool::Vector;
use super::rows::Rows;
use super::shader::Shader;
use crate::Result;
use crate::numerics::{Hessenberg, Interval, STALL_RATIO};

/// The `Number`s of a basis, two vectors in each, and the iterations in a cycle.
const BASIS_BUDGET: usize = 1 << 22;
const RESTARTS: Interval<usize> = Interval { least: 29, most: 299 };
/// Products in f32 shrink a residual to this share in a cycle of at most so many iterations.
const ROUGH_AIM: f64 = 3e-6;
const ROUGH_RESTART: usize = 11;
/// They are trusted to shrink it to this share without a check, and given up if they do not.
const ROUGH_GAIN: f64 = 1e-3;

pub(super) const KRYLOV: Shader = Shader {
    name: "krylov",
    kernels: &["overlap", "project", "combine"],
    parts: &[include_str!("../../../shaders/krylov.wgsl")],
    integers: &[],
    reals: &[],
};

/// What is asked of one system.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    pub residual: f64,
    pub max_iterations: usize,
}

/// Records one product, on the curves whose number is greater than the one given.
pub(crate) type Product<'a> = Box<dyn Fn(usize) + 'a>;

/// Real vectors are the first parts of a `Number` for each node.
pub(crate) trait Operator {
    /// x, which starts as 0.
    fn solution(&self) -> &Vector;

    /// Puts b − (I − A)x into `residual`.
    fn residual(&self, residual: &Vector);

    /// Of A with a vector, into the second, for the curves whose numbers the third holds.
    fn product<'a>(&'a self, vectors: [&'a Vector; 3], rough: bool) -> Product<'a>;

    /// Learns that x has changed on the curves for which `changed` is not 0.
    fn update(&self, changed: &Vector);

    /// What the host must read of the device to know a curve's demand.
    fn survey(&self) -> &Vector;

    fn demand(&self, survey: &[Number], curve: usize, rhs_norm: f64) -> Demand;
}

#[derive(Clone, Default)]
struct System {
    hessenberg: Hessenberg,
    /// Known after the first round trip.
    demand: Option<Demand>,
    iterations: usize,
    /// The residual at the start of this cycle, and that at which it ends.
    start: f64,
    aim: f64,
    is_running: bool,
    is_solved: bool,
}

impl System {
    /// Starts a cycle from a residual of this `norm`, after one that `was_rough`. Returns whether such products have
    /// failed it.
    fn begin(&mut self, norm: f64, demand: Demand, was_rough: bool) -> bool {
        let before = if self.demand.replace(demand).is_some() { self.start } else { f64::INFINITY };
        let may_gain = was_rough || norm < STALL_RATIO * before;
        self.is_running = norm > demand.residual && self.iterations < demand.max_iterations && may_gain;
        (self.start, self.aim, self.is_solved) = (norm, demand.residual, !self.is_running);
        self.hessenberg.start(norm);
        self.is_running && norm >= ROUGH_GAIN * before
    }

    /// Takes the `overlaps` of A v with the basis, whose last vector is v, and the length that they leave.
    fn advance(&mut self, overlaps: impl Iterator<Item = f64>, left: f64, rough: bool, restart: usize) {
        let (last, demand) = (self.hessenberg.len(), self.demand.unwrap_or_default());
        let column = overlaps.take(last + 1).enumerate().map(|(row, overlap)| f64::from(row == last) - overlap);
        let is_regular = self.hessenberg.push(column, -left);
        self.iterations += 1;
        self.aim = if rough { demand.residual.max(ROUGH_AIM * self.start) } else { demand.residual };
        let has_arrived = self.hessenberg.residual() <= self.aim;
        let is_trusted = !rough || ROUGH_GAIN * self.start <= demand.residual;
        self.is_solved = (has_arrived && is_trusted) || !is_regular || self.iterations >= demand.max_iterations;
        self.is_running = !self.is_solved && !has_arrived && self.hessenberg.len() < restart;
    }

    /// The iterations that this cycle still needs, if it goes on as it has.
    fn outlook(&self) -> usize {
        let (done, residual) = (self.hessenberg.len() as f64, self.hessenberg.residual());
        let more = done * (residual / self.aim).ln() / (self.start / residual).ln();
        if done == 0.0 { 2 } else { (more.ceil() as usize).clamp(1, 2 * done as usize) }
    }
}

/// Solves the systems, and returns their iterations. The first round trip takes `guess` of them. A system that falls
/// short needs no report here: the check of the finished map sees its error.
pub(crate) fn gmres(
    rows: &Rows,
    operator: &impl Operator,
    guess: usize,
    poll: &dyn Fn() -> Result<()>,
) -> Result<usize> {
    let (session, format, curves, nodes) =
        (&rows.session, rows.session.format, rows.layout.curves(), rows.layout.nodes());
    let mut systems = vec![System::default(); curves];
    let (next, newest, blank) = (rows.per_node(1), rows.per_node(1), session.blank());
    let (mut rough, mut ahead) = (curves > 1 && session.tuning.has_single, guess);
    let pairs = |vectors: usize| vectors.div_ceil(2);
    while systems.iter().any(|system| !system.is_solved) {
        let roomy = (2 * BASIS_BUDGET / nodes)
            .clamp(RESTARTS.least, RESTARTS.most)
            .min((2 * (session.capacity() / nodes)).max(4) - 1);
        let restart = if rough { ROUGH_RESTART.min(roomy) } else { roomy };
        let width = pairs(restart + 1);
        let (basis, partials, totals) = (rows.per_node(width), rows.per_tile(width + 1), rows.per_curve(width + 1));
        let adder = rows.totals(&partials, &totals);
        operator.residual(&next);
        for system in &mut systems {
            system.is_running = !system.is_solved;
            system.hessenberg.start(0.0);
        }
        // The vectors in the basis, and those that this round trip adds.
        let mut block = 0..(1 + ahead).min(restart + 1);
        while !block.is_empty() {
            poll()?;
            let until: Vec<u32> =
                systems.iter().map(|system| if system.is_running { block.end as u32 } else { 0 }).collect();
            let offset =
                |vectors: usize| (block.start..vectors).map(|known| curves * (pairs(known) + 1)).sum::<usize>();
            let (until, columns) = (session.upload(&until), session.vector(offset(block.end)));
            let stage = rows.stage(&KRYLOV, false, &[&basis, &next, &newest, &partials, &totals, &until, &columns]);
            let product = operator.product([&newest, &next, &until], rough);
            for known in block.clone() {
                if known > 0 {
                    product(known);
                }
                // A second pass keeps the basis orthogonal down to the last digits.
                let passes: &[u32] = if rough || known == 0 { &[2] } else { &[0, 3] };
                for &d in passes {
                    let job = Job { a: known as u32, b: nodes as u32, c: offset(known) as u32, d, ..Job::default() };
                    stage.run("overlap", rows.layout.tiles * (pairs(known) + 1), job);
                    adder.run([pairs(known) + 1, 0], 0, pairs(known) + 1);
                    stage.run_on("project", 0..nodes, 1 + known, job);
                }
            }
            let survey = if systems[0].demand.is_none() { operator.survey() } else { blank };
            let has_failed = session.fetch([&columns, survey], |[columns, survey]| {
                let mut has_failed = false;
                for (known, first) in block.clone().map(|known| (known, offset(known))) {
                    let rows = columns[first..].chunks_exact(pairs(known) + 1).zip(&mut systems).enumerate();
                    for (curve, (row, system)) in rows.filter(|(_, (_, system))| system.is_running) {
                        let left = format.value(row[pairs(known)]).re;
                        if known == 0 {
                            let demand = system.demand.unwrap_or_else(|| operator.demand(survey, curve, left));
                            has_failed |= system.begin(left, demand, rough);
                        } else {
                            let overlaps =
                                row.iter().map(|&number| format.value(number)).flat_map(|two| [two.re, two.im]);
                            system.advance(overlaps, left, rough, restart);
                        }
                    }
                }
                has_failed
            })?;
            rough &= !has_failed;
            let mut outlooks: Vec<usize> =
                systems.iter().filter(|system| system.is_running).map(System::outlook).collect();
            let middle = outlooks.len() / 2;
            let more = if outlooks.is_empty() {
                0
            } else {
                *outlooks.select_nth_unstable(middle).1 + usize::from(curves == 1)
            };
            block = block.end..(block.end + more).min(restart + 1);
        }
        ahead = 0;
        let lengths: Vec<u32> = systems.iter().map(|system| system.hessenberg.len() as u32).collect();
        let width = pairs(lengths.iter().copied().max().unwrap_or(0) as usize);
        if width > 0 {
            let mut coefficients = vec![Number::default(); curves * width];
            for (system, row) in systems.iter_mut().zip(coefficients.chunks_exact_mut(width)) {
                let pair = |two: &[f64]| format.number(Complex64::new(two[0], two.get(1).copied().unwrap_or(0.0)));
                row.iter_mut().zip(system.hessenberg.solve().chunks(2)).for_each(|(number, two)| *number = pair(two));
            }
            let (lengths, coefficients) = (session.upload(&lengths), session.upload(&coefficients));
            let stage = rows.stage(
                &KRYLOV,
                false,
                &[&basis, operator.solution(), blank, blank, blank, &lengths, &coefficients],
            );
            stage.run_on("combine", 0..nodes, width, Job { b: nodes as u32, c: width as u32, ..Job::default() });
            operator.update(&lengths);
        }
    }
    Ok(systems.iter().map(|system| system.iterations).sum())
}
