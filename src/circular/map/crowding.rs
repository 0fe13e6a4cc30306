//! Finding a stretch of the boundary whose image is shorter than the map's error.

use num_complex::Complex64;

use super::circular_map::CircularMap;
use crate::numerics::length;

/// A stretch counts if it spans this much of the region's frame, as every convex corner shrinks a short one. Fitted:
/// `the_inverse_returns_to_its_point_where_the_map_crowds`.
const MIN_STRETCH: f64 = 0.02;
/// It must also be shrunk by this factor, as a loose tolerance hides any small hole. Fitted:
/// `the_inverse_returns_to_its_point_where_the_map_crowds`.
const MIN_SHRINKING: f64 = 1e6;

impl CircularMap {
    /// A point where the map shrinks a long stretch of the boundary to less than its own error.
    ///
    /// A channel of length L and width 1 shrinks by about e^(−πL). Values of ω hold to the tolerance
    /// there as everywhere, but they cannot be told apart, so the inverse cannot find its way back.
    pub fn crowding(&self) -> Option<Complex64> {
        let solution = &self.solution;
        let size = self.outer_circle().map_or_else(|| self.image_size, |outer| outer.radius);
        let error = self.error_estimate.max(f64::EPSILON);
        let mut longest = (MIN_STRETCH.max(MIN_SHRINKING * error), None);
        for curve in 0..solution.nodes.curves() {
            let range = solution.nodes.range(curve);
            let point = |j: usize| solution.plane.inversion.back(solution.nodes.high[j]);
            let mut first = range.start;
            for j in range {
                if length(solution.images.high[j] - solution.images.high[first]) > error * size {
                    first = j;
                } else if length(point(j) - point(first)) > longest.0 {
                    longest = (length(point(j) - point(first)), Some(point(j)));
                }
            }
        }
        longest.1.map(|z| self.region().frame().to_user(solution.plane.close(z).0))
    }
}
