//! The images of grid lines, refined until they look smooth. Each pass evaluates the map once, for all lines.

use num_complex::Complex64 as C;

use super::drawn_path::FLATNESS;
use super::grid::{GridStretch, Line};
use crate::numerics::length;

/// The longest step along a line, in pixels, on either side of the map: no bend hides within it.
const LONGEST_STEP: f64 = 10.0;

/// A pass divides a step into at most this many, and 8^12 reaches the deepest crowding that a map resolves.
const MAX_DIVISION: f64 = 8.0;
const MAX_PASSES: usize = 12;

/// Steps shorter than this many pixels are left alone, so that the map's own error is not traced.
const SHORTEST_STEP: f64 = 0.4;

/// A stretch stops this share short of its ends, so that one that ends on a slit stays on its own side.
const INSET: f64 = 1e-9;

/// A stretch of a grid line in the domain, and its image.
pub(super) struct Trace {
    pub(super) line: Line,
    pub(super) samples: Vec<Sample>,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    parameter: f64,
    pub(super) point: C,
    /// NaN where the line grazes a hole, or where the map has no value.
    pub(super) image: C,
}

/// The images under `map` of the `stretches` in its domain; `map` gives NaN outside. The `zooms` are the pixels to a
/// unit before and after the map.
pub(super) fn trace(stretches: Vec<GridStretch>, map: impl Fn(&[C]) -> Vec<C>, zooms: [f64; 2]) -> Vec<Trace> {
    let start = |GridStretch { line, ends: [first, last] }| {
        let steps = ((last.0 - first.0) * line.length() * zooms[0] / LONGEST_STEP).ceil().max(2.0);
        let inset = INSET * (last.0 - first.0);
        let [first, last] = [first.0 + inset, last.0 - inset].map(|u| (u, line.point(u)));
        let stops = [first].into_iter().chain(divide(line, first.0, last.0, steps)).chain([last]);
        Trace { line, samples: stops.map(|(parameter, point)| Sample { parameter, point, image: point }).collect() }
    };
    let mut traces: Vec<Trace> = stretches.into_iter().map(start).collect();
    let points: Vec<C> = traces.iter().flat_map(|trace| &trace.samples).map(|sample| sample.point).collect();
    traces.iter_mut().flat_map(|trace| &mut trace.samples).zip(map(&points)).for_each(|(s, image)| s.image = image);
    traces.retain(|trace| {
        let inner = &trace.samples[1..trace.samples.len() - 1];
        2 * inner.iter().filter(|sample| sample.image.is_finite()).count() > inner.len()
    });

    for _ in 0..MAX_PASSES {
        let additions: Vec<Vec<(f64, C)>> = traces.iter().map(|trace| trace.additions(zooms[1])).collect();
        let points: Vec<C> = additions.iter().flatten().map(|addition| addition.1).collect();
        if points.is_empty() {
            break;
        }
        let mut images = map(&points).into_iter();
        for (trace, added) in traces.iter_mut().zip(additions) {
            let samples = added.into_iter().zip(&mut images);
            trace.samples.extend(samples.map(|((parameter, point), image)| Sample { parameter, point, image }));
            trace.samples.sort_by(|a, b| a.parameter.total_cmp(&b.parameter));
        }
    }
    traces
}

/// The parameters and points that divide a part of a line into equal steps.
fn divide(line: Line, from: f64, to: f64, steps: f64) -> impl Iterator<Item = (f64, C)> {
    (1..steps as usize).map(move |step| from + (to - from) * step as f64 / steps).map(move |u| (u, line.point(u)))
}

impl Trace {
    /// The parameters and points to add where the image has a long step or a visible bend.
    fn additions(&self, zoom: f64) -> Vec<(f64, C)> {
        let steps: Vec<C> = self.samples.windows(2).map(|pair| (pair[1].image - pair[0].image) * zoom).collect();
        let mut additions = Vec::new();
        for (index, (&step, pair)) in steps.iter().zip(self.samples.windows(2)).enumerate() {
            let neighbours = &steps[index.saturating_sub(1)..steps.len().min(index + 2)];
            let bend = neighbours.iter().map(|other| (other * step.conj()).arg().abs()).fold(0.0, f64::max);
            // An arc that turns by an angle sags by an eighth of that angle times its length.
            let needed = (length(step) * bend / (8.0 * FLATNESS)).sqrt().max(length(step) / LONGEST_STEP);
            if length(step) > SHORTEST_STEP {
                additions.extend(divide(
                    self.line,
                    pair[0].parameter,
                    pair[1].parameter,
                    needed.ceil().min(MAX_DIVISION),
                ));
            }
        }
        additions
    }

    /// The image's samples, broken where the map has no value for more than a grazing line explains.
    pub(super) fn image_runs(&self) -> impl Iterator<Item = Vec<C>> {
        let runs = self.samples.chunk_by(|a, b| a.image.is_finite() || b.image.is_finite());
        runs.map(|run| run.iter().map(|sample| sample.image).filter(|image| image.is_finite()).collect::<Vec<_>>())
            .filter(|run| run.len() > 1)
    }
}
