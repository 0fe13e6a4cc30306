//! The map does not depend on where the region lies or on how it is written down.

use koebe::{Circle, Complex64, Curve, Region};

use crate::common::{self, c, circle_error, distance, example};
use crate::solve;

/// Example 4 and the three polygons under z → `factor` × z + `shift`, with their circles.
fn moved(factor: Complex64, shift: Complex64) -> [(Region, Vec<Circle>); 2] {
    let place = |z: Complex64| factor * z + shift;
    let ellipse = |hole: &Curve| {
        let center = 0.5 * (hole.point(0.0) + hole.point(std::f64::consts::PI));
        let semi_axes = [0.0, std::f64::consts::FRAC_PI_2].map(|t| (hole.point(t) - center).norm() * factor.norm());
        Curve::ellipse(place(center), semi_axes, factor.arg())
    };
    let polygon = |hole: &Curve| Curve::polygon(hole.corners().into_iter().map(|t| place(hole.point(t))));
    let (smooth, cornered) = (example(4), common::polygons3());
    let regions = [
        Region::unbounded(smooth.region.holes().iter().map(ellipse)),
        Region::unbounded(cornered.region.holes().iter().map(polygon)),
    ];
    let mut regions = regions.into_iter();
    [smooth, cornered].map(|reference| {
        let circle = |circle: &Circle| Circle { center: place(circle.center), radius: circle.radius * factor.norm() };
        (regions.next().unwrap().unwrap(), reference.circles.iter().map(circle).collect())
    })
}

#[test]
fn scaling_and_rotating() {
    for factor in [c(1e100, 0.0), c(1e-100, 0.0), Complex64::cis(1.0), Complex64::from_polar(3e-7, -2.0)] {
        for (region, circles) in moved(factor, Complex64::ZERO) {
            assert!(circle_error(&solve(&region, 1e-11), &circles) < 1e-10 * factor.norm(), "{factor}");
        }
    }
}

#[test]
fn shifting_by_a_million_sizes() {
    // Doubles there are 5e-10 apart.
    for (region, circles) in moved(Complex64::ONE, c(4e6, -3e6)) {
        assert!(circle_error(&solve(&region, 1e-11), &circles) < 1e-9);
    }
}

#[test]
fn a_bounded_map_follows_its_region() {
    let a = common::example1_alpha();
    for (scale, shift, error) in [(1e100, 0.0, 1e-11), (1e-100, 0.0, 1e-11), (1.0, 1e6, 1e-9)] {
        let place = |z: Complex64| z * scale + shift;
        let [outer, hole] =
            [1.0, 8.0 / (13.0 + 105f64.sqrt())].map(|radius| Curve::circle(place(Complex64::ZERO), radius * scale));
        let map = solve(&Region::bounded(outer, [hole]).unwrap().with_alpha(place(c(a, 0.0))).unwrap(), 1e-11);
        let (z, w) = (c(0.1, 0.7), (c(0.1, 0.7) - a) / (1.0 - a * c(0.1, 0.7)));
        assert!(distance(&map.eval(&[place(z)]), &[w]) < error);
        assert!(distance(&map.inverse(&[w]), &[place(z)]) < error * scale);
        assert!((map.derivative(&[place(z)])[0] * scale - (1.0 - a * a) / (1.0 - a * z).powi(2)).norm() < 10.0 * error);
    }
}

#[test]
fn reversing_reordering_and_moving_the_start() {
    let reference = common::polygons3();
    let holes = reference.region.holes().iter().rev().map(|hole| {
        let mut vertices: Vec<Complex64> = hole.corners().into_iter().rev().map(|t| hole.point(t)).collect();
        vertices.rotate_left(2);
        Curve::polygon(vertices)
    });
    let circles: Vec<Circle> = reference.circles.iter().rev().copied().collect();
    assert!(circle_error(&solve(&Region::unbounded(holes).unwrap(), 1e-11), &circles) < 1e-10);

    let reference = example(3);
    let rewrite = |curve: &Curve| Curve::from_fn(|t| curve.point(0.4 - t));
    let region =
        Region::bounded(rewrite(reference.region.outer().unwrap()), reference.region.holes().iter().rev().map(rewrite));
    let circles: Vec<Circle> = reference.circles.iter().rev().copied().collect();
    assert!(circle_error(&solve(&region.unwrap().with_alpha(c(-0.3, 0.0)).unwrap(), 1e-12), &circles) < 2e-12);
}
