//! Restarted GMRES for real systems, driven by its caller.
//!
//! Loop: read [`Gmres::request`], multiply that vector by the matrix, pass the result to
//! [`Gmres::supply`].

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

/// A cycle that keeps more than this share of its residual has met the products' rounding errors.
pub(crate) const STALL_RATIO: f64 = 0.95;

/// From this length on, vectors are worth sharing between threads, in runs that stay in the cache.
const LONG_VECTOR: usize = 32_768;
const RUN: usize = 4096;
/// A long vector is made orthogonal to so many others at once. Many more would lose digits, as classical Gram–Schmidt does.
const BLOCK: usize = 6;

/// One system's iteration, started from zero.
pub(crate) struct Gmres {
    params: GmresParams,
    rhs: Vec<f64>,
    outcome: GmresOutcome,
    /// Empty between cycles, when the product asked for is that of the solution.
    basis: Vec<Vec<f64>>,
    hessenberg: Hessenberg,
    finished: bool,
}

impl Gmres {
    pub(crate) fn new(rhs: Vec<f64>, params: GmresParams) -> Self {
        let outcome = GmresOutcome { solution: vec![0.0; rhs.len()], residual: f64::INFINITY, iterations: 0 };
        let mut gmres = Self {
            params,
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
        if !self.hessenberg.push(column.into_iter(), length) {
            self.end_cycle();
            self.finished = true;
            return;
        }
        self.outcome.iterations += 1;

        let residual = self.hessenberg.residual();
        self.finished = residual <= self.params.tolerance || self.outcome.iterations >= self.params.max_iterations;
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

    /// The norm of the residual so far.
    pub(crate) fn residual(&self) -> f64 {
        if self.basis.is_empty() { self.outcome.residual } else { self.hessenberg.residual() }
    }

    /// Ends the iteration with what it has found so far.
    pub(crate) fn stop(&mut self) {
        if !self.basis.is_empty() {
            self.outcome.residual = self.hessenberg.residual();
            self.end_cycle();
        }
        self.finished = true;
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
    fn a_singular_system_ends_and_reports_its_residual() {
        let outcome = solve(|x| vec![x[0], 0.0], vec![0.0, 1.0], 5);
        assert_eq!(outcome.residual, 1.0);
        assert_eq!(outcome.solution, [0.0, 0.0]);
    }
}
