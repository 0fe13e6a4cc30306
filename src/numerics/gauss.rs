//! Gauss–Legendre quadrature on [0, 1].

use std::f64::consts::PI;

use super::cache::Cache;

/// The highest order that [`rule`] supplies.
pub(crate) const MAX_ORDER: usize = 64;

/// The `order` pairs of node and weight, with the nodes ascending.
pub(crate) fn rule(order: usize) -> &'static [(f64, f64)] {
    static RULES: [Cache<Vec<(f64, f64)>>; MAX_ORDER + 1] = [const { Cache::new() }; MAX_ORDER + 1];
    RULES[order].get_or_build(|| (0..order).map(|index| node(order, index)).collect())
}

/// Newton's method on the Legendre polynomial, from the roots' asymptotic positions.
fn node(order: usize, index: usize) -> (f64, f64) {
    /// Derived: Newton's method doubles the digits of the asymptotic roots in each step.
    const NEWTON_STEPS: usize = 8;
    let mut x = -(PI * (index as f64 + 0.75) / (order as f64 + 0.5)).cos();
    let mut derivative = 1.0;
    for _ in 0..NEWTON_STEPS {
        let (mut lower, mut value) = (1.0, x);
        for degree in 2..=order {
            let k = degree as f64;
            (lower, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * lower) / k);
        }
        derivative = order as f64 * (lower - x * value) / ((1.0 - x) * (1.0 + x));
        x -= value / derivative;
    }
    (0.5 * (1.0 + x), 1.0 / ((1.0 - x) * (1.0 + x) * derivative * derivative))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_the_highest_power_exactly() {
        for order in 1..=MAX_ORDER {
            let power = 2 * order as i32 - 1;
            let sum: f64 = rule(order).iter().map(|(x, w)| w * x.powi(power)).sum();
            approx::assert_abs_diff_eq!(sum, 1.0 / f64::from(power + 1), epsilon = 1e-15);
        }
    }
}
