//! Outlines in a picture. Points are complex numbers in pixels, with y downwards.

use num_complex::Complex64 as C;

use crate::numerics::distance_to_segment;

/// How far a drawn line may stray from the true one, in pixels: once in sampling, and once in thinning.
pub(super) const FLATNESS: f64 = 0.06;

/// Paths are kept in whole steps of this fraction of a pixel, which takes half the space of decimals.
pub(super) const STEPS_PER_PIXEL: f64 = 25.0;

/// A connected part of a path, in steps.
#[derive(Clone, Debug)]
pub(super) enum DrawnSubpath {
    /// Through one or more vertices; one alone shows as a dot.
    Line {
        vertices: Vec<[i64; 2]>,
        closed: bool,
    },
    Circle {
        center: [i64; 2],
        radius: i64,
    },
}

/// Outlines that are painted together.
#[derive(Clone, Debug, Default)]
pub(super) struct Path {
    pub(super) parts: Vec<DrawnSubpath>,
}

impl Path {
    /// Adds a polyline through finite points, without the vertices that do not show.
    pub(super) fn line(&mut self, points: &[C]) {
        self.polyline(points, false);
    }

    /// Adds a closed polyline whose last point repeats its first.
    pub(super) fn ring(&mut self, points: &[C]) {
        self.polyline(points, true);
    }

    pub(super) fn circle(&mut self, center: C, radius: f64) {
        let radius = ((radius * STEPS_PER_PIXEL).round() as i64).max(1);
        self.parts.push(DrawnSubpath::Circle { center: steps(center), radius });
    }

    pub(super) fn rectangle(&mut self, corner: C, size: C) {
        self.ring(&[corner, corner + size.re, corner + size, corner + C::I * size.im, corner]);
    }

    fn polyline(&mut self, points: &[C], closed: bool) {
        let mut vertices: Vec<[i64; 2]> = thinned(points).into_iter().map(steps).collect();
        vertices.dedup();
        if !vertices.is_empty() {
            self.parts.push(DrawnSubpath::Line { vertices, closed });
        }
    }
}

fn steps(point: C) -> [i64; 2] {
    // Through i32, so that differences of points far off the page cannot overflow.
    [point.re, point.im].map(|pixels| i64::from((pixels * STEPS_PER_PIXEL).round() as i32))
}

/// The Douglas–Peucker subset of a polyline's vertices.
fn thinned(points: &[C]) -> Vec<C> {
    /// Longer runs are halved unseen, which keeps the time near-linear on jagged lines.
    const LONGEST_RUN: usize = 2048;
    let Some(&start) = points.first() else { return Vec::new() };
    let (mut kept, mut runs) = (vec![start], vec![(0, points.len() - 1)]);
    while let Some((first, last)) = runs.pop() {
        let split = if last - first > LONGEST_RUN {
            Some((first + last) / 2)
        } else {
            let strays = (first + 1..last).map(|i| (distance_to_segment(points[i], points[first], points[last]), i));
            strays.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > FLATNESS).map(|worst| worst.1)
        };
        match split {
            Some(index) => runs.extend([(index, last), (first, index)]),
            None => kept.push(points[last]),
        }
    }
    kept
}
