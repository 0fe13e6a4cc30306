//! What an evaluation is to give.

use num_complex::Complex64;

/// The values and, if they are wanted, the derivatives.
pub(crate) type Found = (Vec<Complex64>, Vec<Complex64>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wanted {
    Values,
    /// With the values.
    Derivatives,
    /// With its derivative.
    Inverse,
}
