//! A sum of openings with the region that it makes, and the way from either to the other.

use num_complex::Complex64 as C;

use super::opening::{Beside, Term};
use super::reparametrisation::Reparametrisation;
use super::sum::OpeningSum;
use crate::geometry::{PieceParameter, Region};
use crate::numerics::{Cache, DiscTree, DoubleDouble, NOWHERE, length};

/// A point is measured from a corner if it is nearer than this share of the way to a branch point. Derived: the
/// trapezoidal rule's relative error over that is its square.
const NEAR_CORNER: f64 = 1e-6;
/// A joint that turns by less does not magnify rounding errors. Fitted: `rectangles`.
const LEAST_TURN: f64 = 1e-3;
/// Newton's method needs about five steps. Fitted: `a_bent_slit_among_holes_has_exact_derivatives`.
const MAX_STEPS: usize = 40;
/// Newton's method has converged when it misses by this many roundings. Fitted:
/// `a_bent_slit_among_holes_has_exact_derivatives`.
const MISS_ROUNDINGS: f64 = 4.0;
/// It has failed if it misses by more than this, in the frame. Fitted: `a_bent_slit_among_holes_has_exact_derivatives`.
const WORST_MISS: f64 = 1e-13;

pub(super) struct Stage {
    pub(super) sum: OpeningSum,
    pub(super) input: Region,
    pub(super) output: Region,
    /// The tree of the corners' images, and their curves and joints.
    corners: Cache<(DiscTree, Vec<(usize, usize)>)>,
}

impl Stage {
    pub(super) fn new(sum: OpeningSum, input: Region, output: Region) -> Self {
        Self { sum, input, output, corners: Cache::default() }
    }

    pub(super) fn parameters(&self, curve: usize) -> Reparametrisation<'_> {
        let (count, merges) = (self.input.local()[curve].pieces().len(), self.output.local()[curve].is_loop());
        Reparametrisation { openings: self.sum.of_curve(curve), count, merges }
    }

    /// The image of a point and the derivative. What follows magnifies errors next to a corner, so there the image is
    /// an exact offset from the corner of the output.
    pub(super) fn open(&self, z: DoubleDouble, beside: Beside) -> (DoubleDouble, C) {
        let (z, beside) = self.at_tip(z, beside).unwrap_or((z, beside));
        let image = self.sum.at(z, beside);
        let (reach, (tree, corners)) = (NEAR_CORNER * image.clearance.sqrt().min(1.0), self.corners());
        let from_corner = |(corner, _): (usize, f64)| {
            let (curve, parameter) = (corners[corner].0, PieceParameter { joint: corners[corner].1, offset: 0.0 });
            let [from, to] = [&self.input, &self.output].map(|region| region.local()[curve].precise(parameter).high);
            let way = z - from.into();
            let derivative =
                (length(way) <= 2.0 * reach).then(|| self.sum.at(from.into(), Some((curve, parameter))).derivative)?;
            Some(DoubleDouble::sum(to, 0.5 * (derivative + image.derivative) * way))
        };
        let within = reach * length(image.derivative) + MISS_ROUNDINGS * f64::EPSILON * image.value.l1_norm();
        (tree.nearest(image.value, within, None).and_then(from_corner).unwrap_or(image.value.into()), image.derivative)
    }

    /// The tip inside a piece that a point is to rounding. No double need lie on it, and one beside it has an image that
    /// is off by the root of that.
    fn at_tip(&self, z: DoubleDouble, beside: Beside) -> Option<(DoubleDouble, Beside)> {
        let (index, _) = beside?;
        let curve = &self.input.local()[index];
        let ends = self.sum.of_curve(index).iter().flat_map(|opening| &opening.cut.ends);
        let mut tips = ends
            .filter(|end| !end.is_joint_of(curve))
            .map(|end| (curve.precise(end.parameter), Some((index, end.parameter))));
        tips.find(|&(tip, _)| length(z - tip) <= MISS_ROUNDINGS * f64::EPSILON * tip.high.l1_norm().max(1.0))
    }

    pub(super) fn corners(&self) -> &(DiscTree, Vec<(usize, usize)>) {
        self.corners.get_or_build(|| {
            let curves = self.output.local();
            let joints = |curve: usize| {
                let pieces = if curves[curve].is_loop() { &[] } else { curves[curve].pieces() };
                let turn = |joint: usize| {
                    pieces[joint].start_direction() - pieces[(joint + pieces.len() - 1) % pieces.len()].end_direction()
                };
                (0..pieces.len())
                    .filter(move |&joint| length(turn(joint)) > LEAST_TURN)
                    .map(move |joint| (curve, joint))
            };
            let corners: Vec<(usize, usize)> = (0..curves.len()).flat_map(joints).collect();
            (DiscTree::of_points(corners.iter().map(|&(curve, joint)| curves[curve].pieces()[joint].start())), corners)
        })
    }

    /// The point with this image, and the derivative there; NaN if it is not found.
    ///
    /// Newton's method starts from the nearest point of the boundary. Its variable is the image under the strongest
    /// opening alone, in which the sum is smooth round the tips and through the cut.
    pub(super) fn close(&self, image: C) -> [C; 2] {
        if let [opening] = &self.sum.openings[..] {
            let (z, term) = opening.close(image);
            return [z, 1.0 + term.derivative];
        }
        let Some(foot) = self.output.nearest(image, f64::INFINITY, |_| true) else { return [NOWHERE; 2] };
        let parameter = self.parameters(foot.curve).back(foot.piece_parameter());
        let start = self.input.local()[foot.curve].precise(parameter);
        let strongest = self.sum.at(start, Some((foot.curve, parameter))).strongest;
        let beside = (foot.distance <= self.output.beside()).then_some((foot.curve, parameter));
        let mut variable = start.high + strongest.map_or(C::ZERO, |(_, term)| term.displacement);
        let (mut step, mut best, mut least) = (image - foot.point, [NOWHERE; 2], f64::INFINITY);
        for _ in 0..MAX_STEPS {
            let (z, known): (C, Option<(usize, Term)>) = strongest.map_or((variable + step, None), |(index, _)| {
                let (z, term) = self.sum.openings[index].close(variable + step);
                (z, Some((index, term)))
            });
            let found = self.sum.knowing(z.into(), beside, known);
            let miss = length(found.value - image);
            if miss < least {
                (variable, best, least) = (variable + step, [z, found.derivative], miss);
                step = (image - found.value) * (1.0 + known.map_or(C::ZERO, |(_, term)| term.derivative))
                    / found.derivative;
            } else if least > WORST_MISS {
                step *= 0.5;
                continue;
            } else {
                break;
            }
            if miss <= MISS_ROUNDINGS * f64::EPSILON * image.l1_norm() {
                break;
            }
        }
        if least <= WORST_MISS * image.l1_norm().max(1.0) { best } else { [NOWHERE; 2] }
    }
}
