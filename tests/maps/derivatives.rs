//! ω′ and (ω⁻¹)′ from 1e-3 to 1e-15 away from corners, tips and cusps, against closed forms.

use std::f64::consts::{PI, TAU};

use koebe::{Complex64 as C, Curve, Region};

use crate::common::exact::Exact;
use crate::common::{c, rectangle, worst};
use crate::solve;

/// A region with a corner, and its map.
struct Wedge {
    region: Region,
    corner: C,
    /// The direction of the bisector, and the region's angle.
    bisector: C,
    angle: f64,
    /// ω and ω′.
    map: Box<dyn Fn(C) -> [C; 2]>,
}

/// Kármán and Trefftz's map of the inside or the outside of two arcs that meet at the angle `power` × π.
fn lens(power: f64, bounded: bool) -> Wedge {
    let (corner, side) = if bounded { (1.0 / power, -1.0) } else { (power, 1.0) };
    let map = move |z: C| {
        let v = (side * (z - corner) / (z + corner)).powf(1.0 / power);
        let derivative = 4.0 * side * corner * v / (power * (z - corner) * (z + corner) * (1.0 - side * v).powi(2));
        [(1.0 + side * v) / (1.0 - side * v), derivative]
    };
    let region = if power == 2.0 {
        Region::unbounded([Curve::slit([c(-2.0, 0.0), c(2.0, 0.0)])]).unwrap()
    } else {
        Exact::lens(power, Vec::new(), bounded).region
    };
    Wedge { region, corner: corner.into(), bisector: side.into(), angle: power * PI, map: Box::new(map) }
}

/// A sector of the unit disc about 1 + i, with the angle `power` × π. It goes to a half disc, and then to a half plane.
fn sector(power: f64) -> Wedge {
    let (corner, half) = (c(1.0, 1.0), C::cis(0.5 * power * PI));
    let rim = [0.5 * half.conj(), half.conj(), C::ONE, half, 0.5 * half];
    let curve = Curve::arcs([C::ZERO].into_iter().chain(rim).map(|z| corner + z));
    let to_half_plane = move |z: C| {
        let s = (z - corner).powf(1.0 / power);
        [2.0 * s / (1.0 - s * s), 2.0 * (1.0 + s * s) / (1.0 - s * s).powi(2) * s / (power * (z - corner))]
    };
    let alpha = corner + 0.6;
    let map = move |z: C| {
        let ([t, derivative], a) = (to_half_plane(z), to_half_plane(alpha)[0]);
        [(t - a) / (t + a), 2.0 * a * derivative / (t + a).powi(2)]
    };
    let region = Region::bounded(curve, []).unwrap().with_alpha(alpha).unwrap();
    Wedge { region, corner, bisector: C::ONE, angle: power * PI, map: Box::new(map) }
}

/// Joukowski's airfoil as one loop, with the cusp at 2.
fn airfoil() -> Wedge {
    let circle = |t: f64| -0.1 + 1.1 * C::cis(t);
    let map = |z: C| {
        let root = (z - 2.0).sqrt() * (z + 2.0).sqrt();
        [0.5 * (z + root), 0.5 * (1.0 + z / root)]
    };
    let region = Region::unbounded([Curve::from_fn(|t| circle(t) + circle(t).inv())]).unwrap();
    Wedge { region, corner: c(2.0, 0.0), bisector: C::ONE, angle: TAU, map: Box::new(map) }
}

impl Wedge {
    /// Points at this distance from the corner: on the bisector, off it, and next to the sides.
    fn points(&self, distance: f64) -> Vec<C> {
        let point = |share: f64| self.corner + self.bisector * C::from_polar(distance, share * self.angle);
        // Within rounding of a thin body, a point does not tell on which side it lies.
        [0.0, 0.3, -0.45, 0.49][..if distance > 5e-14 || self.angle < 1.8 * PI { 4 } else { 2 }]
            .iter()
            .copied()
            .map(point)
            .collect()
    }
}

/// The largest relative error; NaN if any value is.
fn error(values: &[C], exact: impl Iterator<Item = C>) -> f64 {
    values.iter().zip(exact).map(|(value, exact)| (value / exact - 1.0).norm()).fold(0.0, worst)
}

fn wedges() -> impl Iterator<Item = Wedge> {
    let sectors = [0.25, 0.5, 0.8, 0.99, 1.01, 1.25, 1.5, 1.9].map(sector);
    let lenses = [0.5, 0.9, 1.1, 1.5, 1.75, 1.9, 1.99, 2.0].map(|power| lens(power, power < 1.0));
    sectors.into_iter().chain(lenses).chain([airfoil()])
}

