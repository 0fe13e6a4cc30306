//! The explicit part of a slit map, which has its poles and zeros.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::end::End;
use crate::boundary::{Samples, Transform};
use crate::discretize::Mesh;
use crate::numerics::{Bounds, DoubleDouble, NOWHERE, length, parallel};

/// A conformal map of the inside of the outer curve onto the strip 0 < Im s < 1.
pub(super) trait OuterStrip: Send + Sync + std::panic::RefUnwindSafe {
    /// s and ds/dz; NaN outside. If it `is_checked`, ds/dz is NaN where no digit of it holds.
    fn forward(&self, point: Complex64, is_checked: bool) -> [Complex64; 2];
    /// The best point found.
    fn backward(&self, image: Complex64) -> Complex64;
}

/// In the solver's plane. A missing zero or pole is at infinity.
pub(super) enum Seed {
    /// u, or 1/(u − pole). The map is this plus f.
    Pole(Option<DoubleDouble>),
    /// (u − zero)/(u − pole). The map is this times e^f.
    Ratio { zero: Option<DoubleDouble>, pole: Option<DoubleDouble> },
    /// The first logarithm less the second, plus f.
    Ends(Box<[End; 2]>),
    /// e^(πs), plus f.
    HalfPlane(Box<dyn OuterStrip>),
}

impl Seed {
    pub(super) fn is_factor(&self) -> bool {
        matches!(self, Self::Ratio { .. })
    }

    /// The seed and its derivative. `point` is the region's point there, if the caller has it.
    pub(super) fn at(
        &self,
        transform: &Transform,
        u: DoubleDouble,
        point: Option<(Complex64, Complex64)>,
    ) -> [Complex64; 2] {
        match *self {
            Self::Pole(None) | Self::Ratio { zero: None, pole: None } => [u.high, Complex64::ONE],
            Self::Ratio { zero: Some(zero), pole: None } => [u - zero, Complex64::ONE],
            Self::Pole(Some(pole)) | Self::Ratio { zero: None, pole: Some(pole) } => {
                let inverse = (u - pole).inv();
                [inverse, -inverse * inverse]
            }
            Self::Ratio { zero: Some(zero), pole: Some(pole) } => {
                let inverse = (u - pole).inv();
                [(u - zero) * inverse, (zero - pole) * inverse * inverse]
            }
            Self::Ends(ref ends) => {
                let [first, second] = ends.each_ref().map(|end| end.at(transform, u));
                [first[0] - second[0], first[1] - second[1]]
            }
            Self::HalfPlane(ref strip) => {
                let (z, stretch) = point.unwrap_or_else(|| transform.back_with_derivative(u.high));
                let [s, derivative] = strip.forward(z, point.is_some());
                let value = (PI * s).exp();
                [value, PI * value * derivative / stretch]
            }
        }
    }

    /// The u at which it has this value, or NaN where that is not explicit.
    pub(super) fn preimage(&self, transform: &Transform, value: Complex64) -> Complex64 {
        match *self {
            Self::Pole(None) | Self::Ratio { zero: None, pole: None } => value,
            Self::Ratio { zero: Some(zero), pole: None } => zero.high + value,
            Self::Pole(Some(pole)) | Self::Ratio { zero: None, pole: Some(pole) } => pole.high + value.finv(),
            Self::Ratio { zero: Some(zero), pole: Some(pole) } => (zero.high - value * pole.high) / (1.0 - value),
            Self::Ends(_) => NOWHERE,
            Self::HalfPlane(ref strip) => {
                let point = strip.backward(Complex64::new(value.re, value.im.abs()).ln() / PI);
                transform.admit(point).map_or(NOWHERE, |(u, _)| u.high)
            }
        }
    }

    /// The data for which f makes Re[rotation × the map] constant on each curve; or that of the map's logarithm.
    pub(super) fn data(&self, transform: &Transform, mesh: &Mesh, rotations: &[Complex64]) -> Samples {
        let outer = rotations.len() - 1;
        let exponent = |curve: usize, u: DoubleDouble| match self {
            Self::HalfPlane(_) if curve == outer => [Complex64::ZERO; 2],
            Self::Ratio { .. } => {
                let [value, derivative] = self.at(transform, u, None);
                [value.ln(), derivative / value]
            }
            _ => self.at(transform, u, None),
        };
        let mut samples =
            Samples::of_analytic(mesh, &|curve, u| exponent(curve, u).map(|part| -rotations[curve] * part));
        let images = || parallel::map(mesh.nodes.len(), 256, |j| self.at(transform, mesh.nodes.position(j), None)[0]);
        match self {
            Self::Pole(_) => samples.scale = 0.5 * Bounds::of(images()).size(),
            Self::Ratio { .. } => {
                let phases = Samples::of_analytic(mesh, &|curve, u| {
                    exponent(curve, u).map(|part| part / Complex64::new(0.0, TAU))
                });
                samples.mend_cuts(mesh, [&phases.nodes, &phases.probes], &|curve| TAU * rotations[curve].im);
            }
            Self::Ends(_) => {
                let steps = [samples.nodes.clone(), samples.probes.clone()];
                samples.mend_cuts(mesh, [&steps[0], &steps[1]], &|curve| f64::from(curve == outer));
            }
            Self::HalfPlane(_) if outer > 0 => {
                // A hole near the end has a far image, and the tolerance is relative to each value.
                let images = images();
                samples.scale = Bounds::of(images[mesh.nodes.span(0..outer)].iter().copied()).size().max(1.0);
                samples.gains = images.iter().map(|image| (samples.scale / image.norm().max(1.0)).max(1.0)).collect();
            }
            Self::HalfPlane(_) => {}
        }
        if let Self::Ends(ends) = self {
            samples.allow_for_rounding(transform, mesh, &ends.each_ref().map(|end| (end.image, end.strength)));
        }
        samples
    }

    /// From one value of the map to another, in the terms in which slits are straight.
    pub(super) fn way(&self, from: Complex64, to: Complex64) -> Complex64 {
        if self.is_factor() { to.fdiv(from).ln() } else { to - from }
    }

    /// The derivative in those terms.
    pub(super) fn rate(&self, [value, derivative]: [Complex64; 2]) -> Complex64 {
        if self.is_factor() { derivative.fdiv(value) } else { derivative }
    }

    /// The length that an error in those terms is relative to, at a value of the map.
    pub(super) fn error_scale(&self, scale: f64, value: Complex64) -> f64 {
        if self.is_factor() { 1.0 } else { scale.max(length(value)) }
    }
}
