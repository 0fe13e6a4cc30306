//! ω⁻¹ and its derivative at points of the image.
//!
//! Cauchy's formula on the images of the nodes gives a first value. Those nodes were placed for ω,
//! and only ω was checked, so each value is put through ω and corrected by Newton's method until it
//! returns to its point.

use num_complex::Complex64;
use rayon::prelude::*;

use super::circular_map::CircularMap;
use super::forward::{GRAIN, bring_in, onto_boundary};
use crate::Result;
use crate::boundary::Interpolant;
use crate::geometry::Location;
use crate::numerics::{Circle, DiscTree, NOWHERE, Precise, parallel};
use crate::sums::{Field, Sums};

/// A point counts as on a circle within this many error estimates, and `ROUNDING_SLACK`.
const SLACK: f64 = 4.0;
const ROUNDING_SLACK: f64 = 1e-13;
/// A first value stands if it misses by this share of the error estimate.
const FIRST_SETTLED: f64 = 0.1;
/// The same for a later value, or one held on the boundary.
const SETTLED: f64 = 0.5;
/// It needs one or two steps, but halves its step next to a corner.
const MAX_STEPS: usize = 24;
/// After this many steps a point that has not settled starts again, from the node with the nearest image.
const RESTART: usize = 4;

/// One point's search, between the frames.
#[derive(Clone, Copy)]
struct Search {
    index: usize,
    image: Complex64,
    /// The best point so far, with ω′ and the distance of its image.
    best: (Complex64, Complex64, f64),
    next: Complex64,
}

impl CircularMap {
    /// ω⁻¹ and (ω⁻¹)′ in the caller's coordinates.
    pub(crate) fn backward(&self, sums: &dyn Sums, images: &[Complex64], trusted_only: bool) -> Result<Field> {
        let frame = self.region.frame();
        let bounded = self.outer_circle().is_some();
        let size = self.image_size;
        let held = if bounded { 0.0 } else { 4.0 * f64::EPSILON * frame.origin.l1_norm() / frame.scale };
        let slack = (SLACK * self.error_estimate + ROUNDING_SLACK) * size + held;
        let tree = self.indices.circles.get_or_init(|| DiscTree::new(&self.local_circles));
        let (indices, local): (Vec<usize>, Vec<Complex64>) = (images.par_iter().enumerate().with_min_len(GRAIN))
            .filter_map(|(i, &w)| Some((i, self.in_image(tree, if bounded { w } else { frame.to_local(w) }, slack)?)))
            .unzip();
        let found = self.local_backward(sums, &local, trusted_only)?;
        let mut all = Field { values: vec![NOWHERE; images.len()], derivatives: vec![NOWHERE; images.len()] };
        for (k, &i) in indices.iter().enumerate() {
            all.values[i] = frame.to_user(found.values[k]);
            all.derivatives[i] = found.derivatives[k] / self.derivative_scale();
        }
        Ok(all)
    }

    /// `w` if it lies in the closed image, the nearest point of a circle if it is `slack` beyond that, or `None`.
    fn in_image(&self, tree: &DiscTree, w: Complex64, slack: f64) -> Option<Complex64> {
        let onto = |circle: &Circle| {
            let depth = circle.distance(w).abs();
            (depth <= slack.min(0.5 * circle.radius)).then(|| circle.nearest(w))
        };
        if !w.is_finite() {
            None
        } else if self.outer_circle().is_some() && w.norm_sqr() > 1.0 {
            onto(&Circle::UNIT)
        } else {
            tree.nearest(w, 0.0, None).map_or(Some(w), |(hole, _)| onto(&self.local_circles[hole]))
        }
    }