#[test]
fn the_derivative_keeps_its_digits_into_a_corner() {
    // The tolerance, and the error allowed where the region's angle is above π/2, and where it is not.
    for (tolerance, blunt, sharp) in [(1e-3, 3e-2, 5e-2), (1e-6, 1e-3, 1e-2), (1e-10, 1e-5, 1e-3)] {
        for wedge in wedges() {
            let map = solve(&wedge.region, tolerance);
            for k in 3..16 {
                let distance = 0.1f64.powi(k);
                let points = wedge.points(distance);
                let error = error(&map.derivative(&points), points.iter().map(|&z| (wedge.map)(z)[1]));
                // Rounding blurs a cusp that lies inside a piece.
                let rounding = if wedge.angle == TAU { 1e-15 / distance } else { 0.0 };
                let allowed = rounding.min(0.1) + if wedge.angle > 0.5 * PI { blunt } else { sharp };
                let holds = error < allowed || error.is_nan() && wedge.angle > 1.8 * PI && k >= 14;
                assert!(holds, "angle {}π, {tolerance:e}: {error:.0e} at 1e-{k}", wedge.angle / PI);
            }
            let at_corner = map.derivative(&[wedge.corner])[0];
            let is_large = at_corner.norm() > map.derivative(&wedge.points(1e-14))[0].norm();
            let is_loop = wedge.region.holes().iter().any(|hole| hole.corners().is_empty());
            assert!(if wedge.angle < PI { at_corner == C::ZERO } else { is_large || is_loop && at_corner.is_nan() });
        }
    }
}

#[test]
fn the_inverses_derivative_beside_a_prevertex_is_right_or_nan() {
    for (tolerance, wedge) in [1e-3, 1e-6, 1e-10].into_iter().flat_map(|t| wedges().map(move |wedge| (t, wedge))) {
        let (map, prevertex) = (solve(&wedge.region, tolerance), (wedge.map)(wedge.corner + 1e-300 * C::I)[0]);
        for z in (2..16).flat_map(|k| wedge.points(0.1f64.powi(k))) {
            let [w, derivative] = (wedge.map)(z);
            let (error, distance) =
                ((map.inverse_derivative(&[w])[0] * derivative - 1.0).norm(), (w - prevertex).norm());
            let may_be_nan = distance < 100.0 * tolerance || (z - wedge.corner).norm() < 1e-13;
            let allowed =
                (10.0 * tolerance / distance + 1e-15 / (z - wedge.corner).norm() + 10.0 * tolerance.sqrt()).min(0.1);
            let holds = error < allowed || error.is_nan() && may_be_nan;
            assert!(holds, "angle {}π, {tolerance:e}: {error:.0e} at {distance:.0e}", wedge.angle / PI);
        }
    }
}

#[test]
fn corners_too_sharp_or_too_crowded_for_any_digit_leave_the_derivative_small() {
    let wedge = lens(0.2, true);
    let (map, points) = (solve(&wedge.region, 1e-3), wedge.points(1e-3));
    assert!(map.derivative(&points).iter().all(|derivative| derivative.norm() < 1e-9));
    assert!(map.inverse_derivative(&map.eval(&points)).iter().all(|derivative| derivative.is_nan()));
    let channel = Region::bounded(rectangle(20.0, 0.5), []).unwrap().with_alpha(C::ZERO).unwrap();
    let points: Vec<C> = (1..16).map(|k| c(20.0, 0.5) - c(1.0, 1.0) * 0.1f64.powi(k)).collect();
    let derivatives = solve(&channel, 1e-10).derivative(&points);
    assert!(derivatives.iter().all(|derivative| derivative.norm() < 1e-9), "{derivatives:?}");
}

#[test]
fn the_inverses_derivative_on_a_circle_below_the_error_is_nan() {
    let region = Region::unbounded([rectangle(1.0, 1.0), Curve::ellipse(c(2.0, 0.0), [2e-6, 1e-6], 0.0)]).unwrap();
    let (rough, fine) = (solve(&region, 1e-3), solve(&region, 1e-10));
    let images = fine.eval(&[c(2.0, 1e-6), c(2.0, 0.1)]);
    assert_eq!(rough.unresolved_holes(), [1]);
    let derivatives = rough.inverse_derivative(&images);
    assert!(derivatives[0].is_nan() && (derivatives[1] - fine.inverse_derivative(&images)[1]).norm() < 1e-3);
}
