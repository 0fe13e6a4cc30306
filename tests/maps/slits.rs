//! Slits: alone, in sets, branched and attached.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use koebe::{Boundary, Complex64 as C, Curve, Piece, Region, Solver};

use crate::common::exact::Exact;
use crate::common::{c, distance};
use crate::solve;

fn segment(from: f64, to: f64) -> Curve {
    Curve::slit([c(from, 0.0), c(to, 0.0)])
}

fn spokes(count: i32) -> Curve {
    Curve::polygon((0..count).flat_map(|k| [C::ZERO, C::cis(TAU * f64::from(k) / f64::from(count))]))
}

fn disc_with_slit(to: f64) -> Curve {
    Curve::path(&format!("M1 0 A1 1 0 0 1 -1 0 A1 1 0 0 1 1 0 H{to} Z"))
}

fn cantor(level: usize) -> Vec<Curve> {
    let thirds = |(a, b): (f64, f64)| [(a, a + (b - a) / 3.0), (b - (b - a) / 3.0, b)];
    let parts = (0..level).fold(vec![(0.0, 1.0)], |parts, _| parts.into_iter().flat_map(thirds).collect());
    parts.into_iter().map(|(a, b)| segment(a, b)).collect()
}

#[test]
fn logarithmic_capacities() {
    let mut cases = vec![
        (vec![Curve::slit([c(0.1, 0.2), c(3.1, 4.2)])], 1.25),
        (vec![Curve::slit_path("M 1 0 A 1 1 0 0 1 -1 0")], 0.5f64.sqrt()),
        (vec![Curve::slit([C::ONE, C::ZERO, C::I])], 0.438_691_337_650_830_8),
        (vec![segment(-1.0, -0.5), segment(0.1, 1.0)], 0.475_864_557_352_779),
        (cantor(1), 2f64.sqrt() / 6.0),
        (cantor(4), 0.222_887_290_751_92),
        // A cross whose first bar is drawn in one stroke, and a segment that comes back in two.
        (vec![Curve::path("M-1 0 H0 V1 V0 H1 H0 V-1 V0 Z")], 0.5f64.sqrt()),
        (vec![Curve::path("M0 0 H2 H0.7 Z")], 0.5),
    ];
    cases.extend([3, 4, 7, 16].map(|count| (vec![spokes(count)], 4f64.powf(-1.0 / f64::from(count)))));
    cases.extend([1.001, 1.5, 30.0].map(|a| (vec![disc_with_slit(a)], (2.0 + a + 1.0 / a) / 4.0)));
    for (holes, exact) in cases {
        let found = solve(&Region::unbounded(holes).unwrap(), 1e-11).logarithmic_capacity().unwrap();
        assert!((found - exact).abs() < 1e-10 * exact, "{found}, not {exact}");
    }
}

#[test]
fn slits_in_a_disc() {
    for tip in [0.01, 0.5, 0.999] {
        let region = Region::bounded(disc_with_slit(tip), []).unwrap().with_alpha(C::ZERO).unwrap();
        let map = solve(&region, 1e-10);
        assert!((map.conformal_radius().unwrap() - 4.0 * tip / (1.0 + tip).powi(2)).abs() < 1e-10);
        assert_eq!(map.eval(&[C::ZERO]), [C::ZERO]);
    }
    let grotzsch = Region::bounded(Curve::circle(C::ZERO, 1.0), [segment(0.0, 0.5)]).unwrap();
    assert!((solve(&grotzsch, 1e-11).capacity().unwrap() - 3.126_803_845_392_223).abs() < 1e-10);
}

