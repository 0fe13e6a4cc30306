//! A boundary problem as a value: what is known on each curve.

use num_complex::Complex64;

use super::data::Samples;
use super::transform::Transform;
use crate::Result;
use crate::circular::Shortfall;
use crate::discretize::{Evidence, Mesh};

/// By the maximum principle the residual bounds the error of a harmonic function, and it acts on a capacity through the flux of
/// both electrodes. Derived for the capacity; for values it is a margin for a peak between the probes.
const DIRICHLET_SAFETY: f64 = 2.0;

/// What is known of F on one curve, in terms of the data γ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Condition {
    /// Re F = γ. The curve's charge is unknown.
    Value,
    /// Re[`rotation` × F] = γ + h, for an unknown level h. The curve has no charge. Beside curves that have one, the rotation
    /// must be 1, which makes this a floating conductor.
    Level { rotation: Complex64 },
}

impl Condition {
    /// The e^(iθ) that makes the known part of F its real part.
    pub(super) fn rotation(self) -> Complex64 {
        match self {
            Self::Value => Complex64::ONE,
            Self::Level { rotation } => rotation,
        }
    }
}

/// The data γ, which can be sampled on any mesh.
pub(crate) type Data<'a> = Box<dyn FnMut(&Mesh) -> Result<Samples> + 'a>;

/// A region, a condition on each of its curves, and one or more sets of data.
pub(crate) struct Problem<'a> {
    /// What the caller wants, such as "the capacity", for messages.
    pub(crate) name: &'static str,
    pub(crate) transform: &'a Transform,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) data: Vec<Data<'a>>,
    /// About how much the solution varies round a curve, as a share of the data's scale. The nodes and GMRES aim that much lower.
    pub(crate) variation: f64,
    /// The error of the caller's result is at most this many times the largest residual.
    pub(crate) safety: f64,
}

impl<'a> Problem<'a> {
    /// The Dirichlet problem: values are given on all curves.
    pub(crate) fn dirichlet(name: &'static str, transform: &'a Transform, data: Vec<Data<'a>>) -> Self {
        let conditions = vec![Condition::Value; transform.curves()];
        Self { name, transform, conditions, data, variation: 1.0, safety: DIRICHLET_SAFETY }
    }

    /// The failure to reach the `tolerance` that this `evidence` points to.
    pub(super) fn shortfall(&self, evidence: &Evidence, tolerance: f64) -> Shortfall {
        Shortfall {
            subject: Some(self.name.into()),
            ..Shortfall::diagnosed(evidence, self.transform.plane(), tolerance)
        }
    }
}
