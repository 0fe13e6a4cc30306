//! Cauchy sums Σ q/(source − target) between two sets of nodes, and their barycentric quotient.
//!
//! Each part of the sources adds its field to each part of the targets.

use bytemuck::cast;

use super::layout::LEAF;
use super::multipole::{Expansions, Plan, Sources};
use super::node_set::NodeSet;
use super::pool::Vector;
use super::precision::Precision;
use super::rows::Rows;
use super::shader::Shader;
use crate::numerics::Circle;

/// A sum is direct with no more sources than a tree's near field has; or with some more, if its pairs take no longer
/// than the tree's many dispatches. All three are fitted, and affect only speed.
const FEW_SOURCES: usize = 128;
const SOME_SOURCES: usize = 1024;
const FEW_PAIRS: usize = 1 << 19;
/// About what the near field costs at one target, for each vector. Fitted: it affects only the size of submissions.
pub(super) const NEAR_TERMS: usize = 500;

/// In place of a quotient whose denominator is too small. No sum comes near it.
pub(crate) const FLAT_MARK: f64 = 1e30;

pub(super) const CAUCHY: Shader = Shader {
    kernels: &["copy_to_single", "far_sums", "near_sums", "direct_sums", "divide", "correct_near"],
    text: include_str!("../../../shaders/cauchy.wgsl"),
    integers: &[],
    reals: &[("FLAT_MARK", FLAT_MARK)],
};

/// The sums from some sources to some targets, for any charges.
pub(crate) struct CauchySum {
    sources: NodeSet,
    targets: NodeSet,
    kind: Sources,
    precision: Precision,
    /// The covers of each part of the sources and of the targets; `None` if the sum is direct.
    covers: Option<[Vec<Vector>; 2]>,
    /// For each part of the sources, the plan for each part of the targets, if they are kept.
    plans: Vec<Vec<Plan>>,
}

impl CauchySum {
    /// The second of two `vectors` of charges is the sources' weights. `kind` is `All` or `OtherCurves`.
    pub fn new(
        [sources, targets]: [&NodeSet; 2],
        kind: Sources,
        accuracy: f64,
        vectors: usize,
        derivatives: bool,
    ) -> Self {
        let (session, count) = (sources.session(), sources.nodes());
        let precision = Precision::new(session, count + targets.nodes(), accuracy, vectors, derivatives);
        let is_small = count <= FEW_SOURCES || (count <= SOME_SOURCES && count * targets.nodes() <= FEW_PAIRS);
        let covers = (!is_small || kind != Sources::All || session.tuning.as_if_large).then(|| {
            let covers = |set: &NodeSet| set.parts.iter().map(Rows::covers).collect::<Vec<_>>();
            let own = covers(sources);
            [own.clone(), if kind == Sources::All { covers(targets) } else { own }]
        });
        Self { sources: sources.clone(), targets: targets.clone(), kind, precision, covers, plans: Vec::new() }
    }

    /// Keeps the plans, for many sums.
    pub fn planned(self) -> Self {
        let [sources, targets] = [&self.sources, &self.targets].map(|set| 0..set.parts.len());
        let plans = sources.map(|from| targets.clone().filter_map(|to| self.plan(from, to)).collect()).collect();
        Self { plans, ..self }
    }

    fn plan(&self, from: usize, to: usize) -> Option<Plan> {
        let [source_covers, covers] = self.covers.as_ref()?;
        let (tree, kind) = (&self.targets.parts[to].layout.tree, if from == to { self.kind } else { Sources::All });
        Some(Plan::new(
            &self.sources.parts[from],
            tree,
            [&source_covers[from], &covers[to]],
            kind,
            LEAF,
            self.precision,
        ))
    }

    /// The sums of each part's `charges`, for each part of the targets. A target has the value of each vector, followed
    /// by its derivative if that was asked for.
    pub fn sums(&self, charges: &[Vector]) -> Vec<Vector> {
        let (precision, vectors) = (self.precision, self.precision.vectors);
        let room = |rows: &Rows| rows.per_node(vectors << usize::from(precision.derivatives));
        let fields: Vec<Vector> = self.targets.parts.iter().map(room).collect();
        for (from, (sources, charges)) in self.sources.parts.iter().zip(charges).enumerate() {
            let has_single = precision.single || (self.covers.is_some() && precision.has_single());
            let copies = has_single.then(|| sources.copy_to_single(charges));
            let given = [("charges", charges), ("copies", copies.as_ref().unwrap_or(charges))];
            let multipoles = self
                .covers
                .as_ref()
                .map(|[covers, _]| sources.multipoles((self.kind, &covers[from]), &given, precision));
            for (to, (targets, field)) in self.targets.parts.iter().zip(&fields).enumerate() {
                let stage = given.iter().fold(targets.stage(&CAUCHY), |stage, (name, vector)| stage.bind(name, vector));
                let stage = (precision.apply(stage).single(precision.single).bind("field", field))
                    .bind("source_rows", &sources.vector)
                    .set("are_same", targets.vector.is(&sources.vector));
                let fresh = self.plans.is_empty().then(|| self.plan(from, to)).flatten();
                let plan = self.plans.get(from).and_then(|plans| plans.get(to)).or(fresh.as_ref());
                let (nodes, layout) = (0..targets.layout.nodes(), &sources.layout);
                if let Some((plan, multipoles)) = plan.zip(multipoles.as_ref()) {
                    targets.far_sums(plan, multipoles, precision, field, from > 0);
                    plan.apply(stage).set("adds", true).run_on("near_sums", nodes, vectors * NEAR_TERMS);
                } else {
                    (stage.set("adds", from > 0).bind("source_index", &layout.tree.index))
                        .set("source_tiles", layout.tiles)
                        .set("source_tiles_at", layout.tiles_at())
                        .run_on("direct_sums", nodes, vectors * layout.nodes());
                }
            }
        }
        self.sources.session().note_sum(precision.single);
        fields
    }

