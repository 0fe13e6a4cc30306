//! Which values of the inverse cannot be trusted.
//!
//! ω is known only to its error, so ω⁻¹(w) may be any point whose image is that near to w. Where the derivative
//! suggests that such points lie far apart, a ring of points round the value is put through ω. That test holds at a
//! corner too, where ω′ is 0 and yet the points are close.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::circular_map::CircularMap;
use crate::Result;
use crate::numerics::{Circle, DiscTree, NOWHERE, length};
use crate::sums::{Field, Sums};

/// A value may be in doubt by this share of the region's size.
const MAX_DOUBT: f64 = 1e-3;
/// A map too rough for that anywhere may leave a doubt of this many times its own error.
const ROUGH_DOUBT: f64 = 30.0;
/// Where the map crowds, ω′ is mostly error. So a value is tested unless the derivative clears it by this factor.
const DERIVATIVE_MARGIN: f64 = 10.0;
const RING_POINTS: usize = 8;

impl CircularMap {
    /// Replaces by NaN those values of `inverse`, at `images` and between the frames, that cannot be trusted.
    pub(super) fn drop_doubtful(&self, sums: &dyn Sums, images: &[Complex64], inverse: &mut Field) -> Result<()> {
        let error = self.error_estimate.max(f64::EPSILON) * self.image_size;
        let size = self.region.bounds().size() / self.region.frame().scale;
        let reach = size * MAX_DOUBT.max(ROUGH_DOUBT * self.error_estimate);
        let is_clear = |i: usize| DERIVATIVE_MARGIN * error * length(inverse.derivatives[i]) <= reach;
        let suspects: Vec<usize> =
            (0..images.len()).filter(|&i| inverse.values[i].is_finite() && !is_clear(i)).collect();
        if suspects.is_empty() || reach >= size {
            return Ok(());
        }
        let around = |&i: &usize| {
            let z = inverse.values[i];
            (0..RING_POINTS).map(move |k| z + Complex64::from_polar(reach, TAU * k as f64 / RING_POINTS as f64))
        };
        let rings = self.bring_into_region(&suspects.iter().flat_map(around).collect::<Vec<_>>());
        let ring_images = self.local_forward(sums, &rings, false)?.values;
        for (&i, (ring, ring_images)) in
            suspects.iter().zip(rings.chunks(RING_POINTS).zip(ring_images.chunks(RING_POINTS)))
        {
            let mut rivals =
                ring.iter().zip(ring_images).filter(|(z, _)| length(z.high - inverse.values[i]) > 0.5 * reach);
            if rivals.any(|(_, w)| length(w - images[i]) <= error) {
                match self.corner_at(images[i], error)? {
                    Some(corner) => inverse.values[i] = corner,
                    None => (inverse.values[i], inverse.derivatives[i]) = (NOWHERE, NOWHERE),
                }
            }
        }
        Ok(())
    }

    /// The corner whose image is `w` to rounding, unless another's lies within `error`. A sharp corner flattens the
    /// map over a long stretch, but its own image still names it.
    fn corner_at(&self, w: Complex64, error: f64) -> Result<Option<Complex64>> {
        if self.indices.prevertices.get().is_none() {
            let curves = self.region.local().iter().enumerate();
            let places: Vec<_> =
                curves.flat_map(|(index, curve)| curve.corners().into_iter().map(move |t| (index, t))).collect();
            let images = self.boundary_images(places.iter().copied())?;
            // The inverse takes a point that lies beyond a circle by the map's error to be on it.
            let disc = |(&(index, _), w): (&(usize, f64), Complex64)| {
                let on_circle = self.local_circle(index).nearest(w);
                Circle { center: on_circle, radius: length(w - on_circle) }
            };
            let tree = DiscTree::new(&places.iter().zip(images).map(disc).collect::<Vec<_>>());
            _ = self
                .indices
                .prevertices
                .set((tree, places.iter().map(|&(index, t)| self.region.local()[index].point(t)).collect()));
        }
        Ok(self.indices.prevertices.get().and_then(|(tree, corners)| {
            let (corner, _) = tree.nearest(w, 4.0 * f64::EPSILON * w.l1_norm(), None)?;
            tree.nearest(w, error, Some(corner)).is_none().then(|| corners[corner])
        }))
    }
}
