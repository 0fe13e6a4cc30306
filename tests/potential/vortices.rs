//! The velocity at point vortices and sources, by the method of images.

use std::f64::consts::{PI, TAU};

use koebe::{Complex64 as C, Curve, FlowConditions, Region, Solver};

use crate::common::exact::Exact;
use crate::common::{c, rectangle};
use crate::{assert_near, outside, solve, unit_circle};

/// The velocity of a flow at a singularity as the mean over a small circle, to which the singularity adds nothing.
fn mean_around(velocity: impl Fn(C) -> C, center: C, radius: f64) -> C {
    (0..40).map(|k| velocity(center + C::from_polar(radius, TAU * f64::from(k) / 40.0))).sum::<C>() / 40.0
}

#[test]
fn a_vortex_in_a_disc_moves_with_its_image_whatever_alpha() {
    let disc = Region::bounded(unit_circle(), []).unwrap();
    for alpha in [c(-0.5, 0.0), c(0.0, 0.0), c(0.5, 0.0), c(0.5, 1e-9), c(0.2, 0.9)] {
        let map = solve(disc.with_alpha(alpha));
        for x in [0.5, 0.0, 0.9999] {
            let flow = FlowConditions::new().vortex(x.into(), 1.0).solve(&map).unwrap();
            let exact = c(0.0, -x / (TAU * (1.0 - x * x)));
            assert_near(flow.velocity(&[x.into()])[0], exact, 1e-10 * exact.norm().max(1.0));
        }
        let flow = FlowConditions::new().vortex(c(0.5, 0.0), 1.0).solve(&map).unwrap();
        assert_near(flow.velocity(&[c(0.5, 0.0)])[0], c(0.0, -1.0 / (3.0 * PI)), 1e-11);
        for offset in (3..17).map(|k| (0.5 + 0.1f64.powi(k)) - 0.5) {
            let exact = (c(0.0, 1.0 / offset - 1.0 / (offset - 1.5)) / TAU).conj();
            assert_near(flow.velocity(&[c(0.5 + offset, 0.0)])[0] / exact, 1.0, 1e-9);
        }
    }
}

#[test]
fn vortices_and_sources_beside_an_ellipse_a_plate_and_a_lens() {
    let ellipse = |w: C| (w + 0.5 / w, 1.0 - 0.5 / (w * w));
    let bodies = [
        Exact {
            region: Region::unbounded([Curve::ellipse(C::ZERO, [1.5, 0.5], 0.0)]).unwrap(),
            circles: Vec::new(),
            inverse: Box::new(ellipse),
        },
        Exact::plate(0.0, 0.0, Vec::new()),
        Exact::lens(1.5, Vec::new(), false),
        Exact::lens(1.9, Vec::new(), false),
    ];
    for Exact { region, inverse, .. } in bodies {
        let map = solve(Ok(region));
        for image in [c(0.7, 1.5), c(1.1, 0.02), C::from_polar(1.01, 2.0), c(-30.0, 5.0)] {
            for (circulation, strength) in [(2.0, 0.0), (0.0, 2.0), (-1.0, 3.0)] {
                let (z, charge) = (inverse(image).0, c(strength, circulation) / TAU);
                let conditions = FlowConditions::new().stream(1.0, 0.0).vortex(z, circulation).source(z, strength);
                // dW/dw by the circle theorem. Its integral over z(w) − z is that of dW/dz over the same.
                let derivative = |w: C| {
                    1.0 - w.powi(-2) + charge / (w - image) + charge.conj() * ((w - image.conj().inv()).inv() - w.inv())
                };
                let integrand = |w: C| derivative(w) * (w - image) / (inverse(w).0 - z);
                let exact = mean_around(integrand, image, 0.4 * (image.norm() - 1.0)).conj();
                let velocity = conditions.solve(&map).unwrap().velocity(&[z])[0];
                assert_near(velocity, exact, 1e-9 * exact.norm().max(1.0));
            }
        }
    }
}

#[test]
fn a_vortex_in_the_middle_of_a_square_is_at_rest_at_any_scale() {
    for size in [1.0, 1e100, 1e-100] {
        let map = solve(Region::bounded(rectangle(size, size), []).unwrap().with_alpha(size * c(0.6, -0.3)));
        let flow = FlowConditions::new().vortex(C::ZERO, size).solve(&map).unwrap();
        assert_near(flow.velocity(&[C::ZERO])[0], 0.0, 1e-10);
    }
}

#[test]
fn a_vortex_among_many_slits_has_the_mean_velocity_of_its_surroundings() {
    let slits =
        || (0..16).map(|k| Curve::slit([c(0.0, 0.0), c(0.6, 0.3)].map(|z| z + c(f64::from(k % 4), f64::from(k / 4)))));
    let bent = Curve::slit([c(-1.0, 1.0), c(-1.0, -1.0), c(1.0, -1.0)]);
    let bounded = Region::bounded(Curve::circle(c(2.0, 2.0), 5.0), slits().chain([bent])).unwrap();
    for map in [outside(slits()), Solver::new().solve(&bounded).unwrap()] {
        let points = [c(1.3, 1.65), c(-0.5, -0.5)];
        let flow = FlowConditions::new().vortex(points[0], 1.0).vortex(points[1], -2.0).solve(&map).unwrap();
        for z in points {
            assert_near(flow.velocity(&[z])[0], mean_around(|z| flow.velocity(&[z])[0], z, 0.15), 1e-9);
        }
    }
}
