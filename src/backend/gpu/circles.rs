//! The curves' circles, bearings and spectra.

use num_complex::Complex64;

use crate::Result;
use crate::backend::interface::Bearing;
use crate::backend::neighbourhood::neighbourhood;
use crate::discretize::Step;
use crate::numerics::{Circle, DiscTree, parallel, worst};
use crate::sums::gpu::{Discs, Format, NodeSet, Number, Rows, Shader, Stage, Vector};
use crate::sums::{CircleFit, MAX_HEIGHT, MAX_TERMS, NEGLIGIBLE_TERM, RESOLVED_TURNS, Spectrum};

/// The columns of a curve's totals, and the most that a kernel adds to.
const TOTALS: usize = 12;
const PARTIALS: usize = 4;
/// If no curve has more nodes, one item takes a whole curve: that is done sooner than many dispatches are begun. Fitted:
/// it affects only speed.
const SHORT: usize = 256;
/// Fewer curves are looked at faster than a job is handed over. Fitted: it affects only speed.
const CURVES_A_JOB: usize = 256;

pub(super) const CIRCLES: Shader = Shader {
    kernels: &["means", "moments", "centers", "heights", "radii", "fit_circle", "bearings", "finish_bearing"],
    text: include_str!("../../../shaders/circles.wgsl"),
    integers: &[("TOTALS", TOTALS), ("PARTIALS", PARTIALS)],
    reals: &[("FARTHEST", Format::REACH / 2.0)],
};

pub(super) const SPECTRA: Shader = Shader {
    kernels: &["admit", "measure_tile", "measure_curve", "harmonics", "spectrum"],
    text: include_str!("../../../shaders/spectra.wgsl"),
    integers: &[("TOTALS", TOTALS), ("PARTIALS", PARTIALS)],
    reals: &[
        ("MAX_HEIGHT", MAX_HEIGHT),
        ("MAX_TERMS", MAX_TERMS as f64),
        ("RESOLVED_TURNS", RESOLVED_TURNS),
        ("NEGLIGIBLE_TERM", NEGLIGIBLE_TERM),
    ],
};

pub(super) struct Shape {
    pub fit: CircleFit,
    pub largest_weight: f64,
    pub least_gap: f64,
}

/// `part` of each curve's shape.
pub(super) fn shapes<T>(nodes: &NodeSet, part: impl Fn(Shape) -> T) -> Result<Vec<T>> {
    let (format, mut shapes) = (nodes.session().format, Vec::new());
    for rows in &nodes.parts {
        Circles::fit(rows).read(&mut shapes, |_, fit, [extremes, _]| {
            let least_gap = 1.0 / (format.value(extremes).im * format.scale);
            part(Shape { fit, largest_weight: format.length(extremes).re, least_gap })
        })?;
    }
    Ok(shapes)
}

/// For each curve, the disc within which its plain quadrature fails if it is `close`, and the curves whose discs it meets.
pub(super) fn neighbourhoods(nodes: &NodeSet, close: &[usize], accuracy: f64) -> Result<(Vec<Circle>, Vec<Vec<u32>>)> {
    let cover = |CircleFit { circle, departure }| Circle { radius: circle.radius + departure, ..circle };
    let (mut discs, weights): (Vec<_>, Vec<_>) =
        shapes(nodes, |shape| (cover(shape.fit), shape.largest_weight))?.into_iter().unzip();
    let (tree, mut near) = (DiscTree::new(&discs), vec![Vec::new(); discs.len()]);
    let found = parallel::map(close.len(), CURVES_A_JOB, |i| {
        neighbourhood(&tree, close[i], discs[close[i]], weights[close[i]], accuracy)
    });
    for (&curve, (disc, others)) in close.iter().zip(found) {
        discs[curve] = disc;
        others.into_iter().for_each(|other| near[other].push(curve as u32));
    }
    Ok((discs, near))
}

/// The bearings of curves that were at the `start`. They are those of `steps`, in that order.
pub(super) fn bearings(nodes: &NodeSet, start: &NodeSet, steps: &[Step]) -> Result<Vec<Bearing>> {
    let (format, mut bearings) = (nodes.session().format, Vec::new());
    for ((rows, curves), start) in nodes.each().zip(&start.parts) {
        let (circles, steps) = (Circles::fit(rows), &steps[curves]);
        let inner_points = rows
            .session
            .tabulate(steps.len(), format.parts, |curve, row| format.put_position(steps[curve].inner.into(), row));
        let stage = circles.stage(&CIRCLES).bind("other_rows", &start.vector).bind("inner_points", &inner_points);
        stage.run("bearings", rows.layout.tiles);
        circles.add_up([3, 0], 9);
        stage.run("finish_bearing", steps.len());
        circles.read(&mut bearings, |curve, fit, [shift, turns]| Bearing {
            fit,
            turns: format.value(turns).re,
            inner: steps[curve].inner + format.length(shift),
        })?;
    }
    Ok(bearings)
}

