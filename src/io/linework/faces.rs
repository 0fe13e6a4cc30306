//! The outlines in a graph of lines.
//!
//! Taking the next line round each node traces a face. A line with the same face on both sides, such as a dimension
//! line that starts at a corner, bounds nothing. Without those, the largest face of each connected part is its outline.

use super::area::swept_area;
use super::ends::Graph;
use crate::io::drawing::OpenLine;

/// Lines are ordered round a node by their secants over this share of a piece, which tells tangent ones apart. Fitted:
/// `lines_that_bound_nothing_do_not_spoil_the_outline`.
const SECANT: f64 = 1e-3;

/// Each outline's half edges, starting with its earliest line and in that line's direction.
pub(super) fn outlines(graph: &Graph, lines: &[OpenLine]) -> Vec<Vec<usize>> {
    let pieces = |half: usize| &lines[graph.edges[half / 2].line].pieces;
    let heading = |half: usize| match half % 2 {
        0 => pieces(half)[0].offset_from_start(SECANT).arg(),
        _ => pieces(half)[pieces(half).len() - 1].offset_from_end(SECANT).arg(),
    };
    let headings: Vec<f64> = (0..2 * graph.edges.len()).map(heading).collect();
    let mut halves: Vec<usize> = (0..headings.len()).collect();
    halves.sort_by(|&a, &b| graph.start(a).cmp(&graph.start(b)).then(headings[a].total_cmp(&headings[b])));
    let (_, face_of) = trace(graph, &halves);
    halves.retain(|&half| face_of[half] != face_of[half ^ 1]);
    let (faces, face_of) = trace(graph, &halves);

    let area = |face: &[usize]| {
        let origin = graph.nodes[graph.start(face[0])].point;
        face.iter().map(|&half| swept_area(pieces(half), origin) * if half % 2 == 0 { 1.0 } else { -1.0 }).sum::<f64>()
    };
    let areas: Vec<f64> = faces.iter().map(|face| area(face).abs()).collect();
    let (mut outlines, mut is_reached) = (Vec::new(), vec![false; faces.len()]);
    for first in 0..faces.len() {
        let (mut pending, mut largest) = (vec![first], None);
        while let Some(face) = pending.pop() {
            if !std::mem::replace(&mut is_reached[face], true) {
                largest = largest.filter(|&largest| areas[largest] >= areas[face]).or(Some(face));
                pending.extend(faces[face].iter().filter_map(|&half| face_of[half ^ 1]));
            }
        }
        outlines.extend(largest.map(|face| from_earliest(faces[face].clone())));
    }
    outlines.sort_by_key(|outline| outline[0]);
    outlines
}

/// The faces of the `halves`, which are in order round each node, and the face of each.
fn trace(graph: &Graph, halves: &[usize]) -> (Vec<Vec<usize>>, Vec<Option<usize>>) {
    let mut next = vec![0; 2 * graph.edges.len()];
    for star in halves.chunk_by(|&a, &b| graph.start(a) == graph.start(b)) {
        star.iter().zip(star.iter().cycle().skip(1)).for_each(|(&half, &after)| next[half ^ 1] = after);
    }
    let (mut faces, mut face_of) = (Vec::new(), vec![None; next.len()]);
    for &first in halves {
        let (mut face, mut half) = (Vec::new(), first);
        while face_of[half].is_none() {
            face_of[half] = Some(faces.len());
            face.push(half);
            half = next[half];
        }
        faces.extend((!face.is_empty()).then_some(face));
    }
    (faces, face_of)
}

fn from_earliest(mut cycle: Vec<usize>) -> Vec<usize> {
    if cycle.iter().min().is_some_and(|half| half % 2 == 1) {
        cycle = cycle.iter().rev().map(|half| half ^ 1).collect();
    }
    let earliest = (0..cycle.len()).min_by_key(|&index| cycle[index]).unwrap_or(0);
    cycle.rotate_left(earliest);
    cycle
}
