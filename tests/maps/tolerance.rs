//! A success is never worse than its tolerance, and the estimate is honest.

use fastrand::Rng;
use koebe::{Circle, Complex64, Curve, Region};

use crate::common::exact::{Exact, clustered, packed, scattered};
use crate::common::{c, circle_error, distance, worst};
use crate::solve;

/// The rounding errors of the exact formulas and of the curves sampled from them.
const ROUNDING: f64 = 1e-13;

fn pair(gap: f64) -> Vec<Circle> {
    [-1.0, 1.0].map(|side| Circle { center: c(side * 0.3 * (1.0 + gap / 2.0), 0.45), radius: 0.3 }).to_vec()
}

fn random_region(kind: u64, rng: &mut Rng) -> Exact {
    let (bounded, seed) = (rng.bool(), rng.u64(..));
    match kind {
        0 => Exact::smooth(scattered(rng.usize(1..40), 10f64.powf(2.0 * rng.f64()), seed), bounded, seed),
        1 => Exact::smooth(pair(10f64.powf(-1.0 - 2.0 * rng.f64())), bounded, seed),
        2 => Exact::smooth(clustered(rng.usize(3..12), 0.02 + 0.2 * rng.f64(), seed), bounded, seed),
        5 => Exact::smooth(packed(rng.usize(3..7), 0.02 * 10f64.powf(rng.f64())), bounded, seed),
        6 => Exact::lobed(scattered(rng.usize(1..25), 3.0, seed), bounded, seed),
        _ => {
            let others = beside_unit_circle(bounded, rng);
            Exact::lens(0.3 + 1.55 * rng.f64(), others, bounded)
        }
    }
}

/// Discs at a random distance from it, some next to 1, where its image has a corner or a tip.
fn beside_unit_circle(inside: bool, rng: &mut Rng) -> Vec<Circle> {
    let others = (0..rng.usize(0..4)).map(|k| {
        let (radius, gap) = (0.05 + 0.15 * rng.f64(), 0.3 * 10f64.powf(-1.5 * rng.f64()));
        let distance = if inside { 1.0 - radius - gap } else { 1.0 + radius + gap };
        Circle { center: Complex64::from_polar(distance, 2.1 * k as f64 + 0.5 * rng.f64()), radius }
    });
    others.collect()
}

fn sharp_region(kind: u64, rng: &mut Rng) -> Exact {
    let (bounded, seed) = (rng.bool(), rng.u64(..));
    match kind {
        0 | 1 => {
            let (thickness, camber) = (kind as f64 * 10f64.powf(-2.0 - 6.0 * rng.f64()), f64::from(rng.u8(..3)) * 0.3);
            let grown = |disc: Circle| Circle { center: c(0.0, camber) + disc.center * 1f64.hypot(camber), ..disc };
            Exact::plate(thickness, camber, beside_unit_circle(false, rng).into_iter().map(grown).collect())
        }
        2 => Exact::airfoils(
            scattered(rng.usize(1..17), 2.0, seed)
                .iter()
                .map(|disc| Circle { radius: 0.6 * disc.radius, ..*disc })
                .collect(),
            seed,
        ),
        3 => Exact::cycloid(
            rng.i32(3..7) - 2 * i32::from(bounded),
            beside_unit_circle(bounded, rng),
            bounded,
            rng.bool(),
        ),
        4 => Exact::cracked_disc(0.05 + 0.9 * rng.f64(), beside_unit_circle(true, rng)),
        _ => {
            // Wedges of 10° down to a thousandth of a degree.
            let others = beside_unit_circle(false, rng);
            Exact::lens(2.0 - 0.06 * 10f64.powf(-4.0 * rng.f64()), others, false)
        }
    }
}

#[track_caller]
fn assert_honest(exact: &Exact, images: Vec<Complex64>, digits: u64, seed: u64) {
    let tolerance = 0.1f64.powi(3 + digits as i32);
    let map = solve(&exact.region, tolerance);
    let errors = exact.errors_at(&map, images);
    let (error, estimate) = (worst(errors.circles, errors.values), map.error_estimate());
    assert!(estimate <= tolerance && error <= tolerance, "seed {seed}: {error:e} for a tolerance of {tolerance:e}");
    assert!(error <= 3.0 * estimate + ROUNDING, "seed {seed}: {error:e}, but the estimate is {estimate:e}");
}

