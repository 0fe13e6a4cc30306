//! Local expansions down the targets' tree.

use std::ops::Range;

use super::far_field::{FarField, Local, TargetCell, Workspace};
use crate::numerics::parallel;
use crate::sums::curve_tree::{FORK_SIZE, SEVERAL, TreeCell};

/// The most points that one job evaluates. It keeps every thread busy, and the rounding of long sums small. Fitted for
/// speed.
pub(crate) const LARGEST_LEAF: usize = 1024;

/// A walk down the `targets`' cells. `visit` gets each run of targets with its far field, on any thread.
pub(crate) struct Descent<'a> {
    pub far: &'a FarField<'a>,
    pub targets: &'a [TreeCell],
    /// Whether a target's own curve is left out of its sum.
    pub others_only: bool,
    pub visit: &'a (dyn Fn(Range<usize>, &Local) + Sync),
}

impl<'a> Descent<'a> {
    pub fn run(&self) {
        self.descend(0, &Local::start(), &mut self.far.workspace(), &mut Vec::new());
    }

    fn descend(&self, index: usize, parent: &Local, workspace: &mut Workspace<'a>, spare: &mut Vec<Local>) {
        let cell = &self.targets[index];
        let (count, is_curve) = (cell.count as usize, cell.curve != SEVERAL);
        let except = (self.others_only && is_curve).then_some(cell.curve);
        let mut local = spare.pop().unwrap_or_else(Local::start);
        self.far.receive(
            TargetCell { circle: cell.cover, count, is_leaf: cell.second == 0, except },
            parent,
            &mut local,
            workspace,
        );
        let (first, second) = (index + 1, index + cell.second as usize);
        if cell.second == 0 || (is_curve && local.near.is_empty() && count <= LARGEST_LEAF) {
            (self.visit)(cell.range(), &local);
        } else if count >= FORK_SIZE * if index == 0 { 1 } else { 2 } {
            let mut other = || self.descend(second, &local, &mut self.far.workspace(), &mut Vec::new());
            parallel::both(true, &mut || self.descend(first, &local, workspace, spare), &mut other);
        } else {
            self.descend(first, &local, workspace, spare);
            self.descend(second, &local, workspace, spare);
        }
        spare.push(local);
    }
}

/// The points of the leaves `near`, with neighbouring runs joined.
pub(crate) fn near_ranges(cells: &[TreeCell], near: &[u32]) -> impl Iterator<Item = Range<usize>> {
    let mut ranges = near.iter().map(|&index| cells[index as usize].range()).peekable();
    std::iter::from_fn(move || {
        let mut range = ranges.next()?;
        while let Some(next) = ranges.next_if(|next| next.start == range.end) {
            range.end = next.end;
        }
        Some(range)
    })
}
