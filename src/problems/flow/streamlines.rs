//! Streamlines for pictures: the fluxes across a [`Lattice`] in the physical plane, and the points at which
//! its lines cross the edges.
//!
//! The flux across an edge is the growth of ψ along it, less the jumps at the sources' branch cuts.
//! Beside a wall it is measured by way of the wall, across which nothing flows; so a body thinner than a
//! cell still divides the flow, and the mesh may run through bodies.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::field::{Flow, FlowField};
use crate::numerics::parallel;
use crate::problems::lattice::{self, Crossing, Lattice};
use crate::{Error, Result};

// These constants are fitted by eye, and change only how the lines look. `tests/potential/streamlines.rs` pins them.

/// Cells along the longer side of the view, each about two pixels of a picture.
const CELLS: f64 = 400.0;
/// How far the nodes are set back, in cells. It is irrational so that none falls on a vortex at a round number.
const SETBACK: f64 = 0.381_966_011_250_105;
/// Halvings of an edge before a crossing is interpolated, as ψ has a kink where the edge meets a wall.
const BISECTIONS: usize = 4;
/// More lines than this could not be told apart on the mesh.
const MAX_LINES: usize = 1000;

/// The stream function at a point's image.
#[derive(Clone, Copy)]
struct Level {
    image: Complex64,
    value: f64,
}

/// A point of the view. One outside the region stands for the nearest point of the boundary.
#[derive(Clone, Copy)]
struct ViewPoint {
    point: Complex64,
    level: Level,
    /// The nearest curve if it is within a cell, and the growth of ψ from there to the point.
    wall: Option<(usize, f64)>,
}

struct Sampler<'a> {
    flow: &'a FlowField,
    /// The length of the longest edge, in the region's frame.
    reach: f64,
    /// Where each cut starts, and what ψ gains on crossing it downwards.
    cuts: Vec<(Complex64, f64)>,
}

impl<M> Flow<'_, M> {
    /// About `count` streamlines that fill the rectangle with these corners, as polylines in the
    /// direction of the flow.
    ///
    /// Equal fluxes pass between neighbouring lines, but for one uneven gap where each source's flux
    /// is not a whole multiple of that. Lines end on the rectangle or at sources and sinks; a closed one
    /// repeats its first point. Vertices are about 1/400 of the rectangle apart, and finer detail is lost.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if the rectangle is empty or not finite, or `count` exceeds 1000.
    pub fn streamlines(
        &self,
        lower_left: Complex64,
        upper_right: Complex64,
        count: usize,
    ) -> Result<Vec<Vec<Complex64>>> {
        self.field.streamlines(lower_left, upper_right, count)
    }
}

impl FlowField {
    pub(crate) fn streamlines(
        &self,
        lower_left: Complex64,
        upper_right: Complex64,
        count: usize,
    ) -> Result<Vec<Vec<Complex64>>> {
        let size = upper_right - lower_left;
        let step = size.re.max(size.im) / CELLS;
        if !(size.is_finite() && size.re > 0.0 && size.im > 0.0 && step.is_normal()) {
            return Err(Error::InvalidInput(format!(
                "streamlines need a finite rectangle, but ({:?}, {:?}) is not below and left of ({:?}, {:?})",
                lower_left.re, lower_left.im, upper_right.re, upper_right.im
            )));
        }
        if count > MAX_LINES {
            return Err(Error::InvalidInput(format!("{count} streamlines are more than the limit of {MAX_LINES}")));
        }
        let (xs, ys) = (ticks(lower_left.re, upper_right.re, step), ticks(lower_left.im, upper_right.im, step));
        let points: Vec<Complex64> = ys.iter().flat_map(|&y| xs.iter().map(move |&x| Complex64::new(x, y))).collect();
        let sampler = Sampler::new(self, step);
        let nodes = sampler.sample(&points);
        let ends = |edge| lattice::ends(edge, xs.len(), nodes.len()).map(|ends| ends.map(|node| nodes[node]));
        let flux = |edge| ends(edge).map(|[a, b]| sampler.flux(&a, &b)).filter(|flux| flux.is_finite()).unwrap_or(0.0);
        // Levels count from a wall, so that no line runs into it and symmetric flows look symmetric.
        let wall = self.image.circles.first().map_or(Complex64::ONE, |circle| circle.center + circle.radius);
        let base = self.function.values(&[wall])[0].re;
        let mesh = Lattice {
            width: xs.len(),
            levels: nodes.iter().map(|node| node.level.value - base).collect(),
            fluxes: parallel::map(2 * nodes.len(), 1024, flux),
        };
        let spacing = mesh.spacing(count);
        let highest =
            mesh.levels.iter().filter(|level| level.is_finite()).fold(0.0, |most, level| level.abs().max(most));
        // Where nothing flows, the fluxes are rounding errors.
        if !(spacing.is_finite() && spacing > CELLS * f64::EPSILON * highest) {
            return Ok(Vec::new());
        }
        let lines = mesh.lines(spacing);
        let brackets = lines.iter().flatten().filter_map(|&crossing| Some((ends(crossing.edge)?, crossing)));
        let mut vertices = sampler.locate(brackets.collect()).into_iter();
        Ok(lines.iter().map(|line| vertices.by_ref().take(line.len()).collect()).collect())
    }
}

