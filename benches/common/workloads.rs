//! The regions that speed is judged on. Each is seeded.

use std::f64::consts::TAU;

use fastrand::Rng;
use koebe::{Complex64, Curve, Region, Result};

use super::{SEMI_AXES, lattice_holes};

pub type Generator = fn() -> Result<Region>;

pub const ALL: [(&str, Generator); 9] = [
    ("lattice", || lattice(100)),
    ("blobs", || blobs(100)),
    ("packed", || packed(32, 0.03)),
    ("grains", || grains(1000)),
    ("quadrilaterals", || quadrilaterals(32)),
    ("near-touch", near_touch),
    ("plates", plates),
    ("fibres", fibres),
    ("cracks", cracks),
];

fn between(rng: &mut Rng, least: f64, most: f64) -> f64 {
    least + (most - least) * rng.f64()
}

fn direction(rng: &mut Rng) -> Complex64 {
    Complex64::cis(TAU * rng.f64())
}

/// A hole at each point of the square grid.
fn on_grid(side: usize, hole: impl Fn(Complex64, &mut Rng) -> Curve) -> Result<Region> {
    let mut rng = Rng::with_seed(1);
    Region::unbounded(lattice_holes(side).map(|(center, _)| hole(center, &mut rng)))
}

pub fn lattice(side: usize) -> Result<Region> {
    Region::unbounded(lattice_holes(side).map(|(center, angle)| Curve::ellipse(center, SEMI_AXES, angle)))
}

/// Smooth holes of unequal size that are not convex.
pub fn blobs(side: usize) -> Result<Region> {
    on_grid(side, |center, rng| {
        let (radius, center) = (between(rng, 0.15, 0.33), center + 0.02 * direction(rng));
        let waves = [(1, 1.0), (-1, 0.2), (-2, 0.25 / 2_f64.powf(1.5)), (-3, 0.25 / 3_f64.powf(1.5)), (-4, 0.25 / 8.0)];
        let waves = waves.map(|(power, size)| (f64::from(power), radius * size * direction(rng)));
        Curve::from_fn(|t| center + waves.iter().map(|(power, a)| a * Complex64::cis(power * t)).sum::<Complex64>())
    })
}

/// Nearly round ellipses on a hexagonal grid of unit spacing, at least `gap` apart.
pub fn packed(side: usize, gap: f64) -> Result<Region> {
    on_grid(side, |place, rng| {
        let (center, radius) =
            (Complex64::new(place.re + 0.5 * (place.im % 2.0), 0.75_f64.sqrt() * place.im), 0.5 * (1.0 - gap));
        Curve::ellipse(center, [radius, radius * between(rng, 0.8, 1.0)], TAU * rng.f64())
    })
}

/// A porous medium: ellipses whose circles fill 55 % of a disc, dropped at random from the largest down.
pub fn grains(count: usize) -> Result<Region> {
    let mut rng = Rng::with_seed(1);
    let mut radii: Vec<f64> = (0..count).map(|_| between(&mut rng, 0.3, 1.0)).collect();
    radii.sort_by(|a, b| b.total_cmp(a));
    let rim = (radii.iter().map(|radius| radius * radius).sum::<f64>() / 0.55).sqrt();
    // The first disc keeps α clear.
    let mut discs = vec![(Complex64::ZERO, 0.29)];
    for radius in radii {
        let mut drops = (0..20_000).map(|_| (rim - radius - 0.05) * rng.f64().sqrt() * direction(&mut rng));
        let free = drops
            .find(|z| discs.iter().all(|(center, other)| (z - center).norm_sqr() > (radius + other + 0.01).powi(2)));
        discs.extend(free.map(|center| (center, radius)));
    }
    let grain = |&(center, radius): &(Complex64, f64)| {
        Curve::ellipse(center, [radius, radius * between(&mut rng, 0.6, 1.0)], TAU * rng.f64())
    };
    Region::bounded(Curve::circle(Complex64::ZERO, rim), discs[1..].iter().map(grain))?.with_alpha(Complex64::ZERO)
}

pub fn quadrilaterals(side: usize) -> Result<Region> {
    on_grid(side, |center, rng| {
        let first = direction(rng);
        let vertex = |quarter: f64| {
            center + first * Complex64::from_polar(between(rng, 0.25, 0.4), (quarter + 0.3 * rng.f64()) * TAU / 4.0)
        };
        Curve::polygon([0.0, 1.0, 2.0, 3.0].map(vertex))
    })
}

/// A hundred ellipses, each 200 times as long as it is wide.
fn fibres() -> Result<Region> {
    Region::unbounded(lattice_holes(10).map(|(center, angle)| Curve::ellipse(center, [0.4, 0.002], angle)))
}

/// Slits of length 0.8 at random angles.
fn cracks() -> Result<Region> {
    on_grid(100, |center, rng| {
        let half = 0.4 * direction(rng);
        Curve::slit([center + half, center - half])
    })
}

/// Two ellipses 1e-6 apart.
fn near_touch() -> Result<Region> {
    Region::unbounded([(0.0, [1.0, 0.5]), (1.700_001, [0.7, 1.0])].map(|(x, axes)| Curve::ellipse(x.into(), axes, 0.0)))
}

/// Two unit squares 1e-3 apart.
fn plates() -> Result<Region> {
    let plate = |[left, right]: [f64; 2]| {
        Curve::polygon([(left, 0.0), (right, 0.0), (right, 1.0), (left, 1.0)].map(|(x, y)| Complex64::new(x, y)))
    };
    Region::unbounded([[0.0, 1.0], [1.001, 2.0]].map(plate))
}
