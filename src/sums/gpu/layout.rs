//! How the nodes of some curves are numbered, and the shape of their tree.
//!
//! The host groups whole curves by their positions. The device halves each curve down to its tiles, so nothing that is sent
//! grows with the nodes. The shape stays while the nodes move: each sum finds the covers anew.

use std::ops::Range;

use num_complex::Complex64;

use super::pool::Vector;
use super::session::Session;
use super::shader::{CELL_WORDS, CURVE_WORDS, NONE, Shader};
use super::stage::Stage;
use crate::numerics::bisect;

/// The most nodes in a tile. It has more than half as many, unless it is a whole curve. Fitted:
/// `work_grows_linearly_round_trips_hardly_and_late_sweeps_take_single_precision` pins the work that it leads to.
pub(super) const LEAF: usize = 48;
/// The top of a tree has at most 2^this cells. Higher levels would each cost some dispatches, and save little.
/// Fitted: it affects only speed.
const TOP_BITS: u32 = 6;

pub(super) const LAYOUT: Shader = Shader {
    kernels: &["lay_out", "copy_node", "gather_node", "scatter_node"],
    text: include_str!("../../../shaders/layout.wgsl"),
    integers: &[],
    reals: &[],
};

/// A curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub count: usize,
    /// Its centre, roughly.
    pub center: Complex64,
    /// Shaders find this as `Curve::rule`.
    pub rule: u32,
}

/// The cells of a tree: level by level down to the curves' roots, and then curve by curve.
pub(crate) struct Tree {
    /// As in shaders/common/curves.wgsl.
    pub index: Vector,
    /// The levels down to the roots. The first is the top.
    pub(super) levels: Vec<Range<usize>>,
    /// The cells below the roots, and their levels.
    pub(super) below: Range<usize>,
    pub(super) depth: usize,
    /// The most nodes of a curve.
    pub(super) longest: usize,
}

impl Tree {
    /// A quadtree with no curves. Each cell has its parent and its first child, or 0; each level is a run of them.
    pub fn of_squares(session: &Session, cells: impl Iterator<Item = [u32; 2]>, levels: Vec<Range<usize>>) -> Self {
        let words: Vec<[u32; CELL_WORDS]> =
            cells.map(|[parent, child]| [0, parent, child, 4 * child.min(1), NONE, 0, 0]).collect();
        Self { index: session.upload(&words), levels, below: words.len()..words.len(), depth: 0, longest: 0 }
    }

    pub(super) fn cells(&self) -> usize {
        self.below.end
    }

    /// The levels above the curves.
    pub(super) fn height(&self) -> usize {
        self.levels.len() - 1
    }

    /// From the top down: the cells among which each level's are, and its number within the curves.
    pub(super) fn descent(&self) -> Vec<(Range<usize>, usize)> {
        let above = self.levels.iter().map(|cells| (cells.clone(), 0));
        above.chain((1..=self.depth).map(|level| (self.below.clone(), level))).collect()
    }
}

pub(crate) struct Layout {
    pub members: Vec<Member>,
    pub starts: Vec<usize>,
    pub tiles: usize,
    /// The most nodes of a curve.
    pub longest: usize,
    pub tree: Tree,
    /// Where the curves, the tiles' cells and the nodes' cells start in the index.
    addresses: [usize; 3],
}

/// The tiles of a curve with so many nodes.
pub(super) fn tiles_of(count: usize) -> usize {
    count.div_ceil(LEAF).next_power_of_two()
}

