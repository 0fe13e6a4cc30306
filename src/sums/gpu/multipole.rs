//! The passes of the fast multipole method: covers, lists, and expansions up and down the trees.

use num_complex::Complex64;

use super::format::{Number, promise};
use super::job::Job;
use super::layout::{LEAF, Tree};
use super::pool::Vector;
use super::rows::Rows;
use super::session::Session;
use super::shader::{MOST_TERMS, RECORD_WORDS, Shader, include};
use crate::sums::accuracy::{Accuracy, WIDEST_RATIO};
use crate::sums::arithmetic::Arithmetic;

/// The cover of a cell with no more nodes than this is found from those, and is tighter than one from its halves.
const FEW_NODES: usize = 4 * LEAF;
/// The room for lists: some four times what they take on evenly spread curves.
const LIST_WORDS_A_CELL: usize = 256;
const SPARE_LIST_WORDS: usize = 1 << 16;
/// The most times that one item sums over a quadtree.
pub(crate) const MOST_VISITS: usize = 4;
/// About how many translations a cell receives.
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

const KINDS: [(&str, usize); 3] = [
    ("OWN_CURVE", Sources::OwnCurve as usize),
    ("OTHER_CURVES", Sources::OtherCurves as usize),
    ("SERIES", Sources::Series as usize),
];

pub(super) const COVERS: Shader = Shader {
    name: "covers",
    kernels: &["cover_nodes", "cover_children", "cover_disc"],
    parts: &[include::COVER, include_str!("../../../shaders/covers.wgsl")],
    integers: &[("FEW_NODES", FEW_NODES)],
    reals: &[],
};

pub(super) const LISTS: Shader = Shader {
    name: "lists",
    kernels: &["open_lists", "make_lists"],
    parts: &[include::COVER, include_str!("../../../shaders/lists.wgsl")],
    integers: &KINDS,
    reals: &[("WIDEST_RATIO", WIDEST_RATIO)],
};

pub(super) const UPWARD: Shader = Shader {
    name: "upward",
    kernels: &["expand_nodes", "expand_series", "raise"],
    parts: &[include::COVER, include::POWERS, include::BINOMIALS, include_str!("../../../shaders/upward.wgsl")],
    integers: &[],
    reals: &[],
};

pub(super) const DOWNWARD: Shader = Shader {
    name: "downward",
    kernels: &["descend"],
    parts: &[include::COVER, include::POWERS, include::BINOMIALS, include_str!("../../../shaders/downward.wgsl")],
    integers: &KINDS,
    reals: &[],
};

/// What a sum's kernels are told of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    pub job: Job,
    /// Whether its terms are in f32.
    pub single: bool,
}

impl Precision {
    /// For a sum of so many `vectors` of charges, with an error of `accuracy` times the sum of its terms' magnitudes.
    pub fn new(session: &Session, accuracy: f64, vectors: usize, derivatives: bool) -> Self {
        let truncation = Accuracy::new(accuracy, derivatives);
        let terms = truncation.terms(WIDEST_RATIO.powi(2)).next_multiple_of(8).min(MOST_TERMS) as u32;
        let (log_error, derivatives) = (truncation.logarithm as f32, truncation.idle as u32);
        let job = Job { vectors: vectors as u32, terms, derivatives, log_error, ..Job::default() };
        Self { job, single: session.tuning.has_single && promise(Arithmetic::F32) <= accuracy }
    }

    /// The terms of all expansions of a cell.
    pub fn width(self) -> usize {
        (self.job.vectors * self.job.terms) as usize
    }

    fn expansions(self, session: &Session, tree: &Tree) -> Vector {
        session.vector((tree.cells() * self.width()) >> usize::from(self.single))
    }
}

impl Rows {
    /// The covers of all cells, as shaders/common/cover.wgsl has them.
    pub fn covers(&self) -> Vector {
        let (tree, blank, covers) = (&self.layout.tree, self.session.blank(), self.room_for_covers());
        let stage = self.stage(&COVERS, false, &[&covers, blank, blank, blank]);
        let job = Job { terms: MOST_TERMS as u32, ..Job::default() };
        stage.run_on("cover_nodes", tree.levels[tree.height()].start..tree.cells(), FEW_NODES, job);
        for (rank, (cells, level)) in tree.descent().into_iter().enumerate().rev() {
            if rank < tree.height() || self.layout.longest.div_ceil(1 << level) > FEW_NODES {
                stage.run_on("cover_children", cells, 1, Job { level, ..job });
            }
        }
        covers
    }

    /// The same where each curve stands for a series of so many `lengths`. `discs` has rows of `width`.
    pub(super) fn series_covers(&self, discs: &Vector, width: usize, lengths: &Vector) -> Vector {
        let covers = self.room_for_covers();
        let stage = self.stage(&COVERS, false, &[&covers, self.session.blank(), discs, lengths]);
        let job = Job { terms: MOST_TERMS as u32, c: width as u32, ..Job::default() };
        stage.run("cover_disc", self.layout.curves(), job);
        self.layout
            .tree
            .levels
            .iter()
            .rev()
            .skip(1)
            .for_each(|cells| stage.run_on("cover_children", cells.clone(), 1, job));
        covers
    }

    fn room_for_covers(&self) -> Vector {
        self.session.vector(self.layout.tree.cells() * (self.session.format.place + 2))
    }

