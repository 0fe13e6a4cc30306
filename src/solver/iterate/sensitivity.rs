//! How an error on one circle shows in the finished map.
//!
//! The iteration works in a plane where the region is unbounded (see [`Inversion`](crate::boundary::Inversion)).
//! An error there is scaled on its way to the image, and is amplified by a narrow gap: between
//! circles of reduced radius r, changing the gap g by ε shifts points along it by about ε √(r/g).

use rayon::prelude::*;

use crate::numerics::{Circle, DiscTree, diameter, length};
use crate::solver::circle_fit::CircleFit;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensitivity {
    /// Turns a length near this circle into a share of the image's size.
    pub(crate) scale: f64,
    /// At least 1.
    pub(crate) amplification: f64,
    /// To the nearest other circle; negative if they overlap.
    pub(crate) gap: f64,
    pub(crate) neighbour: Option<usize>,
    /// ln of the distance from the centre to the point where the two circles' reflections gather, in radii.
    pub(crate) decay: f64,
}

impl Sensitivity {
    /// One for each circle. If `bounded`, the last is the outer curve's.
    pub(crate) fn all(fits: &[CircleFit], bounded: bool) -> Vec<Self> {
        let circles: Vec<Circle> = fits.iter().map(|fit| fit.circle).collect();
        let tree = DiscTree::new(&circles);
        let size = diameter(&circles);
        let outer = circles.last().filter(|_| bounded);
        (circles.par_iter().enumerate().with_min_len(256))
            .map(|(index, circle)| {
                let scale = match outer {
                    None => 1.0 / size,
                    Some(outer) if index + 1 == circles.len() => 1.0 / outer.radius,
                    // The inversion's derivative, and the rotation of the image that the error causes.
                    Some(outer) => {
                        let apart = length(circle.center - outer.center);
                        outer.radius / (apart - circle.radius).max(outer.radius).powi(2) + circle.radius / apart.powi(2)
                    }
                };
                let Some((other, distance)) = tree.nearest(circle.center, f64::INFINITY, Some(index)) else {
                    return Self {
                        scale,
                        amplification: 1.0,
                        gap: f64::INFINITY,
                        neighbour: None,
                        decay: f64::INFINITY,
                    };
                };
                let gap = distance - circle.radius;
                let reduced = 1.0 / (1.0 / circle.radius + 1.0 / circles[other].radius);
                // Until the curves are round, the gap is known no better than their departures.
                let known_gap = gap.max(fit_error(&fits[index]) + fit_error(&fits[other]));
                let apart = circle.radius + known_gap + circles[other].radius;
                let decay = (1.0
                    + known_gap * (known_gap + 2.0 * circles[other].radius) / (2.0 * apart * circle.radius))
                    .acosh();
                Self { scale, amplification: (1.0 + reduced / known_gap).sqrt(), gap, neighbour: Some(other), decay }
            })
            .collect()
    }

    /// The map's error for each unit of error on this circle.
    pub(crate) fn factor(&self) -> f64 {
        self.scale * self.amplification
    }
}

fn fit_error(fit: &CircleFit) -> f64 {
    fit.departure + fit.rounding()
}