/// Each curve's spectrum, and each part's series. A curve that is `hard` has none.
pub(super) fn spectra(nodes: &NodeSet, hard: &[bool]) -> Result<(Vec<Spectrum>, Vec<Discs>)> {
    let (format, mut spectra, mut series) = (nodes.session().format, Vec::new(), Vec::new());
    for (rows, curves) in nodes.each() {
        let (circles, layout) = (Circles::fit(rows), &rows.layout);
        let hard = rows.session.upload(&hard[curves].iter().map(|&hard| u32::from(hard)).collect::<Vec<_>>());
        let coefficients = rows.session.vector(layout.nodes().div_ceil(2));
        let stage = circles.stage(&SPECTRA).single(true).bind("hard", &hard).bind("heights", &rows.per_node(1));
        let stage = stage.bind("coefficients", &coefficients);
        stage.run("admit", layout.curves());
        if are_short(rows) {
            stage.run_on("measure_curve", 0..layout.curves(), SHORT);
        } else {
            stage.run("measure_tile", layout.tiles);
            circles.add_up([1, 1], 9);
        }
        stage.run_on("harmonics", 0..layout.nodes(), MAX_TERMS);
        stage.run_on("spectrum", 0..layout.curves(), MAX_TERMS);
        circles.read(&mut spectra, |_, fit, [first, second]| {
            let (Complex64 { re: leading, im: explained }, carried) = (format.value(second), format.value(first).re);
            Spectrum { fit, carried, largest: format.length(first).im, leading: leading as usize, explained }
        })?;
        series.push(Discs { circles: circles.discs, coefficients });
    }
    Ok((spectra, series))
}

fn are_short(rows: &Rows) -> bool {
    rows.layout.longest <= SHORT && !rows.session.tuning.as_if_large
}

/// The tables of shaders/common/fits.wgsl, for one part of a set.
struct Circles<'a> {
    rows: &'a Rows,
    partials: Vector,
    totals: Vector,
    discs: Vector,
}

impl<'a> Circles<'a> {
    fn fit(rows: &'a Rows) -> Self {
        let (discs, layout) = (rows.per_curve(Discs::width(rows.session.format.parts)), &rows.layout);
        let circles = Self { rows, partials: rows.per_tile(PARTIALS), totals: rows.per_curve(TOTALS), discs };
        let stage = circles.stage(&CIRCLES);
        if are_short(rows) {
            stage.run_on("fit_circle", 0..layout.curves(), 4 * SHORT);
            return circles;
        }
        stage.run("means", layout.tiles);
        circles.add_up([2, 1], 0);
        stage.run("moments", layout.tiles);
        circles.add_up([4, 0], 3);
        stage.run("centers", layout.curves());
        stage.run("heights", layout.tiles);
        circles.add_up([1, 1], 7);
        stage.run("radii", layout.curves());
        circles
    }

    fn stage(&self, shader: &'static Shader) -> Stage<'a> {
        self.rows.stage(shader).bind("partials", &self.partials).bind("totals", &self.totals).bind("discs", &self.discs)
    }

    /// Takes so many sums and maxima of the partials into each curve's totals, from the `first` on.
    fn add_up(&self, columns: [usize; 2], first: usize) {
        self.rows.totals(&self.partials, &self.totals).run_within(PARTIALS, columns, first, TOTALS);
    }

    /// Appends `make` of each curve's index, its circle, and the two extra numbers that the last kernel left.
    fn read<T>(&self, results: &mut Vec<T>, make: impl Fn(usize, CircleFit, [Number; 2]) -> T) -> Result<()> {
        let format = self.rows.session.format;
        let curve = |(curve, row): (usize, &[Number])| {
            let Complex64 { re: radius, im: departure } = format.length(row[0]);
            let circle = Circle { center: format.position(&row[1..]).high, radius };
            make(
                curve,
                CircleFit { circle, departure: worst(departure, 0.0) },
                [row[format.parts + 1], row[format.parts + 2]],
            )
        };
        self.rows.session.fetch([&self.discs], |[discs]| {
            results.extend(discs.chunks_exact(Discs::width(format.parts)).enumerate().map(curve));
        })
    }
}
