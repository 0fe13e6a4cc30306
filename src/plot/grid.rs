//! Grids, and the parts of their lines between a domain's curves.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64 as C;

use super::panel::{multiples, round_step};
use super::scene::Contour;
use crate::numerics::{Bounds, cross, dot, length, parallel};

/// Every line with a number divisible by this is drawn stronger, so that the eye can find it again in the image.
const MAJOR_EVERY: i64 = 5;

/// A polar grid's rays: one every 6°.
const RAYS: i64 = 60;

/// The two families of lines in a picture of a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grid {
    /// Horizontal and vertical lines.
    Rectangular,
    /// Circles and rays: about α or its image 0, or about the middle of the holes if the region is unbounded.
    Polar,
}

/// A line of a grid, with a parameter from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Line {
    shape: GridShape,
    /// 0 for horizontals and circles, 1 for verticals and rays.
    pub(super) family: usize,
    pub(super) major: bool,
}

#[derive(Clone, Copy)]
enum GridShape {
    Straight { from: C, step: C },
    Round { center: C, radius: f64 },
}

/// A part of a line that meets the boundary at its ends at most, as parameters and points.
pub(super) struct GridStretch {
    pub(super) line: Line,
    pub(super) ends: [(f64, C); 2],
}

impl Grid {
    /// The lines that cover `area`, a round distance of at least `spacing` apart.
    pub(super) fn lines(self, area: Bounds, center: C, spacing: f64) -> Vec<Line> {
        let spacing = round_step(spacing, &[1.0, 1.25, 2.0, 2.5, 4.0, 5.0]);
        let line = |family, number: i64, shape| Line { shape, family, major: number % MAJOR_EVERY == 0 };
        let (Bounds { min, max }, extent) = (area, area.max - area.min);
        match self {
            Self::Rectangular => {
                let across =
                    |(k, y)| line(0, k, GridShape::Straight { from: C::new(min.re, y), step: extent.re.into() });
                let up = |(k, x)| line(1, k, GridShape::Straight { from: C::new(x, min.im), step: C::I * extent.im });
                multiples(min.im, max.im, spacing)
                    .map(across)
                    .chain(multiples(min.re, max.re, spacing).map(up))
                    .collect()
            }
            Self::Polar => {
                let reach = length(center - area.center()) + 0.5 * length(extent);
                let circle = |(k, radius)| line(0, k, GridShape::Round { center, radius });
                let ray = |k: i64| {
                    // Minor rays start where they have room, and leave the centre clear.
                    let start = if k % MAJOR_EVERY == 0 { 0.0 } else { 2.0 * spacing };
                    let direction = C::cis(TAU * k as f64 / RAYS as f64);
                    line(
                        1,
                        k,
                        GridShape::Straight { from: center + start * direction, step: (reach - start) * direction },
                    )
                };
                multiples(0.5 * spacing, reach, spacing).map(circle).chain((0..RAYS).map(ray)).collect()
            }
        }
    }
}

impl Line {
    pub(super) fn point(&self, u: f64) -> C {
        match self.shape {
            GridShape::Straight { from, step } => from + step * u,
            GridShape::Round { center, radius } => center + C::from_polar(radius, TAU * u - PI),
        }
    }

    pub(super) fn length(&self) -> f64 {
        match self.shape {
            GridShape::Straight { step, .. } => length(step),
            GridShape::Round { radius, .. } => TAU * radius,
        }
    }

    pub(super) fn radius(&self) -> Option<f64> {
        match self.shape {
            GridShape::Straight { .. } => None,
            GridShape::Round { radius, .. } => Some(radius),
        }
    }

    fn parameter(&self, z: C) -> f64 {
        match self.shape {
            GridShape::Straight { from, step } => dot(z - from, step) / step.norm_sqr(),
            GridShape::Round { center, .. } => ((z - center).arg() + PI) / TAU,
        }
    }

    fn is_left(&self, z: C) -> bool {
        match self.shape {
            GridShape::Straight { from, step } => cross(step, z - from) > 0.0,
            GridShape::Round { center, radius } => (z - center).norm_sqr() < radius * radius,
        }
    }

    /// Whether a straight line runs along the side from `a` to `b`.
    fn runs_along(&self, a: C, b: C) -> bool {
        const ROUNDING: f64 = 1e-9;
        let GridShape::Straight { from, step } = self.shape else { return false };
        [a, b].iter().all(|z| cross(step, z - from).abs() <= ROUNDING * step.norm_sqr())
    }

    /// The points of the true curve at which the line crosses it, joins it or leaves it.
    fn crossings(&self, contour: &Contour, found: &mut Vec<C>) {
        const BISECTIONS: usize = 52;
        let mut search = |(mut from, a): (f64, C), (to, b): (f64, C)| {
            if self.is_left(a) != self.is_left(b) {
                let mut step = to - from;
                for _ in 0..BISECTIONS {
                    step *= 0.5;
                    from += if self.is_left(contour.point(from + step)) == self.is_left(a) { step } else { 0.0 };
                }
                found.push(contour.point(from));
            }
        };
        for pair in contour.vertices.windows(2) {
            let ((t0, a), (t1, b)) = (pair[0], pair[1]);
            match self.shape {
                // A circle can cross one long side twice, either side of the point nearest to its centre.
                GridShape::Round { center, .. } if dot(center - a, b - a) > 0.0 && dot(center - b, a - b) > 0.0 => {
                    let t = t0 + (t1 - t0) * dot(center - a, b - a) / (b - a).norm_sqr();
                    search(pair[0], (t, contour.point(t)));
                    search((t, contour.point(t)), pair[1]);
                }
                _ => search(pair[0], pair[1]),
            }
        }
        let sides = contour.vertices.windows(2).map(|pair| [pair[0].1, pair[1].1]);
        found.extend(sides.filter(|&[a, b]| self.runs_along(a, b)).flatten());
    }
}

/// The `lines` cut at every crossing with the `contours`, without the stretches below the length `shortest`.
/// Each stretch lies in the domain, or outside it.
pub(super) fn cut(lines: &[Line], contours: &[Contour], shortest: f64) -> Vec<GridStretch> {
    let cut_one = |&line: &Line| {
        let mut crossings = Vec::new();
        contours.iter().for_each(|contour| line.crossings(contour, &mut crossings));
        let inner = crossings.into_iter().map(|z| (line.parameter(z), z)).filter(|&(u, _)| 0.0 < u && u < 1.0);
        let mut stops: Vec<(f64, C)> = inner.chain([0.0, 1.0].map(|u| (u, line.point(u)))).collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let pairs = stops.windows(2).filter(|pair| (pair[1].0 - pair[0].0) * line.length() >= shortest);
        pairs.map(|pair| GridStretch { line, ends: [pair[0], pair[1]] }).collect::<Vec<_>>()
    };
    parallel::map_parts(lines, |line| cut_one(line).into_iter().collect::<Vec<_>>()).into_iter().flatten().collect()
}
