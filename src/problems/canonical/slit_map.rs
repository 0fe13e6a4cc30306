//! A map onto a slit region: offset + factor × (seed + f), or factor × seed × e^f.

use num_complex::Complex64;

use super::seed::Seed;
use crate::Result;
use crate::boundary::{Grid, Nystrom, Problem, Solution, Transform, Unknown};
use crate::numerics::{Cache, DiscTree, DoubleDouble, NOWHERE};

/// The error along a slit is the residual's conjugate function, which can be a few times as large; and the normalisation
/// adds the error at one more point.
pub(super) const SAFETY: f64 = 4.0;

pub(super) struct SlitMap {
    pub(super) transform: Transform,
    pub(super) solution: Solution,
    pub(super) seed: Seed,
    /// For each curve, the factor after which the real part is constant on it.
    pub(super) turns: Vec<Complex64>,
    /// The size of the image before the normalisation.
    pub(super) scale: f64,
    pub(super) factor: Complex64,
    pub(super) offset: Complex64,
    /// For the inverse: the tree of some nodes' images, and for each its node and the way that it faces.
    pub(super) landings: Cache<(DiscTree, Vec<(usize, Complex64)>)>,
}

impl SlitMap {
    /// Not yet normalised. A curve without an angle becomes a circle about 0, or else a horizontal line. The error is
    /// reckoned as `margin` times what it is.
    pub(super) fn new(
        nystrom: &Nystrom,
        transform: Transform,
        seed: Seed,
        angles: &[Option<f64>],
        margin: f64,
    ) -> Result<Self> {
        let plain = if seed.is_factor() { -Complex64::ONE } else { -Complex64::I };
        let turns: Vec<Complex64> =
            angles.iter().map(|angle| angle.map_or(plain, |angle| -Complex64::I * Complex64::cis(-angle))).collect();
        let mut scale = 1.0;
        let data = &mut |_, grid: &Grid| {
            let samples = seed.data(grid.transform, grid.mesh, &turns);
            scale = samples.scale;
            Ok(samples)
        };
        // A map with a pole varies round each curve about as the circular map does.
        let variation = if matches!(seed, Seed::Ends(_)) { 1.0 } else { f64::MIN_POSITIVE };
        let (unknown, safety) = (Unknown::Levels(&turns), SAFETY * margin);
        transform.prepare();
        let solution =
            nystrom.solve(&transform, Problem { name: "the map", unknown, count: 1, variation, safety, data })?;
        solution.prepare();
        let (factor, offset) = (Complex64::ONE, Complex64::ZERO);
        Ok(Self { transform, solution, seed, turns, scale, factor, offset, landings: Cache::default() })
    }

    /// The map and its derivative at a point of the region; NaN outside.
    pub(super) fn forward(&self, point: Complex64, derivative: bool) -> [Complex64; 2] {
        self.transform.admit(point).map_or([NOWHERE; 2], |(u, stretch)| {
            let [value, slope] = self.raw(u, Some((point, stretch)), derivative);
            [self.normalise(value), self.factor * slope * stretch]
        })
    }

    pub(super) fn normalise(&self, raw: Complex64) -> Complex64 {
        self.offset + self.factor * raw
    }

    /// The same in the plane, before the normalisation. `point` is as for [`Seed::at`].
    pub(super) fn raw(
        &self,
        place: DoubleDouble,
        point: Option<(Complex64, Complex64)>,
        derivative: bool,
    ) -> [Complex64; 2] {
        let (u, analytic) = self.solution.at(place, derivative);
        self.join(self.seed.at(&self.transform, u, point.filter(|_| u == place)), analytic)
    }

    pub(super) fn raw_at_node(&self, node: usize) -> [Complex64; 2] {
        let Solution { mesh, values, slopes, .. } = &self.solution;
        let seed = self.seed.at(&self.transform, mesh.nodes.place(node), None);
        self.join(seed, [values[node], slopes[node] / mesh.nodes.weights[node]])
    }

    fn join(&self, [seed, seed_slope]: [Complex64; 2], [f, slope]: [Complex64; 2]) -> [Complex64; 2] {
        if self.seed.is_factor() {
            [seed, seed_slope + seed * slope].map(|part| part * f.exp())
        } else {
            [seed + f, seed_slope + slope]
        }
    }
}
