//! Circles, and a tree that finds the nearest of many.

use num_complex::Complex64;

use super::bounds::Bounds;
use super::circle::Circle;
use super::planar::length;

fn distance_to(bounds: &Bounds, point: Complex64) -> f64 {
    let (below, above) = (bounds.min - point, point - bounds.max);
    length(Complex64::new(below.re.max(above.re).max(0.0), below.im.max(above.im).max(0.0)))
}

/// Puts the half of `items` that is lower along the longer side of their bounds first, and returns its length.
pub(crate) fn bisect<T>(items: &mut [T], place: impl Fn(&T) -> Complex64) -> usize {
    let bounds = Bounds::of(items.iter().map(&place));
    let extent = bounds.max - bounds.min;
    let key = |item: &T| if extent.re >= extent.im { place(item).re } else { place(item).im };
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b)));
    half
}

/// Circles in a leaf: below this a scan is faster than a descent.
const LEAF: usize = 6;

/// A balanced tree of bounding rectangles; node k has the children 2k + 1 and 2k + 2.
#[derive(Clone, Debug)]
pub(crate) struct DiscTree {
    discs: Vec<(Circle, usize)>,
    bounds: Vec<Bounds>,
}

impl DiscTree {
    pub(crate) fn new(circles: &[Circle]) -> Self {
        let mut discs: Vec<_> = circles.iter().copied().zip(0..).collect();
        let mut bounds = vec![Bounds::EMPTY; 2 * (circles.len() / LEAF + 1).next_power_of_two()];
        Self::build(&mut discs, 0, &mut bounds);
        Self { discs, bounds }
    }

    /// The tree of circles of no size.
    pub(crate) fn of_points(points: impl Iterator<Item = Complex64>) -> Self {
        Self::new(&points.map(|center| Circle { center, radius: 0.0 }).collect::<Vec<_>>())
    }

    fn build(discs: &mut [(Circle, usize)], node: usize, bounds: &mut [Bounds]) {
        bounds[node] = Bounds::of(discs.iter().flat_map(|(circle, _)| {
            let corner = Complex64::new(circle.radius, circle.radius);
            [circle.center - corner, circle.center + corner]
        }));
        if discs.len() > LEAF {
            let half = bisect(discs, |(circle, _)| circle.center);
            Self::build(&mut discs[..half], 2 * node + 1, bounds);
            Self::build(&mut discs[half..], 2 * node + 2, bounds);
        }
    }

    /// The index of the circle with the least [`Circle::distance`] to `point`, and that distance, if
    /// it is below `within`. The circle `except` is passed over.
    pub(crate) fn nearest(&self, point: Complex64, within: f64, except: Option<usize>) -> Option<(usize, f64)> {
        let mut best = (None, within);
        self.search(&self.discs, 0, point, except, &mut best);
        best.0.map(|index| (index, best.1))
    }

    fn search(
        &self,
        discs: &[(Circle, usize)],
        node: usize,
        point: Complex64,
        except: Option<usize>,
        best: &mut (Option<usize>, f64),
    ) {
        if distance_to(&self.bounds[node], point) > best.1.max(0.0) {
            return;
        }
        if discs.len() <= LEAF {
            for &(circle, index) in discs {
                let distance = circle.distance(point);
                if distance < best.1 && Some(index) != except {
                    *best = (Some(index), distance);
                }
            }
            return;
        }
        let (lower, upper) = discs.split_at(discs.len() / 2);
        let mut children = [(lower, 2 * node + 1), (upper, 2 * node + 2)];
        if distance_to(&self.bounds[2 * node + 2], point) < distance_to(&self.bounds[2 * node + 1], point) {
            children.swap(0, 1);
        }
        for (discs, child) in children {
            self.search(discs, child, point, except, best);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_a_scan_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in [1, 6, 7, 12, 13, 48, 49, 500] {
            let circles: Vec<_> = (0..count)
                .map(|_| Circle { center: Complex64::new(rng.f64(), rng.f64()), radius: 0.1 * rng.f64().powi(4) })
                .collect();
            let tree = DiscTree::new(&circles);
            for _ in 0..50 {
                let point = Complex64::new(rng.f64(), rng.f64());
                let scan = circles.iter().map(|circle| circle.distance(point)).fold(f64::INFINITY, f64::min);
                assert_eq!(tree.nearest(point, f64::INFINITY, None).unwrap().1, scan);
            }
        }
    }
}
