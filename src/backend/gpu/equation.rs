//! Koebe steps on a device: [`map_to_circle`](crate::discretize::map_to_circle), for many curves at once.
//!
//! Each curve solves φ − Re Kφ = Im Kγ − dγ/2π, which `discretize::neumann` derives.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::rules::Rules;
use crate::Result;
use crate::discretize::{RESIDUAL_FLOOR, Step};
use crate::sums::gpu::{Demand, NeumannKernel, Number, Operator, Rows, Shader, Stage, Vector, gmres, promise};
use crate::sums::{Arithmetic, accuracy_for};

/// The `Number`s in a curve's row of totals, and where its inner point lies among them.
const ROW: usize = 8;
const INNER: usize = 5;
/// A curve's typical radius, times the largest |γ|, is taken to be at most this many times the largest coordinate.
/// Fitted, and pinned by `the_papers_examples_match_their_references`.
const LARGEST_SCALE: f64 = 4.0;
/// The iterations of the first round trip where many curves step together, and the least for one alone. Fitted, and
/// pinned by `work_grows_linearly_round_trips_hardly_and_late_sweeps_take_single_precision`.
const FIRST_GUESS: usize = 3;
/// One alone takes this many more than the last one needed, as a round trip costs more than they do. Fitted, and
/// pinned by `a_polygon_takes_under_three_round_trips`.
const GUESS_MARGIN: usize = 2;

pub(super) const EQUATION: Shader = Shader {
    kernels: &[
        "offer_weights",
        "take_weights",
        "perimeter",
        "set_up",
        "right_hand_side",
        "true_residual",
        "integrals",
        "offer_turns",
        "remove_log_radius",
        "put_on_circle",
    ],
    text: include_str!("../../../shaders/equation.wgsl"),
    integers: &[("ROW", ROW), ("INNER", INNER)],
    reals: &[],
};

/// The iterations that a curve's first step is expected to take, and a later one.
#[derive(Default)]
pub(super) struct Guesses([AtomicUsize; 2]);

struct Equation<'a> {
    rows: &'a Rows,
    steps: &'a [Step<'a>],
    kernel: NeumannKernel<'a>,
    /// With all vectors of the equation bound.
    stage: &'a Stage<'a>,
    /// φ and Kφ.
    turn: &'a Vector,
    found: &'a Vector,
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
    let totals = session
        .tabulate(steps.len(), ROW, |curve, row| format.put_position(steps[curve].inner.into(), &mut row[INNER..]));
    let [log_distance, known, turn, found, rhs] = &[(); 5].map(|()| rows.per_node(1));
    let (samples, partials) = (rows.per_node(2), rows.per_tile(4));
    let stage = (rows.stage(&EQUATION).bind("log_distance", log_distance).bind("known", known).bind("rhs", rhs))
        .bind("turn", turn)
        .bind("found", found)
        .bind("samples", &samples)
        .bind("totals", &totals)
        .bind("partials", &partials);
    let (adder, nearly_round) = (rows.totals(&partials, &totals), steps[0].nearly_round);
    if nearly_round {
        stage.run("offer_weights", nodes);
        rules.reconcile(rows, &samples);
        stage.run("take_weights", nodes);
    }
    stage.run("perimeter", tiles);
    adder.run([1, 0], 0, ROW);
    stage.run("set_up", nodes);
    let error = steps.iter().map(|step| step.error).fold(f64::INFINITY, f64::min);
    let kernel = NeumannKernel::new(rows, accuracy_for(error, LARGEST_SCALE * format.extent()));
    kernel.apply([log_distance, known, &session.upload(&vec![1_u32; steps.len()])], 0, false);
    stage.run("right_hand_side", nodes);

    let guess = Some(&guesses.0[usize::from(nearly_round)]).filter(|_| steps.len() == 1);
    let ahead = guess.map_or(0, |guess| guess.load(Relaxed)).max(FIRST_GUESS);
    let iterations =
        gmres(rows, &Equation { rows, steps, kernel, stage: &stage, turn, found, totals: &totals }, ahead, poll)?;
    guess.inspect(|guess| guess.store((iterations + GUESS_MARGIN).max(ahead - ahead.div_ceil(8)), Relaxed));

    stage.run("integrals", tiles);
    adder.run([4, 0], 1, ROW);
    stage.run("offer_turns", nodes);
    stage.run("remove_log_radius", nodes);
    rules.reconcile(rows, &samples);
    stage.run("put_on_circle", nodes);
    Ok(iterations)
}

impl Operator for Equation<'_> {
    fn solution(&self) -> &Vector {
        self.turn
    }

    fn residual(&self, residual: &Vector) {
        self.stage.clone().bind("residual", residual).run("true_residual", self.rows.layout.nodes());
    }

    fn apply(&self, vectors: [&Vector; 3], iteration: usize, rough: bool) {
        self.kernel.apply(vectors, iteration, rough);
    }

    fn update(&self, changed: &Vector) {
        self.kernel.apply([self.turn, self.found, changed], 0, false);
    }

    fn scales(&self) -> &Vector {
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
