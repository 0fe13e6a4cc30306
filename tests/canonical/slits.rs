use std::f64::consts::{FRAC_PI_2, PI, TAU};

use koebe::{Boundary, Canonical, CanonicalMap, Complex64 as C, Curve, Error, Region, Solver};

use crate::common::{c, polygon, rectangle};
use crate::{assert_inverts, assert_near, map, rim, scatter};

fn annulus() -> Region {
    Region::bounded(Curve::circle(C::ZERO, 1.0), [Curve::circle(C::ZERO, 0.25)]).unwrap()
}

#[test]
fn two_segments_become_the_exact_vertical_slits() {
    let region = Region::unbounded([-1.0, 1.0].map(|x| Curve::slit([c(x, 0.0), c(x / 3.0, 0.0)]))).unwrap();
    let map = map(&region, Canonical::parallel(FRAC_PI_2));
    for (slit, x) in map.slits().iter().zip([-0.621_205_594_414_966, 0.621_205_594_414_966]) {
        assert_near(slit.ends()[0], c(x, -0.5 * 0.690_213_018_166_335), 1e-10);
        assert_near(slit.ends()[1], c(x, 0.5 * 0.690_213_018_166_335), 1e-10);
    }
    assert_inverts(&map, &scatter(&region, 1.2, 300));
}

#[test]
fn an_annulus_has_its_exact_slit_disc_and_circular_slits() {
    let disc = map(&annulus().with_alpha(c(0.6, 0.0)).unwrap(), Canonical::disc());
    let [start, end] = disc.slits()[0].ends();
    assert_near(start, -0.6 * C::cis(-0.607_682_763_425_137_2), 1e-10);
    assert_near(end, start.conj(), 1e-10);
    assert_near(disc.slits()[0].point(0.5), -0.6, 1e-10);
    assert_near(disc.derivative(&[c(0.6, 0.0)])[0], 1.708_204_397_465_477, 1e-10);
    assert_near(disc.inverse(&[C::ZERO])[0], 0.6, 1e-14);

    let plane = map(&annulus(), Canonical::circular(c(0.6, 0.0)).pole(c(0.0, 0.5)));
    assert_near(plane.eval(&[c(-0.5, 0.0)])[0], c(-2.466_056_955_840_482, 0.518_361_286_468_718), 1e-10);
    assert!(plane.eval(&[c(0.0, 0.5)])[0].is_infinite() && plane.eval(&[c(0.6, 0.0)])[0] == C::ZERO);
}

#[test]
fn a_circle_has_its_closed_forms_from_either_side_at_any_scale() {
    let (p, zero, turn) = (c(0.3, -0.2), c(-0.1, 0.5), C::cis(2.0 * 0.7));
    let parallel = |z: C, p: C| 1.0 / (z - p) + turn * (z - p) / ((1.0 - p.conj() * z) * (1.0 - p.norm_sqr()));
    let spiral = |z: C, zero: C, p: C| {
        let mirrored = |z: C| (1.0 - zero.conj() * z) / (1.0 - p.conj() * z);
        (z - zero) / ((z - p) * (p - zero)) * (mirrored(z) / mirrored(p)).powc(turn)
    };
    for scale in [1.0, 1e-60, 1e60] {
        let circle = Curve::circle(C::ZERO, scale);
        let inside = (Region::bounded(circle.clone(), []).unwrap(), p, zero, c(0.7, 0.1));
        for (region, p, zero, z) in
            [inside, (Region::unbounded([circle]).unwrap(), c(1.3, 0.4), c(1.5, -0.9), c(2.0, 1.0))]
        {
            let value = |onto: Canonical| map(&region, onto.pole(scale * p)).eval(&[scale * z])[0] * scale;
            assert_near(value(Canonical::parallel(0.7)), parallel(z, p), 1e-9);
            assert_near(value(Canonical::spiral(scale * zero, 0.7)), spiral(z, zero, p), 1e-9);
        }
    }
}

