//! The boundary kernel of each curve, (Kx)_i = Σ_{j≠i} w_j (x_j − x_i)/(ζ_j − ζ_i), as [`Kernel`](crate::sums::Kernel)
//! defines it.

use std::cell::OnceCell;

use super::layout::LEAF;
use super::multipole::{Plan, Sources};
use super::pool::Vector;
use super::precision::Precision;
use super::rows::Rows;
use super::shader::Shader;

/// The most nodes of a curve whose products are direct: beyond that a tree's many dispatches pay. Fitted: it affects only
/// speed.
const LONGEST_DIRECT: usize = 1024;

pub(super) const NEUMANN: Shader = Shader {
    kernels: &["density_charges", "copy_density", "neumann", "neumann_far", "neumann_near"],
    text: include_str!("../../../shaders/neumann.wgsl"),
    integers: &[],
    reals: &[],
};

/// The kernels of some curves, ready for many products.
pub(crate) struct NeumannKernel<'a> {
    rows: &'a Rows,
    precision: Precision,
    /// The covers and the plan, if some curve is too long for direct products.
    tree: Option<(Vector, Plan)>,
    /// The nodes in f32, once a product has needed them.
    copies: OnceCell<Vector>,
}

impl<'a> NeumannKernel<'a> {
    pub fn new(rows: &'a Rows, accuracy: f64) -> Self {
        let precision = Precision::new(&rows.session, 2 * rows.layout.nodes(), accuracy, 2, false);
        let tree = (rows.layout.longest > LONGEST_DIRECT || rows.session.tuning.as_if_large).then(|| {
            let covers = rows.covers();
            let plan = Plan::new(rows, &rows.layout.tree, [&covers; 2], Sources::OwnCurve, LEAF, precision);
            (covers, plan)
        });
        Self { rows, precision, tree, copies: OnceCell::new() }
    }

    /// Puts the product of the real `density` into `result`, in f32 if `rough`. It passes over the curves for which
    /// `until` has no greater number than `iteration`.
    pub fn apply(&self, [density, result, until]: [&Vector; 3], iteration: usize, rough: bool) {
        let (rows, nodes, mut precision) = (self.rows, self.rows.layout.nodes(), self.precision);
        precision.single |= rough;
        let mut stage = rows.stage(&NEUMANN).bind("density", density).bind("result", result).bind("until", until);
        stage = stage.set("iteration", iteration);
        if precision.single {
            stage = stage.bind("copies", self.copies.get_or_init(|| rows.copy_to_single(density)));
            stage.run("copy_density", nodes);
        }
        let terms = rows.layout.longest.min(LONGEST_DIRECT);
        if let Some((covers, plan)) = &self.tree {
            let (charges, sums) = (rows.per_node(1), rows.per_node(2));
            stage = stage.bind("charges", &charges).bind("field", &sums);
            stage.run("density_charges", nodes);
            let copies = precision.has_single().then(|| rows.copy_to_single(&charges));
            let given = [("charges", &charges), ("copies", copies.as_ref().unwrap_or(&charges))];
            rows.far_sums(
                plan,
                &rows.multipoles((Sources::OwnCurve, covers), &given, precision),
                precision,
                &sums,
                false,
            );
            stage.run("neumann_far", nodes);
            plan.apply(stage).single(precision.single).run_on("neumann_near", 0..nodes, terms);
        } else {
            stage.single(precision.single).run_on("neumann", 0..nodes, terms);
        }
        rows.session.note_sum(precision.single);
    }
}
