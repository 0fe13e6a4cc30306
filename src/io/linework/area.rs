//! How much a path encloses.

use num_complex::Complex64;

use crate::geometry::{Piece, bounds_of};
use crate::numerics::{cross, unit};

/// Whether a path keeps to one straight line, as the specks do that editing leaves in icons.
pub(super) fn is_flat(pieces: &[Piece]) -> bool {
    let offsets = pieces.iter().flat_map(|piece| [0.3, 0.7, 1.0].map(|s| piece.point(s) - pieces[0].start()));
    let along = unit(offsets.clone().max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr())).unwrap_or_default());
    let resolution = bounds_of(pieces).resolution();
    offsets.into_iter().all(|offset| cross(along, offset).abs() <= resolution)
}

/// Roughly, the area that the pieces sweep as seen from `origin`; positive if they run anticlockwise.
pub(crate) fn swept_area(pieces: &[Piece], origin: Complex64) -> f64 {
    /// Enough to keep the sign for a whole ellipse, and to come within a few per cent. Fitted:
    /// `a_keyhole_is_an_outline_and_its_holes`.
    const STEPS: u32 = 16;
    let sector = |piece: &Piece| {
        let steps = if piece.is_line() { 1 } else { STEPS };
        let point = |step: u32| piece.point(f64::from(step) / f64::from(steps)) - origin;
        (0..steps).map(|step| 0.5 * cross(point(step), point(step + 1))).sum::<f64>()
    };
    pieces.iter().map(sector).sum()
}