#[test]
fn a_long_rectangle_is_a_strip_and_a_wedge_is_a_half_plane_by_their_corners() {
    let channel = Region::bounded(rectangle(40.0, 0.5), []).unwrap().with_alpha(c(3.0, 0.2)).unwrap();
    let points = [c(-30.0, -0.5), c(0.0, 0.0), c(25.0, 0.4)];
    for ends in [[c(-40.0, 0.0), c(40.0, 0.0)], [c(-40.0, -0.5), c(40.0, 0.5)]] {
        let strip = map(&channel, Canonical::strip(ends));
        points.iter().zip(strip.eval(&points)).for_each(|(z, w)| assert_near(w, z + c(-3.0, 0.5), 1e-10 * w.norm()));
        assert_inverts(&strip, &points);
    }
    // z³ takes the sector to a half-disc, and Joukowski's map takes that to the half-plane.
    let sector = Curve::path(&format!("M 0 0 L 1 0 A 1 1 0 0 1 0.5 {} Z", 0.75_f64.sqrt()));
    let (alpha, exact) = (C::from_polar(0.6, 0.4), |z: C| -z.powi(3) - z.powi(-3));
    let region = Region::bounded(sector, []).unwrap().with_alpha(alpha).unwrap();
    let (half_plane, points) = (map(&region, Canonical::half_plane(C::ZERO)), scatter(&region, 1.0, 50));
    for (&z, w) in points.iter().zip(half_plane.eval(&points)) {
        assert_near(w, (exact(z) - exact(alpha).re) / exact(alpha).im, 1e-10 * w.norm().max(1.0));
    }
    assert_inverts(&half_plane, &points);
}

#[test]
fn a_hole_near_the_end_of_a_half_plane_does_not_loosen_the_tolerance_elsewhere() {
    // The small hole's image lies about 2,000 away, and it changes the map by less than 1e-11.
    let sector = || Curve::path(&format!("M 0 0 L 1 0 A 1 1 0 0 1 0.5 {} Z", 0.75_f64.sqrt()));
    let triangle = || polygon(&[[0.7, 0.1], [0.8, 0.12], [0.72, 0.15]]);
    let region =
        |holes: Vec<Curve>| Region::bounded(sector(), holes).unwrap().with_alpha(C::from_polar(0.6, 0.5)).unwrap();
    let with_far = region(vec![triangle(), Curve::circle(C::from_polar(0.05, 0.5), 1e-8)]);
    let (points, onto) = ([c(0.7, 0.1), c(0.8, 0.12), c(0.72, 0.15), c(0.9, 0.0)], Canonical::half_plane(C::ZERO));
    let plain = map(&region(vec![triangle()]), onto.clone()).eval(&points);
    for tolerance in [1e-3, 1e-6, 1e-9] {
        let images = Solver::new().tolerance(tolerance).canonical(&with_far, &onto).unwrap().eval(&points);
        images.iter().zip(&plain).for_each(|(&w, &exact)| assert_near(w, exact, tolerance * exact.norm().max(1.0)));
    }
}

/// Each curve's image lies along its slit and reaches both ends, the derivative is the values', and the inverse returns.
fn assert_is_slit_map(map: &CanonicalMap, is_logarithmic: bool, angle: impl Fn(Boundary) -> f64) {
    let region = map.region();
    for slit in map.slits() {
        let curve =
            if let Boundary::Hole(hole) = slit.boundary() { &region.holes()[hole] } else { region.outer().unwrap() };
        // A slit has two sides.
        let points = (0..2000).map(|j| curve.point(TAU * (f64::from(j) + 0.3) / 2000.0));
        let points: Vec<C> = points.flat_map(|z| [z + c(0.0, 1e-13), z - c(0.0, 1e-13)]).collect();
        let (middle, turn) = (slit.point(0.5), C::cis(-angle(slit.boundary())));
        let straight = |w: C| turn * if is_logarithmic { (w / middle).ln() } else { w - middle };
        let (ways, half): (Vec<C>, _) =
            (map.eval(&points).into_iter().map(straight).collect(), straight(slit.ends()[1]).re);
        assert!(ways.iter().all(|way| way.im.abs() < 1e-9 && way.re.abs() < half + 1e-9), "{slit:?} in {map:?}");
        assert!(
            [-1.0, 1.0].iter().all(|sign| ways.iter().any(|way| sign * way.re > 0.999 * half)),
            "{slit:?} in {map:?}"
        );
    }
    let points = scatter(region, 2.0, 200);
    let [ahead, behind] = [1e-6, -1e-6].map(|step| map.eval(&points.iter().map(|z| z + step).collect::<Vec<_>>()));
    for ((ahead, behind), slope) in ahead.iter().zip(behind).zip(map.derivative(&points)) {
        assert_near((ahead - behind) / 2e-6, slope, 1e-6 * slope.norm().max(1.0));
    }
    assert_inverts(map, &points);
    // The third hole is a slit, whose points have two images.
    let mut images = map.eval(&rim(region, 15));
    images.drain(30..45);
    for (&w, again) in images.iter().zip(map.eval(&map.inverse(&images))) {
        assert_near(again, w, 1e-9 * w.norm().max(1.0));
    }
}

