//! A region's corners, each with the exponent that a conformal map has there.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::geometry::{Chord, Location, Region};
use crate::numerics::{Bounds, Cache, DiscTree, length, parallel};

/// A corner with a smaller |λ − 1| is passed over. Derived: over 16 decades of r it changes ω′ by less than 4 %.
const MIN_STRENGTH: f64 = 1e-3;
/// An angle within this of 0 or 2π is taken for a cusp, whose tangents do not tell on which side the region lies.
/// Derived: it is far above the error of a tangent, and changes λ = ½ by less than [`MIN_STRENGTH`].
const CUSP_ANGLE: f64 = 1e-3;
/// The cells of the grid for each corner, and in all. Fitted for speed only.
const CELLS_A_CORNER: usize = 256;
const MAX_CELLS: usize = 1 << 20;

pub(super) struct Corners {
    tree: DiscTree,
    corners: Vec<Corner>,
    /// The largest of their reaches.
    pub(super) reach: f64,
    /// A square grid over the corners, row by row: whether a cell holds one or is next to one that does. It spares
    /// most points the tree.
    is_near: Vec<bool>,
    origin: Complex64,
    cell: f64,
    side: usize,
}

/// A corner at which the region's angle is π/λ.
pub(super) struct Corner {
    pub(super) point: Complex64,
    /// λ − 1.
    pub(super) exponent: f64,
    /// The directions of the bisector and of the two sides.
    pub(super) rays: [Complex64; 3],
    /// Within this distance the region is a wedge, and does not hold α.
    pub(super) reach: f64,
    /// The radius within which the map's derivative is taken from its power law, and that law's relative error.
    pub(super) zone: Cache<(f64, f64)>,
}

impl Corners {
    /// The corners of all curves, in the region's frame.
    pub(super) fn of(region: &Region, alpha: Option<Complex64>) -> Self {
        let joints = |curve: usize| region.local()[curve].corner_joints().map(move |joint| (curve, joint));
        let joints: Vec<(usize, usize)> = (0..region.local().len()).flat_map(joints).collect();
        let corners = parallel::map(joints.len(), 256, |k| Corner::at(region, joints[k], alpha));
        let corners: Vec<Corner> = corners.into_iter().flatten().collect();
        let reach = corners.iter().map(|corner| corner.reach).fold(0.0, f64::max);
        let points = || corners.iter().map(|corner| corner.point);
        let (bounds, cells) = (Bounds::of(points()), (CELLS_A_CORNER * corners.len()).min(MAX_CELLS).isqrt());
        // A rim of two cells holds the neighbours of the outermost.
        let (side, cell) = (cells + 5, bounds.size().max(reach) / cells as f64);
        let (origin, mut is_near) = (bounds.min - Complex64::new(2.0, 2.0) * cell, vec![false; side * side]);
        for position in points().map(|point| (point - origin) / cell) {
            let [column, row] = [position.re, position.im].map(|index| index as usize - 1);
            (row..row + 3).for_each(|row| is_near[row * side + column..][..3].fill(true));
        }
        Self { tree: DiscTree::of_points(points()), corners, reach, is_near, origin, cell, side }
    }

    /// The nearest corner and its distance, if that is less than `within`.
    #[inline]
    pub(super) fn nearest(&self, point: Complex64, within: f64) -> Option<(&Corner, f64)> {
        let position = (point - self.origin) / self.cell;
        let [column, row] = [position.re, position.im].map(|index| (index as usize).min(self.side - 1));
        (within > self.cell || self.is_near[row * self.side + column]).then_some(())?;
        self.tree.nearest(point, within, None).map(|(index, distance)| (&self.corners[index], distance))
    }
}

impl Corner {
    /// The corner at the start of a curve's piece, unless it is too weak to matter.
    fn at(region: &Region, (curve, joint): (usize, usize), alpha: Option<Complex64>) -> Option<Self> {
        let pieces = region.local()[curve].pieces();
        let (point, before) = (pieces[joint].start(), (joint + pieces.len() - 1) % pieces.len());
        let mut sides = [pieces[joint].start_direction(), -pieces[before].end_direction()];
        if !region.is_left_of(curve) {
            sides.reverse();
        }
        let mut angle = (sides[1] / sides[0]).arg().rem_euclid(TAU);
        if (PI / angle - 1.0).abs() < MIN_STRENGTH {
            return None;
        }
        let touches = |chord: &Chord| {
            chord.curve == curve
                && (chord.piece == joint && chord.s0 == 0.0 || chord.piece == before && chord.s1 == 1.0)
        };
        let clearance = region.nearest(point, f64::INFINITY, |chord| !touches(chord))?.distance;
        let reach = 0.5 * alpha.map_or(clearance, |alpha| clearance.min(length(alpha - point)));
        if angle.min(TAU - angle) < CUSP_ANGLE {
            angle = if matches!(region.locate(point - reach * sides[0]), Location::Inside) { TAU } else { CUSP_ANGLE };
        }
        let rays = [sides[0] * Complex64::cis(0.5 * angle), sides[0], sides[1]];
        Some(Self { point, exponent: PI / angle - 1.0, rays, reach, zone: Cache::new() })
    }
}
