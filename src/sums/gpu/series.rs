//! The sum of one series Σ a_k (r/(z − c))^k for each curve, and its derivative, at the curves' own nodes.

use super::cauchy::NEAR_TERMS;
use super::format::Number;
use super::multipole::{Plan, Sources};
use super::node_set::NodeSet;
use super::pool::Vector;
use super::precision::Precision;
use super::rows::Rows;
use super::shader::Shader;
use crate::sums::interface::Series;

/// A series takes the terms that each target needs, so only long curves gain by halving. Fitted: it affects only speed.
const SERIES_LEAF: usize = 192;
/// Up to this power, the rounding errors of a series are within its arithmetic's promise. Fitted, and pinned by
/// `many_holes_packings_and_corners_have_their_exact_maps`, whose packing has long series.
const HARMLESS_POWER: f64 = 32.0;

pub(super) const SERIES: Shader =
    Shader { kernels: &["near_series"], text: include_str!("../../../shaders/series.wgsl"), integers: &[], reals: &[] };

/// A series for each curve of one part of a set.
pub(crate) struct Discs {
    /// `Disc` of shaders/common/fits.wgsl, for each curve.
    pub circles: Vector,
    /// Pairs of f32, each curve's from the index of its first node on.
    pub coefficients: Vector,
}

impl Discs {
    /// The `Number`s of a circle, where a position has so many `parts`.
    pub fn width(parts: usize) -> usize {
        parts + 3
    }

    /// One of `series` for each curve of `rows`, with no more terms than that has nodes. Shaders take their radii and
    /// coefficients in f32.
    fn upload(rows: &Rows, series: &[Series]) -> Self {
        let (session, format, width) = (&rows.session, rows.session.format, Self::width(rows.session.format.parts));
        let (mut coefficients, mut circles) =
            (vec![[0.0; 2]; rows.layout.nodes()], vec![Number::default(); width * series.len()]);
        for ((series, &start), row) in series.iter().zip(&rows.layout.starts).zip(circles.chunks_exact_mut(width)) {
            let scaled = series.coefficients.iter().map(|a| a * format.scale);
            coefficients[start..].iter_mut().zip(scaled).for_each(|(entry, a)| *entry = [a.re as f32, a.im as f32]);
            row[0] = format.number((series.radius * format.scale).into());
            format.put_position(series.center.into(), &mut row[1..]);
        }
        Self { circles: session.upload(&circles), coefficients: session.upload(&coefficients) }
    }
}

impl NodeSet {
    /// One of `series` for each curve.
    pub fn upload_series(&self, series: &[Series]) -> Vec<Discs> {
        self.each().map(|(rows, curves)| Discs::upload(rows, &series[curves])).collect()
    }

    /// For each part, the sum of so many terms of each curve's series and its derivative.
    pub fn series(&self, discs: &[Discs], lengths: &[usize], accuracy: f64) -> Vec<Vector> {
        let (session, precision) =
            (self.session(), |accuracy| Precision::new(self.session(), 2 * self.nodes(), accuracy, 1, true));
        let growth = (lengths.iter().copied().max().unwrap_or(0) as f64 / HARMLESS_POWER).max(1.0);
        let (single, precision) = (precision(accuracy / growth).single, precision(accuracy));
        let targets: Vec<_> = self.parts.iter().map(|rows| (rows, rows.covers(), rows.per_node(2))).collect();
        for (from, ((sources, curves), discs)) in self.each().zip(discs).enumerate() {
            let lengths = session.upload(&lengths[curves].iter().map(|&length| length as u32).collect::<Vec<_>>());
            let (source_covers, given) = (sources.series_covers(&discs.circles, &lengths), &discs.coefficients);
            let multipoles =
                sources.multipoles((Sources::Series, &source_covers), &[("coefficients", given)], precision);
            for (rows, covers, field) in &targets {
                let covers = [&source_covers, covers];
                let plan = Plan::new(sources, &rows.layout.tree, covers, Sources::Series, SERIES_LEAF, precision);
                rows.far_sums(&plan, &multipoles, precision, field, from > 0);
                (plan.apply(precision.apply(rows.stage(&SERIES))).single(single).bind("coefficients", given))
                    .bind("field", field)
                    .set("adds", true)
                    .run_on("near_series", 0..rows.layout.nodes(), NEAR_TERMS);
            }
        }
        session.note_sum(single);
        targets.into_iter().map(|(_, _, field)| field).collect()
    }
}
