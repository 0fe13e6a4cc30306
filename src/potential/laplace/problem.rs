//! What the Laplace solver is asked.

use num_complex::Complex64;

use crate::numerics::Circle;

/// What fixes the circles' charges.
#[derive(Clone, Debug)]
pub(crate) enum Conditions {
    /// Re F is given on each circle. In an unbounded region the sum of their charges is given too.
    Levels { levels: Vec<f64>, total_charge: f64 },
    /// The charges are given, except on the circles that have an angle at which F′ is to vanish.
    Charges { charges: Vec<f64>, stagnation: Vec<(usize, f64)> },
}

/// A problem scaled so that the region, the levels and the strongest forcing are of size about 1.
#[derive(Clone, Debug)]
pub(crate) struct Problem<'a> {
    pub(crate) circles: &'a [Circle],
    /// Whether the unit circle surrounds them.
    pub(crate) bounded: bool,
    /// F′ at infinity.
    pub(crate) linear: Complex64,
    /// The places and the charges of logarithmic singularities in the region.
    pub(crate) singularities: Vec<(Complex64, Complex64)>,
    pub(crate) conditions: Conditions,
    /// The error allowed in the levels if they are given, and otherwise in F′.
    pub(crate) tolerance: f64,
}
