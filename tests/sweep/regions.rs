//! Plain regions at random: ellipses, triangles and circles of any size, in polygons, in discs, or in the plane.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use fastrand::Rng;
use koebe::{Complex64, Curve, Region};

/// A hole must still fit when it is enlarged by this factor, so that no gap is narrower than a few thousandths of it.
const ROOM: f64 = 1.01;

pub fn between(rng: &mut Rng, least: f64, most: f64) -> f64 {
    least + (most - least) * rng.f64()
}

pub fn turn(rng: &mut Rng) -> Complex64 {
    Complex64::cis(TAU * rng.f64())
}

/// The vertices of a polygon about 0, at radii from `least` to 1.
fn vertices(rng: &mut Rng, count: usize, least: f64) -> Vec<Complex64> {
    let start = turn(rng);
    let angle = |rng: &mut Rng, k: usize| TAU * (k as f64 + between(rng, -0.22, 0.22)) / count as f64;
    (0..count).map(|k| start * Complex64::from_polar(between(rng, least, 1.0), angle(rng, k))).collect()
}

fn outer(rng: &mut Rng) -> Curve {
    let c = Complex64::new;
    match rng.usize(..6) {
        0 => Curve::circle(Complex64::ZERO, 1.0),
        1 | 2 => Curve::polygon([c(-1.0, -1.0), c(1.0, -1.0), c(1.0, 1.0), c(-1.0, 1.0)]),
        3 => Curve::polygon([c(-1.0, -1.0), c(1.0, -1.0), c(1.0, 0.2), c(0.1, 0.2), c(0.1, 1.0), c(-1.0, 1.0)]),
        _ => {
            let count = rng.usize(3..8);
            Curve::polygon(vertices(rng, count, 0.5))
        }
    }
}

/// A hole, the same enlarged by [`ROOM`], and a point well inside it with its distance from the curve or less.
fn hole(rng: &mut Rng) -> ([Curve; 2], (Complex64, f64)) {
    let size = if rng.bool() { between(rng, 0.1, 0.9) } else { 10_f64.powf(between(rng, -4.0, -0.5)) };
    let (center, sizes) = (Complex64::new(between(rng, -1.0, 1.0), between(rng, -1.0, 1.0)), [size, ROOM * size]);
    match rng.usize(..5) {
        0 => (sizes.map(|size| Curve::circle(center, size)), (center, size)),
        1 | 2 => {
            let (ratio, angle) = (10_f64.powf(between(rng, -1.3, 0.0)), if rng.bool() { 0.0 } else { TAU * rng.f64() });
            (sizes.map(|size| Curve::ellipse(center, [size, ratio * size], angle)), (center, ratio * size))
        }
        _ => {
            let corners = vertices(rng, 3, 0.3);
            let middle = corners.iter().sum::<Complex64>() / 3.0;
            (
                sizes.map(|size| Curve::polygon(corners.iter().map(|z| center + size * (z - middle)))),
                (center, 0.05 * size),
            )
        }
    }
}

pub struct Sample {
    pub region: Region,
    /// For each hole, a disc inside it.
    pub cores: Vec<(Complex64, f64)>,
    /// Points of the region, the first two of which keep clear of the boundary.
    pub inside: Vec<Complex64>,
    /// Points of each curve, with its corners and their surroundings. The outer curve's are last.
    pub rims: Vec<Vec<Complex64>>,
}

impl Sample {
    /// With a number of `holes` in this range. Unless it `needs_outer`, one region in four is unbounded.
    pub fn new(rng: &mut Rng, holes: RangeInclusive<usize>, needs_outer: bool) -> Self {
        let outer = (needs_outer || rng.usize(..4) > 0).then(|| outer(rng));
        let region = |holes: &[Curve]| match &outer {
            Some(outer) => Region::bounded(outer.clone(), holes.to_vec()),
            None => Region::unbounded(holes.to_vec()),
        };
        let count = rng.usize(holes).max(usize::from(outer.is_none()) * 2);
        let (mut curves, mut enlarged, mut cores) = (Vec::new(), Vec::new(), Vec::new());
        while curves.len() < count {
            let ([curve, larger], core) = hole(rng);
            enlarged.push(larger);
            if region(&enlarged).is_ok() {
                curves.push(curve);
                cores.push(core);
            } else {
                enlarged.pop();
            }
        }
        let region = region(&curves).unwrap();
        let mut point = |room: f64| loop {
            let z = Complex64::new(between(rng, -1.2, 1.2), between(rng, -1.2, 1.2));
            if (0..=16).all(|k| {
                region.contains(z + Complex64::from_polar(room * f64::from(k.min(1)), TAU * f64::from(k) / 16.0))
            }) {
                break z;
            }
        };
        let inside = [0.01; 2].into_iter().chain([0.0; 20]).map(&mut point).collect();
        let rim = |curve: &Curve| {
            let beside = |t: f64| [0.0, 1e-2, -1e-3, 1e-5].map(|step| (t + step).rem_euclid(TAU));
            let parameters = (0..40).map(|_| TAU * rng.f64()).chain(curve.corners().into_iter().flat_map(beside));
            parameters.map(|t| curve.point(t)).collect()
        };
        let rims = curves.iter().chain(&outer).map(rim).collect();
        Self { region, cores, inside, rims }
    }

    /// The points inside and on all curves.
    pub fn points(&self) -> Vec<Complex64> {
        [self.inside.clone(), self.rims.concat()].concat()
    }

    /// So many points of the outer curve, anticlockwise: some of its corners, or else points about evenly spread.
    pub fn marks<const COUNT: usize>(&self, rng: &mut Rng) -> [Complex64; COUNT] {
        let outer = self.region.outer().unwrap();
        let mut parameters = outer.corners();
        if parameters.len() < COUNT || rng.usize(..3) == 0 {
            parameters = (0..COUNT).map(|k| TAU * (k as f64 + between(rng, 0.1, 0.9)) / COUNT as f64).collect();
        }
        while parameters.len() > COUNT {
            parameters.remove(rng.usize(..parameters.len()));
        }
        parameters.rotate_left(rng.usize(..COUNT));
        std::array::from_fn(|k| outer.point(parameters[k]))
    }
}