/// Coordinates from `low` to `high`, at most `step` apart.
fn ticks(low: f64, high: f64, step: f64) -> Vec<f64> {
    let cells = ((high - low) / step + SETBACK).ceil() as usize;
    (0..=cells).map(|index| (low + (index as f64 - SETBACK) * step).clamp(low, high)).collect()
}

impl<'a> Sampler<'a> {
    fn new(flow: &'a FlowField, step: f64) -> Self {
        let sources = flow.function.expansion.poles.iter().filter(|pole| pole.charge.im != 0.0);
        let cuts = sources.map(|pole| (pole.center, TAU * pole.charge.im)).collect();
        Self { flow, reach: step / flow.image.map.region().frame().scale, cuts }
    }

    fn levels(&self, points: &[Complex64]) -> Vec<Level> {
        let images = self.flow.image.images(points);
        let values = self.flow.function.values(&images);
        images.into_iter().zip(values).map(|(image, value)| Level { image, value: value.re }).collect()
    }

    fn sample(&self, points: &[Complex64]) -> Vec<ViewPoint> {
        let region = self.flow.image.map.region();
        let (frame, levels) = (region.frame(), self.levels(points));
        let foot = |(point, level): (&Complex64, &Level)| {
            let within = if level.image.is_finite() { self.reach } else { f64::INFINITY };
            region.nearest(frame.to_local(*point), within, |_| true).map(|foot| (foot.curve, frame.to_user(foot.point)))
        };
        let feet: Vec<_> = parallel::map(points.len(), 256, |index| foot((&points[index], &levels[index])));
        let mut walls = self.levels(&feet.iter().flatten().map(|&(_, point)| point).collect::<Vec<_>>()).into_iter();
        let sample = |((&point, level), foot): ((&Complex64, Level), Option<(usize, Complex64)>)| match foot
            .and_then(|(curve, _)| Some((curve, walls.next()?)))
        {
            None => ViewPoint { point, level, wall: None },
            Some((curve, wall)) if !level.image.is_finite() => {
                ViewPoint { point, level: wall, wall: Some((curve, 0.0)) }
            }
            Some((curve, wall)) => ViewPoint { point, level, wall: Some((curve, self.growth(wall, level))) },
        };
        points.iter().zip(levels).zip(feet).map(sample).collect()
    }

    /// The growth of ψ along the straight line between two images.
    fn growth(&self, from: Level, to: Level) -> f64 {
        let jump = |&(start, jump): &(Complex64, f64)| {
            let (a, b) = (from.image - start, to.image - start);
            let downwards = a.im >= 0.0;
            let crosses = downwards != (b.im >= 0.0) && ((a.conj() * b).im > 0.0) == downwards;
            crosses.then_some(if downwards { jump } else { -jump })
        };
        to.value - from.value - self.cuts.iter().filter_map(jump).sum::<f64>()
    }

    fn flux(&self, from: &ViewPoint, to: &ViewPoint) -> f64 {
        match (from.wall, to.wall) {
            (Some((curve, low)), Some((other, high))) if curve == other => high - low,
            _ => self.growth(from.level, to.level),
        }
    }

    /// The point of each crossing, given the ends of its edge.
    fn locate(&self, crossings: Vec<([ViewPoint; 2], Crossing)>) -> Vec<Complex64> {
        // Two points either side of each crossing, and by how much ψ misses it at each.
        let mut brackets: Vec<[(Complex64, f64); 2]> = (crossings.iter())
            .map(|([a, b], crossing)| [(a.point, -crossing.offset), (b.point, self.flux(a, b) - crossing.offset)])
            .collect();
        for _ in 0..BISECTIONS {
            let middles: Vec<Complex64> = brackets.iter().map(|[a, b]| a.0 + 0.5 * (b.0 - a.0)).collect();
            for ((bracket, middle), ([start, _], crossing)) in
                brackets.iter_mut().zip(self.sample(&middles)).zip(&crossings)
            {
                let miss = self.flux(start, &middle) - crossing.offset;
                if miss.is_finite() {
                    bracket[usize::from((miss > 0.0) != (bracket[0].1 > 0.0))] = (middle.point, miss);
                }
            }
        }
        let share = |low: f64, high: f64| if low == high { 0.5 } else { (low / (low - high)).clamp(0.0, 1.0) };
        brackets.iter().map(|[a, b]| a.0 + share(a.1, b.1) * (b.0 - a.0)).collect()
    }
}
