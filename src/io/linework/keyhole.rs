//! Keyholes: one path that draws an outline and its holes, going to each hole and back along a bridge of no width.

use std::collections::HashMap;

use num_complex::Complex64;

use super::ends::Cells;
use crate::geometry::{Piece, bounds_of};
use crate::io::closing::SINGLE_PRECISION;

/// The loops that a closed path falls into without the pieces that it runs both ways, if they are two or more.
pub(super) fn loops(path: &[Piece]) -> Option<Vec<Vec<Piece>>> {
    /// Two pieces for the bridge, and one for each loop.
    const FEWEST_PIECES: usize = 4;
    if path.len() < FEWEST_PIECES {
        return None;
    }
    let (bounds, pieces) = (bounds_of(path), cut_at_vertices(path));
    let reach = SINGLE_PRECISION * bounds.size();
    if !(reach > 0.0 && reach.is_finite()) {
        return None;
    }
    let mut cells = Cells::new(bounds, reach);
    let joints: Vec<usize> =
        pieces.iter().enumerate().map(|(i, piece)| cells.meet(piece.start(), i, |_| true)).collect();
    // The pieces so far that are in no loop yet, and where among them each pair of joints last occurred.
    let (mut trail, mut positions) = (Vec::<usize>::new(), HashMap::<[usize; 2], (usize, usize)>::new());
    let mut loops = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        let (from, to) = (joints[index], joints[(index + 1) % pieces.len()]);
        let is_retraced = |&&(position, out): &&(usize, usize)| {
            from != to
                && trail.get(position) == Some(&out)
                && (pieces[out].point(0.5) - piece.point(0.5)).norm() <= reach
        };
        if let Some(&(position, _)) = positions.get(&[to, from]).filter(is_retraced) {
            loops.push(trail.split_off(position + 1));
            trail.pop();
        } else {
            positions.insert([from, to], (trail.len(), index));
            trail.push(index);
        }
    }
    loops.push(trail);
    loops.retain(|indices| !indices.is_empty());
    loops.sort_by_key(|indices| indices[0]);
    let closed = |indices: &Vec<usize>| {
        let ends = indices.iter().cycle().skip(1).map(|&next| pieces[next].start());
        indices.iter().zip(ends).map(|(&index, end)| pieces[index].with_ends(pieces[index].start(), end)).collect()
    };
    (loops.len() > 1).then(|| loops.iter().map(closed).collect())
}

/// Cuts level and upright lines at the path's other vertices on them. Chip layouts lay a bridge in line with a hole's
/// side, and draw the two as one.
fn cut_at_vertices(path: &[Piece]) -> Vec<Piece> {
    // Adding zero makes −0 sort as 0.
    let key = |z: Complex64, is_level: bool| if is_level { [z.im + 0.0, z.re + 0.0] } else { [z.re + 0.0, z.im + 0.0] };
    let order = |a: &[f64; 2], b: &[f64; 2]| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]));
    let sorted = [false, true].map(|is_level| {
        let mut keys: Vec<[f64; 2]> = path.iter().map(|piece| key(piece.start(), is_level)).collect();
        keys.sort_by(order);
        keys.dedup();
        keys
    });
    let mut pieces = Vec::with_capacity(path.len());
    for piece in path {
        let (mut start, end) = (piece.start(), piece.end());
        let is_level = start.im == end.im;
        // A vertex cuts one line of a keyhole; a path with far more cuts is none.
        if piece.is_line() && (is_level || start.re == end.re) && pieces.len() < 2 * path.len() {
            let (keys, mut range) = (&sorted[usize::from(is_level)], [start, end].map(|z| key(z, is_level)));
            let is_backward = order(&range[0], &range[1]).is_gt();
            range.sort_by(order);
            let first = keys.partition_point(|key| order(key, &range[0]).is_le());
            let mut cuts: Vec<_> = keys[first..].iter().take_while(|key| order(key, &range[1]).is_lt()).collect();
            if is_backward {
                cuts.reverse();
            }
            for &[a, b] in cuts {
                let cut = if is_level { Complex64::new(b, a) } else { Complex64::new(a, b) };
                pieces.push(Piece::line(std::mem::replace(&mut start, cut), cut));
            }
        }
        pieces.push(if start == piece.start() { piece.clone() } else { Piece::line(start, end) });
    }
    pieces
}
