//! Regions whose circular map is known exactly: the images of circular regions under a formula z(w).

use std::f64::consts::TAU;

use fastrand::Rng;
use koebe::{Circle, CircularMap, Complex64, Curve, Region};

use super::{c, circle_error, distance, worst};

pub const UNIT: Circle = Circle { center: Complex64::ZERO, radius: 1.0 };

pub struct Exact {
    pub region: Region,
    pub circles: Vec<Circle>,
    /// The inverse map and its derivative.
    pub inverse: Box<dyn Fn(Complex64) -> (Complex64, Complex64)>,
}

/// The largest errors of a map. Those of lengths are relative to the image's size.
#[derive(Debug)]
pub struct Errors {
    pub circles: f64,
    pub values: f64,
    pub inverse: f64,
    /// Of ω′ and (ω⁻¹)′, relative to their values.
    pub derivatives: f64,
}

fn direction(rng: &mut Rng) -> Complex64 {
    Complex64::cis(TAU * rng.f64())
}

pub fn on(circle: &Circle, t: f64) -> Complex64 {
    circle.center + Complex64::from_polar(circle.radius, t)
}

/// `count` discs within |w| < 0.9 that keep clear of 0, one in each cell of a grid. Their radii
/// differ by up to a factor of `spread`.
pub fn scattered(count: usize, spread: f64, seed: u64) -> Vec<Circle> {
    let mut rng = Rng::with_seed(seed);
    let side = ((count as f64).sqrt().ceil() as usize).next_multiple_of(2);
    let cell = 1.25 / side as f64;
    (0..count)
        .map(|k| {
            let place = c((k % side) as f64, (k / side) as f64) - c(0.5, 0.5) * (side - 1) as f64;
            Circle {
                center: cell * (place + 0.1 * rng.f64() * direction(&mut rng)),
                radius: 0.3 * cell * spread.powf(-rng.f64()),
            }
        })
        .collect()
}

/// Rings of five discs, each `gap` radii from the next.
pub fn clustered(count: usize, gap: f64, seed: u64) -> Vec<Circle> {
    let ring = |hull: Circle| {
        let orbit = 0.6 * hull.radius;
        let radius = orbit * (TAU / 10.0).sin() / (1.0 + gap / 2.0);
        (0..5).map(move |k| Circle {
            center: hull.center + Complex64::from_polar(orbit, TAU * k as f64 / 5.0 + 1e3 * hull.center.re),
            radius,
        })
    };
    scattered(count.div_ceil(5), 1.0, seed).into_iter().flat_map(ring).take(count).collect()
}

/// A hexagonal packing of `side`² discs, `gap` radii apart, that keeps clear of 0.
pub fn packed(side: usize, gap: f64) -> Vec<Circle> {
    let step = 0.55 / side as f64;
    let center = |row: usize, column: usize| c(column as f64 + 0.5 * (row % 2) as f64, 0.75f64.sqrt() * row as f64);
    let disc =
        |k: usize| Circle { center: step * center(k / side, k % side) + c(-0.25, step), radius: step / (2.0 + gap) };
    (0..side * side).map(disc).collect()
}

/// Σ a/(w − p) and its derivative.
fn pole_sum(poles: &[(Complex64, Complex64)], w: Complex64) -> (Complex64, Complex64) {
    poles.iter().fold((Complex64::ZERO, Complex64::ZERO), |(sum, slope), (p, a)| {
        let reciprocal = (w - p).inv();
        (sum + a * reciprocal, slope - a * reciprocal * reciprocal)
    })
}

/// The same sum on one circle. Far poles go into a Taylor series, or thousands of holes would take minutes.
fn pole_sum_near(poles: &[(Complex64, Complex64)], circle: Circle) -> impl Fn(Complex64) -> Complex64 {
    let (mut near, mut taylor) = (Vec::new(), [Complex64::ZERO; 12]);
    for &(p, a) in poles {
        if (p - circle.center).norm_sqr() < (25.0 * circle.radius).powi(2) {
            near.push((p, a));
        } else {
            let reciprocal = (p - circle.center).inv();
            taylor.iter_mut().fold(-a * reciprocal, |term, sum| {
                *sum += term;
                term * reciprocal
            });
        }
    }
    move |w| pole_sum(&near, w).0 + taylor.iter().rev().fold(Complex64::ZERO, |sum, b| sum * (w - circle.center) + b)
}

impl Exact {
    /// z(w) = w + Σ a/(w − p) with a pole in each disc. If `bounded`, the discs lie in the unit disc,
    /// and a cubic is added that keeps z(0) = 0 and z′(0) > 0.
    pub fn smooth(circles: Vec<Circle>, bounded: bool, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut pole = |disc: &Circle| {
            (
                disc.center + 0.3 * disc.radius * direction(&mut rng),
                (0.05 + 0.1 * rng.f64()) * disc.radius.powi(2) * direction(&mut rng),
            )
        };
        let poles = circles.iter().map(&mut pole).collect();
        Self::with_poles(circles, poles, bounded)
    }

    /// The same with one to four poles in a ring in each disc, so strong that z′ nearly vanishes on its circle: the
    /// holes are flat ovals, or stars with narrow tips.
    pub fn lobed(circles: Vec<Circle>, bounded: bool, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut ring = |disc: &Circle| {
            let (count, turn) = (rng.i32(1..=4), direction(&mut rng));
            let depth: f64 = if count == 1 { 0.0 } else { 0.6 };
            let strength = if count == 1 { 0.7 } else { 0.6 * (1.0 - depth).powi(2) };
            (0..count).map(move |k| turn * Complex64::cis(TAU * f64::from(k) / f64::from(count))).map({
                let disc = *disc;
                move |way| (disc.center + depth * disc.radius * way, strength * (disc.radius * way).powi(2))
            })
        };
        let circles: Vec<Circle> = circles.iter().map(|disc| Circle { radius: 0.7 * disc.radius, ..*disc }).collect();
        let poles = circles.iter().flat_map(&mut ring).collect();
        Self::with_poles(circles, poles, bounded)
    }

