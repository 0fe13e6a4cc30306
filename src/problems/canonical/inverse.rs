//! The inverse of a slit map, by Newton's method within the region.
//!
//! Cauchy's formula on the image gives no first value, since a slit's two sides coincide. The search starts from where the
//! seed alone has the value, or from the nearest node on the side of its slit that faces the point.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::slit_map::SlitMap;
use crate::numerics::{DiscTree, DoubleDouble, NOWHERE, dot, length, parallel, unit};

// These are fitted, and pinned by `assert_inverts` in `tests/canonical`.

/// Damped steps gain a factor of about e on a logarithm, so these go from a curve's size to rounding and converge.
const MAX_STEPS: usize = 100;
/// From the end of a slit, where the derivative vanishes, a step is far too long.
const MAX_HALVINGS: i32 = 40;
/// A step that gains less than this share of what it promised is sliding along the wrong curve.
const LEAST_GAIN: f64 = 0.1;
/// The nearest nodes that are kept, and every how many of them is tried after the first two.
const NEAREST: usize = 40;
const STRIDE: usize = 6;
/// A node's direction is trusted if its image moves this many times the map's error from one node to the next.
const CLEAR_STEP: f64 = 100.0;
/// A node faces a point that lies up to this angle behind its slit's line, as one beyond the end may by rounding.
const BEHIND: f64 = 1e-6;
/// A point is found if its image misses by no more than this many times the map's error and its own rounding.
const MISS: f64 = 4.0;
const LEAST_ERROR: f64 = 1e-14;
/// A point is ambiguous if others this share of the region's size away, in any of so many directions, have its image too.
const AMBIGUITY: f64 = 1e-3;
const DIRECTIONS: usize = 8;

/// A position, and how far its image is from the one sought.
#[derive(Clone, Copy)]
struct Guess {
    position: DoubleDouble,
    way: Complex64,
    rate: Complex64,
}

impl SlitMap {
    /// The point with this image. NaN if there is none, or if it is ambiguous and is to be `trusted`.
    pub(super) fn backward(&self, image: Complex64, trusted: bool) -> Complex64 {
        let target = (image - self.offset).fdiv(self.factor);
        if !target.is_finite() {
            return NOWHERE;
        }
        if self.seed.is_factor() && target == Complex64::ZERO {
            return self.transform.back(self.transform.or_infinity(self.seed.preimage(&self.transform, target)));
        }
        let error = MISS * self.solution.error.max(LEAST_ERROR) * self.seed.error_scale(self.solution.scale, target);
        let is_found = |guess: &Guess| {
            length(guess.way) <= error + MISS * length(guess.rate) * self.transform.blur(guess.position.high)
        };
        let from_node = |&node: &usize| Some(self.guess(self.solution.mesh.nodes.position(node), target));
        let mut first = [self.by_seed(target), self.facing(target, 1).first().and_then(from_node)];
        first.sort_by(|a, b| {
            let [a, b] = [a, b].map(|guess| guess.map_or(f64::INFINITY, |guess| length(guess.way)));
            a.total_cmp(&b)
        });
        let search = |start: Guess| Some(self.newton(start, target)).filter(is_found);
        let found = (first.into_iter().flatten().find_map(search)).or_else(|| {
            self.facing(target, NEAREST).iter().skip(1).step_by(STRIDE).filter_map(from_node).find_map(search)
        });
        let point = found.map_or(NOWHERE, |found| self.transform.back(found.position.high));
        if trusted && found.is_some_and(|found| self.is_ambiguous(found, target, error)) { NOWHERE } else { point }
    }

