//! Cubic splines with knots spaced by chord length.
//!
//! With gaps h_i and secants d_i between the knots, the second derivative is continuous at knot i when the derivatives obey
//! h_i m_(i−1) + 2(h_(i−1) + h_i) m_i + h_(i−1) m_(i+1) = 3(h_i d_(i−1) + h_(i−1) d_i).

use num_complex::Complex64 as C;

use super::piece::{Piece, Shape};
use super::polynomial::Polynomial;

/// The step from a knot to the next: h and d.
type KnotStep = (f64, C);

/// One equation: the factors of the derivatives before, at and after a knot, and the right-hand side.
type SplineRow = ([f64; 3], C);

/// The closed spline through three or more distinct points, a piece from each to the next.
pub(crate) fn pieces(points: &[C], is_corner: &[bool]) -> Vec<Piece> {
    let n = points.len();
    let step = |i: usize| knot_step(points[i % n], points[(i + 1) % n]);
    let piece = |i: usize, derivatives: [C; 2]| cubic(points[i % n], points[(i + 1) % n], derivatives);
    let corners: Vec<usize> = (0..n).filter(|&i| is_corner[i]).collect();
    let Some(&first) = corners.first() else {
        let derivatives = periodic_derivatives(&(0..n).map(step).collect::<Vec<_>>());
        return (0..n).map(|i| piece(i, [derivatives[i], derivatives[(i + 1) % n]])).collect();
    };
    let mut pieces = Vec::with_capacity(n);
    for (&from, to) in corners.iter().zip(corners.iter().skip(1).copied().chain([first + n])) {
        if to == from + 1 {
            pieces.push(Piece::line(points[from], points[to % n]));
        } else {
            let derivatives = open_derivatives(&(from..to).map(step).collect::<Vec<_>>());
            pieces.extend((from..to).zip(derivatives.windows(2)).map(|(i, pair)| piece(i, [pair[0], pair[1]])));
        }
    }
    pieces.rotate_right(first);
    pieces
}

/// The open spline through two or more distinct points. At each end it has the unit tangent given, or no curvature.
pub(crate) fn open_spline(points: &[C], tangents: [Option<C>; 2]) -> Vec<Piece> {
    let steps: Vec<KnotStep> = points.windows(2).map(|pair| knot_step(pair[0], pair[1])).collect();
    let end_row = |tangent: Option<C>, (_, secant): KnotStep, natural: [f64; 3]| {
        tangent.map_or((natural, 3.0 * secant), |tangent| ([0.0, 1.0, 0.0], tangent))
    };
    let mut rows = vec![end_row(tangents[0], steps[0], [0.0, 2.0, 1.0])];
    rows.extend(steps.windows(2).map(|pair| inner_row(pair[0], pair[1])));
    rows.push(end_row(tangents[1], steps[steps.len() - 1], [1.0, 2.0, 0.0]));
    let derivatives = solve_tridiagonal(rows);
    (0..steps.len()).map(|i| cubic(points[i], points[i + 1], [derivatives[i], derivatives[i + 1]])).collect()
}

fn knot_step(from: C, to: C) -> KnotStep {
    let chord = to - from;
    (chord.norm(), chord / chord.norm())
}

fn cubic(from: C, to: C, derivatives: [C; 2]) -> Piece {
    let third = (to - from).norm() / 3.0;
    Piece::new(from, to, Shape::Polynomial(Polynomial::cubic([third * derivatives[0], -third * derivatives[1]])))
}

fn inner_row((h0, d0): KnotStep, (h1, d1): KnotStep) -> SplineRow {
    let share = h0 / (h0 + h1);
    let rest = h1 / (h0 + h1);
    ([rest, 2.0, share], 3.0 * (rest * d0 + share * d1))
}

/// The derivatives along two or more steps, with a continuous third derivative at the second and the last but one knot.
fn open_derivatives(steps: &[KnotStep]) -> Vec<C> {
    let last = steps.len() - 1;
    // From the step at an end and its neighbour: the factors of the end's derivative and the next, and the right-hand side.
    let end_row = |(h0, d0): KnotStep, (h1, d1): KnotStep| {
        let (share, rest) = (h0 / (h0 + h1), h1 / (h0 + h1));
        // Three points leave one condition for two ends; the parabola through them meets it.
        if last == 1 { (1.0, 1.0, 2.0 * d0) } else { (rest, 1.0, (2.0 + share) * rest * d0 + share * share * d1) }
    };
    let (own, next, value) = end_row(steps[0], steps[1]);
    let mut rows = vec![([0.0, own, next], value)];
    rows.extend(steps.windows(2).map(|pair| inner_row(pair[0], pair[1])));
    let (own, next, value) = end_row(steps[last], steps[last - 1]);
    rows.push(([next, own, 0.0], value));
    solve_tridiagonal(rows)
}

/// Solves for the other derivatives in terms of the first, and then for the first from its own row.
fn periodic_derivatives(steps: &[KnotStep]) -> Vec<C> {
    let rows: Vec<SplineRow> = steps.windows(2).map(|pair| inner_row(pair[0], pair[1])).collect();
    let last = rows.len() - 1;
    let mut coupling: Vec<SplineRow> = rows.iter().map(|&(factors, _)| (factors, C::ZERO)).collect();
    coupling[0].1 -= rows[0].0[0];
    coupling[last].1 -= rows[last].0[2];
    let (base, response) = (solve_tridiagonal(rows), solve_tridiagonal(coupling));
    let ([before, own, after], value) = inner_row(steps[last + 1], steps[0]);
    let first =
        (value - before * base[last] - after * base[0]) / (own + before * response[last].re + after * response[0].re);
    std::iter::once(first)
        .chain(base.iter().zip(&response).map(|(base, response)| base + first * response.re))
        .collect()
}

fn solve_tridiagonal(mut rows: Vec<SplineRow>) -> Vec<C> {
    for i in 1..rows.len() {
        let ([_, pivot, upper], value) = rows[i - 1];
        let factor = rows[i].0[0] / pivot;
        rows[i].0[1] -= factor * upper;
        rows[i].1 -= factor * value;
    }
    let (mut solution, mut next) = (vec![C::ZERO; rows.len()], C::ZERO);
    for (unknown, ([_, pivot, upper], value)) in solution.iter_mut().zip(rows).rev() {
        next = (value - upper * next) / pivot;
        *unknown = next;
    }
    solution
}
