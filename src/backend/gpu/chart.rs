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
    Connection, Format, Job, MOST_VISITS, Number, Plan, Precision, Rows, Session, Shader, Sources, Tree, Vector,
    include,
};

/// The tree reaches this many times as far as a format's extent, and that as far again as the nodes.
const REACH: f64 = 8.0;
/// The near nodes of a point: about as much work as finding it and its expansions.
const NEAR_NODES: usize = 300;
/// The points in a round trip. More would only take more memory.
const POINTS_A_TRIP: usize = 1 << 17;
/// After a step of Newton's, an image may miss by this many times what a first value may.
const LATER_MISS: f64 = 5.0;

pub(super) const CHART: Shader = Shader {
    name: "chart",
    kernels: &["evaluate", "settle"],
    parts: &[include::COVER, include::LOCAL, include::SOURCES, include_str!("../../../shaders/chart.wgsl")],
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

/// In the solver's plane. For the inverse, the derivative is that of the forward map at the point found.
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

/// The interpolant of one direction.
struct Chart {
    /// Those of shaders/chart.wgsl but the points and the results.
    operands: [Vector; 7],
    job: Job,
}

pub(crate) struct Charts {
    connection: Arc<Connection>,
    /// What the format of a session with them must be made for.
    pub extent: f64,
    accuracy: f64,
    /// Forward and backward, each made when it is first needed.
    charts: [OnceLock<Chart>; 2],
}

impl Charts {
    pub fn new(connection: &Arc<Connection>, [from, to]: [&Nodes; 2], accuracy: f64) -> Self {
        let extent = REACH * largest(from.high.iter().chain(&to.high).copied());
        Self { connection: connection.clone(), extent, accuracy, charts: Default::default() }
    }

    pub fn is_on(&self, connection: &Arc<Connection>) -> bool {
        Arc::ptr_eq(&self.connection, connection)
    }

    /// The largest coordinate of a node or an image.
    pub fn size(&self) -> f64 {
        self.extent / REACH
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
        let forward = self.chart(session, 0, [from, to])?;
        let backward = query.miss.map(|_| self.chart(session, 1, [to, from])).transpose()?;
        let [forward_margin, backward_margin] = query.margins.map(|margin| (margin * format.scale) as f32);
        let job = Job {
            derivatives: query.derivative.into(),
            b: width as u32,
            d: 1 + width as u32,
            x: forward_margin,
            ..forward.job
        };
        let most = POINTS_A_TRIP.min(session.capacity() / (format.place + 1));
        for first in (0..count).step_by(most) {
            let count = most.min(count - first);
            let points = session.tabulate(count, format.place, |i, row| format.put_place(point(first + i), row));
            let (found, verdicts) = (session.vector(width * count), session.vector(count.div_ceil(4)));
            let run = |chart: &Chart, kernel, job| {
                let [index, covers, lists, locals, source_index, sources, charges] = &chart.operands;
                let operands =
                    [index, &points, covers, lists, locals, source_index, sources, charges, &found, &verdicts];
                session.stage(&CHART, false, &operands).run_on(kernel, 0..count, 4 * NEAR_NODES, job);
                session.note_sum(false);
            };
            if let (Some(backward), Some(miss)) = (backward, query.miss) {
                run(backward, "evaluate", Job { derivatives: 0, b: 2, d: 2, x: backward_margin, ..backward.job });
                let y = query.outer.map_or(miss * format.scale, |outer| miss / (outer.radius * format.scale)) as f32;
                let center = query.outer.map_or(Complex64::ZERO, |outer| outer.center * format.scale);
                run(
                    forward,
                    "settle",
                    Job { c: query.outer.is_some().into(), y, z: center.re as f32, w: center.im as f32, ..job },
                );
            } else {
                run(forward, "evaluate", job);
            }
            session.fetch([&found, &verdicts], |[found, verdicts]| {
                take(first..first + count, Readings { format, width, found, verdicts: verdicts.as_flattened() });
            })?;
        }
        Ok(())
    }

    /// No lock is held while one is made, since that runs on rayon.
    fn chart(&self, session: &Arc<Session>, direction: usize, nodes: [&Nodes; 2]) -> Result<&Chart> {
        if let Some(chart) = self.charts[direction].get() {
            return Ok(chart);
        }
        let chart = Chart::new(session, nodes, 3 - direction, self.accuracy)?;
        Ok(self.charts[direction].get_or_init(|| chart))
    }
}

impl Chart {
    fn new(session: &Arc<Session>, [from, to]: [&Nodes; 2], vectors: usize, accuracy: f64) -> Result<Self> {
        let (format, precision) =
            (session.format, Precision { single: false, ..Precision::new(session, accuracy, vectors, true) });
        let mut trees = (0..).map(|doublings| quadtree(from, REACH * format.extent(), NEAR_NODES << (2 * doublings)));
        let (squares, levels) =
            trees.find(|(squares, _)| squares.len() * precision.width() <= session.capacity()).unwrap_or_default();
        let tree = Tree::of_squares(session, squares.iter().map(|square| [square.parent, square.quarters]), levels);
        let covers = session.tabulate(squares.len(), format.place + 2, |cell, row| {
            // Shaders round a radius to f32.
            row[0] = format.number((squares[cell].radius() * format.scale * (1.0 + f64::from(f32::EPSILON))).into());
            format.put_place(squares[cell].center.into(), &mut row[2..]);
        });
        let rows = Rows::upload(session, from.points(), &from.weights, |_| 0);
        let charges = charges(&rows, &rows.alike(to.points(), &to.weights), vectors);
        let plan = Plan::new(&rows, &tree, [rows.covers(), covers], Sources::All, 0, precision);
        let locals = plan.locals(&rows, &charges, &tree, precision);
        // Only a chart whose receipts have been checked may be kept.
        session.fetch([], |[]| ())?;
        let operands =
            [tree.index, plan.covers, plan.lists, locals, rows.layout.tree.index.clone(), rows.vector, charges];
        Ok(Self { operands, job: precision.job })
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
