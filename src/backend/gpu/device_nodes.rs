//! Nodes on a device, behind the solver's interface.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::equation::{self, Guesses};
use super::history::Sweeps;
use super::rules::Rules;
use super::{circles, moves};
use crate::Result;
use crate::backend::interface::{Bearing, History, NodeBackend};
use crate::discretize::{FLAT, Nodes, Spacing, Step};
use crate::numerics::Overlaps;
use crate::sums::gpu::{CauchySum, Discs, FLAT_MARK, NodeSet, Session, Sources, even_runs};
use crate::sums::{CircleFit, Points, Series, Spectrum, accuracy_for};

/// The nodes that take their steps together: enough to fill a device, and a bound on the memory of their bases.
/// Fitted: it affects only speed and memory.
const GROUP_NODES: usize = 1 << 19;
/// Derived: the `Number`s for each node in the longest vector of a step.
const STEP_NUMBERS: usize = 16;
/// A sum at fewer nodes is not worth a round trip to learn how few digits it needs. Fitted, and pinned by
/// `a_polygon_takes_under_three_round_trips`.
const MANY_NODES: usize = 1 << 13;

#[derive(Clone)]
pub(crate) struct DeviceNodes {
    set: NodeSet,
    rules: Arc<Rules>,
    guesses: Arc<Guesses>,
    /// Whether some nodes may still crowd at a corner.
    has_lows: bool,
}

impl DeviceNodes {
    pub fn upload<'a>(session: &Arc<Session>, nodes: &Nodes, spacings: impl Iterator<Item = &'a Spacing>) -> Self {
        let (rules, of_curves) = Rules::upload(session, &nodes.starts, spacings);
        let set = NodeSet::upload(session, nodes.points(), &nodes.weights, |curve| {
            of_curves.get(curve).copied().unwrap_or(0)
        });
        Self { set, rules: Arc::new(rules), guesses: Arc::default(), has_lows: !nodes.low.is_empty() }
    }
}

impl NodeBackend for DeviceNodes {
    type Coefficients = Vec<Discs>;
    type History = Sweeps;

    const USES_THREADS: bool = false;
    /// Derived: one after another they take 2.5 round trips each, and together up to 150 in all.
    const MIN_CORNER_BATCH: usize = 64;

    fn starts(&self) -> &[usize] {
        &self.set.starts
    }

    fn load(&self, nodes: Nodes, spacings: &[Spacing]) -> Self {
        Self::upload(self.set.session(), &nodes, spacings.iter())
    }

    fn fetch(self) -> Result<Nodes> {
        let (format, counts) = (self.set.session().format, (0..self.curves()).map(|curve| self.count(curve)));
        let mut nodes = Nodes::zeros(counts, self.has_lows);
        for (part, curves) in self.set.each() {
            part.session.fetch([&part.vector], |[rows]| {
                nodes.update(curves.clone(), &|curve, nodes| {
                    let first = part.layout.starts[curve - curves.start] * (format.parts + 1);
                    for (j, row) in rows[first..].chunks_exact(format.parts + 1).take(nodes.high.len()).enumerate() {
                        let position = format.position(row);
                        (nodes.high[j], nodes.weights[j]) = (position.high, format.length(row[format.parts]));
                        if let Some(low) = nodes.low.get_mut(j) {
                            *low = position.low;
                        }
                    }
                });
            })?;
        }
        Ok(nodes)
    }

    fn positions(&self, curves: Range<usize>) -> Self {
        self.select(&curves.collect::<Vec<_>>())
    }

    fn select(&self, curves: &[usize]) -> Self {
        Self { set: self.set.select(curves), ..self.clone() }
    }

    fn replace(&mut self, curves: &[usize], part: &Self) {
        self.set.replace(curves, &part.set);
    }

    fn drop_lows(&mut self) {
        self.has_lows = false;
    }

    fn fits(&self) -> Result<Vec<CircleFit>> {
        circles::shapes(&self.set, |shape| shape.fit)
    }

    fn fits_and_gaps(&self) -> Result<Vec<(CircleFit, f64)>> {
        circles::shapes(&self.set, |shape| (shape.fit, shape.least_gap))
    }

    fn bearings(&self, start: &Self, steps: &[Step]) -> Result<Vec<Bearing>> {
        if steps.is_empty() {
            return Ok(Vec::new());
        }
        let curves: Vec<usize> = steps.iter().map(|step| step.curve).collect();
        circles::bearings(&self.set.select(&curves), &start.set.select(&curves), steps)
    }

