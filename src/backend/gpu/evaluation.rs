//! A finished map on a device: sent once, and then evaluated at any points, with Newton's steps for its inverse.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use super::moves::charges;
use super::quadtree::quadtree;
use crate::Result;
use crate::discretize::{FLAT, NEAR_BOUNDARY, Nodes};
use crate::numerics::{Circle, DoubleDouble, largest};
use crate::sums::gpu::{
    Connection, Format, MOST_VISITS, NodeSet, Number, Plan, Precision, Session, Shader, Sources, Stage, Tree, Vector,
};

/// The tree reaches this many times as far as a format's extent, and that as far again as the nodes. Derived: half of
/// what a position can hold.
const REACH: f64 = 8.0;
/// The near nodes of a point: about as much work as finding it and its expansions. Fitted: it affects only speed.
const NEAR_NODES: usize = 300;
/// The points in a round trip. Fitted: more would only take more memory.
const POINTS_A_TRIP: usize = 1 << 17;
/// After a step of Newton's, an image may miss by this many times what a first value may. Fitted, and pinned by
/// `a_map_is_sent_once_and_the_host_has_no_part_in_ordinary_points`.
const LATER_MISS: f64 = 5.0;

pub(super) const EVALUATION: Shader = Shader {
    kernels: &["tabulate_source", "evaluate", "invert"],
    text: include_str!("../../../shaders/evaluation.wgsl"),
    integers: &[
        ("INSIDE", Verdict::Inside as usize),
        ("OUTSIDE", Verdict::Outside as usize),
        ("UNSURE", Verdict::Unsure as usize),
        ("FAILED", Verdict::Failed as usize),
        ("NEWTON_STEPS", MOST_VISITS),
    ],
    reals: &[("NEAR_BOUNDARY", NEAR_BOUNDARY), ("FLAT", FLAT), ("LATER_MISS", LATER_MISS)],
};

/// What the device has made of a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Inside,
    Outside,
    /// Its values hold if it is inside, but it or its inverse is too near the boundary to tell.
    Unsure,
    /// It is on a node, or very far out, or Newton's method has not settled.
    Failed,
}

/// What was found at one point, in the solver's plane. For the inverse, the derivative is that of the forward map at the point found.
pub(crate) struct Reading {
    pub verdict: Verdict,
    pub displacement: Complex64,
    pub derivative: Complex64,
}

/// What is wanted at some points. Lengths are in the solver's plane.
#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub derivative: bool,
    /// Within this distance of a node, a point's side is not to be trusted; and the same for the nodes' images.
    pub margins: [f64; 2],
    /// For the inverse, how far the image of a first value may miss.
    pub miss: Option<f64>,
    /// The outer circle, if that miss is in the disc that it is turned into.
    pub outer: Option<Circle>,
}

/// The evaluation tree of one direction of the map.
struct DeviceTree {
    /// The operands of these names in shaders/evaluation.wgsl.
    table: Vector,
    lists: Vector,
    locals: Vector,
    sources_at: usize,
    precision: Precision,
}

pub(crate) struct DeviceMap {
    pub connection: Arc<Connection>,
    /// The format of the sessions that use it.
    pub format: Format,
    /// The largest coordinate of a node or an image.
    pub size: f64,
    accuracy: f64,
    /// Forward and backward, each made when it is first needed.
    trees: [OnceLock<DeviceTree>; 2],
}

impl DeviceMap {
    /// The map from and to these nodes. `session` makes one for an extent.
    pub fn new(session: impl FnOnce(f64) -> Arc<Session>, [from, to]: [&Nodes; 2], accuracy: f64) -> Self {
        let size = largest(from.high.iter().chain(&to.high).copied());
        let session = session(REACH * size);
        Self {
            connection: session.connection.clone(),
            format: session.format,
            size,
            accuracy,
            trees: Default::default(),
        }
    }

    /// The extent that a session with it must be made for.
    pub fn extent(&self) -> f64 {
        REACH * self.size
    }

    /// Evaluates the map from and to these nodes at `count` points, each given by `point`. `take` gets each run of them
    /// with its readings.
    pub fn evaluate(
        &self,
        session: &Arc<Session>,
        ([from, to], query): ([&Nodes; 2], Query),
        (count, point): (usize, impl Fn(usize) -> DoubleDouble + Sync),
        mut take: impl FnMut(Range<usize>, Readings),
    ) -> Result<()> {
        let (format, width) = (session.format, 1 + usize::from(query.derivative));
        let forward = self.tree(session, 0, [from, to])?;
        let backward = query.miss.map(|_| self.tree(session, 1, [to, from])).transpose()?;
        let [forward_margin, backward_margin] = query.margins.map(|margin| margin * format.scale);
        let most = POINTS_A_TRIP.min(session.capacity() / (format.parts + 2));
        for first in (0..count).step_by(most) {
            let count = most.min(count - first);
            let points = session.tabulate(count, format.parts, |i, row| format.put_position(point(first + i), row));
            let (found, verdicts) = (session.vector(width * count), session.vector(count.div_ceil(4)));
            let stage = session.stage(&EVALUATION).bind("points", &points).bind("found", &found);
            let stage = stage.bind("verdicts", &verdicts).set("width", width);
            let run = |stage: Stage, kernel| {
                stage.run_on(kernel, 0..count, 4 * NEAR_NODES);
                session.note_sum(false);
            };
            let ahead = forward.apply(stage.clone(), query.derivative).set_real("margin", forward_margin);
            if let (Some(backward), Some(miss)) = (backward, query.miss) {
                run(backward.apply(stage, false).set_real("margin", backward_margin), "evaluate");
                let miss = query.outer.map_or(miss * format.scale, |outer| miss / (outer.radius * format.scale));
                let center = query.outer.map_or(Complex64::ZERO, |outer| outer.center * format.scale);
                let ahead = ahead.set_real("miss", miss).set("is_inverted", query.outer.is_some());
                run(ahead.set_real("outer_x", center.re).set_real("outer_y", center.im), "invert");
            } else {
                run(ahead, "evaluate");
            }
            session.fetch([&found, &verdicts], |[found, verdicts]| {
                take(first..first + count, Readings { format, width, found, verdicts: verdicts.as_flattened() });
            })?;
        }
        Ok(())
    }

