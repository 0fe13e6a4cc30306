//! Runs the real sums, direct and through a tree, against plain sums in doubles.
//!
//! Drivers break the arithmetics silently, and differently in each kernel, so a test of the
//! operations alone would prove nothing.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;

use super::connection::Connection;
use super::fields::Discs;
use super::format::{Format, promise};
use super::layer::Layer;
use super::multipole::{Precision, Sources};
use super::pool::Vector;
use super::rows::Rows;
use super::session::{Session, Tuning};
use crate::Result;
use crate::numerics::worst;
use crate::sums::arithmetic::Arithmetic;
use crate::sums::interface::{Curves, Points, Series};

/// The nodes of each curve: one has several levels of tiles, and the others lie far enough for expansions.
const COUNTS: [usize; 5] = [20, 24, 30, 16, 400];
/// The last nodes crowd towards a corner, from 1e-17 to 1e-26 of it.
const CROWDED_NODES: usize = 10;
const SERIES_TERMS: usize = 7;

/// The largest error of the sums on nodes in `arithmetic`, with terms in f32 if `single`; or why they cannot be trusted.
pub(crate) fn run(connection: &Arc<Connection>, arithmetic: Arithmetic, single: bool) -> Result<f64, String> {
    let (sample, allowed) = (Sample::new(), promise(if single { Arithmetic::F32 } else { arithmetic }));
    let mut error = 0.0;
    for as_if_large in [false, true] {
        let session =
            Session::new(connection, Format::new(arithmetic, 8.0, true), Tuning { has_single: single, as_if_large });
        error = worst(
            error,
            sample.error(&session, if single { allowed } else { 0.0 }).map_err(|error| error.to_string())?,
        );
    }
    if error <= allowed { Ok(error) } else { Err(format!("the error is {error:.0e}, and {allowed:.0e} is allowed")) }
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
    fn new() -> Self {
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
        for k in 0..CROWDED_NODES {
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

    /// The largest error in every `stride`th entry of `found` from the `first` on, over `unit`, against each node's `terms`.
    fn compare<T: Iterator<Item = Complex64>>(
        session: &Session,
        found: &Vector,
        [first, stride]: [usize; 2],
        unit: f64,
        terms: impl Fn(usize) -> T,
    ) -> Result<f64> {
        let error = |(target, number)| {
            let (sum, size) =
                terms(target).fold((Complex64::ZERO, 0.0), |(sum, size), z| (sum + z, size + z.l1_norm()));
            (session.format.value(number) / unit - sum).l1_norm() / size
        };
        session.fetch([found], |[found]| {
            found[first..].iter().step_by(stride).copied().enumerate().map(error).fold(0.0, worst)
        })
    }

    fn error(&self, session: &Arc<Session>, accuracy: f64) -> Result<f64> {
        let (format, count, weights) = (session.format, self.high.len(), &self.weights);
        let rows = Rows::upload(
            session,
            Points { high: &self.high, low: &self.low, curves: Curves::Starts(&self.starts) },
            weights,
            |_| 0,
        );
        let (scale, density) = (format.scale, |j: usize| (j as f64).sin());
        let charges = session.tabulate(count, 1, |j, row| row[0] = format.number(weights[j] * density(j) * scale));
        let term = |j: usize, i: usize| weights[j] * density(j) * self.inverse(j, i);
        let mut errors = Vec::new();

        let field = rows.cauchy(&charges, &rows, Sources::All, Precision::new(session, accuracy, 2, false));
        let quotient = |i: usize| {
            let of_weights = (0..count).map(move |j| weights[j] * self.inverse(j, i));
            let denominator = 1.0 + of_weights.clone().sum::<Complex64>();
            let value = (0..count).map(|j| term(j, i)).sum::<Complex64>() / denominator;
            // The denominator's terms cancel here, and count only with their magnitudes.
            (0..count)
                .map(move |j| term(j, i))
                .chain(of_weights.flat_map(move |w| [w * value, -w * value]))
                .map(move |z| z / denominator)
        };
        errors.push(Self::compare(session, &field, [0, 1], 1.0, quotient)?);

        let field = rows.cauchy(&charges, &rows, Sources::OtherCurves, Precision::new(session, accuracy, 1, true));
        let others = |i: usize| (0..count).filter(move |&j| self.curve_of(j) != self.curve_of(i));
        errors.push(Self::compare(session, &field, [0, 2], 1.0, |i| others(i).map(move |j| term(j, i)))?);
        errors.push(Self::compare(session, &field, [1, 2], 1.0 / scale, |i| {
            others(i).map(move |j| term(j, i) * self.inverse(j, i))
        })?);

        let (values, product) =
            (session.tabulate(count, 1, |j, row| row[0] = format.number(density(j).into())), rows.per_node(1));
        Layer::new(&rows, accuracy).product([&values, &product, &session.upload(&[1_u32; COUNTS.len()])], false)(0);
        let own = |i: usize| self.starts[self.curve_of(i)]..self.starts[self.curve_of(i) + 1];
        let layer = |i: usize| own(i).map(move |j| weights[j] * (density(j) - density(i)) * self.inverse(j, i));
        errors.push(Self::compare(session, &product, [0, 1], 1.0, layer)?);
        Ok(errors.into_iter().fold(self.series_error(&rows, accuracy)?, worst))
    }

    fn series_error(&self, rows: &Rows, accuracy: f64) -> Result<f64> {
        const RADIUS: f64 = 0.4375;
        let (session, format) = (&rows.session, rows.session.format);
        // Single precision holds these exactly.
        let coefficient = |j: usize| Complex64::new(1.0, (j % 5) as f64 - 2.0) / f64::from(2 << (j % SERIES_TERMS));
        let coefficients = |curve: usize| (self.starts[curve]..).take(SERIES_TERMS).map(coefficient).collect();
        let series = |curve| Series { center: center(curve), radius: RADIUS, coefficients: coefficients(curve) };
        let discs = Discs::upload(rows, &(0..COUNTS.len()).map(series).collect::<Vec<_>>());
        let field = rows.series(&discs, &[SERIES_TERMS; COUNTS.len()], accuracy);
        let terms = |i: usize, derivative: bool| {
            (0..COUNTS.len() * SERIES_TERMS).map(move |term| {
                let (curve, power) = (term / SERIES_TERMS, term % SERIES_TERMS + 1);
                let arm = self.high[i] - center(curve);
                let term = coefficient(self.starts[curve] + power - 1) * (RADIUS / arm).powi(power as i32);
                if derivative { -term * power as f64 / arm } else { term }
            })
        };
        let values = Self::compare(session, &field, [0, 2], format.scale, |i| terms(i, false))?;
        Ok(worst(values, Self::compare(session, &field, [1, 2], 1.0, |i| terms(i, true))?))
    }
}
