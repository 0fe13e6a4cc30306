//! Moving nodes by a field, and measuring moves.

use crate::Result;
use crate::backend::limits::{CHAIN_BEND, CHAIN_SPACING};
use crate::numerics::worst;
use crate::sums::gpu::{Job, Rows, Shader, Vector, include};

pub(super) const MOVES: Shader = Shader {
    name: "moves",
    kernels: &["displacement_charges", "distances", "slopes", "relate", "extents", "displace"],
    parts: &[include::PAIR, include_str!("../../../shaders/moves.wgsl")],
    integers: &[],
    reals: &[("CHAIN_SPACING", CHAIN_SPACING), ("CHAIN_BEND", CHAIN_BEND)],
};

/// The charges of the map that takes `from` to `to`, for a sum of so many `vectors`.
pub(super) fn charges(from: &Rows, to: &Rows, vectors: usize) -> Vector {
    let (charges, blank) = (from.per_node(1 + vectors / 3), from.session.blank());
    let job = Job { vectors: vectors as u32, ..Job::default() };
    from.stage(&MOVES, false, &[&to.vector, blank, &charges, blank, blank]).run(
        "displacement_charges",
        from.layout.nodes(),
        job,
    );
    charges
}

/// The nodes after a move by `field`. Those that crowd keep their relative places if there `are_corners`.
pub(super) fn displace(rows: &Rows, field: &Vector, are_corners: bool) -> Rows {
    let (moved, blank) = (rows.fresh(), rows.session.blank());
    let [partials, extents] =
        if are_corners { [rows.per_tile(1), rows.per_curve(1)] } else { [blank.clone(), blank.clone()] };
    let stage = rows.stage(&MOVES, false, &[blank, &moved.vector, field, &partials, &extents]);
    if are_corners {
        stage.run("extents", rows.layout.tiles, Job::default());
        rows.totals(&partials, &extents).run([0, 1], 0, 1);
    }
    stage.run("displace", rows.layout.nodes(), Job { a: are_corners.into(), ..Job::default() });
    moved
}

/// Turns the derivatives of `field` along the `start` into those along the `moved` nodes.
pub(super) fn relate(moved: &Rows, start: &Rows, field: &Vector) {
    let blank = moved.session.blank();
    moved.stage(&MOVES, false, &[&start.vector, blank, field, blank, blank]).run(
        "relate",
        moved.layout.nodes(),
        Job::default(),
    );
}

/// Each curve's scale, for lengths as the device has them.
pub(super) fn upload_scales(rows: &Rows, scales: &[f64]) -> Vector {
    let format = rows.session.format;
    rows.session.upload(&scales.iter().map(|scale| format.number((scale / format.scale).into())).collect::<Vec<_>>())
}

pub(super) fn largest_move(rows: &Rows, before: &Rows, scales: &[f64]) -> Result<f64> {
    let (partials, blank) = (rows.per_tile(1), rows.session.blank());
    let operands = [&before.vector, blank, blank, &partials, &upload_scales(rows, scales)];
    rows.stage(&MOVES, false, &operands).run("distances", rows.layout.tiles, Job::default());
    largest(rows, partials)
}

pub(super) fn largest_slope(rows: &Rows, field: &Vector) -> Result<f64> {
    let (partials, blank) = (rows.per_tile(1), rows.session.blank());
    rows.stage(&MOVES, false, &[blank, blank, field, &partials, blank]).run(
        "slopes",
        rows.layout.tiles,
        Job::default(),
    );
    largest(rows, partials)
}

/// The largest of the tiles' `partials`; infinite if any is NaN.
pub(super) fn largest(rows: &Rows, partials: Vector) -> Result<f64> {
    rows.session.fetch([&rows.grand_total(partials, [0, 1])], |[most]| {
        most.iter().map(|&most| rows.session.format.value(most).re).fold(0.0, worst)
    })
}
