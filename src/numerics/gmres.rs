//! Restarted GMRES for real systems, driven by its caller (Saad and Schultz, 1986).
//!
//! Loop: read [`Gmres::request`], multiply that vector by the matrix, pass the result to [`Gmres::supply`].
//!
//! The products may be relaxed: one that is taken at the residual r needs only the relative accuracy tolerance/r
//! (Simoncini and Szyld, 2003), which [`Gmres::accuracy`] gives. The iteration also stops by itself once rounding errors
//! have ended its progress.

use super::hessenberg::Hessenberg;
use super::parallel;
use super::slices::{add_scaled, inner_product};

/// When to restart and when to stop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GmresParams {
    /// Stop when the residual's Euclidean norm is at most this.
    pub(crate) tolerance: f64,
    pub(crate) restart: usize,
    pub(crate) max_iterations: usize,
}

/// The best iterate; `residual` exceeds the tolerance if the iteration stalled or ran out.
#[derive(Clone, Debug)]
pub(crate) struct GmresOutcome {
    pub(crate) solution: Vec<f64>,
    pub(crate) residual: f64,
    pub(crate) iterations: usize,
}

/// A cycle that keeps more than this share of its residual has met the products' rounding errors. Fitted, and pinned by
/// `a_singular_system_ends_and_reports_its_residual`.
pub(crate) const STALL_RATIO: f64 = 0.95;
/// After a reduction by `DEEP_REDUCTION` the basis may have lost its orthogonality. It has if `PLATEAU_PRODUCTS` products in
/// a row together keep more than `PLATEAU_RATIO` of the residual. Fitted, and pinned by `stops_on_a_plateau_only_near_rounding`.
const DEEP_REDUCTION: f64 = 1e-11;
const PLATEAU_PRODUCTS: usize = 5;
const PLATEAU_RATIO: f64 = 0.9;
/// The share of the tolerance that the error of one relaxed product may take. Fitted, and pinned by
/// `relaxed_products_reach_the_tolerance`.
const PRODUCT_SHARE: f64 = 0.2;

/// From this length on, vectors are worth sharing between threads, in runs that stay in the cache. Fitted for speed alone.
const LONG_VECTOR: usize = 32_768;
const RUN: usize = 4096;
/// A long vector is made orthogonal to so many others at once. Many more would lose digits, as classical Gram–Schmidt does.
/// Fitted for speed alone.
const BLOCK: usize = 6;

/// One system's iteration, started from zero.
pub(crate) struct Gmres {
    params: GmresParams,
    rhs: Vec<f64>,
    outcome: GmresOutcome,
    /// Empty between cycles, when the product asked for is that of the solution.
    basis: Vec<Vec<f64>>,
    hessenberg: Hessenberg,
    /// The norm of the right-hand side, and the residuals before the last few products, the oldest first.
    rhs_norm: f64,
    recent: [f64; PLATEAU_PRODUCTS],
    finished: bool,
}

impl Gmres {
    pub(crate) fn new(rhs: Vec<f64>, params: GmresParams) -> Self {
        let outcome = GmresOutcome { solution: vec![0.0; rhs.len()], residual: f64::INFINITY, iterations: 0 };
        let mut gmres = Self {
            params,
            rhs_norm: inner_product(&rhs, &rhs).sqrt(),
            recent: [f64::INFINITY; PLATEAU_PRODUCTS],
            rhs: rhs.clone(),
            outcome,
            basis: Vec::new(),
            hessenberg: Hessenberg::default(),
            finished: false,
        };
        gmres.start_cycle(rhs);
        gmres
    }

    /// The vector whose product is needed next, or `None` at the end.
    pub(crate) fn request(&self) -> Option<&[f64]> {
        (!self.finished).then(|| self.basis.last().unwrap_or(&self.outcome.solution).as_slice())
    }

    /// The relative accuracy that the requested product needs. A restart's is that of the whole solution, and is not relaxed.
    pub(crate) fn accuracy(&self) -> f64 {
        PRODUCT_SHARE * self.params.tolerance
            / if self.basis.is_empty() { self.rhs_norm } else { self.hessenberg.residual() }
    }

    /// Takes the matrix times the vector of [`Self::request`].
    pub(crate) fn supply(&mut self, product: &[f64]) {
        if self.basis.is_empty() {
            self.start_cycle(self.rhs.iter().zip(product).map(|(b, ax)| b - ax).collect());
            return;
        }
        let mut next = product.to_vec();
        let block = if next.len() < LONG_VECTOR { 1 } else { BLOCK };
        let mut column = Vec::with_capacity(self.basis.len());
        self.basis.chunks(block).for_each(|vectors| project_out(vectors, &mut next, &mut column));
        let length = inner_product(&next, &next).sqrt();
        self.recent.rotate_left(1);
        self.recent[PLATEAU_PRODUCTS - 1] = self.hessenberg.residual();
        if !self.hessenberg.push(column.into_iter(), length) {
            self.end_cycle();
            self.finished = true;
            return;
        }
        self.outcome.iterations += 1;

        let residual = self.hessenberg.residual();
        self.finished = residual <= self.params.tolerance
            || has_met_rounding(self.rhs_norm, self.recent[0], residual)
            || self.outcome.iterations >= self.params.max_iterations;
        if self.finished {
            self.outcome.residual = residual;
        }
        if self.finished || self.hessenberg.len() == self.params.restart {
            self.end_cycle();
        } else {
            next.iter_mut().for_each(|x| *x /= length);
            self.basis.push(next);
        }
    }

