//! The slits of a curve: the stretches that it travels out and then back.
//!
//! Like brackets, each piece that runs back over the one before cancels it. What is left is the curve's core, which is
//! empty if all of it is a slit.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64 as C;

use super::curve::{Curve, Piece};
use crate::numerics::{distance_to_segment, dot, length};

/// Pieces whose directions at a joint have a larger cosine than this cannot run back over each other. Fitted:
/// `branches_may_be_taken_either_way_round_and_from_anywhere`.
const FOLDED: f64 = -0.999;
/// Where two pieces are compared: unevenly, so that no symmetry deceives. Derived: four points determine a cubic.
const SHARES: [f64; 4] = [0.0, 0.23, 0.54, 0.81];
/// Series are also compared at steps of this share of their shortest period. Derived: two steps a period determine them.
const SPACING: f64 = 0.5;
/// Edges are ordered round a junction at this share of the shortest, where even tangent ones have parted. Fitted:
/// `branches_may_be_taken_either_way_round_and_from_anywhere`.
const ORDER_SHARE: f64 = 1e-3;

/// A piece, or a part of a line, taken once however often it is travelled.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) piece: Piece,
    /// The junctions at its start and its end.
    pub(crate) ends: [usize; 2],
    /// When the curve passes along it next to each, counted in pieces.
    times: [f64; 2],
}

#[derive(Debug)]
pub(crate) struct Retrace {
    pub(crate) edges: Vec<Edge>,
    pub(crate) has_core: bool,
}

/// A point where three or more edges meet, and whether the curve takes them clockwise; `None` if neither way round.
pub(crate) struct Junction {
    pub(crate) point: C,
    pub(crate) clockwise: Option<bool>,
}

struct Walk {
    tolerance: f64,
    open: VecDeque<Edge>,
    slits: Vec<Edge>,
    /// Where the walk stands.
    junction: usize,
    /// For each junction, itself or a later one that has proved the same.
    aliases: Vec<usize>,
}

impl Retrace {
    /// `None` if the curve has no slit. Its two passes may differ by the `tolerance`.
    pub(crate) fn new(curve: &Curve, tolerance: f64) -> Option<Self> {
        let pieces = if curve.is_loop() { &[] } else { curve.pieces() };
        let mut joints = pieces.iter().zip(pieces.iter().cycle().skip(1));
        joints.find(|(before, after)| dot(before.end_direction(), after.start_direction()) < FOLDED)?;
        let mut walk = Walk { tolerance, open: VecDeque::new(), slits: Vec::new(), junction: 0, aliases: vec![0] };
        pieces.iter().zip(0..).for_each(|(piece, time)| walk.take(piece.clone(), f64::from(time)));
        walk.aliases[0] = walk.junction;
        // The curve may have started on a slit.
        while walk.open.len() > 1 && walk.retraces(&walk.open[0].piece) {
            let Some(first) = walk.open.pop_front() else { break };
            walk.take(first.piece, first.times[0]);
            walk.aliases[first.ends[1]] = walk.junction;
        }
        let Walk { open, slits, aliases, .. } = walk;
        let last_alias = |junction: usize| {
            let steps = std::iter::successors(Some(junction), |&at| Some(aliases[at]).filter(|&next| next != at));
            steps.take(aliases.len()).last().unwrap_or(junction)
        };
        let (has_slits, has_core) = (!slits.is_empty(), !open.is_empty());
        let edges = open.into_iter().chain(slits).map(|edge| Edge { ends: edge.ends.map(last_alias), ..edge });
        has_slits.then(|| Self { edges: edges.collect(), has_core })
    }