#[test]
fn thin_cusped_and_slit_regions_at_every_tolerance() {
    for seed in 0..180 {
        let exact = sharp_region(seed % 6, &mut Rng::with_seed(seed));
        assert_honest(&exact, exact.distinct_images(600), seed / 6 % 10, seed);
    }
}

#[test]
fn smooth_close_and_cornered_regions_at_every_tolerance() {
    for seed in 0..240 {
        let (kind, digits) = if seed < 200 { (seed % 5, seed / 5 % 10) } else { (5 + seed % 2, seed / 2 % 10) };
        let exact = random_region(kind, &mut Rng::with_seed(seed));
        assert_honest(&exact, exact.images(600), digits, seed);
    }
}

#[test]
fn two_circles_a_gap_of_1e_4_apart_inside_a_third() {
    let (x, a) = (1.0 + 0.5e-4, c(0.0, 1.5));
    let holes = [x, -x].map(|x| Curve::circle(c(x, 0.0), 1.0));
    let region = Region::bounded(Curve::circle(Complex64::ZERO, 3.0), holes).unwrap().with_alpha(a).unwrap();
    let points = [c(0.0, 0.0), c(2e-5, 1e-3), c(0.0, -0.01), c(2.0, 2.0), c(x, 1.0)];
    let moebius = points.map(|z| 3.0 * (z - a) / (9.0 - a.conj() * z));
    for method in [koebe::Method::Fast, koebe::Method::Classic] {
        assert!(distance(&koebe::Solver::new().method(method).solve(&region).unwrap().eval(&points), &moebius) < 1e-10);
    }
}

#[test]
fn curves_that_are_not_circles_a_gap_of_1e_4_apart() {
    let exact = Exact::smooth(pair(1e-4), true, 1);
    let map = solve(&exact.region, 1e-10);
    let neck = [c(0.0, 0.45), c(0.0, 0.451), c(0.0, 0.44)];
    assert!(distance(&map.eval(&neck.map(|w| (exact.inverse)(w).0)), &neck) < 1e-10);
    assert!(circle_error(&map, &exact.circles) < 1e-10);
}

#[test]
fn long_thin_regions_where_the_map_crowds() {
    // z = artanh(cw) takes the disc onto an oval of width π/2 and length ln(2/(1 − c)); its ends, where
    // w is near ±1, are given by z itself, so that they hold their digits.
    for (ends, tolerance) in [(1e-4f64, 1e-4), (1e-6, 1e-6), (1e-6, 1e-9)] {
        let (scale, reach) = (1.0 - ends, 0.5 * (2.0 / ends).ln());
        let oval = Curve::from_fn(|t| {
            // The boundary is cos 2y = cosh 2x · (1 − c²)/(1 + c²).
            let level =
                |z: Complex64| (2.0 * z.im).cos() - (2.0 * z.re).cosh() * ends * (2.0 - ends) / (1.0 + scale * scale);
            let ray = c(1.05 * reach * t.cos(), 0.8 * t.sin());
            let (mut inside, mut outside) = (0.0, 1.4);
            for _ in 0..60 {
                let middle = 0.5 * (inside + outside);
                *(if level(ray * middle) > 0.0 { &mut inside } else { &mut outside }) = middle;
            }
            ray * inside
        });
        let points: Vec<Complex64> = (0..300).map(|k| oval.point(0.021 * k as f64)).collect();
        let map = solve(&Region::bounded(oval, []).unwrap().with_alpha(Complex64::ZERO).unwrap(), tolerance);
        let error = distance(&map.eval(&points), &points.iter().map(|z| z.tanh() / scale).collect::<Vec<_>>());
        assert!(error <= tolerance && error <= 3.0 * map.error_estimate() + ROUNDING, "{error:e}: {map:?}");
    }
}

