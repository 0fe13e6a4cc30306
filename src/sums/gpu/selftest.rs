//! Runs the real sums, direct and through a tree, against plain sums in doubles.
//!
//! Drivers break the arithmetics silently, and differently in each kernel, so a test of the
//! operations alone would prove nothing.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;

use super::cauchy::CauchySum;
use super::format::promise;
use super::multipole::Sources;
use super::neumann::NeumannKernel;
use super::node_set::NodeSet;
use super::pool::Vector;
use super::session::{Session, Tuning};
use super::trial::Trial;
use crate::Result;
use crate::numerics::worst;
use crate::sums::arithmetic::Arithmetic;
use crate::sums::interface::{Curves, Points, Series};

/// The nodes of each curve: one has several levels of tiles, and the others lie far enough for expansions.
const COUNTS: [usize; 5] = [20, 24, 30, 16, 400];
/// Where positions have the digits, the last nodes crowd towards a corner, from 1e-17 to 1e-26 of it.
const CROWDED_NODES: usize = 10;
/// This node lies so near to the one before that their difference needs the tails of their copies in f32.
const CLOSE_NODE: (usize, f64) = (200, 1e-6);
const SERIES_TERMS: usize = 7;

/// A kind of sum.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sum {
    /// Cauchy's sum of one vector of charges.
    Plain,
    /// Its sum over the other curves, with the derivative.
    Mutual,
    /// The barycentric quotient of two vectors.
    Quotient {
        derivatives: bool,
    },
    Neumann,
    Series,
}

/// The largest error of these `sums`, taken directly and, with `trees`, through a tree. If `single`, they are taken in
/// f32, and also with only their remainders in f32. An error beyond an arithmetic's promise is a failure.
pub(crate) fn run(trial: &Trial, sums: &[Sum], trees: bool, single: bool) -> Result<f64, String> {
    let (sample, mut largest) = (Sample::new(trial.crowded), 0.0);
    let rough = if single { promise(Arithmetic::F32) } else { 0.0 };
    let mut cases = vec![(false, rough)];
    cases.extend(trees.then_some((true, rough)));
    cases.extend((trees && single).then_some((true, 0.0)));
    for (as_if_large, accuracy) in cases {
        let session = trial.session(8.0, Tuning { has_single: single, as_if_large });
        let error = sample.error(&session, sums, accuracy).map_err(|error| error.to_string())?;
        let allowed = accuracy.max(promise(trial.arithmetic));
        if error > allowed {
            return Err(format!("the error is {error:.0e}, and {allowed:.0e} is allowed"));
        }
        largest = worst(largest, error);
    }
    Ok(largest)
}

struct Sample {
    starts: Vec<usize>,
    high: Vec<Complex64>,
    low: Vec<Complex64>,
    weights: Vec<Complex64>,
}

fn center(curve: usize) -> Complex64 {
    Complex64::new(1.5 * curve as f64 - 0.7, 0.3 * (curve * curve) as f64)
}

impl Sample {
    fn new(crowded: bool) -> Self {
        let mut sample = Self { starts: vec![0], high: Vec::new(), low: Vec::new(), weights: Vec::new() };
        for (curve, count) in COUNTS.into_iter().enumerate() {
            let at = |j: usize| TAU * j as f64 / count as f64;
            let arm = |j: usize| Complex64::from_polar(0.5 + 0.05 * (3.0 * at(j)).cos(), at(j));
            sample.high.extend((0..count).map(|j| center(curve) + arm(j)));
            sample.weights.extend((0..count).map(|j| arm(j) / count as f64));
            sample.starts.push(sample.high.len());
        }
        let count = sample.high.len();
        sample.low = vec![Complex64::ZERO; count];
        let (close, gap) = (CLOSE_NODE.0, Complex64::from_polar(CLOSE_NODE.1, 1.0));
        (sample.high[close], sample.weights[close], sample.weights[close - 1]) =
            (sample.high[close - 1] + gap, gap, gap);
        for k in 0..if crowded { CROWDED_NODES } else { 0 } {
            let (j, offset) = (count - 1 - k, Complex64::from_polar(10f64.powi(-17 - k as i32), k as f64));
            (sample.high[j], sample.low[j], sample.weights[j]) = (sample.high[count - 1], offset, offset);
        }
        sample
    }

    fn curve_of(&self, node: usize) -> usize {
        self.starts.partition_point(|&start| start <= node) - 1
    }

    /// 1/(source − target), or 0 if they are the same.
    fn inverse(&self, source: usize, target: usize) -> Complex64 {
        let apart = (self.high[source] - self.high[target]) + (self.low[source] - self.low[target]);
        if source == target { apart } else { apart.inv() }
    }

    /// One term of a Cauchy sum, or of its `derivative`.
    fn term(&self, charge: Complex64, [source, target]: [usize; 2], derivative: bool) -> Complex64 {
        charge * self.inverse(source, target).powi(1 + i32::from(derivative))
    }

    fn charge(&self, node: usize) -> Complex64 {
        self.weights[node] * density(node)
    }

