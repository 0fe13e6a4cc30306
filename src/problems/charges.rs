//! The logarithms of a harmonic function, in the solver's plane.

use num_complex::Complex64;

use crate::discretize::Nodes;
use crate::numerics::parallel::{self, LIGHT_GRAIN};
use crate::numerics::{DoubleDouble, length};
use crate::sums::{Field, NeutralCharges};

/// The singular part of Green's function, log((u − `position`)/(u − `pole`)): a unit charge inside a curve, and its opposite at
/// the pole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub(super) curve: usize,
    pub(super) position: Complex64,
    /// `None` for infinity.
    pub(super) pole: Option<DoubleDouble>,
}

impl Source {
    /// The real part, and the derivative.
    pub(super) fn at(&self, u: DoubleDouble) -> (f64, Complex64) {
        let arm = u - self.position.into();
        match self.pole {
            None => (length(arm).ln(), arm.inv()),
            Some(pole) => ((length(arm) / length(u - pole)).ln(), (self.position - pole.high) / arm / (u - pole)),
        }
    }
}

/// A charge inside each curve, which add up to 0, and perhaps a source.
pub(super) struct Charges {
    pub(super) neutral: NeutralCharges,
    pub(super) source: Option<Source>,
}

impl Charges {
    pub(super) fn on(&self, curve: usize) -> f64 {
        self.neutral.charges[curve] + f64::from(self.source.is_some_and(|source| source.curve == curve))
    }

    pub(super) fn pole(&self) -> Option<DoubleDouble> {
        self.source?.pole
    }

    /// The real part of the sum.
    pub(super) fn value(&self, u: DoubleDouble) -> f64 {
        self.neutral.value(u) + self.source.map_or(0.0, |source| source.at(u).0)
    }

    /// The real part without the term of the pole.
    pub(super) fn without_pole(&self, u: DoubleDouble) -> f64 {
        self.neutral.value(u) + self.source.map_or(0.0, |source| Source { pole: None, ..source }.at(u).0)
    }

    pub(super) fn derivative(&self, u: DoubleDouble) -> Complex64 {
        self.neutral.derivative(u) + self.source.map_or(Complex64::ZERO, |source| source.at(u).1)
    }

    /// The real part and the derivative at all `nodes`.
    pub(super) fn at_nodes(&self, nodes: &Nodes, accuracy: f64) -> Field {
        let mut field = self.neutral.at_points(nodes.points(), accuracy);
        if let Some(source) = self.source {
            let terms = parallel::map(nodes.len(), LIGHT_GRAIN, |j| source.at(nodes.position(j)));
            for (j, (value, derivative)) in terms.into_iter().enumerate() {
                field.values[j] += value;
                field.derivatives[j] += derivative;
            }
        }
        field
    }

    /// The growth of the imaginary part along a segment, unless a charge lies nearer to its start than `clearance`.
    pub(super) fn turn(&self, from: DoubleDouble, to: DoubleDouble, clearance: f64) -> Option<f64> {
        let own = self.neutral.positions.iter().enumerate().map(|(curve, &position)| (position.into(), self.on(curve)));
        let turn = |(position, charge): (DoubleDouble, f64)| {
            (length(from - position) >= clearance).then(|| charge * ((to - position) / (from - position)).arg())
        };
        own.chain(self.pole().map(|pole| (pole, -1.0))).map(turn).sum()
    }
}