    /// Builds the index on all threads, which the first point's thread would otherwise do while the others wait.
    pub(super) fn prepare_backward(&self) -> &(DiscTree, Vec<(usize, Complex64)>) {
        self.node_images.get_or_build(|| {
            let nodes = &self.solution.mesh.nodes;
            let node_images = parallel::map(nodes.len(), 256, |node| {
                let image = self.raw_at_node(node);
                // The weight is the step along the curve over 2πi, and the region lies on the left.
                let inward = -TAU * nodes.weights[node] * self.seed.rate(image);
                let is_clear =
                    length(inward) > CLEAR_STEP * self.solution.error * self.solution.scale && image[0].is_finite();
                is_clear.then(|| (image[0], (node, unit(inward))))
            });
            let (images, nodes): (Vec<_>, Vec<_>) = node_images.into_iter().flatten().unzip();
            (DiscTree::of_points(images.into_iter()), nodes)
        })
    }

    /// So many of the nodes whose images face the target, the nearest first.
    fn facing(&self, target: Complex64, count: usize) -> Vec<usize> {
        let ((tree, node_images), mut nearest) = (self.prepare_backward(), Vec::<(f64, usize)>::new());
        tree.walk(target, |cell| {
            let distance = cell.cover.distance(target);
            let is_near = nearest.get(count - 1).is_none_or(|last| distance < last.0);
            if is_near && cell.is_leaf() {
                let ((node, inward), way) = (node_images[cell.first], self.seed.way(cell.cover.center, target));
                if dot(inward, way) >= -BEHIND * length(way) - MISS * self.solution.error * self.solution.scale {
                    nearest.insert(nearest.partition_point(|other| other.0 <= distance), (distance, node));
                    nearest.truncate(count);
                }
            }
            is_near
        });
        nearest.into_iter().map(|(_, node)| node).collect()
    }

    /// Where the map would have the value if f were constant. That is right near the poles and zeros.
    fn by_seed(&self, target: Complex64) -> Option<Guess> {
        let position = |value| self.transform.moved(self.seed.preimage(&self.transform, value), Complex64::ZERO);
        let f = self.solution.at(position(target)?, false).1[0];
        let guess = self.guess(position(if self.seed.is_factor() { target / f.exp() } else { target - f })?, target);
        guess.way.is_finite().then_some(guess)
    }

    fn guess(&self, position: DoubleDouble, target: Complex64) -> Guess {
        let image = self.raw(position, None, true);
        Guess { position, way: self.seed.way(image[0], target), rate: self.seed.rate(image) }
    }

    /// Goes on while a step, or a part of it, brings the image nearer.
    fn newton(&self, mut guess: Guess, target: Complex64) -> Guess {
        let rounding = MISS * f64::EPSILON * self.seed.error_scale(self.solution.scale, target);
        for _ in 0..MAX_STEPS {
            let (Guess { position, way, rate }, is_close) =
                (guess, length(guess.way) <= self.solution.error * self.solution.scale);
            let (step, halvings) = (way.fdiv(rate), if is_close { 1 } else { MAX_HALVINGS });
            if length(way) <= rounding || length(step) <= self.transform.blur(position.high) {
                break;
            }
            let part = |halving: i32| {
                let share = 0.5_f64.powi(halving);
                let next = self.guess(self.transform.moved(position.high, share * step)?, target);
                (length(next.way) < (1.0 - LEAST_GAIN * share) * length(way)).then_some(next)
            };
            let Some(next) = (0..halvings).find_map(part) else { break };
            guess = next;
        }
        guess
    }

    fn is_ambiguous(&self, found: Guess, target: Complex64, error: f64) -> bool {
        let (point, stretch) = self.transform.back_with_derivative(found.position.high);
        let reach = AMBIGUITY * self.transform.region().bounds().size();
        // An unbounded region has no size to hold far points to, and nothing crowds there.
        if length(found.rate * stretch) * reach > error || self.transform.region().bounds().distance(point) > reach {
            return false;
        }
        let around = (0..DIRECTIONS).map(|k| point + Complex64::from_polar(reach, TAU * k as f64 / DIRECTIONS as f64));
        let mut others = around.filter_map(|other| self.transform.admit(other)).peekable();
        others.peek().is_none() || others.any(|(position, _)| length(self.guess(position, target).way) <= error)
    }
}
