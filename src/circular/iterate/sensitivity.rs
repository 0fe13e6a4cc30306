//! How an error on one circle shows in the finished map.
//!
//! The iteration works in a plane where the region is unbounded (see [`Inversion`](crate::discretize::Inversion)).
//! An error there is scaled on its way to the image, and is amplified by a narrow gap: between
//! circles of radii r₁ and r₂, with 1/r = 1/r₁ + 1/r₂, changing the gap g by ε shifts points along it by about ε √(r/g).

use crate::numerics::{Circle, DiscTree, diameter, length, parallel};
use crate::sums::CircleFit;

/// The fewest circles in a parallel job. Fitted for speed only.
const CIRCLES_A_JOB: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensitivity {
    /// Turns a length near this circle into a share of the image's size.
    pub(crate) scale: f64,
    /// √(1 + r/g) for the gap to the nearest other circle.
    pub(crate) amplification: f64,
    /// The distance to the nearest other circle; negative if they overlap.
    pub(crate) gap: f64,
    pub(crate) neighbour: Option<usize>,
    /// The η for which the Fourier coefficients that the neighbour causes fall as e^(−kη): the logarithm of the distance
    /// from the centre to the two circles' limit point outside this one, in radii.
    pub(crate) decay: f64,
}

impl Sensitivity {
    /// The sensitivity of each circle, given its nearest neighbour. If `bounded`, the last is the outer curve's.
    pub(crate) fn all(fits: &[CircleFit], neighbours: &[Option<usize>], bounded: bool) -> Vec<Self> {
        let circles: Vec<Circle> = fits.iter().map(|fit| fit.circle).collect();
        let size = diameter(&circles);
        let outer = circles.last().filter(|_| bounded);
        parallel::map(circles.len(), CIRCLES_A_JOB, |index| {
            let circle = &circles[index];
            let scale = match outer {
                None => 1.0 / size,
                Some(outer) if index + 1 == circles.len() => 1.0 / outer.radius,
                // The inversion's derivative, and the rotation of the image that the error causes.
                Some(outer) => {
                    let apart = length(circle.center - outer.center);
                    outer.radius / (apart - circle.radius).max(outer.radius).powi(2) + circle.radius / apart.powi(2)
                }
            };
            let Some(other) = neighbours[index] else {
                return Self { scale, amplification: 1.0, gap: f64::INFINITY, neighbour: None, decay: f64::INFINITY };
            };
            let gap = circles[other].distance(circle.center) - circle.radius;
            let reduced = 1.0 / (1.0 / circle.radius + 1.0 / circles[other].radius);
            // Until the curves are round, the gap is known no better than their departures.
            let known_gap = gap.max(fit_error(&fits[index]) + fit_error(&fits[other]));
            let apart = circle.radius + known_gap + circles[other].radius;
            let decay =
                (1.0 + known_gap * (known_gap + 2.0 * circles[other].radius) / (2.0 * apart * circle.radius)).acosh();
            Self { scale, amplification: (1.0 + reduced / known_gap).sqrt(), gap, neighbour: Some(other), decay }
        })
    }

    /// The map's error for each unit of error on this circle.
    pub(crate) fn factor(&self) -> f64 {
        self.scale * self.amplification
    }
}

/// The tree of the fitted circles, and each one's nearest.
pub(crate) fn neighbours(fits: &[CircleFit]) -> (DiscTree, Vec<Option<usize>>) {
    let tree = DiscTree::new(&fits.iter().map(|fit| fit.circle).collect::<Vec<_>>());
    let nearest = |index: usize| Some(tree.nearest(fits[index].circle.center, f64::INFINITY, Some(index))?.0);
    let neighbours = parallel::map(fits.len(), CIRCLES_A_JOB, nearest);
    (tree, neighbours)
}

fn fit_error(fit: &CircleFit) -> f64 {
    fit.departure + fit.rounding()
}
