//! Fourier coefficients of periodic samples.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::TAU;
use std::rc::Rc;

use num_complex::Complex64;
use rustfft::FftPlanner;

thread_local! {
    static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new());
}

/// Turns samples f(2πj/n) into the coefficients of f(t) = Σ c_k e^(ikt); see [`frequency`].
pub(crate) fn analyse(samples: &mut [Complex64]) {
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(samples.len()));
    plan.process(samples);
    let scale = 1.0 / samples.len() as f64;
    samples.iter_mut().for_each(|c| *c *= scale);
}

/// The inverse of [`analyse`].
pub(crate) fn synthesise(coefficients: &mut [Complex64]) {
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(coefficients.len()));
    plan.process(coefficients);
}

/// The frequency k that entry `index` of `n` coefficients belongs to.
pub(crate) fn frequency(index: usize, n: usize) -> isize {
    if 2 * index <= n { index as isize } else { index as isize - n as isize }
}

/// e^(2πij/n) for j from 0 to n − 1.
pub(crate) fn roots(n: usize) -> Rc<[Complex64]> {
    /// Longer tables are not kept: few curves have so many nodes. Fitted for speed only.
    const LONGEST_KEPT: usize = 1024;
    thread_local! {
        static TABLES: RefCell<HashMap<usize, Rc<[Complex64]>>> = RefCell::default();
    }
    let table = || (0..n).map(|j| Complex64::cis(TAU * frequency(j, n) as f64 / n as f64)).collect();
    if n > LONGEST_KEPT {
        table()
    } else {
        TABLES.with_borrow_mut(|tables| tables.entry(n).or_insert_with(table).clone())
    }
}
