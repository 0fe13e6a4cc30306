//! What the Laplace solver is asked.

use num_complex::Complex64;

use crate::numerics::Circle;

/// A problem scaled so that the region and the strongest forcing are of size about 1.
#[derive(Clone, Debug)]
pub(crate) struct Problem<'a> {
    pub(crate) circles: &'a [Circle],
    /// Whether the unit circle surrounds them.
    pub(crate) bounded: bool,
    /// F′ at infinity.
    pub(crate) linear: Complex64,
    /// The positions and the charges of logarithmic singularities in the region.
    pub(crate) singularities: Vec<(Complex64, Complex64)>,
    /// The circles' charges. Those of the circles that have a `stagnation` angle, at which F′ is to vanish, are only a start.
    pub(crate) charges: Vec<f64>,
    pub(crate) stagnation: Vec<(usize, f64)>,
    /// The error allowed in F′.
    pub(crate) tolerance: f64,
}
