//! A map onto a slit region: offset + factor × (seed + f), or factor × seed × e^f.
//!
//! The method is Nasser's, *Numerical conformal mapping via a boundary integral equation with the generalized Neumann kernel* (2009).

use num_complex::Complex64;

use super::seed::Seed;
use crate::Result;
use crate::boundary::{Condition, Driver, Problem, Solution, Transform};
use crate::numerics::{Cache, DiscTree, DoubleDouble, NOWHERE};
use crate::sums::FULL_ACCURACY;

/// The error along a slit is the residual's conjugate function, which can be a few times as large; and the normalisation
/// adds the error at one more point. Fitted, and pinned by `tests/sweep`.
pub(super) const SAFETY: f64 = 4.0;

pub(super) struct SlitMap {
    pub(super) transform: Transform,
    pub(super) solution: Solution,
    pub(super) seed: Seed,
    /// For each curve, the factor after which the real part is constant on it.
    pub(super) rotations: Vec<Complex64>,
    pub(super) factor: Complex64,
    pub(super) offset: Complex64,
    /// For the inverse: the tree of some nodes' images, and for each its node and the way that it faces.
    pub(super) node_images: Cache<(DiscTree, Vec<(usize, Complex64)>)>,
}

impl SlitMap {
    /// Not yet normalised. A curve without an angle becomes a circle about 0, or else a horizontal line. The error is
    /// reckoned as `margin` times what it is.
    pub(super) fn new(
        driver: Driver,
        transform: Transform,
        seed: Seed,
        angles: &[Option<f64>],
        margin: f64,
    ) -> Result<Self> {
        let plain = if seed.is_factor() { -Complex64::ONE } else { -Complex64::I };
        let rotations: Vec<Complex64> =
            angles.iter().map(|angle| angle.map_or(plain, |angle| -Complex64::I * Complex64::cis(-angle))).collect();
        transform.prepare();
        let mut solution = driver.solve(Problem {
            name: "the map",
            transform: &transform,
            conditions: rotations.iter().map(|&rotation| Condition::Level { rotation }).collect(),
            data: vec![Box::new(|mesh| Ok(seed.data(&transform, mesh, &rotations)))],
            // A map with a pole varies round each curve about as the circular map does.
            variation: if matches!(seed, Seed::Ends(_)) { 1.0 } else { f64::MIN_POSITIVE },
            safety: SAFETY * margin,
        })?;
        // Other maps take their curves and their data through that of a single curve. However loose, it must then be smooth to
        // rounding, which sums of fewer digits are not.
        if transform.curves() == 1 {
            solution.accuracy = FULL_ACCURACY;
        }
        solution.prepare();
        let (factor, offset) = (Complex64::ONE, Complex64::ZERO);
        Ok(Self { transform, solution, seed, rotations, factor, offset, node_images: Cache::default() })
    }

    /// The map at a point of the region, and its derivative if asked for. Both are NaN outside, and the derivative is NaN where
    /// no digit of it holds.
    pub(super) fn forward(&self, point: Complex64, derivative: bool) -> [Complex64; 2] {
        self.transform.admit(point).map_or([NOWHERE; 2], |(u, stretch)| {
            let raw = self.raw(u, Some((point, stretch)), derivative);
            let holds = derivative && self.solution.has_a_digit(&self.transform, u, stretch, self.seed.rate(raw));
            [self.normalise(raw[0]), if holds { self.factor * raw[1] * stretch } else { NOWHERE }]
        })
    }

    pub(super) fn normalise(&self, raw: Complex64) -> Complex64 {
        self.offset + self.factor * raw
    }

    /// The map and its derivative in the solver's plane, before the normalisation. `point` is as for [`Seed::at`].
    pub(super) fn raw(
        &self,
        position: DoubleDouble,
        point: Option<(Complex64, Complex64)>,
        derivative: bool,
    ) -> [Complex64; 2] {
        let (u, analytic) = self.solution.at(position, derivative);
        self.join(self.seed.at(&self.transform, u, point.filter(|_| u == position)), analytic)
    }

    pub(super) fn raw_at_node(&self, node: usize) -> [Complex64; 2] {
        self.join(
            self.seed.at(&self.transform, self.solution.mesh.nodes.position(node), None),
            self.solution.at_node(node),
        )
    }

    fn join(&self, [seed, seed_derivative]: [Complex64; 2], [f, derivative]: [Complex64; 2]) -> [Complex64; 2] {
        if self.seed.is_factor() {
            [seed, seed_derivative + seed * derivative].map(|part| part * f.exp())
        } else {
            [seed + f, seed_derivative + derivative]
        }
    }
}
