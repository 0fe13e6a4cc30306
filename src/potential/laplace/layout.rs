//! What the geometry decides: which poles get images, and how many terms each circle starts with.
//!
//! Beside a neighbour at distance d with radius R, the coefficients of a circle of radius r decay like
//! e^(−kη), with cosh η = |d² + r² − R²|/(2dr). That is slow when the neighbour is small and near, so
//! such a neighbour is given its image in the circle, which leaves the circle's own series nothing to do.

use num_complex::Complex64;
use rayon::prelude::*;

use super::tree::CellTree;
use crate::Circle;

/// A disc has an image in a circle if its centre is within this many of that circle's radii from
/// the circle's centre. Farther out, a hundred terms resolve it.
const MIRROR_REACH: f64 = 1.25;
/// It must also be this many times smaller, which keeps chains of images of images short.
const MIRROR_RATIO: f64 = 8.0;

/// The image of an earlier pole in one of the circles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Image {
    pub(super) pole: usize,
    pub(super) mirror: usize,
}

pub(super) struct Layout {
    /// These follow the poles of the circles and of the singularities. All images in a circle come
    /// before any image of what lies in that circle.
    pub(super) images: Vec<Image>,
    /// The least η of each circle.
    pub(super) decay: Vec<f64>,
}

impl Layout {
    pub(super) fn new(circles: &[Circle], singularities: impl Iterator<Item = Complex64>, bounded: bool) -> Self {
        let points = singularities.map(|center| Circle { center, radius: 0.0 });
        let discs: Vec<Circle> = circles.iter().copied().chain(points).collect();
        let tree = CellTree::new(&discs);
        let mirrors: Vec<Vec<usize>> = discs.par_iter().map(|&disc| mirrors(&tree, disc)).collect();
        let decay = (0..circles.len()).into_par_iter().map(|j| decay(&tree, j, circles[j], bounded)).collect();

        let mut waiting = vec![Vec::new(); circles.len()];
        for pole in circles.len()..discs.len() {
            mirrors[pole].iter().for_each(|&mirror| waiting[mirror].push(pole));
        }
        let mut ascending: Vec<usize> = (0..circles.len()).collect();
        ascending.sort_by(|&a, &b| circles[a].radius.total_cmp(&circles[b].radius));
        let mut images = Vec::new();
        for host in ascending {
            let start = discs.len() + images.len();
            images.extend(waiting[host].iter().map(|&pole| Image { pole, mirror: host }));
            for &mirror in &mirrors[host] {
                waiting[mirror].push(host);
                waiting[mirror].extend(start..discs.len() + images.len());
            }
        }
        Self { images, decay }
    }
}

fn has_image(disc: Circle, mirror: Circle) -> bool {
    MIRROR_RATIO * disc.radius < mirror.radius && (disc.center - mirror.center).norm() < MIRROR_REACH * mirror.radius
}

/// The circles in which `disc` has an image.
fn mirrors(tree: &CellTree, disc: Circle) -> Vec<usize> {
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

fn decay(tree: &CellTree, index: usize, circle: Circle, bounded: bool) -> f64 {
    let beside = |other: Circle| {
        let distance = (other.center - circle.center).norm();
        let excess = (distance - other.radius) * (distance + other.radius) + circle.radius * circle.radius;
        (excess.abs() / (2.0 * distance * circle.radius)).max(1.0).acosh()
    };
    let mut least = if bounded { beside(Circle { center: Complex64::ZERO, radius: 1.0 }) } else { f64::INFINITY };
    tree.walk(circle.center, |cell| {
        if cell.is_leaf() && cell.first != index && !has_image(cell.cover, circle) {
            least = least.min(beside(cell.cover));
        }
        cell.cover.distance(circle.center) < circle.radius * least.exp()
    });
    least
}
