//! Leaving out the holes that others screen, for a result that is an energy.
//!
//! Among many holes at one potential the field dies within a few rows. If it misses that potential by at most ε on the
//! holes that were left out, putting them back changes the energy by at most ε² times their capacity against the rest. So
//! the rows next to the other electrode are solved alone, and that bound is checked.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::energy::{Electrode, Energy};
use super::harmonic::Harmonic;
use crate::boundary::Nystrom;
use crate::geometry::Region;
use crate::numerics::{Arrange, Bounds, Circle, DiscTree, dot, length, parallel, worst};
use crate::{Error, Result};

/// Fewer holes have too few rows.
const FEWEST_HOLES: usize = 200;
/// With more than this share of the holes kept, a second try would cost more than the first saves.
const MOST_KEPT: f64 = 0.55;
/// The share of the tolerance that a further try aims at.
const SHARE: f64 = 0.2;
/// A function's own error counts as a leak, and is a share of its tolerance. So the square of that may be this many times the
/// leak's: for a capacity, which is about as large as the number of holes kept, and for a radius.
const CAPACITY_LEEWAY: f64 = 4.0;
const RADIUS_LEEWAY: f64 = 0.5;
/// The rows that are tried first, for each decade of the tolerance. The field falls by about 30 a row where holes are half
/// as wide as their spacing.
const ROWS_A_DECADE: f64 = 0.35;
/// What a further try adds to the rows that the last one's decay asks for.
const SPARE_ROWS: f64 = 0.5;
/// The factor on the tolerance of a further try's function.
const CAUTION: f64 = 0.1;
/// The directions in which the hull is found, and the holes whose neighbours give the spacing.
const DIRECTIONS: usize = 64;
const SAMPLES: usize = 63;
/// A hole that is this many of its radii from all that are kept is judged by its centre.
const CLEAR: f64 = 2.0;
/// The others are sampled at their chords' ends and middles, between which the field may be this much larger.
const BETWEEN_SAMPLES: f64 = 1.5;

impl Nystrom<'_> {
    /// The capacity of the region, or else a radius.
    pub(super) fn screened(&self, region: &Region, electrode: Electrode) -> Result<f64> {
        let (holes, tolerance) = (region.holes().len(), self.options.tolerance);
        if holes < FEWEST_HOLES || self.options.nodes.is_some() {
            return Ok(self.with_function(self.transform(region, None)?, electrode)?.0);
        }
        let discs = parallel::map(holes, 256, |hole| disc(region, hole));
        let (depths, spacing) = (depths(region, &discs, electrode), spacing(&discs));
        let shallowest = depths.iter().copied().fold(f64::INFINITY, f64::min).max(0.0);
        let mut rows = (-ROWS_A_DECADE * tolerance.log10()).max(1.0);
        let (whole, mut caution) = (|| self.energy(region, electrode, 1.0).map(|energy| energy.value), 1.0);
        loop {
            let is_kept: Vec<bool> = depths.iter().map(|depth| depth - shallowest <= (rows - 0.5) * spacing).collect();
            let kept: Vec<usize> = (0..holes).filter(|&hole| is_kept[hole]).collect();
            if !(1..=(MOST_KEPT * holes as f64) as usize).contains(&kept.len()) {
                return whole();
            }
            let curves = kept.iter().map(|&hole| region.holes()[hole].clone()).collect();
            let rest = Rest { region, discs: &discs, depths: &depths, is_kept: &is_kept };
            let leeway = match electrode {
                Electrode::Outer => CAPACITY_LEEWAY * kept.len() as f64,
                Electrode::Pole(_) => RADIUS_LEEWAY * TAU,
            };
            let capacity = rest.capacity();
            let roughest = caution * (leeway * tolerance / capacity).sqrt();
            let part = Region::trusted(region.outer().cloned(), curves, None, region.frame())?;
            let Energy { value, error, function } = match self.energy(&part, electrode, roughest) {
                // Only the whole region's message has the right numbers for the holes.
                Err(Error::NotConverged(_)) => return whole(),
                outcome => outcome?,
            };
            let (level, energy) = electrode.level_and_energy(value);
            let effect = rest.leak(&function, level).powi(2) * capacity / energy;
            log::info!("{} of {holes} holes screen the rest to {effect:.1e}", kept.len());
            if error + effect <= tolerance {
                self.note_error(error + effect);
                return Ok(value);
            }
            caution *= CAUTION;
            rows = if effect < 1.0 {
                rows * ((SHARE * tolerance).ln() / effect.ln()).max(1.0) + SPARE_ROWS
            } else {
                f64::INFINITY
            };
        }
    }
}

/// In the frame.
fn disc(region: &Region, hole: usize) -> Circle {
    let center = Bounds::of(region.chords(hole).iter().map(|chord| chord.a)).center();
    let reaches =
        region.chords(hole).iter().map(|chord| length(chord.a - center).max(length(chord.b - center)) + chord.sag);
    Circle { center, radius: reaches.fold(0.0, f64::max) }
}

