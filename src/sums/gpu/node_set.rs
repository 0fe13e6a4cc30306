//! The nodes of any number of curves on the device, cut into parts whose vectors each fit one binding.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::format::Number;
use super::layout::{LAYOUT, Layout, Member, tiles_of};
use super::pool::Vector;
use super::rows::Rows;
use super::session::Session;
use super::shader::{MOST_TERMS, NONE};
use crate::Result;
use crate::numerics::{DoubleDouble, parallel, zeros};
use crate::sums::interface::Points;

/// Derived: the most `Number`s that any vector has for a node, with room for the receipts beside it in a fetch.
const NODE_NUMBERS: usize = 5;
/// Derived: the most that any has for a cell of the tree, which are two expansions of the greatest length.
const CELL_NUMBERS: usize = 2 * MOST_TERMS;

/// Each part has a run of whole curves. The cuts depend only on the curves' counts of nodes, so sets of the same curves
/// have the same parts.
#[derive(Clone)]
pub(crate) struct NodeSet {
    pub parts: Vec<Rows>,
    /// Each part's first curve, and last the number of curves.
    firsts: Vec<usize>,
    /// Each curve's first node, and last the number of nodes.
    pub starts: Arc<[usize]>,
}

impl NodeSet {
    /// `weights` may be empty. `rule` gives [`Member::rule`].
    pub fn upload(session: &Arc<Session>, points: Points, weights: &[Complex64], rule: impl Fn(usize) -> u32) -> Self {
        let member = |curve: usize| {
            let high = &points.high[points.range(curve)];
            Member { count: high.len(), center: 0.5 * (high[0] + high[high.len() / 2]), rule: rule(curve) }
        };
        let members: Vec<Member> = (0..points.curve_count()).map(member).collect();
        Self::in_parts(session, &members, |members, first| {
            upload_part(session, Arc::new(Layout::new(session, members.to_vec())), (points, weights), first)
        })
    }

    /// Other nodes, as many on each curve as here.
    pub fn alike(&self, points: Points, weights: &[Complex64]) -> Self {
        self.with_parts(self.each().map(|(rows, curves)| {
            upload_part(&rows.session, rows.layout.clone(), (points, weights), self.starts[curves.start])
        }))
    }

    /// `part` makes the rows of some `members` whose first node has the number given.
    fn in_parts(session: &Session, members: &[Member], part: impl Fn(&[Member], usize) -> Rows) -> Self {
        // A curve has fewer than twice as many cells as tiles, and less than half a cell above it.
        let load =
            |member: &Member| (NODE_NUMBERS * member.count).max(CELL_NUMBERS * (4 * tiles_of(member.count) - 1) / 2);
        let firsts = even_runs(&members.iter().map(load).collect::<Vec<_>>(), session.capacity());
        let mut starts = vec![0];
        members.iter().for_each(|member| starts.push(starts[starts.len() - 1] + member.count));
        let parts = firsts.windows(2).map(|ends| part(&members[ends[0]..ends[1]], starts[ends[0]])).collect();
        Self { parts, firsts, starts: starts.into() }
    }

    /// A set of these curves with other rows.
    pub fn with_parts(&self, parts: impl Iterator<Item = Rows>) -> Self {
        Self { parts: parts.collect(), firsts: self.firsts.clone(), starts: self.starts.clone() }
    }

    pub fn session(&self) -> &Arc<Session> {
        &self.parts[0].session
    }

