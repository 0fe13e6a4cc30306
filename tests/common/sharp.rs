//! Regions with thin bodies, cusps and slits whose circular map is known exactly.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use koebe::{Circle, Complex64 as C, Curve, Piece};

use super::c;
use super::exact::{Exact, UNIT, on, region};

/// Joukowski's map with the critical points `a` and `b`, and its derivative.
fn joukowski([a, b]: [C; 2], w: C) -> (C, C) {
    let (arm, square) = (w - 0.5 * (a + b), (0.25 * (a - b)).powi(2) * 4.0);
    (w + square / arm, 1.0 - square / (arm * arm))
}

fn images(circles: &[Circle], inverse: &dyn Fn(C) -> (C, C)) -> Vec<Curve> {
    circles.iter().map(|circle| Curve::from_fn(|t| inverse(on(circle, t)).0)).collect()
}

impl Exact {
    /// The unit circle flattened to a body of this `thickness`, with a `camber`, among `others`. With no thickness it
    /// is a slit.
    pub fn plate(thickness: f64, camber: f64, others: Vec<Circle>) -> Self {
        let inverse = |w: C| joukowski([C::ONE, -C::ONE], w);
        let circle = Circle { center: c(0.0, camber), radius: 1f64.hypot(camber) + thickness };
        let mut holes = images(&others, &inverse);
        holes.push(match (thickness, camber) {
            (0.0, _) => Curve::slit_from_pieces([Piece::arc(c(-2.0, 0.0), c(0.0, 2.0 * camber), c(2.0, 0.0))]),
            _ => Curve::from_fn(|t| inverse(on(&circle, t)).0),
        });
        Self { region: region(None, holes), circles: [others, vec![circle]].concat(), inverse: Box::new(inverse) }
    }

    /// Each disc in turn is drawn out to a cusp.
    pub fn airfoils(circles: Vec<Circle>, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let through = |maps: &[[C; 2]], w: C| {
            let step = |(z, slope): (C, C), &ends: &[C; 2]| (joukowski(ends, z).0, slope * joukowski(ends, z).1);
            maps.iter().fold((w, C::ONE), step)
        };
        let mut maps = Vec::new();
        for circle in &circles {
            let (tail, share) = (TAU * rng.f64(), 0.3 + 0.5 * rng.f64());
            let nose = circle.center - share * circle.radius * C::cis(tail + 0.1 * rng.f64());
            maps.push([on(circle, tail), nose].map(|w| through(&maps, w).0));
        }
        let inverse = move |w: C| through(&maps, w);
        Self { region: region(None, images(&circles, &inverse)), circles, inverse: Box::new(inverse) }
    }

    /// The unit circle drawn out to `count` cusps: as the outer curve if `bounded`, and otherwise as a hole.
    pub fn cycloid(count: i32, others: Vec<Circle>, bounded: bool, with_joints: bool) -> Self {
        let power = if bounded { count + 1 } else { 1 - count };
        let inverse = move |w: C| (w - w.powi(power) / f64::from(power), 1.0 - w.powi(power - 1));
        let arch = |k: i32| Piece::from_fn(|s| inverse(C::cis(TAU * (f64::from(k) + s) / f64::from(count))).0);
        let curve =
            if with_joints { Curve::from_pieces((0..count).map(arch)) } else { images(&[UNIT], &inverse).remove(0) };
        let (mut holes, mut circles) = (images(&others, &inverse), others);
        if !bounded {
            holes.push(curve.clone());
            circles.push(UNIT);
        }
        Self { region: region(bounded.then_some(curve), holes), circles, inverse: Box::new(inverse) }
    }

    /// The unit disc with a crack from −1 to −`tip`: Koebe's function, scaled and inverted.
    pub fn cracked_disc(tip: f64, others: Vec<Circle>) -> Self {
        let scale = 4.0 * tip / (1.0 + tip).powi(2);
        let inverse = move |w: C| {
            // v = (1 + z)/(1 − z) has a real part of 0 or more, and on the crack the sign of w's imaginary part.
            let u = (1.0 + w) / (1.0 - w);
            let v = c(u.re.max(1e-300), u.im);
            let v = (scale * v * v + (1.0 - scale)).sqrt();
            ((v - 1.0) / (v + 1.0), 4.0 * scale * u / (v * (v + 1.0).powi(2) * (1.0 - w).powi(2)))
        };
        let (rim, end) = (|t: f64| C::cis(PI * t), c(-tip, 0.0));
        let outer = Curve::from_pieces([
            Piece::arc(-C::ONE, rim(-0.5), C::ONE),
            Piece::arc(C::ONE, rim(0.5), -C::ONE),
            Piece::line(-C::ONE, end),
            Piece::line(end, -C::ONE),
        ]);
        Self { region: region(Some(outer), images(&others, &inverse)), circles: others, inverse: Box::new(inverse) }
    }

    /// Those of [`Self::images`] whose points fix them to about 1e-13: not on a slit, where a point has two, nor beside a
    /// tip, where its rounding is magnified.
    pub fn distinct_images(&self, count: usize) -> Vec<C> {
        let is_clear = |w: &C| {
            self.circles.iter().chain([&UNIT]).all(|circle| ((w - circle.center).norm() - circle.radius).abs() > 1e-9)
        };
        self.images(count).into_iter().filter(|w| is_clear(w) && (self.inverse)(*w).1.norm() > 1e-2).collect()
    }
}