    /// The same between the frames, for points known to be in the closed image.
    pub(super) fn local_backward(&self, sums: &dyn Sums, images: &[Complex64], trusted_only: bool) -> Result<Field> {
        let guesses = self.first_values(sums, images)?;
        let mut field = Field { values: guesses.clone(), derivatives: vec![NOWHERE; images.len()] };
        let mut searches: Vec<Search> = (images.iter().zip(guesses).enumerate())
            .map(|(index, (&image, next))| Search { index, image, best: (next, NOWHERE, f64::INFINITY), next })
            .collect();
        let error = self.error_estimate * self.image_size;
        for step in 0..MAX_STEPS {
            if step == RESTART {
                self.restart(&mut searches);
            }
            let points = self.bring_into_region(&searches.iter().map(|search| search.next).collect::<Vec<_>>());
            let images = self.local_forward(sums, &points, true)?;
            let mut k = 0;
            searches.retain_mut(|search| {
                let (z, slope, miss) = (points[k].high, images.derivatives[k], images.values[k] - search.image);
                k += 1;
                let settled = if step == 0 && z == search.next { FIRST_SETTLED } else { SETTLED };
                if miss.norm() < search.best.2 {
                    search.best = (z, slope, miss.norm());
                    search.next = z - miss / slope;
                    (field.values[search.index], field.derivatives[search.index]) = (z, slope.inv());
                } else {
                    search.next = 0.5 * (search.next + search.best.0);
                }
                let (z, slope, miss) = search.best;
                let rounding = 2.0 * f64::EPSILON * (search.image.l1_norm() + z.l1_norm() * slope.l1_norm());
                miss.is_infinite() || miss > settled * error + rounding
            });
            if searches.is_empty() {
                break;
            }
        }
        if trusted_only {
            let lost =
                searches.iter().filter(|search| search.best.2 > SLACK * error + ROUNDING_SLACK * self.image_size);
            lost.for_each(|search| (field.values[search.index], field.derivatives[search.index]) = (NOWHERE, NOWHERE));
            self.drop_doubtful(sums, images, &mut field)?;
        }
        Ok(field)
    }

    fn first_values(&self, sums: &dyn Sums, images: &[Complex64]) -> Result<Vec<Complex64>> {
        let solution = &self.solution;
        let in_plane = |w: Complex64| self.outer_circle().map_or(w, |outer| outer.center + outer.radius / w);
        let targets: Vec<Complex64> = images.iter().map(|&w| bring_in(in_plane(w).into()).high).collect();
        let map = Interpolant::between(sums, &solution.images, &solution.nodes, self.accuracy());
        let displacements = map.anywhere(targets[..].into(), false)?.values;
        let back = |(&w, d): (&Complex64, Complex64)| match (solution.inversion.alpha, self.outer_circle()) {
            // α + 1/(c + R/w + d), in a form that holds at w = 0.
            (Some(alpha), Some(outer)) => alpha + w / (outer.radius + w * (outer.center + d)),
            _ => w + d,
        };
        Ok(images.iter().zip(displacements).map(back).collect())
    }

    /// Each point, or the boundary's nearest if it lies outside the region.
    pub(super) fn bring_into_region(&self, points: &[Complex64]) -> Vec<Precise> {
        parallel::map(points.len(), GRAIN, |index| {
            let z = if points[index].is_finite() { points[index] } else { Complex64::ZERO };
            match self.region.locate_one(z) {
                Location::Inside => z.into(),
                Location::Near(foot) => onto_boundary(z, &foot).into(),
                Location::Outside => {
                    self.region.nearest(z, f64::INFINITY, |_| true).map_or(z, |foot| foot.point).into()
                }
            }
        })
    }

    /// Where crowding has squeezed the nodes' images together, Cauchy's formula on them can land far off.
    fn restart(&self, searches: &mut [Search]) {
        let solution = &self.solution;
        let image = |w: Complex64| self.outer_circle().map_or(w, |outer| outer.radius / (w - outer.center));
        let tree = self
            .indices
            .node_images
            .get_or_init(|| DiscTree::of_points(solution.images.high.iter().map(|&w| image(w))));
        for search in searches {
            if let Some((node, _)) = tree.nearest(search.image, search.best.2, None) {
                search.next = solution.inversion.back(solution.nodes.high[node]);
            }
        }
    }
}
