//! The curves' circles, bearings and spectra.

use num_complex::Complex64;

use crate::Result;
use crate::backend::interface::Bearing;
use crate::backend::neighbourhood::neighbourhood;
use crate::discretize::Step;
use crate::numerics::{Circle, DiscTree, parallel, worst};
use crate::sums::gpu::{Discs, Format, Job, Number, Rows, Shader, Vector, include};
use crate::sums::{CircleFit, MAX_HEIGHT, MAX_TERMS, NEGLIGIBLE_TERM, RESOLVED_TURNS, Spectrum};

/// The columns of a curve's totals, and the most that a kernel adds to.
const TOTALS: usize = 12;
const PARTIALS: usize = 4;
/// If no curve has more nodes, one item takes a whole curve: that is done sooner than many dispatches are begun.
const SHORT: usize = 256;
/// Fewer curves are looked at faster than a job is handed over.
const CURVES_A_JOB: usize = 256;

pub(super) const CIRCLES: Shader = Shader {
    name: "circles",
    kernels: &["means", "moments", "centers", "heights", "radii", "survey", "bearings", "follow"],
    parts: &[include::PAIR, include::GATHER, include::SURVEY, include_str!("../../../shaders/circles.wgsl")],
    integers: &[("TOTALS", TOTALS), ("PARTIALS", PARTIALS)],
    reals: &[("FARTHEST", Format::REACH / 2.0)],
};

pub(super) const SPECTRA: Shader = Shader {
    name: "spectra",
    kernels: &["measure_bumps", "measure_curve", "harmonics", "spectrum"],
    parts: &[include::POWERS, include::GATHER, include::SURVEY, include_str!("../../../shaders/spectra.wgsl")],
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

/// The circles of some curves, found on the device.
pub(super) struct Survey<'a> {
    rows: &'a Rows,
    partials: Vector,
    totals: Vector,
    discs: Vector,
    job: Job,
}

fn are_short(rows: &Rows) -> bool {
    rows.layout.longest <= SHORT && !rows.session.tuning.as_if_large
}

impl<'a> Survey<'a> {
    pub fn new(rows: &'a Rows) -> Self {
        let (width, blank, layout) = (rows.session.format.place + 3, rows.session.blank(), &rows.layout);
        let (partials, totals, discs) = (rows.per_tile(PARTIALS), rows.per_curve(TOTALS), rows.per_curve(width));
        let stage = rows.stage(&CIRCLES, false, &[blank, blank, &partials, &totals, &discs, blank]);
        let job = Job { c: width as u32, ..Job::default() };
        if are_short(rows) {
            stage.run_on("survey", 0..layout.curves(), 4 * SHORT, job);
            return Self { rows, partials, totals, discs, job };
        }
        let adder = rows.totals(&partials, &totals);
        stage.run("means", layout.tiles, job);
        adder.run_within(PARTIALS, [2, 1], 0, TOTALS);
        stage.run("moments", layout.tiles, job);
        adder.run_within(PARTIALS, [4, 0], 3, TOTALS);
        stage.run("centers", layout.curves(), job);
        stage.run("heights", layout.tiles, job);
        adder.run_within(PARTIALS, [1, 1], 7, TOTALS);
        stage.run("radii", layout.curves(), job);
        Self { rows, partials, totals, discs, job }
    }

    /// `make` of each curve's index, its circle, and the two more numbers that the last kernel left.
    fn read<T>(&self, make: impl Fn(usize, CircleFit, [Number; 2]) -> T) -> Result<Vec<T>> {
        let format = self.rows.session.format;
        let curve = |(curve, row): (usize, &[Number])| {
            let Complex64 { re: radius, im: departure } = format.length(row[0]);
            let fit = CircleFit {
                circle: Circle { center: format.place(&row[1..]).high, radius },
                departure: worst(departure, 0.0),
            };
            make(curve, fit, [row[format.place + 1], row[format.place + 2]])
        };
        self.rows
            .session
            .fetch([&self.discs], |[discs]| discs.chunks_exact(self.job.c as usize).enumerate().map(curve).collect())
    }

    pub fn shapes<T>(self, part: impl Fn(Shape) -> T) -> Result<Vec<T>> {
        let format = self.rows.session.format;
        self.read(|_, fit, [extremes, _]| {
            part(Shape {
                fit,
                largest_weight: format.length(extremes).re,
                least_gap: 1.0 / (format.value(extremes).im * format.scale),
            })
        })
    }

    /// For each curve, the disc within which its plain quadrature fails if it is `close`, and the curves whose discs it meets.
    pub fn neighbourhoods(self, close: &[usize], accuracy: f64) -> Result<(Vec<Circle>, Vec<Vec<u32>>)> {
        let cover = |CircleFit { circle, departure }| Circle { radius: circle.radius + departure, ..circle };
        let (mut discs, weights): (Vec<_>, Vec<_>) =
            self.shapes(|shape| (cover(shape.fit), shape.largest_weight))?.into_iter().unzip();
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

    /// The curves are those of `steps`, in that order.
    pub fn bearings(self, start: &Rows, steps: &[Step]) -> Result<Vec<Bearing>> {
        let (rows, format) = (self.rows, self.rows.session.format);
        let inners = rows
            .session
            .tabulate(steps.len(), format.place, |curve, row| format.put_place(steps[curve].inner.into(), row));
        let stage = rows.stage(
            &CIRCLES,
            false,
            &[&start.vector, rows.session.blank(), &self.partials, &self.totals, &self.discs, &inners],
        );
        stage.run("bearings", rows.layout.tiles, self.job);
        rows.totals(&self.partials, &self.totals).run_within(PARTIALS, [3, 0], 9, TOTALS);
        stage.run("follow", steps.len(), self.job);
        self.read(|curve, fit, [shift, turns]| Bearing {
            fit,
            turns: format.value(turns).re,
            inner: steps[curve].inner + format.length(shift),
        })
    }

    pub fn spectra(self, hard: &[bool]) -> Result<(Vec<Spectrum>, Discs)> {
        let (rows, format, layout) = (self.rows, self.rows.session.format, &self.rows.layout);
        let hard = rows.session.upload(&hard.iter().map(|&hard| u32::from(hard)).collect::<Vec<_>>());
        let coefficients = rows.session.vector(layout.nodes().div_ceil(2));
        let stage = rows.stage(
            &SPECTRA,
            true,
            &[&hard, &rows.per_node(1), &self.partials, &self.totals, &self.discs, &coefficients],
        );
        if are_short(rows) {
            stage.run_on("measure_curve", 0..layout.curves(), SHORT, self.job);
        } else {
            stage.run("measure_bumps", layout.tiles, self.job);
            rows.totals(&self.partials, &self.totals).run_within(PARTIALS, [1, 1], 9, TOTALS);
        }
        stage.run_on("harmonics", 0..layout.nodes(), MAX_TERMS, self.job);
        stage.run_on("spectrum", 0..layout.curves(), MAX_TERMS, self.job);
        let spectra = self.read(|_, fit, [first, second]| {
            let (Complex64 { re: leading, im: explained }, carried) = (format.value(second), format.value(first).re);
            Spectrum { fit, carried, largest: format.length(first).im, leading: leading as usize, explained }
        })?;
        Ok((spectra, Discs { rows: self.discs, width: self.job.c as usize, coefficients }))
    }
}