    /// The terms of the barycentric quotient at node `i`, or of its derivative.
    fn quotient_terms(&self, i: usize, derivative: bool) -> Vec<Complex64> {
        let nodes = 0..self.high.len();
        let of_charges = |derivative| nodes.clone().map(move |j| self.term(self.charge(j), [j, i], derivative));
        let of_weights = |derivative| nodes.clone().map(move |j| self.term(self.weights[j], [j, i], derivative));
        let denominator = 1.0 + of_weights(false).sum::<Complex64>();
        let value = of_charges(false).sum::<Complex64>() / denominator;
        let mut terms: Vec<Complex64> = of_charges(derivative).collect();
        // Terms that cancel count with their magnitudes: the denominator's, and the value's in the derivative.
        let mut cancelling: Vec<Complex64> = Vec::new();
        let mut result = value;
        if derivative {
            terms.extend(of_weights(true).map(|term| -value * term));
            result = terms.iter().sum::<Complex64>() / denominator;
            let rate = of_weights(true).sum::<Complex64>() / denominator;
            cancelling
                .extend(of_charges(false).chain(of_weights(false).map(|term| term * value)).map(|term| term * rate));
        }
        cancelling.extend(of_weights(false).map(|term| term * result));
        terms
            .into_iter()
            .chain(cancelling.into_iter().flat_map(|term| [term, -term]))
            .map(|z| z / denominator)
            .collect()
    }

    fn error(&self, session: &Arc<Session>, sums: &[Sum], accuracy: f64) -> Result<f64> {
        let (format, count, scale) = (session.format, self.high.len(), session.format.scale);
        let points = Points { high: &self.high, low: &self.low, curves: Curves::Starts(&self.starts) };
        let set = NodeSet::upload(session, points, &self.weights, |_| 0);
        let charges = [session.tabulate(count, 1, |j, row| row[0] = format.number(self.charge(j) * scale))];
        let own = |i: usize| self.starts[self.curve_of(i)]..self.starts[self.curve_of(i) + 1];
        let record = |&sum: &Sum| {
            let cauchy = |kind, vectors, derivatives| CauchySum::new([&set; 2], kind, accuracy, vectors, derivatives);
            match sum {
                Sum::Plain => cauchy(Sources::All, 1, false).sums(&charges).remove(0),
                Sum::Mutual => cauchy(Sources::OtherCurves, 1, true).sums(&charges).remove(0),
                Sum::Quotient { derivatives } => {
                    cauchy(Sources::All, 2, derivatives).quotients(&charges, 0.0).remove(0)
                }
                Sum::Neumann => {
                    let values = session.tabulate(count, 1, |j, row| row[0] = format.number(density(j).into()));
                    let (product, until) = (session.vector(count), session.upload(&[1_u32; COUNTS.len()]));
                    NeumannKernel::new(&set.parts[0], accuracy).apply([&values, &product, &until], 0, false);
                    product
                }
                Sum::Series => {
                    let series: Vec<Series> = (0..COUNTS.len()).map(series).collect();
                    set.series(&set.upload_series(&series), &[SERIES_TERMS; COUNTS.len()], accuracy).remove(0)
                }
            }
        };
        let terms = |sum: Sum, i: usize, derivative: bool| -> Vec<Complex64> {
            let of_charge = |j: usize| self.term(self.charge(j), [j, i], derivative);
            match sum {
                Sum::Plain => (0..count).map(of_charge).collect(),
                Sum::Mutual => (0..own(i).start).chain(own(i).end..count).map(of_charge).collect(),
                Sum::Quotient { .. } => self.quotient_terms(i, derivative),
                Sum::Neumann => {
                    own(i).map(|j| self.weights[j] * (density(j) - density(i)) * self.inverse(j, i)).collect()
                }
                Sum::Series => series_terms(self.high[i], derivative).map(|term| term * scale).collect(),
            }
        };
        // All are recorded before any is fetched, so that their kernels compile side by side.
        let fields: Vec<Vector> = sums.iter().map(record).collect();
        session.fetch_all(&Vec::from_iter(&fields), |fields| {
            let mut error = 0.0;
            for (&sum, field) in sums.iter().zip(fields) {
                let width = field.len() / count;
                for (entry, &number) in field.iter().enumerate() {
                    let is_derivative = entry % width == 1;
                    let (terms, found) = (terms(sum, entry / width, is_derivative), format.value(number));
                    let miss = found * if is_derivative { scale } else { 1.0 } - terms.iter().sum::<Complex64>();
                    error = worst(error, miss.l1_norm() / terms.iter().map(Complex64::l1_norm).sum::<f64>());
                }
            }
            error
        })
    }
}

fn density(node: usize) -> f64 {
    (node as f64).sin()
}

/// Single precision holds its radius and its coefficients exactly.
fn series(curve: usize) -> Series {
    let coefficient = |k: usize| Complex64::new(1.0, ((curve + k) % 5) as f64 - 2.0) / f64::from(2 << k);
    Series { center: center(curve), radius: 0.4375, coefficients: (0..SERIES_TERMS).map(coefficient).collect() }
}

/// The terms of all curves' series at `z`, or of their derivative.
fn series_terms(z: Complex64, derivative: bool) -> impl Iterator<Item = Complex64> {
    (0..COUNTS.len()).map(series).flat_map(move |Series { center, radius, coefficients }| {
        coefficients.into_iter().zip(1..).map(move |(coefficient, power)| {
            let term = coefficient * (radius / (z - center)).powi(power);
            if derivative { -term * f64::from(power) / (z - center) } else { term }
        })
    })
}