    /// No lock is held while one is made, since that runs on rayon.
    fn tree(&self, session: &Arc<Session>, direction: usize, nodes: [&Nodes; 2]) -> Result<&DeviceTree> {
        if let Some(tree) = self.trees[direction].get() {
            return Ok(tree);
        }
        let tree = DeviceTree::new(session, nodes, 3 - direction, self.accuracy)?;
        Ok(self.trees[direction].get_or_init(|| tree))
    }
}

impl DeviceTree {
    fn new(session: &Arc<Session>, [from, to]: [&Nodes; 2], vectors: usize, accuracy: f64) -> Result<Self> {
        let (format, precision) = (session.format, Precision::full(accuracy, vectors, true));
        let nodes = NodeSet::upload(session, from.points(), &from.weights, |_| 0);
        if nodes.parts.len() > 1 {
            session.refuse("a map's nodes must fit one buffer to be evaluated");
            session.fetch([], |[]| ())?;
        }
        let mut trees = (0..).map(|doublings| quadtree(from, REACH * format.extent(), NEAR_NODES << (2 * doublings)));
        let (squares, levels) =
            trees.find(|(squares, _)| squares.len() * precision.width() <= session.capacity()).unwrap_or_default();
        let tree = Tree::of_squares(session, squares.iter().map(|square| [square.parent, square.quarters]), levels);
        // Shaders take a radius in f32.
        let radius =
            |cell: usize| f64::from((squares[cell].cover.radius * format.scale) as f32 * (1.0 + 2.0 * f32::EPSILON));
        let covers = session.tabulate(squares.len(), format.parts + 1, |cell, row| {
            format.put_cover(Circle { radius: radius(cell) / format.scale, ..squares[cell].cover }, row);
        });
        let sources_at = squares.len() * (format.parts + 1);
        let table = session.writable(sources_at + nodes.nodes() * (format.parts + 3));
        let table = session.tabulate_in(table, squares.len(), format.parts + 1, |cell, row| {
            format.put_position(squares[cell].cover.center.into(), row);
            row[format.parts] = format.number(radius(cell).into());
        });

        let (rows, charges) =
            (&nodes.parts[0], charges(&nodes, &nodes.alike(to.points(), &to.weights), vectors).remove(0));
        let stage = precision.apply(rows.stage(&EVALUATION)).bind("charges", &charges).bind("table", &table);
        stage.set("sources_at", sources_at).run("tabulate_source", nodes.nodes());
        let source_covers = rows.covers();
        let plan = Plan::new(rows, &tree, [&source_covers, &covers], Sources::All, 0, precision);
        let multipoles = rows.multipoles((Sources::All, &source_covers), &[("charges", &charges)], precision);
        let locals = plan.locals(session, &tree, &multipoles[0], precision);
        // Only a tree whose receipts have been checked may be kept.
        session.fetch([], |[]| ())?;
        Ok(Self { table, lists: plan.lists, locals, sources_at, precision })
    }

    /// Tells a stage of this tree. A `derivative` needs its third vector of charges.
    fn apply<'a>(&self, stage: Stage<'a>, derivative: bool) -> Stage<'a> {
        (self
            .precision
            .apply(stage)
            .summing(2 + usize::from(derivative), derivative)
            .set("sources_at", self.sources_at))
        .bind("table", &self.table)
        .bind("lists", &self.lists)
        .bind("locals", &self.locals)
    }
}

/// The results of one round trip.
#[derive(Clone, Copy)]
pub(crate) struct Readings<'a> {
    format: Format,
    width: usize,
    found: &'a [Number],
    verdicts: &'a [u32],
}

impl Readings<'_> {
    #[inline(always)]
    pub fn get(self, index: usize) -> Reading {
        let verdicts = [Verdict::Inside, Verdict::Outside, Verdict::Unsure];
        let row = &self.found[self.width * index..][..self.width];
        Reading {
            verdict: verdicts.get(self.verdicts[index] as usize).copied().unwrap_or(Verdict::Failed),
            displacement: self.format.length(row[0]),
            derivative: row.get(1).map_or(Complex64::ZERO, |&number| self.format.value(number)),
        }
    }
}
