//! What the geometry decides: which poles get images, and how many terms each circle starts with.
//!
//! Beside a neighbour at distance d with radius R, the coefficients of a circle of radius r decay like
//! e^(−kη), with cosh η = |d² + r² − R²|/(2dr). That is slow when the neighbour is small and near, so
//! such a neighbour is given its image in the circle (Milne-Thomson's circle theorem),
//! which leaves the circle's own series nothing to do.
//! In a gap between two circles each image is close to the other circle, and gets an image in turn. Such a
//! chain tends to the depth η, and is followed nearly that far.

use std::collections::VecDeque;

use num_complex::Complex64;

use crate::numerics::{Circle, DiscTree, parallel};

/// A disc has an image in a circle if its centre is within this many of that circle's radii from the circle's centre.
/// Farther out, a hundred terms resolve it. Fitted: `a_vortex_and_a_source_obey_the_circle_theorem_at_any_distance`.
const MIRROR_REACH: f64 = 1.25;
/// The disc must also be this many times smaller than the circle, which keeps chains of images of images short. Fitted:
/// `chains_of_ever_smaller_circles_need_few_terms`.
const MIRROR_RATIO: f64 = 8.0;
/// A chain of images ends at this share of the depth η that the series resolve anyway. Fitted:
/// `poles_and_tiny_circles_in_a_narrow_gap_need_no_more_terms_than_the_gap`.
const CHAIN_DEPTH: f64 = 0.95;
/// The most images of one disc: enough for both chains in the narrowest gap that the series resolve. Fitted:
/// `poles_and_tiny_circles_in_a_narrow_gap_need_no_more_terms_than_the_gap`.
const MAX_IMAGES: usize = 4096;

/// The image of an earlier pole in one of the circles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Image {
    pub(crate) pole: usize,
    pub(crate) mirror: usize,
    /// Whether it is the image of that pole's reflection in the unit circle.
    pub(crate) reflected: bool,
}

pub(crate) struct Reflections {
    /// These follow the poles of the circles and of the singularities. All images in a circle come
    /// before any image of that circle's own pole.
    pub(crate) images: Vec<Image>,
    /// For each circle, whether any lies in it.
    pub(crate) holds_images: Vec<bool>,
    /// The least η of each circle.
    pub(crate) decay: Vec<f64>,
}

impl Reflections {
    pub(crate) fn new(circles: &[Circle], singularities: impl Iterator<Item = Complex64>, bounded: bool) -> Self {
        let points = singularities.map(|center| Circle { center, radius: 0.0 });
        let discs: Vec<Circle> = circles.iter().copied().chain(points).collect();
        let tree = DiscTree::new(&discs);
        let decay = parallel::map(circles.len(), 64, |j| decay(&tree, j, circles[j], bounded));
        let mut reflections = Self { images: Vec::new(), holds_images: vec![false; circles.len()], decay };
        let mut ascending: Vec<usize> = (0..discs.len()).collect();
        ascending.sort_by(|&a, &b| discs[a].radius.total_cmp(&discs[b].radius));
        for disc in ascending {
            reflections.add_images(&tree, &discs, disc, bounded);
        }
        reflections
    }

    /// Adds the images of one disc, and theirs.
    fn add_images(&mut self, tree: &DiscTree, discs: &[Circle], disc: usize, bounded: bool) {
        let limit = self.images.len() + MAX_IMAGES;
        // Each pole, its position, and the circle that it is an image in.
        let mut waiting = VecDeque::from([(disc, discs[disc].center, None::<usize>)]);
        while let Some((pole, position, host)) = waiting.pop_front().filter(|_| self.images.len() < limit) {
            let reflection = bounded.then(|| (reflect(position, Circle::UNIT), true));
            for (center, reflected) in std::iter::once((position, false)).chain(reflection) {
                for mirror in mirrors(tree, Circle { center, radius: discs[disc].radius }) {
                    let circle = discs[mirror];
                    let depth = ((center - circle.center).norm() / circle.radius).ln();
                    let unforeseen =
                        !reflected && host.is_none_or(|host| MIRROR_RATIO * discs[host].radius < circle.radius);
                    if (reflected || host != Some(mirror)) && (unforeseen || depth < CHAIN_DEPTH * self.decay[mirror]) {
                        waiting.push_back((discs.len() + self.images.len(), reflect(center, circle), Some(mirror)));
                        self.images.push(Image { pole, mirror, reflected });
                        self.holds_images[mirror] = true;
                    }
                }
            }
        }
    }
}

fn reflect(point: Complex64, mirror: Circle) -> Complex64 {
    mirror.center + mirror.radius * mirror.radius / (point - mirror.center).conj()
}

fn has_image(disc: Circle, mirror: Circle) -> bool {
    MIRROR_RATIO * disc.radius < mirror.radius && (disc.center - mirror.center).norm() < MIRROR_REACH * mirror.radius
}

/// The circles in which `disc` has an image.
fn mirrors(tree: &DiscTree, disc: Circle) -> Vec<usize> {
    let mut found = Vec::new();
    tree.walk(disc.center, |cell| {
        if cell.is_leaf() && has_image(disc, cell.cover) {
            found.push(cell.first);
        }
        MIRROR_RATIO * disc.radius < cell.largest
            && cell.cover.distance(disc.center) < (MIRROR_REACH - 1.0) * cell.largest
    });
    found
}

fn decay(tree: &DiscTree, index: usize, circle: Circle, bounded: bool) -> f64 {
    let beside = |other: Circle| {
        let distance = (other.center - circle.center).norm();
        let excess = (distance - other.radius) * (distance + other.radius) + circle.radius * circle.radius;
        (excess.abs() / (2.0 * distance * circle.radius)).max(1.0).acosh()
    };
    let mut least = if bounded { beside(Circle::UNIT) } else { f64::INFINITY };
    tree.walk(circle.center, |cell| {
        if cell.is_leaf() && cell.first != index && !has_image(cell.cover, circle) {
            least = least.min(beside(cell.cover));
        }
        cell.cover.distance(circle.center) < circle.radius * least.exp()
    });
    least
}