impl Layout {
    /// For one or more curves.
    pub(super) fn new(session: &Session, members: Vec<Member>) -> Self {
        let Grouping { above, levels, roots } = Grouping::new(&members);
        let (first_below, mut curves) = (above.len() + members.len(), Vec::with_capacity(members.len() + 1));
        let (mut nodes, mut cells, mut tiles) = (0, first_below, 0);
        for (member, [root, parent]) in members.iter().zip(roots) {
            curves.push([nodes as u32, root, parent, member.rule, cells as u32, tiles as u32]);
            let more = tiles_of(member.count);
            (nodes, cells, tiles) = (nodes + member.count, cells + 2 * more - 2, tiles + more);
        }
        curves.push([nodes as u32, 0, 0, 0, 0, tiles as u32]);
        let longest = members.iter().map(|member| member.count).max().unwrap_or(0);
        // One item loops over a curve's tiles.
        if tiles_of(longest) > session.connection.longest_loop() {
            session.refuse("a curve has more tiles than one item can loop over");
        }
        let curves_at = CELL_WORDS * cells;
        let tiles_at = curves_at + CURVE_WORDS * curves.len();
        let index = session.writable((tiles_at + tiles + nodes).div_ceil(4));
        session.write(&index, 0, above.as_flattened());
        session.write(&index, curves_at, curves.as_flattened());

        let (depth, starts) =
            (tiles_of(longest).ilog2() as usize, curves.iter().map(|curve| curve[0] as usize).collect());
        let tree = Tree { index, levels, below: first_below..cells, depth, longest };
        let layout = Self { starts, members, tiles, longest, tree, addresses: [curves_at, tiles_at, tiles_at + tiles] };
        layout.stage(session, &LAYOUT).set("curves", layout.curves()).run_on("lay_out", 0..cells - above.len(), LEAF);
        layout
    }

    /// A stage with the `index` of shaders/common/curves.wgsl.
    pub(super) fn stage<'a>(&self, session: &'a Session, shader: &'static Shader) -> Stage<'a> {
        let [curves_at, tiles_at, nodes_at] = self.addresses;
        let stage = session.stage(shader).bind("index", &self.tree.index);
        stage.set("curves_at", curves_at).set("tiles_at", tiles_at).set("nodes_at", nodes_at)
    }

    /// Where the tiles' cells start in the index.
    pub(super) fn tiles_at(&self) -> usize {
        self.addresses[1]
    }

    pub fn curves(&self) -> usize {
        self.members.len()
    }

    pub fn nodes(&self) -> usize {
        self.starts[self.curves()]
    }
}

/// The curves in groups of up to four, these in fours, and so on.
struct Grouping {
    above: Vec<[u32; CELL_WORDS]>,
    /// As [`Tree::levels`].
    levels: Vec<Range<usize>>,
    /// Each curve's root, and its parent.
    roots: Vec<[u32; 2]>,
}

impl Grouping {
    fn new(members: &[Member]) -> Self {
        let mut order: Vec<(Complex64, usize)> = members.iter().map(|member| member.center).zip(0..).collect();
        let mut halve = |groups: Vec<Range<usize>>| -> Vec<Range<usize>> {
            let halves = |group: Range<usize>| {
                let middle = group.start + bisect(&mut order[group.clone()], |member| member.0);
                [group.start..middle, middle..group.end]
            };
            groups.into_iter().flat_map(halves).collect()
        };
        // So many halvings leave single curves, and every second leaves a level.
        let bits = members.len().next_power_of_two().ilog2();
        let height = bits.saturating_sub(TOP_BITS).div_ceil(2);
        let (mut groups, mut above, mut levels) =
            (Vec::from_iter(Some(0..members.len())), Vec::new(), Vec::<Range<usize>>::new());
        let mut parents = vec![NONE; members.len()];
        for level in 0..height {
            groups = (0..if level == 0 { bits - 2 * height } else { 2 }).fold(groups, |groups, _| halve(groups));
            let cells = above.len()..above.len() + groups.len();
            for (number, group) in groups.iter().enumerate() {
                let children = if level + 1 == height { group.clone() } else { 4 * number..4 * number + 4 };
                above.push([
                    0,
                    parents[group.start],
                    (cells.end + children.start) as u32,
                    children.len() as u32,
                    NONE,
                    0,
                    0,
                ]);
                parents[group.clone()].fill((cells.start + number) as u32);
            }
            levels.push(cells);
        }
        levels.push(above.len()..above.len() + members.len());
        let mut roots = vec![[0; 2]; members.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(rank, &(_, curve))| roots[curve] = [(above.len() + rank) as u32, parents[rank]]);
        Self { above, levels, roots }
    }
}