    fn with_poles(circles: Vec<Circle>, poles: Vec<(Complex64, Complex64)>, bounded: bool) -> Self {
        let (value, slope) = pole_sum(&poles, Complex64::ZERO);
        let [p0, p1, p3] =
            if bounded { [-value, 1.0 - slope, c(0.05, 0.06)] } else { [c(0.0, 0.0), c(1.0, 0.0), c(0.0, 0.0)] };
        let curve = |circle: &Circle| {
            let sum = pole_sum_near(&poles, *circle);
            Curve::from_fn(|t| {
                let w = on(circle, t);
                p0 + p1 * w + p3 * w * w * w + sum(w)
            })
        };
        let region = region(bounded.then(|| curve(&UNIT)), circles.iter().map(curve).collect());
        let inverse = move |w: Complex64| {
            let (sum, slope) = pole_sum(&poles, w);
            (p0 + p1 * w + p3 * w * w * w + sum, p1 + 3.0 * p3 * w * w + slope)
        };
        Self { region, circles, inverse: Box::new(inverse) }
    }

    /// A Kármán–Trefftz map, which turns the unit circle into a lens at whose two corners the
    /// region's angle is `power` × π. The `others` lie inside the unit circle if `bounded`, else outside.
    pub fn lens(power: f64, others: Vec<Circle>, bounded: bool) -> Self {
        let inverse = move |w: Complex64| {
            let v = if bounded { w } else { w.inv() };
            let q = ((1.0 - v) / (1.0 + v)).powf(power);
            let (z, slope) = ((1.0 - q) / (1.0 + q) / power, 4.0 * q / ((1.0 + q).powi(2) * (1.0 - v * v)));
            if bounded { (z, slope) } else { (z.inv(), slope * (v / z).powi(2)) }
        };
        let corner = c(if bounded { 1.0 / power } else { power }, 0.0);
        let top = c(0.0, inverse(Complex64::I).0.im);
        let lens = Curve::arcs([corner, top, -corner, -top]);
        let mut holes: Vec<Curve> = others.iter().map(|circle| Curve::from_fn(|t| inverse(on(circle, t)).0)).collect();
        let mut circles = others;
        if !bounded {
            holes.push(lens.clone());
            circles.push(UNIT);
        }
        Self { region: region(bounded.then_some(lens), holes), circles, inverse: Box::new(inverse) }
    }

    /// What the tolerance is relative to.
    pub fn size(&self) -> f64 {
        let span = |a: &Circle| {
            self.circles
                .iter()
                .map(|b| (a.center - b.center).norm_sqr().sqrt() + a.radius + b.radius)
                .fold(0.0, f64::max)
        };
        if self.region.outer().is_some() { 1.0 } else { self.circles.iter().map(span).fold(0.0, f64::max) }
    }

    /// Points of the image: on the circles, 1e-8 from them, and farther off. They keep 1e-3 from ±1,
    /// where a lens has corners and the rounding of z alone would show.
    pub fn images(&self, count: usize) -> Vec<Complex64> {
        let mut rng = Rng::with_seed(7);
        let bounded = self.region.outer().is_some();
        let rims: Vec<(Circle, f64)> =
            self.circles.iter().map(|&circle| (circle, 1.0)).chain(bounded.then_some((UNIT, -1.0))).collect();
        let mut images = Vec::new();
        while images.len() < count {
            let (rim, side) = rims[if rng.u8(..8) == 0 { rims.len() - 1 } else { rng.usize(..rims.len()) }];
            let height = [0.0, 1e-8, 1e-3 * rim.radius, rng.f64() * rim.radius][rng.usize(..4)];
            // Angle 0 is a node of a smooth curve.
            let angle = if rng.u8(..10) == 0 { 0.0 } else { TAU * rng.f64() };
            let w = on(&Circle { radius: rim.radius + side * height, ..rim }, angle);
            let clear = |(other, side): &(Circle, f64)| {
                *other == rim || side * ((w - other.center).norm_sqr() - other.radius.powi(2)) > 0.0
            };
            if rims.iter().all(clear) && (w * w - 1.0).norm() > 2e-3 {
                images.push(w);
            }
        }
        images
    }

    pub fn errors(&self, map: &CircularMap) -> Errors {
        self.errors_at(map, self.images(600))
    }

    pub fn errors_at(&self, map: &CircularMap, images: Vec<Complex64>) -> Errors {
        let (points, slopes): (Vec<_>, Vec<_>) = images.iter().map(|&w| (self.inverse)(w)).unzip();
        let (values, derivatives) = map.eval_with_derivative(&points);
        let (back, back_slopes) = map.inverse_with_derivative(&images);
        let size = self.size();
        let derivative_errors = (0..images.len())
            .map(|i| worst((derivatives[i] * slopes[i] - 1.0).norm(), (back_slopes[i] / slopes[i] - 1.0).norm()));
        Errors {
            circles: circle_error(map, &self.circles) / size,
            values: distance(&values, &images) / size,
            inverse: distance(&back, &points) / size,
            derivatives: derivative_errors.fold(0.0, worst),
        }
    }
}

pub fn region(outer: Option<Curve>, holes: Vec<Curve>) -> Region {
    match outer {
        Some(outer) => Region::bounded(outer, holes).unwrap().with_alpha(Complex64::ZERO).unwrap(),
        None => Region::unbounded(holes).unwrap(),
    }
}
