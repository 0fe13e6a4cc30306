//! The boundary kernel of each curve, as [`Kernel`](crate::sums::Kernel) defines it.

use super::job::Job;
use super::layout::LEAF;
use super::multipole::{Plan, Precision, Sources};
use super::pool::Vector;
use super::rows::Rows;
use super::shader::{Shader, include};

/// The most nodes of a curve whose products are direct: beyond that a tree's many dispatches pay.
const LONGEST_DIRECT: usize = 1024;

pub(super) const NEUMANN: Shader = Shader {
    name: "neumann",
    kernels: &["layer_charges", "neumann"],
    parts: &[include::COVER, include::LOCAL, include_str!("../../../shaders/neumann.wgsl")],
    integers: &[],
    reals: &[],
};

/// The kernels of a set's curves, ready for many products.
pub(crate) struct Layer<'a> {
    rows: &'a Rows,
    precision: Precision,
    longest_direct: usize,
    /// If some curve is too long for direct products.
    plan: Option<Plan>,
}

impl<'a> Layer<'a> {
    pub fn new(rows: &'a Rows, accuracy: f64) -> Self {
        let precision = Precision::new(&rows.session, accuracy, 2, false);
        let longest_direct = if rows.session.tuning.as_if_large { 0 } else { LONGEST_DIRECT };
        let plan = (rows.layout.longest > longest_direct).then(|| {
            let covers = rows.covers();
            Plan::new(rows, &rows.layout.tree, [covers.clone(), covers], Sources::OwnCurve, LEAF, precision)
        });
        Self { rows, precision, longest_direct, plan }
    }

    /// What puts the product of the real `density` into `result`, in f32 if `rough`. It takes a number, and passes over
    /// the curves for which `until` has no greater one.
    pub fn product(&self, [density, result, until]: [&Vector; 3], rough: bool) -> impl Fn(usize) {
        let (rows, blank, single) = (self.rows, self.rows.session.blank(), rough || self.precision.single);
        let direct =
            self.plan.is_none().then(|| rows.stage(&NEUMANN, single, &[blank, blank, blank, density, result, until]));
        move |number: usize| {
            let (nodes, job) =
                (rows.layout.nodes(), Job { a: number as u32, c: self.longest_direct as u32, ..self.precision.job });
            let far = self.plan.as_ref().map(|plan| {
                let charges = rows.per_node(1);
                rows.stage(&NEUMANN, false, &[blank, blank, blank, density, &charges, blank]).run(
                    "layer_charges",
                    nodes,
                    job,
                );
                let locals = plan.locals(rows, &charges, &rows.layout.tree, Precision { single, ..self.precision });
                rows.stage(&NEUMANN, single, &[&plan.covers, &plan.lists, &locals, density, result, until])
            });
            direct
                .iter()
                .chain(&far)
                .for_each(|stage| stage.run_on("neumann", 0..nodes, rows.layout.longest.min(LONGEST_DIRECT), job));
            rows.session.note_sum(single);
        }
    }
}
