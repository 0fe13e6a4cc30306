//! Adding up what the tiles have found: for each curve, or over all.

use super::job::Job;
use super::pool::Vector;
use super::rows::Rows;
use super::shader::{Shader, include};
use super::stage::Stage;

/// The most rows that one item adds up, and those that are left to the host.
const LONGEST_RUN: usize = 1024;
const LAST_ROWS: usize = 16;

pub(super) const TOTALS: Shader = Shader {
    name: "totals",
    kernels: &["total", "fold"],
    parts: &[include::GATHER, include_str!("../../../shaders/totals.wgsl")],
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

    /// The same where the tiles' rows have this `length`.
    pub fn run_within(&self, length: usize, [sums, maxima]: [usize; 2], first: usize, width: usize) {
        let [terms, a, b, c, d] = [sums + maxima, length, sums, width, first].map(|count| count as u32);
        self.stage.run("total", self.curves * (sums + maxima), Job { terms, a, b, c, d, ..Job::default() });
    }
}

impl Rows {
    pub fn totals(&self, partials: &Vector, totals: &Vector) -> Totals<'_> {
        Totals { stage: self.stage(&TOTALS, false, &[partials, totals]), curves: self.layout.curves() }
    }

    /// As [`Totals::run`], over the tiles of all curves, down to a few rows that the host adds up.
    pub fn grand_total(&self, mut partials: Vector, [sums, maxima]: [usize; 2]) -> Vector {
        let (mut rows, columns) = (self.layout.tiles, sums + maxima);
        loop {
            let run = rows.div_ceil(LAST_ROWS).min(LONGEST_RUN);
            let [a, b, c, d] = [columns, sums, rows, run].map(|count| count as u32);
            rows = rows.div_ceil(run).max(LAST_ROWS);
            let totals = self.session.vector(rows * columns);
            self.stage(&TOTALS, false, &[&partials, &totals]).run_on(
                "fold",
                0..rows * columns,
                run,
                Job { a, b, c, d, ..Job::default() },
            );
            if rows == LAST_ROWS {
                return totals;
            }
            partials = totals;
        }
    }
}