    /// The multipole expansions of the `plan`'s sources, which these are. `given` are their charges or coefficients.
    fn multipoles(&self, plan: &Plan, given: &Vector, precision: Precision) -> Vector {
        let (session, tree, Precision { job, single }, width) =
            (&self.session, &self.layout.tree, precision, precision.width());
        let multipoles = precision.expansions(session, tree);
        let operands = [&plan.source_covers, session.blank(), &multipoles, given, given, binomials(session)];
        let stage = self.stage(&UPWARD, single, &operands);
        if plan.sources == Sources::Series {
            stage.run("expand_series", self.layout.curves() * width, job);
        } else {
            stage.run_on("expand_nodes", 0..self.layout.tiles * width / 8, 8 * LEAF, job);
        }
        let ranks = match plan.sources {
            Sources::Series => 0..tree.height(),
            Sources::OwnCurve => tree.height()..tree.height() + tree.depth,
            _ => 0..tree.height() + tree.depth,
        };
        for (cells, level) in tree.descent().drain(ranks).rev() {
            stage.run_on("raise", cells.start * width..cells.end * width, 2 * job.terms as usize, Job { level, ..job });
        }
        multipoles
    }
}

/// Which sources each cell of the targets' tree receives. It holds while the points stay where they are.
pub(crate) struct Plan {
    pub covers: Vector,
    pub source_covers: Vector,
    pub lists: Vector,
    sources: Sources,
    /// The levels that have expansions.
    levels: Vec<(std::ops::Range<usize>, u32)>,
}

impl Plan {
    /// `leaf` is the most nodes of a curve's part that need not be halved, and 0 for a quadtree.
    pub fn new(
        from: &Rows,
        tree: &Tree,
        [source_covers, covers]: [Vector; 2],
        sources: Sources,
        leaf: usize,
        precision: Precision,
    ) -> Self {
        let (session, records) = (&from.session, RECORD_WORDS * tree.cells());
        let room = (LIST_WORDS_A_CELL * tree.cells().max(from.layout.tree.cells()) + SPARE_LIST_WORDS)
            .min(2 * session.capacity());
        let lists = session.vector((records + room).div_ceil(4));
        let operands = [
            &tree.index,
            session.blank(),
            &covers,
            &lists,
            &from.layout.tree.index,
            &source_covers,
            &session.vector(1),
        ];
        let stage = session.stage(&LISTS, false, &operands);
        stage.run("open_lists", 1, Job { a: records as u32, ..precision.job });
        // A point of a quadtree may be evaluated once for each step of Newton's.
        let walks = if leaf == 0 { MOST_VISITS } else { 1 };
        let job = Job {
            a: (records + room) as u32,
            b: sources as u32,
            c: leaf as u32,
            d: from.layout.tree.levels[0].len() as u32,
            x: (session.connection.longest_loop() / walks) as f32,
            ..precision.job
        };
        levels(tree, sources)
            .for_each(|(cells, level)| stage.run_on("make_lists", cells, 8 * TRANSLATIONS, Job { level, ..job }));
        // Series have themselves for targets, and below the longest curve's leaves there is nothing to do.
        let has_holders = |&(_, level): &(_, u32)| {
            sources != Sources::Series || level == 0 || from.layout.longest.div_ceil(1 << (level - 1)) > leaf
        };
        Self { covers, source_covers, lists, sources, levels: levels(tree, sources).filter(has_holders).collect() }
    }

    /// The local expansions on `tree` of what is `given` on the sources.
    pub fn locals(&self, from: &Rows, given: &Vector, tree: &Tree, precision: Precision) -> Vector {
        let (session, blocks) = (&from.session, precision.width() / 4);
        let (multipoles, locals) = (from.multipoles(self, given, precision), precision.expansions(session, tree));
        let operands = [
            &tree.index,
            session.blank(),
            &self.covers,
            &self.lists,
            &locals,
            &self.source_covers,
            &multipoles,
            binomials(session),
        ];
        let (stage, job) =
            (session.stage(&DOWNWARD, precision.single, &operands), Job { b: self.sources as u32, ..precision.job });
        for (cells, level) in self.levels.iter().cloned() {
            stage.run_on(
                "descend",
                cells.start * blocks..cells.end * blocks,
                TRANSLATIONS * job.terms as usize,
                Job { level, ..job },
            );
        }
        locals
    }
}

fn levels(tree: &Tree, sources: Sources) -> impl Iterator<Item = (std::ops::Range<usize>, u32)> {
    tree.descent().into_iter().skip(if sources == Sources::OwnCurve { tree.height() } else { 0 })
}

fn binomials(session: &Session) -> &Vector {
    session.binomials.get_or_init(|| {
        let mut row = [1_u128; MOST_TERMS];
        let mut table: Vec<Number> = Vec::new();
        for k in 0..MOST_TERMS {
            let entry = |l: usize| row[l] as f64 / (1_u128 << (k + l)) as f64;
            table.extend(
                (0..MOST_TERMS).step_by(2).map(|l| session.format.number(Complex64::new(entry(l), entry(l + 1)))),
            );
            (1..MOST_TERMS).for_each(|l| row[l] += row[l - 1]);
        }
        session.upload(&table)
    })
}
