//! All of a region's openings: the map z + O(1/z) from its frame onto a region with only fat curves.

use std::fmt;

use num_complex::Complex64 as C;

use super::opening::{Beside, Cut, Opening};
use super::stage::Stage;
use super::sum::OpeningSum;
use crate::geometry::{Curve, PieceParameter, Region};
use crate::numerics::{DoubleDouble, length, parallel, unit, worst};

/// Beyond this distance the displacement is far below rounding, and squares could overflow. Derived from the range of
/// doubles.
const FAR: f64 = 1e30;
/// The points on each piece at which an opened curve is compared with the true image. Fitted:
/// `thin_cusped_and_slit_regions_at_every_tolerance`.
const CHECKS_A_PIECE: usize = 2;
/// The fewest such points on a curve. Fitted: `thin_cusped_and_slit_regions_at_every_tolerance`.
const LEAST_CHECKS: usize = 6;
/// Where in its share of a piece each lies. The golden section is on no sample, and on no line of symmetry.
const CHECK_PHASE: f64 = 0.381_966_011_250_105_1;

/// The points lie at most this share of a piece off the curve, so that the trapezoidal rule bridges the step. Fitted:
/// `thin_cusped_and_slit_regions_at_every_tolerance`.
const ASIDE: f64 = 1e-5;

/// There is one stage or more.
pub(crate) struct Openings {
    pub(super) stages: Vec<Stage>,
}

impl fmt::Debug for Openings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.stages.iter().map(|stage| stage.sum.openings.len())).finish()
    }
}

impl Openings {
    /// The openings that [`Self::stages`] once gave; `None` if they do not fit the region.
    pub(crate) fn restore(region: &Region, saved: Vec<(Vec<Cut>, Vec<Curve>)>) -> Option<Self> {
        let mut stages: Vec<Stage> = Vec::new();
        for (cuts, curves) in saved {
            let input = stages.last().map_or(region, |stage| &stage.output).clone();
            let is_image =
                |(curve, image): (&Curve, &Curve)| image.is_loop() || image.pieces().len() == curve.pieces().len();
            let fits = curves.len() == input.local().len() && input.local().iter().zip(&curves).all(is_image);
            (fits && cuts.is_sorted_by_key(|cut| cut.curve) && cuts.last()?.curve < curves.len()).then_some(())?;
            let opening = |index: usize| Opening::new(&input, region.is_left_of(cuts[index].curve), cuts[index]);
            let sum = OpeningSum::new(parallel::map(cuts.len(), 16, opening).into_iter().collect::<Option<_>>()?);
            stages.push(Stage::new(sum, input, region.with_curves(curves).ok()?));
        }
        (!stages.is_empty()).then_some(Self { stages })
    }

    /// Each stage's cuts, and the curves that it makes.
    pub(crate) fn stages(&self) -> impl Iterator<Item = (Vec<Cut>, &[Curve])> {
        self.stages
            .iter()
            .map(|stage| (stage.sum.openings.iter().map(|opening| opening.cut).collect(), stage.output.local()))
    }

    pub(crate) fn region(&self) -> &Region {
        &self.stages[self.stages.len() - 1].output
    }

    /// Builds on all threads what the first point's thread would otherwise build while the others wait.
    pub(crate) fn prepare(&self) {
        self.stages.iter().for_each(|stage| _ = stage.corners());
    }

    /// The image of a point of the closed region, and the derivative.
    pub(crate) fn open(&self, mut z: DoubleDouble, mut beside: Beside) -> (DoubleDouble, C) {
        let mut derivative = C::ONE;
        for stage in if z.high.l1_norm() < FAR { &self.stages[..] } else { &[] } {
            let (image, factor) = stage.open(z, beside);
            (z, derivative) = (image, derivative * factor);
            beside = beside.map(|(curve, parameter)| (curve, stage.parameters(curve).forward(parameter)));
        }
        (z, derivative)
    }

    /// O″/O′ for the whole map O at a point of the closed region. It takes a time linear in the number of openings.
    pub(crate) fn pre_schwarzian(&self, mut z: DoubleDouble, mut beside: Beside) -> C {
        let (mut derivative, mut ratio) = (C::ONE, C::ZERO);
        for stage in if z.high.l1_norm() < FAR { &self.stages[..] } else { &[] } {
            let second: C = stage.sum.openings.iter().map(|opening| opening.second_derivative(z, beside)).sum();
            let (image, factor) = stage.open(z, beside);
            (z, derivative, ratio) = (image, derivative * factor, ratio + derivative * second / factor);
            beside = beside.map(|(curve, parameter)| (curve, stage.parameters(curve).forward(parameter)));
        }
        ratio
    }

    /// The inverse of [`Self::open`], with the same derivative.
    pub(crate) fn close(&self, image: C) -> [C; 2] {
        let stages = if image.l1_norm() < FAR { &self.stages[..] } else { &[] };
        stages.iter().rev().fold([image, C::ONE], |[image, derivative], stage| {
            let [z, factor] = stage.close(image);
            [z, derivative * factor]
        })
    }

    /// The piece parameter of an opened curve for one of the curve as given.
    pub(crate) fn open_parameter(&self, curve: usize, parameter: PieceParameter) -> PieceParameter {
        self.stages.iter().fold(parameter, |parameter, stage| stage.parameters(curve).forward(parameter))
    }

    /// The inverse of [`Self::open_parameter`].
    pub(crate) fn close_parameter(&self, curve: usize, parameter: PieceParameter) -> PieceParameter {
        self.stages.iter().rev().fold(parameter, |parameter, stage| stage.parameters(curve).back(parameter))
    }

    /// How far an opened curve lies from the true image of the curve as given, as a share of its size.
    ///
    /// Points just inside the region are opened as any caller's are, with no word of their side. So a wrong branch
    /// shows, as well as a poor series.
    pub(super) fn misfit(&self, index: usize) -> f64 {
        let (given, opened) = (&self.stages[0].input, &self.region().local()[index]);
        let (curve, size) = (&given.local()[index], opened.bounds().size());
        let (count, inward) = (curve.pieces().len(), if given.is_left_of(index) { C::I } else { -C::I });
        let checks = CHECKS_A_PIECE.max(LEAST_CHECKS.div_ceil(count));
        let misfit = |check: usize| {
            let parameter = PieceParameter::on(check / checks, ((check % checks) as f64 + CHECK_PHASE) / checks as f64);
            let (on_curve, tangent) = (curve.precise(parameter), curve.derivative(parameter));
            let aside = inward * unit(tangent) * given.beside().min(ASIDE * length(tangent));
            let (image, derivative) = self.open(on_curve + aside, None);
            let derivative = 0.5 * (derivative + self.open(on_curve, Some((index, parameter))).1);
            length(image - opened.precise(self.open_parameter(index, parameter)) - derivative * aside) / size
        };
        parallel::map(count * checks, 256, misfit).into_iter().fold(0.0, worst)
    }
}
