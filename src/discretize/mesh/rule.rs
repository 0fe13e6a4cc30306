//! A quadrature rule in a curve's parameter, and its points.

use num_complex::Complex64;

use crate::geometry::{Curve, PieceParameter};
use crate::numerics::DoubleDouble;

#[derive(Clone, Debug)]
pub(super) enum Rule {
    /// The trapezoidal rule on a smooth loop.
    Uniform(usize),
    /// Any nodes, in the order of the parameter.
    Sites(Vec<Site>),
}

impl Default for Rule {
    fn default() -> Self {
        Self::Uniform(0)
    }
}

/// A node. Its parameter is measured from either end of its piece, so that it can lie very near both.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) piece: usize,
    pub(super) from_end: bool,
    pub(super) s: f64,
    pub(super) weight: f64,
    /// The order of the Gauss panel that it belongs to; 0 for the trapezoidal rule.
    pub(super) order: u8,
}

impl Site {
    /// A node of the trapezoidal rule on a smooth loop.
    pub(super) const fn on_loop(s: f64, weight: f64) -> Self {
        Self { piece: 0, from_end: false, s, weight, order: 0 }
    }

    pub(super) fn parameter(&self) -> PieceParameter {
        PieceParameter::between(self.piece, if self.from_end { [1.0 - self.s, self.s] } else { [self.s, 1.0 - self.s] })
    }

    /// The site's position relative to the end it is measured from.
    pub(super) fn offset(&self, curve: &Curve) -> Complex64 {
        let piece = &curve.pieces()[self.piece];
        if self.from_end { piece.offset_from_end(self.s) } else { piece.offset_from_start(self.s) }
    }

    pub(super) fn derivative(&self, curve: &Curve) -> Complex64 {
        let piece = &curve.pieces()[self.piece];
        if self.from_end { piece.derivative_from_end(self.s) } else { piece.derivative(self.s) }
    }

    pub(super) fn point(&self, curve: &Curve) -> DoubleDouble {
        let piece = &curve.pieces()[self.piece];
        if curve.is_loop() {
            return piece.point(self.s).into();
        }
        DoubleDouble::sum(if self.from_end { piece.end() } else { piece.start() }, self.offset(curve))
    }

    /// Halfway to the `next` site; after the last site of a piece, the piece's end.
    fn probe(&self, next: Option<&Self>) -> Self {
        match next.filter(|next| next.piece == self.piece) {
            Some(next) if next.from_end == self.from_end => Self { s: 0.5 * (self.s + next.s), ..*self },
            Some(next) => Self { s: 0.5 * (self.s + 1.0 - next.s), ..*self },
            None => Self { from_end: true, s: 0.0, ..*self },
        }
    }
}

impl Rule {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Uniform(count) => *count,
            Self::Sites(sites) => sites.len(),
        }
    }

    /// The node with this index.
    pub(super) fn site(&self, index: usize) -> Site {
        match self {
            &Self::Uniform(count) => Site::on_loop(index as f64 / count as f64, 1.0 / count as f64),
            Self::Sites(sites) => sites[index],
        }
    }

    /// The probe after the node with this index.
    pub(super) fn probe(&self, index: usize) -> Site {
        match self {
            &Self::Uniform(count) => Site::on_loop((index as f64 + 0.5) / count as f64, 0.0),
            Self::Sites(sites) => sites[index].probe(sites.get(index + 1)),
        }
    }

    /// The order of each Gauss panel.
    pub(super) fn panels(&self) -> Vec<u8> {
        let Self::Sites(sites) = self else { return Vec::new() };
        let firsts = std::iter::successors(Some(0), |&j: &usize| {
            Some(j + usize::from(sites[j].order)).filter(|&next| next < sites.len())
        });
        firsts.map(|j| sites[j].order).take_while(|&order| order > 0).collect()
    }

    /// Shows `visit` each node's index, the node, its step dζ, and a probe after it. A loop's have low parts only if
    /// `is_precise`.
    pub(super) fn evaluate(
        &self,
        curve: &Curve,
        is_precise: bool,
        mut visit: impl FnMut(usize, DoubleDouble, Complex64, DoubleDouble),
    ) {
        let first = &curve.pieces()[0];
        match self {
            &Self::Uniform(count) => {
                let (points, derivatives) = first.sample_loop(2 * count);
                let point =
                    |k: usize| if is_precise { first.precise(0.5 * k as f64 / count as f64) } else { points[k].into() };
                (0..count).for_each(|j| visit(j, point(2 * j), derivatives[2 * j] / count as f64, point(2 * j + 1)));
            }
            Self::Sites(sites) => {
                let point =
                    |site: &Site| if is_precise && curve.is_loop() { first.precise(site.s) } else { site.point(curve) };
                for (j, site) in sites.iter().enumerate() {
                    visit(j, point(site), site.derivative(curve) * site.weight, point(&self.probe(j)));
                }
            }
        }
    }
}

/// ln ρ of the Bernstein ellipse through a point `reach` half-lengths from a panel's middle, along
/// the panel. With a singularity there, each Gauss node divides the error by ρ².
pub(super) fn gauss_rate(reach: f64) -> f64 {
    2.0 * reach.max(1.0).acosh()
}
