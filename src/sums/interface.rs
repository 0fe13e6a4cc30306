//! The kinds of sum that take the solver's time on the CPU.
//!
//! Every sum takes an `accuracy`: the error allowed, relative to the sum of the terms' magnitudes.
//! At 1e-15 or below it asks for all that doubles give. Results do not depend on the thread count.

use std::ops::Range;

use num_complex::Complex64;

use crate::Result;

/// Points in the plane, each the unevaluated sum `high + low`.
///
/// Nodes lie as near as 1e-28 to a corner, far nearer than doubles can tell apart, so differences
/// are formed as (high − high) + (low − low). `low` is at most half an ulp of `high`.
#[derive(Clone, Copy, Debug)]
pub struct Points<'a> {
    /// The points, rounded.
    pub high: &'a [Complex64],
    /// What the rounding lost: one for each point, or empty where all are zero.
    pub low: &'a [Complex64],
    /// Which of them are neighbours. A sum is right whatever this says, and fastest if it tells the truth.
    pub curves: Curves<'a>,
}

/// How points lie on curves.
#[derive(Clone, Copy, Debug)]
pub enum Curves<'a> {
    /// Each point stands alone.
    Scattered,
    /// They follow each other along one curve.
    One,
    /// Curve c has the points `starts[c]..starts[c + 1]`, which run from 0 to the number of points.
    Starts(&'a [usize]),
    /// Curves with these starts, as targets of which only those marked true need their sums.
    Marked(&'a [usize], &'a [bool]),
}

impl<'a> From<&'a [Complex64]> for Points<'a> {
    fn from(high: &'a [Complex64]) -> Self {
        Self { high, low: &[], curves: Curves::Scattered }
    }
}

impl<'a> Points<'a> {
    /// Points with no low parts, as [`Curves::Starts`] has them.
    pub fn on_curves(high: &'a [Complex64], starts: &'a [usize]) -> Self {
        Self { high, low: &[], curves: Curves::Starts(starts) }
    }

    pub(crate) fn curve_count(&self) -> usize {
        match self.curves {
            Curves::Scattered => self.high.len(),
            Curves::One => 1,
            Curves::Starts(starts) | Curves::Marked(starts, _) => starts.len().saturating_sub(1),
        }
    }

    pub(crate) fn range(&self, curve: usize) -> Range<usize> {
        match self.curves {
            Curves::Scattered => curve..curve + 1,
            Curves::One => 0..self.high.len(),
            Curves::Starts(starts) => starts[curve]..starts[curve + 1],
            Curves::Marked(starts, marks) => starts[curve]..starts[curve + usize::from(marks[curve])],
        }
    }

    /// The points in `range`, as one curve.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let low = if self.low.is_empty() { self.low } else { &self.low[range.clone()] };
        Self { high: &self.high[range], low, curves: Curves::One }
    }
}

/// The function Σ_{k≥1} `coefficients[k − 1]` · (`radius`/(z − `center`))^k.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// The pole.
    pub center: Complex64,
    /// The scale. Targets lie at about this distance from the pole (down to 0.8 of it) or farther.
    pub radius: f64,
    /// Any number, from none to thousands.
    pub coefficients: Vec<Complex64>,
}

/// A function and its derivative at some points.
#[derive(Clone, Debug, Default)]
pub struct Field {
    /// The function.
    pub values: Vec<Complex64>,
    /// The function's derivative.
    pub derivatives: Vec<Complex64>,
}

/// A way to evaluate the sums.
pub trait Sums: Send + Sync {
    /// For each vector q of `charges` (one to three), Σ_j q_j/(source_j − target) at every target.
    /// A source that coincides with the target is left out.
    fn cauchy(
        &self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        accuracy: f64,
    ) -> Result<Vec<Vec<Complex64>>>;

    /// For each vector q of `charges` (one or two), Σ_j q_j/(source_j − target) and its derivative
    /// Σ_j q_j/(source_j − target)² at every target.
    fn cauchy_with_derivatives(
        &self,
        sources: Points,
        charges: &[&[Complex64]],
        targets: Points,
        accuracy: f64,
    ) -> Result<Vec<Field>>;

    /// At each of the `nodes`, Σ_j q_j/(node_j − node) and its derivative over the nodes of all other curves.
    fn mutual(&self, nodes: Points, charges: &[Complex64], accuracy: f64) -> Result<Field>;

    /// The sum of all the `series` and its derivative at every target.
    fn series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Field>;

    /// Prepares the boundary kernel of one curve for many products.
    fn kernel<'a>(&'a self, nodes: Points<'a>, weights: &'a [Complex64], accuracy: f64)
    -> Result<Box<dyn Kernel + 'a>>;
}

/// The map from a real density x to (Kx)_i = Σ_{j≠i} weight_j (x_j − x_i)/(node_j − node_i).
///
/// For weights dζ/(2πi) the Neumann operator is N = 2 Re K − I, and −2 Im K is the regular part of M.
pub trait Kernel {
    /// Kx.
    fn apply(&mut self, density: &[f64]) -> Result<Vec<Complex64>>;

    /// Re Kx, the Neumann product, which GMRES asks for once an iteration.
    fn apply_real(&mut self, density: &[f64], product: &mut [f64]) -> Result<()>;

    /// The relative error of [`apply_real`](Self::apply_real) if it is faster for being rough, and otherwise 0.
    fn roughness(&self) -> f64;
}

/// All that doubles give.
pub(crate) const FULL_ACCURACY: f64 = 1e-15;
/// Sums are never rougher than this, or nearby nodes would be moved inconsistently. Fitted:
/// `smooth_close_and_cornered_regions_at_every_tolerance`.
const ROUGHEST_ACCURACY: f64 = 1e-4;

/// The relative accuracy that a sum of size `amplitude` needs for an absolute `error`.
pub(crate) fn accuracy_for(error: f64, amplitude: f64) -> f64 {
    let accuracy = error / amplitude;
    if accuracy.is_nan() { FULL_ACCURACY } else { accuracy.clamp(FULL_ACCURACY, ROUGHEST_ACCURACY) }
}
