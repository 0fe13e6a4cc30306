//! Fourier series, z(s) = Σ c_k e^(2πiks), with values in constant time however many modes they have.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64 as C;

use crate::numerics::{Cache, fourier};

/// Up to this frequency a direct sum is about as fast as a table, and takes no memory. Fitted for speed.
const DIRECT_BANDWIDTH: usize = 64;

#[derive(Debug)]
pub(crate) struct Fourier {
    /// c_0.
    pub(crate) center: C,
    /// c_k and c_(−k) for k = 1, 2, …
    pub(crate) modes: Vec<[C; 2]>,
    table: Cache<TaylorTable>,
}

/// The Taylor polynomials of z − c_0 about equally spaced parameters.
#[derive(Clone, Debug)]
struct TaylorTable {
    cells: usize,
    /// Cell by cell, in powers of the distance in cells.
    terms: Vec<C>,
}

impl Fourier {
    pub(crate) fn new(center: C, modes: Vec<[C; 2]>) -> Self {
        Self { center, modes, table: Cache::new() }
    }

    /// The series with the given `center` whose other coefficients are their images under `map`.
    pub(crate) fn mapped(&self, center: C, map: impl Fn(C) -> C) -> Self {
        Self::new(center, self.modes.iter().map(|pair| pair.map(&map)).collect())
    }

    fn terms(&self) -> impl Iterator<Item = (isize, C)> {
        (1..).zip(&self.modes).flat_map(|(k, &[forward, backward])| [(k, forward), (-k, backward)])
    }

    /// Positive for an anticlockwise curve.
    pub(crate) fn area(&self) -> f64 {
        PI * self.terms().map(|(k, c)| k as f64 * c.norm_sqr()).sum::<f64>()
    }

    /// The point and its derivative.
    pub(crate) fn eval(&self, s: f64) -> (C, C) {
        let (arm, derivative) = self.arm(s);
        (self.center + arm, derivative)
    }

    /// z(s) − c_0 and its derivative.
    pub(crate) fn arm(&self, s: f64) -> (C, C) {
        let s = s - s.round();
        if self.modes.len() > DIRECT_BANDWIDTH {
            return self.table.get_or_build(|| self.tabulate()).eval(s);
        }
        let turn = C::cis(TAU * s);
        let (mut sums, mut rates) = ([C::ZERO; 2], [C::ZERO; 2]);
        for pair in self.modes.iter().rev() {
            for (side, factor) in [turn, turn.conj()].into_iter().enumerate() {
                sums[side] = (sums[side] + pair[side]) * factor;
                rates[side] = rates[side] * factor + sums[side];
            }
        }
        (sums[0] + sums[1], C::new(0.0, TAU) * (rates[0] - rates[1]))
    }

    /// z(s) − z(0), to full relative accuracy for small `s` of either sign.
    pub(crate) fn offset(&self, s: f64) -> C {
        let step = C::new(0.0, 2.0 * (PI * s).sin()) * C::cis(PI * s);
        let (mut change, mut sum) = (C::ZERO, C::ZERO);
        for [forward, backward] in &self.modes {
            change += step + change * step;
            sum += forward * change + backward * change.conj();
        }
        sum
    }

    /// The series that starts `s` later.
    pub(crate) fn delayed(&self, s: f64) -> Self {
        let turned = |(k, [forward, backward]): (i32, &[C; 2])| {
            let turn = C::cis(TAU * f64::from(k) * s);
            [forward * turn, backward * turn.conj()]
        };
        Self::new(self.center, (1..).zip(&self.modes).map(turned).collect())
    }

    /// The points and derivatives at s = j/n.
    pub(crate) fn sample(&self, n: usize) -> (Vec<C>, Vec<C>) {
        let (mut points, mut derivatives) = (vec![C::ZERO; n], vec![C::ZERO; n]);
        for (k, c) in self.terms() {
            let alias = k.rem_euclid(n as isize) as usize;
            points[alias] += c;
            derivatives[alias] += c * C::new(0.0, TAU * k as f64);
        }
        fourier::synthesise(&mut points);
        fourier::synthesise(&mut derivatives);
        points.iter_mut().for_each(|point| *point += self.center);
        (points, derivatives)
    }

    fn tabulate(&self) -> TaylorTable {
        let cells = (2 * self.modes.len() + 1).next_power_of_two();
        let mut spectrum = vec![C::ZERO; cells];
        self.terms().for_each(|(k, c)| spectrum[k.rem_euclid(cells as isize) as usize] = c);
        let magnitude = |spectrum: &[C]| spectrum.iter().map(|c| c.l1_norm()).sum::<f64>();
        let mut columns = Vec::new();
        let mut negligible = 0.0;
        // Half a cell is at most a quarter period of any mode, so the terms fall at least as (π/2)^p/p!.
        while columns.len() < 2 || magnitude(&spectrum) * 0.5f64.powi(columns.len() as i32) > negligible {
            if columns.len() == 1 {
                negligible = 0.01 * f64::EPSILON * magnitude(&spectrum);
            }
            let mut column = spectrum.clone();
            fourier::synthesise(&mut column);
            columns.push(column);
            let rate = TAU / (cells * columns.len()) as f64;
            for (index, c) in spectrum.iter_mut().enumerate() {
                *c *= C::new(0.0, rate * fourier::frequency(index, cells) as f64);
            }
        }
        TaylorTable {
            cells,
            terms: (0..cells).flat_map(|cell| columns.iter().map(move |column| column[cell])).collect(),
        }
    }
}

impl TaylorTable {
    fn eval(&self, s: f64) -> (C, C) {
        let (position, order) = (s * self.cells as f64, self.terms.len() / self.cells);
        let cell = (position.round() as isize).rem_euclid(self.cells as isize) as usize;
        let x = position - position.round();
        let (mut value, mut rate) = (C::ZERO, C::ZERO);
        for term in self.terms[cell * order..][..order].iter().rev() {
            rate = rate * x + value;
            value = value * x + term;
        }
        (value, rate * self.cells as f64)
    }
}
