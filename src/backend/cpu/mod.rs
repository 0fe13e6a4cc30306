//! The solver's work on nodes in the host's memory.

mod displace;
mod history;
mod superpose;

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_complex::Complex64;

use self::displace::displace;
use self::history::Sweeps;
use super::interface::{Bearing, NodeBackend};
use crate::Result;
use crate::discretize::{Nodes, Spacing, Step, displacement, displacement_near, far_displacement, map_to_circle};
use crate::numerics::parallel::LIGHT_GRAIN;
use crate::numerics::{largest, parallel, worst};
use crate::sums::{CircleFit, Cpu, Curves, Points, Series, Spectrum, Sums, accuracy_for, analyse_curve};

/// Fewer curves are looked at faster than a job is handed over. Fitted: it affects only speed.
const CURVES_A_JOB: usize = 16;

impl NodeBackend for Nodes {
    type Coefficients = Vec<Series>;
    type History = Sweeps;

    const USES_THREADS: bool = true;
    const MIN_CORNER_BATCH: usize = usize::MAX;

    fn starts(&self) -> &[usize] {
        &self.starts
    }

    fn load(&self, nodes: Nodes, _: &[Spacing]) -> Self {
        nodes
    }

    fn fetch(self) -> Result<Nodes> {
        Ok(self)
    }

    fn positions(&self, curves: Range<usize>) -> Self {
        let span = self.span(curves.clone());
        let starts = self.starts[curves.start..=curves.end].iter().map(|start| start - span.start).collect();
        Self { starts, high: parallel::tabulate(span.len(), |j| self.high[span.start + j]), ..Self::default() }
    }

    fn select(&self, curves: &[usize]) -> Self {
        self.select(curves.iter().copied())
    }

    fn replace(&mut self, curves: &[usize], part: &Self) {
        curves.iter().enumerate().for_each(|(index, &curve)| self.curve_mut(curve).copy_from(part, index));
    }

    fn drop_lows(&mut self) {
        self.low = Vec::new();
    }

    fn fits(&self) -> Result<Vec<CircleFit>> {
        Ok(self.fits())
    }

    fn fits_and_gaps(&self) -> Result<Vec<(CircleFit, f64)>> {
        let gaps = |curve: usize| self.high[self.range(curve)].windows(2).map(|pair| (pair[1] - pair[0]).norm_sqr());
        Ok(parallel::map_items(&self.starts, |curve| {
            (self.fit(curve), gaps(curve).fold(f64::INFINITY, f64::min).sqrt())
        }))
    }

    fn bearings(&self, start: &Self, steps: &[Step]) -> Result<Vec<Bearing>> {
        Ok(parallel::map(steps.len(), CURVES_A_JOB, |index| {
            let Step { curve, inner, .. } = steps[index];
            let (fit, [mut turns, mut shift, mut total]) = (self.fit(curve), [Complex64::ZERO; 3]);
            for j in self.range(curve) {
                let weight = start.weights[j] / (start.high[j] - inner);
                (shift, total) = (shift + weight * (self.high[j] - start.high[j]), total + weight);
                turns += self.weights[j] / (fit.circle.center - self.high[j]);
            }
            Bearing { fit, turns: turns.re, inner: inner + shift / total }
        }))
    }

    fn largest_move(&self, before: &Self, scales: &[f64]) -> Result<f64> {
        Ok(self.largest_move(&before.high, |curve| scales[curve]))
    }

    fn step(&mut self, steps: &[Step], poll: &(dyn Fn() -> Result<()> + Sync)) -> Result<usize> {
        if let [step] = steps {
            return map_to_circle(poll, self.curve_mut(step.curve), step);
        }
        let mut step_of = vec![None; self.curves()];
        steps.iter().for_each(|step| step_of[step.curve] = Some(step));
        let (iterations, failure) = (AtomicUsize::new(0), OnceLock::new());
        self.update(0..self.curves(), &|curve, nodes| {
            if let Some(step) = step_of[curve].filter(|_| failure.get().is_none()) {
                match map_to_circle(poll, nodes, step) {
                    Ok(taken) => _ = iterations.fetch_add(taken, Relaxed),
                    Err(error) => _ = failure.set(error),
                }
            }
        });
        failure.into_inner().map_or(Ok(iterations.into_inner()), Err)
    }

    fn carry(&mut self, curves: &[usize], [old, new]: [&Self; 2], isolated: bool, error: f64) -> Result<()> {
        let accuracy = accuracy_for(error, new.largest_move(&old.high, |_| 1.0));
        let (Some(&first), Some(&last)) = (curves.first(), curves.last()) else { return Ok(()) };
        let (passive, mut marks) = (first..last + 1, vec![false; last + 1 - first]);
        curves.iter().for_each(|curve| marks[curve - first] = true);
        let span = self.span(passive.clone());
        let starts: Vec<usize> =
            self.starts[passive.start..=passive.end].iter().map(|start| start - span.start).collect();
        let targets = Points { curves: Curves::Marked(&starts, &marks), ..self.points().slice(span) };
        let field = if isolated { far_displacement } else { displacement }(old, &new.high, targets, accuracy)?;
        displace(self, passive, &field);
        Ok(())
    }

    fn superpose(&mut self, start: &Self, close: &[usize], error: f64) -> Result<f64> {
        superpose::superpose(self, start, close, error)
    }

    fn analyse(&self, hard: &[bool]) -> Result<(Vec<Spectrum>, Vec<Series>)> {
        let analysis = |curve: usize| {
            let (spectrum, coefficients) = match hard[curve] {
                true => (Spectrum::without_terms(self.fit(curve)), Vec::new()),
                false => analyse_curve(&self.high[self.range(curve)], &self.weights[self.range(curve)]),
            };
            (spectrum, Series { center: spectrum.fit.circle.center, radius: spectrum.fit.circle.radius, coefficients })
        };
        Ok(parallel::map_items(&self.starts, analysis).into_iter().unzip())
    }

    fn add_series(&mut self, mut series: Vec<Series>, terms: &[usize], accuracy: f64) -> Result<f64> {
        series.iter_mut().zip(terms).for_each(|(series, &terms)| series.coefficients.truncate(terms));
        let field = Cpu.series(&series, self.points(), accuracy)?;
        displace(self, 0..self.curves(), &field);
        let derivatives = parallel::map_parts(field.derivatives.chunks(LIGHT_GRAIN), |derivatives| {
            largest(derivatives.iter().copied())
        });
        Ok(derivatives.into_iter().fold(0.0, worst))
    }

    fn probe(&self, images: &Self, probes: &Nodes, accuracy: f64) -> Result<Vec<Complex64>> {
        displacement_near(self, &images.high, probes.points(), accuracy)
    }

    fn sum_series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Vec<Complex64>> {
        Ok(Cpu.series(series, targets, accuracy)?.values)
    }
}
