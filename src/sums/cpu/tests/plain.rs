//! Plain sums that share no code with those under test, and the points that they are taken over.

use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64 as C;

use crate::sums::{Curves, Points};

/// Points that own their two parts.
#[derive(Clone, Default)]
pub struct Cloud {
    pub high: Vec<C>,
    pub low: Vec<C>,
    /// Empty for scattered points.
    pub starts: Vec<usize>,
}

impl FromIterator<C> for Cloud {
    fn from_iter<I: IntoIterator<Item = C>>(points: I) -> Self {
        Self { high: points.into_iter().collect(), ..Self::default() }
    }
}

impl Cloud {
    /// The points `corner + offset`, exactly, for offsets smaller than their corners.
    pub fn from_offsets(points: impl IntoIterator<Item = (C, C)>) -> Self {
        let split = |(corner, offset): (C, C)| (corner + offset, offset - ((corner + offset) - corner));
        let (high, low) = points.into_iter().map(split).unzip();
        Self { high, low, starts: Vec::new() }
    }

    pub fn points(&self) -> Points<'_> {
        let curves = if self.starts.is_empty() { Curves::Scattered } else { Curves::Starts(&self.starts) };
        Points { high: &self.high, low: &self.low, curves }
    }

    /// Point `j`, less point `i` of `other`.
    pub fn difference(&self, j: usize, other: &Self, i: usize) -> C {
        let low = |cloud: &Self, index: usize| cloud.low.get(index).copied().unwrap_or_default();
        (self.high[j] - other.high[i]) + (low(self, j) - low(other, i))
    }
}

/// Ovals of all sizes, some graded towards one point as at a corner, and one that runs round them all.
pub fn ovals(rng: &mut Rng, side: usize) -> Cloud {
    let (mut offsets, mut starts) = (Vec::new(), vec![0]);
    for k in 0..=side * side {
        let outer = k == side * side;
        let center = if outer { C::new(0.5, 0.5) * side as f64 } else { C::new((k % side) as f64, (k / side) as f64) };
        let (radius, turn) =
            (if outer { side as f64 } else { 0.49 * rng.f64().powi(k as i32 % 3) }, scattered(rng, 0.0, 0.0));
        let count = if outer { 1500 } else { [5, 40, 49, 130, 333][rng.usize(..5)] };
        offsets.extend((0..count).map(|j| {
            let x = (j as f64 + 0.5) / count as f64;
            let t = if k % 4 == 1 {
                (x - 0.5).signum() * 3.0 * 1e-26_f64.powf(1.0 - (2.0 * x - 1.0).abs())
            } else {
                TAU * x
            };
            (center + radius * turn, radius * turn * C::new(-2.0 * (0.5 * t).sin().powi(2), 0.7 * t.sin()))
        }));
        starts.push(offsets.len());
    }
    Cloud { starts, ..Cloud::from_offsets(offsets) }
}

/// A point of the square with corners ±1 ± i.
pub fn point(rng: &mut Rng) -> C {
    C::new(2.0 * rng.f64() - 1.0, 2.0 * rng.f64() - 1.0)
}

pub fn points(rng: &mut Rng, count: usize) -> Vec<C> {
    (0..count).map(|_| point(rng)).collect()
}

/// A number whose modulus is spread evenly over the decades from `from` to `to`.
pub fn scattered(rng: &mut Rng, from: f64, to: f64) -> C {
    C::from_polar(10_f64.powf(from + (to - from) * rng.f64()), TAU * rng.f64())
}

/// A compensated sum, with the sum of its terms' magnitudes.
#[derive(Clone, Copy, Default)]
pub struct Total {
    sum: C,
    lost: C,
    magnitude: f64,
}

impl Total {
    pub fn add(&mut self, term: C) {
        let corrected = term - self.lost;
        let sum = self.sum + corrected;
        (self.lost, self.sum) = ((sum - self.sum) - corrected, sum);
        // At most the modulus, without squares that could underflow.
        self.magnitude += term.re.abs().max(term.im.abs());
    }

    /// The error of `found`, relative to the terms' magnitudes; infinite if it is NaN.
    pub fn error(&self, found: C) -> f64 {
        let error = (found - self.sum).norm() / self.magnitude.max(f64::MIN_POSITIVE);
        if error.is_nan() { f64::INFINITY } else { error }
    }

    pub fn value(&self) -> C {
        self.sum
    }
}

/// The Cauchy sum and its derivative at about `samples` of the targets, with their indices.
pub fn cauchy(sources: &Cloud, charges: &[C], targets: &Cloud, samples: usize) -> Vec<(usize, [Total; 2])> {
    let at = |i: usize| {
        let mut totals = [Total::default(); 2];
        for (j, charge) in charges.iter().enumerate() {
            let difference = sources.difference(j, targets, i);
            if difference != C::ZERO {
                totals[0].add(charge * difference.inv());
                totals[1].add(charge * difference.inv() * difference.inv());
            }
        }
        (i, totals)
    };
    (0..targets.high.len()).step_by(targets.high.len() / samples + 1).map(at).collect()
}

/// The largest error in `found` of the values (`which` 0) or the derivatives (1).
pub fn worst(expected: &[(usize, [Total; 2])], which: usize, found: &[C]) -> f64 {
    expected.iter().map(|(index, totals)| totals[which].error(found[*index])).fold(0.0, f64::max)
}

/// 1e-3, 1e-4, … 1e-14.
pub fn accuracies() -> impl Iterator<Item = f64> {
    (3..=14).map(|digits| 10_f64.powi(-digits))
}

/// What `work` gives on a pool of `threads` threads.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
