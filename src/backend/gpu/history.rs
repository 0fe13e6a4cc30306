//! The last sweeps, kept on the device for Anderson mixing.

use std::collections::VecDeque;

use num_complex::Complex64;

use super::moves::{largest, upload_scales};
use crate::Result;
use crate::backend::limits::NOISY_WEIGHT;
use crate::numerics::Overlaps;
use crate::sums::gpu::{NodeSet, Rows, Shader, Vector};

pub(super) const MIXING: Shader = Shader {
    kernels: &["residuals", "changes", "overlaps", "add_change", "weight_sizes", "weight_changes", "correct"],
    text: include_str!("../../../shaders/mixing.wgsl"),
    integers: &[],
    reals: &[("NOISY_WEIGHT", NOISY_WEIGHT)],
};

/// The history of each part of a set.
#[derive(Default)]
pub(crate) struct Sweeps(Vec<PartHistory>);

#[derive(Default)]
struct PartHistory {
    /// The nodes and their residual.
    last: Option<(Rows, Vector)>,
    changes: VecDeque<Vector>,
    correction: Option<Vector>,
}

impl Sweeps {
    pub(super) fn record(
        &mut self,
        before: &NodeSet,
        nodes: &NodeSet,
        scales: &[f64],
        depth: usize,
    ) -> Result<Vec<Overlaps>> {
        self.0.resize_with(nodes.parts.len(), PartHistory::default);
        let parts = self.0.iter_mut().zip(&before.parts).zip(nodes.each());
        let partials: Vec<Vector> = parts
            .filter_map(|((part, before), (rows, curves))| part.record(before, rows, &scales[curves], depth))
            .collect();
        let count = self.0[0].changes.len();
        if count == 0 {
            return Ok(Vec::new());
        }
        let totals = nodes.grand_totals(partials.into_iter(), [count, 0])?;
        let both = (0..count).map(|k| totals[k..].iter().step_by(count).sum::<Complex64>());
        Ok(both.map(|both| Overlaps { with_newest: both.re, with_residual: both.im }).collect())
    }

    pub(super) fn combine(&mut self, coefficients: &[f64], nodes: &NodeSet, scales: &[f64]) -> Result<f64> {
        let parts = self.0.iter_mut().zip(nodes.each());
        largest(nodes, parts.map(|(part, (rows, curves))| part.combine(coefficients, rows, &scales[curves])))
    }

    pub(super) fn correct(&mut self, nodes: &mut NodeSet, share: f64) {
        for (part, rows) in self.0.iter_mut().zip(&mut nodes.parts) {
            let Some(correction) = part.correction.take() else { continue };
            let corrected = rows.fresh();
            let stage = rows.stage(&MIXING).bind("correction", &correction).bind("new_rows", &corrected.vector);
            stage.set_real("share", share).run("correct", rows.layout.nodes());
            *rows = corrected;
        }
    }
}

impl PartHistory {
    /// Returns each tile's overlaps, from the second sweep on.
    fn record(&mut self, before: &Rows, rows: &Rows, scales: &[f64], depth: usize) -> Option<Vector> {
        let (residual, nodes) = (rows.per_node(1), rows.layout.nodes());
        let stage = rows.stage(&MIXING).bind("residual", &residual).bind("scales", &upload_scales(rows, scales));
        stage.clone().bind("other_rows", &before.vector).run("residuals", nodes);
        let (last, last_residual) = self.last.replace((rows.clone(), residual))?;
        if self.changes.len() == depth {
            self.changes.pop_front();
        }
        let newest = rows.per_node(3);
        let stage = stage.bind("other_rows", &last.vector).bind("last_residual", &last_residual);
        stage.clone().bind("change", &newest).run("changes", nodes);
        self.changes.push_back(newest.clone());
        let partials = rows.per_tile(self.changes.len());
        let stage = stage.bind("newest_change", &newest).bind("partials", &partials).set("columns", self.changes.len());
        for (column, change) in self.changes.iter().enumerate() {
            stage.clone().bind("change", change).set("column", column).run("overlaps", rows.layout.tiles);
        }
        Some(partials)
    }

    /// Prepares the correction, and returns the largest share by which it would change a weight of each tile.
    fn combine(&mut self, coefficients: &[f64], rows: &Rows, scales: &[f64]) -> Vector {
        let stage = rows.stage(&MIXING).bind("correction", self.correction.insert(rows.per_node(2)));
        for (number, (change, &coefficient)) in self.changes.iter().zip(coefficients).enumerate() {
            let head = f64::from(-coefficient as f32);
            (stage.clone().bind("change", change).set("adds", number > 0).set_real("coefficient", head))
                .set_real("coefficient_tail", -coefficient - head)
                .run("add_change", 2 * rows.layout.nodes());
        }
        let (partials, totals) = (rows.per_tile(1), rows.per_curve(1));
        let stage =
            stage.bind("scales", &upload_scales(rows, scales)).bind("partials", &partials).bind("totals", &totals);
        stage.run("weight_sizes", rows.layout.tiles);
        rows.totals(&partials, &totals).run([1, 0], 0, 1);
        stage.run("weight_changes", rows.layout.tiles);
        partials
    }
}