#[test]
fn each_side_has_its_own_image() {
    for turn in [C::ONE, C::cis(2.2)] {
        let map = solve(&Region::unbounded([Curve::slit([-2.0 * turn, 2.0 * turn])]).unwrap(), 1e-10);
        for angle in [0.01, 0.7, 2.0, 3.1] {
            let (x, above) = (2.0 * f64::cos(angle), C::cis(angle));
            let points = [c(x, 0.0), c(x, 1e-14), c(x, -1e-14)].map(|z| z * turn);
            let exact = [above, above, above.conj()];
            let (images, slopes) = map.eval_with_derivative(&points);
            assert!(distance(&images, &exact.map(|w| w * turn)) < 1e-10, "{angle}");
            assert!(distance(&slopes, &exact.map(|w| (1.0 - w.powi(-2)).inv())) < 1e-8);
            let (back, slopes) = map.inverse_with_derivative(&exact.map(|w| w * turn));
            assert!(distance(&back, &points) < 1e-10 && distance(&slopes, &exact.map(|w| 1.0 - w.powi(-2))) < 1e-9);

            let parameters = [PI * (x + 2.0) / 4.0, TAU - PI * (x + 2.0) / 4.0];
            let angles = map.boundary_correspondence(Boundary::Hole(0), &parameters).unwrap();
            assert!(distance(&[C::cis(angles[0]), C::cis(angles[1])], &[above * turn, above.conj() * turn]) < 1e-10);
            let found = map.inverse_boundary_correspondence(Boundary::Hole(0), &angles).unwrap();
            assert!((found[0] - parameters[0]).abs() < 1e-10 && (found[1] - parameters[1]).abs() < 1e-10);
        }
        assert!(distance(&map.prevertices(Boundary::Hole(0)).unwrap(), &[-turn, turn]) < 1e-10);
        let (tips, slopes) = map.eval_with_derivative(&[-2.0 * turn, 2.0 * turn]);
        assert!(distance(&tips, &[-turn, turn]) < 1e-10 && slopes.iter().all(|slope| slope.is_finite()));
    }
}

#[test]
fn branches_have_their_exact_map_at_every_distance() {
    // Outside n spokes, zⁿ = (w^(n/2) + ¼w^(−n/2))².
    for count in [3, 5] {
        let map = solve(&Region::unbounded([spokes(count)]).unwrap(), 1e-10);
        let (n, mut rng) = (f64::from(count), Rng::with_seed(1));
        let radius = 4f64.powf(-1.0 / n);
        let images: Vec<C> =
            (0..2000).map(|_| C::from_polar(radius * (1.0 + 1e-9f64.powf(rng.f64())), TAU * rng.f64())).collect();
        let points: Vec<C> = images.iter().map(|w| w * (1.0 + 0.25 * w.powi(-count)).powf(2.0 / n)).collect();
        assert!(distance(&map.eval(&points), &images) < 1e-10);
        assert!(distance(&map.inverse(&images), &points) < 1e-8);
        let tips: Vec<C> = (0..count).map(|k| C::cis(TAU * f64::from(k) / n)).collect();
        assert!(distance(&map.eval(&tips), &tips.iter().map(|tip| tip * radius).collect::<Vec<_>>()) < 1e-10);
    }
}

#[test]
fn a_bent_slit_among_holes_has_exact_derivatives() {
    let disc = koebe::Circle { center: c(0.3, -1.2), radius: 0.3 };
    for exact in [
        Exact::plate(0.0, 0.9, vec![disc]),
        Exact::cracked_disc(0.4, vec![koebe::Circle { center: c(0.1, 0.5), ..disc }]),
    ] {
        let errors = exact.errors_at(&solve(&exact.region, 1e-12), exact.distinct_images(600));
        assert!(errors.values < 1e-12 && errors.inverse < 1e-11 && errors.derivatives < 1e-8, "{errors:?}");
    }
}

#[test]
fn many_close_slits_do_not_depend_on_their_order() {
    // No formula is known. The reversed list is opened in other layers, by other maps.
    let mut rng = Rng::with_seed(3);
    let mut slits: Vec<[C; 2]> = Vec::new();
    while slits.len() < 40 {
        let middle = c(rng.f64(), rng.f64());
        slits.push([middle, middle + C::from_polar(0.1 + 0.3 * rng.f64(), TAU * rng.f64())]);
        if Region::unbounded(slits.iter().map(|&ends| Curve::slit(ends))).is_err() {
            slits.pop();
        }
    }
    let one = solve(&Region::unbounded(slits.iter().map(|&ends| Curve::slit(ends))).unwrap(), 1e-9);
    let other = solve(&Region::unbounded(slits.iter().rev().map(|&[a, b]| Curve::slit([b, a]))).unwrap(), 1e-9);
    let points: Vec<C> = (0..2000).map(|_| c(rng.f64(), rng.f64())).chain(slits.iter().flatten().copied()).collect();
    let images = one.eval(&points);
    assert!(distance(&images, &other.eval(&points)) < 2e-9);
    let (back, slopes) = one.inverse_with_derivative(&images[..2000]);
    let is_near = |((z, back), slope): ((&C, &C), &C)| (z - back).norm() < 1e-8 * (1.0 + slope.norm());
    assert!(points.iter().zip(&back).zip(&slopes).all(is_near));
}

