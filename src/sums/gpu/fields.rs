//! The sums that move nodes. Each gives a field: a value and its derivative for each target.

use super::format::Number;
use super::job::Job;
use super::layout::LEAF;
use super::multipole::{Plan, Precision, Sources};
use super::pool::Vector;
use super::rows::Rows;
use super::shader::{Shader, include};
use crate::numerics::Circle;
use crate::sums::interface::Series;

/// A sum is direct with no more sources than a tree's near field has; or with some more, if its pairs take no longer
/// than the tree's many dispatches.
const FEW_SOURCES: usize = 128;
const SOME_SOURCES: usize = 1024;
const FEW_PAIRS: usize = 1 << 19;
/// About what the near field and the local expansion cost at one target, for each vector.
const NEAR_TERMS: usize = 500;
/// A series takes the terms that each target needs, so only long curves gain by halving.
const SERIES_LEAF: usize = 192;
/// Up to this power, the rounding errors of a series are within its arithmetic's promise.
const HARMLESS_POWER: f64 = 32.0;

/// In place of a quotient whose denominator is too small. No sum comes near it.
pub(crate) const FLAT_MARK: f64 = 1e30;

pub(super) const CAUCHY: Shader = Shader {
    name: "cauchy",
    kernels: &["cauchy", "mend"],
    parts: &[include::COVER, include::LOCAL, include::SOURCES, include_str!("../../../shaders/cauchy.wgsl")],
    integers: &[],
    reals: &[("FLAT_MARK", FLAT_MARK)],
};

pub(super) const SERIES: Shader = Shader {
    name: "series",
    kernels: &["series"],
    parts: &[include::COVER, include::LOCAL, include_str!("../../../shaders/series.wgsl")],
    integers: &[],
    reals: &[],
};

/// A series for each curve of a set.
pub(crate) struct Discs {
    /// A row of `width` for each curve, which starts with its radius and then has its centre.
    pub rows: Vector,
    pub width: usize,
    /// Pairs of f32, each curve's from the index of its first node on.
    pub coefficients: Vector,
}

impl Discs {
    /// One of `series` for each curve of `rows`, with no more terms than that has nodes. Shaders take their radii and
    /// coefficients in f32.
    pub fn upload(rows: &Rows, series: &[Series]) -> Self {
        let (session, format, width) = (&rows.session, rows.session.format, 1 + rows.session.format.place);
        let (mut coefficients, mut circles) =
            (vec![[0.0; 2]; rows.layout.nodes()], vec![Number::default(); width * series.len()]);
        for ((series, &start), row) in series.iter().zip(&rows.layout.starts).zip(circles.chunks_exact_mut(width)) {
            let scaled = series.coefficients.iter().map(|a| a * format.scale);
            coefficients[start..].iter_mut().zip(scaled).for_each(|(entry, a)| *entry = [a.re as f32, a.im as f32]);
            row[0] = format.number((series.radius * format.scale).into());
            format.put_place(series.center.into(), &mut row[1..]);
        }
        Self { rows: session.upload(&circles), width, coefficients: session.upload(&coefficients) }
    }
}

impl Rows {
    /// The sum of `charges`/(node − target), over 1 plus that of the weights if there are two vectors. Without derivatives a
    /// target has one `Number`, which is [`FLAT_MARK`] where that denominator is below the job's `x`.
    pub fn cauchy(&self, charges: &Vector, targets: &Self, sources: Sources, precision: Precision) -> Vector {
        self.cauchy_by(self.plan(targets, sources, precision).as_ref(), charges, targets, precision)
    }

    /// What all such sums at these `targets` share; `None` if they are direct.
    pub fn plan(&self, targets: &Self, sources: Sources, precision: Precision) -> Option<Plan> {
        let count = self.layout.nodes();
        let is_small = count <= FEW_SOURCES || (count <= SOME_SOURCES && count * targets.layout.nodes() <= FEW_PAIRS);
        let direct = is_small && sources == Sources::All && !self.session.tuning.as_if_large;
        (!direct).then(|| {
            let own = self.covers();
            let covers = if sources == Sources::All { targets.covers() } else { own.clone() };
            Plan::new(self, &targets.layout.tree, [own, covers], sources, LEAF, precision)
        })
    }

    /// The sum, by its [`Self::plan`].
    pub fn cauchy_by(&self, plan: Option<&Plan>, charges: &Vector, targets: &Self, precision: Precision) -> Vector {
        let (session, count, direct) = (&self.session, self.layout.nodes(), plan.is_none());
        let field = targets.per_node(1 + precision.job.derivatives as usize);
        let far = match plan {
            Some(plan) => {
                [plan.covers.clone(), plan.lists.clone(), plan.locals(self, charges, &targets.layout.tree, precision)]
            }
            None => [(); 3].map(|()| session.blank().clone()),
        };
        let operands = [&far[0], &far[1], &far[2], &self.layout.tree.index, &self.vector, charges, &field];
        let (job, terms) = (
            Job { a: if direct { count as u32 } else { 0 }, ..precision.job },
            if direct { count } else { NEAR_TERMS },
        );
        targets.stage(&CAUCHY, precision.single, &operands).run_on(
            "cauchy",
            0..targets.layout.nodes(),
            terms * job.vectors as usize,
            job,
        );
        session.note_sum(precision.single);
        field
    }

    /// In the `field` of the other curves' `charges`, puts the barycentric formula in the place of plain quadrature. Each
    /// curve has some `near` ones, for which that is done within their `discs`.
    pub fn mend(&self, charges: &Vector, field: &Vector, discs: &[Circle], near: &[Vec<u32>], precision: Precision) {
        let (session, format) = (&self.session, self.session.format);
        let discs = session.tabulate(discs.len(), format.place + 2, |curve, row| {
            row[0] = format.number((discs[curve].radius * format.scale).into());
            format.put_place(discs[curve].center.into(), &mut row[2..]);
        });
        let mut lists = vec![near.len() as u32 + 1];
        near.iter().for_each(|near| lists.push(lists[lists.len() - 1] + near.len() as u32));
        lists.extend(near.iter().flatten());
        let operands =
            [&discs, &session.upload(&lists), session.blank(), session.blank(), &self.vector, charges, field];
        self.stage(&CAUCHY, precision.single, &operands).run_on(
            "mend",
            0..self.layout.nodes(),
            NEAR_TERMS,
            precision.job,
        );
    }

    /// The sum at these nodes of so many terms of each curve's series, and its derivative.
    pub fn series(&self, discs: &Discs, lengths: &[usize], accuracy: f64) -> Vector {
        let (session, tree, field) = (&self.session, &self.layout.tree, self.per_node(2));
        let growth = (lengths.iter().copied().max().unwrap_or(0) as f64 / HARMLESS_POWER).max(1.0);
        let single = Precision::new(session, accuracy / growth, 1, true).single;
        let precision = Precision { single, ..Precision::new(session, accuracy, 1, true) };
        let lengths = session.upload(&lengths.iter().map(|&length| length as u32).collect::<Vec<_>>());
        let covers = [self.series_covers(&discs.rows, discs.width, &lengths), self.covers()];
        let plan = Plan::new(self, tree, covers, Sources::Series, SERIES_LEAF, precision);
        let locals = plan.locals(self, &discs.coefficients, tree, precision);
        let operands = [&plan.covers, &plan.lists, &locals, &plan.source_covers, &discs.coefficients, &field];
        self.stage(&SERIES, single, &operands).run_on("series", 0..self.layout.nodes(), NEAR_TERMS, precision.job);
        session.note_sum(single);
        field
    }
}