#[test]
fn slivers_and_ripples() {
    // A thin arc of a ring lies within 2 % of a circle, but is no near-circle; fine ripples hardly bend a curve.
    // No formula is known, but the modulus must survive a Möbius map, which changes every node.
    let sliver = |t: f64| Complex64::from_polar(3.0 + 0.05 * t.sin(), 0.4 * t.cos());
    let ripples = |t: f64| c(1.0, 0.0) + Complex64::from_polar(0.5 + 0.002 * (29.0 * t).cos(), t);
    let moduli = [|z: Complex64| z, |z: Complex64| (z - c(1.1, 0.1)).inv()].map(|moebius| {
        let curves = [Curve::from_fn(|t| moebius(sliver(t))), Curve::from_fn(|t| moebius(ripples(t)))];
        let [inner, outer] = curves.clone();
        let region = Region::unbounded(curves).or_else(|_| Region::bounded(outer, [inner])).unwrap();
        let map = solve(&region, 1e-11);
        let (a, b) = (
            map.circles()[0],
            map.circles().get(1).copied().unwrap_or(Circle { center: Complex64::ZERO, radius: 1.0 }),
        );
        (((a.center - b.center).norm_sqr() - a.radius.powi(2) - b.radius.powi(2)) / (2.0 * a.radius * b.radius))
            .abs()
            .acosh()
    });
    assert!((moduli[0] - moduli[1]).abs() < 1e-9, "{moduli:?}");
}

#[test]
fn a_thin_ring_between_ellipses() {
    // Confocal ellipses bound a ring whose modulus is the ratio of their a + b.
    let ellipse = |sum: f64| Curve::ellipse(Complex64::ZERO, [sum + 0.25 / sum, sum - 0.25 / sum], 0.0);
    for modulus in [0.98, (-0.001f64).exp()] {
        let map = solve(&Region::bounded(ellipse(1.0), [ellipse(modulus)]).unwrap(), 1e-10);
        // z = v + 1/(4v) takes the ring between circles onto it, and a Möbius map moves α to 0.
        let to_ring = |z: Complex64| 0.5 * z * (1.0 + (1.0 - 1.0 / (z * z)).sqrt());
        let a = to_ring(map.alpha().unwrap());
        let turn = (1.0 - 0.25 / (a * a)).unscale((1.0 - 0.25 / (a * a)).norm());
        let rings: Vec<Complex64> = (0..400)
            .map(|k| Complex64::from_polar(modulus.powi(k % 2), a.arg() + 3.0 * (f64::from(k - 200) / 200.0).powi(5)))
            .collect();
        let points: Vec<Complex64> = rings.iter().map(|v| v + 0.25 / v).collect();
        let exact: Vec<Complex64> = rings.iter().map(|v| turn * (v - a) / (1.0 - a.conj() * v)).collect();
        assert!(distance(&map.eval(&points), &exact) < 1e-10);
    }
}

#[test]
fn squares_that_nearly_touch_all_round() {
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let (gap, turn, tolerance) =
            (0.1 * 0.1f64.powf(rng.f64()), Complex64::cis(rng.f64()), 0.1f64.powi(3 + seed as i32 % 7));
        let square = |half: f64| {
            Curve::polygon([c(1.0, 1.0), c(-1.0, 1.0), c(-1.0, -1.0), c(1.0, -1.0)].map(|z| z * half * turn))
        };
        let map = solve(&Region::bounded(square(1.0), [square(1.0 - gap)]).unwrap(), tolerance);
        // The capacity, to e^(−π/gap), gives the modulus; and that the radius of a circle with this centre.
        let capacity = 4.0 * (2.0 - gap) / gap - 8.0 * 2f64.ln() / std::f64::consts::PI;
        let (width, Circle { center, radius }) = (std::f64::consts::TAU / capacity, map.circles()[0]);
        let error = (radius - width.cosh() + (width.sinh().powi(2) + center.norm_sqr()).sqrt()).abs() / 2.0;
        assert!(
            error <= tolerance && error <= 3.0 * map.error_estimate() + ROUNDING,
            "seed {seed}: {error:e}, {map:?}"
        );
    }
}

#[test]
fn two_ellipses_a_gap_of_1e_3_apart() {
    let region =
        Region::unbounded([1.0, -1.0].map(|side| Curve::ellipse(c(0.0, side * 0.5005), [1.0, 0.5], 0.0))).unwrap();
    let map = solve(&region, 1e-10);
    // No formula is known. The paper's method on equal steps shares neither the nodes nor the mixing.
    let classic = koebe::Solver::new().method(koebe::Method::Classic).nodes(768).solve(&region).unwrap();
    assert!(classic.error_estimate() < 1e-11);
    assert!(circle_error(&map, classic.circles()) < 1e-10);
    // The two axes of symmetry stay in place.
    let images = map.eval(&[c(0.0, 0.0), c(0.03, 0.0), c(0.0, 3e-4)]);
    assert!(images[0].norm() < 1e-10 && images[1].im.abs() < 1e-10 && images[2].re.abs() < 1e-10);
}
