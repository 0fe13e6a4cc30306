//! The measured cost of a sum, time = fixed + per_point · points + per_term · terms, and the crossover.

use std::time::Instant;

use num_complex::Complex64;

use super::call::{Call, DENSE_TERMS};
use crate::Result;
use crate::sums::cpu::Cpu;
use crate::sums::gpu::accelerator::Load;
use crate::sums::interface::Sums;

/// The targets of the sum with one source that times the work for each point.
const MANY_TARGETS: usize = 1 << 14;
/// The side of the first square sum that times the terms. It doubles until the terms dominate.
const FIRST_SIDE: usize = 256;
/// The side at which even the fastest GPU is busy for longer than a round trip.
const LAST_SIDE_ON_DEVICE: usize = 1 << 14;
/// The largest side at which the CPU still sums directly.
const LAST_SIDE_ON_CPU: usize = 512;
/// A time long enough to measure.
const ENOUGH_SECONDS: f64 = 4e-3;
/// The share of the CPU's time for a large sum that goes into the tree and its expansions, and so stays there.
const TREE_SHARE: f64 = 0.5;
/// The model is rough, so the device must win by this factor.
const MARGIN: f64 = 1.25;

/// Seconds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    pub fixed: f64,
    pub per_point: f64,
    pub per_term: f64,
}

impl Cost {
    /// Of the real Cauchy kernel, with encoding and transfers.
    pub fn of_device(call: Call) -> Result<Self> {
        let dense = Call { dense_terms: f64::INFINITY, ..call };
        Self::measure(LAST_SIDE_ON_DEVICE, |sources, targets| {
            dense.cauchy(sources.into(), &[sources], targets.into()).map(drop)
        })
    }

    /// Of the direct sum on the threads of rayon's current pool.
    pub fn of_cpu() -> Result<Self> {
        Self::measure(LAST_SIDE_ON_CPU, |sources, targets| {
            Cpu.cauchy(sources.into(), &[sources], targets.into(), 0.0).map(drop)
        })
    }

    fn measure(last_side: usize, sum: impl Fn(&[Complex64], &[Complex64]) -> Result<()>) -> Result<Self> {
        let circle = |radius| (0..MANY_TARGETS).map(|k| Complex64::from_polar(radius, k as f64)).collect::<Vec<_>>();
        let (sources, targets) = (circle(1.0), circle(0.5));
        let time = |sources: &[Complex64], targets: &[Complex64]| {
            let once = || {
                let start = Instant::now();
                sum(sources, targets).map(|()| start.elapsed().as_secs_f64())
            };
            // The first run may grow the buffers.
            Ok::<_, crate::Error>(once()?.min(once()?))
        };
        let fixed = time(&sources[..1], &targets[..1])?;
        let per_point = (time(&sources[..1], &targets)? - fixed).max(0.0) / MANY_TARGETS as f64;
        let mut side = FIRST_SIDE;
        loop {
            let (seconds, load) = (time(&sources[..side], &targets[..side])?, Load::of_pairs(side, side));
            let in_terms = seconds - fixed - per_point * load.points;
            if in_terms >= ENOUGH_SECONDS || side >= last_side {
                // Noise in the other two must not make the terms look free.
                return Ok(Self { fixed, per_point, per_term: in_terms.max(seconds / 4.0) / load.terms });
            }
            side *= 2;
        }
    }

    fn seconds(self, points: f64, terms: f64) -> f64 {
        self.fixed + self.per_point * points + self.per_term * terms
    }

    /// Whether a device of this cost is clearly faster on `load` than a CPU of that one.
    pub fn beats(self, cpu: Self, load: Load) -> bool {
        let on_cpu = cpu.seconds(load.points, load.terms_on_cpu());
        let dense_terms = DENSE_TERMS * load.points;
        let tree = if load.terms > dense_terms { TREE_SHARE * on_cpu } else { 0.0 };
        MARGIN * (self.seconds(load.points, load.terms.min(dense_terms)) + tree) < on_cpu
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_wins_only_where_its_terms_outweigh_its_transfers() {
        let cpu = Cost { fixed: 1e-6, per_point: 2e-9, per_term: 5e-10 };
        let fast = Cost { fixed: 1.5e-4, per_point: 2e-8, per_term: 1e-11 };
        let slow = Cost { per_term: 2e-8, ..fast };
        for (sources, targets, wins) in [(128, 128, false), (4, 5_000_000, false), (256, 100_000, true)] {
            assert_eq!(fast.beats(cpu, Load::of_pairs(sources, targets)), wins, "{sources} on {targets}");
            assert!(!slow.beats(cpu, Load::of_pairs(sources, targets)));
        }
        assert!(fast.beats(cpu, Load::of_pairs(1_000_000, 1_000_000)));
    }
}
