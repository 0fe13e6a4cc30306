//! Open lines as slits. Lines that meet at their ends make one slit, which may branch.

use super::ends::Graph;
use crate::geometry::Curve;
use crate::io::drawing::{Drawing, DrawnCurve};

/// Turns the drawing's open lines into curves, which follow its others.
pub(in crate::io) fn make_slits(drawing: &mut Drawing) {
    let lines = std::mem::take(&mut drawing.open_lines);
    let graph = Graph::new(&lines);
    let heading = |half: usize| graph.pieces(half, &lines)[0].start_direction().arg();
    let mut halves: Vec<(usize, f64)> = (0..2 * graph.edges.len()).map(|half| (half, heading(half))).collect();
    halves.sort_by(|a, b| graph.start(a.0).cmp(&graph.start(b.0)).then(b.1.total_cmp(&a.1)));
    // The walk keeps the region on its left, so it leaves each node by the next line clockwise.
    let mut onward = vec![0; halves.len()];
    for node in halves.chunk_by(|a, b| graph.start(a.0) == graph.start(b.0)) {
        node.iter().zip(node.iter().cycle().skip(1)).for_each(|(back, next)| onward[back.0 ^ 1] = next.0);
    }
    let mut is_walked = vec![false; graph.edges.len()];
    for (edge, first) in graph.edges.iter().zip((0..).step_by(2)) {
        if is_walked[first / 2] {
            continue;
        }
        let mut walk: Vec<usize> =
            std::iter::successors(Some(first), |&half| Some(onward[half]).filter(|&next| next != first)).collect();
        walk.iter().for_each(|&half| is_walked[half / 2] = true);
        // It starts from the free end behind the first line, so that left is as that line was drawn.
        let free_end = walk.iter().rposition(|&half| onward[half] == half ^ 1);
        let start = free_end.map_or(0, |last| last + 1);
        walk.rotate_left(start);
        let curve = Curve::from_pieces(walk.iter().flat_map(|&half| graph.pieces(half, &lines)));
        drawing.outlines.push(DrawnCurve { curve, location: lines[edge.line].location.name.clone() });
    }
}
