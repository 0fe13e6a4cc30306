use std::f64::consts::{LN_2, PI};

use koebe::{Canonical, CanonicalMap, Complex64 as C, Curve, Error, Region, Solver};

use crate::common::{c, polygon, rectangle};
use crate::{assert_inverts, assert_near, map, rim, scatter};

fn quadrilateral(vertices: &[[f64; 2]], corners: [usize; 4], holes: Vec<Curve>) -> CanonicalMap {
    let corners = corners.map(|k| c(vertices[k][0], vertices[k][1]));
    map(&Region::bounded(polygon(vertices), holes).unwrap(), Canonical::rectangle(corners))
}

fn l_shape(a: f64, b: f64) -> [[f64; 2]; 6] {
    [[0.0, 0.0], [1.0 + a, 0.0], [1.0 + a, 1.0], [1.0, 1.0], [1.0, 1.0 + b], [0.0, 1.0 + b]]
}

#[test]
fn quadrilaterals_have_their_published_moduli_and_their_conjugates_the_reciprocals() {
    for (vertices, corners, modulus) in [
        (&[[0.0, 0.0], [1.0, 0.0], [7.0, 5.0], [-1.0, 2.0]][..], [0, 1, 2, 3], 1.173_365_891_585_53),
        (&[[0.0, 0.0], [1.0, 0.0], [8.0, 3.0], [-1.0, 1.0]], [0, 1, 2, 3], 0.718_534_280_248_98),
        (&l_shape(1.0, 1.0), [1, 2, 4, 5], 2.558_523_142_342_013),
        (&l_shape(40.0, 70.0), [1, 2, 4, 5], 111.0 - 2.0 / PI * LN_2),
    ] {
        assert_near(quadrilateral(vertices, corners, vec![]).modulus().unwrap() / modulus, 1.0, 1e-10);
        let turned = [1, 2, 3, 0].map(|k| corners[k]);
        assert_near(quadrilateral(vertices, turned, vec![]).modulus().unwrap() * modulus, 1.0, 1e-10);
    }
}

#[test]
fn a_rectangle_of_any_length_maps_to_itself_right_into_its_corners() {
    for height in [1.0, 0.01, 300.0] {
        let map = quadrilateral(&[[0.0, 0.0], [0.0, height], [1.0, height], [1.0, 0.0]], [0, 3, 2, 1], vec![]);
        let shares = [0.0, 1e-9, 1e-5, 0.3, 0.5, 1.0 - 1e-7, 1.0];
        let points: Vec<C> = shares.iter().flat_map(|&x| shares.map(|y| c(x, height * y))).collect();
        for ((&z, w), back) in points.iter().zip(map.eval(&points)).zip(map.inverse(&points)) {
            assert_near(w, z, 1e-10 * height.max(1.0));
            assert_near(back, z, 1e-10 * height.max(1.0));
        }
        assert_near(map.derivative(&[c(0.2, 0.9 * height)])[0], 1.0, 1e-9);
        assert!(map.eval(&[c(-0.1, 0.0)])[0].is_nan() && map.inverse(&[c(-0.1, 0.0)])[0].is_nan());
    }
}

#[test]
fn four_points_of_a_circle_make_a_square_whose_grid_is_symmetric() {
    let disc = Region::bounded(Curve::circle(C::ZERO, 1.0), []).unwrap();
    let map = map(&disc, Canonical::rectangle([C::ONE, C::I, -C::ONE, -C::I]));
    assert_near(map.modulus().unwrap(), 1.0, 1e-10);
    let (grid, diagonal) = (map.grid(3, 3).unwrap(), C::cis(0.25 * PI));
    let exact = [C::ONE, diagonal, C::I, diagonal.conj(), C::ZERO, C::I * diagonal, -C::I, -diagonal, -C::ONE];
    grid.iter().zip(exact).for_each(|(&z, exact)| assert_near(z, exact, 1e-10));
    assert_inverts(&map, &[scatter(&disc, 1.0, 100), rim(&disc, 20)].concat());
    assert!(matches!(map.grid(1, 5), Err(Error::InvalidInput(_))));
}

#[test]
fn a_square_with_an_insulating_square_has_the_resistance_root_three() {
    let region = Region::bounded(rectangle(0.5, 0.5), [rectangle(0.25, 0.25)]).unwrap();
    let map = map(&region, Canonical::rectangle([c(-0.5, -0.5), c(0.5, -0.5), c(0.5, 0.5), c(-0.5, 0.5)]));
    let (height, [bottom, top]) = (3f64.sqrt(), map.slits()[0].ends());
    assert_near(map.modulus().unwrap() / height, 1.0, 1e-10);
    assert_near(bottom + top, c(1.0, height), 2e-10);
    assert_near(map.eval(&[c(0.0, -0.25)])[0], bottom, 2e-10);
    assert_inverts(&map, &scatter(&region, 0.5, 100));
    assert!(map.grid(5, 8).unwrap().iter().all(|&z| region.contains(z)) && map.eval(&[C::ZERO])[0].is_nan());
}

#[test]
fn a_crack_across_a_channel_adds_its_exact_resistance_and_one_along_it_none() {
    let across = Curve::slit([c(0.25, 8.0), c(0.75, 8.0)]);
    let along = Curve::slit([c(0.3, 19.0), c(0.3, 19.5), c(0.3, 21.0)]);
    let map = quadrilateral(&[[0.0, 0.0], [1.0, 0.0], [1.0, 25.0], [0.0, 25.0]], [0, 1, 2, 3], vec![across, along]);
    // A centred crack of width b adds (2/π) ln sec(πb/2) squares.
    let added = LN_2 / PI;
    assert_near(map.modulus().unwrap() / (25.0 + added), 1.0, 1e-10);
    assert_near(map.slits()[1].ends()[0], c(0.3, 19.0 + added), 25e-10);
    assert_near(map.derivative(&[c(0.7, 20.0)])[0], 1.0, 1e-9);
}

#[test]
fn a_channel_that_is_too_long_for_holes_says_so() {
    for (half, tolerance) in [(30.0, 1e-14), (2000.0, 1e-10)] {
        let region = Region::bounded(rectangle(0.5, half), [Curve::circle(C::ZERO, 0.2)]).unwrap();
        let onto = Canonical::rectangle([c(-0.5, -half), c(0.5, -half), c(0.5, half), c(-0.5, half)]);
        let error = Solver::new().tolerance(tolerance).canonical(&region, &onto).unwrap_err();
        assert!(matches!(&error, Error::NotConverged(message) if message.contains("too long")), "{error}");
    }
}
