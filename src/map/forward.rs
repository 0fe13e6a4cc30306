//! ω and ω′ at points of the region.

use num_complex::Complex64;
use rayon::prelude::*;

use super::circular_map::CircularMap;
use crate::Result;
use crate::boundary::Interpolant;
use crate::geometry::{Foot, Location};
use crate::numerics::{NOWHERE, Precise};
use crate::sums::{Field, Points, Sums};

/// Beyond this distance in the solver's plane the displacement is far below rounding, and the
/// squares in a sum could overflow.
const FAR: f64 = 1e30;
/// Parallel loops over points take at least this many each.
pub(super) const GRAIN: usize = 4096;

/// `u`, or a stand-in if it is [`FAR`] or not finite.
pub(super) fn bring_in(u: Precise) -> Precise {
    if u.high.l1_norm() < FAR { u } else { Complex64::new(FAR, 0.0).into() }
}

/// A point that is on the boundary to rounding stays as it is, since next to a corner even an ulp shows.
pub(super) fn onto_boundary(z: Complex64, foot: &Foot) -> Complex64 {
    const ROUNDING: f64 = 32.0 * f64::EPSILON;
    if foot.distance <= ROUNDING * z.l1_norm().max(1.0) { z } else { foot.point }
}

impl CircularMap {
    /// ω, and ω′ if asked for, in the caller's coordinates.
    pub(crate) fn forward(&self, sums: &dyn Sums, points: &[Complex64], derivatives: bool) -> Result<Field> {
        let frame = self.region.frame();
        let local: Vec<Complex64> = points.iter().map(|&z| frame.to_local(z)).collect();
        let locations = self.region.locate(&local);
        let inside: Vec<(usize, Precise)> = (locations.iter().enumerate())
            .filter_map(|(i, location)| match location {
                Location::Inside => Some((i, local[i].into())),
                Location::Near(foot) => Some((i, onto_boundary(local[i], foot).into())),
                Location::Outside => None,
            })
            .collect();
        let field = self.local_forward(sums, &inside.iter().map(|(_, z)| *z).collect::<Vec<_>>(), derivatives)?;
        let mut all = Field {
            values: vec![NOWHERE; points.len()],
            derivatives: vec![NOWHERE; if derivatives { points.len() } else { 0 }],
        };
        for (k, &(i, _)) in inside.iter().enumerate() {
            all.values[i] = self.to_image(match &locations[i] {
                Location::Near(foot) => self.keep_in_image(field.values[k], foot.curve),
                _ => field.values[k],
            });
            if derivatives {
                all.derivatives[i] = field.derivatives[k] * self.derivative_scale();
            }
        }
        Ok(all)
    }

    /// Puts `w` on the circle of curve `index` if it lies beyond. Next to a corner, a point that is outside
    /// by a rounding error has an image far more so.
    fn keep_in_image(&self, w: Complex64, index: usize) -> Complex64 {
        let circle = self.local_circle(index);
        let is_hole = index < self.circles.len();
        if (circle.distance(w) < 0.0) == is_hole { circle.nearest(w) } else { w }
    }

    /// The same between the frames, for points known to be in the closed region.
    pub(super) fn local_forward(&self, sums: &dyn Sums, points: &[Precise], derivatives: bool) -> Result<Field> {
        let (inversion, nodes) = (self.solution.inversion, &self.solution.nodes);

        let in_plane = points.par_iter().with_min_len(GRAIN);
        let (high, low): (Vec<Complex64>, Vec<Complex64>) = if nodes.low.is_empty() {
            (in_plane.map(|z| bring_in(inversion.point(z.high).into()).high).collect(), Vec::new())
        } else {
            in_plane.map(|&z| bring_in(inversion.precise_point(z))).map(|u| (u.high, u.low)).unzip()
        };
        let map = Interpolant::between(sums, nodes, &self.solution.images, self.accuracy());
        let mut field = map.anywhere(Points { high: &high, low: &low }, derivatives)?;
        for (i, z) in points.iter().enumerate() {
            let (displacement, slope) = (field.values[i], 1.0 + field.derivatives.get(i).unwrap_or(&Complex64::ZERO));
            let (value, derivative) = match (inversion.alpha, self.outer_circle()) {
                (Some(alpha), Some(outer)) => {
                    // R/(u + d − c) with u = 1/x, in a form that holds at x = 0.
                    let x = z.high - alpha;
                    let reciprocal = (1.0 + x * (displacement - outer.center)).inv();
                    (outer.radius * x * reciprocal, outer.radius * slope * reciprocal * reciprocal)
                }
                _ => (z.high + displacement, slope),
            };
            field.values[i] = value;
            if derivatives {
                field.derivatives[i] = derivative;
            }
        }
        Ok(field)
    }
}