    /// The sum of the `charges` over 1 plus that of the weights, and its derivative if that was asked for. If not, it is
    /// [`FLAT_MARK`] where the denominator is below `flat`.
    pub fn quotients(&self, charges: &[Vector], flat: f64) -> Vec<Vector> {
        let divide = |(rows, sums): (&Rows, Vector)| {
            let quotients = rows.per_node(1 + usize::from(self.precision.derivatives));
            let stage = self.precision.apply(rows.stage(&CAUCHY)).bind("field", &sums).bind("quotients", &quotients);
            stage.set_real("flat", flat).run("divide", rows.layout.nodes());
            quotients
        };
        self.targets.parts.iter().zip(self.sums(charges)).map(divide).collect()
    }
}

impl Rows {
    /// The nodes with their `charges`, as shaders/common/copies.wgsl has them.
    pub(super) fn copy_to_single(&self, charges: &Vector) -> Vector {
        let copies = self.per_node(2);
        self.stage(&CAUCHY).bind("charges", charges).bind("copies", &copies).run("copy_to_single", self.layout.nodes());
        copies
    }

    /// Puts the far field of the `multipoles` at these nodes into `field`, or `adds` it.
    pub(super) fn far_sums(
        &self,
        plan: &Plan,
        multipoles: &[Expansions],
        precision: Precision,
        field: &Vector,
        adds: bool,
    ) {
        for (number, multipoles) in multipoles.iter().enumerate() {
            let locals = plan.locals(&self.session, &self.layout.tree, multipoles, precision);
            (plan.apply(precision.apply_pass(multipoles.pass, self.stage(&CAUCHY))).bind("locals", &locals))
                .bind("field", field)
                .set("adds", adds || number > 0)
                .run_on("far_sums", 0..precision.vectors * self.layout.nodes(), multipoles.pass.terms);
        }
    }
}

impl NodeSet {
    /// In the `fields` of the other curves' `charges`, replaces plain quadrature by the barycentric formula. Each curve
    /// has some `near` ones, for which that is done within their `discs`.
    pub fn correct_near(&self, charges: &[Vector], fields: &[Vector], discs: &[Circle], near: &[Vec<u32>]) {
        let (session, format) = (self.session(), self.session().format);
        for ((targets, own), field) in self.each().zip(fields) {
            for ((sources, theirs), charges) in self.each().zip(charges) {
                // The entries of `neighbours` in shaders/cauchy.wgsl: a disc, a start and a count.
                let mut entries = vec![(None, 0, 0); own.len()];
                for (curve, near) in near[own.clone()].iter().enumerate() {
                    let (first, starts) = (entries.len(), &sources.layout.starts);
                    for other in near.iter().map(|&other| other as usize).filter(|other| theirs.contains(other)) {
                        let (start, end) = (starts[other - theirs.start], starts[other - theirs.start + 1]);
                        entries.push((Some(discs[other]), start, end - start));
                    }
                    entries[curve] = (None, first, entries.len() - first);
                }
                if entries.len() == own.len() {
                    continue;
                }
                let neighbours = session.tabulate(entries.len(), format.parts + 1, |entry, row| {
                    let (disc, start, count) = entries[entry];
                    disc.inspect(|disc| format.put_position(disc.center.into(), row));
                    let radius = disc.map_or(0.0, |disc| disc.radius * format.scale) as f32;
                    row[format.parts] = [cast(radius), start as u32, count as u32, 0];
                });
                (targets.stage(&CAUCHY).summing(2, true).bind("neighbours", &neighbours).bind("field", field))
                    .bind("source_rows", &sources.vector)
                    .bind("charges", charges)
                    .run_on("correct_near", 0..targets.layout.nodes(), NEAR_TERMS);
            }
        }
    }
}