    pub(crate) fn finish(self) -> GmresOutcome {
        self.outcome
    }

    fn start_cycle(&mut self, mut residual: Vec<f64>) {
        let norm = inner_product(&residual, &residual).sqrt();
        self.finished = !(norm > self.params.tolerance && norm < STALL_RATIO * self.outcome.residual);
        self.outcome.residual = norm;
        if !self.finished {
            residual.iter_mut().for_each(|x| *x /= norm);
            self.basis.push(residual);
            self.hessenberg.start(norm);
        }
    }

    fn end_cycle(&mut self) {
        for (&coefficient, vector) in self.hessenberg.solve().iter().zip(&self.basis).rev() {
            add_scaled(&mut self.outcome.solution, coefficient, vector);
        }
        self.basis.clear();
    }
}

/// Whether a run can gain no more, though a new run could: its residual was `first` at the start, `before` some
/// [`PLATEAU_PRODUCTS`] products ago, and is `now`.
fn has_met_rounding(first: f64, before: f64, now: f64) -> bool {
    now < DEEP_REDUCTION * first && now > PLATEAU_RATIO * before
}

/// Takes from `next` its parts along the orthonormal `vectors`, and appends their sizes to `overlaps`.
fn project_out(vectors: &[Vec<f64>], next: &mut [f64], overlaps: &mut Vec<f64>) {
    if let [vector] = vectors
        && next.len() < LONG_VECTOR
    {
        let overlap = inner_product(vector, next);
        overlaps.push(overlap);
        return add_scaled(next, -overlap, vector);
    }
    let parts = parallel::map_parts(next.chunks(RUN).enumerate(), |(run, part)| -> [f64; BLOCK] {
        std::array::from_fn(|k| vectors.get(k).map_or(0.0, |v| inner_product(&v[run * RUN..][..part.len()], part)))
    });
    let sums: Vec<f64> = (0..vectors.len()).map(|k| parts.iter().map(|part| part[k]).sum()).collect();
    parallel::map_parts(next.chunks_mut(RUN).enumerate(), |(run, part)| {
        vectors.iter().zip(&sums).for_each(|(vector, sum)| add_scaled(part, -sum, &vector[run * RUN..]));
    });
    overlaps.extend(sums);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solve(multiply: impl Fn(&[f64]) -> Vec<f64>, rhs: Vec<f64>, restart: usize) -> GmresOutcome {
        let mut gmres = Gmres::new(rhs, GmresParams { tolerance: 1e-13, restart, max_iterations: 500 });
        while let Some(vector) = gmres.request() {
            let product = multiply(vector);
            gmres.supply(&product);
        }
        gmres.finish()
    }

    #[test]
    fn recovers_a_known_solution_across_restarts() {
        let n = 40;
        let multiply = |x: &[f64]| (0..n).map(|i| 2.0 * x[i] - 0.9 * x[(i + 1) % n] + 0.3 * x[(i + 7) % n]).collect();
        let exact: Vec<f64> = (0..n).map(|i| (i as f64).sin()).collect();
        for restart in [3, 10, 100] {
            let outcome = solve(multiply, multiply(&exact), restart);
            approx::assert_abs_diff_eq!(outcome.solution[..], exact[..], epsilon = 1e-12);
        }
    }

    #[test]
    fn relaxed_products_reach_the_tolerance() {
        let (n, tolerance, mut rng) = (60, 1e-10, fastrand::Rng::with_seed(1));
        let multiply = |x: &[f64]| -> Vec<f64> { (0..n).map(|i| x[i] - 0.5 * x[(i + 1) % n]).collect() };
        let exact: Vec<f64> = (0..n).map(|i| (i as f64).powi(2).sin()).collect();
        for restart in [5, 100] {
            let mut gmres = Gmres::new(multiply(&exact), GmresParams { tolerance, restart, max_iterations: 500 });
            let mut roughest = 0.0_f64;
            while let Some(vector) = gmres.request() {
                let error = gmres.accuracy() * (inner_product(vector, vector) / n as f64).sqrt();
                let product: Vec<f64> = multiply(vector).iter().map(|x| x + error * (2.0 * rng.f64() - 1.0)).collect();
                roughest = roughest.max(gmres.accuracy());
                gmres.supply(&product);
            }
            assert!(roughest > 1e-2);
            approx::assert_abs_diff_eq!(gmres.finish().solution[..], exact[..], epsilon = tolerance);
        }
    }

    #[test]
    fn stops_on_a_plateau_only_near_rounding() {
        for (before, now, stops) in [(1e-12, 0.95e-12, true), (1e-12, 0.6e-12, false), (1e-6, 1e-6, false)] {
            assert_eq!(has_met_rounding(1.0, before, now), stops, "{before}, {now}");
        }
    }

    #[test]
    fn a_singular_system_ends_and_reports_its_residual() {
        let outcome = solve(|x| vec![x[0], 0.0], vec![0.0, 1.0], 5);
        assert_eq!(outcome.residual, 1.0);
        assert_eq!(outcome.solution, [0.0, 0.0]);
    }
}