#[test]
fn slits_may_start_from_a_sharp_corner() {
    // No formula is known, but the capacity must survive a reflection and another start.
    for path in ["M1 1 H0 H1 H4 H1 L3 2 V3 Z", "M0 0 L2 4 L0 0 L2 3 L0 0 L3 1 L4 0 Z", "M0 1 H2 V4 L1 1 V4 V1 Z"] {
        let curve = Curve::path(path);
        let mut vertices: Vec<C> = curve.corners().into_iter().map(|t| curve.point(t).conj()).collect();
        vertices.rotate_left(2);
        let radius = |curve| solve(&Region::unbounded([curve]).unwrap(), 1e-10).circles()[0].radius;
        assert!((radius(curve) - radius(Curve::polygon(vertices))).abs() < 1e-9, "{path}");
    }
}

#[test]
fn a_fixed_number_of_nodes_goes_on_the_opened_slit() {
    let region = Region::unbounded([segment(-1.0, -0.5), segment(0.1, 1.0)]).unwrap();
    let map = Solver::new().nodes(64).solve(&region).unwrap();
    assert_eq!(map.report().nodes(), 128);
    assert!((map.logarithmic_capacity().unwrap() - 0.475_864_557_352_779).abs() < 1e-10);
}

#[test]
fn the_inverse_is_near_or_nan_inside_a_slit_that_nearly_closes() {
    // The gap of this ring lets only a part in 1e10 of the map's scale through.
    let arc = Curve::slit_path("M1 -1e-5 A1 1 0 0 0 -1 0 A1 1 0 0 0 1 1e-5");
    let map = solve(&Region::unbounded([arc]).unwrap(), 1e-6);
    let spiral = Curve::slit((0..=14).map(|k| C::from_polar(1.0 + 0.03 * f64::from(k), 0.25 * TAU * f64::from(k))));
    for map in [map, solve(&Region::unbounded([spiral]).unwrap(), 1e-8)] {
        let points: Vec<C> = (0..400).map(|k| C::from_polar(0.005 * f64::from(k), f64::from(k))).collect();
        let back = map.inverse(&map.eval(&points));
        assert!(points.iter().zip(&back).all(|(z, back)| back.is_nan() || (z - back).norm() < 4e-3));
        assert!(back[320..].iter().all(|z| z.is_finite()));
    }
}

#[test]
fn fine_details_of_other_curves_survive_an_opening() {
    let bump = |t: f64| C::from_polar(1.0 + 0.02 * (-((t - TAU / 64.0) / 0.012).powi(2)).exp(), t);
    let ripples = |t: f64| C::from_polar(1.0 + 0.002 * (32.0 * t).cos(), t);
    let side = Piece::from_fn(|s| c(s, 0.01 * (-((s - 0.549) / 0.006).powi(2)).exp()));
    let triangle = [side, Piece::line(c(1.0, 0.0), c(0.5, -1.0)), Piece::line(c(0.5, -1.0), c(0.0, 0.0))];
    for (hole, tip) in [
        (Curve::from_fn(bump), TAU / 64.0),
        (Curve::from_fn(ripples), 0.1),
        (Curve::from_pieces(triangle), 0.183 * TAU),
    ] {
        let map = solve(&Region::unbounded([hole.clone(), segment(3.0, 5.0)]).unwrap(), 1e-7);
        let (circle, image) = (map.circles()[0], map.eval(&[hole.point(tip)])[0]);
        assert!(((image - circle.center).norm() - circle.radius).abs() < 1e-6, "{image} is off {circle:?}");
    }
}
