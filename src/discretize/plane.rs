//! The way from a region's frame to the solver's plane: its openings, and then the inversion about α.
//!
//! Together they are z + O(1/z) for an unbounded region, and 1/(z − α) + O(1) for a bounded one.

use std::sync::Arc;

use num_complex::Complex64 as C;

use super::inversion::Inversion;
use crate::discretize::opening::Openings;
use crate::geometry::{Location, PieceParameter, Region};
use crate::numerics::DoubleDouble;

#[derive(Clone, Debug)]
pub(crate) struct Plane {
    pub(crate) given: Region,
    pub(crate) openings: Option<Arc<Openings>>,
    /// In the given region's frame.
    pub(crate) alpha: Option<C>,
    pub(crate) inversion: Inversion,
}

/// A point of the closed region, after the openings.
#[derive(Clone, Copy)]
pub(crate) struct OpenedPoint {
    pub(crate) point: DoubleDouble,
    /// The openings' derivative, if there are any.
    pub(crate) derivative: Option<C>,
    /// The curve that it lies on.
    pub(crate) curve: Option<usize>,
}

impl Plane {
    pub(crate) fn new(given: &Region, openings: Option<Arc<Openings>>, alpha: Option<C>) -> Self {
        let inversion = match (&openings, alpha) {
            (Some(openings), Some(alpha)) => {
                let (image, derivative) = openings.open(alpha.into(), None);
                Inversion { alpha: Some(image.high), residue: Some(derivative) }
            }
            _ => Inversion { alpha, residue: None },
        };
        Self { given: given.clone(), openings, alpha, inversion }
    }

    /// The region that the nodes are placed on. Its [`local`](Region::local) curves share the given one's frame.
    pub(crate) fn opened(&self) -> &Region {
        self.openings.as_ref().map_or(&self.given, |openings| openings.region())
    }

    /// A point of the frame, brought onto the boundary if it lies just outside; `None` if it lies farther.
    #[inline]
    pub(crate) fn open(&self, z: C) -> Option<OpenedPoint> {
        let Some(openings) = &self.openings else {
            let (point, curve) = match self.given.locate(z) {
                Location::Inside => (z, None),
                Location::Near(foot) => (foot.or_rounded(z), Some(foot.curve)),
                Location::Outside => return None,
            };
            return Some(OpenedPoint { point: point.into(), derivative: None, curve });
        };
        let footing = self.given.footing(z)?;
        let (point, derivative) = openings.open(footing.point.into(), footing.beside);
        Some(OpenedPoint { point, derivative: Some(derivative), curve: footing.curve })
    }

    /// The point of the frame for one of the opened region, and the openings' derivative there.
    #[inline]
    pub(crate) fn close(&self, point: C) -> (C, Option<C>) {
        let closed = self.openings.as_ref().map(|openings| openings.close(point));
        closed.map_or((point, None), |[z, derivative]| (z, Some(derivative)))
    }

    /// The piece parameter of an opened curve for a finite parameter of the curve as given.
    pub(crate) fn piece_parameter(&self, curve: usize, t: f64) -> PieceParameter {
        let parameter = self.given.local()[curve].piece_parameter(t);
        self.openings.as_ref().map_or(parameter, |openings| openings.open_parameter(curve, parameter))
    }

    /// The piece parameter of a curve as given, for one of the opened curve.
    pub(crate) fn given_parameter(&self, curve: usize, opened: PieceParameter) -> PieceParameter {
        self.openings.as_ref().map_or(opened, |openings| openings.close_parameter(curve, opened))
    }

    /// The inverse of [`Self::piece_parameter`].
    pub(crate) fn parameter(&self, curve: usize, parameter: PieceParameter) -> f64 {
        self.given.local()[curve].parameter(self.given_parameter(curve, parameter))
    }
}
