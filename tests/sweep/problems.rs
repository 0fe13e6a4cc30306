//! The problems of the sweep, and the numbers that each is judged by.

use std::f64::consts::TAU;

use fastrand::Rng;
use koebe::{Boundary, Canonical, Circle, Complex64, PrimeFunction, Region, Solver};

use crate::regions::{Sample, between, turn};
use crate::{Case, Number};

/// The modulus of a region with two curves by another method: from the circles of its circular map.
fn modulus_of_circles(region: &Region) -> Option<f64> {
    let map = Solver::new().threads(1).tolerance(1e-13).solve(region).ok()?;
    let (a, b) =
        (map.circles()[0], map.circles().get(1).copied().unwrap_or(Circle { center: Complex64::ZERO, radius: 1.0 }));
    let cosh = ((a.center - b.center).norm_sqr() - a.radius.powi(2) - b.radius.powi(2)) / (2.0 * a.radius * b.radius);
    Some((-cosh.abs().acosh()).exp())
}

pub fn invariants(rng: &mut Rng) -> Case {
    let Sample { region, .. } = Sample::new(rng, 1..=2, false);
    let has_two_curves = region.holes().len() + usize::from(region.outer().is_some()) == 2;
    let exact = has_two_curves.then(|| modulus_of_circles(&region)).flatten();
    Box::new(move |solver| {
        let found = solver.measure(&region)?;
        let relative = [found.capacity(), found.conformal_radius(), found.logarithmic_capacity()].into_iter().flatten();
        let modulus =
            found.modulus().map(|modulus| Number { exact: exact.map(Into::into), ..Number::new(modulus, 1.0) });
        Ok(relative.map(|value| Number::new(value, value)).chain(modulus).collect())
    })
}

pub fn matrix(rng: &mut Rng) -> Case {
    let Sample { region, .. } = Sample::new(rng, 2..=3, false);
    Box::new(move |solver| {
        let matrix = &solver.capacitance_matrix(&region)?;
        let row = |j: usize| (0..matrix.len()).map(move |k| Number::new(matrix[j][k], matrix[j][j].min(matrix[k][k])));
        Ok((0..matrix.len()).flat_map(row).collect())
    })
}

/// The data is a harmonic function: a dipole and a charge in each hole, and a wave if the region is bounded.
pub fn dirichlet(rng: &mut Rng) -> Case {
    let sample = Sample::new(rng, 0..=3, false);
    let wave = f64::from(sample.region.outer().is_some()) * between(rng, 0.5, 4.0) * turn(rng);
    let (first, charge) = (sample.cores.first().map(|core| core.0), between(rng, -0.3, 0.3));
    let dipoles: Vec<_> = sample.cores.iter().map(|&(center, radius)| (center, radius * turn(rng))).collect();
    let exact = move |z: Complex64| {
        let term = |&(center, moment): &(Complex64, Complex64)| {
            (moment / (z - center)).re + charge * ((z - center) / (z - first.unwrap())).norm().ln()
        };
        (wave * z).exp().re + dipoles.iter().map(term).sum::<f64>()
    };
    let (points, curves) = (sample.points(), sample.region.holes().iter().chain(sample.region.outer()));
    let dense = curves.flat_map(|curve| (0..2000).map(|k| curve.point(TAU * f64::from(k) / 2000.0)));
    let scale = dense.map(|z| exact(z).abs()).fold(0.0, f64::max);
    Box::new(move |solver| {
        let values = solver.dirichlet(&sample.region, |_, z| exact(z))?.eval(&points);
        Ok(points.iter().zip(values).map(|(&z, value)| Number::exact(value, exact(z), scale)).collect())
    })
}

pub fn potential(rng: &mut Rng) -> Case {
    let sample = Sample::new(rng, 1..=3, false);
    let levels: Vec<f64> =
        (0..sample.rims.len()).map(|curve| if curve == 0 { 1.0 } else { between(rng, -1.0, 1.0) }).collect();
    Box::new(move |solver| {
        let level = |curve| if let Boundary::Hole(hole) = curve { levels[hole] } else { levels[levels.len() - 1] };
        let u = solver.potential(&sample.region, level)?;
        let on_rims = sample.rims.iter().zip(&levels);
        let on_rims = on_rims
            .flat_map(|(rim, &level)| u.eval(rim).into_iter().map(move |value| Number::exact(value, level, 1.0)));
        Ok(on_rims.chain(u.eval(&sample.inside).into_iter().map(|value| Number::new(value, 1.0))).collect())
    })
}

pub fn green(rng: &mut Rng) -> Case {
    let sample = Sample::new(rng, 0..=3, false);
    let (is_at_infinity, start) = (sample.region.outer().is_none() && rng.bool(), TAU * rng.f64());
    Box::new(move |solver| {
        let Sample { region, inside, rims, .. } = &sample;
        let green = match is_at_infinity {
            true => solver.greens_function_at_infinity(region)?,
            false => solver.greens_function(region, inside[0])?,
        };
        let curve = if region.holes().is_empty() { Boundary::Outer } else { Boundary::Hole(0) };
        let measures = [green.harmonic_measure(curve)?, green.harmonic_measure_of_arc(curve, start..start + 2.0)?];
        let on_rims = green.as_ref().eval(&rims.concat()).into_iter().map(|value| Number::exact(value, 0.0, 1.0));
        Ok(on_rims
            .chain(green.eval(&inside[1..]).into_iter().chain(measures).map(|value| Number::new(value, 1.0)))
            .collect())
    })
}

