//! All of a region's openings: the map z + O(1/z) from its frame onto a region with only fat curves.

use std::fmt;

use num_complex::Complex64 as C;

use super::layer::Layer;
use super::opening::{Beside, Cut, Opening};
use super::sum::Sum;
use crate::geometry::{Curve, PieceParameter, Region};
use crate::numerics::{DoubleDouble, length, parallel, unit, worst};

/// Beyond this distance the displacement is far below rounding, and squares could overflow.
const FAR: f64 = 1e30;
/// Each piece is checked at this many piece parameters, or more so that its curve has `LEAST_CHECKS`.
const CHECKS_A_PIECE: usize = 2;
const LEAST_CHECKS: usize = 6;
/// Where in its share of a piece each lies: on no sample, and on no line of symmetry.
const CHECK_PHASE: f64 = 0.381_966_011_250_105_1;

/// And at most this share of the piece off the curve, so that the trapezoidal rule bridges the step.
const ASIDE: f64 = 1e-5;

/// There is one layer or more.
pub(crate) struct Openings {
    pub(super) layers: Vec<Layer>,
}

impl fmt::Debug for Openings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.layers.iter().map(|layer| layer.sum.openings.len())).finish()
    }
}

impl Openings {
    /// The openings that [`Self::layers`] once gave; `None` if they do not fit the region.
    pub(crate) fn restore(region: &Region, saved: Vec<(Vec<Cut>, Vec<Curve>)>) -> Option<Self> {
        let mut layers: Vec<Layer> = Vec::new();
        for (cuts, curves) in saved {
            let input = layers.last().map_or(region, |layer| &layer.output).clone();
            let is_image =
                |(curve, image): (&Curve, &Curve)| image.is_loop() || image.pieces().len() == curve.pieces().len();
            let fits = curves.len() == input.local().len() && input.local().iter().zip(&curves).all(is_image);
            (fits && cuts.is_sorted_by_key(|cut| cut.curve) && cuts.last()?.curve < curves.len()).then_some(())?;
            let opening = |index: usize| Opening::new(&input, region.is_left_of(cuts[index].curve), cuts[index]);
            let sum = Sum::new(parallel::map(cuts.len(), 16, opening).into_iter().collect::<Option<_>>()?);
            layers.push(Layer::new(sum, input, region.with_curves(curves).ok()?));
        }
        (!layers.is_empty()).then_some(Self { layers })
    }

    /// Each layer's cuts, and the curves that it makes.
    pub(crate) fn layers(&self) -> impl Iterator<Item = (Vec<Cut>, &[Curve])> {
        self.layers
            .iter()
            .map(|layer| (layer.sum.openings.iter().map(|opening| opening.cut).collect(), layer.output.local()))
    }

    pub(crate) fn region(&self) -> &Region {
        &self.layers[self.layers.len() - 1].output
    }

    /// Builds on all threads what the first point's thread would otherwise build while the others wait.
    pub(crate) fn prepare(&self) {
        self.layers.iter().for_each(|layer| _ = layer.corners());
    }

    /// The image of a point of the closed region, and the derivative.
    pub(crate) fn open(&self, mut z: DoubleDouble, mut beside: Beside) -> (DoubleDouble, C) {
        let mut slope = C::ONE;
        for layer in if z.high.l1_norm() < FAR { &self.layers[..] } else { &[] } {
            let (image, factor) = layer.open(z, beside);
            (z, slope) = (image, slope * factor);
            beside = beside.map(|(curve, parameter)| (curve, layer.warp(curve).forth(parameter)));
        }
        (z, slope)
    }

    /// O″/O′ for the whole map O at a point of the closed region. It takes a time linear in the number of openings.
    pub(crate) fn pre_schwarzian(&self, mut z: DoubleDouble, mut beside: Beside) -> C {
        let (mut derivative, mut ratio) = (C::ONE, C::ZERO);
        for layer in if z.high.l1_norm() < FAR { &self.layers[..] } else { &[] } {
            let second: C = layer.sum.openings.iter().map(|opening| opening.second_derivative(z, beside)).sum();
            let (image, factor) = layer.open(z, beside);
            (z, derivative, ratio) = (image, derivative * factor, ratio + derivative * second / factor);
            beside = beside.map(|(curve, parameter)| (curve, layer.warp(curve).forth(parameter)));
        }
        ratio
    }

    /// The inverse of [`Self::open`], with the same derivative.
    pub(crate) fn close(&self, image: C) -> [C; 2] {
        let layers = if image.l1_norm() < FAR { &self.layers[..] } else { &[] };
        layers.iter().rev().fold([image, C::ONE], |[image, slope], layer| {
            let [z, factor] = layer.close(image);
            [z, slope * factor]
        })
    }

    /// The piece parameter of an opened curve for one of the curve as given.
    pub(crate) fn open_parameter(&self, curve: usize, parameter: PieceParameter) -> PieceParameter {
        self.layers.iter().fold(parameter, |parameter, layer| layer.warp(curve).forth(parameter))
    }

    /// The inverse of [`Self::open_spot`].
    pub(crate) fn close_parameter(&self, curve: usize, parameter: PieceParameter) -> PieceParameter {
        self.layers.iter().rev().fold(parameter, |parameter, layer| layer.warp(curve).back(parameter))
    }

    /// How far an opened curve lies from the true image of the curve as given, as a share of its size.
    ///
    /// Points just inside the region are opened as any caller's are, with no word of their side. So a wrong branch
    /// shows, as well as a poor series.
    pub(super) fn misfit(&self, index: usize) -> f64 {
        let (given, opened) = (&self.layers[0].input, &self.region().local()[index]);
        let (curve, size) = (&given.local()[index], opened.bounds().size());
        let (count, inward) = (curve.pieces().len(), if given.is_left_of(index) { C::I } else { -C::I });
        let checks = CHECKS_A_PIECE.max(LEAST_CHECKS.div_ceil(count));
        let misfit = |check: usize| {
            let parameter = PieceParameter::on(check / checks, ((check % checks) as f64 + CHECK_PHASE) / checks as f64);
            let (on_curve, tangent) = (curve.precise(parameter), curve.derivative(parameter));
            let aside = inward * unit(tangent) * given.beside().min(ASIDE * length(tangent));
            let (image, slope) = self.open(on_curve + aside, None);
            let slope = 0.5 * (slope + self.open(on_curve, Some((index, parameter))).1);
            length(image - opened.precise(self.open_parameter(index, parameter)) - slope * aside) / size
        };
        parallel::map(count * checks, 256, misfit).into_iter().fold(0.0, worst)
    }
}