fn holes() -> [Curve; 3] {
    [
        polygon(&[[0.5, -0.9], [1.5, -0.5], [0.6, -0.1]]),
        Curve::ellipse(c(-1.0, -0.5), [0.5, 0.2], 1.0),
        Curve::slit([c(-1.4, 0.6), c(-0.8, 1.0), c(-0.5, 0.7)]),
    ]
}

#[test]
fn every_form_straightens_corners_ellipses_and_slits_each_at_its_own_angle() {
    let outer = polygon(&[[-2.0, -1.5], [2.0, -1.5], [2.0, 0.5], [0.5, 0.5], [0.5, 1.5], [-2.0, 1.5]]);
    let (alpha, zero) = (c(0.0, 0.1), c(-0.2, -1.0));
    let bounded = Region::bounded(outer, holes()).unwrap().with_alpha(alpha).unwrap();
    let (unbounded, odd) = (Region::unbounded(holes()).unwrap(), Boundary::Hole(2));
    for (region, onto, is_logarithmic, angle) in [
        (&unbounded, Canonical::parallel(0.3), false, 0.3),
        (&unbounded, Canonical::radial(zero), true, 0.0),
        (&bounded, Canonical::parallel(-2.0).pole(alpha), false, -2.0),
        (&bounded, Canonical::spiral(zero, 0.9).pole(alpha), true, 0.9),
        (&bounded, Canonical::disc(), true, FRAC_PI_2),
        (&bounded, Canonical::annulus(1), true, FRAC_PI_2),
        (&bounded, Canonical::half_plane(c(0.5, 0.5)).angle(0.2), false, 0.2),
        (&bounded, Canonical::strip([c(-2.0, 0.0), c(2.0, 0.5)]), false, 0.0),
    ] {
        let map = map(region, onto.slit_angle(odd, 1.1));
        assert_is_slit_map(&map, is_logarithmic, |curve| if curve == odd { 1.1 } else { angle });
        let (images, center) = (map.eval(&rim(region, 15)), map.eval(&[alpha])[0]);
        match (map.alpha(), map.inner_radius(), is_logarithmic) {
            (None, ..) => {}
            (_, inner, true) => {
                images[45..].iter().for_each(|w| assert_near(w.norm(), 1.0, 1e-10));
                inner.inspect(|&radius| images[15..30].iter().for_each(|w| assert_near(w.norm(), radius, 1e-10)));
                assert_near(center, if inner.is_some() { center.norm() } else { 0.0 }, 1e-14);
            }
            _ => {
                assert!(
                    images[45..].iter().all(|w| w.im.abs().min((w.im - 1.0).abs()) < 1e-10 * w.norm().max(1.0)),
                    "{images:?}"
                );
                assert!(center.re.abs() < 1e-14 && center.im > 0.0 && center.im < 1.0 + 1e-14);
                assert!(map.inverse(&[c(0.0, -0.01), c(f64::NAN, 0.0)]).iter().all(|z| z.is_nan()));
            }
        }
    }
}

#[test]
fn the_normalisations_hold_behind_the_openings() {
    let (pole, step) = (c(-0.9, 0.6), c(1e-4, 1e-4));
    let bounded = Region::bounded(Curve::circle(C::ZERO, 3.0), holes()).unwrap();
    for region in [&bounded, &Region::unbounded(holes()).unwrap()] {
        let around = [pole + step, pole + C::I * step, pole - step, pole - C::I * step];
        let straight = map(region, Canonical::parallel(0.0).pole(pole)).eval(&around);
        assert_near(straight.iter().sum::<C>(), 0.0, 1e-7);
        for images in [straight, map(region, Canonical::circular(C::ZERO).pole(pole)).eval(&around)] {
            assert_near(images.iter().zip(around).map(|(w, z)| w * (z - pole)).sum::<C>(), 4.0, 1e-9);
        }
    }
}

