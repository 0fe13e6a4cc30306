//! Adding up what the tiles have found: for each curve, or over all.

use num_complex::Complex64;

use super::format::Number;
use super::node_set::NodeSet;
use super::pool::Vector;
use super::rows::Rows;
use super::shader::Shader;
use super::stage::Stage;
use crate::Result;

/// The rows that one item adds up, so that the threads grow with the rows. No more are left to the host. Fitted: it
/// affects only speed.
const RUN: usize = 32;

pub(super) const TOTALS: Shader = Shader {
    kernels: &["total", "fold"],
    text: include_str!("../../../shaders/totals.wgsl"),
    integers: &[],
    reals: &[],
};

/// The way from a table with a row for each tile to one with a row for each curve.
pub(crate) struct Totals<'a> {
    stage: Stage<'a>,
    curves: usize,
}

impl Totals<'_> {
    /// Each tile has `sums` columns to add up and then `maxima` of which to take the largest magnitudes. Each curve's go
    /// to its row of `width`, from `first` on.
    pub fn run(&self, columns: [usize; 2], first: usize, width: usize) {
        self.run_within(columns[0] + columns[1], columns, first, width);
    }

    /// As [`Self::run`], on the first columns of rows that have this `length`.
    pub fn run_within(&self, length: usize, [sums, maxima]: [usize; 2], first: usize, width: usize) {
        let stage = self.stage.clone().set("row_length", length).set("columns", sums + maxima).set("sums", sums);
        stage.set("total_length", width).set("first_total", first).run("total", self.curves * (sums + maxima));
    }
}

impl Rows {
    pub fn totals(&self, partials: &Vector, totals: &Vector) -> Totals<'_> {
        let stage = self.stage(&TOTALS).bind("partials", partials).bind("totals", totals);
        Totals { stage, curves: self.layout.curves() }
    }

    /// As [`Totals::run`], over the tiles of all curves, down to a few rows.
    fn grand_total(&self, mut partials: Vector, [sums, maxima]: [usize; 2]) -> Vector {
        let (mut rows, columns) = (self.layout.tiles, sums + maxima);
        loop {
            let stage = self.stage(&TOTALS).set("columns", columns).set("sums", sums).set("row_count", rows);
            rows = rows.div_ceil(RUN);
            let totals = self.session.vector(rows * columns);
            let stage = stage.set("run", RUN).bind("partials", &partials).bind("totals", &totals);
            stage.run_on("fold", 0..rows * columns, RUN);
            if rows <= RUN {
                return totals;
            }
            partials = totals;
        }
    }
}

impl NodeSet {
    /// As [`Totals::run`], over the tiles of all parts, down to a few rows that the caller adds up.
    pub fn grand_totals(&self, partials: impl Iterator<Item = Vector>, columns: [usize; 2]) -> Result<Vec<Complex64>> {
        let totals: Vec<Vector> =
            self.parts.iter().zip(partials).map(|(rows, own)| rows.grand_total(own, columns)).collect();
        let value = |number: &Number| self.session().format.value(*number);
        self.session()
            .fetch_all(&Vec::from_iter(&totals), |totals| totals.iter().copied().flatten().map(value).collect())
    }
}
