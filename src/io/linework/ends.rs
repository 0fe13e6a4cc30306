//! Which ends of loose lines meet: the graph whose edges are the lines.

use std::collections::{HashMap, HashSet};

use num_complex::Complex64;

use crate::geometry::{Piece, bounds_of};
use crate::io::closing::{BESIDE_NEIGHBOURS, SINGLE_PRECISION, WIDEST_GAP};
use crate::io::drawing::OpenLine;
use crate::numerics::Bounds;

/// Ends this near, as a share of the drawing's size, are one point, however many they are. Fitted:
/// `lines_join_in_any_order_and_direction`.
const SAME_END: f64 = 1e-9;

/// Loose ends are paired within distances that grow by this factor, so that the nearest are paired first. Fitted:
/// `a_gap_of_rounding_is_closed_and_a_real_one_named`.
const WIDENING: f64 = 4.0;

/// Points in square cells, so that one within a cell's width of a position is found at once.
pub(super) struct Cells {
    origin: Complex64,
    reach: f64,
    cells: HashMap<[i64; 2], Vec<(Complex64, usize)>>,
}

impl Cells {
    pub fn new(bounds: Bounds, reach: f64) -> Self {
        Self { origin: bounds.center(), reach, cells: HashMap::new() }
    }

    /// The number of an earlier point within reach that `accept` takes; failing that, this point is kept as `number`.
    pub fn meet(&mut self, point: Complex64, number: usize, accept: impl Fn(usize) -> bool) -> usize {
        let cell = (point - self.origin) / self.reach;
        let [x, y] = [cell.re, cell.im].map(|index| index.floor() as i64);
        let around = (-1..=1).flat_map(|i| (-1..=1).map(move |j| [x.saturating_add(i), y.saturating_add(j)]));
        let mut near = around.filter_map(|cell| self.cells.get(&cell)).flatten();
        if let Some(&(_, found)) = near.find(|&&(other, found)| (other - point).norm() <= self.reach && accept(found)) {
            return found;
        }
        self.cells.entry([x, y]).or_default().push((point, number));
        number
    }
}

/// A distance beyond rounding between two ends that were joined.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub width: f64,
    pub position: Complex64,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub point: Complex64,
    pub gap: Option<Gap>,
    /// Whether `point` is the end of a curved piece, which moving would distort.
    is_firm: bool,
}

pub(super) struct Edge {
    pub line: usize,
    nodes: [usize; 2],
}

/// Edge e is run forwards as the half edge 2e, and backwards as 2e + 1.
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// Without lines of no length, and those that repeat another.
    pub edges: Vec<Edge>,
}

impl Graph {
    pub fn new(lines: &[OpenLine]) -> Self {
        let boxes: Vec<Bounds> = lines.iter().map(|line| bounds_of(&line.pieces)).collect();
        let all = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let same = (SAME_END * all.size() + all.repetition()).max(f64::MIN_POSITIVE);
        let (mut ends, mut middles, mut seen) = (Cells::new(all, same), Cells::new(all, same), HashSet::new());
        let mut graph = Self { nodes: Vec::new(), edges: Vec::new() };
        for (line, OpenLine { pieces, .. }) in lines.iter().enumerate().filter(|&(line, _)| boxes[line].size() > same) {
            let (first, last) = (&pieces[0], &pieces[pieces.len() - 1]);
            let nodes = [(first.start(), first), (last.end(), last)].map(|(point, piece)| {
                let node = ends.meet(point, graph.nodes.len(), |_| true);
                if node == graph.nodes.len() {
                    graph.nodes.push(Node { point, gap: None, is_firm: false });
                }
                graph.nodes[node].is_firm |= !piece.is_line();
                node
            });
            let middle = pieces[pieces.len() / 2].point(if pieces.len() % 2 == 1 { 0.5 } else { 0.0 });
            if seen.insert((nodes[0].min(nodes[1]), nodes[0].max(nodes[1]), middles.meet(middle, line, |_| true))) {
                graph.edges.push(Edge { line, nodes });
            }
        }
        let mut reach = same;
        while reach < WIDEST_GAP * all.size() {
            reach = (WIDENING * reach).min(WIDEST_GAP * all.size());
            graph.pair_loose_ends(all, reach, &boxes);
        }
        graph
    }

    /// Joins ends that meet no other, two by two, where they are within `reach` and their lines are far longer.
    fn pair_loose_ends(&mut self, all: Bounds, reach: f64, boxes: &[Bounds]) {
        let mut cells = Cells::new(all, reach);
        let mut is_paired = vec![false; self.nodes.len()];
        for half in self.loose_ends() {
            let (node, edge) = (self.start(half), &mut self.edges[half / 2]);
            if reach > BESIDE_NEIGHBOURS * boxes[edge.line].size() {
                continue;
            }
            let other = cells.meet(self.nodes[node].point, node, |other| !is_paired[other]);
            if other != node {
                (is_paired[other], edge.nodes[half % 2]) = (true, other);
                let (own, kept) = (self.nodes[node], &mut self.nodes[other]);
                let width = (own.point - kept.point).norm();
                kept.point = if kept.is_firm { kept.point } else { own.point };
                kept.gap = (width > SINGLE_PRECISION * all.size()).then_some(Gap { width, position: kept.point });
            }
        }
    }

    /// The half edges that start where no other does.
    fn loose_ends(&self) -> Vec<usize> {
        let (halves, mut degrees) = (0..2 * self.edges.len(), vec![0; self.nodes.len()]);
        halves.clone().for_each(|half| degrees[self.start(half)] += 1);
        halves.filter(|&half| degrees[self.start(half)] == 1).collect()
    }

    /// The two ends of a chain of several lines: of all such chains, the one with the most lines.
    pub fn broken_chain(&self) -> Option<[Complex64; 2]> {
        let mut leaving = vec![Vec::new(); self.nodes.len()];
        (0..2 * self.edges.len()).for_each(|half| leaving[self.start(half)].push(half));
        let follow = |first: usize| {
            let onward = |&half: &usize| match leaving[self.start(half ^ 1)][..] {
                [a, b] => Some(if a == half ^ 1 { b } else { a }),
                _ => None,
            };
            let (joints, last) = std::iter::successors(Some(first), onward).enumerate().last()?;
            (joints > 0).then_some((joints, [first, last ^ 1]))
        };
        let (_, ends) = self.loose_ends().into_iter().filter_map(follow).max()?;
        Some(ends.map(|half| self.nodes[self.start(half)].point))
    }

    /// The node at which a half edge starts.
    pub fn start(&self, half: usize) -> usize {
        self.edges[half / 2].nodes[half % 2]
    }

    /// The pieces of a half edge, from node to node.
    pub fn pieces(&self, half: usize, lines: &[OpenLine]) -> Vec<Piece> {
        let drawn = &lines[self.edges[half / 2].line].pieces;
        let mut pieces =
            if half.is_multiple_of(2) { drawn.clone() } else { drawn.iter().rev().map(Piece::reversed).collect() };
        let last = pieces.len() - 1;
        pieces[0] = pieces[0].with_ends(self.nodes[self.start(half)].point, pieces[0].end());
        pieces[last] = pieces[last].with_ends(pieces[last].start(), self.nodes[self.start(half ^ 1)].point);
        pieces
    }
}