    /// A curve with the region on its left takes every junction's edges clockwise.
    pub(crate) fn junctions(&self) -> Vec<Junction> {
        let mut arms: Vec<(&Edge, usize)> = self.edges.iter().flat_map(|edge| [(edge, 0), (edge, 1)]).collect();
        arms.sort_by(|&(a, i), &(b, j)| a.ends[i].cmp(&b.ends[j]).then(a.times[i].total_cmp(&b.times[j])));
        let junction = |arms: &[(&Edge, usize)]| {
            let offset = |&(edge, end): &(&Edge, usize), s: f64| {
                if end == 0 { edge.piece.offset_from_start(s) } else { edge.piece.offset_from_end(s) }
            };
            let speed = |arm| length(offset(arm, ORDER_SHARE));
            let radius = arms.iter().map(speed).fold(f64::INFINITY, f64::min);
            let ways: Vec<C> = arms.iter().map(|arm| offset(arm, ORDER_SHARE * radius / speed(arm))).collect();
            let steps = ways.iter().zip(ways.iter().cycle().skip(1)).map(|(a, b)| (b * a.conj()).arg().rem_euclid(TAU));
            let laps = (steps.sum::<f64>() / TAU).round() as usize;
            let piece = &arms[0].0.piece;
            let clockwise = (laps == 1 || laps + 1 == arms.len()).then_some(laps != 1);
            Junction { point: if arms[0].1 == 0 { piece.start() } else { piece.end() }, clockwise }
        };
        arms.chunk_by(|&(a, i), &(b, j)| a.ends[i] == b.ends[j]).filter(|arms| arms.len() > 2).map(junction).collect()
    }
}

impl Curve {
    /// Whether all of it is a slit.
    pub(crate) fn is_slit(&self) -> bool {
        Retrace::new(self, self.bounds().repetition()).is_some_and(|retrace| !retrace.has_core)
    }
}

impl Walk {
    fn new_junction(&mut self) -> usize {
        self.aliases.push(self.aliases.len());
        self.aliases.len() - 1
    }

    fn is_reverse(&self, out: &Piece, back: &Piece) -> bool {
        let agrees = |s: f64| length(out.point(s) - back.point(1.0 - s)) <= self.tolerance;
        let mut agree = SHARES.into_iter().all(agrees);
        if agree {
            out.resolve([0.0, 1.0], SPACING, &mut |s| agree = agree && agrees(s));
            back.resolve([0.0, 1.0], SPACING, &mut |s| agree = agree && agrees(1.0 - s));
        }
        agree
    }

    /// Whether `back` runs back along the last open edge. Two lines may differ in length.
    fn retraces(&self, back: &Piece) -> bool {
        let Some(Edge { piece: out, .. }) = self.open.back() else { return false };
        let is_on = |point: C, line: &Piece| distance_to_segment(point, line.start(), line.end()) <= self.tolerance;
        self.is_reverse(out, back)
            || out.is_line() && back.is_line() && (is_on(back.end(), out) || is_on(out.start(), back))
    }

    fn take(&mut self, mut piece: Piece, time: f64) {
        while self.retraces(&piece) {
            let Some(mut out) = self.open.pop_back() else { break };
            let (span, is_reverse) =
                (|line: &Piece| length(line.end() - line.start()), self.is_reverse(&out.piece, &piece));
            let is_shorter = !is_reverse && span(&piece) < span(&out.piece);
            if is_shorter {
                let middle = self.new_junction();
                let stem = Piece::line(out.piece.start(), piece.end());
                self.open.push_back(Edge { piece: stem, ends: [out.ends[0], middle], times: out.times });
                // Any later time before the next piece's will do.
                out = Edge { piece: piece.reversed(), ends: [middle, out.ends[1]], times: out.times.map(|t| t + 0.5) };
            }
            (self.junction, piece) = (out.ends[0], Piece::line(out.piece.start(), piece.end()));
            self.slits.push(Edge { times: [out.times[0], time], ..out });
            if is_reverse || is_shorter {
                return;
            }
        }
        let ends = [self.junction, self.new_junction()];
        self.open.push_back(Edge { piece, ends, times: [time; 2] });
        self.junction = ends[1];
    }
}
