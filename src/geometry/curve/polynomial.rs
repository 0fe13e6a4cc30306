//! Polynomial pieces: Bézier curves, the pieces of splines, and the Chebyshev series of closures.
//!
//! Each is the cubic with its ends and end derivatives, plus s²(1 − s)² Σ g_j C_j(2s − 1) in the Gegenbauer
//! polynomials C_j of index 2. In this form offsets from an end keep their relative accuracy, even where the
//! derivative vanishes.

use std::sync::Arc;

use num_complex::Complex64 as C;

#[derive(Clone, Debug)]
pub(crate) struct Polynomial {
    /// The cubic's inner control points, as offsets from the start and from the end.
    pub(crate) handles: [C; 2],
    /// The g_j; none for a cubic.
    pub(crate) remainder: Arc<[C]>,
}

impl Polynomial {
    pub(crate) fn cubic(handles: [C; 2]) -> Self {
        Self { handles, remainder: Arc::default() }
    }

    /// The series Σ c_k T_k(2s − 1), whose coefficients are known to within `noise`, moved to span `chord`.
    pub(crate) fn from_chebyshev(chord: C, mut coefficients: Vec<C>, noise: f64) -> Self {
        /// A series cut off at the noise misses an end derivative by up to this many noises times its degree squared.
        /// The square is Markov's inequality; the factor is fitted: `a_closure_with_a_cusp_leaves_it_quadratically`.
        const DERIVATIVE_ERROR: f64 = 32.0;
        let even = coefficients.len().next_multiple_of(2).max(2);
        coefficients.resize(even + 2, C::ZERO);
        let error_bound = DERIVATIVE_ERROR * noise * (even * even) as f64;
        let derivatives = Self::convert(chord, &coefficients).handles.map(|handle| 3.0 * handle);
        let vanishes = derivatives.map(|derivative| derivative.norm() <= error_bound.min(1e-3 * speed(&coefficients)));

        // A derivative that is all noise would point anywhere. Two more terms, of the noise's size, make it zero.
        let [at_start, at_end] = [0, 1].map(|end| if vanishes[end] { derivatives[end] } else { C::ZERO });
        coefficients[even] = (at_end + at_start) / (4 * even * even) as f64;
        coefficients[even + 1] = (at_end - at_start) / (4 * even * (even + 2)) as f64;
        let mut polynomial = Self::convert(chord, &coefficients);
        polynomial.handles = [0, 1].map(|end| if vanishes[end] { C::ZERO } else { polynomial.handles[end] });
        polynomial
    }

    /// Divides twice by 1 − x², with T_(j+2) − T_j = −2(1 − x²)U_j and (j + 3)U_j − (j + 1)U_(j+2) = 4(1 − x²)C_j.
    fn convert(chord: C, chebyshev: &[C]) -> Self {
        let mut bulge: Vec<C> = chebyshev[2..].iter().map(|c| -8.0 * c).collect();
        let mut remainder = vec![C::ZERO; bulge.len() - 2];
        for j in (0..remainder.len()).rev() {
            bulge[j] = bulge[j] + bulge[j + 2];
        }
        for j in (0..remainder.len()).rev() {
            let share = bulge[j + 2] / (j + 1) as f64;
            remainder[j] = -16.0 * share;
            bulge[j] += share * (j + 3) as f64;
        }
        let handles = [(bulge[0] - 2.0 * bulge[1] + chord) / 3.0, (bulge[0] + 2.0 * bulge[1] - chord) / 3.0];
        Self { handles, remainder: remainder.into() }
    }

    /// This polynomial with 1 − s for s. C_j has the parity of j.
    pub(crate) fn reversed(&self) -> Self {
        let remainder = self.remainder.iter().enumerate().map(|(j, &g)| if j % 2 == 0 { g } else { -g }).collect();
        Self { handles: [self.handles[1], self.handles[0]], remainder }
    }

    /// The image under a real-linear map.
    pub(crate) fn mapped(&self, map: impl Fn(C) -> C) -> Self {
        let handles = self.handles.map(&map);
        if self.remainder.is_empty() {
            return Self::cubic(handles);
        }
        Self { handles, remainder: self.remainder.iter().map(|&g| map(g)).collect() }
    }

    /// The offset from the start and the derivative; `backwards`, those of the reversed piece.
    pub(crate) fn eval(&self, chord: C, s: f64, backwards: bool) -> (C, C) {
        let [first, last] = self.handles;
        let (first, last, chord, sign) =
            if backwards { (last, first, -chord, -1.0) } else { (first, last, chord, 1.0) };
        let r = 1.0 - s;
        let offset = s * (3.0 * r * (r * first + s * (chord + last)) + s * s * chord);
        let derivative = 3.0 * (r * r * first + 2.0 * r * s * (chord + last - first) - s * s * last);
        if self.remainder.is_empty() {
            return (offset, derivative);
        }
        let (sum, sum_derivative) = self.sum(sign * (s - r));
        (offset + (s * r).powi(2) * sum, derivative + 2.0 * s * r * ((r - s) * sum + sign * s * r * sum_derivative))
    }

    /// Σ g_j C_j(x) and its derivative.
    fn sum(&self, x: f64) -> (C, C) {
        let (mut sum, mut sum_derivative) = (C::ZERO, C::ZERO);
        let ([mut lower, mut value], [mut lower_rate, mut rate]) = ([0.0, 1.0], [0.0, 0.0]);
        for (j, g) in self.remainder.iter().enumerate() {
            sum += g * value;
            sum_derivative += g * rate;
            let step = 1.0 / (j + 1) as f64;
            let (grow, damp) = (2.0 + 2.0 * step, 1.0 + 2.0 * step);
            (lower_rate, rate) = (rate, grow * (value + x * rate) - damp * lower_rate);
            (lower, value) = (value, grow * x * value - damp * lower);
        }
        (sum, sum_derivative)
    }

    /// How many periods of the highest term lie between two parameters.
    pub(crate) fn waves(&self, s0: f64, s1: f64) -> f64 {
        if self.remainder.is_empty() {
            return 0.0;
        }
        (self.remainder.len() + 3) as f64 * (s1.sqrt().asin() - s0.sqrt().asin()) / std::f64::consts::PI
    }
}

/// The order of magnitude of a Chebyshev series' derivative.
fn speed(coefficients: &[C]) -> f64 {
    coefficients.iter().enumerate().map(|(k, c)| k as f64 * c.norm()).sum()
}