#[test]
fn a_strip_follows_a_channel_that_winds_round_its_end() {
    let arm = |radius: f64, start: f64, turn: f64| {
        koebe::Piece::from_fn(move |s| radius * (c(0.2, 1.0) * (start + turn * s)).exp())
    };
    let (inner, outer) = (arm(1.0, 4.0 * PI, -4.0 * PI), arm(2.0, 0.0, 4.0 * PI));
    let ends =
        [(&inner, &outer), (&outer, &inner)].map(|(from, to)| koebe::Piece::line(from.point(1.0), to.point(0.0)));
    let region = Region::bounded(Curve::from_pieces([ends[0].clone(), outer, ends[1].clone(), inner]), []).unwrap();
    let strip = map(&region, Canonical::strip(ends.map(|end| end.point(0.5))));
    // Far from its ends the channel is a straight one in log z.
    let logarithms = [c(0.1, 0.0) + c(0.2, 1.0) * 6.0, c(0.6, 0.0) + c(0.2, 1.0) * 7.0];
    let images = strip.eval(&logarithms.map(C::exp));
    assert_near(images[1] - images[0], (logarithms[1] - logarithms[0]) * c(0.2, -1.0) / 2f64.ln(), 1e-9);
}

#[test]
fn hundreds_of_holes_keep_to_their_slits() {
    let hole =
        |k: u32| Curve::ellipse(c(f64::from(k % 20), f64::from(k / 20)) - c(9.5, 9.5), [0.35, 0.2], 2.4 * f64::from(k));
    let region = Region::unbounded((0..400).map(hole)).unwrap();
    let map = map(&region, Canonical::parallel(0.0));
    for (images, slit) in map.eval(&rim(&region, 5)).chunks(5).zip(map.slits()) {
        images.iter().for_each(|w| assert_near(w.im, slit.ends()[0].im, 2e-9));
    }
    assert_inverts(&map, &scatter(&region, 11.0, 3000));
}

#[test]
fn points_that_are_not_where_they_belong_are_refused_with_the_cause() {
    let (ring, outside) = (annulus(), Region::unbounded(holes()).unwrap());
    for (region, onto, words) in [
        (&ring, Canonical::parallel(0.0), "needs a pole"),
        (
            &ring,
            Canonical::parallel(0.0).pole(c(0.1, 0.0)),
            "pole at (0.1, 0.0) is not inside the region, but in hole 0",
        ),
        (&ring, Canonical::radial(C::ONE).pole(c(0.5, 0.0)), "zero at (1.0, 0.0) is on the boundary"),
        (&ring, Canonical::radial(c(0.5, 0.0)).pole(c(0.5, 0.0)), "must differ"),
        (&ring, Canonical::disc().pole(c(0.5, 0.0)), "has a pole"),
        (&ring, Canonical::disc().angle(f64::NAN), "angle is NaN"),
        (&ring, Canonical::disc().slit_angle(Boundary::Outer, 1.0), "does not become a slit"),
        (&ring, Canonical::annulus(1), "no hole 1"),
        (&ring, Canonical::half_plane(c(0.25, 0.0)), "not on the outer curve, whose nearest point is (1.0,"),
        (&ring, Canonical::half_plane(c(f64::NAN, 0.0)), "not on the outer curve"),
        (&ring, Canonical::strip([C::I; 2]), "must differ"),
        (&ring, Canonical::rectangle([C::ONE, -C::I, -C::ONE, C::I]), "run clockwise"),
        (&ring, Canonical::rectangle([C::ONE, -C::ONE, C::I, -C::I]), "out of order"),
        (&ring, Canonical::rectangle([C::ONE, C::I, C::I, -C::I]), "twice"),
        (&ring, Canonical::rectangle([C::ONE, C::I, -C::ONE, -C::I]).angle(0.0), "vertical"),
        (&outside, Canonical::disc(), "outer curve"),
    ] {
        let error = Solver::new().canonical(region, &onto).unwrap_err();
        let is_refusal = matches!(error, Error::InvalidInput(_) | Error::NotApplicable(_));
        assert!(is_refusal && error.to_string().contains(words), "{error:?}");
    }
}
