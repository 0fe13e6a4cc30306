//! How near the curves are to circles, and how near they have to be.

use super::sensitivity::Sensitivity;
use crate::boundary::Nodes;
use crate::numerics::worst;
use crate::solver::circle_fit::CircleFit;

/// However loose the tolerance, a curve must be round to this share of its radius and of its gap.
const ROUGHEST: f64 = 1e-3;
/// A curve whose radius is not this many times its rounding error has collapsed.
const COLLAPSE: f64 = 100.0;
/// A curve that departs by this share of its radius has been scrambled by errors, if it is also tiny.
const SCRAMBLED: f64 = 0.7;
/// Such a departure is tiny below this share of the image's size.
const TINY: f64 = 1e-3;
/// Departures within this factor of rounding error may be nothing else.
const NEAR_ROUNDING: f64 = 30.0;
/// When series make no progress, the curves within this factor of the worst take Koebe steps.
const SUSPECT: f64 = 30.0;

pub(crate) struct Roundness {
    fits: Vec<CircleFit>,
    sensitivities: Vec<Sensitivity>,
    tolerance: f64,
}

impl Roundness {
    /// `tolerance` is what the departures may add to the map's error.
    pub(crate) fn new(nodes: &Nodes, bounded: bool, tolerance: f64) -> Self {
        let fits = CircleFit::all(nodes);
        Self { sensitivities: Sensitivity::all(&fits, bounded), fits, tolerance }
    }

    pub(crate) fn fit(&self, curve: usize) -> &CircleFit {
        &self.fits[curve]
    }

    pub(crate) fn sensitivity(&self, curve: usize) -> &Sensitivity {
        &self.sensitivities[curve]
    }

    pub(crate) fn scale(&self, curve: usize) -> f64 {
        self.sensitivities[curve].scale
    }

    /// False for a curve that crowding has squeezed to the size of its errors: no step can mend it.
    pub(crate) fn is_sound(&self, curve: usize) -> bool {
        let CircleFit { circle, departure } = self.fits[curve];
        let scrambled = departure > SCRAMBLED * circle.radius && departure * self.scale(curve) < TINY;
        circle.radius > COLLAPSE * self.fits[curve].rounding() && !scrambled
    }

    pub(crate) fn is_all_sound(&self) -> bool {
        self.sound().count() == self.fits.len()
    }

    /// The departure that is good enough for `curve`.
    pub(crate) fn allowed(&self, curve: usize) -> f64 {
        let (fit, sensitivity) = (&self.fits[curve], &self.sensitivities[curve]);
        let room = fit.circle.radius.min(sensitivity.gap.abs().max(fit.departure));
        (self.tolerance / sensitivity.factor()).min(ROUGHEST * room).max(fit.rounding())
    }

    pub(crate) fn least_allowed(&self) -> f64 {
        self.sound().map(|curve| self.allowed(curve)).fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn is_enough(&self) -> bool {
        self.sound().all(|curve| self.fits[curve].departure <= self.allowed(curve))
    }

    /// The largest share of the image's size by which an unfinished curve departs from its circle.
    pub(crate) fn error(&self) -> f64 {
        self.unfinished().map(|curve| self.departure(curve)).fold(0.0, worst)
    }

    pub(crate) fn is_near_rounding(&self) -> bool {
        self.unfinished().all(|curve| self.fits[curve].departure <= NEAR_ROUNDING * self.fits[curve].rounding())
    }

    /// Marks the curves that hold the iteration up.
    pub(crate) fn mark_worst(&self, marks: &mut [bool]) {
        let threshold = self.error() / SUSPECT;
        self.unfinished().filter(|&curve| self.departure(curve) >= threshold).for_each(|curve| marks[curve] = true);
    }

    fn departure(&self, curve: usize) -> f64 {
        self.fits[curve].departure * self.scale(curve)
    }

    fn sound(&self) -> impl Iterator<Item = usize> {
        (0..self.fits.len()).filter(|&curve| self.is_sound(curve))
    }

    fn unfinished(&self) -> impl Iterator<Item = usize> {
        self.sound().filter(|&curve| self.fits[curve].departure > self.allowed(curve))
    }
}
