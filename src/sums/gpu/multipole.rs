//! The passes of the fast multipole method: covers, lists, and expansions up and down the trees.
//!
//! The method is that of Greengard and Rokhlin, J. Comput. Phys. 73 (1987), on circles round the cells; docs/sums.md
//! has the formulas.

use std::ops::Range;

use num_complex::Complex64;

use super::layout::{LEAF, Tree};
use super::pool::Vector;
use super::precision::{Pass, Precision};
use super::rows::Rows;
use super::session::Session;
use super::shader::{MOST_TERMS, RECORD_WORDS, Shader};
use super::stage::Stage;
use crate::sums::accuracy::WIDEST_RATIO;

/// The cover of a cell with no more nodes than this is found from those, and is tighter than one from its halves.
/// Fitted: it affects only speed.
const FEW_NODES: usize = 4 * LEAF;
/// The room for lists. Fitted: some three times what they take on evenly spread curves; the test
/// `many_holes_packings_and_corners_have_their_exact_maps` fails if they do not fit.
const LIST_WORDS_A_CELL: usize = 500;
const SPARE_LIST_WORDS: usize = 1 << 17;
/// The most times that one item sums over an evaluation tree.
pub(crate) const MOST_VISITS: usize = 4;
/// About how many translations a cell receives. Fitted: it affects only the size of submissions.
const TRANSLATIONS: usize = 30;

/// Which sources count at a target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sources {
    All,
    /// For these two, the targets are the sources.
    OwnCurve,
    OtherCurves,
    /// A series for each curve.
    Series,
}

pub(super) const COVERS: Shader = Shader {
    kernels: &["cover_nodes", "cover_children", "cover_disc"],
    text: include_str!("../../../shaders/covers.wgsl"),
    integers: &[("FEW_NODES", FEW_NODES)],
    reals: &[],
};

pub(super) const LISTS: Shader = Shader {
    kernels: &["open_lists", "make_lists"],
    text: include_str!("../../../shaders/lists.wgsl"),
    integers: &[
        ("OWN_CURVE", Sources::OwnCurve as usize),
        ("OTHER_CURVES", Sources::OtherCurves as usize),
        ("SERIES", Sources::Series as usize),
    ],
    reals: &[("WIDEST_RATIO", WIDEST_RATIO)],
};

pub(super) const UPWARD: Shader = Shader {
    kernels: &["expand_nodes", "expand_series", "raise"],
    text: include_str!("../../../shaders/upward.wgsl"),
    integers: &[],
    reals: &[],
};

pub(super) const DOWNWARD: Shader = Shader {
    kernels: &["translate", "lower"],
    text: include_str!("../../../shaders/downward.wgsl"),
    integers: &[],
    reals: &[],
};

/// The expansions on a tree's cells, in one pass of a sum.
pub(crate) struct Expansions {
    pub(super) pass: Pass,
    pub vector: Vector,
}

impl Rows {
    /// The covers of all cells, as shaders/common/cover.wgsl has them.
    pub fn covers(&self) -> Vector {
        let (tree, covers) = (&self.layout.tree, self.room_for_covers());
        let stage = self.stage(&COVERS).bind("covers", &covers);
        stage.run_on("cover_nodes", tree.levels[tree.height()].start..tree.cells(), FEW_NODES);
        for (rank, (cells, level)) in tree.descent().into_iter().enumerate().rev() {
            if rank < tree.height() || self.layout.longest.div_ceil(1 << level) > FEW_NODES {
                stage.clone().set("level", level).run_on("cover_children", cells, 1);
            }
        }
        covers
    }

    /// The covers of the cells down to the curves, where each curve stands for a series on one of the `discs`. `lengths`
    /// has their terms.
    pub(super) fn series_covers(&self, discs: &Vector, lengths: &Vector) -> Vector {
        let covers = self.room_for_covers();
        let stage = self.stage(&COVERS).bind("covers", &covers).bind("discs", discs).bind("lengths", lengths);
        let stage = stage.set("level", 0_usize);
        stage.run("cover_disc", self.layout.curves());
        for cells in self.layout.tree.levels.iter().rev().skip(1) {
            stage.run_on("cover_children", cells.clone(), 1);
        }
        covers
    }

    fn room_for_covers(&self) -> Vector {
        self.session.vector(self.layout.tree.cells() * (self.session.format.parts + 1))
    }