/// The map at the sample's points but the `special` ones, the ends of its slits, and its modulus.
fn canonical(sample: Sample, onto: Canonical, special: &[Complex64], is_plane: bool) -> Case {
    let mut points = sample.points();
    // The rounding of a point moves its image by 1e-16 over its distance from a pole.
    points.retain(|z| special.iter().all(|point| (z - point).norm() > 1e-3));
    Box::new(move |solver| {
        let map = solver.canonical(&sample.region, &onto)?;
        let ends: Vec<Complex64> = map.slits().iter().flat_map(|slit| slit.ends()).collect();
        let slits: Vec<Complex64> =
            map.slits().iter().flat_map(|slit| (0..=8).map(|k| slit.point(f64::from(k) / 8.0))).collect();
        let diameter = slits.iter().flat_map(|a| slits.iter().map(move |b| (a - b).norm())).fold(0.0, f64::max);
        let size = if is_plane { diameter } else { map.modulus().unwrap_or(1.0).max(1.0) };
        let images = map.eval(&points).into_iter().chain(ends).map(|w| Number::new(w, size.max(w.norm())));
        Ok(images.chain(map.modulus().or(map.inner_radius()).map(|value| Number::new(value, value))).collect())
    })
}

fn onto_plane(rng: &mut Rng, form: fn(Complex64, f64) -> Canonical) -> Case {
    let sample = Sample::new(rng, 0..=3, false);
    let ([pole, zero], angle) = ([sample.inside[0], sample.inside[1]], [0.0, 0.25 * TAU, rng.f64()][rng.usize(..3)]);
    let onto =
        if sample.region.outer().is_some() || rng.bool() { form(zero, angle).pole(pole) } else { form(zero, angle) };
    canonical(sample, onto, &[pole], true)
}

pub fn parallel(rng: &mut Rng) -> Case {
    onto_plane(rng, |_, angle| Canonical::parallel(angle))
}

/// Radial and circular slits too.
pub fn spiral(rng: &mut Rng) -> Case {
    onto_plane(rng, Canonical::spiral)
}

pub fn disc(rng: &mut Rng) -> Case {
    canonical(Sample::new(rng, 0..=3, true), Canonical::disc(), &[], false)
}

pub fn annulus(rng: &mut Rng) -> Case {
    canonical(Sample::new(rng, 1..=2, true), Canonical::annulus(0), &[], false)
}

pub fn half_plane(rng: &mut Rng) -> Case {
    let sample = Sample::new(rng, 0..=2, true);
    let [end] = sample.marks(rng);
    canonical(sample, Canonical::half_plane(end), &[end], false)
}

pub fn strip(rng: &mut Rng) -> Case {
    let sample = Sample::new(rng, 0..=2, true);
    let ends = sample.marks(rng);
    canonical(sample, Canonical::strip(ends), &ends, false)
}

pub fn rectangle(rng: &mut Rng) -> Case {
    let sample = Sample::new(rng, 0..=2, true);
    let corners = sample.marks(rng);
    canonical(sample, Canonical::rectangle(corners), &corners, false)
}

/// One to three circles, each of which lies 0.1 % to 30 % of its radius from the unit circle or from the one before.
pub fn prime(rng: &mut Rng) -> Case {
    let (count, mut circles) = (rng.usize(1..=3), Vec::<Circle>::new());
    let is_clear = |circles: &[Circle], z: Complex64, room: f64| {
        z.norm() + room < 1.0 && circles.iter().all(|circle| (z - circle.center).norm() > circle.radius + room)
    };
    while circles.len() < count {
        let radius = between(rng, 0.03, 0.35);
        let reach = radius * (1.0 + 10_f64.powf(between(rng, -3.0, -0.5)));
        let center = match circles.last().filter(|_| rng.bool()) {
            Some(last) => last.center + (last.radius + reach) * turn(rng),
            None => (1.0 - reach) * turn(rng),
        };
        if is_clear(&circles, center, 1.000_9 * radius) {
            circles.push(Circle { center, radius });
        }
    }
    let inside = std::iter::repeat_with(|| rng.f64().sqrt() * turn(rng)).filter(|&z| is_clear(&circles, z, 0.0));
    let mut points: Vec<Complex64> = inside.take(20).collect();
    let a = points.pop().unwrap();
    points.extend(circles.iter().flat_map(|circle| [0; 5].map(|_| circle.center + circle.radius * turn(rng))));
    points.extend(points.clone().iter().map(|z| z.conj().inv()));
    Box::new(move |solver| {
        let values = PrimeFunction::with_solver(&circles, solver)?.at(a)?.eval(&points);
        let number = |(&z, value): (&Complex64, Complex64)| Number {
            exact: (circles.len() == 1).then(|| (z - a) * annulus_product(circles[0], z, a)),
            ..Number::new(value, value.norm())
        };
        Ok(points.iter().zip(values).map(number).collect())
    })
}

/// ω(z, a)/(z − a) for one circle. The Möbius map onto a concentric annulus leaves it unchanged, and there it is a product.
fn annulus_product(Circle { center, radius }: Circle, z: Complex64, a: Complex64) -> Complex64 {
    let (near, far) = (center.norm() - radius, center.norm() + radius);
    let fixed = (near + far) / (1.0 + near * far + ((1.0 - near * near) * (1.0 - far * far)).sqrt());
    let concentric = |z: Complex64| (z - fixed) / (1.0 - fixed * z);
    let ([z, a], q) = ([z, a].map(|z| concentric(z * center.conj() / center.norm())), concentric(far.into()).norm());
    let powers = std::iter::successors(Some(q * q), |p| Some(p * q * q)).take_while(|&p| p > 1e-18);
    powers.map(|p| (1.0 - p * z / a) * (1.0 - p * a / z) / (1.0 - p).powi(2)).product()
}
