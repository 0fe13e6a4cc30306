//! Koebe steps on a device: the twin of [`map_to_circle`](crate::discretize::map_to_circle), for many curves at once.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::rules::Rules;
use crate::Result;
use crate::discretize::{RESIDUAL_FLOOR, Step};
use crate::sums::gpu::{Demand, Job, Layer, Number, Operator, Product, Rows, Shader, Vector, gmres, promise};
use crate::sums::{Arithmetic, accuracy_for};

/// The `Number`s in a curve's row of totals, and where its inner point lies among them.
const ROW: usize = 8;
const INNER: usize = 5;
/// A curve's typical radius, times the largest |γ|, is taken to be at most this many times the largest coordinate.
const LARGEST_SCALE: f64 = 4.0;
/// The iterations of the first round trip where many curves step together, and the least for one alone.
const FIRST_GUESS: usize = 3;
/// One alone takes this many more than the last one needed, as a round trip costs more than they do.
const GUESS_MARGIN: usize = 2;

pub(super) const EQUATION: Shader = Shader {
    name: "equation",
    kernels: &[
        "offer_weights",
        "take_weights",
        "perimeter",
        "set_up",
        "residual",
        "integrals",
        "offer_turns",
        "finish",
    ],
    parts: &[include_str!("../../../shaders/equation.wgsl")],
    integers: &[("ROW", ROW), ("INNER", INNER)],
    reals: &[],
};

/// The iterations that a curve's first step is expected to take, and a later one.
#[derive(Default)]
pub(super) struct Guesses([AtomicUsize; 2]);

struct Equation<'a> {
    rows: &'a Rows,
    steps: &'a [Step<'a>],
    layer: Layer<'a>,
    /// γ, Kγ, φ and Kφ.
    vectors: &'a [Vector; 4],
    totals: &'a Vector,
}

/// Puts each curve of `rows` on its circle. They are those of `steps`, in that order. Returns the GMRES iterations.
pub(super) fn map_to_circles(
    rows: &mut Rows,
    rules: &Rules,
    steps: &[Step],
    guesses: &Guesses,
    poll: &dyn Fn() -> Result<()>,
) -> Result<usize> {
    rows.make_own();
    let (session, format, nodes, tiles) = (&rows.session, rows.session.format, rows.layout.nodes(), rows.layout.tiles);
    let totals =
        session.tabulate(steps.len(), ROW, |curve, row| format.put_place(steps[curve].inner.into(), &mut row[INNER..]));
    let (vectors, samples, partials) = ([(); 4].map(|()| rows.per_node(1)), rows.per_node(2), rows.per_tile(4));
    let [log_distance, known, turn, found] = &vectors;
    let stage = rows.stage(&EQUATION, false, &[log_distance, known, turn, found, &samples, &totals, &partials]);
    let (adder, job, nearly_round) = (rows.totals(&partials, &totals), Job::default(), steps[0].nearly_round);
    if nearly_round {
        stage.run("offer_weights", nodes, job);
        rules.reconcile(rows, &samples);
        stage.run("take_weights", nodes, job);
    }
    stage.run("perimeter", tiles, job);
    adder.run([1, 0], 0, ROW);
    stage.run("set_up", nodes, job);
    let error = steps.iter().map(|step| step.error).fold(f64::INFINITY, f64::min);
    let layer = Layer::new(rows, accuracy_for(error, LARGEST_SCALE * format.extent()));
    layer.product([log_distance, known, &session.upload(&vec![1_u32; steps.len()])], false)(0);

    let guess = Some(&guesses.0[usize::from(nearly_round)]).filter(|_| steps.len() == 1);
    let ahead = guess.map_or(0, |guess| guess.load(Relaxed)).max(FIRST_GUESS);
    let iterations = gmres(rows, &Equation { rows, steps, layer, vectors: &vectors, totals: &totals }, ahead, poll)?;
    guess.inspect(|guess| guess.store((iterations + GUESS_MARGIN).max(ahead - ahead.div_ceil(8)), Relaxed));

    stage.run("integrals", tiles, job);
    adder.run([4, 0], 1, ROW);
    stage.run("offer_turns", nodes, job);
    rules.reconcile(rows, &samples);
    stage.run("finish", nodes, job);
    Ok(iterations)
}

impl Operator for Equation<'_> {
    fn solution(&self) -> &Vector {
        &self.vectors[2]
    }

    fn residual(&self, residual: &Vector) {
        let [log_distance, known, turn, found] = self.vectors;
        let operands = [log_distance, known, turn, found, residual, self.totals, self.rows.session.blank()];
        self.rows.stage(&EQUATION, false, &operands).run("residual", self.rows.layout.nodes(), Job::default());
    }

    fn product<'a>(&'a self, vectors: [&'a Vector; 3], rough: bool) -> Product<'a> {
        Box::new(self.layer.product(vectors, rough))
    }

    fn update(&self, changed: &Vector) {
        self.layer.product([&self.vectors[2], &self.vectors[3], changed], false)(0);
    }

    fn survey(&self) -> &Vector {
        self.totals
    }

    fn demand(&self, totals: &[Number], curve: usize, rhs_norm: f64) -> Demand {
        let (format, step) = (self.rows.session.format, &self.steps[curve]);
        let allowed =
            step.allowed_residual(self.rows.layout.members[curve].count, format.length(totals[ROW * curve]).re);
        let floor = RESIDUAL_FLOOR * promise(format.arithmetic) / promise(Arithmetic::F64);
        Demand { residual: allowed.max(floor * rhs_norm), max_iterations: step.max_iterations() }
    }
}