    /// The multipole expansions of these `sources` on their `covers`, in each pass. `given` are the operands that hold
    /// their charges or coefficients.
    pub fn multipoles(
        &self,
        (sources, covers): (Sources, &Vector),
        given: &[(&'static str, &Vector)],
        precision: Precision,
    ) -> Vec<Expansions> {
        let (session, tree) = (&self.session, &self.layout.tree);
        let ranks = match sources {
            Sources::Series => 0..tree.height(),
            Sources::OwnCurve => tree.height()..tree.height() + tree.depth,
            _ => 0..tree.height() + tree.depth,
        };
        let stage = given.iter().fold(self.stage(&UPWARD), |stage, (name, vector)| stage.bind(name, vector));
        let expand = |pass: Pass| {
            let (vector, width) =
                (session.vector(tree.cells() * precision.numbers(pass)), precision.vectors * pass.terms);
            let stage = precision.apply_pass(pass, stage.clone()).bind("covers", covers).bind("multipoles", &vector);
            if sources == Sources::Series {
                stage.run("expand_series", self.layout.curves() * width);
            } else {
                stage.run_on("expand_nodes", 0..self.layout.tiles * width / 8, 8 * LEAF);
            }
            let stage = stage.bind("binomials", binomials(session, pass.single));
            for (cells, level) in tree.descent().drain(ranks.clone()).rev() {
                stage.clone().set("level", level).run_on("raise", scaled(&cells, width), 2 * pass.terms);
            }
            Expansions { pass, vector }
        };
        precision.passes().map(expand).collect()
    }
}

/// Which sources each cell of the targets' tree receives. It holds while the points stay where they are.
pub(crate) struct Plan {
    covers: Vector,
    source_covers: Vector,
    pub lists: Vector,
    /// The levels that have expansions, as [`Tree::descent`] gives them.
    levels: Vec<(Range<usize>, usize)>,
}

impl Plan {
    /// `leaf` is the most nodes of a curve's part that need not be halved, and 0 for an evaluation tree.
    pub fn new(
        from: &Rows,
        tree: &Tree,
        [source_covers, covers]: [&Vector; 2],
        sources: Sources,
        leaf: usize,
        precision: Precision,
    ) -> Self {
        let (session, records) = (&from.session, RECORD_WORDS * tree.cells());
        let room = LIST_WORDS_A_CELL * tree.cells().max(from.layout.tree.cells()) + SPARE_LIST_WORDS;
        let words = (records + room).min(4 * session.capacity()).max(records);
        let levels = tree.descent().split_off(if sources == Sources::OwnCurve { tree.height() } else { 0 });
        let lists = session.vector(words.div_ceil(4));
        let mut plan = Self { covers: covers.clone(), source_covers: source_covers.clone(), lists, levels };
        // A point of an evaluation tree may be evaluated once for each step of Newton's.
        let visits = if leaf == 0 { MOST_VISITS } else { 1 };
        let stage = (plan.apply(precision.apply(session.stage(&LISTS))).bind("index", &tree.index))
            .bind("source_index", &from.layout.tree.index)
            .bind("next_list", &session.vector(1))
            .set("lists_start", records)
            .set("lists_end", words)
            .set("sources", sources as usize)
            .set("leaf", leaf)
            .set("top_cells", from.layout.tree.levels[0].len())
            .set("longest_loop", session.connection.longest_loop() / visits);
        stage.run("open_lists", 1);
        for (cells, level) in plan.levels.iter().cloned() {
            stage.clone().set("level", level).run_on("make_lists", cells, 8 * TRANSLATIONS);
        }
        plan.levels.retain(|&(_, level)| level == 0 || tree.longest.div_ceil(1 << (level - 1)) > leaf);
        plan
    }

    /// Binds the operands of shaders/common/cover.wgsl.
    pub(super) fn apply<'a>(&self, stage: Stage<'a>) -> Stage<'a> {
        stage.bind("covers", &self.covers).bind("source_covers", &self.source_covers).bind("lists", &self.lists)
    }

    /// The local expansions on `tree` of the sources' `multipoles`.
    pub fn locals(&self, session: &Session, tree: &Tree, multipoles: &Expansions, precision: Precision) -> Vector {
        let (pass, blocks) = (multipoles.pass, precision.vectors * multipoles.pass.terms / 4);
        let locals = session.vector(tree.cells() * precision.numbers(pass));
        let stage = (self.apply(precision.apply_pass(pass, session.stage(&DOWNWARD))).bind("index", &tree.index))
            .bind("multipoles", &multipoles.vector)
            .bind("binomials", binomials(session, pass.single))
            .bind("locals", &locals);
        let cells = self.levels[0].0.start..self.levels[self.levels.len() - 1].0.end;
        stage.run_on("translate", scaled(&cells, blocks), TRANSLATIONS * pass.terms);
        for (cells, level) in &self.levels[1..] {
            stage.clone().set("level", *level).run_on("lower", scaled(cells, blocks), 2 * pass.terms);
        }
        locals
    }
}

/// The items of some `cells` that each have so many.
fn scaled(cells: &Range<usize>, items: usize) -> Range<usize> {
    cells.start * items..cells.end * items
}

/// The table of shaders/common/binomials.wgsl, in f32 if `single`.
fn binomials(session: &Session, single: bool) -> &Vector {
    session.binomials[usize::from(single)].get_or_init(|| {
        let (mut row, mut table) = ([1_u128; MOST_TERMS], Vec::new());
        for k in 0..MOST_TERMS {
            table.extend((0..MOST_TERMS).map(|l| row[l] as f64 / (1_u128 << (k + l)) as f64));
            (1..MOST_TERMS).for_each(|l| row[l] += row[l - 1]);
        }
        if single {
            return session.upload(&table.iter().map(|&entry| entry as f32).collect::<Vec<_>>());
        }
        let pairs = table.chunks_exact(2).map(|two| session.format.number(Complex64::new(two[0], two[1])));
        session.upload(&pairs.collect::<Vec<_>>())
    })
}