/// How far each disc lies from the electrode, or within the discs' hull if that is at infinity.
fn depths(region: &Region, discs: &[Circle], electrode: Electrode) -> Vec<f64> {
    let support = |k: usize| {
        let way = Complex64::cis(TAU * k as f64 / DIRECTIONS as f64);
        (way, discs.iter().map(|disc| dot(disc.center, way) + disc.radius).fold(f64::NEG_INFINITY, f64::max))
    };
    let hull: Vec<(Complex64, f64)> = (0..DIRECTIONS).map(support).collect();
    parallel::map(discs.len(), 256, |hole| {
        let Circle { center, radius } = discs[hole];
        let distance = match electrode {
            Electrode::Outer => region.outline(discs.len()).clearance(center, f64::INFINITY),
            Electrode::Pole(Some(pole)) => length(center - region.frame().to_local(pole)),
            Electrode::Pole(None) => {
                hull.iter().map(|&(way, most)| most - dot(center, way)).fold(f64::INFINITY, f64::min)
            }
        };
        distance - radius
    })
}

/// The median distance from a hole's centre to the next.
fn spacing(discs: &[Circle]) -> f64 {
    let mut nearest = parallel::map(SAMPLES, 8, |sample| {
        let center = discs[sample * discs.len() / SAMPLES].center;
        discs
            .iter()
            .map(|disc| (disc.center - center).norm_sqr())
            .filter(|&square| square > 0.0)
            .fold(f64::INFINITY, f64::min)
    });
    nearest.arrange_by(f64::total_cmp);
    nearest[SAMPLES / 2].sqrt()
}

/// The holes that are left out, among those that are kept.
struct Rest<'a> {
    region: &'a Region,
    discs: &'a [Circle],
    depths: &'a [f64],
    is_kept: &'a [bool],
}

impl Rest<'_> {
    /// The holes that are kept, or else the others; and the tree of their discs.
    fn side(&self, is_kept: bool) -> (Vec<usize>, DiscTree) {
        let holes: Vec<usize> = (0..self.discs.len()).filter(|&hole| self.is_kept[hole] == is_kept).collect();
        let tree = DiscTree::new(&holes.iter().map(|&hole| self.discs[hole]).collect::<Vec<_>>());
        (holes, tree)
    }

    fn samples(&self, hole: usize) -> impl Iterator<Item = Complex64> {
        let pieces = self.region.local()[hole].pieces();
        self.region
            .chords(hole)
            .iter()
            .flat_map(|chord| [chord.a, pieces[chord.piece].point(0.5 * (chord.s0 + chord.s1))])
    }

    /// The most that the function differs from the `level` on them. The difference has one sign, so that Harnack's
    /// inequality bounds it on a disc by its value at the centre.
    fn leak(&self, function: &Harmonic, level: f64) -> f64 {
        let (kept, frame, outer) = (self.side(true).1, self.region.frame(), self.discs.len());
        let dropped: Vec<usize> = (0..outer).filter(|&hole| !self.is_kept[hole]).collect();
        let samples = parallel::map(dropped.len(), 64, |index| {
            let (hole, Circle { center, radius }) = (dropped[index], self.discs[dropped[index]]);
            let within = self
                .region
                .outer()
                .map_or(f64::INFINITY, |_| self.region.outline(outer).clearance(center, f64::INFINITY));
            let within = within.min(self.depths[hole] + radius);
            let room = kept.nearest(center, within, None).map_or(within, |(_, distance)| distance);
            match room >= CLEAR * radius {
                true => vec![(center, (room + radius) / (room - radius))],
                false => self.samples(hole).map(|z| (z, BETWEEN_SAMPLES)).collect(),
            }
        });
        let (points, factors): (Vec<_>, Vec<f64>) =
            samples.into_iter().flatten().map(|(z, factor)| (frame.to_user(z), factor)).unzip();
        let leak = |(value, factor): (f64, f64)| factor * ((value - level).abs() + function.error_estimate());
        function.eval(&points).into_iter().zip(factors).map(leak).fold(0.0, worst)
    }

    /// More than their capacity against the other curves: the energy of a function that rises from 0 to 1 within a collar
    /// round each of those.
    fn capacity(&self) -> f64 {
        let (dropped, tree) = self.side(false);
        let collar = |curve: usize, width: f64| {
            self.region.chords(curve).iter().map(|chord| length(chord.b - chord.a)).sum::<f64>() / width + PI
        };
        let of_hole = |hole: usize| {
            let Circle { center, radius } = self.discs[hole];
            match tree.nearest(center, f64::INFINITY, None) {
                Some((_, room)) if room > radius => TAU / (room / radius).ln(),
                _ => {
                    let is_dropped = |curve: usize| self.is_kept.get(curve) == Some(&false);
                    let gap = |z| {
                        self.region
                            .nearest(z, radius, |chord| is_dropped(chord.curve))
                            .map_or(radius, |foot| foot.distance)
                    };
                    collar(hole, self.samples(hole).map(gap).fold(radius, f64::min))
                }
            }
        };
        let of_outer = self.region.outer().map_or(0.0, |_| {
            let outline = self.region.outline(self.discs.len());
            let gap = |&hole: &usize| {
                let distance = |z| outline.nearest(z, f64::INFINITY, &|_| true).map_or(0.0, |foot| foot.distance);
                Some(outline.clearance(self.discs[hole].center, f64::INFINITY) - self.discs[hole].radius)
                    .filter(|&gap| gap > self.discs[hole].radius)
                    .unwrap_or_else(|| self.samples(hole).map(distance).fold(f64::INFINITY, f64::min))
            };
            collar(self.discs.len(), dropped.iter().map(gap).fold(f64::INFINITY, f64::min))
        });
        of_outer
            + parallel::map(self.discs.len(), 64, |hole| if self.is_kept[hole] { of_hole(hole) } else { 0.0 })
                .iter()
                .sum::<f64>()
    }
}
