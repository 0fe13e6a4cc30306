use koebe::{Circle, Complex64 as C, Curve, Error, PrimeFunction, Region, Solver};

use crate::assert_near;
use crate::common::c;

fn circle(x: f64, y: f64, radius: f64) -> Circle {
    Circle { center: c(x, y), radius }
}

#[test]
fn an_annulus_has_its_product_on_both_sides_of_the_unit_circle_and_up_to_every_circle() {
    let q: f64 = 0.4;
    let prime = PrimeFunction::new(&[circle(0.0, 0.0, q)]).unwrap();
    let factors = |z: C, a: C| (1..30).map(|n| q.powi(2 * n)).map(move |p| (p, 1.0 - p * z / a, 1.0 - p * a / z));
    let radii = [q, q + 1e-6, 0.7, 1.0 - 1e-6, 1.0, 1.0 + 1e-6, 1.6, 1.0 / q - 1e-6, 1.0 / q];
    let points: Vec<C> =
        radii.iter().flat_map(|&r| [1.0, 1.0 + 1e-6, -2.0].map(|angle| C::from_polar(r, angle))).collect();
    for a in radii.map(|r| C::from_polar(r, 1.0)) {
        let section = prime.at(a).unwrap();
        assert!(section.error_estimate() <= 1e-10);
        for ((&z, value), slope) in points.iter().zip(section.eval(&points)).zip(section.derivative(&points)) {
            let product: C = factors(z, a).map(|(p, first, second)| first * second / (1.0 - p).powi(2)).product();
            // Beside a zero of the product, rounding z and a costs it digits.
            assert_near(value, (z - a) * product, 1e-10 * value.norm() + 1e-14);
            let rate: C = factors(z, a).map(|(p, first, second)| p * a / (z * z * second) - p / (a * first)).sum();
            if rate.norm() < 1e3 {
                assert_near(slope, product * (1.0 + (z - a) * rate), 1e-8);
            }
        }
    }
}

#[test]
fn two_discs_have_the_value_of_the_long_product_and_none_has_the_difference() {
    let prime = PrimeFunction::new(&[circle(0.5, 0.0, 0.1), circle(0.0, 0.5, 0.1)]).unwrap();
    assert_near(
        prime.at(C::ONE).unwrap().eval(&[c(-0.5, -0.5)])[0].powi(2),
        c(2.397_548_122_22, 1.761_643_775_47),
        1e-10,
    );
    let plain = PrimeFunction::new(&[]).unwrap().at(C::ZERO).unwrap();
    assert_eq!(plain.eval(&[c(0.3, 0.1), c(5.0, 0.0), C::ZERO]), [c(0.3, 0.1), c(5.0, 0.0), C::ZERO]);
}

#[test]
fn a_hundred_circles_keep_the_symmetry_and_the_transformation_law() {
    let place = |k: u32| 0.125 * (f64::from(k) - 4.5);
    let circles: Vec<Circle> =
        (0..100).map(|k| circle(place(k % 10), place(k / 10), 0.03 + 0.002 * f64::from(k % 7))).collect();
    let prime = PrimeFunction::with_solver(&circles, Solver::new().tolerance(1e-9)).unwrap();
    let Circle { center, radius } = circles[34];
    let points = [c(0.0, 0.0), center + C::from_polar(radius + 1e-6, 2.0), c(0.3, 1.1), C::cis(4.0)];
    let sections = points.map(|a| prime.at(a).unwrap());
    let values = sections.each_ref().map(|section| section.eval(&points));
    for (j, k) in (0..4).flat_map(|j| (0..j).map(move |k| (j, k))) {
        assert_near(values[j][k] / values[k][j], -1.0, 2e-9);
    }
    // θ takes the reflected circle onto the circle, and multiplies ω(z, a)/ω(z, b) by a constant.
    let reflected = [0.3, 2.0, 4.0, 5.5].map(|angle| (center + C::from_polar(radius, angle)).conj().inv());
    let moved = reflected.map(|z| center + radius * radius * z / (1.0 - center.conj() * z));
    let factors = sections.each_ref().map(|section| {
        section
            .eval(&moved)
            .iter()
            .zip(section.eval(&reflected))
            .map(|(after, before)| after / before)
            .collect::<Vec<_>>()
    });
    for (section, point) in [(2, 1), (2, 2), (3, 1), (3, 3)] {
        assert_near(factors[section][point] / factors[0][point] * factors[0][0] / factors[section][0], 1.0, 8e-9);
    }
    // The factor itself is √θ′ times an exponential whose modulus is constant on the circle.
    let size = |point: usize| (factors[0][point] * (1.0 - center.conj() * reflected[point])).norm();
    (1..4).for_each(|point| assert_near(size(point) / size(0), 1.0, 4e-9));
}

#[test]
fn a_map_gives_the_prime_function_of_its_circles_and_bad_places_are_refused() {
    let hole = || [Curve::ellipse(c(0.5, 0.0), [0.3, 0.1], 1.0)];
    let map = Solver::new().solve(&Region::bounded(Curve::circle(C::ZERO, 1.0), hole()).unwrap()).unwrap();
    let (prime, center) = (map.prime_function().unwrap(), map.circles()[0].center);
    assert_eq!(prime.circles(), map.circles());
    let section = prime.at(C::ZERO).unwrap();
    assert_near(section.derivative(&[C::ZERO])[0], 1.0, 1e-14);
    assert!(section.eval(&[center, center.conj().inv(), f64::INFINITY.into()]).iter().all(|value| value.is_nan()));
    for a in [center, center.conj().inv(), f64::NAN.into()] {
        assert!(matches!(prime.at(a), Err(Error::InvalidInput(_))));
    }
    assert!(matches!(PrimeFunction::new(&[circle(0.9, 0.0, 0.2)]), Err(Error::Region(_))));
    let outside = Solver::new().solve(&Region::unbounded(hole()).unwrap()).unwrap();
    assert!(matches!(outside.prime_function(), Err(Error::NotApplicable(_))));
}
