//! The last sweeps, kept for mixing.

use std::collections::VecDeque;

use num_complex::Complex64;

use super::moves::{largest, upload_scales};
use crate::Result;
use crate::backend::limits::NOISY_WEIGHT;
use crate::numerics::Overlaps;
use crate::sums::gpu::{Job, Rows, Shader, Vector, include};

pub(super) const MIXING: Shader = Shader {
    name: "mixing",
    kernels: &["residuals", "changes", "overlaps", "add_change", "weight_sizes", "boldness", "correct"],
    parts: &[include::PAIR, include_str!("../../../shaders/mixing.wgsl")],
    integers: &[],
    reals: &[("NOISY_WEIGHT", NOISY_WEIGHT)],
};

#[derive(Default)]
pub(crate) struct Sweeps {
    /// The nodes and their residual.
    last: Option<(Rows, Vector)>,
    changes: VecDeque<Vector>,
    correction: Option<Vector>,
}

impl Sweeps {
    pub(super) fn record(&mut self, before: &Rows, rows: &Rows, scales: &[f64], depth: usize) -> Result<Vec<Overlaps>> {
        let (blank, residual, nodes) = (rows.session.blank(), rows.per_node(1), rows.layout.nodes());
        let operands = [&before.vector, blank, &residual, &upload_scales(rows, scales), blank, blank, blank];
        rows.stage(&MIXING, false, &operands).run("residuals", nodes, Job::default());
        let Some((last, last_residual)) = self.last.replace((rows.clone(), residual.clone())) else {
            return Ok(Vec::new());
        };
        if self.changes.len() == depth {
            self.changes.pop_front();
        }
        let newest = rows.per_node(3);
        rows.stage(&MIXING, false, &[&last.vector, blank, &residual, &last_residual, &newest, blank, blank]).run(
            "changes",
            nodes,
            Job::default(),
        );
        self.changes.push_back(newest.clone());
        let (count, partials) = (self.changes.len(), rows.per_tile(self.changes.len()));
        for (b, change) in (0..).zip(&self.changes) {
            let stage = rows.stage(&MIXING, false, &[blank, blank, &residual, &newest, change, &partials, blank]);
            stage.run("overlaps", rows.layout.tiles, Job { a: count as u32, b, ..Job::default() });
        }
        rows.session.fetch([&rows.grand_total(partials, [count, 0])], |[totals]| {
            let column = |k: usize| totals[k..].iter().step_by(count).map(|&number| rows.session.format.value(number));
            let both = (0..count).map(|k| column(k).sum::<Complex64>());
            both.map(|both| Overlaps { with_newest: both.re, with_residual: both.im }).collect()
        })
    }

    pub(super) fn combine(&mut self, coefficients: &[f64], rows: &Rows, scales: &[f64]) -> Result<f64> {
        let (blank, correction) = (rows.session.blank(), &*self.correction.insert(rows.per_node(2)));
        for (a, (change, &coefficient)) in (0..).zip(self.changes.iter().zip(coefficients)) {
            let x = -coefficient as f32;
            let job = Job { a, x, y: (-coefficient - f64::from(x)) as f32, ..Job::default() };
            rows.stage(&MIXING, false, &[blank, blank, blank, correction, change, blank, blank]).run(
                "add_change",
                2 * rows.layout.nodes(),
                job,
            );
        }
        let (partials, totals) = (rows.per_tile(1), rows.per_curve(1));
        let stage = rows.stage(
            &MIXING,
            false,
            &[blank, blank, &upload_scales(rows, scales), correction, blank, &partials, &totals],
        );
        stage.run("weight_sizes", rows.layout.tiles, Job::default());
        rows.totals(&partials, &totals).run([1, 0], 0, 1);
        stage.run("boldness", rows.layout.tiles, Job::default());
        largest(rows, partials)
    }

    pub(super) fn correct(&mut self, rows: &mut Rows, share: f64) {
        let Some(correction) = self.correction.take() else { return };
        let (corrected, blank) = (rows.fresh(), rows.session.blank());
        let operands = [blank, &corrected.vector, blank, &correction, blank, blank, blank];
        rows.stage(&MIXING, false, &operands).run(
            "correct",
            rows.layout.nodes(),
            Job { x: share as f32, ..Job::default() },
        );
        *rows = corrected;
    }
}
