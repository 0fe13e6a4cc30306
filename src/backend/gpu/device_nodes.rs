//! Nodes on a device, behind the solver's interface.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::circles::Survey;
use super::equation::{self, Guesses};
use super::history::Sweeps;
use super::moves;
use super::rules::Rules;
use crate::Result;
use crate::backend::interface::{Bearing, History, NodeBackend};
use crate::discretize::{FLAT, Nodes, Spacing, Step};
use crate::numerics::{Overlaps, parallel};
use crate::sums::gpu::{Discs, FLAT_MARK, Job, Precision, Rows, Session, Sources};
use crate::sums::{CircleFit, Points, Series, Spectrum, accuracy_for};

/// The nodes that take their steps together: enough to fill a device, and a bound on the memory of their bases.
const GROUP_NODES: usize = 1 << 19;
/// The `Number`s for each node in the longest vector of a step.
const STEP_NUMBERS: usize = 16;
/// A sum at fewer nodes is not worth a round trip to learn how few digits it needs.
const MANY_NODES: usize = 1 << 13;

#[derive(Clone)]
pub(crate) struct DeviceNodes {
    rows: Rows,
    rules: Arc<Rules>,
    guesses: Arc<Guesses>,
    /// Whether some nodes may still crowd at a corner.
    has_lows: bool,
}

impl DeviceNodes {
    pub fn upload<'a>(session: &Arc<Session>, nodes: &Nodes, spacings: impl Iterator<Item = &'a Spacing>) -> Self {
        let (rules, of_curves) = Rules::upload(session, &nodes.starts, spacings);
        let rows =
            Rows::upload(session, nodes.points(), &nodes.weights, |curve| of_curves.get(curve).copied().unwrap_or(0));
        Self { rows, rules: Arc::new(rules), guesses: Arc::default(), has_lows: !nodes.low.is_empty() }
    }
}

impl NodeBackend for DeviceNodes {
    type Coefficients = Discs;
    type History = Sweeps;

    const USES_THREADS: bool = false;

    fn starts(&self) -> &[usize] {
        &self.rows.layout.starts
    }

    fn load(&self, nodes: Nodes, spacings: &[Spacing]) -> Self {
        Self::upload(&self.rows.session, &nodes, spacings.iter())
    }

    fn fetch(self) -> Result<Nodes> {
        let (format, counts) = (self.rows.session.format, (0..self.curves()).map(|curve| self.count(curve)));
        let mut nodes = Nodes::zeros(counts, self.has_lows);
        self.rows.session.fetch([&self.rows.vector], |[rows]| {
            nodes.update(0..self.curves(), &|curve, nodes| {
                let rows = rows[self.starts()[curve] * (format.place + 1)..].chunks_exact(format.place + 1);
                for (j, row) in rows.take(nodes.high.len()).enumerate() {
                    let place = format.place(row);
                    (nodes.high[j], nodes.weights[j]) = (place.high, format.length(row[format.place]));
                    if let Some(low) = nodes.low.get_mut(j) {
                        *low = place.low;
                    }
                }
            });
        })?;
        Ok(nodes)
    }

    fn places(&self, curves: Range<usize>) -> Self {
        self.select(&curves.collect::<Vec<_>>())
    }

    fn select(&self, curves: &[usize]) -> Self {
        Self { rows: self.rows.select(curves), ..self.clone() }
    }

    fn replace(&mut self, curves: &[usize], part: &Self) {
        self.rows.replace(curves, &part.rows);
    }

    fn drop_lows(&mut self) {
        self.has_lows = false;
    }

    fn fits(&self) -> Result<Vec<CircleFit>> {
        Survey::new(&self.rows).shapes(|shape| shape.fit)
    }

    fn fits_and_gaps(&self) -> Result<Vec<(CircleFit, f64)>> {
        Survey::new(&self.rows).shapes(|shape| (shape.fit, shape.least_gap))
    }

    fn bearings(&self, start: &Self, steps: &[Step]) -> Result<Vec<Bearing>> {
        if steps.is_empty() {
            return Ok(Vec::new());
        }
        let curves: Vec<usize> = steps.iter().map(|step| step.curve).collect();
        Survey::new(&self.rows.select(&curves)).bearings(&start.rows.select(&curves), steps)
    }

    fn largest_move(&self, before: &Self, scales: &[f64]) -> Result<f64> {
        moves::largest_move(&self.rows, &before.rows, scales)
    }

