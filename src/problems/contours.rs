//! Equipotentials and field lines, for pictures.

use num_complex::Complex64;

use super::harmonic::Harmonic;
use super::lattice::{self, Crossing, Lattice};
use crate::numerics::{Bounds, dot, length, parallel, unit};

// These constants are fitted by eye, and change only how the lines look.
// `a_ring_has_round_equipotentials_at_equal_steps_and_radial_field_lines` pins them.

/// Cells along the longer side of the view, each under two pixels of a picture.
const CELLS: f64 = 500.0;
/// How far the nodes are set back, in cells. It is irrational so that none falls on a pole at a round place.
const SETBACK: f64 = 0.381_966_011_250_105;
/// The equipotentials between the least and the greatest value.
const LEVELS: f64 = 16.0;
/// Values grow without limit at a pole, so this share of the view's highest does not count.
const PEAK_SHARE: f64 = 0.002;
/// Field lines make squares with the equipotentials, unless there would be more than this many.
const MOST_FIELD_LINES: f64 = 240.0;
/// A field line's longest step within the view, and the distance at which it has arrived at a wall, in cells.
const LONGEST_STEP: f64 = 2.0;
const ARRIVAL: f64 = 0.1;
/// The most of the way to the nearest wall that a step may go. A line cannot cross a slit then.
const WALL_SHARE: f64 = 0.5;
/// Outside the view, steps are this share of the distance from it, and lines are followed for so many of its sizes.
const FAR_STEP: f64 = 0.1;
const FARTHEST: f64 = 30.0;
const MAX_STEPS: usize = 5000;
/// A line starts this share of a node's step off the wall, and is followed both ways.
const LIFT: f64 = 0.3;

/// Polylines.
#[derive(Default)]
pub(crate) struct Contours {
    pub(crate) equipotentials: Vec<Vec<Complex64>>,
    /// Each runs down the gradient.
    pub(crate) field_lines: Vec<Vec<Complex64>>,
}

impl Harmonic {
    pub(crate) fn contours(&self, view: Bounds) -> Contours {
        let cell = view.size() / CELLS;
        let [width, height] =
            [view.max.re - view.min.re, view.max.im - view.min.im].map(|side| (side / cell) as usize + 3);
        let node =
            |j: usize| view.min + cell * Complex64::new((j % width) as f64 - SETBACK, (j / width) as f64 - SETBACK);
        // A node outside the region stands for the nearest point of the boundary.
        let points = parallel::map(width * height, 256, |j| match self.region().contains(node(j)) {
            true => node(j),
            false => self.wall(node(j)).0,
        });
        let values = self.eval(&points);
        let mut sorted: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        let peak = if self.pole().is_some() { (PEAK_SHARE * sorted.len() as f64) as usize } else { 0 };
        let (Some(&least), Some(&most)) = (sorted.first(), sorted.iter().rev().nth(peak)) else {
            return Contours::default();
        };
        // What varies by no more than its error is a constant.
        let spacing = (most - least) / LEVELS;
        if spacing <= self.error_estimate().max(CELLS * f64::EPSILON) * most.abs().max(least.abs()) {
            return Contours::default();
        }
        let levels: Vec<f64> = values.iter().map(|value| (value - least).min(most - least + 2.0 * spacing)).collect();
        let ends = |edge: usize| lattice::ends(edge, width, levels.len());
        let growth = |edge: usize| ends(edge).map_or(0.0, |[a, b]| levels[b] - levels[a]);
        let mesh = Lattice { width, levels: levels.clone(), fluxes: (0..2 * levels.len()).map(growth).collect() };
        let vertex = |&Crossing { edge, offset }: &Crossing| {
            ends(edge).map(|[a, b]| points[a] + (points[b] - points[a]) * (offset / growth(edge)).clamp(0.0, 1.0))
        };
        let is_seen =
            |crossing: &Crossing| ends(crossing.edge).is_some_and(|ends| ends.iter().any(|&j| points[j] == node(j)));
        let lines = mesh.lines(spacing);
        let runs = lines.iter().flat_map(|line| line.split(|crossing| !is_seen(crossing))).filter(|run| run.len() > 1);
        let starts = self.field_line_starts(spacing);
        Contours {
            equipotentials: runs.map(|run| run.iter().filter_map(vertex).collect()).collect(),
            field_lines: parallel::map(starts.len(), 1, |line| {
                let [mut upwards, downwards] = [1.0, -1.0].map(|way| self.follow(starts[line], way, view, cell));
                upwards.reverse();
                upwards.extend(&downwards[1..]);
                upwards
            }),
        }
    }

    /// Points beside the walls that the flux enters by, or leaves by if that is more, with equal fluxes between them.
    fn field_line_starts(&self, spacing: f64) -> Vec<Complex64> {
        let nodes = self.boundary_fluxes();
        let sign = 1.0_f64.copysign(nodes.iter().map(|node| node.2).sum());
        let total: f64 = nodes.iter().map(|node| (sign * node.2).max(0.0)).sum();
        let gap = total / (total / spacing).round().clamp(1.0, MOST_FIELD_LINES);
        let (mut starts, mut ahead) = (Vec::new(), 0.5 * gap);
        for (position, weight, flux) in nodes.into_iter().filter(|node| sign * node.2 > 0.0) {
            let step = Complex64::new(0.0, std::f64::consts::TAU) * weight;
            while ahead < flux.abs() {
                starts.push(self.transform().back(position + step * Complex64::new(ahead / flux.abs() - 0.5, LIFT)));
                ahead += gap;
            }
            ahead -= flux.abs();
        }
        starts
    }

    /// The line from `point` up the gradient, or down it if `way` is −1, by the midpoint rule.
    fn follow(&self, mut point: Complex64, way: f64, view: Bounds, cell: f64) -> Vec<Complex64> {
        let direction = |z: Complex64| way * unit(self.gradient_at(z));
        let mut line = vec![point];
        while line.len() < MAX_STEPS && view.distance(point) < FARTHEST * view.size() {
            let ((foot, room), first) = (self.wall(point), direction(point));
            if room < ARRIVAL * cell && dot(first, foot - point) > 0.0 {
                line.push(foot);
                break;
            }
            let step = (LONGEST_STEP * cell).max(FAR_STEP * view.distance(point)).min(WALL_SHARE * room);
            let second = direction(point + 0.5 * step * first);
            // The direction turns back at a pole and at a saddle.
            if dot(first, second) <= 0.0 || !second.is_finite() {
                break;
            }
            point += step * second;
            line.push(point);
            if self.pole().is_some_and(|pole| length(pole - point) < LONGEST_STEP * cell) {
                break;
            }
        }
        line
    }

    /// The nearest point of the boundary, and its distance.
    fn wall(&self, point: Complex64) -> (Complex64, f64) {
        let frame = self.region().frame();
        let foot = self.region().nearest(frame.to_local(point), f64::INFINITY, |_| true);
        foot.map_or((point, 0.0), |foot| (frame.to_user(foot.point), foot.distance * frame.scale))
    }
}