    pub fn nodes(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// Each part, with the numbers of its curves.
    pub fn each(&self) -> impl Iterator<Item = (&Rows, Range<usize>)> {
        self.parts.iter().zip(self.firsts.windows(2).map(|ends| ends[0]..ends[1]))
    }

    /// For each part, a vector of one `Number` for each node.
    pub fn tabulate(&self, number: impl Fn(usize) -> Number + Sync) -> Vec<Vector> {
        let of_part = |(rows, curves): (&Rows, Range<usize>)| {
            rows.session.tabulate(rows.layout.nodes(), 1, |j, row| row[0] = number(self.starts[curves.start] + j))
        };
        self.each().map(of_part).collect()
    }

    /// The `value` of each node's first `Number` in the parts' `vectors`.
    pub fn read(&self, vectors: &[Vector], value: impl Fn(Number) -> Complex64 + Sync) -> Result<Vec<Complex64>> {
        let mut values = zeros(self.nodes());
        for ((rows, curves), vector) in self.each().zip(vectors) {
            let own = &mut values[self.starts[curves.start]..self.starts[curves.end]];
            rows.session.fetch([vector], |[numbers]| {
                let stride = numbers.len() / own.len();
                parallel::update(own, parallel::LIGHT_GRAIN, |j, entry| *entry = value(numbers[stride * j]));
            })?;
        }
        Ok(values)
    }

    /// The part that has a curve, and the curve's number within it.
    fn locate(&self, curve: usize) -> (usize, usize) {
        let part = self.firsts.partition_point(|&first| first <= curve) - 1;
        (part, curve - self.firsts[part])
    }

    /// A copy of some curves, in the order given.
    pub fn select(&self, curves: &[usize]) -> Self {
        if self.are_all(curves) {
            return self.clone();
        }
        let located = curves.iter().map(|&curve| self.locate(curve));
        let members: Vec<Member> = located.map(|(part, curve)| self.parts[part].layout.members[curve]).collect();
        let selection = Self::in_parts(self.session(), &members, |members, _| Rows::empty(self.session(), members));
        for (rows, own) in selection.each() {
            for (part, starts) in self.starts_of(&curves[own]) {
                let stage = rows.stage(&LAYOUT).bind("other_starts", &rows.session.upload(&starts));
                let stage = stage.bind("other_rows", &self.parts[part].vector).bind("new_rows", &rows.vector);
                stage.run("gather_node", rows.layout.nodes());
            }
        }
        selection
    }

    /// Writes back what [`Self::select`] took.
    pub fn replace(&mut self, curves: &[usize], selection: &Self) {
        if self.are_all(curves) {
            return self
                .parts
                .iter_mut()
                .zip(&selection.parts)
                .for_each(|(rows, new)| rows.vector = new.vector.clone());
        }
        for (rows, own) in selection.each() {
            for (part, starts) in self.starts_of(&curves[own]) {
                self.parts[part].make_own();
                let stage = rows.stage(&LAYOUT).bind("other_starts", &rows.session.upload(&starts));
                stage.bind("new_rows", &self.parts[part].vector).run("scatter_node", rows.layout.nodes());
            }
        }
    }

    fn are_all(&self, curves: &[usize]) -> bool {
        curves.iter().copied().eq(0..self.starts.len() - 1)
    }

    /// Each part that has any of these `curves`, with the node at which each starts in it, or [`NONE`].
    fn starts_of(&self, curves: &[usize]) -> Vec<(usize, Vec<u32>)> {
        let in_part = |(rows, own): (&Rows, Range<usize>)| -> Vec<u32> {
            let start = |curve| if own.contains(curve) { rows.layout.starts[curve - own.start] as u32 } else { NONE };
            curves.iter().map(start).collect()
        };
        self.each().map(in_part).enumerate().filter(|(_, starts)| starts.iter().any(|&start| start != NONE)).collect()
    }
}

/// The rows of the nodes from the `first` on.
fn upload_part(
    session: &Arc<Session>,
    layout: Arc<Layout>,
    (points, weights): (Points, &[Complex64]),
    first: usize,
) -> Rows {
    let entry = |values: &[Complex64], j: usize| values.get(first + j).copied().unwrap_or_default();
    Rows::upload(session, layout, |j| {
        (DoubleDouble { high: points.high[first + j], low: entry(points.low, j) }, entry(weights, j))
    })
}

/// Cuts items into few runs of about equal load, none above `most` unless it is one item. Returns each run's first item,
/// and last the number of items.
pub(crate) fn even_runs(loads: &[usize], most: usize) -> Vec<usize> {
    let total: usize = loads.iter().sum();
    let (share, mut firsts, mut load) = (total.div_ceil(total.div_ceil(most).max(1)), vec![0], 0);
    for (item, more) in loads.iter().enumerate() {
        if load > 0 && (load >= share || load + more > most) {
            firsts.push(item);
            load = 0;
        }
        load += more;
    }
    firsts.extend((!loads.is_empty()).then_some(loads.len()));
    firsts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_even_and_within_their_limit() {
        assert_eq!(even_runs(&[1; 10], 10), [0, 10]);
        assert_eq!(even_runs(&[1; 10], 9), [0, 5, 10]);
        assert_eq!(even_runs(&[2, 30, 2, 2], 10), [0, 1, 2, 4]);
        assert_eq!(even_runs(&[], 10), [0]);
    }
}
