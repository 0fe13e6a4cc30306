//! Naming the cause when refinement gives up, for circular maps and boundary problems alike.

use std::fmt;

use num_complex::Complex64;

use super::mesh::{CurveMesh, Gap};
use crate::Error;

// These are fitted, and pinned by `tests/maps/shortfalls.rs`.

/// A gap is to blame if it is narrower than this in the region's frame, or if it amplifies errors this much.
const NARROW_WIDTH: f64 = 1e-5;
const NARROW_AMPLIFICATION: f64 = 30.0;
/// An error below this would be near enough to rounding without any gap, so none is blamed for it.
const PLAIN_ROUNDING: f64 = 2e-12;

/// What kept a solve from its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The region needs more nodes than [`Solver::max_nodes`](crate::Solver::max_nodes).
    NodeLimit,
    /// The iteration needs more sweeps than [`Solver::max_sweeps`](crate::Solver::max_sweeps).
    SweepLimit,
    /// A long channel shrinks a hole's image, or the gap between two, past what doubles hold.
    Crowding,
    /// A cusp or a slit could not be opened, as when it all but touches another curve.
    Cusp,
    /// Two stretches of the boundary nearly touch.
    NarrowGap,
    /// The tolerance is below the rounding errors of the arithmetic.
    Rounding,
    /// More nodes and sweeps stopped helping, for none of the other reasons.
    Stalled,
    /// The boundary values jump, and they must be continuous.
    Discontinuity,
    /// The boundary values have more detail than [`Solver::max_nodes`](crate::Solver::max_nodes) can resolve.
    RoughData,
    /// GMRES does not converge within its limit of iterations.
    IterationLimit,
    /// A channel is too long for the method, or for the tolerance.
    LongChannel,
}

/// A limit that was reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    Nodes(usize),
    Sweeps(usize),
    Iterations(usize),
    /// Finer nodes would not fit. In bytes.
    Memory {
        needed: u64,
        available: u64,
    },
    /// The length of a channel, and the most that it may have, in widths.
    Widths {
        length: f64,
        most: f64,
    },
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Nodes(count) => write!(f, "the limit of {count} nodes was reached; it can be raised"),
            Self::Sweeps(count) => write!(f, "the limit of {count} sweeps was reached; it can be raised"),
            Self::Iterations(count) => write!(f, "the limit is {count} iterations"),
            Self::Memory { needed, available } => Error::OutOfMemory { needed, available }.fmt(f),
            Self::Widths { length, most } => write!(f, "it is about {length:.0} widths long, and the limit is {most}"),
        }
    }
}

/// The curve on which a fault shows most, and the point there in the frame of the opened region.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Culprit {
    pub(crate) curve: usize,
    pub(crate) point: Complex64,
    /// Its error, and the error that rounding alone would leave there.
    pub(crate) error: f64,
    pub(crate) rounding: f64,
    /// The factor by which the gap to its `neighbour` amplifies errors.
    pub(crate) amplification: f64,
    pub(crate) neighbour: Option<usize>,
}

/// All that is known of a solve that has given up. Without a pass to judge, only `limit` and `gap` are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Evidence<'a> {
    pub(crate) limit: Option<Limit>,
    /// The narrowest gap that was met before the nodes ran out.
    pub(crate) gap: Option<Gap>,
    pub(crate) curves: &'a [CurveMesh],
    /// The curve with the largest error.
    pub(crate) worst: Option<Culprit>,
    /// The smallest of the circles that cannot be told from a point or from a neighbour.
    pub(crate) collapsed: Option<Culprit>,
}

/// A cause, the curves at fault, and the point in the frame of the opened region.
#[derive(Debug, PartialEq)]
pub(crate) struct Diagnosis(pub(crate) Cause, pub(crate) Vec<usize>, pub(crate) Option<Complex64>);

impl Evidence<'_> {
    pub(crate) fn diagnose(&self) -> Diagnosis {
        let everywhere = |cause: Cause| Diagnosis(cause, Vec::new(), None);
        let on = |cause: Cause, culprit: Culprit| Diagnosis(cause, vec![culprit.curve], Some(culprit.point));
        if let Some((curve, point)) = self.curves.iter().enumerate().find_map(|(curve, mesh)| Some((curve, mesh.cusp?)))
        {
            return Diagnosis(Cause::Cusp, vec![curve], Some(point));
        }
        let may_be_gap = self.worst.is_none_or(|worst| worst.error > PLAIN_ROUNDING);
        let gaps = self.curves.iter().filter_map(|mesh| mesh.narrowest).chain(self.gap);
        if let Some(gap) =
            gaps.filter(|gap| may_be_gap && gap.width < NARROW_WIDTH).min_by(|a, b| a.width.total_cmp(&b.width))
        {
            return Diagnosis(Cause::NarrowGap, gap.curves.to_vec(), Some(gap.position));
        }
        match (self.limit, self.collapsed, self.worst) {
            (None, Some(collapsed), _) => on(Cause::Crowding, collapsed),
            (Some(Limit::Nodes(_) | Limit::Memory { .. }), ..) => everywhere(Cause::NodeLimit),
            (.., Some(worst)) if may_be_gap && worst.amplification > NARROW_AMPLIFICATION => {
                let point = self.curves[worst.curve].narrowest.map_or(worst.point, |gap| gap.position);
                Diagnosis(Cause::NarrowGap, [worst.curve].into_iter().chain(worst.neighbour).collect(), Some(point))
            }
            (Some(Limit::Sweeps(_)), ..) => everywhere(Cause::SweepLimit),
            (Some(Limit::Iterations(_)), ..) => everywhere(Cause::IterationLimit),
            (.., Some(worst)) if worst.error <= worst.rounding => everywhere(Cause::Rounding),
            (.., Some(worst)) => on(Cause::Stalled, worst),
            (.., None) => everywhere(Cause::Stalled),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_blamed_only_for_an_error_that_it_explains() {
        let curves = [CurveMesh::default()];
        let table = [
            (1e-14, 1.0, None, Cause::Rounding),
            (1e-9, 1.0, None, Cause::Stalled),
            (1e-9, 100.0, None, Cause::NarrowGap),
            (1e-9, 1.0, Some(Limit::Nodes(10)), Cause::NodeLimit),
            (1e-9, 1.0, Some(Limit::Iterations(10)), Cause::IterationLimit),
        ];
        for (error, amplification, limit, cause) in table {
            let worst = Some(Culprit { error, rounding: 1e-13, amplification, ..Culprit::default() });
            assert_eq!(Evidence { limit, curves: &curves, worst, ..Evidence::default() }.diagnose().0, cause);
        }
    }
}