    fn largest_move(&self, before: &Self, scales: &[f64]) -> Result<f64> {
        moves::largest_move(&self.set, &before.set, scales)
    }

    fn step(&mut self, steps: &[Step], poll: &(dyn Fn() -> Result<()> + Sync)) -> Result<usize> {
        let (mut iterations, most) = (0, GROUP_NODES.min(self.set.session().capacity() / STEP_NUMBERS));
        for ends in even_runs(&steps.iter().map(|step| self.count(step.curve)).collect::<Vec<_>>(), most).windows(2) {
            let mut steps = &steps[ends[0]..ends[1]];
            let curves: Vec<usize> = steps.iter().map(|step| step.curve).collect();
            let mut group = self.set.select(&curves);
            for rows in &mut group.parts {
                let own = steps.split_off(..rows.layout.curves()).unwrap_or_default();
                iterations += equation::map_to_circles(rows, &self.rules, own, &self.guesses, poll)?;
            }
            self.set.replace(&curves, &group);
        }
        Ok(iterations)
    }

    fn carry(&mut self, passive: &[usize], [old, new]: [&Self; 2], _: bool, error: f64) -> Result<()> {
        let (Some(&first), Some(&last)) = (passive.first(), passive.last()) else { return Ok(()) };
        let curves: Vec<usize> = (first..=last).collect();
        let targets = self.set.select(&curves);
        let amplitude = match targets.nodes() + old.len() < MANY_NODES {
            true => self.set.session().format.extent(),
            false => new.largest_move(old, &vec![1.0; old.curves()])?,
        };
        let sum = CauchySum::new([&old.set, &targets], Sources::All, accuracy_for(error, amplitude), 2, true);
        let fields = sum.quotients(&moves::charges(&old.set, &new.set, 2), 0.0);
        self.set.replace(&curves, &moves::displace(&targets, &fields, self.has_lows));
        Ok(())
    }

    fn superpose(&mut self, start: &Self, close: &[usize], error: f64) -> Result<f64> {
        let accuracy = accuracy_for(error, self.largest_move(start, &vec![1.0; self.curves()])?);
        let charges = moves::charges(&start.set, &self.set, 1);
        let fields = CauchySum::new([&start.set; 2], Sources::OtherCurves, accuracy, 1, true).sums(&charges);
        if !close.is_empty() {
            let (discs, near) = circles::neighbourhoods(&start.set, close, accuracy)?;
            start.set.correct_near(&charges, &fields, &discs, &near);
        }
        moves::apply_chain_rule(&self.set, &start.set, &fields);
        self.set = moves::displace(&self.set, &fields, self.has_lows);
        moves::largest_derivative(&self.set, &fields)
    }

    fn analyse(&self, hard: &[bool]) -> Result<(Vec<Spectrum>, Vec<Discs>)> {
        circles::spectra(&self.set, hard)
    }

    fn add_series(&mut self, discs: Vec<Discs>, terms: &[usize], accuracy: f64) -> Result<f64> {
        let fields = self.set.series(&discs, terms, accuracy);
        self.set = moves::displace(&self.set, &fields, self.has_lows);
        moves::largest_derivative(&self.set, &fields)
    }

    fn probe(&self, images: &Self, probes: &Nodes, accuracy: f64) -> Result<Vec<Complex64>> {
        let (format, targets) = (self.set.session().format, self.set.alike(probes.points(), &[]));
        let sum = CauchySum::new([&self.set, &targets], Sources::All, accuracy, 2, false);
        targets.read(&sum.quotients(&moves::charges(&self.set, &images.set, 2), FLAT), |number| {
            if format.value(number).re > 0.5 * FLAT_MARK { f64::INFINITY.into() } else { format.length(number) }
        })
    }

    fn sum_series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Vec<Complex64>> {
        let (session, lengths) = (self.set.session(), series.iter().map(|series| series.coefficients.len()));
        let targets = NodeSet::upload(session, targets, &[], |_| 0);
        let fields = targets.series(&targets.upload_series(series), &lengths.collect::<Vec<_>>(), accuracy);
        targets.read(&fields, |value| session.format.length(value))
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
        self.record(&before.set, &nodes.set, scales, depth)
    }

    fn combine(&mut self, coefficients: &[f64], nodes: &DeviceNodes, scales: &[f64]) -> Result<f64> {
        self.combine(coefficients, &nodes.set, scales)
    }

    fn correct(&mut self, nodes: &mut DeviceNodes, share: f64) {
        self.correct(&mut nodes.set, share);
    }
}