    fn step(&mut self, mut steps: &[Step], poll: &(dyn Fn() -> Result<()> + Sync)) -> Result<usize> {
        let (mut iterations, most) = (0, GROUP_NODES.min(self.rows.session.capacity() / STEP_NUMBERS));
        let total: usize = steps.iter().map(|step| self.count(step.curve)).sum();
        let share = total.div_ceil(total.div_ceil(most).max(1));
        while !steps.is_empty() {
            let mut nodes = 0;
            let fits = |step: &&Step| {
                let before = nodes;
                nodes += self.count(step.curve);
                before == 0 || (before < share && nodes <= most)
            };
            let group = steps.split_off(..steps.iter().take_while(fits).count()).unwrap_or_default();
            let curves: Vec<usize> = group.iter().map(|step| step.curve).collect();
            let mut part = self.rows.select(&curves);
            iterations += equation::map_to_circles(&mut part, &self.rules, group, &self.guesses, poll)?;
            self.rows.replace(&curves, &part);
        }
        Ok(iterations)
    }

    fn carry(&mut self, passive: &[usize], [old, new]: [&Self; 2], _: bool, error: f64) -> Result<()> {
        let (Some(&first), Some(&last)) = (passive.first(), passive.last()) else { return Ok(()) };
        let curves: Vec<usize> = (first..=last).collect();
        let targets = self.rows.select(&curves);
        let amplitude = match targets.layout.nodes() + old.len() < MANY_NODES {
            true => self.rows.session.format.extent(),
            false => new.largest_move(old, &vec![1.0; old.curves()])?,
        };
        let precision = Precision::new(&self.rows.session, accuracy_for(error, amplitude), 2, true);
        let field = old.rows.cauchy(&moves::charges(&old.rows, &new.rows, 2), &targets, Sources::All, precision);
        self.rows.replace(&curves, &moves::displace(&targets, &field, self.has_lows));
        Ok(())
    }

    fn superpose(&mut self, start: &Self, close: &[usize], error: f64) -> Result<f64> {
        let accuracy = accuracy_for(error, self.largest_move(start, &vec![1.0; self.curves()])?);
        let (precision, charges) =
            (Precision::new(&self.rows.session, accuracy, 1, true), moves::charges(&start.rows, &self.rows, 1));
        let field = start.rows.cauchy(&charges, &start.rows, Sources::OtherCurves, precision);
        if !close.is_empty() {
            let (discs, near) = Survey::new(&start.rows).neighbourhoods(close, accuracy)?;
            start.rows.mend(&charges, &field, &discs, &near, precision);
        }
        moves::relate(&self.rows, &start.rows, &field);
        self.rows = moves::displace(&self.rows, &field, self.has_lows);
        moves::largest_slope(&self.rows, &field)
    }

    fn analyse(&self, hard: &[bool]) -> Result<(Vec<Spectrum>, Discs)> {
        Survey::new(&self.rows).spectra(hard)
    }

    fn add_series(&mut self, discs: Discs, terms: &[usize], accuracy: f64) -> Result<f64> {
        let field = self.rows.series(&discs, terms, accuracy);
        self.rows = moves::displace(&self.rows, &field, self.has_lows);
        moves::largest_slope(&self.rows, &field)
    }

    fn probe(&self, images: &Self, probes: &Nodes, accuracy: f64) -> Result<Vec<Complex64>> {
        let (rows, format, precision) =
            (&self.rows, self.rows.session.format, Precision::new(&self.rows.session, accuracy, 2, false));
        let precision = Precision { job: Job { x: FLAT as f32, ..precision.job }, ..precision };
        let field = rows.cauchy(
            &moves::charges(rows, &images.rows, 2),
            &rows.alike(probes.points(), &[]),
            Sources::All,
            precision,
        );
        let read = |number| {
            if format.value(number).re > 0.5 * FLAT_MARK { f64::INFINITY.into() } else { format.length(number) }
        };
        rows.session.fetch([&field], |[field]| parallel::tabulate(self.len(), |j| read(field[j])))
    }

    fn sum_series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Vec<Complex64>> {
        let (session, lengths) = (&self.rows.session, series.iter().map(|series| series.coefficients.len()));
        let rows = Rows::upload(session, targets, &[], |_| 0);
        let field = rows.series(&Discs::upload(&rows, series), &lengths.collect::<Vec<_>>(), accuracy);
        session.fetch([&field], |[field]| field.iter().step_by(2).map(|&value| session.format.length(value)).collect())
    }
}

impl History<DeviceNodes> for Sweeps {
    fn record(
        &mut self,
        before: &DeviceNodes,
        nodes: &DeviceNodes,
        scales: &[f64],
        depth: usize,
    ) -> Result<Vec<Overlaps>> {
        self.record(&before.rows, &nodes.rows, scales, depth)
    }

    fn combine(&mut self, coefficients: &[f64], nodes: &DeviceNodes, scales: &[f64]) -> Result<f64> {
        self.combine(coefficients, &nodes.rows, scales)
    }

    fn correct(&mut self, nodes: &mut DeviceNodes, share: f64) {
        self.correct(&mut nodes.rows, share);
    }
}
