//! Fourier series from samples and from closures, cut off where their coefficients become noise.

use num_complex::Complex64 as C;

use super::fourier_series::Fourier;
use crate::Result;
use crate::geometry::frame::MAX_MAGNITUDE;
use crate::numerics::{Bounds, fourier};

/// The first grid. With a shifted copy it sees features down to about a hundredth of the period. Fitted:
/// `closures_are_resolved_to_rounding`.
const FIRST_SAMPLES: usize = 64;

/// The second grid's shift, in steps. No frequency takes the same values as its alias on both grids.
const GOLDEN_SHIFT: f64 = 0.381_966_011_250_105_1;

/// A misfit below this share of the size is rounding, however it is spread. Fitted:
/// `closures_are_resolved_to_rounding`.
const NEGLIGIBLE_MISFIT: f64 = 2e-14;

/// The most noise that is taken for a closure's own error, as a share of the size: that of single precision. Fitted:
/// `noisy_closures_are_resolved_to_their_noise`.
const MAX_NOISE: f64 = 1e-6;

/// Noise is about as large everywhere, whereas a corner or a jump stands out by more than this factor. Fitted:
/// `unfit_closures_are_named`.
const NOISE_PEAK: f64 = 6.0;

/// Fewer samples cannot tell noise from a narrow bump. Derived: a bump on two of n samples stands out by √(n/2), which
/// must exceed [`NOISE_PEAK`] by a good margin.
const MIN_NOISE_SAMPLES: usize = 256;

/// A series, and the size below which its coefficients were dropped.
pub(crate) struct Converged {
    pub(crate) series: Fourier,
    pub(crate) noise: f64,
}

/// Why a closure has no series.
pub(crate) enum Misfit {
    /// The value at this parameter is not finite, or too large.
    NotFinite(f64),
    /// The series does not converge; it is worst at `position`, on a curve of this `size`.
    Rough { position: C, size: f64 },
}

/// The trigonometric interpolant of equally spaced samples.
struct Trigonometric {
    /// Subtracted before the transform, whose error then follows the curve's size and not its distance from 0.
    origin: C,
    /// Of the samples less `origin`.
    series: Fourier,
    bounds: Bounds,
    /// The largest coefficient that the rounding of the samples and of their parameters could produce.
    rounding: f64,
}

impl Trigonometric {
    fn new(samples: &[C]) -> Self {
        /// Independent roundings give coefficients of up to this many spacings over √n. Fitted:
        /// `samples_drop_only_the_modes_below_their_rounding`.
        const SCATTER: f64 = 4.0;
        let (n, bounds) = (samples.len(), Bounds::of(samples.iter().copied()));
        let origin = bounds.center();
        let mut spectrum: Vec<C> = samples.iter().map(|z| z - origin).collect();
        fourier::analyse(&mut spectrum);
        if n % 2 == 0 {
            spectrum[n / 2] *= 0.5;
        }
        let modes: Vec<[C; 2]> = (1..=n / 2).map(|k| [spectrum[k], spectrum[n - k]]).collect();
        let energy = (1..).zip(&modes).map(|(k, [a, b])| f64::from(k).powi(2) * (a.norm_sqr() + b.norm_sqr()));
        let rounding = SCATTER * bounds.rounding() / (n as f64).sqrt() + f64::EPSILON * energy.sum::<f64>().sqrt();
        Self { origin, series: Fourier::new(spectrum[0], modes), bounds, rounding }
    }

    /// The root mean square and the largest of the coefficients between two eighths of the highest frequency.
    fn band(&self, from: usize, to: usize) -> (f64, f64) {
        let eighth = self.series.modes.len() / 8;
        rms_and_peak(self.series.modes[from * eighth..to * eighth].as_flattened())
    }

    fn cut_at(self, noise: f64) -> Converged {
        let Fourier { center, mut modes, .. } = self.series;
        modes.as_flattened_mut().iter_mut().filter(|c| c.norm() <= noise).for_each(|c| *c = C::ZERO);
        modes.truncate(modes.iter().rposition(|pair| *pair != [C::ZERO; 2]).map_or(0, |last| last + 1));
        modes.shrink_to_fit();
        Converged { series: Fourier::new(self.origin + center, modes), noise }
    }
}

fn rms_and_peak(values: &[C]) -> (f64, f64) {
    let squares = values.iter().map(C::norm_sqr);
    ((squares.clone().sum::<f64>() / values.len() as f64).sqrt(), squares.fold(0.0, f64::max).sqrt())
}

/// The series through finite, equally spaced samples, without the modes that are only their rounding.
pub(crate) fn interpolate(samples: &[C]) -> Fourier {
    let interpolant = Trigonometric::new(samples);
    let noise = interpolant.rounding;
    interpolant.cut_at(noise).series
}

/// The series of a function of period 1, from grids of up to `max_samples` points.
pub(crate) fn periodic(function: &dyn Fn(f64) -> C, max_samples: usize) -> Result<Converged, Misfit> {
    let sample = |n: usize, shift: f64| -> Result<Vec<C>, Misfit> {
        let finite = |s: f64| Some(function(s)).filter(|z| z.l1_norm() <= MAX_MAGNITUDE).ok_or(Misfit::NotFinite(s));
        (0..n).map(|j| finite((j as f64 + shift) / n as f64)).collect()
    };
    let mut n = FIRST_SAMPLES;
    loop {
        let (interpolant, shifted) = (Trigonometric::new(&sample(n, 0.0)?), sample(n, GOLDEN_SHIFT)?);
        let (mut misfits, _) = interpolant.series.delayed(GOLDEN_SHIFT / n as f64).sample(n);
        misfits.iter_mut().zip(&shifted).for_each(|(misfit, z)| *misfit -= z - interpolant.origin);
        if let Some(noise) = noise_floor(&interpolant, &misfits) {
            return Ok(interpolant.cut_at(noise));
        }
        if n >= max_samples {
            let worst = (0..n).max_by(|&i, &j| misfits[i].norm().total_cmp(&misfits[j].norm())).unwrap_or(0);
            return Err(Misfit::Rough { position: shifted[worst], size: interpolant.bounds.size() });
        }
        n *= 2;
    }
}

/// Where to cut the series off, if its upper half is only noise and its `misfits` between the samples are too.
fn noise_floor(interpolant: &Trigonometric, misfits: &[C]) -> Option<f64> {
    let size = interpolant.bounds.size();
    let ((misfit, worst_misfit), (tail, tail_peak)) = (rms_and_peak(misfits), interpolant.band(4, 8));
    let negligible = worst_misfit <= NEGLIGIBLE_MISFIT * size + NOISE_PEAK * interpolant.bounds.rounding();
    if negligible && tail_peak <= interpolant.rounding {
        return Some(interpolant.rounding);
    }
    // One wave in a band, whether its own or an alias, lifts that band above the others.
    let bands = [2, 4, 6].map(|from| interpolant.band(from, from + 2).0);
    let level = bands.iter().all(|band| bands.iter().all(|other| *band <= 2.0 * other));
    // White noise of size σ has coefficients σ/√n and misfits √2 σ.
    let white = (0.3..=3.0).contains(&(misfit / (tail * (misfits.len() as f64).sqrt())));
    let noise = white
        && misfits.len() >= MIN_NOISE_SAMPLES
        && worst_misfit <= NOISE_PEAK * misfit
        && misfit <= MAX_NOISE * size;
    let rounding = negligible && tail_peak <= NEGLIGIBLE_MISFIT * size;
    (level && (rounding || noise)).then(|| interpolant.rounding.max(2.0 * tail_peak))
}
